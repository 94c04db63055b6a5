"""New patients by hour of the shift: those taken, and those that could have been.

What physicians take is bounded by who comes. But while anyone waits, every physician is known to
be busy, so the patients taken in that time, over its length, estimate capacity.
"""

import math
from collections.abc import Mapping
from copy import copy
from typing import NamedTuple, Self

import numpy as np
import pandas as pd

from simed.data.fitting.shifts import Worked
from simed.model.arrays import Floats
from simed.model.providers import start_factor
from simed.model.speed_up import SpeedUp
from simed.statistics import interval, ratio_half_width

_HOUR = 3600
_ENOUGH_BUSY_HOURS = 5
_DAY, _EVENING, _NIGHT = "05:00-14:00", "14:00-21:00", "21:00-05:00"


class HoursOfShifts(NamedTuple):
    """For the shifts of one type and length. Arrays are `[shift, hour of the shift]`."""

    hours: float
    shifts: pd.DataFrame
    taken: Floats
    lasts: Floats
    """By hour of the shift: 1, or less for a last part of an hour."""
    from_queue: Floats
    """Patients taken while someone waited, but for each shift's first."""
    busy: Floats
    """Hours with someone waiting, after the shift's first patient."""
    slow_start: Floats
    """By shift: hours with someone waiting before its first patient, within its first hour."""
    waiting: Floats
    """At the start of the hour."""


class ObservedQueue:
    """The patients who could be seen from when they were `ready`, and later were."""

    def __init__(self, ready: Floats, seen: Floats) -> None:
        ready, seen = ready[np.isfinite(seen)], seen[np.isfinite(seen)]
        times = np.concatenate([[0.0, 0.0], ready, np.maximum(ready, seen)])
        order = np.argsort(times, kind="stable")
        self._times = times[order]
        self._waiting = np.cumsum(np.repeat([0, 1, -1], [2, len(seen), len(seen)])[order])
        self._busy = (
            np.append(0, np.cumsum(np.diff(self._times) * (self._waiting[:-1] > 0))) / _HOUR
        )

    def at_the_pace(self, speed_up: SpeedUp | None, by_hour: list[float] | None) -> Self:
        """A copy in which an hour with anyone waiting counts for the work that it allows."""
        hours = np.arange(self._times[2] // _HOUR, self._times[-1] // _HOUR + 1) * _HOUR
        paced, times = copy(self), np.sort(np.append(self._times, hours))
        waiting = self._waiting[np.searchsorted(self._times, times, "right") - 1]
        speeds = speed_up.by_queue.take(waiting, mode="clip") if speed_up else 1.0
        by_clock = np.take(by_hour or [1] * 24, times.astype(int) // _HOUR % 24)
        rates = (waiting > 0) * speeds * by_clock
        paced._times, paced._waiting = times, waiting
        paced._busy = np.append(0, np.cumsum(np.diff(times) * rates[:-1])) / _HOUR
        return paced

    def busy_until(self, times: Floats) -> Floats:
        return np.interp(times, self._times, self._busy)

    def waiting_before(self, times: Floats) -> Floats:
        return np.append(0, self._waiting)[np.searchsorted(self._times, times)]


def by_shift_hour(
    worked: Worked, provider: str, hours: float, queue: ObservedQueue
) -> HoursOfShifts:
    shifts = worked.shifts[(worked.shifts.hours == hours) & (worked.shifts.provider == provider)]
    patients = worked.patients[worked.patients["shift"].isin(shifts.index)]
    row, size = shifts.index.get_indexer(patients["shift"]), math.ceil(hours)
    start = shifts.start.to_numpy()
    hour = np.clip((patients.seen.to_numpy() - start[row]) // _HOUR, 0, size - 1).astype(int)
    is_first = np.diff(row, prepend=-1) != 0
    had_a_queue = queue.waiting_before(patients.seen.to_numpy()) > 0
    taken, from_queue = (
        np.bincount(row * size + hour, weights, len(shifts) * size).reshape(-1, size).astype(float)
        for weights in (None, ~is_first & had_a_queue)
    )
    edges = start[:, None] + _HOUR * np.minimum(np.arange(size + 1), hours)
    first = edges[:, 1].copy()
    first[row[is_first]] = np.clip(patients.seen.to_numpy()[is_first], *edges[row[is_first], :2].T)
    late = is_first & (hour > 0) & had_a_queue
    np.add.at(from_queue, (row[late], hour[late]), 1)
    clock = queue.busy_until(np.column_stack([start, first, edges[:, 1:]]))
    busy, waiting = np.diff(clock, axis=1), queue.waiting_before(edges[:, :-1])
    lasts = np.diff(edges[0]) / _HOUR
    return HoursOfShifts(hours, shifts, taken, lasts, from_queue, busy[:, 1:], busy[:, 0], waiting)


def factors_by_start(every: list[HoursOfShifts]) -> dict[str, float]:
    """How much faster evening and night shifts are than day shifts of the same type and length.

    Only a clear difference is kept. Finer groups than these fit mostly noise.
    """
    evening = _rate_ratio(every, _EVENING, [_DAY])
    night = _rate_ratio(every, _NIGHT, [_DAY] if evening else [_DAY, _EVENING])
    return {span: ratio for span, ratio in [(_EVENING, evening), (_NIGHT, night)] if ratio}


def _rate_ratio(every: list[HoursOfShifts], span: str, others: list[str]) -> float | None:
    """Mantel and Haenszel's, over the hours of the shift, with Greenland and Robins's variance."""
    above = below = spread = 0.0
    for found in every:
        own, rest = (_factors(found, dict.fromkeys(each, 0.0)) == 0 for each in ([span], others))
        # The first hour is left out: its first patient is taken at once, at any pace.
        (taken, busy), (rest_taken, rest_busy) = (
            (found.from_queue[rows, 1:].sum(axis=0), found.busy[rows, 1:].sum(axis=0))
            for rows in (own, rest)
        )
        both = np.maximum(busy + rest_busy, 1e-9)
        above += float((taken * rest_busy / both).sum())
        below += float((rest_taken * busy / both).sum())
        spread += float(((taken + rest_taken) * busy * rest_busy / both**2).sum())
    if not above * below:
        return None
    error, ratio = math.sqrt(spread / (above * below)), above / below
    return (
        round(ratio, 2) if abs(math.log(ratio)) > max(3 * error, 0.05) and 0.2 < ratio < 5 else None
    )


def part_of_the_day(found: HoursOfShifts) -> Floats:
    """By shift: a number for each of the spans that `factors_by_start` tells apart."""
    return _factors(found, {_DAY: 0, _EVENING: 1, _NIGHT: 2})


def _factors(found: HoursOfShifts, by_start: Mapping[str, float]) -> Floats:
    """By shift."""
    starts, rows = np.unique(found.shifts.start.to_numpy() % (24 * _HOUR), return_inverse=True)
    return np.array([start_factor(by_start, start / _HOUR) for start in starts])[rows]


def curve(found: HoursOfShifts, by_start: Mapping[str, float]) -> pd.DataFrame:
    """`hours shift_hour shifts`, then `taken` and `capacity` with `_low` and `_high`. Capacity is
    that of a shift whose start has no factor."""
    rows, factors = [], _factors(found, by_start)
    for hour, lasts in enumerate(found.lasts):
        taken = capacity = tuple(interval(found.taken[:, hour] / lasts))
        # A factor multiplies the whole first hour, whose first patient comes at no pace.
        first_hours = (factors - 1) / max(taken[0] - 1, 0.5) if hour == 0 else 0
        n = found.busy[:, hour] * np.maximum(0.05, factors + first_hours)
        w = found.from_queue[:, hour]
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
