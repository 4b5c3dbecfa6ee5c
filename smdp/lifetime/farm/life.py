"""One life of a farm, event by event: jobs are raised, worked on and finished, and devices stop and run."""

from __future__ import annotations

import gc
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from math import inf

import numpy as np

from smdp.inputs.settings import HOURS_PER_YEAR
from smdp.lifetime.farm.access import Access
from smdp.lifetime.farm.backlog import Backlog
from smdp.lifetime.farm.charters import Charters
from smdp.lifetime.farm.demand import Demand
from smdp.lifetime.farm.devices import Devices, Draws
from smdp.lifetime.farm.dispatch import Dispatcher
from smdp.lifetime.farm.events import Clock, WorkOrder
from smdp.lifetime.farm.fleet import Fleet, Visit
from smdp.lifetime.farm.log import Event, Life
from smdp.lifetime.farm.model import Farm
from smdp.lifetime.farm.ordering import Decisions
from smdp.lifetime.farm.retrievals import Retrievals
from smdp.lifetime.farm.settings import PlannedSettings
from smdp.lifetime.farm.workshop import Workshop
from smdp.operations.months import Months
from smdp.operations.windows import SLACK


def due_hours(task: PlannedSettings, start: np.datetime64, years: int) -> list[float]:
    """When a planned task falls due, in hours from the start of the life."""
    first = task.every_years if task.first_after_years is None else task.first_after_years
    start_age, step = min(first or 0.0, years), task.every_years or years
    end_age = min(years - SLACK, start_age + step * ((task.times or inf) + 1))
    ages = np.arange(start_age, end_age, step)[: task.times]
    if task.month is None:
        return (ages * HOURS_PER_YEAR).tolist()
    # Counted in months, so that leap days cannot push two due dates into one year.
    hour = start.astype("datetime64[h]")
    months = (hour - 1).astype("datetime64[M]").astype(int) + 1 + np.round(12 * ages).astype(int)
    months += (task.month - 1 - months) % 12
    return (months.astype("datetime64[M]") - hour).astype(float).tolist()


def live(
    farm: Farm, start: np.datetime64, access: list[Access], draws: Draws, policy: Mapping[int, Decisions] = {}
) -> Life:
    """``policy`` holds the farm's rules on the dates of this life."""
    with _collector_paused():
        simulation = _Simulation(farm, access, draws, Months.since(start), policy)
        life = simulation.run(start)
        # Its members call it back. Without them it is freed at once, and with it a tide's many windows.
        vars(simulation).clear()
        return life


@contextmanager
def _collector_paused() -> Iterator[None]:
    """A life leaves no cycles to collect, and a search for them grows with the farm."""
    was_running = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_running:
            gc.enable()


class _Simulation:
    def __init__(
        self, farm: Farm, access: list[Access], draws: Draws, months: Months, policy: Mapping[int, Decisions]
    ) -> None:
        self.farm, self.access = farm, access
        self.clock = Clock(farm.hours)
        self.fleet = Fleet(farm, self.clock, months)
        self.backlog = Backlog()
        self.workshop = Workshop(farm, self.clock, lambda component: self.retrievals.allot(component))
        self.charters = Charters(self.fleet, self.clock, months, policy, self.workshop)
        self.demand = Demand(farm, self.clock, self.backlog, self.charters, policy, self.workshop)
        self.retrievals: Retrievals = Retrievals(
            farm, self.clock, access, self.backlog, self.demand, self.workshop, self.jobs_on
        )
        self.dispatcher = Dispatcher(
            farm,
            access,
            self.clock,
            self.fleet,
            self.charters,
            self.backlog,
            self.start_work,
            self.end_work,
            self.retrievals.send,
        )
        self.devices = Devices(farm, self.clock, draws, self.raise_job, self.review)
        self.components = {component.name: index for index, component in enumerate(farm.components)}
        self.raised = 0
        self.open: dict[int, WorkOrder] = {}
        self.open_on: defaultdict[int, list[WorkOrder]] = defaultdict(list)
        self.at_work: dict[int, Visit] = {}

    def run(self, start: np.datetime64) -> Life:
        clock = self.clock
        for index, kind in enumerate(self.farm.kinds):
            if isinstance(kind.settings, PlannedSettings):
                for hour in due_hours(kind.settings, start, self.farm.settings.years):
                    clock.at(hour, self.fall_due, index)
        clock.run(self.dispatcher.dispatch)
        for job in self.open.values():
            if job.number in self.at_work:
                self.book_work(self.at_work[job.number])
            clock.write(Event.JOB_LEFT_OPEN, job)
        self.fleet.close()
        hours_left = sum(map(self.retrievals.hours_left, self.open.values())) + self.retrievals.hours_ashore
        off_farm = Counter(unit.component for unit in self.workshop.units)
        return Life(clock.log(), self.devices.down_hours(), len(self.open), hours_left, off_farm)

    def fall_due(self, kind: int) -> None:
        for device in range(self.farm.settings.devices):
            self.raise_job(kind, device, -1)

    def raise_job(self, index: int, device: int, element: int, urgent: bool = False) -> WorkOrder:
        clock, kind = self.clock, self.farm.kinds[index]
        job = WorkOrder(self.raised, index, device, element, kind, self.access[index], kind.hours, leg=index)
        job.urgent, job.urgent_since, job.elective = urgent, clock.now, not urgent
        self.open[job.number] = job
        self.open_on[device].append(job)
        self.raised += 1
        clock.write(Event.FELL_DUE if element < 0 else Event.FAILED, job, cost=kind.spare_cost)
        (self.retrievals.admit if self.farm.halves else self.demand.offer)(job, kind.procurement_hours)
        if kind.procurement_hours:
            clock.at(clock.now + kind.procurement_hours, clock.write, Event.PARTS_ARRIVED, job)
        return job

    def jobs_on(self, device: int) -> list[WorkOrder]:
        return self.open_on[device][:]

    def review(self, job: WorkOrder) -> None:
        """Make a job urgent if its device now stands still because of it, and routine if not."""
        job.elective = job.element < 0 or not self.devices.stops(job)
        urgent = not job.elective or (job.holds_device and job.spec.keeps_device_stopped)
        if urgent != job.urgent:
            waiting = self.backlog.discard(job)
            job.urgent, job.urgent_since, job.held_up = urgent, self.clock.now, False
            if waiting:
                self.backlog.add(job)
            elif not urgent:
                self.fleet.pools[job.spec.vessel].review()

    def start_work(self, visit: Visit) -> None:
        job, kind = visit.job, visit.job.spec
        self.at_work[job.number] = visit
        self.clock.write(Event.WORK_STARTED, job, visit.boat.vessel, visit.boat.number)
        job.begun = True
        if kind.shutdown and not job.holds_device:
            job.holds_device = True
            self.devices.stop(job)
            self.review(job)

    def book_work(self, visit: Visit) -> None:
        del self.at_work[visit.job.number]
        hours = self.clock.now - visit.start
        visit.job.left -= hours
        rate = visit.technicians * self.farm.settings.technicians.cost_per_hour
        self.clock.write(Event.WORK_ENDED, visit.job, visit.boat.vessel, visit.boat.number, hours * rate)

    def end_work(self, visit: Visit) -> None:
        job, kind = visit.job, visit.job.spec
        if visit.end != self.clock.now or self.at_work.get(job.number) is not visit:
            return  # The end of the visit has been moved since.
        finished = visit.finishes and visit.end == visit.latest
        self.book_work(visit)
        self.fleet.stand_down(visit, finished)
        if kind.leg:
            self.retrievals.worked(job, visit.boat)
        if not finished:
            self.backlog.add(job)
            if not kind.keeps_device_stopped:
                self.let_run(job)
            return
        self.demand.withdraw(job)
        for each in self.retrievals.finish(job) if kind.leg else [job]:
            self.finish(each)

    def let_run(self, job: WorkOrder) -> None:
        if job.holds_device:
            job.holds_device = False
            self.devices.release(job)

    def finish(self, job: WorkOrder) -> None:
        del self.open[job.number]
        self.open_on[job.device].remove(job)
        self.clock.write(Event.JOB_FINISHED, job)
        if job.element >= 0:
            self.devices.repair(job)
        else:
            for name in self.farm.settings.planned[job.spec.name].renews:
                self.devices.renew(job.device, self.components[name])
        self.let_run(job)
