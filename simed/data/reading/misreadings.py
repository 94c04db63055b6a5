"""Signs that a file which reads without error is not what it was taken for."""

from dataclasses import replace

import numpy as np
import pandas as pd

from simed.data.reading import names, vocabulary
from simed.data.reading.columns import CANDIDATES, Columns
from simed.data.reading.counts import figures_among
from simed.data.reading.details import Log, codes, explains
from simed.data.reading.duplicates import identities
from simed.data.reading.stamps import DAY, tick
from simed.model.arrays import Floats, Ints

_ENOUGH_ROWS, _FEWEST_HOURS, _MOST_GROUPS = 48, 3, 16
_A_LEVEL = {"census", "occupancy", "occupied", "present", "queue"}


def checked(columns: Columns, log: Log) -> Log:
    """Returns the log without any counts that are empty."""
    table, notes, arrival = columns.table, columns.notes, np.sort(log.visits.arrival)
    are_enough = len(arrival) >= _ENOUGH_ROWS
    hours = set(np.flatnonzero(np.bincount((arrival // 3600).astype(np.int64) % 24)))
    if are_enough and hours == set(range(1, 13)):
        raise table.error(
            "every arrival is between 1:00 and 12:59, as on a 12-hour clock that lost AM and PM.",
            "Export the times on a 24-hour clock.",
        )
    if are_enough and len(hours) < _FEWEST_HOURS and np.ptp(arrival) < 3 * DAY * len(arrival):
        raise table.error(
            "every arrival is in one or two hours of the day, so these are not times of arrival. "
            "Daily totals give no hourly profile.",
            "Name the right column with {--arrival}, or export the time of day too.",
        )
    if log.counted:
        return _checked_counts(columns, log)
    if are_enough and (minutes := _even_step(arrival[:5000]) / 60):
        says = "The rows come every {minutes:,.0f} minutes, as in a census, and visits do not."
        mend = "Export a row for each visit, or name a column that counts arrivals with {--count}."
        could_be_counts = minutes == 60 and "wait" not in log.visits
        is_named = names.begins(notes.columns["arrival"], "arr") and not could_be_counts
        is_alone = len(table.columns) == len(notes.taken["arrival"])
        if not (is_named or is_alone or "seen" in notes.taken):
            raise table.error(says, mend, minutes=minutes)
        notes.caution("even rows", says, mend, minutes=minutes)
    if are_enough and "seen" in notes.taken and tick(arrival) == 3600:
        says = "Arrivals are given only to the hour, so waits are about 30 minutes too long."
        notes.danger("whole hours", says, "Export the minutes too.")
    return log


def _even_step(times: Floats) -> float:
    """That at which rows come, one at a time or one for each of some groups; 0 if there is none."""
    at_once = min(round(len(times) / len(set(times))), len(times) // 4)
    for rows in [*range(1, _MOST_GROUPS + 1), at_once]:
        low, step, high = np.quantile(times[rows:] - times[:-rows], [0.02, 0.5, 0.75])
        if max(step - low, high - step) < 0.3 * step / rows**0.5:  # a sum of gaps varies less
            return float(step)
    return 0.0


def _checked_counts(columns: Columns, log: Log) -> Log:
    visits, notes = log.visits.dropna(subset="count"), columns.notes
    notes.leave_out(len(log.visits) - len(visits), "no count")
    if len(visits) < 0.98 * len(log.visits):
        says = "Many counts are empty. If small ones were hidden, the rates are wrong."
        notes.caution("empty counts", says, "Export them.")
    is_smooth = not log.is_a_profile and _is_smooth(visits.groupby("arrival")["count"].sum())
    if is_smooth or names.has(notes.columns["count"], _A_LEVEL):
        says = "The counts look like a census or a running total, not like arrivals."
        mend = "Export the arrivals, or name their column with {--count}."
        if not (columns.named("count") or names.begins(notes.columns["count"], "arriv")):
            found = figures_among(columns.table, columns.free()) if columns.used else []
            mends = [mend, CANDIDATES] if found else [mend]
            raise columns.table.error(says, *mends, candidates=found)
        notes.caution("census", says, mend)
    return replace(log, visits=visits)


def _is_smooth(totals: pd.Series) -> bool:
    """Apart from the shape of the week, arrivals are no more like those of the hour before than
    like those of six hours before. The number present is."""
    totals = totals[totals.groupby(totals.index.to_numpy() // DAY).transform("sum") > 0]
    period = 7 * DAY if len(totals) >= 14 * 24 else DAY
    rest = totals - totals.groupby(totals.index.to_numpy() % period).transform("mean")
    return (
        len(rest) >= 72 and rest.diff().var() < (0.65 - 2 / len(rest) ** 0.5) * rest.diff(6).var()
    )


def check_sites(columns: Columns, rows: pd.DataFrame) -> None:
    """`rows` has an `arrival` for each of the table's, and perhaps a `physician` or a `blank`."""
    table, asked = columns.table, columns.request.conditions
    mend = 'If they are separate sites, choose one with {--where:"{name}=VALUE"}.'
    rows = rows[["arrival"]].assign(physician=rows.get("physician", _unnamed_people(columns, rows)))
    for name in (n for n in columns.free() if not any(names.same_name(n, a) for a in asked)):
        are_few = 1 < columns.probe.variety(name) <= _MOST_GROUPS
        are_types = columns.share(name, vocabulary.names_a_type) > 0.5
        if (
            are_few
            and not are_types
            and _stands_apart(rows.assign(group=identities(table, [name])))
        ):
            says = "The groups in '{name}' share no physician, yet are fitted as one queue."
            columns.notes.caution("sites", says, mend, name=name)
        elif names.usual("site", [name]) and (count := table.variety(name)) > 1:
            says = "'{name}' has {count} values, which are fitted as one queue."
            columns.notes.caution("sites", says, mend, name=name, count=count)


def _unnamed_people(columns: Columns, rows: pd.DataFrame) -> Ints | int:
    """The codes in a column of some dozens of values that is blank just for those not seen."""
    for name in columns.free() if "blank" in rows and "physician" not in rows else ():
        is_likely = 4 < columns.probe.variety(name) < 200 and not columns.has_stamps(name)
        if is_likely and explains((people := codes(columns.table, name)[1]) < 0, rows.blank):
            return people
    return -1


def _stands_apart(rows: pd.DataFrame) -> bool:
    """Whether a group has physicians of its own, at the same hours and dates as the others."""
    rows = rows[:: max(1, len(rows) // 20_000)].dropna()
    seen, unseen = rows[rows.physician >= 0], rows[rows.physician < 0]
    if len(unseen) > 10 and unseen.group.isin(seen.group).mean() < 0.5:
        return False  # a fact about the physician, which those who left do not have
    for group in seen.group.unique():
        inside = seen.group == group
        theirs = inside.groupby(seen.physician).transform("mean") > 0.5
        smaller = min(inside.sum(), (~inside).sum())
        if smaller > max(_ENOUGH_ROWS, 0.03 * len(seen), 5 * (inside != theirs).sum()):
            times = (seen.arrival // 3600 % 24, seen.arrival // DAY)
            shared = [pd.crosstab(t, inside, normalize="columns").min(axis=1).sum() for t in times]
            if min(shared) > 0.4 and seen.physician[theirs].nunique() > 1:
                return True
    return False
