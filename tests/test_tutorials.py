"""The tutorials run as they are written, and print what they show."""

import re
import shlex
import subprocess
import sys

import pytest

from tests.conftest import ROOT
from tests.running import smdp


def blocks(page):
    return re.findall(r"```(\w+)\n(.*?)```", (ROOT / "docs/tutorials" / page).read_text("utf-8"), re.DOTALL)


def wording(text):
    """Without figures and days of the week, which another platform's rounding could change."""
    return re.sub(r"\s+", " ", re.sub(r"\d[\d,.]*|\b(Mon|Tue|Wed|Thu|Fri|Sat|Sun)\b", "#", text)).strip()


@pytest.mark.long
@pytest.mark.parametrize("page", ["tidal-array.md", "wind-farm.md"])
def test_the_commands_print_what_the_page_shows(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    printed, shown = "", 0
    for language, block in blocks(page):
        if language == "text":
            shown += 1
            assert [line for line in block.splitlines() if wording(line) not in wording(printed)] == [], (
                printed
            )
        for line in block.replace("\\\n", "").splitlines() if language == "sh" else []:
            if line.startswith("smdp "):
                printed = smdp(*shlex.split(line)[1:]).stdout
            else:
                subprocess.run(line, shell=True, check=True)
    assert shown


@pytest.mark.long
def test_from_python_the_policy_beats_repairing_at_once_on_a_year_that_it_has_not_seen(tmp_path):
    script = "\n".join(block for language, block in blocks("python.md") if language == "python")
    done = subprocess.run([sys.executable, "-c", script], cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    costs = dict(re.findall(r"^(optimized|repair at once): ([\d,]+) EUR a year$", done.stdout, re.MULTILINE))
    assert int(costs["optimized"].replace(",", "")) < int(costs["repair at once"].replace(",", ""))
    assert (tmp_path / "money.png").stat().st_size
