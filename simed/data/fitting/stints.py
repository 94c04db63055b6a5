"""Stints, each being the patients of one shift, and how well a shift would explain one.

The evidence is who took each patient. With n on duty, one more would have missed a patient with a
chance of n / (n + 1). So a physician who took none of many patients was not there, while a long
pause in an empty department says little. Every cost here is minus the logarithm of a likelihood.
Times are seconds since 1970.
"""

from typing import NamedTuple

import numpy as np
import pandas as pd

from simed.data.reading.stamps import DAY
from simed.model.arrays import Flags, Floats, Ints

HOUR, HALF_HOUR = 3600, 1800
EARLY = 600  # physicians may take a patient this long before they are due
BREAK = 6 * HOUR
_SHORT_BREAK = 3 * HOUR
AWAY = 6.0  # the cost of a pause so unlikely that the physician must have been away
_TICK = 300
_IDLE = 0.2  # the cost of an hour with no patient at all, for each that a physician usually takes
_WINDING_DOWN = (0.15, 0.35, 0.5)  # of the usual pace: the last hour, the one before, and earlier
_FRESH = 2.0  # times the usual pace, for a first patient who is already waiting
_COMING_BACK, _ONE_OFF = 4.0, 6.0  # the costs of one more shift, and of its being an unusual one


class Kinds(NamedTuple):
    """Shifts by the clock."""

    start: Floats
    """Seconds since midnight."""
    hours: Floats

    def before(self, first: Floats) -> Floats:
        """`[stint, kind]`: the last start that a `first` patient can belong to."""
        return np.floor((first[:, None] + EARLY - self.start) / DAY) * DAY + self.start


class Evidence:
    """From `physician seen wait`, sorted by the first two. A patient is known by their row."""

    def __init__(self, patients: pd.DataFrame) -> None:
        self.seen = seen = patients.seen.to_numpy(float)
        is_new = np.diff(patients.physician.to_numpy(), prepend=-1) != 0
        self.pause = np.where(is_new, np.inf, np.diff(seen, prepend=0))
        heads, tails = ends(self.pause > BREAK)
        self._a_second = (len(seen) - len(heads)) / max(HOUR, (seen[tails] - seen[heads]).sum())
        # Each is on duty for a while before their first patient, and longer after their last.
        margin = 1 / max(self._a_second, 1 / HOUR)
        first, last = np.sort(seen[heads]) - margin / 2, np.sort(seen[tails]) + margin
        order = np.argsort(seen, kind="stable")
        times = seen[order]
        on_duty = np.searchsorted(first, times, "right") - np.searchsorted(last, times, "left")
        missed = np.append(0, np.cumsum(np.log1p(1 / on_duty)))
        self._waited = np.clip(np.nan_to_num(patients.wait.to_numpy(float)), 0, HALF_HOUR)
        self._origin = (times[0] // DAY - 2) * DAY

        def until(moments: Floats, side: str) -> Floats:
            passed = np.searchsorted(times, moments, "left" if side == "before" else "right")
            return missed[passed] + _IDLE * self._a_second * (moments - self._origin)

        self._by_tick = until(np.arange(self._origin, times[-1] + 2 * DAY, _TICK), "before")
        self._before, self._after = np.empty((2, len(seen)))
        self._before[order], self._after[order] = until(times, "before"), until(times, "after")
        between = self._before - np.roll(self._after, 1)
        # One who is slower, or sees only some classes, lets more go by.
        person, at_work = np.cumsum(is_new) - 1, self.pause <= BREAK
        took, passed = (np.bincount(person, each * at_work) + 10 for each in (1, between))
        self._keenness = np.minimum(1, took / passed / np.median(took / passed))[person]
        self.cost_of_pause = np.where(is_new, np.inf, between * self._keenness)

    def _until(self, moments: Floats) -> Floats:
        return self._by_tick.take(((moments - self._origin) / _TICK).astype(int), mode="clip")

    def of_nobody(self, start: Floats, hours: Floats) -> Floats:
        """The cost of a shift that took no patient."""
        return self._of_stopping(self._until(start), start + hours * HOUR)

    def of_idling(self, first: Ints, last: Ints, start: Floats, hours: Floats) -> Floats:
        """The cost of a shift's taking nobody before a `first` patient, or after a `last`."""
        waiting = np.maximum(0, self._before[first] - self._until(start))
        stopping = self._of_stopping(self._after[last], start + hours * HOUR)
        return self._keenness[first] * (waiting + stopping)

    def of_shift(self, first: Ints, last: Ints, start: Floats, hours: Floats) -> Floats:
        """The same, with that of keeping the first waiting, and of patients outside the shift."""
        early, late = start - self.seen[first], self.seen[last] - start - hours * HOUR
        outside = (early > 0) + (early > EARLY) * (2 + early / 300) + (late > 30) * (3 + late / 600)
        kept_waiting = _FRESH * self._a_second * np.clip(-early, 0, self._waited[first])
        return self.of_idling(first, last, start, hours) + kept_waiting + outside

    def _of_stopping(self, since: Floats, end: Floats) -> Floats:
        rises = enumerate(np.diff(_WINDING_DOWN, prepend=0))
        last, *earlier = (
            by * np.maximum(0, self._until(end - HOUR * n) - since) for n, by in rises
        )
        return sum(earlier, last)


def ends(begins: Flags) -> tuple[Ints, Ints]:
    """The first and last row of each stint, given whether each row `begins` one."""
    first = np.flatnonzero(begins)
    return first, np.append(first[1:], len(begins)) - 1


def _sure_cuts(evidence: Evidence) -> Flags:
    away = (evidence.pause > BREAK) & (evidence.cost_of_pause > AWAY)
    return away | (evidence.pause > DAY)


def rough_cuts(evidence: Evidence) -> Flags:
    """Which patients begin a stint, before anything is known of the roster: those after a pause
    that others filled. What still lasts over a day is cut at its least likely pauses."""
    seen = evidence.seen
    begins = _sure_cuts(evidence) | (
        (evidence.pause > _SHORT_BREAK) & (evidence.cost_of_pause > AWAY)
    )
    first, last = ends(begins)
    if not (long := seen[last] - seen[first] > DAY).any():
        return begins
    # Days in a row most likely change at the time of day when such stretches begin and end.
    whole_days = Kinds(np.arange(0.0, DAY, HOUR), np.full(24, 24.0))
    start = whole_days.before(seen[first[long]])
    hours = 24 * np.ceil((seen[last[long], None] - start) / DAY)
    costs = evidence.of_shift(first[long, None], last[long, None], start, hours).sum(axis=0)
    day = (seen - whole_days.start[costs.argmin()]) // DAY
    reasons = pd.Series(evidence.cost_of_pause + 2 * (np.diff(day, prepend=0) != 0))
    while long.any():
        stint = np.cumsum(begins) - 1
        inside = long[stint] & ~begins
        begins[reasons[inside].groupby(stint[inside]).idxmax()] = True
        first, last = ends(begins)
        long = seen[last] - seen[first] > DAY
    return begins


def cuts_for(kinds: Kinds, rough: Flags, evidence: Evidence) -> Flags:
    """Better cuts, wherever the `rough` ones do not give a lone stint within one of the `kinds`."""
    begins, seen = rough.copy(), evidence.seen
    first, last = ends(_sure_cuts(evidence))
    fits = seen[last, None] <= kinds.before(seen[first]) + (kinds.hours + 0.5) * HOUR
    in_doubt = ~fits.any(axis=1) | (np.add.reduceat(rough, first, dtype=int) > 1)
    for head, tail in zip(first[in_doubt], last[in_doubt] + 1, strict=True):
        begins[head:tail] = _cheapest_cover(kinds, seen[head:tail], rough[head:tail], evidence)
    return begins


def _cheapest_cover(kinds: Kinds, seen: Floats, rough: Flags, evidence: Evidence) -> Flags:
    """A shortest path over one physician's patients. Each step is a shift of one of the `kinds`,
    a one-off shift that lasts until the next `rough` cut, or one patient under a wrong name."""
    rows, start = np.arange(len(seen)), kinds.before(seen)
    until = ends(rough)[1][np.cumsum(rough) - 1]
    one_off = _ONE_OFF + evidence.of_nobody(seen, (seen[until] - seen) / HOUR + 1)
    usual, stray = evidence.of_nobody(start, kinds.hours), np.full(len(seen), _ONE_OFF)
    costs = _COMING_BACK + np.column_stack([usual, one_off, stray])
    within = np.searchsorted(seen, start + kinds.hours * HOUR)
    reaches = np.column_stack([within, until + 1, rows + 1])
    best = {0: (0.0, 0)}  # by the first patient not yet covered: the cost, and the one before
    for row in rows.tolist():
        if row in best:
            for reach, cost in zip(reaches[row].tolist(), costs[row].tolist(), strict=True):
                if reach > row:
                    step = (best[row][0] + cost, row)
                    best[reach] = min(step, best.get(reach, step))
    begins, row = np.zeros(len(seen), bool), len(seen)
    while row:
        row = best[row][1]
        begins[row] = True
    return begins
