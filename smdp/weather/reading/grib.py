"""Weather in GRIB, through ecCodes: the value of each field at the grid point nearest to the site.

Forecasts come as a file for each step or variable, so files are read together as one table.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from smdp.inputs.errors import InputError, install_extra
from smdp.inputs.text import opening
from smdp.numerics.arrays import BoolArray, FloatArray
from smdp.weather.reading import places
from smdp.weather.reading.choice import unrecognised, wanted
from smdp.weather.reading.names import Column, recognise, variable_of
from smdp.weather.reading.source import Log, Source, listed, shown
from smdp.weather.reading.values import DECIMALS
from smdp.weather.settings_site import RecordFile

_ABOVE = ("heightAboveGround", "heightAboveSea")
_SURFACE = ("surface", "meanSea")
# The codes of the WMO for the components of the current, for which ecCodes has no name at most levels.
_CURRENTS = {(10, 1, 2): "uogrd", (10, 1, 3): "vogrd"}
_AGAIN = "Fetch it again."


def is_grib(head: bytes) -> bool:
    """A field may follow the heading of a WMO bulletin. Its eighth byte is the edition."""
    start = head.find(b"GRIB")
    return start >= 0 and head[start + 7 : start + 8] in (b"\x01", b"\x02")


class _Message:
    """One field of a file."""

    def __init__(self, library: Any, handle: int) -> None:
        self.library, self.handle = library, handle

    def get(self, key: str, kind: type = str) -> Any:
        """None if the field has no such key."""
        defined = self.library.codes_is_defined(self.handle, key)
        return self.library.codes_get(self.handle, key, kind) if defined else None

    def array(self, key: str) -> FloatArray:
        return self.library.codes_get_double_array(self.handle, key)

    def time(self, kind: str) -> str:
        """The ``data`` time is that of the run; ecCodes adds the step, in any unit, for ``validity``."""
        day, clock = (self.get(f"{kind}{part}", int) or 0 for part in ("Date", "Time"))
        return f"{day // 10_000:04}-{day // 100 % 100:02}-{day % 100:02}T{clock // 100:02}:{clock % 100:02}"

    def values(self) -> FloatArray:
        """NaN where there is none."""
        values = self.array("values")
        return np.where(values == self.get("missingValue", float), np.nan, values)


def _messages(library: Any, path: Path) -> Iterator[_Message]:
    with opening(path), path.open("rb") as file:
        # NOAA may put both components of the wind in one message.
        library.codes_grib_multi_support_on()
        try:
            while (handle := library.codes_grib_new_from_file(file)) is not None:
                try:
                    yield _Message(library, handle)
                finally:
                    library.codes_release(handle)
        finally:
            library.codes_grib_multi_support_reset_file(file)
            library.codes_grib_multi_support_off()


def _column(message: _Message) -> Column:
    """Without a role unless the field is the weather itself, at one moment and near the surface."""
    kind, level = message.get("typeOfLevel"), message.get("level", float) or 0.0
    name, unit = str(message.get("shortName")), message.get("units") or ""
    if name == "unknown":
        codes = tuple(
            message.get(each, int) for each in ("discipline", "parameterCategory", "parameterNumber")
        )
        name, unit = (_CURRENTS[codes], "m/s") if codes in _CURRENTS else (name, unit)
    column = recognise(name, unit, (message.get("name") or "",))
    if column.unit is None:  # Such as tp, which here is total precipitation.
        column = replace(column, role=None)
    if variable_of(column.role) == "wind" and kind not in _SURFACE:
        if kind not in _ABOVE:
            return Column(f"{name} ({kind})")
        column = replace(column, name=name if column.height else f"{name}_{level:g}m", height=level)
    is_statistic = message.get("probabilityType") or message.get("percentileValue")
    # Of what is derived from an ensemble, only the means, 0 and 1, are in the variable's own terms.
    if is_statistic or (message.get("derivedForecast", int) or 0) > 1:
        return Column(f"{name} (ensemble statistic)")
    step = message.get("stepType")
    return column if step == "instant" else replace(column, name=f"{column.name}_{step}", role=None)


def _labels(message: _Message, column: Column) -> dict[str, str]:
    """What tells a field from the others of its variable and time, by the names that ``select`` takes."""
    is_mean = message.get("derivedForecast") is not None
    member = "mean" if is_mean else message.get("perturbationNumber") or ""
    has_levels = message.get("typeOfLevel") not in _SURFACE and variable_of(column.role) != "wind"
    level = f"{message.get('level', float) or 0:g}" if has_levels else ""
    return {"run": message.time("data"), "member": member, "level": level}


@dataclass
class _Grid:
    """``has_data`` marks, for each variable, the points at which its first field has a value."""

    latitudes: FloatArray
    longitudes: FloatArray
    index: int = 0
    has_data: dict[str, BoolArray] = field(default_factory=dict)

    def nearest(self, place: str, point: places.Point | None, log: Log, names: Sequence[str] = ()) -> int:
        wet = np.ones(len(self.latitudes), dtype=bool)
        for has_data in (self.has_data[name] for name in names if name in self.has_data):
            wet &= has_data | ~has_data.any()
        if len(wet) == 1 and point is None:
            return 0
        return places.nearest_point(place, self.latitudes, self.longitudes, wet, point, log)


@dataclass
class _Fields:
    """What has been read so far, from any number of files."""

    options: RecordFile
    point: places.Point | None
    log: Log = field(default_factory=Log)
    columns: dict[str, Column] = field(default_factory=dict)
    grids: dict[str, _Grid] = field(default_factory=dict)
    rows: list[dict[str, Any]] = field(default_factory=list)

    def add(self, place: str, message: _Message) -> None:
        column = _column(message)
        self.columns.setdefault(column.name, column)
        if not wanted(column, self.options):
            return
        places.require_points(place, message.get("numberOfDataPoints", int) or 0)
        if message.get("alternativeRowScanning", int):
            # ecCodes gives the points of some such grids in another order than their values.
            raise InputError(place, "the rows of this GRIB grid run to and fro", "Convert it to NetCDF.")
        if (key := message.get("md5GridSection")) not in self.grids:
            grid = self.grids[key] = _Grid(message.array("latitudes"), message.array("longitudes"))
            grid.index = grid.nearest(place, self.point, self.log)
        grid, values = self.grids[key], message.values()
        if len(values) != len(grid.latitudes):
            raise InputError(place, "a field of this GRIB file does not fit its grid", _AGAIN)
        if column.name not in grid.has_data:
            grid.has_data[column.name] = np.isfinite(values)
        reading = {"name": column.name, "time": message.time("validity"), "value": values[grid.index]}
        self.rows.append(reading | _labels(message, column))


def _selected(place: str, fields: pd.DataFrame, options: RecordFile, log: Log) -> pd.DataFrame:
    """The fields of one member and level. Those that belong to none stay."""
    for name in ("run", "member", "level"):
        labels = [label for label in fields[name].unique() if label]
        if labels and (choice := options.select.get(name)) is not None:
            choice = choice.replace(" ", "T") if name == "run" else choice
            label = labels[int(np.argmax(places.matching(place, name, labels, choice)))]
            own = fields["name"].isin(fields["name"][fields[name] == label]) | (name == "run")
            fields = fields[(fields[name] == label) | ((fields[name] == "") & ~own)]
            log.used.add(f"select.{name}")
            log.notes.append(f"Took {name} {label}.")
        # Waves and current may each have a level of their own, but not a member.
        elif (
            name != "run"
            and (fields.groupby("name")[name].nunique().max() if name == "level" else len(labels)) > 1
        ):
            raise places.several(place, name, labels)
    return fields


def _newest(fields: pd.DataFrame, log: Log) -> pd.DataFrame:
    """Where runs overlap, an older one counts only before the newer ones begin and after they end."""
    moments = fields.assign(time=pd.factorize(fields["time"], sort=True)[0])
    spans = moments.groupby(["name", "run"])["time"].agg(["min", "max"]).iloc[::-1]
    newer = spans.groupby("name").agg({"min": "cummin", "max": "cummax"}).groupby("name").shift()
    moments = moments.join(newer, on=["name", "run"])
    replaced = moments["time"].between(moments["min"], moments["max"])
    if replaced.any():
        log.notes.append(
            f"The runs {listed(sorted(fields['run'].unique()))} overlap, and each time takes the newest. "
            "The option select.run takes one alone."
        )
    return fields[~replaced]


def _read(paths: Sequence[Path], fields: _Fields) -> None:
    try:
        import eccodes
    except (ImportError, RuntimeError):  # The second, if the package is there without its binary library.
        raise InputError(paths[0], "GRIB needs ecCodes", install_extra("grib")) from None
    for path in paths:
        try:
            for message in _messages(eccodes, path):
                fields.add(str(path), message)
        except eccodes.PrematureEndOfFileError:
            raise InputError(path, "this GRIB file is cut off", _AGAIN) from None
        except (eccodes.CodesInternalError, UnicodeError) as error:
            raise InputError(path, f"this GRIB file cannot be read ({shown(error)})", _AGAIN) from None


def grib_source(paths: Sequence[Path], options: RecordFile, point: places.Point | None) -> Source:
    more = f" and {len(paths) - 1} more" if len(paths) > 1 else ""
    place, read = f"{paths[0]}{more}", _Fields(options, point)
    _read(paths, read)
    if not read.rows:
        raise unrecognised(place, list(read.columns.values()))
    log = read.log
    fields = _newest(_selected(place, pd.DataFrame(read.rows), options, log), log)
    fields = fields.drop_duplicates(["name", "time", "value"])
    if (twice := fields.duplicated(["name", "time"])).any():
        name, time = fields[twice].iloc[0][["name", "time"]]
        cause = f"two fields of {shown(name)} from one run disagree at {time}"
        raise InputError(place, cause, "Give the files of one model and one grid.")
    table = fields.pivot(index="time", columns="name", values="value").round(DECIMALS)
    for grid in read.grids.values():
        grid.nearest(place, point, Log(), table.columns[table.isna().all()])  # Refuses a point on land.
    log.notes[:] = dict.fromkeys(log.notes)
    if others := [name for name in read.columns if name not in table.columns]:
        log.notes.append(f"Not used: {listed(others)}.")
    columns = (Column("time", "time", unit_text="UTC"), *(read.columns[name] for name in table.columns))
    frame = pd.DataFrame(dict(enumerate([table.index.to_numpy(object), *table.to_numpy().T])))
    frame.index += 1
    name = f"{paths[0].name}{more}"
    return Source(place, name, columns, lambda texts, numbers: frame, log, "time step", forecast=True)
