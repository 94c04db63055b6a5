"""Signs that a file which reads without error is not what it was taken for."""

from dataclasses import replace

import numpy as np
import pandas as pd

from simed.data.reading import names
from simed.data.reading.columns import CANDIDATES, Columns
from simed.data.reading.counts import figures_among
from simed.data.reading.details import Log
from simed.data.reading.duplicates import identities
from simed.data.reading.stamps import DAY, missing_ids, tick
from simed.model.arrays import Floats

_ENOUGH_ROWS, _FEWEST_HOURS, _MOST_GROUPS = 48, 3, 16
_A_LEVEL = {"census", "occupancy", "occupied", "present"}


def check_visits(columns: Columns, log: Log) -> None:
    table, notes, arrival = columns.table, columns.notes, np.sort(log.visits.arrival)
    if len(arrival) < _ENOUGH_ROWS:
        return
    hours = set(np.flatnonzero(np.bincount((arrival // 3600).astype(np.int64) % 24)))
    if hours == set(range(1, 13)):
        raise table.error(
            "every arrival is between 1:00 and 12:59, as on a 12-hour clock that lost AM and PM.",
            "Export the times on a 24-hour clock.",
        )
    if len(hours) < _FEWEST_HOURS and np.ptp(arrival) < 3 * DAY * len(arrival):
        raise table.error(
            "every arrival is in {hours} of the day, so these are not times of arrival. Daily "
            "totals give no hourly profile.",
            "Name the right column with {--arrival}, or export the time of day too.",
            hours="one hour" if len(hours) == 1 else "a few hours",
        )
    if not log.counted and (minutes := _even_step(arrival[:5000]) / 60):
        says = "The rows come every {minutes:,.0f} minutes, as in a census, and visits do not."
        mend = "Export a row for each visit, or name a column that counts arrivals with {--count}."
        is_named = names.begins(columns.found["arrival"][-1], "arr") and "wait" in log.visits
        if len(table.columns) > len(columns.found["arrival"]) and not (
            is_named or "seen" in notes.taken
        ):
            raise table.error(says, mend, minutes=minutes)
        notes.caution("even rows", says, mend, minutes=minutes)
    if "seen" in notes.taken and tick(arrival) == 3600:
        says = "Arrivals are given only to the hour, so waits are about 30 minutes too long."
        notes.danger("whole hours", says, "Export the minutes too.")


def _even_step(times: Floats) -> float:
    """That at which rows come, one at a time or one for each of some groups; 0 if there is none."""
    for rows in range(1, _MOST_GROUPS + 1):
        low, step, high = np.quantile(times[rows:] - times[:-rows], [0.02, 0.5, 0.75])
        if 0.7 * step < low and high < 1.3 * step:
            return float(step)
    return 0.0


def check_counts(columns: Columns, log: Log) -> Log:
    """Returns those that are known. Arrivals differ as much from the hour before as from six hours
    before, once the shape of the day is taken off. A census or a running total does not."""
    visits, notes = log.visits.dropna(subset="count"), columns.notes
    notes.leave_out(len(log.visits) - len(visits), "no count")
    if len(visits) < 0.98 * len(log.visits):
        says = "Many counts are empty. If small ones were hidden, the rates are wrong."
        notes.caution("empty counts", says, "Export them.")
    totals = visits.groupby("arrival")["count"].sum()
    rest = totals - totals.groupby(totals.index.to_numpy() % DAY).transform("mean")
    is_smooth = len(rest) > 120 and rest.diff().var() < 0.55 * rest.diff(6).var()
    if (is_smooth and not log.is_a_profile) or names.has(notes.columns["count"], _A_LEVEL):
        says = "The counts look like a census or a running total, not like arrivals."
        if "count" not in columns.request.columns:
            found = figures_among(columns.table, columns.free()) * bool(columns.found)
            mend = "Export the arrivals, or name their column with {--count}."
            raise columns.table.error(says, mend, *[CANDIDATES] * bool(found), candidates=found)
        notes.caution("census", says, "Check {--count}.")
    return replace(log, visits=visits)


def check_ids(columns: Columns, arrival: Floats, visit: str | None) -> None:
    if not visit or columns.request.duplicates == "keep" or len(arrival) < _ENOUGH_ROWS:
        return
    table = columns.table
    rows = pd.DataFrame({"id": identities(table, [visit]), "day": arrival // DAY, "at": arrival})
    rows = rows[~missing_ids(table.columns[visit])].drop_duplicates()
    if rows.duplicated(["id", "day"]).mean() > 0.3:
        raise table.error(
            "most visits have several rows with different times, as in a log of events.",
            "Name the column of events with {--event}, and its arrival event with {--arrival}.",
            column=visit,
        )


def check_sites(columns: Columns, rows: pd.DataFrame) -> None:
    """`rows` has an `arrival` and perhaps a `physician` for each of the table's."""
    table, mend = (
        columns.table,
        'If they are separate sites, choose one with {--where:"{name}=VALUE"}.',
    )
    for name in columns.free():
        if any(names.same_name(name, chosen) for chosen in columns.request.conditions):
            continue
        if 1 < columns.probe.variety(name) <= _MOST_GROUPS and _stands_apart(
            rows.assign(group=identities(table, [name]))
        ):
            says = "The groups in '{name}' share no physician, yet are fitted as one queue."
            columns.notes.caution("sites", says, mend, name=name)
        elif names.usual("site", [name]) and (count := table.variety(name)) > 1:
            says = "'{name}' has {count} values, which are fitted as one queue."
            columns.notes.caution("sites", says, mend, name=name, count=count)


def _stands_apart(rows: pd.DataFrame) -> bool:
    """Whether a group has physicians of its own, at the same hours and on the same days as others.

    A fact about physicians, such as their sex, is no site: nobody who left unseen would have it.
    """
    if "physician" not in rows:
        return False
    rows = rows[:: max(1, len(rows) // 20_000)].dropna(subset="arrival")
    seen, unseen = rows[rows.physician >= 0], rows[rows.physician < 0]
    for group in seen.group.unique():
        inside = seen.group == group
        theirs = inside.groupby(seen.physician).transform("mean") > 0.5
        smaller = min(inside.sum(), (~inside).sum())
        if (
            smaller < max(_ENOUGH_ROWS, 0.03 * len(seen))
            or (inside != theirs).sum() > 0.2 * smaller
        ):
            continue
        overlaps = [
            pd.crosstab(when, inside, normalize="columns").min(axis=1).sum()
            for when in (seen.arrival // 3600 % 24, seen.arrival // DAY)
        ]
        is_known = len(unseen) < 10 or unseen.group.isin(seen.group).mean() > 0.5
        if is_known and min(overlaps) > 0.4 and seen.physician[theirs].nunique() > 1:
            return True
    return False
