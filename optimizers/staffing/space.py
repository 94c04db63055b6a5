"""The rosters that a schedule method may choose from."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cache, cached_property

import numpy as np

from simed.errors import InputError
from simed.model.arrays import Flags, Floats, Ints
from simed.model.clock import WEEK_HOURS, format_time
from simed.model.roster import Roster, Shift, cycle_hours, whole_hours

Choice = tuple[int, ...]
"""An option for each slot, in rising order. Options number the shifts by start, then length;
the last option, `Space.off`, leaves a slot unused."""


def kind_of(shift: Shift) -> Shift:
    return replace(shift, start_hour=0.0)


@dataclass(frozen=True, kw_only=True)
class Space:
    slots: int
    kinds: tuple[Shift, ...]
    """The shifts whose starts are to be chosen, each as if it began at midnight; shortest first."""
    total_hours: float
    mix: tuple[int, ...] | None = None
    """If set, exactly how many shifts are of each kind."""
    starts: tuple[int, ...] = tuple(range(24))
    min_on_duty: int = 1
    closed: tuple[int, ...] = ()
    """The hours of the day in which nobody ever arrives. They need nobody on duty."""
    restricted: frozenset[str] = frozenset()
    """The provider types that do not see every class, and so do not count towards `min_on_duty`."""

    @property
    def off(self) -> int:
        return 24 * len(self.lengths)

    def option(self, start: int, kind: int) -> int:
        """The shift that starts at this hour and has the `kind`-th length."""
        return start * len(self.lengths) + kind

    def parts(self, option: int) -> tuple[int, int]:
        return divmod(option, len(self.lengths))

    @cached_property
    def lengths(self) -> tuple[float, ...]:
        return tuple(kind.hours for kind in self.kinds)

    @cached_property
    def options(self) -> list[int]:
        """Those that may be used."""
        shifts = [self.option(s, kind) for s in self.starts for kind in range(len(self.lengths))]
        return shifts if self.mix else [*shifts, self.off]

    @cached_property
    def usable(self) -> Flags:
        """`[slot, option]`"""
        return np.tile(np.isin(np.arange(self.off + 1), self.options), (self.slots, 1))

    @cached_property
    def hours(self) -> Floats:
        """By option."""
        return np.append(np.tile(self.lengths, 24), 0.0)

    @cached_property
    def covers(self) -> Ints:
        """`[option, open hour]`: 1 where the shift is on duty for the whole hour."""
        covers = np.zeros((self.off + 1, WEEK_HOURS), np.int64)
        for option in range(self.off):
            (shift,) = self.roster((option,))
            covers[option, whole_hours(shift)] = shift.provider not in self.restricted
        return np.ascontiguousarray(covers[:, self.open_hours])

    @cached_property
    def open_hours(self) -> list[int]:
        """Those of the day or week that `min_on_duty` holds for."""
        return [hour for hour in range(cycle_hours(self.kinds)) if hour % 24 not in self.closed]

    def choice(self, options: Iterable[int]) -> Choice:
        used = sorted(options)
        return (*used, *[self.off] * (self.slots - len(used)))

    def roster(self, choice: Choice) -> Roster:
        shifts = [self.parts(option) for option in choice if option != self.off]
        return tuple(replace(self.kinds[kind], start_hour=float(start)) for start, kind in shifts)

    def nearest(self, roster: Roster) -> Choice:
        """A roster of these lengths, moved to the closest allowed starts."""

        def closest(hour: float) -> int:
            return min(self.starts, key=lambda start: abs((start - hour + 12) % 24 - 12))

        return self.choice(
            self.option(closest(shift.start_hour), self.kinds.index(kind_of(shift)))
            for shift in roster
        )

    def affordable(self, choice: Choice) -> bool:
        """Whether it keeps to the number of shifts, the hours and the mix."""
        if len(choice) > self.slots:
            return False
        if self.mix is None:
            return bool(self.hours[list(choice)].sum() <= self.total_hours + 1e-9)
        kinds = [option % len(self.lengths) for option in choice if option != self.off]
        return all(kinds.count(kind) == wanted for kind, wanted in enumerate(self.mix))

    def shortfall(self, choice: Choice) -> int:
        """Physician hours missing from `min_on_duty`."""
        if not self.min_on_duty:
            return 0
        return int(np.maximum(0, self.min_on_duty - self.covers[list(choice)].sum(axis=0)).sum())

    def allows(self, choice: Choice) -> bool:
        known = set(choice) <= set(self.options)
        return known and self.affordable(choice) and not self.shortfall(choice)


@cache
def any_choice(space: Space) -> Choice:
    """Some roster that meets every constraint, or an InputError that says why there is none."""
    from scipy.optimize import LinearConstraint, milp

    _check_the_obvious(space)
    shifts = np.array([option for option in space.options if option != space.off])
    rules = [
        LinearConstraint(space.covers[shifts].T, lb=space.min_on_duty),
        LinearConstraint(space.hours[shifts], ub=space.total_hours),
        LinearConstraint(np.ones(len(shifts)), ub=space.slots),
    ]
    for kind, wanted in enumerate(space.mix or ()):
        rules.append(LinearConstraint(shifts % len(space.lengths) == kind, wanted, wanted))
    found = milp(np.zeros(len(shifts)), constraints=rules, integrality=1)
    if found.x is None:
        raise InputError(
            f"no roster of these shifts keeps {space.min_on_duty} on duty all day from the "
            "allowed starts. Allow more starts, shifts or hours, or lower min_on_duty."
        )
    return space.choice(np.repeat(shifts, np.round(found.x).astype(int)).tolist())


def _check_the_obvious(space: Space) -> None:
    needed = (24 - len(space.closed)) * space.min_on_duty
    whole = [math.floor(kind.hours) * len(kind.days) / 7 for kind in space.kinds]
    if space.mix:
        most = float(np.dot(space.mix, whole))
    else:
        most = min(space.slots * max(whole), space.total_hours)
    if most < needed:
        raise InputError(
            f"keeping {space.min_on_duty} on duty all day takes {needed} physician hours, but "
            f"these shifts cover at most {most:.4g}. Add shifts or hours, or lower min_on_duty "
            "(0 allows hours with nobody on duty)."
        )
    reached = space.covers[space.options].any(axis=0)
    if needed and not reached.all():
        hour = space.open_hours[reached.argmin()]
        raise InputError(
            f"no shift from these starts is on duty at {format_time(hour)}. "
            "Add a start before then, or set min_on_duty: 0.",
            at=("allowed_starts",),
        )
