"""The hours ahead in which a rule of cover is broken, or a class of patients has nobody."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from simed.decisions.tonight.turns import HOURS_AHEAD, Tonight, Turn
from simed.findings import Finding
from simed.model.arrays import Flags, Ints
from simed.model.cover import WEEK_MINUTES, breaches
from simed.model.roster import Shift


class Gap(NamedTuple):
    danger: Finding
    """The rule's, whose figure `spans` is yet to be given."""
    spans: list[tuple[float, float]]


def gaps_under(tonight: Tonight, turns: Iterable[Turn]) -> list[Gap]:
    """The gravest first."""
    found = breaches(tonight.department, _in_a_week(tonight, turns), _ahead(tonight))
    return [Gap(each.rule.danger, _spans(tonight, each.during)) for each in found]


def spans_short(tonight: Tonight, turns: Iterable[Turn]) -> list[tuple[float, float]]:
    """When these `turns` fall further short of a rule than the whole roster would have."""
    return _spans(tonight, _lacking(tonight, turns, tonight.rostered) > 0)


def hours_short(tonight: Tonight, turns: Iterable[Turn]) -> float:
    """The same in all, with an hour counted for each person who is lacking in it."""
    return float(_lacking(tonight, turns, tonight.rostered).sum() / 60)


def hours_left_open(tonight: Tonight, absent: Turn, since: float) -> tuple[float, float] | None:
    """The first and last moment, from `since` on, at which a rule is broken for want of it."""
    lacking = _lacking(tonight, tonight.turns, [*tonight.turns, absent])
    spans = [span for span in _spans(tonight, lacking > 0) if span[1] > since]
    return (spans[0][0], spans[-1][1]) if spans else None


def _lacking(tonight: Tonight, turns: Iterable[Turn], whole: Iterable[Turn]) -> Ints:
    """By minute of the week: by how many more they miss any rule than the `whole` would."""
    more = _shortfalls(tonight, turns) - _shortfalls(tonight, whole)
    return np.asarray(more.max(axis=0, initial=0) * _ahead(tonight))


def _shortfalls(tonight: Tonight, turns: Iterable[Turn]) -> Ints:
    """`[rule, minute of the week]`"""
    shifts = _in_a_week(tonight, turns)
    return np.array([rule.shortfall_of(shifts) for rule in tonight.rules])


def _last(tonight: Tonight) -> float:
    ends = (min(turn.end, tonight.until) for turn in tonight.absent)
    return max([tonight.now + HOURS_AHEAD, *ends])


def _ahead(tonight: Tonight) -> Flags:
    ahead = np.arange(WEEK_MINUTES) < round(60 * (_last(tonight) - tonight.now))
    return np.roll(ahead, round(60 * tonight.now))


def _in_a_week(tonight: Tonight, turns: Iterable[Turn]) -> list[Shift]:
    """Each cut to the hours ahead, so that none comes round to them again."""
    shifts, last = [], _last(tonight)
    for turn in turns:
        start, end = max(turn.start, tonight.now), min(turn.end, last)
        if start < end:
            day, hour = divmod(round(60 * start), 24 * 60)
            hours = round(60 * (end - start)) / 60
            shifts.append(Shift(hour / 60, hours, (day % 7,), turn.shift.provider))
    return shifts


def _spans(tonight: Tonight, during: Flags) -> list[tuple[float, float]]:
    first = round(60 * tonight.now)
    edges = np.flatnonzero(np.diff(np.roll(during, -first), prepend=False, append=False))
    return [
        (start, end) for start, end in np.round((first + edges) / 60, 6).reshape(-1, 2).tolist()
    ]
