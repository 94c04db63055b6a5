"""Thresholds that a charge nurse can look up on one sheet of paper.

The best policy knows in which hour each recent call was answered. A card knows only how many were,
and has one table for weekdays and one for the weekend. Each of its cells stands for many states,
and takes their median threshold.
"""

import math

import numpy as np

from optimizers.arrays import Floats, Ints
from simed import ExtensionTerms, SurgeTerms

_MOST_COUNTED = 3  # the last column is "three or more"
_ODDS_OF_ACTING = 0.2  # roughly, in any hour. A history with one action more is so much less likely
_SATURDAY = 5


def hours_counted(terms: ExtensionTerms | SurgeTerms, cycle: int) -> int:
    """How far back a card looks.

    Someone who is on the way, or early in their shift, will take many more patients, and someone
    about to leave will take few. So counting only the first is much better than counting both.
    With a pool, the desk must count both in any case. An extension adds so few patients that the
    weekday matters more than the count, and a card has no room for both.
    """
    if isinstance(terms, ExtensionTerms):
        return min(terms.memory_hours, terms.notice_hours + 1) if cycle == 24 else 0
    if terms.pool:
        return terms.memory_hours
    return min(terms.memory_hours, math.ceil(terms.lead_hours + terms.shift_hours / 2))


def rows_of(terms: ExtensionTerms | SurgeTerms, cycle: int) -> Ints:
    """For each hour of the cycle, the first one that has the same thresholds on a card."""
    hours = np.arange(cycle)
    if isinstance(terms, ExtensionTerms):
        return hours
    return hours % 24 + 24 * _SATURDAY * (hours // 24 >= _SATURDAY)


def for_a_card(min_waiting: Floats, depth: int, terms: ExtensionTerms | SurgeTerms) -> Floats:
    """A table whose depth is `hours_counted`. States that cannot occur are NaN in both."""
    cycle, histories, actions = min_waiting.shape
    base, counted, rows = actions + 1, hours_counted(terms, cycle), rows_of(terms, cycle)
    by_age = np.arange(histories)[:, None] // base ** np.arange(depth) % base
    columns = np.minimum(_MOST_COUNTED, by_age[:, :counted].sum(axis=1))
    chances = _ODDS_OF_ACTING ** by_age.sum(axis=1)
    cells = np.empty((cycle, _MOST_COUNTED + 1, actions))
    for row in set(rows.tolist()):
        for column, action in np.ndindex(cells.shape[1:]):
            own = min_waiting[rows == row, :, action][:, columns == column]
            cells[rows == row, column, action] = _median(own, chances[columns == column])
    return cells[:, columns[: base**counted]]


def _median(thresholds: Floats, weights: Floats) -> float:
    known = ~np.isnan(thresholds)
    if not known.any():
        return math.nan
    order = np.argsort(thresholds[known])
    below = np.cumsum(np.broadcast_to(weights, thresholds.shape)[known][order])
    return float(thresholds[known][order][np.searchsorted(below, below[-1] / 2)])
