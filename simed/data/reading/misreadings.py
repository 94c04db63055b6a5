"""Signs that a file which reads without error is not what it was taken for."""

import numpy as np
import pandas as pd

from simed.data.reading import names
from simed.data.reading.columns import Columns
from simed.data.reading.details import Log
from simed.data.reading.duplicates import identities
from simed.data.reading.notes import Notes
from simed.data.reading.stamps import DAY, missing_ids, tick

_ENOUGH_ROWS, _FEWEST_HOURS = 48, 3


def check_rows(columns: Columns, log: Log, visit: str | None) -> None:
    """`log` still has a row for each of the table's."""
    table, notes, arrival = columns.table, columns.notes, log.visits.arrival.to_numpy()
    known = arrival[np.isfinite(arrival)]
    if len(known) < _ENOUGH_ROWS:
        return
    hours = set(np.unique(known % DAY // 3600).astype(int).tolist())
    if hours == set(range(1, 13)):
        raise table.error(
            "every arrival is between 1:00 and 12:59, as on a 12-hour clock that lost AM and PM.",
            "Export the times on a 24-hour clock.",
        )
    if len(hours) < _FEWEST_HOURS and np.ptp(known) < 3 * DAY * len(known):
        raise table.error(
            "every arrival is in {hours} of the day, so these are not times of arrival. Daily "
            "totals give no hourly profile.",
            "Name the right column with {--arrival}, or export the time of day too.",
            hours="one hour" if len(hours) == 1 else "a few hours",
        )
    if not log.counted and tick(known) == 3600:
        if (
            np.mean(np.unique(known, return_counts=True)[1] == 1) > 0.95
            and "wait" not in log.visits
        ):
            raise table.error(
                "there is one row for each hour, but no column was recognised as the count.",
                "Name it with {--count}. The columns are: {columns}.",
                columns=list(table.columns),
            )
        if "seen" in notes.columns:
            says = "Arrivals are given only to the hour, so waits are about 30 minutes too long."
            notes.danger("whole hours", says, "Export the minutes too.")
    if visit and columns.request.duplicates != "keep":
        rows = pd.DataFrame(
            {"id": identities(table, [visit]), "day": arrival // DAY, "at": arrival}
        )
        rows = rows[~missing_ids(table.columns[visit])].drop_duplicates()
        if rows.duplicated(["id", "day"]).mean() > 0.3:
            raise table.error(
                "most visits have several rows with different times, as in a log of events.",
                "Name the column of events with {--event}, and its arrival event with {--arrival}.",
                column=visit,
            )
    for group in names.candidates("site", table.columns):
        chosen = any(names.same_name(group[0], name) for name in columns.request.conditions)
        if not chosen and (count := len(table.columns[group[0]].unique())) > 1:
            notes.caution(
                "sites",
                "'{name}' has {count} values, which are fitted as one queue.",
                'If they have their own physicians, choose one with {--where:"{name}=VALUE"}.',
                name=group[0],
                count=count,
            )


def check_outcomes(visits: pd.DataFrame, assumed: bool, notes: Notes) -> None:
    """`assumed` is whether leaving was inferred from a missing time seen."""
    left = int(visits.left.sum())
    if assumed and left > 0.15 * len(visits):
        notes.danger(
            "leaving",
            "{share:.0%} of visits have no time seen, and count as having left.",
            "If the times are merely missing, export the outcome too.",
            share=left / len(visits),
        )
    if (visits.blank & ~visits.left).sum() > max(0.25 * left, 0.005 * len(visits), 3):
        says = "Many visits have no time seen, yet their outcome was not taken as leaving."
        notes.caution("leaving", says, "If they left, name each such outcome with {--left}.")
    if (visits.left & ~visits.blank).sum() > max(0.5 * left, 10):
        mend = "Check that it is the physician's time, not a nurse's; {--seen} names the column."
        notes.caution("leaving", "Most patients who left have a time seen.", mend)
