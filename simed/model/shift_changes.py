"""Which shifts moved, came and went between two rosters."""

from collections import Counter
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from simed.model.roster import Roster, Shift

_ANOTHER_TYPE, _A_CHANGE, _NO_MATCH = 1e3, 1e5, 1e10
_MOST_TO_LIST = 6


class Change(NamedTuple):
    """`now` is None for a shift that was dropped, and `was` for one that was added."""

    now: Shift | None
    was: Shift | None


def changes(before: Roster, after: Roster, furthest_hours: float | None = None) -> list[Change]:
    """Each shift with the one that it replaces. As few as possible change, and by the least.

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
    from scipy.optimize import linear_sum_assignment

    def distance(a: Shift, b: Shift) -> float:
        hours = abs((a.start_hour - b.start_hour + 12) % 24 - 12)
        if a.provider != b.provider and replace(a, provider=b.provider) == b:
            return _A_CHANGE + _ANOTHER_TYPE
        if a.provider != b.provider or hours > (furthest_hours or 12) + 1e-6:
            return _NO_MATCH
        other_kind = (a.hours, a.days) != (b.hours, b.days)
        unlike = 150 * other_kind + 4 * abs(a.hours - b.hours) + 100 * len({*a.days} ^ {*b.days})
        return _A_CHANGE * (a != b) + hours**2 + unlike

    costs = np.array([[distance(a, b) for b in before] for a in after])
    costs = costs.reshape(len(after), len(before))
    nearest = zip(*linear_sum_assignment(costs), strict=True)
    matched = {new: old for new, old in nearest if costs[new, old] < _NO_MATCH}
    found = [Change(s, before[matched[i]] if i in matched else None) for i, s in enumerate(after)]
    found += [Change(None, s) for i, s in enumerate(before) if i not in matched.values()]
    return sorted(found, key=lambda change: change.now or change.was or Shift(0, 0))


def change_in_words(
    before: Roster, after: Roster, furthest_hours: float | None = None, exchanged: int = 0
) -> str:
    """How two rosters differ, for a note. Many changes of one kind are only counted.

    Args:
        before: The earlier roster.
        after: The later one.
        furthest_hours: As for `changes`.
        exchanged: How many shifts are known to have been dropped with another added.

    Example:
        >>> toolkit.change_in_words((simed.Shift(7, 8),), (simed.Shift(9, 8),))
        'move 07:00-15:00 to 09:00-17:00'
    """
    found = [each for each in changes(before, after, furthest_hours) if each.now != each.was]
    apart = min(sum(each.now is None for each in found), sum(each.was is None for each in found))
    pairs = sorted((each for each in found if all(each)), key=_verb)
    for now, was in pairs[: max(0, exchanged - apart)]:
        found.remove(Change(now, was))
        found += [Change(now, None), Change(None, was)]
    counted = Counter(found)
    parts = []
    for verb in ("add", "drop", "move", "change", "give"):
        own = {change: count for change, count in counted.items() if _verb(change) == verb}
        if len(own) > _MOST_TO_LIST:
            parts.append(f"{verb} {sum(own.values())} shifts")
            continue
        for (now, was), count in own.items():
            what = f"{count} of {was or now}" if count > 1 else was or now
            to = f" to {now.span if now.days == was.days else now}" if now and was else ""
            to = f" to a {now.provider}" if now and verb == "give" else to
            parts.append(f"{verb} {what}{to}")
    return "; ".join(parts) or "no change"


def _verb(change: Change) -> str:
    now, was = change
    if not (now and was):
        return "add" if now else "drop"
    if now.provider != was.provider:
        return "give"
    return "move" if (now.hours, now.days) == (was.hours, was.days) else "change"
