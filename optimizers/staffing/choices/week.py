"""Rosters that may differ by weekday: a `Choice` for each day, or one for all days."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import product

from optimizers.staffing.choices import neighbours
from optimizers.staffing.choices.space import Choice, Space
from simed.toolkit import Roster, Rule, make_roster, roster_by_weekday

Days = tuple[Choice, ...]
_SMALL_STEPS = (
    neighbours.nudges,
    neighbours.swaps,
    neighbours.trades,
    neighbours.other_removals,
    neighbours.other_nudges,
)


@dataclass(frozen=True)
class Week:
    spaces: Sequence[Space | None]
    """One, or seven from Monday. None is a day with no shifts."""
    rules: Sequence[Rule] = ()
    """With seven: held over the whole week, as a day's cover depends on the night before."""

    @property
    def unchanged(self) -> Days:
        return tuple(space.unchanged if space else () for space in self.spaces)

    def roster(self, days: Days) -> Roster:
        rosters = [s.roster(own) if s else () for s, own in zip(self.spaces, days, strict=True)]
        if len(rosters) == 1:
            return make_roster(rosters[0])
        return roster_by_weekday(rosters)

    def shortfall(self, days: Days) -> int:
        """How far it is from the rules of cover; 0 if it keeps to them."""
        if len(self.spaces) == 1 and self.spaces[0]:
            return self.spaces[0].shortfall(days[0])
        roster = self.roster(days)
        return sum(int(rule.shortfall_of(roster).sum()) for rule in self.rules)

    def neighbours(self, days: Days) -> Iterator[Days]:
        """One or two of a day's shifts move or change their kind, or another is removed."""
        for (day, space), kind in product(enumerate(self.spaces), _SMALL_STEPS):
            for choice in neighbours.neighbours(space, days[day], kind).tolist() if space else ():
                yield (*days[:day], tuple(choice), *days[day + 1 :])

    def covered(self, days: Days) -> Days:
        """Moved until no move brings it nearer to the rules of cover."""
        while self.shortfall(days):
            best = min([days, *self.neighbours(days)], key=self.shortfall)
            if best == days:
                break
            days = best
        return days
