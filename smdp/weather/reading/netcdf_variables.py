"""What a NetCDF variable is, and where its points lie, by its attributes and coordinates."""

from __future__ import annotations

import re
from collections.abc import Hashable
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from smdp.weather.reading import quantities
from smdp.weather.reading.names import Column, flagged_name, key, recognise, variable_of
from smdp.weather.reading.netcdf_attributes import decoded

if TYPE_CHECKING:
    from xarray import DataArray, Dataset

_PRESSURE_LEVEL = re.compile(r"isobaric.*|pressure(?:level)?\d*|plev\d*")
_AXES = {
    **dict.fromkeys(("quantile", "quantiles", "percentile", "percentiles"), quantities.PERCENTILE),
    **dict.fromkeys(("partition", "partitions", "npart"), quantities.PARTITION),
    "threshold": quantities.PROBABILITY,
}
_MEDIANS = {"quantile": 0.5, "percentile": 50}
_POSITION_UNITS = {"latitude": r"degrees?_?n(?:orth)?", "longitude": r"degrees?_?e(?:ast)?"}
_POLE = ("grid_north_pole_latitude", "grid_north_pole_longitude")


def _scalars(array: DataArray) -> dict[str, float]:
    """The coordinates that have one number for the whole variable, by the key of their name."""
    single = {name: each for name, each in array.coords.items() if not each.ndim and each.dtype.kind in "iuf"}
    return {key(str(name)): float(decoded(each)) for name, each in single.items()}


def _statistic(array: DataArray) -> str:
    """What the attributes of CF or cfgrib, or an axis, show a variable to be. Empty if the thing itself."""
    attrs, scalars = array.attrs, _scalars(array)
    methods = re.findall(r": *(\w+)", re.sub(r"\([^()]*\)", "", str(attrs.get("cell_methods", ""))[:1000]))
    axes = [key(str(name)) for name in array.dims]
    axes += [name for name, median in _MEDIANS.items() if scalars.get(name, median) != median]
    found = (
        *(quantities.CELL_METHODS.get(method.lower()) for method in methods),
        quantities.STEP_TYPES.get(str(attrs.get("GRIB_stepType"))),
        quantities.MARS_TYPES.get(str(attrs.get("GRIB_dataType"))),
        *map(_AXES.get, axes),
    )
    return next(filter(None, found), "")


def _with_level(column: Column, array: DataArray) -> Column:
    """A wind whose name gives no height may have it as a coordinate, or lie on a pressure level."""
    kind, scalars = array.attrs.get("GRIB_typeOfLevel"), _scalars(array)
    # A height of 2 m is that of the temperature, which xarray attaches to every variable.
    heights = [value for name, value in scalars.items() if name.startswith("height") and value > 2]
    if kind is None:
        levels = [*(key(str(name)) for name in array.dims), *(() if heights else scalars)]
        is_aloft = any(map(_PRESSURE_LEVEL.fullmatch, levels))
    else:
        is_aloft = str(kind) not in (*quantities.SURFACE_LEVELS, *quantities.LEVELS_ABOVE)
    if is_aloft:
        return column.being(quantities.ALOFT)
    is_at_height = len(heights) == 1 and str(kind) not in quantities.SURFACE_LEVELS
    return replace(column, height=heights[0]) if is_at_height else column


def variable_column(name: Hashable, array: DataArray) -> Column:
    """A variable as a column of a table."""
    attrs = array.attrs
    aliases = tuple(str(attrs[each]) for each in ("standard_name", "long_name") if each in attrs)
    column = recognise(str(name), str(attrs.get("units", "")), aliases)
    plain = replace(column, role=None)
    # Of the flags, only those of whole rows keep their role.
    if flagged_name(plain) or ("flag_meanings" in attrs and column.role != "flag"):
        return plain
    column = column.being(_statistic(array)) if column.role else column
    return _with_level(column, array) if variable_of(column.role) == "wind" and not column.height else column


def _is_rotated(array: DataArray) -> bool:
    return str(array.attrs.get("standard_name")).startswith("grid_l") or array.name in ("rlat", "rlon")


def _pole(data: Dataset) -> list[float] | None:
    """The latitude and longitude of a rotated grid's north pole."""
    mappings = (each.attrs for each in data.variables.values() if each.attrs.keys() >= set(_POLE))
    return next(([float(np.ravel(attrs[name])[0]) for name in _POLE] for attrs in mappings), None)


def coordinates(data: Dataset, variable: DataArray, axis: Hashable) -> tuple[DataArray, DataArray] | None:
    """The latitudes and longitudes: those on this variable's own grid first, and rotated ones last."""

    def candidates(role: str, rotated: bool) -> list[DataArray]:
        found = []
        for name in data.variables:
            array = data[name]
            if _is_rotated(array):
                fits = rotated and role[:3] in f"{name} {array.attrs.get('standard_name')}"
            else:
                has_unit = re.fullmatch(_POSITION_UNITS[role], str(array.attrs.get("units")), re.IGNORECASE)
                is_named = variable_column(name, array).role == role
                fits = not rotated and (is_named or bool(has_unit and role[:3] in str(name).lower()))
            found += [array] if fits else []
        return sorted(found, key=lambda each: not set(each.dims) <= set(variable.dims))

    for rotated in (False, True) if _pole(data) else (False,):
        if (north := candidates("latitude", rotated)) and (east := candidates("longitude", rotated)):
            first = {axis: 0}
            return north[0].isel(first, missing_dims="ignore"), east[0].isel(first, missing_dims="ignore")
    return None


def on_the_globe(data: Dataset, north: DataArray, east: DataArray) -> tuple[DataArray, DataArray]:
    """The true latitude and longitude of every point, from what ``coordinates`` found."""
    import xarray

    pole = _pole(data) if _is_rotated(north) else None
    north, east = xarray.broadcast(decoded(north), decoded(east))
    if pole is None:
        return north, east
    up, along, tilt = np.radians(north.to_numpy()), np.radians(east.to_numpy()), np.radians(pole[0])
    # Turn the unit vector of each point about the axis that is at right angles to both poles.
    x, y, z = np.cos(up) * np.cos(along), np.cos(up) * np.sin(along), np.sin(up)
    x, z = x * np.sin(tilt) - z * np.cos(tilt), x * np.cos(tilt) + z * np.sin(tilt)
    longitudes = (np.degrees(np.arctan2(y, x)) + pole[1]) % 360 - 180
    return north.copy(data=np.degrees(np.arcsin(z.clip(-1, 1)))), east.copy(data=longitudes)
