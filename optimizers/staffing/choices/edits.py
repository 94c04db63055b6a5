"""The edits of a weekly roster that a scheduler can say in a sentence.

An edit moves one shift on some days, or it is a *trade*: one shift is dropped on some days, and one
of the same type and no more hours is added on others. The days are a run, such as Friday to Monday,
or else the busiest or the quietest few. To make them, each shift has a slot for each of its days.
"""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from itertools import product
from typing import NamedTuple

import numpy as np

from optimizers.arrays import Flags
from optimizers.staffing.choices.closing import EmptyHours
from optimizers.staffing.choices.request import RosterRequest, to_the_minute
from optimizers.staffing.choices.space import (
    Choice,
    Choices,
    Group,
    Space,
    at_every_hour,
    hours_apart,
    kind_of,
)
from simed import Shift
from simed.toolkit import (
    EVERY_DAY,
    Department,
    Roster,
    Starts,
    closed_and_empty,
    loads_by_day,
    make_roster,
)

_BATCH = 2000
_SPARE_SLOTS = 3  # on each day, for the shifts that it may gain


class Variants(NamedTuple):
    """One shift on some days: dropped, or moved or added at each start."""

    shift: Shift
    choices: Choices


class Edits:
    def __init__(
        self,
        request: RosterRequest,
        model: Roster,
        start: Roster,
        department: Department,
        *,
        may_move: bool,
    ) -> None:
        """Those of `start`, which is the `model` roster of `like` or one that was built from it."""
        self._request = request
        self._furthest = may_move * (
            12 if request.max_move_hours is None else request.max_move_hours
        )
        self._starts = Starts.of(request.allowed_starts, department)
        self._empty = EmptyHours(closed_and_empty(department, model))
        kept = _by_day(request.kept(model))
        free = _by_day(start)
        for piece in kept:
            free.remove(piece)
        kept += [piece for piece in free if piece.days[0] not in request.weekdays]
        free = [piece for piece in free if piece.days[0] in request.weekdays]
        self._kinds = sorted({replace(kind_of(piece), days=EVERY_DAY) for piece in free})
        open_days = request.open_days(department)
        groups = [
            *(Group(size=1, shifts=(piece,), was=(piece,)) for piece in kept),
            *map(self._movable, free),
            *filter(lambda spare: spare.shifts, map(self._spare, open_days * _SPARE_SLOTS)),
        ]
        types = {shift.provider for shift in start}
        self.space = Space(
            groups=tuple(groups), rules=request.rules(model, department, types), in_pieces=True
        )
        self._day_of = np.array([group.shifts[0].days[0] for group in groups])
        self._day_sets = _day_sets(
            np.argsort(-loads_by_day(department, start), kind="stable").tolist()
        )

    def _movable(self, piece: Shift) -> Group:
        moved = [
            to_the_minute(each)
            for each in at_every_hour([kind_of(piece)])
            if self._starts.allows(each.start_hour)
            and 0 < hours_apart(each, piece) <= self._furthest
            and self._empty.allow_a_move(piece, each)
        ]
        return Group(size=1, shifts=make_roster([piece, *moved]), was=(piece,), optional=True)

    def _spare(self, day: int) -> Group:
        shifts = at_every_hour(replace(kind, days=(day,)) for kind in self._kinds)
        allowed = (to_the_minute(each) for each in shifts if self._starts.allows(each.start_hour))
        return Group(size=1, shifts=self._empty.fitting(allowed), optional=True)

    def moves(self, choice: Choice) -> Iterator[Variants]:
        space = self.space
        for shift, slots in self._shifts_on_some_days(choice):
            kinds = np.array(choice)[slots] % space.kinds
            hours = np.delete(np.arange(24), int(shift.start_hour))
            yield Variants(shift, self._with(choice, slots, hours[:, None] * space.kinds + kinds))

    def drops(self, choice: Choice) -> Iterator[Variants]:
        for shift, slots in self._shifts_on_some_days(choice):
            yield Variants(shift, self._with(choice, slots, np.array([[self.space.off]])))

    def additions(self, choice: Choice) -> Iterator[Variants]:
        space = self.space
        unused = (np.array(choice) == space.off) & (np.array(space.unchanged) == space.off)
        spare = {int(self._day_of[slot]): int(slot) for slot in np.flatnonzero(unused)}
        for kind, days in product(self._kinds, self._day_sets):
            pieces = {spare[day]: replace(kind, days=(day,)) for day in days if day in spare}
            fits = (piece in space.groups[slot].kinds for slot, piece in pieces.items())
            if len(pieces) == len(days) and all(fits):
                firsts = [space.option(space.groups[s], piece) for s, piece in pieces.items()]
                options = np.arange(24)[:, None] * space.kinds + firsts
                yield Variants(replace(kind, days=days), self._with(choice, list(pieces), options))

    def changes_by_day(self, choices: Choices) -> tuple[Choices, Choices]:
        """`[roster, day]`: how many shifts have moved, and how many have come or gone."""
        was, on_day = np.array(self.space.unchanged), self._day_of[:, None] == EVERY_DAY
        traded = (choices == self.space.off) != (was == self.space.off)
        moved = (choices != was) & ~traded
        return moved.astype(int) @ on_day, traded.astype(int) @ on_day

    def allow(self, choices: Choices) -> Flags:
        """Whether each keeps to the rules of cover, and has no more shifts in a day than asked."""
        batches = np.array_split(choices, 1 + len(choices) // _BATCH)
        allowed = np.concatenate(list(map(self.space.shortfalls, batches))) == 0
        if self._request.count:
            a_day = (choices != self.space.off).astype(int) @ (self._day_of[:, None] == EVERY_DAY)
            allowed &= (a_day <= self._request.count).all(axis=1)
        return np.asarray(allowed)

    def _shifts_on_some_days(self, choice: Choice) -> Iterator[tuple[Shift, list[int]]]:
        slots: dict[Shift, dict[int, int]] = defaultdict(dict)
        for slot, option in enumerate(choice):
            if option != self.space.off and self.space.groups[slot].optional:
                piece = self.space.shifts[slot][option]
                slots[replace(piece, days=EVERY_DAY)][piece.days[0]] = slot
        for shift, by_day in slots.items():
            for days in dict.fromkeys([tuple(sorted(by_day)), *self._day_sets]):
                if by_day.keys() >= set(days):
                    yield replace(shift, days=days), [by_day[day] for day in days]

    def _with(self, choice: Choice, slots: list[int], options: Choices) -> Choices:
        """A roster for each row of `options` that the `slots` may hold."""
        options = np.broadcast_to(options, (len(options), len(slots)))
        options = options[self.space.usable[slots, options].all(axis=1)]
        choices = np.tile(np.array(choice, np.int16), (len(options), 1))
        choices[:, slots] = options
        return choices


def _by_day(roster: Roster) -> list[Shift]:
    return [replace(shift, days=(day,)) for shift in roster for day in shift.days]


def _day_sets(busiest_first: list[int]) -> list[tuple[int, ...]]:
    """The fewest days first."""
    runs = [
        [(first + n) % 7 for n in range(size)] for first, size in product(EVERY_DAY, range(1, 8))
    ]
    ends = [part for n in range(1, 7) for part in (busiest_first[:n], busiest_first[n:])]
    return sorted(
        {tuple(sorted(days)) for days in [*runs, *ends] if days}, key=lambda d: (len(d), d)
    )
