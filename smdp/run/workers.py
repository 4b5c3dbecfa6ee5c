"""Pieces of work run here, on other cores or on a cluster, and kept so that a run can resume.

A piece is a function of one item that returns named arrays. How the work is cut into items never
depends on the workers, and results are taken in order, so the numbers do not depend on them either.
"""

from __future__ import annotations

import io
import time
import zipfile
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import TypeVar

import numpy as np

from smdp.inputs.errors import InputError
from smdp.maintenance.work import Arrays, add_into
from smdp.run.processes import Processes, usable_processes

Item = TypeVar("Item")
Progress = Callable[[str, int, int], None]
"""Called with a stage's name, the pieces done and the pieces in all."""

WORTH_SHARING_SECONDS = 3.0
"""A worker takes a second or two to start, which a stage shorter than this does not win back."""

SAVE_TOTAL_SECONDS = 5.0


def counting(items: Iterable[Item], total: int, stage: str, progress: Progress | None) -> Iterator[Item]:
    """The items as they come, with word of each to ``progress``: for long work that workers do not share."""
    report = progress or (lambda *_: None)
    report(stage, 0, total)
    for done, item in enumerate(items, 1):
        report(stage, done, total)
        yield item


@dataclass
class Workers:
    """``jobs`` processes (None: every core, once that pays), or the Dask cluster at ``scheduler``.

    Finished pieces are kept in ``checkpoints``, which must belong to this study alone.
    """

    jobs: int | None = 1
    scheduler: str | None = None
    progress: Progress | None = None
    checkpoints: Path | None = None
    timings: dict[str, float] = field(default_factory=dict)
    resumed: int = 0
    _stages: int = 0
    _sharing: bool = False
    _processes: Processes | None = None

    def __post_init__(self) -> None:
        if self.jobs is not None and self.jobs < 1:
            raise InputError("--jobs", f"{self.jobs} is not allowed", "Give 1 or more.")
        if self.scheduler and self.jobs not in (None, 1):
            raise InputError(
                "--jobs", "a cluster sets its own number of workers", "Drop --jobs or --scheduler."
            )
        self._sharing = bool(self.scheduler) or (
            self.jobs not in (None, 1) and usable_processes(self.jobs) > 1
        )

    @contextmanager
    def timed(self, stage: str) -> Iterator[None]:
        """Add the time spent in a block to the stage timings."""
        start = time.perf_counter()
        yield
        self.timings[stage] = self.timings.get(stage, 0.0) + time.perf_counter() - start

    @contextmanager
    def connected(self) -> Iterator[None]:
        """Send the work inside this block to the cluster, if there is one. Local workers end with it."""
        if self.scheduler is None:
            try:
                yield
            finally:
                self.dismiss()
            return
        from smdp.run.cluster import cluster_backend

        with cluster_backend(self.scheduler):
            yield

    def prepare(self, function: Callable[[], object]) -> None:
        """If local workers are wanted, have them start and fill their caches while this process is busy."""
        if self._sharing and not self.scheduler:
            self._started().prepare(function)

    def _started(self) -> Processes:
        self._processes = self._processes or Processes(usable_processes(self.jobs))
        return self._processes

    def dismiss(self) -> None:
        """End the local worker processes, and so free their memory. A later stage starts new ones."""
        if self._processes is not None:
            self._processes.close()
            self._processes = None

    def map(self, stage: str, function: Callable[[Item], Arrays], items: Sequence[Item]) -> Iterator[Arrays]:
        """``function`` of each item, in order. It must be picklable, as a ``partial`` of a function is."""
        self._stages += 1
        names = [f"{self._stages}-{number}" for number in range(len(items))]
        kept = 0
        while kept < len(items) and (result := self._load(names[kept])) is not None:
            kept += 1
            self.resumed += 1
            yield result
        for number, result in enumerate(self._run(stage, function, items, kept), kept):
            self._save(names[number], result)
            yield result

    def gather(self, stage: str, function: Callable[[Item], Arrays], items: Sequence[Item]) -> Arrays:
        """The results of ``map``, with the arrays of each name joined along their first axis."""
        results = list(self.map(stage, function, items))
        return {name: np.concatenate([result[name] for result in results]) for name in results[0]}

    def total(self, stage: str, function: Callable[[Item], Arrays], items: Sequence[Item]) -> Arrays:
        """The sum of the results, name by name, of which only the running total is ever kept."""
        self._stages += 1
        name = f"{self._stages}-total"
        total = dict(self._load(name) or {})
        done = int(total.pop("pieces done", 0))
        self.resumed += done
        saved = time.monotonic()
        for result in self._run(stage, function, items, done):
            done += 1
            add_into(total, result)
            if done == len(items) or time.monotonic() - saved > SAVE_TOTAL_SECONDS:
                self._save(name, {**total, "pieces done": done})
                saved = time.monotonic()
        return total

    def _run(
        self, stage: str, function: Callable[[Item], Arrays], items: Sequence[Item], done: int
    ) -> Iterator[Arrays]:
        report = self.progress or (lambda *_: None)
        report(stage, done, len(items))
        with self.timed(stage):
            took: list[float] = []
            while done < len(items) and not self._sharing:
                start = time.perf_counter()
                result = function(items[done])
                took.append(time.perf_counter() - start)
                done += 1
                # The first piece also pays for compilation, so it says little about the rest.
                if self.jobs is None and len(took) > 1:
                    left = min(took[-2:]) * (len(items) - done)
                    self._sharing = left > WORTH_SHARING_SECONDS and usable_processes(None) > 1
                report(stage, done, len(items))
                yield result
            for result in self._share(function, items[done:]):
                done += 1
                report(stage, done, len(items))
                yield result

    def _share(self, function: Callable[[Item], Arrays], items: Sequence[Item]) -> Iterator[Arrays]:
        if not items:
            return
        if self.scheduler:
            from joblib import Parallel, delayed

            parallel = Parallel(n_jobs=-1, return_as="generator", batch_size=1, max_nbytes=None)
            yield from parallel(delayed(function)(item) for item in items)
            return
        yield from self._started().map(function, items)

    def _load(self, name: str) -> Arrays | None:
        if self.checkpoints is None:
            return None
        try:
            with np.load(self.checkpoints / f"{name}.npz", allow_pickle=False) as stored:
                return dict(stored)
        except (OSError, ValueError, EOFError, zipfile.BadZipFile):
            return None  # Absent or cut short: the piece is simply done again.

    def _save(self, name: str, result: Arrays) -> None:
        if self.checkpoints is not None:
            scratch = self.checkpoints / "partial.npz"
            # A zip file that meets a full disk fails a second time, with a traceback, when it is collected.
            np.savez(packed := io.BytesIO(), **result)
            scratch.write_bytes(packed.getbuffer())
            scratch.replace(self.checkpoints / f"{name}.npz")
