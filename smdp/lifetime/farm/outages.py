"""What the devices lose, read from the event log in two ways that must agree.

One follows the stops and deratings that the simulator wrote. The other recounts the failed elements against
k-out-of-n. A device that runs yields the product of the shares that its failed components leave it, so a
derating's *depth* is minus the logarithm of its share, and depths add up. What befalls a shared component, on
device -1, befalls every device.
"""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from smdp.lifetime.farm.log import Event, Log
from smdp.lifetime.farm.meter import Meter, mwh_by
from smdp.lifetime.farm.model import Farm
from smdp.numerics.arrays import FloatArray, IntArray, Records
from smdp.numerics.compiled import compiled, inlined
from smdp.numerics.records import float_fields, record_type

_OUTPUT = float_fields("up_hours", "delivered_mwh")
_KIND = record_type(
    [
        *((name, "f8") for name in ("down_hours", "lost_mwh", "depth")),
        ("tolerated", "i4"),
        ("derates", "?"),
        ("shutdown", "?"),
        ("runs_between_visits", "?"),
    ]
)
_JOB = record_type([("has_failed", "?"), ("is_begun", "?")])
_FAULTS = record_type([("stopping", "i4"), ("derating", "i4")])
"""Of one kind on one device: the failed elements that count towards a stop, and towards a derating."""

_DEVICE = float_fields(
    "stops", "deratings", "depth", "read_at", "mwh", "hours_per_stop", "mwh_per_stop", "mwh_per_depth"
)
"""The causes that now stop or derate a device. The last three are the loss so far of a cause that had always
been there, up to the hour ``read_at``, when the meter showed ``mwh``."""


def output_as_written(farm: Farm, log: Log, meter: Meter) -> Records:
    """For each period, ``up_hours`` and ``delivered_mwh``, by the stops and deratings in the log."""
    periods, devices = np.zeros(len(meter.month), _OUTPUT), np.zeros(farm.settings.devices, _DEVICE)
    _follow(log.entries, meter.edges, meter.mwh, _kinds(farm), devices, periods)
    return periods


def losses_by_recount(farm: Farm, log: Log, meter: Meter) -> Records:
    """For each kind, ``down_hours`` and ``lost_mwh``, by the failures and the work in the log.

    Causes that stop a device at once share equally. Deratings share by their depths.
    """
    kinds, devices = _kinds(farm), np.zeros(farm.settings.devices, _DEVICE)
    faults, jobs = np.zeros((len(devices) + 1, len(kinds)), _FAULTS), np.zeros(len(log.entries), _JOB)
    _recount(log.entries, meter.mwh, faults, jobs, devices, kinds)
    return kinds


def _kinds(farm: Farm) -> Records:
    kinds = np.zeros(len(farm.kinds), _KIND)
    kinds["shutdown"] = [kind.shutdown for kind in farm.kinds]
    kinds["runs_between_visits"] = [kind.runs_between_visits for kind in farm.kinds]
    repairs = kinds[: len(farm.components)]
    repairs["tolerated"] = [each.tolerated for each in farm.components]
    repairs["derates"] = [each.output > 0 for each in farm.components]
    repairs["depth"] = [-math.log(each.output or 1.0) for each in farm.components]
    return kinds


@inlined
def _affected(device: int, devices: int) -> range:
    return range(0 if device < 0 else device, devices if device < 0 else device + 1)


@inlined
def _share_lost(device: Any) -> float:
    if device.stops > 0:
        return 1.0
    return -math.expm1(-device.depth) if device.deratings else 0.0


@inlined
def _derate(device: Any, step: int, depth: float) -> None:
    device.deratings += step
    device.depth = device.depth + step * depth if device.deratings else 0.0


@compiled
def _follow(
    entries: Records, edges: IntArray, mwh: FloatArray, kinds: Records, devices: Records, periods: Records
) -> None:
    """Each period is credited as if nothing changed in it, and each change then corrects the rest of it."""
    place, running, yielding = 0, len(devices), float(len(devices))
    for number in range(len(periods)):
        period, start, end = periods[number], edges[number], edges[number + 1]
        period.up_hours, period.delivered_mwh = running * (end - start), yielding * (mwh[end] - mwh[start])
        while place < len(entries) and (entries[place].hour < end or number == len(periods) - 1):
            entry = entries[place]
            place += 1
            stop = int(entry.event == Event.DEVICE_STOPPED) - (entry.event == Event.DEVICE_RESTARTED)
            derating = int(entry.event == Event.DEVICE_DERATED) - (entry.event == Event.DERATING_ENDED)
            if not (stop or derating):
                continue
            for index in _affected(entry.device, len(devices)):
                device = devices[index]
                before = _share_lost(device)
                device.stops += stop
                _derate(device, derating, kinds[entry.kind].depth)
                gained = before - _share_lost(device)
                running -= stop
                yielding += gained
                period.up_hours -= stop * (end - entry.hour)
                period.delivered_mwh += gained * (mwh[end] - mwh_by(mwh, entry.hour))


@compiled
def _recount(
    entries: Records, mwh: FloatArray, faults: Records, jobs: Records, devices: Records, kinds: Records
) -> None:
    """A cause is charged with its device's loss for each cause, from the entry that begins it to its last.

    ``faults`` are by device and kind. Work on an element that has not failed always shuts its device down.
    """
    for entry in entries:
        event, kind, job = entry.event, kinds[entry.kind], jobs[entry.job]
        failed = shut = 0
        if event == Event.FAILED:
            failed, job.has_failed = 1, True
        elif event == Event.WORK_STARTED:
            shut = 1 if kind.runs_between_visits or not job.is_begun else 0
            job.is_begun = True
        elif event == Event.WORK_ENDED:
            shut = -1 if kind.runs_between_visits else 0
        elif event == Event.JOB_FINISHED or event == Event.JOB_LEFT_OPEN:
            failed = -1 if job.has_failed else 0
            shut = -1 if job.is_begun and not kind.runs_between_visits else 0
        else:
            continue

        count = faults[entry.device, entry.kind]
        stopped, derated = count.stopping > kind.tolerated, count.derating > kind.tolerated
        if kind.derates:
            count.derating += failed
        else:
            count.stopping += failed
        if kind.shutdown or (entry.element >= 0 and not job.has_failed):
            # Such work counts as more failed elements than the component tolerates.
            count.stopping += shut * (kind.tolerated + 1)
        stop = int(count.stopping > kind.tolerated) - stopped
        derating = int(count.derating > kind.tolerated) - derated
        if not (stop or derating):
            continue

        for index in _affected(entry.device, len(devices)):
            device = devices[index]
            _share_out(device, entry.hour, mwh_by(mwh, entry.hour))
            kind.down_hours -= stop * device.hours_per_stop
            kind.lost_mwh -= stop * device.mwh_per_stop + derating * kind.depth * device.mwh_per_depth
            device.stops += stop
            _derate(device, derating, kind.depth)


@inlined
def _share_out(device: Any, hour: float, mwh: float) -> None:
    """Divide what a device has lost since it was last read among the causes that it has had since."""
    if device.stops > 0:
        device.hours_per_stop += (hour - device.read_at) / device.stops
        device.mwh_per_stop += (mwh - device.mwh) / device.stops
    elif device.depth > 0:
        device.mwh_per_depth += (mwh - device.mwh) * _share_lost(device) / device.depth
    device.read_at, device.mwh = hour, mwh
