"""The event log, and the running totals of what is spent and of the revenue that is lost."""

from __future__ import annotations

from smdp.lifetime.engine.simulator import Simulator
from smdp.lifetime.engine.state import SHARED, Boat, Job, Unit
from smdp.lifetime.farm.log import Event
from smdp.numerics.compiled import compilable


@compilable
def log_job(sim: Simulator, event: Event, job: Job, cost: float) -> None:
    _write(sim, event, (job.number, job.kind, job.device, job.element), -1, -1, cost)


@compilable
def log_device(sim: Simulator, event: Event, device: int, cause: Job) -> None:
    _write(sim, event, (cause.number, cause.kind, device, cause.element), -1, -1, 0.0)


@compilable
def log_unit(sim: Simulator, event: Event, unit: Unit) -> None:
    _write(sim, event, (unit.number, unit.kind, unit.device, unit.element), -1, -1, 0.0)


@compilable
def log_work(sim: Simulator, event: Event, job: Job, cost: float) -> None:
    boat = sim.boats[job.boat]
    _write(sim, event, (job.number, job.kind, job.device, job.element), boat.vessel, boat.number, cost)


@compilable
def log_boat(sim: Simulator, event: Event, boat: Boat, cost: float) -> None:
    if sim.vessels[boat.vessel].is_logged:
        _write(sim, event, (-1, -1, -1, -1), boat.vessel, boat.number, cost)


@compilable
def _write(
    sim: Simulator, event: Event, job: tuple[int, int, int, int], vessel: int, boat: int, cost: float
) -> None:
    status = sim.status
    status.spent += cost
    if status.logged < len(sim.log):
        entry = sim.log[status.logged]
        entry.hour, entry.event, entry.cost = status.now, event.value, cost
        entry.job, entry.kind, entry.device, entry.element = job
        entry.vessel, entry.boat = vessel, boat
    status.logged += 1


@compilable
def earned_by(sim: Simulator, hour: float) -> float:
    """The revenue up to this hour of a device that never stops."""
    whole = min(int(hour), len(sim.earned) - 2)
    return sim.earned[whole] + (hour - whole) * (sim.earned[whole + 1] - sim.earned[whole])


@compilable
def count_lost_revenue(sim: Simulator) -> None:
    """Bring the lost revenue up to now. This comes before every change in the farm's output."""
    status, earned = sim.status, earned_by(sim, sim.status.now)
    lost_devices = sim.farm.devices - status.yielding * sim.devices[SHARED].output
    status.lost_revenue += lost_devices * (earned - status.earned_by_then)
    status.earned_by_then = earned
