"""The fewest edits that turn one roster into another.

An edit adds a shift, drops one, or replaces one with another, on any set of weekdays. Or it takes
a shift from some days to as many others. Every edit is made to a shift of the earlier roster.
"""

from collections import Counter, defaultdict
from dataclasses import replace
from itertools import product
from typing import NamedTuple

import numpy as np

from simed.model.roster import EVERY_DAY, Roster, Shift, shifts_on

_AN_EDIT = 1000.0  # so much that `unlikeness` only breaks ties
_AN_ADDITION, _A_DROP, _OTHER_DAYS = 28.0, 10.0, 38.0  # other days and a move are two edits too
_MOST_EDITS, _MOST_POSSIBLE, _MOST_NODES = 12, 60, 10  # past these, a short list will do


class Change(NamedTuple):
    """`now` is None for a shift that was dropped, and `was` for one that was added."""

    now: Shift | None
    was: Shift | None


_Tally = dict[Change, list[int]]
"""How often each change, from one daily shift to another, is made on each weekday. With `now`
the same as `was`, the shift goes to other days, and the days that lose it count below 0."""


def edits(before: Roster, after: Roster, furthest_hours: float | None = None) -> list[Change]:
    """Each has just the days that it affects. How a roster is cut into pieces makes no difference.

    Of lists that are as short, it gives the one that moves shifts least and adds fewest.
    """
    days = [(shifts_on(before, day), shifts_on(after, day)) for day in EVERY_DAY]
    prices = _Prices(furthest_hours)
    matched = {pair: _of_one_day(*pair, prices) for pair in dict.fromkeys(days)}
    tally: _Tally = defaultdict(lambda: [0] * 7)
    for day, pair in enumerate(days):
        for change in matched[pair]:
            tally[change][day] += 1
    found = _with_days(tally)
    # No list is shorter than that of its busiest day.
    may_be_shorter = max(map(len, matched.values())) < len(found) <= _MOST_EDITS
    if may_be_shorter and (best := _of_the_week(days, prices)):
        found = min(found, _with_days(best), key=lambda each: sum(map(prices.of, each)))
    return sorted(found, key=_place)


def changes(before: Roster, after: Roster, furthest_hours: float | None = None) -> list[Change]:
    """Each shift with the one that it replaces. As few as possible change, and by the least.

    A shift that changes on only some of its days is given in pieces.

    Args:
        before: The earlier roster.
        after: The later one.
        furthest_hours: How far a shift can have moved. With 1, 07:00 and 08:00 becoming 08:00 and
            09:00 is two moves, and not one of two hours.

    Example:
        >>> (change,) = toolkit.changes((simed.Shift(7, 8),), (simed.Shift(9, 8),))
        >>> change.was.span, change.now.span
        ('07:00-15:00', '09:00-17:00')
    """
    found, staying = edits(before, after, furthest_hours), list(before)
    for gone in (change.was for change in found if change.was):
        days = set(gone.days)
        alike = [i for i, shift in enumerate(staying) if daily(shift) == daily(gone)]
        for i in sorted(alike, key=lambda i: len(days ^ set(staying[i].days))):
            own = staying[i].days
            staying[i] = replace(staying[i], days=tuple(day for day in own if day not in days))
            days -= set(own)
    return sorted([*found, *(Change(shift, shift) for shift in staying if shift.days)], key=_place)


def daily(shift: Shift) -> Shift:
    return replace(shift, days=EVERY_DAY)


def unlikeness(now: Shift, was: Shift) -> float:
    """Any move is less than another length, and that is less than another type of provider."""
    length = 8 * (now.hours != was.hours) + abs(now.hours - was.hours) / 5
    return _hours_apart(now, was) ** 2 / 20 + length + 16 * (now.provider != was.provider)


def _hours_apart(now: Shift, was: Shift) -> float:
    return abs((now.start_hour - was.start_hour + 12) % 24 - 12)


def _place(change: Change) -> Shift:
    return change.now or change.was or Shift(0, 0)


class _Prices(NamedTuple):
    furthest_hours: float | None

    def allow(self, change: Change) -> bool:
        now, was = change
        if not (now and was) or self.furthest_hours is None:
            return bool(now or was)
        return _hours_apart(now, was) <= self.furthest_hours + 1e-6

    def of(self, change: Change) -> float:
        now, was = change
        if now and was:
            return _AN_EDIT + (_OTHER_DAYS if daily(now) == daily(was) else unlikeness(now, was))
        if was:
            return _AN_EDIT + _A_DROP
        # A chain of short moves is what happened, however long, and not a drop and an addition.
        return _AN_EDIT * (1 if self.furthest_hours is None else 100) + _AN_ADDITION


def _of_one_day(before: Roster, after: Roster, prices: _Prices) -> list[Change]:
    """An assignment problem: a pair saves a drop and an addition."""
    from scipy.optimize import linear_sum_assignment

    def saving(now: Shift, was: Shift) -> float:
        apart = prices.of(Change(now, None)) + prices.of(Change(None, was))
        if now == was:
            return apart
        return apart - prices.of(Change(now, was)) if prices.allow(Change(now, was)) else 0.0

    known = {pair: saving(*pair) for pair in product(set(after), set(before))}
    savings = np.reshape(
        [known[pair] for pair in product(after, before)], (len(after), len(before))
    )
    best = zip(*linear_sum_assignment(savings, maximize=True), strict=True)
    matched = {new: old for new, old in best if savings[new, old]}
    found = [Change(s, before[matched[i]] if i in matched else None) for i, s in enumerate(after)]
    found += [Change(None, s) for i, s in enumerate(before) if i not in matched.values()]
    return [change for change in found if change.now != change.was]


def _of_the_week(days: list[tuple[Roster, Roster]], prices: _Prices) -> _Tally | None:
    """An integer program, in which a change is paid for once, however many days have it.

    For each change there are 15 unknowns: on each day, how many shifts it takes and how many it
    gives, and then the number of edits, which is the greatest of those.
    """
    from scipy.optimize import Bounds, LinearConstraint, milp
    from scipy.sparse import block_diag, lil_array

    old, new = ([Counter(pair[side]) for pair in days] for side in (0, 1))
    shifts = sorted({shift for day in (*old, *new) for shift in day})
    had, has = ({s: np.array([day[s] for day in side]) for s in shifts} for side in (old, new))
    if prices.furthest_hours is None:
        shifts = [shift for shift in shifts if (had[shift] != has[shift]).any()]
    ends = ([None, *(shift for shift in shifts if side[shift].any())] for side in (has, had))
    possible = list(filter(prices.allow, map(Change._make, product(*ends))))
    if len(possible) > _MOST_POSSIBLE:
        return None
    day, none = np.eye(7), np.zeros((7, 1))
    at_most_the_edits = np.hstack([np.eye(14), -np.ones((14, 1))])
    taken, given = (lil_array((7 * len(shifts), 15 * len(possible))) for _ in range(2))
    balances = []
    for column, (now, was) in enumerate(possible):
        for matrix, shift, first in ((taken, was, 15 * column), (given, now, 15 * column + 7)):
            if shift:
                row = 7 * shifts.index(shift)
                matrix[row : row + 7, first : first + 7] = day
        each_day = np.hstack([day, -day, none])
        balances.append(each_day.sum(axis=0, keepdims=True) if now == was else each_day)
    there, wanted = (np.concatenate([side[shift] for shift in shifts]) for side in (had, has))
    solved = milp(
        np.concatenate([[*[0.01] * 14, prices.of(change)] for change in possible]),
        integrality=1,
        bounds=Bounds(0, max(there.max(), wanted.max())),
        constraints=[
            LinearConstraint(block_diag([at_most_the_edits] * len(possible)), ub=0),
            LinearConstraint(block_diag(balances), 0, 0),
            LinearConstraint(taken, ub=there),
            LinearConstraint(given - taken, wanted - there, wanted - there),
        ],
        options={"node_limit": _MOST_NODES},
    )
    if solved.x is None:
        return None
    counts = np.rint(solved.x).astype(int).reshape(-1, 15)
    return {
        change: (own[7:14] - own[:7] * (change.now == change.was)).tolist()
        for change, own in zip(possible, counts, strict=True)
    }


def _with_days(tally: _Tally) -> list[Change]:
    found = []
    for (now, was), counts in tally.items():
        number = max(map(abs, counts))
        gaining = [day for day in EVERY_DAY for _ in range(counts[day])]
        losing = [day for day in EVERY_DAY for _ in range(-counts[day])]
        for i in range(number):
            if now == was:  # dealt like cards, so that each gains as many days as it loses
                on, off = tuple(gaining[i::number]), tuple(losing[i::number])
            else:
                on = off = tuple(day for day in EVERY_DAY if counts[day] > i)
            found.append(Change(now and replace(now, days=on), was and replace(was, days=off)))
    return found
