"""Tells a row that was exported twice from two patients who came in the same minute."""

import numpy as np
import pandas as pd

from simed.data.reading.columns import Columns
from simed.data.reading.details import Log
from simed.data.reading.stamps import DAY, missing_ids, tick
from simed.data.reading.table import Table, flat
from simed.model.arrays import Flags, Ints


def identities(table: Table, columns: list[str]) -> Ints:
    """Equal for rows that are equal in these columns."""
    identity = np.zeros(len(table), np.int64)
    for column in columns:
        own = flat(table.encoded(column).indices)
        identity = pd.factorize(identity * (len(table) + 1) + own)[0]
    return identity


def repeated_rows(columns: Columns, log: Log, usable: Flags) -> Flags:
    """Of a visit's rows, such as one for each physician, the one seen first is kept."""
    table, told, arrival = columns.table, columns.request.duplicates, log.visits.arrival.to_numpy()
    visit = None if log.counted else columns.plain("visit")
    if told == "keep" or (visit and table.variety(visit) == len(table)):
        return np.zeros(len(table), bool)
    rest = identities(table, [n for n in table.columns if n not in columns.notes.taken["arrival"]])
    if visit:
        rest = np.where(missing_ids(table.columns[visit]), -1 - rest, identities(table, [visit]))
    rows = pd.DataFrame({"rest": rest, "arrival": arrival})
    again = rows[rest >= 0].drop_duplicates().assign(arrival=lambda own: own.arrival // DAY)
    if visit and len(table) >= 48 and again.duplicated().mean() > 0.3:
        fault = "most visits have several rows with different times, as in a log of events."
        mend = "Name the column of events with {--event}, and its arrival event with {--arrival}."
        raise table.error(fault, mend, column=visit)
    order = np.argsort(np.asarray(log.visits.get("wait", arrival)), kind="stable")
    repeats = rows.iloc[order].duplicated().sort_index().to_numpy() & usable
    if repeats.any() and not (visit or log.counted or told):
        repeats &= _are_more_than_chance(table, rows[usable], repeats)
    reason = "another row of the same visit" if visit else "a duplicate row"
    columns.notes.leave_out(repeats.sum(), reason)
    return repeats


def _are_more_than_chance(table: Table, rows: pd.DataFrame, repeats: Flags) -> bool:
    """By chance, like rows fall in one minute half as often as in two neighbouring minutes."""
    sizes = rows.value_counts().rename("n").reset_index()
    ties, step = float((sizes.n * (sizes.n - 1)).sum()) / 2, tick(rows.arrival.to_numpy())
    both = sizes.merge(sizes.assign(arrival=sizes.arrival + step), on=["rest", "arrival"])
    by_chance = float((both.n_x * both.n_y).sum()) / 2
    are_more = ties > 1.1 * by_chance + 5 * by_chance**0.5
    if are_more and by_chance > 0.005 * len(table):
        raise table.error(
            "{count:,} rows repeat an earlier one. That is more than chance, but with no visit id "
            "some are different patients.",
            "Export the id, or use {--duplicates:keep} or {--duplicates:drop}.",
            row=repeats.argmax(),
            count=repeats.sum(),
        )
    return are_more
