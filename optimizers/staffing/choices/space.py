"""The rosters that a schedule method may choose from.

A roster is built by filling *slots*. Each takes one *option*: a starting hour and a kind of shift,
or `Space.off` to stay unused. Slots that could swap their shifts form a *group*, and hold their
options in rising order.
"""

from collections import Counter
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from itertools import product
from typing import NamedTuple

import numpy as np
from scipy import sparse

from optimizers.arrays import Flags, Floats, Ints
from optimizers.staffing.choices.demands import Demands, demands_of
from simed import Shift
from simed.toolkit import Roster, Rule, hours_per_day, joined, make_roster

Choice = tuple[int, ...]
"""An option for each slot."""
Choices = Ints
"""`[roster, slot]`"""
_COST_STEPS = 7 * 6000  # in one unit of money: whole for any cents, minutes and weekdays


def kind_of(shift: Shift) -> Shift:
    """All but the hour in which it starts, so 07:30 gives 00:30."""
    return replace(shift, start_hour=round(60 * shift.start_hour) % 60 / 60)


@dataclass(frozen=True, kw_only=True)
class Group:
    size: int
    shifts: Roster
    """All that one of its slots may hold."""
    was: Roster = ()
    """What its slots hold in the roster that is being changed. Empty for new shifts."""
    optional: bool = False
    """Whether a slot may stay unused."""
    keeps_its_mix: bool = False
    """Whether it may hold no more of each kind than `was` does."""

    @cached_property
    def kinds(self) -> Roster:
        """The shortest first."""
        return tuple(sorted(set(map(kind_of, self.shifts)), key=lambda kind: (kind.hours, kind)))


class Limits(NamedTuple):
    """Totals that a roster must keep within, in whole numbers."""

    uses: Ints
    """`[slot, option, limit]`"""
    least: Ints
    most: Ints


@dataclass(frozen=True, kw_only=True)
class Space:
    groups: tuple[Group, ...]
    max_moves: int | None = None
    remove: int = 0
    total_hours: float | None = None
    total_cost: float | None = None
    cost_per_hour: Mapping[str, float] = field(default_factory=dict)
    rules: tuple[Rule, ...] = ()
    """Those of cover."""
    in_pieces: bool = False
    """Whether shifts were cut by weekday, so that pieces which are still alike must be joined."""

    # Slots and options

    @cached_property
    def group_of(self) -> Ints:
        """By slot."""
        return np.repeat(np.arange(len(self.groups)), [group.size for group in self.groups])

    @property
    def slots(self) -> int:
        return len(self.group_of)

    @cached_property
    def follows(self) -> Flags:
        """By slot: whether it is in the same group as the one before."""
        return np.diff(self.group_of, prepend=-1) == 0

    @cached_property
    def kinds(self) -> int:
        """The most that any group has. Option `hour * kinds + k` is of its group's k-th kind."""
        return max(len(group.kinds) for group in self.groups)

    @property
    def off(self) -> int:
        return 24 * self.kinds

    def option(self, group: Group, shift: Shift) -> int:
        return int(shift.start_hour) * self.kinds + group.kinds.index(kind_of(shift))

    @cached_property
    def shifts(self) -> list[dict[int, Shift]]:
        """By slot, then option."""
        by_group = [{self.option(g, shift): shift for shift in g.shifts} for g in self.groups]
        return [by_group[group] for group in self.group_of]

    @cached_property
    def same_kind(self) -> list[list[list[int]]]:
        """`[slot][kind]`: its options, in order of start."""
        kinds = range(self.kinds)
        return [
            [sorted(o for o in own if o % self.kinds == k) for k in kinds] for own in self.shifts
        ]

    @cached_property
    def every_shift(self) -> Roster:
        return make_roster({shift for group in self.groups for shift in group.shifts})

    def table(self, value: Callable[[Group, Shift | None], object]) -> np.ndarray:
        """`[slot, option, ...]` of a function of a group and a shift, which is None for off."""
        rows = []
        for group in self.groups:
            row = [value(group, None)] * (self.off + 1)
            for shift in group.shifts:
                row[self.option(group, shift)] = value(group, shift)
            rows.append(row)
        return np.array(rows)[self.group_of]

    @cached_property
    def usable(self) -> Flags:
        """`[slot, option]`"""
        usable = self.table(lambda group, shift: shift is not None)
        usable[:, self.off] = [self.groups[group].optional for group in self.group_of]
        return usable

    def in_order(self, choices: Choices) -> Choices:
        apart = (self.off + 1) * self.group_of
        return np.sort(choices + apart) - apart

    def choice(self, options: Iterable[int]) -> Choice:
        return tuple(self.in_order(np.array(list(options))).tolist())

    def roster(self, choice: Choice) -> Roster:
        slots = zip(self.shifts, choice, strict=True)
        roster = make_roster(shifts[option] for shifts, option in slots if option != self.off)
        return joined(roster) if self.in_pieces else roster

    # Changes

    @cached_property
    def unchanged(self) -> Choice:
        """The roster that is being changed, with nothing added. It may break a limit."""
        return self.choice(
            option
            for group in self.groups
            for option in [self.option(group, s) for s in group.was] or [self.off] * group.size
        )

    def moves(self, choices: Choices) -> Ints:
        """How many of the shifts that each roster still has are not as they were."""
        was, moves = np.array(self.unchanged), np.zeros(len(choices), np.int64)
        for number in np.unique(self.group_of[was != self.off]):
            own = self.group_of == number
            moves += (choices[:, own] != self.off).sum(axis=1)
            for option, count in zip(*np.unique(was[own], return_counts=True), strict=True):
                moves -= np.minimum(count, (choices[:, own] == option).sum(axis=1))
        return moves

    @cached_property
    def hours_moved(self) -> Floats:
        """`[slot, option]`: how far that is from the nearest such shift that its group had."""

        def distance(group: Group, shift: Shift | None) -> float:
            alike = [old for old in group.was if shift and old.hours == shift.hours]
            return min((hours_apart(shift, old) for old in alike if shift), default=0)

        return self.table(distance).astype(float)

    # Limits

    @cached_property
    def limits(self) -> Limits:
        def moved(group: Group, shift: Shift | None) -> bool:
            return bool(group.was and shift and shift not in group.was)

        def removed(group: Group, shift: Shift | None) -> bool:
            return bool(group.was) and shift is None

        def minutes(group: Group, shift: Shift | None) -> int:
            return round(60 * shift.hours) if shift else 0

        def cost(group: Group, shift: Shift | None) -> int:
            a_day = hours_per_day((shift,)) * self.cost_per_hour[shift.provider] if shift else 0
            return round(_COST_STEPS * min(a_day, 1e12))

        found: list[tuple[Ints, int, int]] = []
        if self.max_moves is not None:
            found.append((self.table(moved), 0, self.max_moves))
        if self.remove:
            found.append((self.table(removed), self.remove, self.remove))
        for own in (group for group in self.groups if group.keeps_its_mix):
            for kind, count in Counter(map(kind_of, own.was)).items():
                found.append((self.table(partial(_is_of, own, kind)), 0, count))
        if self.total_hours is not None:
            found.append((self.table(minutes), 0, int(60 * min(self.total_hours, 1e9) + 1e-6)))
        if self.total_cost is not None:
            found.append(
                (self.table(cost), 0, int(_COST_STEPS * min(self.total_cost, 1e12) + 1e-3))
            )
        uses = np.zeros((self.slots, self.off + 1, len(found)), np.int64)
        least, most = np.zeros((2, len(found)), np.int64)
        for place, (use, low, high) in enumerate(found):
            unit = max(1, np.gcd.reduce(use.ravel().astype(np.int64)))  # small numbers suit HiGHS
            uses[..., place], least[place] = use // unit, low // unit
            most[place] = min(high // int(unit), uses[..., place].max(axis=1).sum())
        return Limits(uses, least, most)

    @cached_property
    def yet_to_use(self) -> tuple[Ints, Ints]:
        """`[slot, limit]`: the least and the most that the slots after this one can use."""
        uses, usable = self.limits.uses, self.usable[..., None]
        least = uses.min(axis=1, where=usable, initial=uses.max(initial=0))
        most = uses.max(axis=1, where=usable, initial=0)
        return least.sum(axis=0) - least.cumsum(axis=0), most.sum(axis=0) - most.cumsum(axis=0)

    def within_limits(self, choices: Choices) -> Flags:
        """Whether each keeps to everything but the rules of cover."""
        slots, (uses, least, most) = np.arange(self.slots), self.limits
        used = uses[slots, choices].sum(axis=1)
        within = ((least <= used) & (used <= most)).all(axis=1)
        return np.asarray(within & self.usable[slots, choices].all(axis=1))

    def affords(self, choice: Choice) -> bool:
        return bool(self.within_limits(np.array([choice]))[0])

    # Cover

    @cached_property
    def demands(self) -> Demands:
        return demands_of(self.rules, self.every_shift, self.slots)

    @cached_property
    def hours_in_a_moment(self) -> float:
        moments = np.unique(self.demands.moment)
        return len(set(moments // 60)) / max(1, len(moments))

    @cached_property
    def covers(self) -> Ints:
        """`[slot, option, row]`: what the shift adds to each row of the `demands`."""
        return self.table(lambda group, shift: self.demands.met_by(shift))

    def shortfalls(self, choices: Choices) -> Ints:
        """For each, the providers that the rules of cover lack, summed over the moments."""
        if not self.covers.size or not len(choices):
            return np.zeros(len(choices), np.int64)
        # Rosters that are judged together are mostly alike, so only their differences are summed.
        first, flat = choices[0], self.covers.reshape(self.usable.size, -1)
        rosters, slots = np.nonzero(choices != first)
        places = np.tile(slots * (self.off + 1), 2) + np.append(
            choices[rosters, slots], first[slots]
        )
        signs = np.repeat(np.array([1, -1], np.int16), len(slots))
        changes = sparse.csr_array(
            (signs, (np.tile(rosters, 2), places)), (len(choices), len(flat))
        )
        missing = self.demands.needed - self.covers[np.arange(self.slots), first].sum(axis=0)
        return np.maximum(0, missing.astype(np.int16) - changes @ flat).sum(axis=1)

    def shortfall(self, choice: Choice) -> int:
        return int(self.shortfalls(np.array([choice]))[0])

    def allows(self, choice: Choice) -> bool:
        return self.affords(choice) and not self.shortfall(choice)


def _is_of(own: Group, kind: Shift, group: Group, shift: Shift | None) -> bool:
    return group is own and shift is not None and kind_of(shift) == kind


def hours_apart(a: Shift, b: Shift) -> float:
    """Of their starts, the short way round the clock."""
    return round(abs((a.start_hour - b.start_hour + 12) % 24 - 12), 6)


def at_every_hour(kinds: Iterable[Shift]) -> Roster:
    return tuple(
        replace(kind, start_hour=hour + kind.start_hour) for hour, kind in product(range(24), kinds)
    )
