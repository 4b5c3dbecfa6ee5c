"""Damaged tables and studies are read or refused, never a traceback."""

import shutil

import pytest

import smdp
from smdp.inputs.times import parse_moment
from smdp.maintenance.policy.files import read_policy
from tests.arrays import PAPER, calm, problem
from tests.conftest import ROOT
from tests.fuzz import survives
from tests.solver.oracles import TIJMS

STORED = ROOT / "tests/stored/format-1"
MODEL = "\n".join(
    ",".join(map(str, row)) for row in [("state,action,next_state,probability,time,cost",), *TIJMS]
)


@pytest.mark.parametrize("separator", [",", ";"])
def test_fuzzed_model_tables(separator, tmp_path):
    raw = MODEL.replace(",", separator).encode()
    assert survives(lambda path: smdp.solve(path).lines(), tmp_path / "model.csv", raw, len(raw), 150)


@pytest.mark.parametrize(
    "sample", [ROOT / "policies/go-in-good-weather.csv", STORED / "results/policies/recommended.csv"]
)
def test_fuzzed_policy_tables(sample, tmp_path):
    array = smdp.load_study(STORED / "study.toml").array
    shape = {"array__platforms": array.platforms, "array__tecs_per_platform": array.tecs_per_platform}
    asset = problem(calm(), **shape).asset
    assert read_policy(sample, asset).in_words()
    assert survives(
        lambda path: read_policy(path, asset), tmp_path / "policy.csv", sample.read_bytes(), 1, 200
    )


@pytest.mark.parametrize("sample", [PAPER, ROOT / "runs/dinwoodie/study.toml"], ids=["array", "farm"])
def test_fuzzed_studies(sample, tmp_path):
    assert survives(smdp.load_study, tmp_path / "study.toml", sample.read_bytes(), 2, 150)


@pytest.mark.parametrize(
    "name", ["summary.json", "advice.csv", "ranking.csv", "decision_ranges.csv", "costs.csv"]
)
def test_fuzzed_results_folders(name, tmp_path):
    folder = shutil.copytree(STORED / "results", tmp_path / "results")

    def read(_):
        smdp.advise(folder, [3, 0]).lines()
        smdp.rank(folder)
        smdp.ranges(folder, policy="A")

    assert survives(read, folder / name, (folder / name).read_bytes(), 3, 15)


def test_fuzzed_moments(tmp_path):
    def read(path):
        parse_moment(path.read_text(errors="replace"), "--now")

    assert survives(read, tmp_path / "now", b"2025-03-10T19:00+01:00", 4, 200)
