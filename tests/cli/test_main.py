"""``init``, ``solve`` and the command itself."""

import subprocess
import sys

import pandas as pd
import pytest

import smdp as package
from tests.running import refusal, smdp, smdp_json
from tests.solver.oracles import TIJMS


def test_help_imports_no_numerical_library():
    code = (
        "import sys; from smdp.cli.main import main; main(['--help'], standalone_mode=False);"
        "print({'numpy', 'scipy', 'pandas', 'numba', 'matplotlib', 'pydantic'} & set(sys.modules))"
    )
    output = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout
    assert "optimize" in output
    assert output.endswith("set()\n")


def test_every_public_name_loads():
    assert all(callable(getattr(package, name)) for name in package.__all__)


@pytest.mark.parametrize("example", package.examples())
def test_init_writes_a_valid_study_and_never_overwrites(example, tmp_path):
    assert str(tmp_path / "study.toml") in smdp("init", example, tmp_path).stdout
    assert all(path.is_file() for path in package.load_study(tmp_path / "study.toml").inputs())
    (tmp_path / "study.toml").write_text("mine")
    assert "would be lost" in refusal("init", example, tmp_path)
    assert (tmp_path / "study.toml").read_text() == "mine"


def test_init_gives_the_tidal_example_with_its_policies_and_suggests_a_name(tmp_path):
    smdp("init", tmp_path / "new")
    assert (tmp_path / "new/policies/repair-at-once.csv").is_file()
    assert "Did you mean 'rinaldi'" in refusal("init", "rinaldy", tmp_path)


def test_solve_reads_a_table_and_names_a_fault(tmp_path):
    frame = pd.DataFrame(TIJMS, columns=["state", "action", "next_state", "probability", "time", "cost"])
    frame.to_csv(tmp_path / "model.csv", index=False, sep=";", decimal=",")
    found = smdp_json("solve", tmp_path / "model.csv")
    assert (found["cost_rate"], found["policy"]["4"]) == (pytest.approx(95 / 219), "repair")
    frame.iloc[1:].to_csv(tmp_path / "model.csv", index=False)
    assert "model.csv, state '1', action 'run': the probabilities add to 0.1" in refusal(
        "solve", tmp_path / "model.csv"
    )


@pytest.mark.parametrize(
    ("name", "rate"), [("tijms-maintenance", 95 / 219), ("taxicab", -1588 / 119), ("tours", -4)]
)
def test_solve_meets_the_reference_files(name, rate, shared):
    assert smdp_json("solve", shared / f"reference/{name}.csv")["cost_rate"] == pytest.approx(rate, abs=1e-9)


def test_ctrl_c_inside_compiled_code_is_an_interruption(monkeypatch):
    def interrupted(_):
        raise SystemError("returned a result with an exception set") from KeyboardInterrupt()

    monkeypatch.setattr("smdp.commands.solve.command.read_transitions", interrupted)
    assert smdp("solve", "model.csv", code=130).stderr.startswith("Interrupted.")
