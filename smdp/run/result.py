"""What every command's result offers, and the record of how it was made."""

from __future__ import annotations

import math
import platform
from collections.abc import Mapping
from importlib.metadata import version
from pathlib import Path
from typing import Any, Protocol, runtime_checkable

import numpy as np
import pandas as pd

from smdp import __version__
from smdp.study.loading import Study
from smdp.weather.series import Record

LIBRARIES = ("numpy", "scipy", "pandas", "numba", "pyvinecopulib", "utide")


class Answer(Protocol):
    """What a command prints."""

    @property
    def notes(self) -> tuple[str, ...]:
        """What was understood, assumed or wrapped round, and any warning."""

    def lines(self) -> list[str]:
        """The answer in a few plain lines."""

    def summary(self) -> dict[str, Any]:
        """The headline figures."""


class Result(Answer, Protocol):
    """An answer that can fill a results folder."""

    def tables(self) -> dict[str, pd.DataFrame]:
        """Each table by its path in the results folder, such as ``ranking.csv``."""


@runtime_checkable
class HasFiles(Protocol):
    """A result that also stores what is no table."""

    def files(self) -> dict[str, bytes]:
        """Each file by its path in the results folder."""


class Brief:
    """Gives a result its printed lines as its ``repr``, in place of every table that it holds."""

    def __repr__(self: Any) -> str:
        return "\n".join(self.lines())


def record_summary(record: Record) -> dict[str, Any]:
    """What a summary says of the record: put it under the key ``record``."""
    return {
        "source": record.source,
        "sha256": record.digest(),
        "start": str(record.start.astype("datetime64[m]")),
        "hours": record.hours,
        "generated": record.generated,
    }


def provenance(study: Study) -> dict[str, Any]:
    """All that is needed to make a result again."""
    versions = {"smdp": __version__, "python": platform.python_version()}
    return {
        "seed": study.weather.seed,
        "versions": versions | {name: version(name) for name in LIBRARIES},
        "study": study.model_dump(mode="json"),
        "study_as_given": study.given(),
        "assumed": sorted(study.origin.assumed),
    }


def plain(value: Any) -> Any:
    """A value as strict JSON can hold it. A number that is not finite becomes None."""
    if isinstance(value, pd.DataFrame):
        return plain(value.to_dict("records"))
    if isinstance(value, Mapping):
        return {str(key): plain(item) for key, item in value.items()}
    if isinstance(value, np.datetime64 | pd.Timestamp | Path):
        return str(value)
    if isinstance(value, np.ndarray | np.generic | pd.Series):
        return plain(value.tolist())
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    return None if value is pd.NA or (isinstance(value, float) and not math.isfinite(value)) else value
