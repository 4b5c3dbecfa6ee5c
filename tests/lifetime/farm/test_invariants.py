"""What must hold on any farm, checked on seeded random ones from the written event log alone."""

from collections import Counter
from dataclasses import dataclass, field
from itertools import pairwise
from math import ceil, inf
from random import Random

import numpy as np
import pytest

from smdp.lifetime.farm.draws import Draws
from smdp.weather.series import Series
from tests.lifetime.farm.farms import LIMITS, START, Script, Story, farm_of

TINY = 1e-6


def random_sea(random):
    spells = random.choices([0.5, 1.0, 3.0], [6, 2, 2], k=8760 // 15)
    return Series(START, {"hs": np.repeat(spells, 15)})


def random_job(random, stays_stopped=False):
    return {
        "procurement_hours": random.choice([0, 0, 5, 40]),
        "technicians": random.randint(1, 3),
        "vessel": random.choice(["boat", "boat", "ship", "none"]),
        "limits": random.choice([None, "glassy"]),
        "day_only": random.random() < 0.4,
        "shutdown": stays_stopped or random.random() < 0.5,
        "interruptible": stays_stopped or random.random() < 0.8,
    }


def random_means(random, ship):
    def vessel():
        return {
            "number": random.randint(1, 2),
            "teams": random.randint(1, 3),
            "transit_hours": random.choice([0, 0.7, 2, 9]),
            "round_the_clock": random.random() < 0.6,
            "limits": random.choice([None, "calm"]),
        }

    return {
        "vessels": {"boat": vessel(), "ship": vessel() | ship},
        "technicians": {"number": random.choice([3, 4, 6, None]), "shift": random.choice([(0, 24), (1, 23)])},
    }


def random_task(random, **dates):
    stays_stopped = random.random() < 0.3
    keys = {"hours": random.choice([3, 24, 150]), "runs_between_visits": not stays_stopped}
    return random_job(random, stays_stopped) | keys | dates


def random_farm(random):
    components = {}
    for name, needed in (("A", 2), ("B", 1), ("C", None)):
        job = random_job(random) | {"failure_rate_per_year": 5, "repair_hours": random.choice([0.5, 7, 30])}
        may_run = needed != 2 and job["shutdown"] and job["interruptible"] and random.random() < 0.5
        components[name] = job | {
            "elements": 2,
            "needed": needed,
            "critical": needed is not None,
            "runs_between_visits": may_run,
        }
    charter = {"charter_days": random.choice([1, 9]), "mobilization_days": random.choice([0, 3])}
    planned = {"P": random_task(random, every_years=0.15)}
    return {"devices": 3, "components": components, "planned": planned, **random_means(random, charter)}


def chartered_farm(random):
    """Short charters do all the work, and repairs turn from routine to urgent and back."""
    components = {}
    for name, elements, needed in (("A", 3, 2), ("B", 1, 1), ("C", 2, 1)):
        keys = {"failure_rate_per_year": 8, "repair_hours": random.choice([0.5, 3, 11, 30]), "vessel": "ship"}
        components[name] = random_job(random) | keys | {"elements": elements, "needed": needed}
        components[name] |= {"interruptible": True, "runs_between_visits": False}
    charter = {"charter_days": random.choice([1, 3]), "mobilization_days": random.choice([0, 2, 5])}
    means = random_means(random, charter | {"transit_hours": random.choice([0.7, 2, 3])})
    means["technicians"]["shift"] = random.choice([(0, 24), (7, 19)])
    task = random_task(random, every_years=0.3) | {"vessel": "ship", "hours": 24, "interruptible": True}
    return {"devices": 2, "components": components, "planned": {"P": task}, **means}


def log_of(keys, draws, series):
    return list(Story(farm_of(**keys), draws, series).log.astype(object).itertuples())


@dataclass
class Trip:
    sailed: float
    returned: float = inf
    working: int = 0
    crew: int = 0


@dataclass
class Walk:
    """The open jobs as the log is read, and from them what is keeping each device stopped."""

    keys: dict
    failed: Counter = field(default_factory=Counter)
    open: dict = field(default_factory=dict)
    shut_down: set = field(default_factory=set)

    def settings(self, row):
        return (self.keys["components"] | self.keys["planned"])[row.component]

    def read(self, row):
        if row.event in ("failed", "fell_due"):
            self.open[row.job] = row
            self.failed[row.device, row.component] += 1
        elif row.event == "job_finished":
            del self.open[row.job]
            self.failed[row.device, row.component] -= 1
            self.shut_down.discard(row.job)
        elif row.event == "work_started" and self.settings(row)["shutdown"]:
            self.shut_down.add(row.job)
        elif row.event == "work_ended" and self.settings(row)["runs_between_visits"]:
            self.shut_down.discard(row.job)

    def stops_device(self, row):
        keys = self.settings(row)
        working = keys.get("elements", 0) - self.failed[row.device, row.component]
        return row.job in self.shut_down or (keys.get("needed") and working < keys["needed"])


def random_life(make_farm, seed):
    random = Random(seed)
    keys, series = make_farm(random), random_sea(random)
    return keys, log_of(keys, Draws(seed, 0), series), series


@pytest.fixture(
    scope="module",
    params=[(make_farm, seed) for make_farm in (random_farm, chartered_farm) for seed in range(16)],
    ids=lambda param: f"{param[0].__name__}-{param[1]}",
)
def life(request):
    return random_life(*request.param)


def workable(series, limits, hours):
    clock = np.arange(series.hours) % 24
    calm = series.values["hs"] <= (LIMITS[limits].hs if limits else inf)
    return calm & (hours[0] <= clock) & (clock < hours[1])


def can_sail(keys, vessel, series):
    terms = keys["vessels"].get(vessel, {})
    shift = (0, 24) if terms.get("round_the_clock") else keys["technicians"]["shift"]
    return workable(series, terms.get("limits"), shift)


def throughout(allowed, since, until):
    return allowed[int(since + TINY) : ceil(until - TINY)].all()


def test_no_boat_is_at_sea_outside_its_limits_or_the_shift(life):
    keys, log, series = life
    allowed, sailed = {name: can_sail(keys, name, series) for name in keys["vessels"]}, {}
    for row in log:
        if row.event == "sailed":
            sailed[row.vessel, row.vessel_number] = row.hour
        elif row.event == "returned":
            assert throughout(allowed[row.vessel], sailed.pop((row.vessel, row.vessel_number)), row.hour)


def test_no_boat_idles_at_the_farm_for_longer_than_a_trip_to_port_and_back(life):
    """Anything that happens meanwhile may give it a new reason to wait, so only quiet spells count."""
    keys, log, _ = life
    teams = {}
    for row, following in pairwise(log):
        boat = row.vessel, row.vessel_number
        if row.event == "sailed":
            teams[boat] = 0
        elif row.event == "returned":
            del teams[boat]
        elif row.event in ("work_started", "work_ended") and boat in teams:
            teams[boat] += 1 if row.event == "work_started" else -1
        for (vessel, _), working in teams.items():
            assert working or following.hour - row.hour <= 2 * keys["vessels"][vessel]["transit_hours"] + TINY


def first_departure(keys, job, left, sailing, working, since, until):
    """The first time in a spell at which a trip for this job could leave port, tried hour by hour."""
    transit = keys["vessels"].get(job["vessel"], {}).get("transit_hours", 0)
    least = min(left, 1) if job["interruptible"] else left
    hours = range(int(since), ceil(until + transit))
    for leave in sorted({since, *hours, *(hour - transit for hour in hours)}):
        start, end = leave + transit, leave + transit + least
        in_time = since <= leave < until - TINY and start < len(working)
        if in_time and throughout(working, start, end) and throughout(sailing, leave, end + transit):
            return leave
    return None


def test_no_job_waits_while_its_spare_a_boat_a_crew_and_a_window_are_there(life):
    """Routine work may wait for any stopped device, and a repair for a boat of its class that is out."""
    keys, log, series = life
    walk, left, ready, began, hired, out = Walk(keys), {}, {}, {}, {}, {}
    sailing, working = {}, {}
    for name, job in (keys["components"] | keys["planned"]).items():
        sailing[name] = can_sail(keys, job["vessel"], series)
        working[name] = workable(series, job["limits"], (7, 19) if job["day_only"] else (0, 24))
    for row, following in pairwise(log):
        walk.read(row)
        boat = row.vessel, row.vessel_number
        if row.event in ("failed", "fell_due"):
            job = walk.settings(row)
            left[row.job] = job.get("repair_hours") or job["hours"]
            ready[row.job] = row.hour + job["procurement_hours"]
        elif row.event == "work_started":
            began[row.job], out[row.job] = row.hour, walk.settings(row)["vessel"]
        elif row.event == "work_ended":
            left[row.job] -= row.hour - began[row.job]
            del out[row.job]
        elif row.event == "sailed":
            out[boat] = row.vessel
        elif row.event == "returned":
            del out[boat]
        elif row.event == "hire_started":
            hired[boat] = row.hour + 24 * keys["vessels"][row.vessel].get("charter_days", inf)
        elif row.event == "hire_ended":
            del hired[boat]
        if following.hour == row.hour or (out and keys["technicians"]["number"]):
            continue
        urgent = [each for each in walk.open.values() if walk.stops_device(each)]
        for each in urgent or walk.open.values():
            job = walk.settings(each)
            ends = [end for (vessel, _), end in hired.items() if vessel == job["vessel"]]
            if (ends or job["vessel"] == "none") and job["vessel"] not in out.values():
                until = min(following.hour, inf if each.job in began else max(ends, default=inf))
                means = sailing[each.component], working[each.component]
                since = max(row.hour, ready[each.job])
                assert first_departure(keys, job, left[each.job], *means, since, until) is None


def test_a_charter_is_on_its_way_for_every_spare_and_is_kept_on_only_for_a_job_that_is_owed(life):
    keys, log, _ = life
    terms, walk, begun, ordered, ends, out = keys["vessels"]["ship"], Walk(keys), set(), 0, {}, set()
    for row, following in pairwise(log):
        walk.read(row)
        ordered += (row.vessel == "ship") * {"charter_ordered": 1, "hire_ended": -1}.get(row.event, 0)
        if row.event == "work_started":
            begun.add(row.job)
        elif row.vessel == "ship" and row.event == "hire_started":
            ends[row.vessel_number] = row.hour + 24 * terms["charter_days"]
        elif row.vessel == "ship" and row.event == "hire_ended":
            del ends[row.vessel_number]
        elif row.vessel == "ship" and row.event in ("sailed", "returned"):
            out ^= {row.vessel_number}
        if following.hour > row.hour + TINY:
            jobs = [each for each in walk.open.values() if walk.settings(each)["vessel"] == "ship"]
            spares = [each.hour + walk.settings(each)["procurement_hours"] for each in jobs]
            assert (
                ordered or min(spares, default=inf) - 24 * terms["mobilization_days"] >= following.hour - TINY
            )
            if any(end < following.hour - TINY for number, end in ends.items() if number not in out):
                assert any(each.job in begun or walk.stops_device(each) for each in jobs)


def test_every_spare_and_technician_was_aboard_when_the_boat_left_port(life):
    keys, log, _ = life
    walk, out, trips, last_trip, ready = Walk(keys), {}, [], {}, {}
    for row in log:
        boat = row.vessel, row.vessel_number
        transit = keys["vessels"].get(row.vessel, {}).get("transit_hours")
        if row.event in ("failed", "fell_due", "parts_arrived"):
            ready[row.job] = row.hour
        elif row.event == "sailed" and transit:
            trips.append(out.setdefault(boat, Trip(row.hour)))
        elif row.event == "returned" and transit:
            out.pop(boat).returned = row.hour
        elif row.event == "work_started":
            technicians = walk.settings(row)["technicians"]
            assert row.hour >= ready[row.job]
            if not transit:
                trips.append(out.setdefault(row.job, Trip(row.hour, crew=technicians)))
                continue
            trip, before = out[boat], last_trip.get(row.job)
            assert ready[row.job] <= trip.sailed <= row.hour - transit + TINY
            assert before in (None, trip) or before.returned <= trip.sailed
            last_trip[row.job] = trip
            trip.working += technicians
            trip.crew = max(trip.crew, trip.working)
        elif row.event == "work_ended" and transit:
            out[boat].working -= walk.settings(row)["technicians"]
        elif row.event == "work_ended":
            out.pop(row.job).returned = row.hour
    # The most who worked at once on a trip were away for all of it.
    changes = sorted(
        change for trip in trips for change in ((trip.sailed + TINY, trip.crew), (trip.returned, -trip.crew))
    )
    assert 0 < np.cumsum([crew for _, crew in changes]).max() <= (keys["technicians"]["number"] or inf)


def test_a_device_is_stopped_just_while_a_failure_or_an_unfinished_job_stops_it(life):
    keys, log, _ = life
    walk, stopped = Walk(keys), set()
    for row, following in pairwise(log):
        walk.read(row)
        if row.event in ("device_stopped", "device_restarted"):
            stopped ^= {row.device}
        if following.hour > row.hour:
            assert stopped == {job.device for job in walk.open.values() if walk.stops_device(job)}


@pytest.mark.parametrize("seed", range(10))
def test_no_routine_job_is_started_while_the_repair_of_a_stopped_device_waits(seed):
    """All jobs need the same things here, so whichever was started, any other could have been."""
    random = Random(seed)
    keys = random_farm(random) | {"vessels": {"boat": {"limits": "calm"}}}
    alike = {"vessel": "boat", "technicians": 1, "limits": None, "day_only": False, "interruptible": True}
    for job in (keys["components"] | keys["planned"]).values():
        job |= alike | {"failure_rate_per_year": 12} if "needed" in job else alike
    walk, routine_starts = Walk(keys), 0
    for row in log_of(keys, Draws(seed, 0), random_sea(random)):
        if row.event == "work_started" and not walk.stops_device(row):
            routine_starts += 1
            stopping = [job for job in walk.open.values() if walk.stops_device(job)]
            assert all(job.hour + walk.settings(job)["procurement_hours"] > row.hour for job in stopping)
        walk.read(row)
    assert routine_starts


def repaired_at(keys, fails, series):
    """When the one failure of a life is mended."""
    log = log_of(keys, Script({("A", 0, 0): [fails]}), series)
    return next((row.hour for row in log if (row.event, row.component) == ("job_finished", "A")), inf)


@pytest.mark.parametrize("seed", range(48))
def test_routine_work_neither_shortens_a_stop_nor_lengthens_one_that_it_could_foresee(seed):
    random = Random(seed)
    fails = random.uniform(200, 300)
    repair = random_job(random) | {"scale_years": 1, "repair_hours": random.choice([4, 11, 50])}
    keys = {"devices": 3, "components": {"A": repair}, "finish_first_hours": 0, **random_means(random, {})}
    # Routine work can foresee the repair if it falls due later, or can be called home before the parts come.
    due = random.choice([0, fails + 0.1, fails + 20])
    planned = {name: random_task(random, first_after_years=due / 8760) for name in "PQ"}
    can_pause = all(task["interruptible"] and task["runs_between_visits"] for task in planned.values())
    foreseen = due > 0 or (can_pause and repair["procurement_hours"] > 9 + 1 + 9)
    series = random_sea(random)
    alone, busy = (repaired_at(each, fails, series) for each in (keys, keys | {"planned": planned}))
    assert busy == pytest.approx(alone) if foreseen else busy >= alone - TINY


@pytest.mark.parametrize("seed", range(20))
def test_routine_work_that_falls_due_later_does_not_cost_a_repair_its_charter(seed):
    random = Random(seed)
    fails = random.uniform(200, 300)
    repair = random_job(random) | {"scale_years": 1, "repair_hours": 11, "procurement_hours": 0}
    charter = {"number": 1, "charter_days": random.choice([1, 4]), "mobilization_days": random.choice([0, 5])}
    keys = {"devices": 2, "components": {"A": repair | {"vessel": "ship"}}, **random_means(random, charter)}
    planned = {name: random_task(random, first_after_years=(fails + 1) / 8760) for name in "PQ"}
    planned["P"]["vessel"] = "ship"
    series = random_sea(random)
    assert repaired_at(keys | {"planned": planned}, fails, series) <= repaired_at(keys, fails, series) + TINY
