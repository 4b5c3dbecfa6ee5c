"""Who sails with what, and who goes first. Each expected hour is worked out from docs/simulate.md."""

import pytest

from tests.lifetime.farm.farms import farm_of, part, scripted, sea

BOAT = {"limits": "calm", "transit_hours": 1}
CHARTER = {"charter_days": 2, "mobilization_days": 5}
FIRST = ("A", 0, 0)
SECOND = ("A", 1, 0)


def survey(at, hours, **keys):
    return {"Survey": {"first_after_years": at / 8760, "hours": hours, "shutdown": False} | keys}


@pytest.mark.parametrize("terms", [{}, {"charter_days": 30}])
def test_a_job_that_arises_while_the_boat_is_out_waits_for_its_next_trip(terms):
    farm = farm_of(devices=2, components={"A": part()}, vessels={"boat": BOAT | {"teams": 2} | terms})
    story = scripted(farm, {FIRST: [10], SECOND: [10.5]})
    assert (story.hours("sailed"), story.visits()) == ([10, 22], [(11, 21), (23, 33)])


def test_a_boat_goes_on_to_the_jobs_that_were_ready_when_it_sailed():
    farm = farm_of(devices=2, components={"A": part()}, vessels={"boat": BOAT})
    story = scripted(farm, {FIRST: [10], SECOND: [12]}, sea((0, 20)))
    assert (story.hours("sailed"), story.visits()) == ([20], [(21, 31), (31, 41)])


def test_technicians_who_come_ashore_do_not_join_a_boat_at_sea():
    farm = farm_of(
        components={"A": part(repair_hours=2, vessel="a"), "B": part(vessel="b"), "C": part(vessel="b")},
        vessels={"a": BOAT, "b": BOAT | {"teams": 2}},
        technicians={"number": 2},
    )
    story = scripted(farm, {FIRST: [1], ("B", 0, 0): [2], ("C", 0, 0): [3]}, sea((0, 20)))
    # The technician of A is ashore from hour 24, but C must wait for the one who is aboard.
    assert story.visits(component="C") == [(31, 41)]


def test_a_boat_takes_along_the_crew_of_a_repair_that_must_wait_for_daylight():
    components = {"A": part(repair_hours=50), "B": part(day_only=True, technicians=2)}
    farm = farm_of(components=components, vessels={"boat": BOAT | {"teams": 2}})
    story = scripted(farm, {("B", 0, 0): [1], FIRST: [2]})
    assert (story.hours("sailed"), story.visits(component="B")) == ([2], [(7, 17)])


@pytest.mark.parametrize("technicians", [3, 6, None])
@pytest.mark.parametrize(("critical", "sailed"), [(True, [20]), (False, [20, 32])])
def test_a_boat_takes_along_a_larger_crew_for_its_next_job_if_that_is_urgent(technicians, critical, sailed):
    spare = part(vessel="other", technicians=3)
    farm = farm_of(
        components={
            "A": part(vessel="boat"),
            "B": part(vessel="boat", technicians=3, critical=critical),
            "C": spare,
        },
        vessels={"boat": BOAT, "other": BOAT},
        technicians={"number": technicians},
    )
    assert scripted(farm, {FIRST: [1], ("B", 0, 0): [2]}, sea((0, 20))).hours("sailed") == sailed


def test_a_paused_job_passes_to_another_boat_only_through_the_port():
    lamp = part(critical=False, day_only=True, repair_hours=20)
    boats = {"boat": {"number": 2, "teams": 2, "transit_hours": 10}}
    farm = farm_of(components={"A": lamp}, planned=survey(22, 300), vessels=boats)
    # The lamp's boat leaves at 21, pauses at 43 and is back at 53. The survey's boat is at the farm at dawn.
    assert scripted(farm, {FIRST: [10]}).visits(component="A") == [(31, 43), (63, 67), (87, 91)]


@pytest.mark.parametrize("planned", [{}, survey(11, 300)])
def test_a_boat_waits_at_the_farm_if_going_home_would_delay_a_stopped_device(planned):
    boat = {"teams": 2, "transit_hours": 20}
    farm = farm_of(
        components={"A": part(day_only=True, repair_hours=30)}, planned=planned, vessels={"boat": boat}
    )
    assert scripted(farm, {FIRST: [10]}).visits(component="A") == [(31, 43), (55, 67), (79, 85)]


def test_a_repair_is_routine_again_once_its_device_runs():
    farm = farm_of(
        components={"A": part(elements=2, needed=1), "B": part(critical=False)},
        vessels={"b": {"limits": "calm"}},
    )
    # The older B waits while the device is stopped, and then goes before the second A.
    story = scripted(farm, {("B", 0, 0): [1], FIRST: [2], ("A", 0, 1): [3]}, sea((0, 20)))
    assert (story.visits(component="A"), story.visits(component="B")) == ([(20, 30), (40, 50)], [(30, 40)])


def test_planned_work_that_keeps_its_device_stopped_is_urgent_once_begun():
    planned = survey(0, 20, shutdown=True, runs_between_visits=False)
    farm = farm_of(
        components={"A": part(critical=False)}, planned=planned, technicians={"number": 1, "shift": [7, 19]}
    )
    story = scripted(farm, {FIRST: [20]})
    assert story.visits(component="Survey") == [(7, 19), (31, 39)]
    assert story.kinds["down_hours_per_year"].tolist() == pytest.approx([0, 32])


@pytest.mark.parametrize(
    ("hours", "keys", "farm_keys", "start"),
    [
        (300, {}, {}, 22),  # called off at once: an hour home and an hour out
        (25, {}, {}, 28),  # six hours from its end, so finished first
        (25, {}, {"finish_first_hours": 0}, 22),
        (300, {"interruptible": False}, {}, 303),
    ],
)
def test_routine_work_under_way_is_called_off_for_a_stopped_device(hours, keys, farm_keys, start):
    farm = farm_of(
        components={"A": part()}, planned=survey(0, hours, **keys), vessels={"boat": BOAT}, **farm_keys
    )
    assert scripted(farm, {FIRST: [20]}).visits(component="A") == [(start, start + 10)]


def test_routine_work_is_not_finished_first_if_that_costs_the_repair_its_window():
    farm = farm_of(components={"A": part()}, planned=survey(0, 25), vessels={"boat": BOAT})
    assert scripted(farm, {FIRST: [20]}, sea((33, 200))).visits(component="A") == [(22, 32)]


@pytest.mark.parametrize(
    ("keys", "visits"),
    [
        ({"hours": 90}, [(6, 96)]),
        ({"hours": 120}, [(6, 98), (112, 140)]),
        ({"hours": 120, "interruptible": False}, [(112, 232)]),
        ({"hours": 120, "shutdown": True, "runs_between_visits": False}, [(112, 232)]),
    ],
)
def test_routine_work_has_the_technicians_until_the_weather_lets_the_repair_go(keys, visits):
    farm = farm_of(
        components={"A": part(limits="calm", vessel="a")},
        planned=survey(5, vessel="b", **keys),
        vessels={"a": {"transit_hours": 1}, "b": {"transit_hours": 1}},
        technicians={"number": 1},
    )
    story = scripted(farm, {FIRST: [1]}, sea((0, 100)))
    assert story.visits(component="A") == [(100, 110)]
    assert story.visits(component="Survey") == visits


def test_each_of_two_stopped_devices_has_a_boat_at_dawn():
    farm = farm_of(
        devices=2,
        components={"A": part(day_only=True)},
        planned=survey(0, 300),
        vessels={"boat": BOAT | {"number": 2}},
    )
    assert scripted(farm, {FIRST: [20], SECOND: [21]}).visits(component="A") == [(31, 41), (31, 41)]


def test_a_charter_that_is_kept_on_for_routine_work_serves_a_device_that_stops():
    farm = farm_of(components={"A": part()}, planned=survey(0, 1000), vessels={"ship": BOAT | CHARTER})
    story = scripted(farm, {FIRST: [300]})
    assert (story.visits(component="A"), story.hours("charter_ordered")) == ([(302, 312)], [0])


def test_a_charter_is_extended_for_a_repair_that_routine_work_kept_from_its_window():
    planned = survey(0, 40, interruptible=False)
    farm = farm_of(components={"A": part()}, planned=planned, vessels={"ship": BOAT | CHARTER})
    # The hire is from 120 to 168, and the survey has the ship until the storm.
    story = scripted(farm, {FIRST: [125]}, sea((162, 200)))
    assert (story.visits(component="A"), story.hours("hire_ended")) == ([(201, 211)], [212])


def test_a_boat_does_not_wait_at_the_farm_for_a_repair_that_its_charter_may_not_begin():
    farm = farm_of(
        components={
            "A": part(repair_hours=11, elements=3, needed=2, shutdown=True),
            "B": part(repair_hours=20),
        },
        vessels={"ship": {"transit_hours": 2, "charter_days": 1, "mobilization_days": 2}},
        technicians={"shift": [7, 19]},
    )
    story = scripted(farm, {FIRST: [20], ("A", 0, 1): [22], ("A", 0, 2): [24], ("B", 0, 0): [28]})
    # Work can go on from 9 to 17 o'clock. The first two charters each begin one A, and are kept on for it.
    assert story.visits(component="A")[:5] == [(81, 89), (105, 108), (160, 161), (177, 185), (201, 203)]
    # At 203 the last A is routine and B is urgent, but the charter ran out at 182. The next takes 48 h.
    assert story.hours("returned")[:5] == [91, 110, 163, 187, 205]
    assert story.hours("hire_started")[:3] == [68, 158, 253]
    assert story.visits(component="B") == [(255, 257), (273, 281), (297, 305), (321, 323)]
