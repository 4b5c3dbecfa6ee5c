import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from smdp.inputs.errors import InputError
from smdp.operations import projection
from smdp.operations.feasibility import require_windows
from smdp.operations.finish_times import tabulate_cyclic
from smdp.operations.power import power_kw
from smdp.operations.projection import TaskTree, durations, project, project_realization
from smdp.operations.tasks import Limits, Task
from smdp.weather.cyclic import CyclicRecord
from smdp.weather.series import Record
from tests.arrays import START, earliest_start, rough

LIMITS = [Limits(), Limits(hs=1.5), Limits(wind=6, current=2.0)]
tasks = st.builds(
    Task, st.just("task"), st.sampled_from([0, 0.1, 0.5, 1, 1.25, 2]), limits=st.sampled_from(LIMITS)
)
lift = Task("tasks.replace", 2, 100, Limits(hs=1.5, wind=6), "limits.lifting")


def waves(*hs, wind=0.0):
    return Record(START, {"hs": np.array(hs, float), "wind": np.zeros(len(hs)) + wind})


@given(
    st.lists(
        st.lists(st.tuples(tasks) | st.tuples(tasks, st.just(Task("idle", 0.5))), max_size=12),
        min_size=1,
        max_size=4,
    ),
    st.sampled_from([0, 7.5, 290, 1000.25]),
)
def test_the_table_agrees_with_a_scan_on_a_wrapped_record(sequences, start):
    sequences = [[(Task("first", 1),), *sequence] for sequence in sequences]
    record, tree = rough(300), TaskTree.of(sequences)
    found = durations(tree, tabulate_cyclic(tree.steps, CyclicRecord.of(record, ["hs"])), [start])[0]
    for sequence, hours in zip(sequences, found, strict=True):
        clock = start
        for step in sequence:
            clock = earliest_start(step, record, clock) + sum(task.hours for task in step)
        assert hours == pytest.approx(clock - start)


def test_weather_at_the_limit_is_workable_and_a_missing_value_is_not():
    assert project(TaskTree.of([[lift]]), waves(1.5, 1.5, 0)).hours == [2]
    assert project(TaskTree.of([[lift]]), waves(0, np.nan, 0, 0, 0)).hours == [4]


def test_rounding_does_not_spill_into_a_rough_hour():
    tenth = Task("tenth", 0.1, limits=Limits(hs=1))
    assert project(TaskTree.of([[tenth] * 30]), waves(0, 0, 0, 9, 0, 0)).hours == pytest.approx([3])


def test_waiting_is_charged_at_its_own_rate():
    tree = TaskTree.of([[lift]])
    assert tree.vessel_cost(project(tree, waves(9, 9, 9, 0, 0, 0)).hours, 7) == [2 * 100 + 3 * 7]


class Storm:
    def __init__(self, lasts):
        self.lasts = lasts

    def sample(self, realization, hours):
        return waves(*np.where(np.arange(hours) < self.lasts, 9, 0))


def test_a_realization_is_extended_until_the_campaign_ends():
    assert project_realization(TaskTree.of([[lift]]), Storm(5000), 0).hours == [5002]


def test_a_realization_that_never_calms_names_the_limit(monkeypatch):
    monkeypatch.setattr(projection, "LONGEST_YEARS", 1)
    with pytest.raises(InputError, match=r"tasks.replace.*limits.lifting.hs = 1.5 m, and .* realization 3"):
        project_realization(TaskTree.of([[lift]]), Storm(np.inf), 3)


@pytest.mark.parametrize(
    ("work", "record", "message"),
    [
        (lift, waves(0, 0, 0, wind=7), r"under limits.lifting.wind = 6 m/s, and the longest .* 0 hours"),
        (lift, waves(0, 0, 9, 9, wind=np.array([9, 9, 0, 0])), r"hs = 1.5 m and limits.lifting.wind"),
        ((lift, lift), waves(0, 0, 0, 9, 0, 0), "no unbroken window .* limits.lifting"),
        (
            Task("dive", 1, limits=Limits(current=1)),
            waves(0, 0),
            "dive has a limit on current, but it has no",
        ),
    ],
)
def test_work_that_can_never_fit_is_named_with_its_limit(work, record, message):
    with pytest.raises(InputError, match=message):
        require_windows([work], record, "it")


def test_a_power_curve_is_straight_between_its_points_and_zero_outside():
    power = power_kw(((1, 10), (3, 110)), np.array([0.5, 2, 3, 3.1, np.nan]))
    np.testing.assert_array_equal(power, [0, 60, 110, 0, np.nan])
