"""Keeping shifts out of the hours in which a department is closed and empty."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from optimizers.arrays import Flags
from simed import Shift
from simed.toolkit import Roster, make_roster


class EmptyHours:
    def __init__(self, minutes: Flags) -> None:
        """From a flag for each minute of the week."""
        self._so_far = np.append(0, np.cumsum(np.tile(minutes, 2)))

    def wasted(self, shift: Shift) -> list[int]:
        """The minutes that it spends in them, on each of its days."""
        starts = np.round(60 * np.array(shift.week_starts)).astype(int)
        minutes: list[int] = (
            self._so_far[starts + round(60 * shift.hours)] - self._so_far[starts]
        ).tolist()
        return minutes

    def allow_a_move(self, was: Shift, now: Shift) -> bool:
        return sum(self.wasted(now)) <= sum(self.wasted(was))

    def fitting(self, shifts: Iterable[Shift]) -> Roster:
        """New shifts, each on the days when it fits. Of a kind that never does, the nearest."""
        by_kind: dict[Shift, list[Shift]] = defaultdict(list)
        for shift in shifts:
            by_kind[replace(shift, start_hour=0)].append(shift)
        found = []
        for alike in by_kind.values():
            wasted = np.array(list(map(self.wasted, alike)))
            for shift, fits in zip(alike, wasted == wasted.min(), strict=True):
                if fits.any():
                    found.append(replace(shift, days=tuple(np.array(shift.days)[fits].tolist())))
        return make_roster(found)
