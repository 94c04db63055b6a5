"""A policy's thresholds as a card prints them, with one number in each cell."""

import math
from collections import Counter
from dataclasses import dataclass
from typing import NamedTuple

import pandas as pd

from simed.model.clock import WEEKDAYS, format_time
from simed.results.manifest import PolicyFacts

_MOST_COLUMNS = 14
_COUNTS = ("none", "one", "two", "three", "four", "five", "six")


class _Decision(NamedTuple):
    hour: int
    """Of the day."""
    shift: str
    copy: int
    """1 for the first of several shifts that are alike, and so on."""


_Day = dict[_Decision, list[float]]
"""The least number waiting, by the count of recent actions."""


class Row(NamedTuple):
    time: str
    shift: str
    """The one that would be extended, or that a call would bring."""
    since: str
    """The first hour whose actions are counted."""
    cells: list[str]
    """For each group of days, and within that each count."""


@dataclass(frozen=True)
class CardTable:
    policy: PolicyFacts
    days: list[str]
    """The heading of each group of days. It is empty if all days are alike."""
    counts: list[str]
    """The heading of each count of recent actions. It is empty if none is needed."""
    rows: list[Row]
    is_whole: bool
    """If not, the policy does not fit, and the table holds only when it has not acted lately."""


def card_table(policy: PolicyFacts, thresholds: pd.DataFrame) -> CardTable:
    """`thresholds` are this policy's rows of that table."""
    week, is_whole = _week_of(policy, thresholds)
    columns = _columns_needed(week)
    if not is_whole or columns * len(_alike(week, columns)) > _MOST_COLUMNS:
        columns, is_whole = 1, False
    groups = _alike(week, columns)
    decisions = sorted(dict.fromkeys(each for day in week for each in day), key=lambda d: d.hour)
    rows = [
        Row(
            format_time(each.hour),
            each.shift if each.copy == 1 else f"{each.shift}, {_ordinal(each.copy)} person",
            format_time(each.hour - policy.depth),
            [_cell(week[days[0]].get(each), n) for days in groups for n in range(columns)],
        )
        for each in decisions
    ]
    days = list(map(day_words, groups)) if len(groups) > 1 else []
    return CardTable(policy, days, _count_words(columns, policy.pool), rows, is_whole)


def _week_of(policy: PolicyFacts, thresholds: pd.DataFrame) -> tuple[list[_Day], bool]:
    """Each day of the cycle, and whether a count of recent actions settles every threshold."""
    counts = {h: sum(map(int, filter(None, h.split(",")))) for h in set(thresholds.history)}
    rows = thresholds.assign(recent=thresholds.history.map(counts))
    rows = rows[rows.recent < (policy.pool or math.inf)]
    # As many shifts are extended as thresholds are passed, so the lowest is the first shift's.
    rows = rows.sort_values("min_waiting", kind="stable")
    rows["action"] = rows.groupby(["hour", "history"]).cumcount()
    cells = rows.groupby(["hour", "action", "recent"]).min_waiting.agg(["min", "max"]).reset_index()
    week: list[_Day] = [{} for _ in range(policy.cycle_hours // 24)]
    for hour, action, least in zip(cells.hour, cells.action, cells["min"], strict=True):
        week[hour // 24].setdefault(_decision(policy, hour, action), []).append(least)
    return week, cells["min"].equals(cells["max"])


def _decision(policy: PolicyFacts, hour: int, action: int) -> _Decision:
    if policy.surge:
        start = hour + policy.surge["lead_hours"]
        span = f"{format_time(start)}-{format_time(start + policy.surge['shift_hours'])}"
        return _Decision(hour % 24, span, 1)
    shifts = policy.offers[hour][: action + 1]
    return _Decision(hour % 24, shifts[-1], Counter(shifts)[shifts[-1]])


def _columns_needed(week: list[_Day]) -> int:
    """The last stands for every higher count too."""
    rows = [row for day in week for row in day.values()]
    changes = (n for row in rows for n in range(1, len(row)) if row[n] != row[n - 1])
    return 1 + max(changes, default=0)


def _alike(week: list[_Day], columns: int) -> list[list[int]]:
    """The days, in groups that print the same."""
    groups: dict[frozenset[tuple[object, ...]], list[int]] = {}
    for number, day in enumerate(week):
        cells = ((each, n, _cell(row, n)) for each, row in day.items() for n in range(columns))
        groups.setdefault(frozenset(cells), []).append(number)
    return list(groups.values())


def _cell(by_count: list[float] | None, count: int) -> str:
    if by_count is None:  # the shift is not worked on that day
        return ""
    least = by_count[min(count, len(by_count) - 1)]
    return "always" if least <= 0 else str(math.ceil(least)) if least < math.inf else "never"


def _count_words(columns: int, pool: int | None) -> list[str]:
    if columns == 1:
        return []
    words = [_COUNTS[n] if n < len(_COUNTS) else str(n) for n in range(columns)]
    return words if columns == pool else [*words[:-1], f"{words[-1]} or more"]


def day_words(days: list[int]) -> str:
    """Such as "Mon-Fri" or "Wed, Sat", from days in order."""
    if len(days) > 2 and days[-1] - days[0] == len(days) - 1:
        return f"{WEEKDAYS[days[0]]}-{WEEKDAYS[days[-1]]}"
    return ", ".join(WEEKDAYS[day] for day in days)


def _ordinal(number: int) -> str:
    return {2: "2nd", 3: "3rd"}.get(number, f"{number}th")
