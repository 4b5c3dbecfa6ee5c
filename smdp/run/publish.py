"""A result's tables, workbook, figures and page, written into its results folder."""

from __future__ import annotations

from codecs import BOM_UTF8
from collections.abc import Callable, Iterable, Mapping, Sequence
from hashlib import sha256
from pathlib import Path
from typing import Any

import pandas as pd
from pandas.api.types import infer_dtype

from smdp.inputs.errors import printable
from smdp.inputs.text import opening
from smdp.report.export import to_csv, write_workbook
from smdp.report.figures import figure_bytes, plot_style
from smdp.report.page import Page, render
from smdp.run.folder import Folder, result_files
from smdp.run.result import HasFiles, Result


def write_tables(folder: Folder, result: Result) -> dict[str, pd.DataFrame]:
    """Write all that other commands and programs read, and give the tables."""
    tables = result.tables()
    for name, frame in tables.items():
        folder.path(name).write_text(to_csv(frame), encoding="utf-8", errors="replace", newline="")
    for name, data in (result.files() if isinstance(result, HasFiles) else {}).items():
        folder.path(name).write_bytes(data)
    return tables


def checksums(folder: Folder, tables: Iterable[str]) -> dict[str, str]:
    """Of the tables that have been written, by which a later command knows that one was cut or edited."""
    return {name: _checksum(folder.path(name).read_bytes()) for name in tables}


def changed_tables(root: Path, summary: Mapping[str, Any]) -> tuple[str, ...]:
    """A warning for each table that fails its checksum. Folders of release 1.1.0 and before have none."""
    known, warnings = summary.get("checksums"), []
    for name in result_files(root):
        if isinstance(known, dict) and known.get(name) is not None and (path := root / name).is_file():
            with opening(path):
                data = path.read_bytes()
            if known[name] != _checksum(data):
                warnings.append(
                    f"Warning: {path} is no longer as smdp wrote it, and is used as it now stands. Unless "
                    "you edited it on purpose, restore it or run its command again."
                )
    return tuple(warnings)


def _checksum(data: bytes) -> str:
    """The same whatever the line ends, which copying between systems may change."""
    return sha256(data.removeprefix(BOM_UTF8).replace(b"\r\n", b"\n").rstrip()).hexdigest()[:16]


def text_columns(tables: Mapping[str, pd.DataFrame]) -> dict[str, dict[str, str | None]]:
    """By table, the columns of text and what an empty cell of each stands for. CSV files say neither."""
    found = {
        name: {
            str(label): None if cells.hasnans else ""
            for label, cells in frame.items()
            if infer_dtype(cells) in ("string", "categorical")
        }
        for name, frame in tables.items()
    }
    return {name: columns for name, columns in found.items() if columns}


def write_report(
    folder: Folder,
    title: str,
    inputs: pd.DataFrame,
    tables: Mapping[str, pd.DataFrame],
    notes: Sequence[str],
    draw: Callable[[], Page],
    figures: str | None,
) -> None:
    """Write what is for people to look at. ``inputs`` lists the settings that the command read."""
    # The other policies can run to a million rows, which no one reads in a spreadsheet.
    sheets = {
        n: frame for n, frame in tables.items() if "policies/" not in n or n.endswith("recommended.csv")
    }
    write_workbook(folder.path("results.xlsx"), {**sheets, "inputs": inputs})
    with plot_style():
        page = draw()
        for plot in page.plots:
            folder.path(f"figures/{plot.name}.svg").write_bytes(plot.svg)
            if figures is not None:
                folder.path(f"figures/{plot.name}.{figures}").write_bytes(figure_bytes(plot.figure, figures))
        html = render(page, title, notes, inputs)
    folder.path("report.html").write_text(printable(html), encoding="utf-8")
