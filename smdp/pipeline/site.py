"""A study's record and generator."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from smdp.inputs.errors import InputError
from smdp.inputs.settings import HOURS_PER_YEAR
from smdp.operations.feasibility import require_variables, require_windows
from smdp.operations.projection import LONGEST_YEARS
from smdp.operations.tasks import Step, Task, as_step, limited_variables, tasks_of
from smdp.pipeline.study import Study
from smdp.weather.generators import fit_generator
from smdp.weather.loop import Loop
from smdp.weather.reading.record import read_site
from smdp.weather.series import Generator, Record


@dataclass(frozen=True)
class Site:
    record: Record
    generator: Generator

    @property
    def notes(self) -> tuple[str, ...]:
        return (*self.record.notes, *self.generator.notes)


def read_record(study: Study) -> Record:
    return read_site(study.need("site"))


def check_record(record: Record, work: Iterable[Task | Step], variables: Sequence[str] = ()) -> None:
    """Refuse work for which the record, wrapped round, has no window in which ``variables`` are known too."""
    steps = [as_step(item) for item in work]
    tasks = tasks_of(steps)
    require_variables(tasks, record, record.source)
    for task in tasks:
        if task.hours > LONGEST_YEARS * HOURS_PER_YEAR:
            raise InputError(
                task.name, f"it takes over {LONGEST_YEARS} years", "Check that it is given in hours."
            )
    loop = Loop.of(record, list(dict.fromkeys([*limited_variables(tasks), *variables])))
    longest = max((sum(task.hours for task in step) for step in steps), default=0)
    require_windows(steps, loop.slice(0, loop.hours + int(longest) + 1), record.source)


def open_site(study: Study, work: Sequence[Task | Step]) -> Site:
    """Read the record, check that it allows the work, and fit the generator."""
    record = read_record(study)
    check_record(record, work)
    tasks = tasks_of(work)
    return Site(record, fit_generator(record, study.weather, limited_variables(tasks)))
