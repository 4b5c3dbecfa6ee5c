"""The weather check. Expected values are brute-force scans, or the record itself."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from smdp import sample_weather
from smdp.commands.simulate.command import life_weather
from smdp.commands.weather.check import check
from smdp.commands.weather.measures import waits
from smdp.commands.weather.page import compact
from smdp.commands.weather.sample import weather_site
from smdp.inputs.errors import InputError
from smdp.lifetime.farm.cases import build_cases
from smdp.numerics.runs import runs
from smdp.operations.tasks import Limits, Task
from smdp.report.page import Caution
from smdp.study.loading import load_study, study_from
from smdp.study.site import campaign_of, open_site
from smdp.weather.series import Series
from smdp.weather.starts import months_of
from tests.lifetime.farm.farms import PLAIN
from tests.running import refusal, smdp, smdp_json
from tests.weather.records import example, fitted, part

STUDY = """
site = { example = "force" }
weather = { realizations = 12 }
vessel = { capacity = 3, waiting_cost_per_hour = 1 }
limits = { lifting = { wind = 6, current = 2.0 } }

[array]
platforms = 2
tecs_per_platform = 4
rated_power_kw = 100
mean_power_kw = 40
failure_rate_per_year = 0.3
replacement_cost = 1000
tariff_per_kwh = 0.1

[tasks]
mobilize = { hours = 24, cost_per_hour = 1 }
replace = { hours = 2, cost_per_hour = 1, limits = "lifting" }
""" + "".join(
    f"{task} = {{ hours = 1, cost_per_hour = 1 }}\n"
    for task in ("load", "sail_out", "emerge", "submerge", "transit", "sail_back", "unload")
)


@pytest.fixture
def path(tmp_path):
    (tmp_path / "study.toml").write_text(STUDY)
    return tmp_path / "study.toml"


@dataclass
class Altered:
    """A generator whose wind is changed by a function, to give the check something to find."""

    generator: object
    change: object

    def sample(self, realization, hours):
        series = self.generator.sample(realization, hours)
        return Series(series.start, series.values | {"wind": self.change(series.values["wind"])})


@settings(deadline=None)
@given(st.lists(st.booleans(), min_size=1, max_size=40), st.integers(1, 4))
def test_windows_and_waits_agree_with_a_scan(calm, hours):
    windows = "".join("x" if hour else " " for hour in calm).split()
    assert runs(np.array(calm))[1].tolist() == list(map(len, windows))
    opens = [first for first in range(len(calm)) if calm[first : first + hours] == [True] * hours]
    expected = [
        min((first - now for first in opens if first >= now), default=np.inf) for now in range(len(calm))
    ]
    series = Series(np.datetime64("2021", "h"), {"hs": np.where(calm, 1.0, 2.0)})
    assert waits(series, Task("calm", hours, limits=Limits(hs=1))).tolist() == expected


def test_campaigns_and_months_on_the_record_agree_with_a_scan(path):
    record = part(example("force"), 0, 1200)
    result = check(load_study(path), record, fitted(record, method="record"), 3)
    calm = (record.values["wind"] <= 6) & (record.values["current"] <= 2)
    opens = np.flatnonzero(np.tile(calm & np.roll(calm, -1), 2))
    # 27 hours come before the replacement, which takes two, and three hours follow it.
    taken = [opens[opens >= start + 27][0] + 5 - start for start in range(1200)]
    assert result.campaigns["tecs"].tolist() == [1, 6, 8]
    assert result.campaigns.loc[0, "mean_record"] == pytest.approx(np.mean(taken))
    assert result.campaigns.loc[0, "p90_record"] == pytest.approx(np.percentile(taken, 90))
    assert result.months["workable_record"].tolist() == pytest.approx([calm[:744].mean(), calm[744:].mean()])


def test_slices_of_a_broken_record_match_it_month_by_month(path):
    force = example("force")
    wind = np.where(np.isin(months_of(force.times), [2, 3]), np.nan, force.values["wind"])
    record = part(force, 0, force.hours, wind=wind)
    result = check(load_study(path), record, fitted(record, ["wind"], method="record"), 40)
    assert result.good and result.months["month"].tolist() == [1, 2, *range(5, 13)]
    np.testing.assert_allclose(
        result.months["workable_generated"], result.months["workable_record"], atol=0.02
    )


def test_the_seasonal_generator_passes_on_a_month_of_current_beside_years_of_wind(path):
    force = example("force")
    record = part(
        force, 0, force.hours, current=np.where(np.arange(force.hours) < 874, force.values["current"], np.nan)
    )
    result = check(load_study(path), record, fitted(record, ["wind", "current"]))
    assert result.good and len(result.months) == 12
    assert "predicted tide" in result.notes[0]


@pytest.mark.parametrize(
    ("change", "findings"),
    [
        (lambda wind: 0.7 * wind, ["campaign of 6 TECs", "too low", "workable share", "mean of wind"]),
        (
            lambda wind: np.random.default_rng(0).permutation(wind),
            ["lengths of windows", "tau of hs and wind"],
        ),
        (lambda wind: wind + 7, ["too high"]),
    ],
    ids=["too calm", "no memory", "never workable"],
)
def test_a_poor_generator_is_called_poor_and_why(path, change, findings):
    result = check(load_study(path), example("force"), Altered(fitted(example("force")), change), 6)
    assert result.fit == "poor" and isinstance(compact(result).blocks[0], Caution)
    assert all(finding in " ".join(result.problems) for finding in findings)


def test_a_miss_within_the_noise_is_neither_good_nor_poor(path):
    record, scales = example("force"), iter([1, *[0.5, 1.7] * 9])
    generator = Altered(fitted(record, method="record"), lambda wind: wind * next(scales))
    result = check(study_from({"limits": {"any": {"hs": 0.3}}}), record, generator, 2)
    assert not result.good and any("mean of wind" in doubt for doubt in result.doubts)
    assert not any("mean of wind" in problem for problem in result.problems)


def test_a_limit_on_a_missing_variable_is_left_out_and_said(path, tmp_path):
    record = part(example("wind"), 0, 900, hs=None, tp=None)
    record.to_frame().to_csv(tmp_path / "wind.csv", index=False)
    summary = smdp_json("weather", "check", path, "--record", tmp_path / "wind.csv")
    assert any("leaves out limits.lifting.current" in note for note in summary["notes"])
    assert summary["windows"][0]["workable_record"] == pytest.approx(np.mean(record.values["wind"] <= 6))


def test_a_study_with_only_a_site_is_checked_at_the_medians():
    study = study_from({"site": {"example": "wave"}})
    site = weather_site(study)
    result = check(study, site.record, site.generator, 3)
    assert result.campaigns.empty and "campaigns.csv" not in result.tables()
    assert result.windows["workable_record"].tolist() == pytest.approx([0.5] * 3, abs=0.001)


def test_work_that_never_fits_is_refused(path):
    with pytest.raises(InputError, match="can never fit"):
        check(load_study(path, {"tasks.replace.hours": 900}), example("force"), fitted(example("force")))


def test_check_writes_its_page_with_every_plot(path, tmp_path):
    part(example("force"), 0, 874, tp=None, hs=None).to_frame().to_csv(tmp_path / "short.csv", index=False)
    run = smdp("weather", "check", path, "--record", tmp_path / "short.csv", "--out", tmp_path / "out")
    assert "shows one season" in run.stderr and "Campaign durations" in run.stdout
    plots = {plot.stem for plot in (tmp_path / "out/figures").iterdir()}
    assert plots == {"campaigns", "fixed_start", "persistence", "months", "series"}
    assert {"family_record", "low_generated"} <= set(pd.read_csv(tmp_path / "out/dependence.csv"))
    assert "shows one season" in (tmp_path / "out/report.html").read_text(encoding="utf-8")


def test_sample_writes_the_realizations_that_the_study_uses(path, tmp_path):
    smdp("weather", "sample", path, "--realizations", 3, "--hours", 20_000, "--out", tmp_path / "a.csv")
    written = pd.read_csv(tmp_path / "a.csv", parse_dates=["time"])
    assert list(written) == ["realization", "time", "hs", "tp", "wind", "current"]
    study = load_study(path)
    used = open_site(study, campaign_of(study).tasks).generator.sample(2, 20_000).to_frame()
    last = written[written["realization"] == 2].drop(columns="realization").reset_index(drop=True)
    pd.testing.assert_frame_equal(last, used, check_dtype=False, atol=1e-12, rtol=0)
    assert len(sample_weather(path, hours=5).to_frame()) == 12 * 5


def test_sizes_out_of_range_and_overwriting_the_study_are_refused(path, tmp_path):
    sample = ("weather", "sample", path, "--out", tmp_path / "a.csv")
    assert "--hours: 0 is out of range" in refusal(*sample, "--hours", 0)
    assert "rows" in refusal(*sample, "--hours", 800_000, "--realizations", 1000)
    assert "out of range" in refusal("weather", "check", path, "--realizations", 0)
    assert "also an input" in refusal("weather", "sample", path, "--out", path)


@pytest.mark.parametrize(
    "file", ["alderney_2021_2022.csv", "alpha_ventus_2002_2014.parquet", "ndbc_44005_stdmet_2012.txt"]
)
def test_seasonal_campaigns_and_taus_match_real_records(shared, file):
    if file.endswith("parquet"):
        pytest.importorskip("pyarrow")
    study = load_study(shared / "studies/alderney.toml", record=shared / "metocean" / file)
    site = weather_site(study)
    result = check(study, site.record, site.generator, 200 if "alderney" in file else 100)
    assert result.campaigns["tecs"].tolist() == [1, 6, 10]
    assert result.campaigns["mean_error"].abs().max() < 0.07
    assert result.campaigns["p90_error"].abs().max() < 0.10
    assert (result.dependence["tau_generated"] - result.dependence["tau_record"]).abs().max() < 0.05


def test_sample_draws_what_any_variation_of_a_farm_needs(tmp_path):
    """A variable that the record often lacks is generated only if the study needs it."""
    wave = example("wave")
    record = part(wave, 0, 3000, wind=np.where(np.arange(3000) < 1500, wave.values["wind"][:3000], np.nan))
    record.to_frame().to_csv(tmp_path / "site.csv", index=False)
    farm = PLAIN | {
        "components": {"Pump": {"failure_rate_per_year": 1, "repair_hours": 1}},
        "vessels": {"boat": {"limits": "calm"}},
        "variations": {"crane": {"vessels": {"boat": {"limits": "still"}}}},
    }
    limits = {"calm": {"hs": 3}, "still": {"wind": 12}}
    study = study_from({"site": {"record": str(tmp_path / "site.csv")}, "limits": limits, "farm": farm})
    lived = life_weather(study, build_cases(study.farm, study.limits))[1].sample(0, 48).to_frame()
    sampled = sample_weather(study, hours=48, realizations=1).to_frame().drop(columns="realization")
    assert sampled["wind"].notna().all()
    pd.testing.assert_frame_equal(sampled, lived)


def test_sample_overwrites_no_table_of_the_study(path, tmp_path):
    (tmp_path / "parts.csv").write_text("kept")
    out = ("--set", "network.parts=parts.csv", "--hours", 1, "--out", tmp_path / "parts.csv")
    assert "also an input" in refusal("weather", "sample", path, *out)
    assert (tmp_path / "parts.csv").read_text() == "kept"


def test_a_poor_verdict_names_its_figure_and_counts_only_known_hours(path):
    force = example("force")
    record = part(
        force, 0, force.hours, wind=np.where(np.arange(force.hours) < 9000, force.values["wind"], np.nan)
    )
    result = check(load_study(path), record, fitted(record, ["wind"], method="record"), 40)
    assert "Compared: 9,000 hours of record" in result.extent
    waves_wrong = replace(result, moments=result.moments.assign(mean_error=[0.5, 0, 0, 0]))
    assert "The mean of hs is 50% too high" in waves_wrong.verdict and "do agree" in waves_wrong.verdict
    all_wrong = replace(waves_wrong, campaigns=result.campaigns.assign(mean_error=0.5))
    assert "may be wrong" in all_wrong.verdict and "do agree" not in all_wrong.verdict
