"""Tide tables that list only slack water and the greatest flood and ebb.

Between a slack and a maximum the current is a quarter of a sine wave. Between two maxima of one flood or ebb
it is half a cosine. Any other pair of neighbours has lost an event, and the hours between them are missing.
At the share x of the time from an event with the speed a to the next with b, these two curves are

    a cos(pi x / 2) + b sin(pi x / 2)      and      a + (b - a) (1 - cos(pi x)) / 2.
"""

from __future__ import annotations

import re
from collections.abc import Iterable

import numpy as np
import pandas as pd

from smdp.inputs.errors import InputError, counted
from smdp.numerics.arrays import BoolArray, FloatArray, IntArray
from smdp.weather.reading.dates import HOUR
from smdp.weather.reading.source import Source

_SIGNS = (
    (re.compile(r"slack|turn|etale|étale|^(?:s|sw|sb[ef]|slk)$|min\w* before"), 0.0),
    (re.compile(r"flood|flot|^(?:f|mfc?|fld)$"), 1.0),
    (re.compile(r"ebb|jusant|^(?:e|mec?)$"), -1.0),
)
# As a share of the greatest current: what a table gives for slack water is seldom exactly 0.
_SLACK = 0.03
# As a multiple of the usual time between events. Losing two events in a row makes it three.
_LONGEST_INTERVAL = 2.4


def _sign(label: object) -> float:
    text = str(label)[:60].strip().casefold()
    return next((sign for words, sign in _SIGNS if words.search(text)), np.nan)


def names_events(cells: Iterable[object]) -> bool:
    """Whether the first cells of a column say slack, flood and ebb."""
    signs = [_sign(cell) for cell in cells]
    # S, SW and E are points of the compass as well, but nothing there spells a flood.
    return signs.count(0) >= len(signs) / 5 and 1 in signs


def events(source: Source, frame: pd.DataFrame, seconds: FloatArray, values: FloatArray) -> FloatArray | None:
    """The signed current at each event, exactly 0 at slack; or None if these are ordinary readings."""
    if len(seconds) < 2 or np.ptp(seconds) < HOUR * len(seconds) or not np.isfinite(values).any():
        return None
    if np.median(np.diff(np.sort(seconds))) < 1.25 * HOUR:
        return None
    sizes = np.abs(values)
    if labelled := source.having("event"):
        codes, labels = pd.factorize(frame[labelled[0]])
        signs = np.array([*map(_sign, labels), np.nan])[codes]
        slack = signs == 0
        # Ordinary readings may be labelled as well, but then the water moves at most of those called slack.
        if not slack.any() or np.mean(sizes[slack] > 3 * _SLACK * np.nanmax(sizes)) > 0.5:
            return None
        return np.where(slack, 0.0, np.where(np.isnan(signs), values, signs * sizes))
    slack = sizes <= _SLACK * np.nanmax(sizes)
    in_order = slack[np.argsort(seconds)]
    alternate = len(seconds) > 3 and np.mean(in_order[1:] != in_order[:-1]) > 0.7
    return np.where(slack, 0.0, values) if alternate and np.any(seconds % HOUR) else None


def _complete(seconds: IntArray, values: FloatArray) -> BoolArray:
    """Which neighbours have lost no event between them."""
    before, after, lengths = values[:-1], values[1:], np.diff(seconds)
    # Without signs, two maxima in a row may as well be a flood and an ebb that have lost their slack.
    twice = (before * after > 0) & bool(np.any(values < 0))
    usual = min(np.median(lengths), 7 * HOUR) if len(lengths) else 0
    return (((before == 0) != (after == 0)) | twice) & (lengths <= _LONGEST_INTERVAL * usual)


def describe(source: Source, seconds: IntArray, values: FloatArray) -> None:
    """Say how the table is read, and what it lacks."""
    if not len(hourly_speeds(seconds, values, "mean")[0]):
        cause = "this tide table has no hour that lies between a slack and a maximum with its speed"
        raise InputError(source.place, cause, "Give a table that lists both, or hourly predictions.")
    source.log.notes.append(
        "The current is a table of slack water and maxima. Each keeps its own minute, "
        "and the hours between follow a sine wave, which only approximates the real tide."
    )
    if (broken := ~_complete(seconds, values)).any():
        first = str(np.datetime64(int(seconds[np.argmax(broken)]), "s"))[:16].replace("T", " ")
        source.log.notes.append(
            f"Warning: the tide table lacks a slack or a maximum in {counted(broken.sum(), 'place')} "
            f"(first: after {first} UTC). The hours there are a gap."
        )


def _speeds(seconds: IntArray, values: FloatArray, times: IntArray) -> FloatArray:
    """The speed at any times; NaN outside the table and where it has lost an event."""
    index = (np.searchsorted(seconds, times, side="right") - 1).clip(0, len(seconds) - 2)
    before, after = np.abs(values[index]), np.abs(values[index + 1])
    share = (times - seconds[index]) / (seconds[index + 1] - seconds[index])
    turning = before * np.cos(np.pi / 2 * share) + after * np.sin(np.pi / 2 * share)
    running = before + (after - before) * (1 - np.cos(np.pi * share)) / 2
    known = (_complete(seconds, values)[index] & (share > 0) & (share < 1)) | (share == 0) | (share == 1)
    return np.where(known, np.where(before * after > 0, running, turning), np.nan)


def hourly_speeds(seconds: IntArray, values: FloatArray, resample: str) -> tuple[IntArray, FloatArray]:
    """The hours since 1970 that the table covers, and the speed in each."""
    if len(seconds) < 2:
        return seconds[:0], values[:0]
    reach = np.arange(int(_LONGEST_INTERVAL * 7) + 2)
    hours = np.unique(seconds[:, None] // HOUR + reach)
    within = np.arange(0, HOUR, HOUR if resample == "nearest" else 300)
    speeds = _speeds(seconds, values, HOUR * hours[:, None] + within)
    speeds = speeds.max(axis=1) if resample == "max" else speeds.mean(axis=1)
    return hours[np.isfinite(speeds)], speeds[np.isfinite(speeds)]
