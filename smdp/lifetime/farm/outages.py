"""What the devices lose, read from the event log in two ways that must agree.

One follows the stops and deratings that the simulator wrote. The other recounts the failed elements against
k-out-of-n. A device that runs yields the product of the shares that its failed components leave it.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from smdp.lifetime.farm.log import Event, Log
from smdp.lifetime.farm.model import Farm
from smdp.numerics.arrays import FloatArray, IntArray


class Changes(NamedTuple):
    """By device and then time: the log's ``entries`` at which a cause begins or ends.

    ``stops`` is 1 or -1 for one that stops the device. ``derates`` is the same, times minus the logarithm of
    the share of output that it leaves, for one that does not. Each cause that begins also ends, at the latest
    with the life.
    """

    entries: IntArray
    stops: IntArray
    derates: FloatArray

    def losses(self) -> tuple[IntArray, FloatArray, FloatArray]:
        """After each entry: the causes that stop the device, its deratings' sum, and the share lost."""
        stops, derates = np.cumsum(self.stops), np.cumsum(self.derates).round(9)
        return stops, derates, np.where(stops > 0, 1.0, -np.expm1(-derates))


def _changes(farm: Farm, log: Log, stops: IntArray, derates: IntArray) -> Changes:
    """From a step at each entry of the log. What befalls a shared component befalls every device."""
    entries = np.flatnonzero(stops | derates)
    shared, devices = entries[log.device[entries] < 0], farm.settings.devices
    entries = entries[log.device[entries] >= 0]
    device = np.append(log.device[entries], np.repeat(np.arange(devices), len(shared)))
    entries = np.append(entries, np.tile(shared, devices))
    entries = entries[np.lexsort((entries, device))]
    return Changes(entries, stops[entries], derates[entries] * _weights(farm)[log.kind[entries]])


def _weights(farm: Farm) -> FloatArray:
    """For each kind, minus the logarithm of the output that its failure leaves; 0 if it leaves none."""
    outputs = [each.output or 1.0 for each in farm.components] + [1.0] * (
        len(farm.kinds) - len(farm.components)
    )
    return -np.log(outputs)


def lost_to_deratings(farm: Farm, log: Log) -> tuple[FloatArray, FloatArray]:
    """As the simulator wrote it: hours, and the steps at them in what the running devices lose."""
    derates = log.steps(Event.DEVICE_DERATED, Event.DERATING_ENDED)
    if not derates.any():
        return np.empty(0), np.empty(0)
    stops = log.steps(Event.DEVICE_STOPPED, Event.DEVICE_RESTARTED)
    changes = np.flatnonzero(stops | derates)
    changes = changes[np.argsort(log.device[changes], kind="stable")]
    shared, *own = np.split(changes, np.searchsorted(log.device[changes], range(farm.settings.devices)))
    hours, steps = [], []
    for entries in (np.union1d(shared, each) for each in own):
        stopped, _, lost = Changes(
            entries, stops[entries], derates[entries] * _weights(farm)[log.kind[entries]]
        ).losses()
        hours.append(log.hour[entries])
        steps.append(np.diff(lost - stopped, prepend=0))
    return np.concatenate(hours), np.concatenate(steps)


def _crossings(log: Log, steps: IntArray, tolerated: IntArray) -> IntArray:
    """1 where a kind's count on a device goes beyond what it tolerates, and -1 where it comes back."""
    entries, crossings = np.flatnonzero(steps), np.zeros(len(steps), dtype=np.int64)
    entries = entries[np.lexsort((log.kind[entries], log.device[entries]))]
    # The log closes every interval that it opens, so the count is back at zero before the next device.
    crossings[entries] = np.diff(
        (np.cumsum(steps[entries]) > tolerated[log.kind[entries]]).astype(int), prepend=0
    )
    return crossings


def _recount(farm: Farm, log: Log) -> Changes:
    tolerated, derating = np.zeros((2, len(farm.kinds)), dtype=np.int64)
    tolerated[: len(farm.components)] = [component.tolerated for component in farm.components]
    derating[: len(farm.components)] = [component.output > 0 for component in farm.components]
    failed = log.steps(Event.FAILED, Event.JOB_FINISHED, Event.JOB_LEFT_OPEN) * (log.element >= 0)
    # Work that needs a shutdown counts as more failed elements than any component tolerates.
    shut = _shut_down(farm, log) * ((tolerated + 1) * [kind.shutdown for kind in farm.kinds])[log.kind]
    derates = failed * derating[log.kind]
    return _changes(
        farm, log, _crossings(log, failed - derates + shut, tolerated), _crossings(log, derates, tolerated)
    )


def _shut_down(farm: Farm, log: Log) -> IntArray:
    """1 where work would shut its device down, and -1 where it would let it run again."""
    starts = np.flatnonzero(log.of(Event.WORK_STARTED))
    begun, first = np.unique(log.job[starts], return_index=True)
    whole_job = -(log.of(Event.JOB_FINISHED, Event.JOB_LEFT_OPEN) & np.isin(log.job, begun)).astype(np.int64)
    whole_job[starts[first]] = 1
    stays_stopped = np.array([kind.keeps_device_stopped for kind in farm.kinds])[log.kind]
    return np.where(stays_stopped, whole_job, log.steps(Event.WORK_STARTED, Event.WORK_ENDED))


def blame(farm: Farm, log: Log, power_mw: FloatArray) -> list[FloatArray]:
    """Hours stopped and energy lost, for each kind, by the recount.

    Causes that stop a device at once share equally. Deratings share by the logarithms of what they leave.
    """
    changes = _recount(farm, log)
    hours, kinds = log.hour[changes.entries], log.kind[changes.entries]
    stops, derates, lost = (np.append(0, each[:-1])[: len(hours)] for each in changes.losses())
    energy = np.interp(hours, np.arange(farm.hours + 1), np.concatenate([[0], np.cumsum(power_mw)]))

    def shared_out(meter: FloatArray, share: FloatArray, steps: FloatArray | IntArray) -> FloatArray:
        return (
            np.bincount(kinds, -steps * np.cumsum(np.diff(meter, prepend=0) * share), len(farm.kinds)) * 1.0
        )

    each_stop = (stops > 0) / np.maximum(stops, 1)
    each_derating = (stops == 0) * lost / np.where(derates > 0, derates, 1)
    by_deratings = shared_out(energy, each_derating, changes.derates)
    return [
        shared_out(hours, each_stop, changes.stops),
        shared_out(energy, each_stop, changes.stops) + by_deratings,
    ]
