"""``smdp rank``, ``ranges`` and ``advise`` as functions of a results folder."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

import pandas as pd

from smdp.inputs.errors import InputError
from smdp.inputs.times import Moment, parse_moment
from smdp.pipeline.folder import replacing
from smdp.pipeline.stored import StoredRun, as_written
from smdp.report.export import to_csv, to_latex, to_markdown, write_workbook

if TYPE_CHECKING:
    from smdp.pipeline.advise import Advice

TEXT_FORMATS = {"csv": to_csv, "markdown": to_markdown, "latex": to_latex}
SUFFIXES = {".csv": "csv", ".xlsx": "xlsx", ".md": "markdown", ".tex": "latex"}


def rank(folder: str | Path, *, confidence: float | None = None, topology: str | None = None) -> pd.DataFrame:
    """The recurring policies with their regret: of the TEC layer, or of one ``topology``'s repairs."""
    with as_written(Path(folder)):
        run = StoredRun.open(Path(folder), topology)
        table = run.ranking(confidence)
    table.attrs["currency"] = run.summary["currency"]
    return table


def ranges(
    folder: str | Path,
    out: str | Path | None = None,
    *,
    format: str | None = None,
    policy: str | None = None,
    depends: bool = False,
    topology: str | None = None,
) -> pd.DataFrame:
    """The decision ranges, or with ``depends`` the decision for each combination in the "depends" range.

    With ``out`` they are written as csv, xlsx, markdown or latex, by default as the file's name says.
    A workbook gets both tables.
    """
    with as_written(Path(folder)):
        run = StoredRun.open(Path(folder), topology)
        frame = run.depends(policy) if depends else run.ranges(policy)
    if out is None:
        return frame
    kind = format or SUFFIXES.get(Path(out).suffix.lower(), "")
    if kind not in SUFFIXES.values() or kind != SUFFIXES.get(Path(out).suffix.lower(), kind):
        remedy = f"End it in one of {', '.join(SUFFIXES)}, or give a --format that agrees with it."
        raise InputError(out, "the format is not clear from this name", remedy)
    with replacing(Path(out), [Path(folder) / name for name in run.summary["files"]]) as scratch:
        if kind == "xlsx":
            write_workbook(scratch, {"decision ranges": run.ranges(policy), "depends": run.depends(policy)})
        else:
            scratch.write_text(TEXT_FORMATS[kind](frame), encoding="utf-8", newline="")
    return frame


def advise(
    folder: str | Path,
    failed: str | Sequence[int],
    forecast: str | Path | Iterable[str | Path] | None = None,
    *,
    now: Moment | None = None,
) -> Advice:
    """Go or wait, given the failed TECs on each platform and a forecast.

    ``now`` is by default the clock if the forecast covers it, and else the forecast's first hour.
    """
    from smdp.pipeline.advise import give_advice

    files = [forecast] if isinstance(forecast, str | Path) else list(forecast or ())
    text = failed if isinstance(failed, str) else ",".join(map(str, failed))
    moment = None if now is None else parse_moment(now, "--now")
    return give_advice(Path(folder), text, [Path(file) for file in files], moment)
