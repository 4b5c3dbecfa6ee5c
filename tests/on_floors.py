"""smdp on the lowest versions that ``setup.cfg`` allows: ``make floor-test``.

It installs exactly those in a scratch folder, runs every command there, an array's and a farm's, with their
reports, and holds the costs to those that the newest versions give.
"""

import configparser
import json
import math
import re
import shutil
import sys
import tempfile
from pathlib import Path

from tests.from_wheel import ROOT, copied, installed, shell

STUDIES = ROOT / "tests/stored/1.1.0"
SECONDS = 400
"""A command that takes longer has hung."""

FURTHER = [
    "init seabed-array .",
    "optimize study.toml --out ashore --set weather.realizations=4 --set farm.years=5 --jobs 2",
    "optimize array.toml --out aggregated --set model.states=aggregated --jobs 1",
]
FROM_A_STATE = [
    "advise ashore --failed Nacelle=1 --now 2030-05-02 --out today",
    "init --state study.toml > state.toml",
    "simulate study.toml --state state.toml --now 2030-05-02 --months 6 --out budget",
]


def floors():
    setup = configparser.ConfigParser()
    setup.read(ROOT / "setup.cfg")
    return [each.replace(">=", "==") for each in setup["options"]["install_requires"].split()]


def main(scratch):
    lines = (STUDIES / "commands.txt").read_text(encoding="utf-8").replace(" --no-report", "").splitlines()
    commands = [*FURTHER, *(line for line in lines if not line.startswith("#")), *FROM_A_STATE]
    lowest = installed("' '".join([str(copied(scratch)), *floors()]), scratch / "lowest")
    for name, environment, some in (("low", lowest, commands), ("new", Path(sys.prefix), commands[:5])):
        shutil.copytree(STUDIES, scratch / name, ignore=shutil.ignore_patterns("array", "farm", "lives"))
        shell("\n".join(f"timeout {SECONDS} smdp {each}" for each in some), scratch / name, environment)
    for folder in re.findall(r"optimize \S+ --out (\w+)", " ".join(commands[:5])):
        low, new = (
            json.loads((scratch / each / folder / "summary.json").read_text()) for each in ("low", "new")
        )
        print(folder, low["versions"], low["replayed_cost_per_hour"], new["replayed_cost_per_hour"])
        if not math.isclose(low["replayed_cost_per_hour"], new["replayed_cost_per_hour"], rel_tol=1e-3):
            sys.exit(f"The lowest versions give another cost for '{folder}'.")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as name:
        main(Path(name).resolve())
