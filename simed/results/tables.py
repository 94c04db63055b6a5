"""Stored rows, in the shapes that people read them in."""

from typing import TYPE_CHECKING

from simed.model.roster import Roster, Shift

if TYPE_CHECKING:
    import pandas as pd

MOST_RECENT = 3


def roster_of(shifts: "pd.DataFrame") -> Roster:
    return tuple(map(Shift.from_row, shifts.to_dict("records")))


def thresholds_of(table: "pd.DataFrame", plan: str, method: str) -> "pd.DataFrame":
    return table[(table.plan == plan) & (table.policy == method)]


def with_recent(thresholds: "pd.DataFrame", pool: int | None = None) -> "pd.DataFrame":
    """Adds `recent`: the actions in each row's history, up to `MOST_RECENT`. Rows in which the
    whole pool is in are left out."""
    counts = {
        each: sum(map(int, filter(None, each.split(",")))) for each in set(thresholds.history)
    }
    if pool:
        thresholds = thresholds[[counts[each] < pool for each in thresholds.history]]
    return thresholds.assign(recent=[min(MOST_RECENT, counts[each]) for each in thresholds.history])


def recent_words(count: int) -> str:
    return ("none", "one", "two", "three or more")[count]
