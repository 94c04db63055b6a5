"""Tells a row that was exported twice from two patients who came in the same minute."""

import math

import numpy as np
import pandas as pd

from simed.data.reading.details import Log
from simed.data.reading.request import Request
from simed.data.reading.stamps import missing_ids, tick
from simed.data.reading.table import Table, flat
from simed.model.arrays import Flags, Ints


def identities(table: Table, columns: list[str]) -> Ints:
    """Equal for rows that are equal in these columns."""
    identity = np.zeros(len(table), np.int64)
    for column in columns:
        own = flat(table.encoded(column).indices)
        identity = pd.factorize(identity * (len(table) + 1) + own)[0]
    return identity


def repeated_rows(
    table: Table,
    time_columns: list[str],
    log: Log,
    usable: Flags,
    visit: str | None,
    request: Request,
) -> Flags:
    """Of a visit's rows, such as one for each physician, the one seen first is kept."""
    arrival, counted = log.visits.arrival.to_numpy(), log.counted
    if request.duplicates == "keep":
        return np.zeros(len(table), bool)
    rest = identities(table, [name for name in table.columns if name not in time_columns])
    if visit:
        rest = np.where(missing_ids(table.columns[visit]), -1 - rest, identities(table, [visit]))
    rows = pd.DataFrame({"rest": rest, "arrival": arrival})
    order = np.argsort(np.asarray(log.visits.get("wait", arrival)), kind="stable")
    repeats = rows.iloc[order].duplicated().sort_index().to_numpy() & usable
    if not repeats.any() or visit or counted or request.duplicates:
        return repeats
    # By chance, rows that are otherwise alike fall in one minute half as often as in two
    # neighbouring minutes.
    sizes = rows[usable].value_counts().rename("n").reset_index()
    ties = float((sizes.n * (sizes.n - 1)).sum()) / 2
    both = sizes.merge(sizes.assign(arrival=sizes.arrival + tick(arrival)), on=["rest", "arrival"])
    by_chance = float((both.n_x * both.n_y).sum()) / 2
    if by_chance and ties <= 1.1 * by_chance + 5 * math.sqrt(by_chance):
        return np.zeros(len(table), bool)
    if by_chance > 0.005 * len(table):
        raise table.error(
            "{count:,} rows repeat an earlier one. That is more than chance, but with no visit id "
            "some are different patients.",
            "Export the id, or use {--duplicates:keep} or {--duplicates:drop}.",
            row=repeats.argmax(),
            count=repeats.sum(),
        )
    return repeats
