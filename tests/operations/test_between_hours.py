"""Slack water between the hours, and the alpha factor."""

import numpy as np
import pytest

from smdp.inputs.errors import InputError
from smdp.operations.feasibility import unresolved_slacks
from smdp.operations.finish_times import finish_time, tabulate
from smdp.operations.tasks import Limits, Task
from smdp.operations.windows import between_hours, find_windows, workable_hours
from smdp.weather.series import Series
from tests.arrays import START, problem, rough

PERIOD, PEAK = 12.42, 3.0


def speed(hours):
    return PEAK * np.abs(np.sin(2 * np.pi * hours / PERIOD))


TIDE = Series(START, {"current": speed(np.arange(600))})


def lift(hours, limit, minutes):
    return Task("lift", hours, limits=Limits(current=limit).checked_every(minutes))


def test_slacks_are_where_the_closed_form_has_them():
    half = np.arcsin(0.6 / PEAK) * PERIOD / (2 * np.pi)
    windows = find_windows(TIDE, lift(0.5, 0.6, 10))
    starts, ends = (np.array(each)[2:-2] for each in (windows.starts, windows.ends))
    slacks = np.round(starts / (PERIOD / 2)) * PERIOD / 2
    assert np.diff(slacks) == pytest.approx(PERIOD / 2)
    # Each edge is the next mark of ten minutes.
    assert starts - (slacks - half) == pytest.approx(1 / 12, abs=1 / 12 + 0.02)
    assert ends - (slacks + half) == pytest.approx(1 / 12, abs=1 / 12 + 0.02)


def test_a_task_starts_when_ready_or_at_the_first_mark_that_suits_it():
    task = lift(0.6, 0.6, 10)
    table, windows = tabulate([(task,)], TIDE), find_windows(TIDE, task)
    for ready in np.random.default_rng(0).uniform(20, 500, 300):
        ends = np.maximum(windows.starts, ready) + 0.6
        assert finish_time(table, 0, ready) == pytest.approx(ends[ends <= windows.ends + 1e-7][0])


def test_nothing_is_made_up_beside_a_gap():
    hourly = np.where(np.arange(60) == 30, np.nan, speed(np.arange(60)))
    steps = between_hours(hourly, 6)
    assert np.isnan(steps[29 * 6 + 1 : 31 * 6]).all()
    assert steps[25 * 6 + 3] == max(hourly[25:27])


def test_hourly_steps_are_warned_of_where_they_miss_slacks():
    assert "site.step_minutes" in unresolved_slacks([lift(0.25, 0.4, 60)], TIDE)[0]
    assert unresolved_slacks([lift(0.25, 0.4, 10), lift(1, 2.5, 60)], TIDE) == []


def test_the_study_gives_its_step_to_its_tasks():
    tasks = problem(rough(), site__step_minutes=10).asset.campaign.tasks
    assert {task.limits.steps_per_hour for task in tasks if task.limits.current} == {6}
    without = {f"limits__{name}__current": None for name in ("station", "lifting")}
    with pytest.raises(InputError, match=r"step_minutes.*no limit on the current"):
        problem(rough(), site__step_minutes=10, **without)


def test_alpha_lowers_the_limits_on_waves_and_wind_alone():
    record = rough()
    factored, lowered = Limits(hs=2, wind=8, current=2, alpha=0.7), Limits(hs=1.4, wind=5.6, current=2)
    assert (
        workable_hours(record, Task("a", 1, limits=factored))
        == workable_hours(record, Task("b", 1, limits=lowered))
    ).all()
    with pytest.raises(InputError, match="alpha lowers only"):
        problem(record, limits__slack={"current": 1, "alpha": 0.8})
