"""New patients by hour of the shift: those taken, and those that could have been.

What physicians take is bounded by who comes. But while anyone waits, every physician is known to
be busy, so the patients taken in that time, over its length, estimate capacity.
"""

import math
from typing import NamedTuple

import numpy as np
import pandas as pd

from simed.fitting.shifts import Worked
from simed.model.arrays import Floats
from simed.statistics import interval, ratio_half_width

_HOUR = 3600
_ENOUGH_BUSY_HOURS = 5


class ShiftHours(NamedTuple):
    """For the shifts of one length. Arrays are `[shift, hour of the shift]`."""

    hours: float
    shifts: pd.DataFrame
    taken: Floats
    lasts: Floats
    """By hour of the shift: 1, or less for a last part of an hour."""
    from_queue: Floats
    """Patients taken who had waited, but for each shift's first."""
    busy: Floats
    """Hours with someone waiting, after the shift's first patient."""
    slow_start: Floats
    """By shift: hours with someone waiting before its first patient, within its first hour."""
    waiting: Floats
    """At the start of the hour."""


class Queue:
    """The patients who were waiting and were later seen."""

    def __init__(self, visits: pd.DataFrame) -> None:
        seen = visits.dropna(subset="seen")
        times = np.concatenate([seen.arrival, np.maximum(seen.arrival, seen.seen)])
        order = np.argsort(times, kind="stable")
        self._times = times[order]
        self._waiting = np.cumsum(np.repeat([1, -1], len(seen))[order])
        self._busy = (
            np.append(0, np.cumsum(np.diff(self._times) * (self._waiting[:-1] > 0))) / _HOUR
        )

    def busy_until(self, times: Floats) -> Floats:
        return np.interp(times, self._times, self._busy)

    def waiting_before(self, times: Floats) -> Floats:
        return np.append(0, self._waiting)[np.searchsorted(self._times, times)]


def by_shift_hour(worked: Worked, hours: float, queue: Queue) -> ShiftHours:
    shifts = worked.shifts[worked.shifts.hours == hours]
    patients = worked.patients[worked.patients["shift"].isin(shifts.index)]
    row, size = shifts.index.get_indexer(patients["shift"]), math.ceil(hours)
    start = shifts.start.to_numpy()
    hour = np.clip((patients.seen.to_numpy() - start[row]) // _HOUR, 0, size - 1).astype(int)
    is_first = np.diff(row, prepend=-1) != 0
    taken, from_queue = (
        np.bincount(row * size + hour, weights, len(shifts) * size).reshape(-1, size).astype(float)
        for weights in (None, ~is_first & (patients.wait.to_numpy() > 0))
    )
    edges = start[:, None] + _HOUR * np.minimum(np.arange(size + 1), hours)
    first = edges[:, 1].copy()
    first[row[is_first]] = np.clip(patients.seen.to_numpy()[is_first], *edges[row[is_first], :2].T)
    late = is_first & (hour > 0) & (patients.wait.to_numpy() > 0)
    np.add.at(from_queue, (row[late], hour[late]), 1)
    clock = queue.busy_until(np.column_stack([start, first, edges[:, 1:]]))
    busy, waiting = np.diff(clock, axis=1), queue.waiting_before(edges[:, :-1])
    lasts = np.diff(edges[0]) / _HOUR
    return ShiftHours(hours, shifts, taken, lasts, from_queue, busy[:, 1:], busy[:, 0], waiting)


def curve(found: ShiftHours) -> pd.DataFrame:
    """`hours shift_hour shifts`, then `taken` and `capacity` with `_low` and `_high`."""
    rows = []
    for hour, lasts in enumerate(found.lasts):
        taken = capacity = tuple(interval(found.taken[:, hour] / lasts))
        n, w = found.busy[:, hour], found.from_queue[:, hour]
        if n.sum() >= _ENOUGH_BUSY_HOURS:
            half = ratio_half_width(len(n), n.sum(), w.sum(), n @ n, n @ w, w @ w)
            rate = (
                w.sum() / n.sum() + half * np.array([0, -1, 1])
                if len(n) > 1
                else np.full(3, w.sum() / n.sum())
            )
            if hour == 0:  # the patient taken at the start, and the rest of the hour
                rate = (found.slow_start < 0.9).mean() + rate * (1 - found.slow_start.mean())
            capacity = tuple(rate)
        rows.append((found.hours, hour + 1, len(n), *taken, *capacity))
    names = [f"{name}{end}" for name in ("taken", "capacity") for end in ("", "_low", "_high")]
    table = pd.DataFrame(rows, columns=["hours", "shift_hour", "shifts", *names])
    table[names] = table[names].clip(lower=0)
    return table
