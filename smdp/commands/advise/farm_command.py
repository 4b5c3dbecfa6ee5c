"""Today's advice for a farm: from the user's state and forecast, through the roll-outs, to the answer."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from math import inf

import numpy as np

from smdp.commands.advise.failed import read_counts, state_of
from smdp.commands.advise.farm import AdviceOption, FarmAdvice, VesselAdvice
from smdp.commands.advise.farm_policy import Followed
from smdp.commands.advise.farm_words import Wording
from smdp.commands.advise.timeline import Timeline
from smdp.commands.plan.forecast import ForecastOptions
from smdp.commands.plan.knowledge import Files, read_for_futures
from smdp.inputs.settings import HOURS_PER_YEAR
from smdp.lifetime.engine.state import State
from smdp.lifetime.farm.access import window_sets
from smdp.lifetime.farm.model import Farm
from smdp.lifetime.farm.ordering import Order
from smdp.lifetime.farm.power import Power
from smdp.lifetime.today.assumptions import assumptions
from smdp.lifetime.today.reading import standing_of
from smdp.lifetime.today.settings import GivenState, StateLike
from smdp.lifetime.today.starting import Start
from smdp.maintenance.farm.labels import ASHORE, component_label
from smdp.maintenance.planner.climate import Climate, Dates
from smdp.maintenance.planner.knowledge import Knowledge, return_to_service
from smdp.maintenance.rollouts.deciding import Decided, Priced, concerned, decide, schedule_of
from smdp.maintenance.rollouts.futures import Futures
from smdp.maintenance.rollouts.options import GO, WAIT
from smdp.maintenance.rollouts.schedule import LOOKED_AHEAD, Schedule
from smdp.maintenance.rollouts.weather import Courses
from smdp.operations.tasks import limited_variables
from smdp.run.stored import StoredRun
from smdp.run.stored_farm import StoredFarm, StoredWeather
from smdp.weather.series import hours_since_1970

COURSE_YEARS = 800
"""The weather of all the courses together, in years of one set of windows. It bounds time and memory."""


@dataclass(frozen=True)
class Question:
    """What the user gave. ``failed`` and its ``workshop_days`` stand for a ``state`` where there is none."""

    failed: str
    workshop_days: Sequence[float]
    state: StateLike | None
    now: np.datetime64 | None
    forecast: Files
    options: ForecastOptions
    seed: int | None


@dataclass(frozen=True)
class Situation:
    """The farm as it stands under its policy, with all that is known of the weather to come."""

    followed: Followed
    futures: Futures
    known: Knowledge
    is_priced: bool
    label: str
    """The faults and the units ashore, counted as ``--failed`` has them."""
    notes: tuple[str, ...]

    @classmethod
    def of(cls, run: StoredRun, question: Question) -> Situation:
        stored, given = StoredFarm(run), None if question.state is None else GivenState.read(question.state)
        counts = {} if given else read_counts(stored.farm, question.failed, question.workshop_days)
        farm, weather, notes = _with_weather(stored)
        now = given.present(question.now) if given else question.now
        flag = given.place("now") if given and question.now is None else "--now"
        known = read_for_futures(run, farm, weather.tide, question.forecast, question.options, now, flag)
        if given is None:
            given, remarks = state_of(
                farm, counts, question.workshop_days, known.now.astype("datetime64[m]").item()
            )
            notes += remarks
        farm = replace(farm, standing=standing_of(given, farm, known.now, run.study.weather.start))
        followed = Followed.of(stored, farm, known)
        start, seed = followed.later, run.study.weather.seed if question.seed is None else int(question.seed)
        dates = Dates.of(hours_since_1970(known.now) + np.arange(start.standing.hours + 1), weather.tide)
        notes += [*known.notes, *start.standing.notes, *assumptions(start), *followed.notes]
        if concerned(start):
            notes += known.on(dates, weather.tide, start.standing.now + 2 * LOOKED_AHEAD)
        courses = Courses(weather.climate, dates, known.forecast, _count_of_courses(start), seed)
        label = ",".join(f"{name}={count}" for name, count in (counts or _counts(start)).items())
        return cls(
            followed, Futures(start, courses, seed), known, weather.power is not None, label, tuple(notes)
        )

    def decide(self) -> tuple[list[Decided], State, dict[int, Order]]:
        """The advice by vessel, the state in which it is taken, and the stored policy's own orders."""
        followed, start = self.followed, self.futures.start
        orders = followed.orders_today(self.futures)
        has_own = start.farm.policy is followed.today.farm.policy  # The futures follow the planners too.
        planned = {
            n: orders[n] for n in followed.planners if not has_own or orders[n].hour <= start.standing.now
        }
        last = {n: start.policy.rules[n].last_order for n in planned}
        planned = {n: order for n, order in planned.items() if order.hour <= last[n]}
        differ = [self.dates_differ(vessel) for vessel in range(len(start.farm.vessels))]
        return *decide(self.futures, planned, differ, self.is_priced), orders

    def dates_differ(self, vessel: int) -> bool:
        """Whether the tide, or a forecast that outlasts its notice, bears on a vessel's work."""
        limited = self.limited(vessel)
        has_tide = self.futures.courses.dates.tide is not None and "current" in limited
        return has_tide or (
            bool(limited) and self.foreseen_hours > self.futures.start.tables.vessels[vessel].notice
        )

    @property
    def foreseen_hours(self) -> int:
        return self.known.forecast[0].settings.hours if self.known.forecast else 0

    def limited(self, vessel: int) -> list[str]:
        """The variables on which its work has limits."""
        farm = self.futures.start.farm
        stints = (stint for leg in farm.legs if leg.vessel == vessel for stint in leg.stints)
        return list(
            limited_variables([task for each in stints for task in (each.out, *each.tasks, each.home)])
        )


def _with_weather(stored: StoredFarm) -> tuple[Farm, StoredWeather, list[str]]:
    """The farm with its true power.

    Where the folder does not hold enough for that, a stand-in and a warning.
    """
    farm, weather = stored.farm, stored.weather()
    if weather is not None and weather.power is not None:
        return replace(farm, power=weather.power), weather, []
    steady = {"mean_power_kw": farm.settings.rated_power_kw, "power_curve": None, "power_curve_of": None}
    farm = replace(farm, power=Power(farm.settings.model_copy(update=steady), None))
    lacking = "no weather for its dates" if weather is None else "too little weather to tell the lost revenue"
    warning = (
        f"Warning: this folder holds {lacking}, so no options are priced and the advice is the stored "
        "policy's alone. Run `smdp optimize` again."
    )
    unknown = Climate({name: np.full((1, 1), np.nan) for name in farm.variables}, 1, 0.0)
    return farm, weather or StoredWeather(unknown, None, None), [warning]


def _count_of_courses(start: Start) -> int:
    years = start.standing.hours / HOURS_PER_YEAR * max(len(window_sets(start.farm).examples), 2)
    return next((count for count in (256, 128, 64) if count * years <= COURSE_YEARS), 32)


def _counts(start: Start) -> Counter[str]:
    names = [component_label(kind.name) for kind in start.farm.kinds]
    faults = (names[each.kind] for each in start.standing.jobs)
    return Counter([*faults, *(names[each.kind] + ASHORE for each in start.standing.ashore)])


def advise_farm(run: StoredRun, question: Question) -> FarmAdvice:
    situation = Situation.of(run, question)
    (decided, state, orders), futures, notes = situation.decide(), situation.futures, list(situation.notes)
    vessels, shown = [], []
    for each in decided:
        schedule, ended, policy_holds = schedule_of(futures, state, each)
        wording = Wording(
            futures.start,
            each,
            schedule,
            run.study.currency,
            names_devices=question.state is not None,
            weather_matters=bool(set(situation.limited(each.vessel)) - {"current"}),
            foreseen_hours=situation.foreseen_hours,
        )
        if each.pending or each.advised.option.action != WAIT or each.advised.order.hour < LOOKED_AHEAD:
            vessels.append(_for_vessel(situation, wording, orders[each.vessel]))
            notes += wording.notes(policy_holds) if situation.is_priced else ()
            shown.append((each, schedule, ended))
    if any(len(each.priced) > 1 for each in decided):
        notes += _method_notes(futures.start, decided)

    def latest(key: str) -> str | None:
        times = [
            getattr(each, key) for each, (given, *_) in zip(vessels, shown, strict=True) if given.has_repairs
        ]
        return max(times) if times and all(times) else None

    return FarmAdvice(
        state=situation.label,
        failed=sum(each.failed for each in vessels),
        decision=GO if any(each.decision == GO for each in vessels) else WAIT,
        replace=sum(each.replace for each in vessels),
        order_at=min((each.order_at for each in vessels if each.order_at), default=None),
        back_in_service=latest("back_in_service"),
        back_in_service_p90=latest("back_in_service_p90"),
        now=str(situation.known.now.astype("datetime64[m]")),
        currency=run.study.currency,
        vessels=tuple(vessels),
        notes=tuple(dict.fromkeys(notes)),
        _timeline=Timeline.of(futures, shown, question.state is not None) if shown else None,
    )


def _method_notes(start: Start, decided: Sequence[Decided]) -> Iterator[str]:
    counts = sorted({each.futures for vessel in decided for each in vessel.priced} - {0})
    span = f"{counts[0]:,}" + f" to {counts[-1]:,}" * (len(counts) > 1)
    yield (
        f"The options are priced on {span} generated futures, in O&M and lost revenue, with paired 95% "
        "intervals. The advice was chosen on the same futures, so a narrow lead may be a little overstated."
    )
    if start.standing.commissioned is None:
        yield "The farm is taken to run on, as its life has no dates. Give farm.commissioned to allow for its end."
    elif any(each.horizon >= start.standing.life_ends for each in decided):
        yield f"The farm's life ends on {start.standing.time(start.standing.life_ends)[:10]}, and so do the futures."


def _for_vessel(situation: Situation, wording: Wording, policys: Order) -> VesselAdvice:
    start, decided, schedule = wording.start, wording.decided, wording.schedule
    standing, advised = start.standing, decided.advised
    options = tuple(_option(wording, each) for each in wording.shown)
    failed = sum(not job.is_planned and not job.lacks_unit for job in decided.pending) + _units_due(
        start, decided
    )
    is_chosen = start.farm.vessels[decided.vessel].charter or decided.vessel in start.farm.policy
    goes = policys.hour <= standing.now if is_chosen else advised.option.action == GO
    back = return_to_service(standing.start, schedule.repaired) if decided.has_repairs else {}
    serviced = return_to_service(standing.start, schedule.serviced)["back_in_service"]
    return VesselAdvice(
        vessel=start.farm.vessels[decided.vessel].name,
        failed=failed,
        decision=GO if goes else WAIT,
        replace=int(min(policys.jobs if is_chosen else inf, failed)) if goes else 0,
        follow="planner" if decided.vessel in situation.followed.planners else "table",
        action=advised.option.action,
        order_at=options[0].order_at,
        extra_cost=min(
            (each.extra_cost for each in options if each.action != options[0].action), default=None
        ),
        options=options,
        charter_begins=_time(start, _charter_begins(start, decided, schedule)),
        planned_work_done=serviced,
        words=tuple(wording.sentences(back, serviced)),
        **back,
    )


def _units_due(start: Start, decided: Decided) -> int:
    """The units of the vessel's devices that would be ready when it came, if it were ordered now."""
    due = start.standing.now + start.tables.vessels[decided.vessel].notice
    jobs = (job for job in start.state.jobs if job.is_open and job.old_unit and job.new_unit)
    lacking = sum(job.ready_at <= due for job in jobs if start.farm.kinds[job.kind].vessel == decided.vessel)
    coming = [each for each in start.standing.ashore if start.farm.kinds[each.kind].vessel == decided.vessel]
    soon = sum(start.standing.now < (each.ready_at or inf) <= due for each in coming)
    return min(int(lacking) + soon, sum(job.lacks_unit for job in decided.pending))


def _charter_begins(start: Start, decided: Decided, schedule: Schedule) -> float:
    begins = float(schedule.hire_begins[0]) if start.farm.vessels[decided.vessel].charter else inf
    booked = [each.begins for each in start.standing.charters if each.vessel == decided.vessel]
    return booked[0] if booked and booked[0] <= start.standing.now else begins


def _time(start: Start, hour: float) -> str | None:
    return start.standing.time(hour) if hour < inf else None


def _option(wording: Wording, priced: Priced) -> AdviceOption:
    option, is_advised = priced.option, priced is wording.decided.advised
    return AdviceOption(
        action=option.action,
        at=_time(wording.start, priced.at),
        extra_cost=priced.gap.mean,
        half_width=priced.gap.half_width,
        is_advised=is_advised,
        is_tie=priced.is_tie and not is_advised,
        is_policys=option.is_policys,
        order_at=_time(wording.start, priced.order_at),
        futures=priced.futures,
        words=wording.option(priced),
    )
