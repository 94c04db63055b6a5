"""Rosters that may differ by weekday: a `Choice` for each day, or one for all days."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from optimizers.staffing.moves import neighbours, nudges, swaps, trades
from optimizers.staffing.space import Choice, Space
from simed.model.roster import Roster, make_roster, on_duty, roster_by_weekday

Days = tuple[Choice, ...]


@dataclass(frozen=True)
class Week:
    spaces: Sequence[Space | None]
    """One, or seven from Monday. None is a day with no shifts."""
    min_on_duty: int

    def roster(self, days: Days) -> Roster:
        rosters = [s.roster(own) if s else () for s, own in zip(self.spaces, days, strict=True)]
        if len(rosters) == 1:
            return make_roster(rosters[0])
        return roster_by_weekday(rosters)

    def shortfall(self, days: Days) -> int:
        """Quarters of an hour a week missing from `min_on_duty`."""
        spaces = [space for space in self.spaces if space]
        restricted = {name for space in spaces for name in space.restricted}
        roster = tuple(shift for shift in self.roster(days) if shift.provider not in restricted)
        missing = np.maximum(0, self.min_on_duty - on_duty(roster)).reshape(7, 24, -1)
        return int(np.delete(missing, spaces[0].closed, axis=1).sum())

    def neighbours(self, days: Days) -> Iterator[Days]:
        """One or two of a day's shifts move, or change length."""
        for day, space in enumerate(self.spaces):
            for moves in (nudges, swaps, trades):
                for choice in neighbours(space, days[day], moves) if space else ():
                    yield (*days[:day], choice, *days[day + 1 :])

    def covered(self, days: Days) -> Days:
        """Moved until no move brings it nearer to `min_on_duty`."""
        while self.shortfall(days):
            best = min([days, *self.neighbours(days)], key=self.shortfall)
            if best == days:
                break
            days = best
        return days
