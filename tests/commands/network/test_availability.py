import math

import pandas as pd
import pytest

from tests.network.papers import RUNS
from tests.running import refusal, smdp, smdp_json

NIELSEN, SORENSEN = RUNS / "yang-nielsen", RUNS / "yang-sorensen"


def test_with_no_study_it_writes_the_papers_curves(tmp_path):
    smdp("availability", "--topology", "direct", "--groups", "3,3", "--out", tmp_path / "a.csv")
    table = pd.read_csv(tmp_path / "a.csv")
    assert list(table) == ["month", "rule", "availability"]
    assert len(table) == 6 * 240
    assert table.availability[0] == pytest.approx(math.exp(-730 * (3.31e-7 + 6.24e-7)), abs=1e-9)


def test_flags_replace_the_studys_network():
    ring = smdp_json("availability", NIELSEN / "study.toml", "--parts", NIELSEN / "ring.csv", "--months", 6)
    assert (ring["topology"], ring["parts"]) == ("own", 18)
    assert all(row["mean"] > row["radial_mean"] for row in ring["rules"])
    one = smdp_json(
        "availability", "--groups", 1, "--months", 1, "--set", "network.failure_rates_per_hour.hub=1e-3"
    )
    assert one["rules"][0]["mean"] == pytest.approx(math.exp(-730 * (1e-3 + 2 * 3.31e-7 + 3 * 6.24e-7)))


def test_a_folder_holds_every_table_and_the_report(tmp_path):
    smdp("availability", SORENSEN / "study.toml", "--months", 24, "--rules", "1,6", "--out", tmp_path)
    names = "availability cut_sets delivering failure_log importance monte_carlo posteriors rules units"
    assert sorted(path.stem for path in tmp_path.glob("*.csv")) == names.split()
    chances = pd.read_csv(tmp_path / "delivering.csv")
    mean = (chances.delivering / 6 * chances.probability).groupby([chances.rule, chances.month]).sum()
    exact, simulated = (pd.read_csv(tmp_path / f"{name}.csv") for name in ("availability", "monte_carlo"))
    assert list(mean) == pytest.approx(list(exact.availability), abs=1e-8)
    last = simulated.iloc[-1]
    assert last.availability == pytest.approx(exact.availability.iloc[-1], abs=4 * last.standard_error)
    assert last.p10 < last.availability < last.p90
    assert "most likely to have failed are X3" in (tmp_path / "report.html").read_text()


def test_a_parts_name_stays_text(tmp_path):
    table = tmp_path / "parts.csv"
    rows = ["<script>$a$,device,,,", "=1+1,cable,shore,<script>$a$,1e-6"]
    table.write_text("\n".join(["part,kind,from,to,failure_rate_per_hour", *rows]))
    smdp("availability", "--parts", table, "--months", 2, "--out", tmp_path / "out")
    assert "<script>" not in (tmp_path / "out" / "report.html").read_text()
    assert "'=1+1" in (tmp_path / "out" / "importance.csv").read_text()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--topology", "ring"], "radial"),
        (["--groups", "3,0"], "network.groups"),
        (["--groups", "3,x"], "network.groups"),
        (["--groups", "400,400"], "at most 500"),
        (["--rules", "7"], "rule 7 can never be met"),
        (["--topology", "star", "--parts", NIELSEN / "ring.csv"], "Keep one of them"),
        (["--groups", "2,2", "--parts", NIELSEN / "ring.csv"], "the table has 6"),
        (["--hierarchy", "missing.csv"], "missing.csv"),
    ],
)
def test_bad_flags_are_refused(arguments, message):
    assert message in refusal("availability", *arguments)
