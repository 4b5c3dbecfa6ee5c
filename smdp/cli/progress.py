"""Word of a run's progress, on standard error."""

from __future__ import annotations

import re
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

import click

from smdp.inputs.errors import printable
from smdp.numerics import compiling

if TYPE_CHECKING:
    from smdp.run.workers import Progress

FIRST_RUN = "Compiling code that this install has not run before. Later runs reuse it."
RESUMING = "Resuming an interrupted run."

_STEPS = {
    "project the campaigns|pool the realizations|learn the outlooks": "Finding the best rules",
    "optimize each realization|price the leading policies": "Ranking the rules of single realizations",
    "plan by the .*|simulate the planner": "Pricing the planner",
    ".* network( .*)?|price the .* policies": "Comparing the cable layouts",
    "simulate .*": "Simulating the lives",
    "project the waits": "Finding the waits for weather",
    "confirm the long run": "Checking the long-run cost",
    "compute the curves": "Computing the availability",
}
"""The steps that people are told of, by the stages in each. A stage's own name is a key of ``timings``."""


def step_of(stage: str) -> str:
    """What people are told while a stage runs. All the stages of a sweep's case are one step."""
    if case := stage.rpartition(": ")[0]:
        return f"Optimizing {case}" if case == "the study" else f"Optimizing with {case}"
    known = (step for stages, step in _STEPS.items() if re.fullmatch(stages, stage))
    return next(known, stage[:1].upper() + stage[1:])


class _Lines:
    """Says each line once."""

    def __init__(self) -> None:
        self.said: set[str] = set()

    def say(self, line: str) -> None:
        if line not in self.said:
            self.said.add(line)
            click.echo(printable(line), err=True)

    def compiling(self, module: str | None) -> None:
        self.say(FIRST_RUN)

    def advance(self, stage: str, done: int, total: int) -> None:
        if done and stage not in self.said:
            self.say(RESUMING)
        self.say(f"{step_of(stage)}...")
        self.said.add(stage)


@contextmanager
def compiling_noted() -> Iterator[None]:
    """For a command that shows no progress: on a terminal, say once why it is slow to start."""
    with compiling.watched(_Lines().compiling if sys.stderr.isatty() else lambda module: None):
        yield


@contextmanager
def progress() -> Iterator[Progress]:
    """A bar for each step on a terminal; elsewhere, a line as each begins."""
    if not sys.stderr.isatty():
        lines = _Lines()
        with compiling.watched(lines.compiling):
            yield lines.advance
        return

    from rich.console import Console
    from rich.markup import escape
    from rich.progress import Progress as Bars

    with Bars(console=Console(stderr=True), transient=True, redirect_stdout=False) as bars:
        tasks: dict[str, Any] = {}
        begun: dict[str, int] = {}
        compiled: set[str] = set()

        def advance(stage: str, done: int, total: int) -> None:
            if (step := step_of(stage)) not in tasks:
                tasks[step] = bars.add_task(escape(step))
            if stage not in begun:
                if done and not any(begun.values()):
                    bars.console.print(RESUMING)
                begun[stage] = done
                bars.reset(tasks[step])
            bars.update(tasks[step], completed=done, total=total)

        def show_compiling(module: str | None) -> None:
            if module is not None:
                compiled.add(module)
                bars.update(compiler, description=f"Compiling, step {len(compiled)} (once only)")
            bars.update(compiler, visible=module is not None, refresh=True)

        compiler = bars.add_task("", total=None, visible=False)
        with compiling.watched(show_compiling):
            yield advance
