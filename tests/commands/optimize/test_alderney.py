"""Known answers and promised savings on the real Alderney record."""

import pandas as pd
import pytest

import smdp


@pytest.fixture
def tables_only(monkeypatch):
    """The planner and hindsight take half of a run, and have no bearing on the tables of rules."""
    monkeypatch.setattr("smdp.maintenance.array.problem.hindsight_bound", lambda *_: 0.0)
    monkeypatch.setattr("smdp.commands.optimize.command.plan_array", lambda *_: (None, ()))


def test_the_published_model_from_a_pinned_start(shared):
    pinned = {"weather.method": "record", "weather.start": "2021-03-01T00:00", "weather.realizations": 2}
    result = smdp.optimize(shared / "studies/published.toml", settings={**pinned, "replay.years": 20})
    assert result.realizations["cost_per_hour"].tolist() == pytest.approx([62.485777] * 2, abs=1e-6)


@pytest.mark.long
@pytest.mark.parametrize(("fitted", "replayed"), [("2021", "2022"), ("2022", "2021")])
def test_the_outlook_policy_saves_an_eighth_on_a_year_that_it_has_not_seen(
    fitted, replayed, shared, tmp_path, tables_only
):
    study, record = shared / "studies/alderney.toml", pd.read_csv(shared / "metocean/alderney_2021_2022.csv")
    for year in (fitted, replayed):
        record[record["time"].str.startswith(year)].to_csv(tmp_path / f"{year}.csv", index=False)
    result = smdp.optimize(
        study, settings=["weather.realizations=200", "replay.years=300"], record=tmp_path / f"{fitted}.csv"
    )
    costs = {}
    for name in ("A", "recommended"):
        result.policies[name].to_frame().to_csv(tmp_path / "policy.csv", index=False)
        costs[name] = smdp.replay(
            study, tmp_path / "policy.csv", settings=["replay.years=500"], record=tmp_path / f"{replayed}.csv"
        ).cost_per_hour
    assert costs["recommended"] < 0.875 * costs["A"]


@pytest.mark.long
def test_the_pooled_prediction_holds_and_a_useless_forecast_does_no_harm(shared, tables_only):
    settings = ["forecast.error_at_48h=1000", "weather.realizations=400"]
    result = smdp.optimize(shared / "studies/alderney.toml", settings=settings, jobs=1)
    pooled, outlook = result.compared["pooled"], result.compared["outlook"]
    assert pooled.predicted == pytest.approx(pooled.replay.cost_per_hour, rel=0.04)
    assert outlook.replay.cost_per_hour <= pooled.replay.cost_per_hour
