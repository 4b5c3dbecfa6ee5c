"""A report as plain data, and that data as one self-contained HTML page."""

from __future__ import annotations

import base64
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from importlib.resources import files

import pandas as pd

from smdp import __version__
from smdp.report.figures import Figure, figure_bytes
from smdp.report.text import is_numeric, text_rows


@dataclass(frozen=True)
class Table:
    """``formats`` gives some columns a format such as ``.1%``. A ``folded`` table opens on a click."""

    frame: pd.DataFrame
    caption: str
    formats: Mapping[str, str] = field(default_factory=dict)
    folded: bool = False


@dataclass(frozen=True)
class Plot:
    """``name`` is the stem of its file under ``figures/``."""

    name: str
    figure: Figure
    caption: str

    @cached_property
    def svg(self) -> bytes:
        return figure_bytes(self.figure, "svg")


@dataclass(frozen=True)
class Caution:
    """A paragraph that the reader must not miss."""

    text: str


Block = str | Table | Plot | Caution


@dataclass(frozen=True)
class Section:
    title: str
    blocks: Sequence[Block]


@dataclass(frozen=True)
class Page:
    """``answer`` opens the page in plain words; ``facts`` are a few (label, figure) pairs under it."""

    answer: Sequence[Block]
    facts: Sequence[tuple[str, str]]
    sections: Sequence[Section]

    @property
    def plots(self) -> list[Plot]:
        blocks = [*self.answer, *(block for section in self.sections for block in section.blocks)]
        return [block for block in blocks if isinstance(block, Plot)]


def render(page: Page, title: str, notes: Sequence[str], inputs: pd.DataFrame) -> str:
    import jinja2

    environment = jinja2.Environment(autoescape=True, trim_blocks=True, lstrip_blocks=True)
    template = (files("smdp.report") / "templates" / "page.html").read_text(encoding="utf-8")
    return environment.from_string(template).render(
        page=page,
        title=title,
        notes=notes,
        warnings=[Caution(note) for note in dict.fromkeys(notes) if note.startswith("Warning:")],
        inputs=Table(inputs, "Every input. Assumed and default values are not measurements of your site."),
        version=__version__,
        kind=lambda block: type(block).__name__,
        text_rows=text_rows,
        is_numeric=is_numeric,
        encoded=lambda data: base64.b64encode(data).decode(),
    )
