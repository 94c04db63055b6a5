"""Counts laid out by day and hour, or by hour alone."""

from dataclasses import replace
from itertools import compress

import numpy as np
import pandas as pd
import pyarrow as pa

from simed.data.reading import axes, names
from simed.data.reading.columns import CANDIDATES, Columns
from simed.data.reading.counts import counts_in, figures_among, only_arrivals
from simed.data.reading.details import Log
from simed.data.reading.notes import Notes
from simed.data.reading.table import BOTH_AXES, Table
from simed.model.arrays import Floats

A_MONDAY = 4  # in days since 1970. A profile is read as the week that it begins
_OTHER_FIGURES = {"census", "occupancy", "stay", "los", "departures", "staff", "age"}
_MOST_ROWS, _MOST_IN_A_DAY = 40_000, 2000
_SCALE = "Scale them to the arrivals in a day, so that each is the mean arrivals in its hour."


def as_hourly_counts(columns: Columns) -> Log | None:
    """None if the table is not laid out so."""
    table = columns.table
    if len(table) > _MOST_ROWS or {"seen", "wait", "event"} & set(columns.request.columns):
        return None
    if (hours := axes.hours_along(list(table.columns))) is not None:
        return _hours_across(replace(columns, table=only_arrivals(table, columns.notes)), hours)
    for name in list(table.columns)[:4] if len(table) <= 24 * 7 else ():
        labels, rows = table.distinct(name)
        if (hours := axes.hours_along(labels)) is not None and np.isfinite(hours).all():
            return _hours_down(columns, name, hours[rows])
    return None


def _hours_across(columns: Columns, hours: Floats) -> Log:
    table, notes = columns.table, columns.notes
    counted = list(compress(table.columns, np.isfinite(hours)))
    dated, days = _days_of_rows(columns, [name for name in table.columns if name not in counted])
    if days is None:
        raise table.error("the columns are hours, but no column has dates or weekdays.", "Add one.")
    notes.taken["arrival"] = [f"{dated or 'one day'}, and the hours across the top"]
    notes.taken["count"] = ["the cells"]
    return _log(table, counted, 24 * days[:, None] + hours[np.isfinite(hours)], notes)


def _days_of_rows(columns: Columns, others: list[str]) -> tuple[str, Floats | None]:
    """The column that gives each row's day, and the days."""
    labels = {name: columns.table.columns[name].to_pylist() for name in others}
    for name, texts in labels.items():
        if np.isfinite(days := axes.days_of(texts, columns.request.dates)).mean() > 0.5:
            return name, days
    for name, texts in labels.items():
        if (weekdays := axes.weekdays_along(texts)) is not None:
            return name, A_MONDAY + weekdays
    return "", np.array([A_MONDAY], float) if len(columns.table) == 1 else None


def _hours_down(columns: Columns, name: str, hours: Floats) -> Log | None:
    table, notes = columns.table, columns.notes
    others = [other for other in table.columns if other != name]
    days = axes.dates_along(others, columns.request.dates)
    if days is None and (weekdays := axes.weekdays_along(others)) is not None:
        days = A_MONDAY + weekdays
    if days is not None:
        notes.taken |= {"arrival": [f"{name}, and the days across the top"], "count": ["the cells"]}
        counted = list(compress(others, np.isfinite(days)))
        return _log(table, counted, 24 * days[np.isfinite(days)] + hours[:, None], notes)
    dated, days = _days_of_rows(columns, others)
    if len(set(hours)) < len(hours) if days is None else np.nanmin(days) > A_MONDAY + 7:
        return None  # it has a row for each hour of several days
    columns.take("arrival", [dated, name] if dated else [name])
    times = 24 * (A_MONDAY if days is None else days) + hours
    return _log(table, [_rates_column(columns)], times[:, None], notes)


def _rates_column(columns: Columns) -> str:
    numeric = figures_among(columns.table, columns.free())
    telling = [name for name in numeric if names.begins(name, "arriv")]
    means = [name for name in numeric if names.has(name, {"mean", "average", "avg"})]
    means = [name for name in means if not names.has(name, _OTHER_FIGURES)]
    choices = (columns.named("count")[:1], means, *names.candidates("count", numeric), telling)
    found = next((each for each in choices if len(each) == 1), numeric)
    if len(found) != 1:
        fault = "there is a row for each hour, but it is not clear which column holds the arrivals."
        mends = ("Name it with {--count}.", CANDIDATES, BOTH_AXES)
        raise columns.table.error(fault, *mends, candidates=numeric or ["none"])
    is_a_share = "%" in found[0] or names.has(found[0], {"percent", "percentage", "pct", "share"})
    if is_a_share and not columns.named("count"):
        raise columns.table.error("these are shares of a day.", _SCALE, column=found[0])
    return columns.take("count", found)[0]


def _log(table: Table, counted: list[str], hours: Floats, notes: Notes) -> Log:
    """`hours` are since 1970, for each row and each of the `counted` columns."""
    known, is_a_profile = np.isfinite(hours), bool(np.nanmax(hours) < 24 * (A_MONDAY + 7))
    notes.leave_out((~known[:, 0]).sum(), "no date")
    table = table.only(dated := known[:, 0])
    cells = {"count": pa.concat_arrays([table.columns[name] for name in counted])}
    long = Table(table.source, cells, np.tile(table.lines, len(counted)))
    counts, empty = counts_in(long, "count"), ~long.each("count", bool)
    if empty.any() and not (counts == 0).any():
        notes.read("No count is 0, so the empty cells were read as 0.")
        counts[empty] = 0
    if is_a_profile:
        _check_they_are_rates(table, counts, len(np.unique(hours[known] // 24)), notes)
    visits = pd.DataFrame({"arrival": 3600 * hours[dated].T.ravel(), "count": counts})
    return Log(visits, counted=True, is_a_profile=is_a_profile)


def _check_they_are_rates(table: Table, values: Floats, days: int, notes: Notes) -> None:
    a_day = np.nansum(values) / days
    are_shares = abs(a_day - 1) < 0.02 or (abs(a_day - 100) < 0.06 and np.nansum(values % 1) > 0)
    if are_shares:
        fault = "these figures add up to {a_day:,.0f} a day, so they look like shares of a day."
        raise table.error(fault, _SCALE, a_day=a_day)
    if a_day > _MOST_IN_A_DAY:
        raise table.error(
            "these figures add up to {a_day:,.0f} a day, so they look like totals over many days.",
            "Divide them by the number of days, so that each is the mean arrivals in its hour.",
            a_day=a_day,
        )
    if not np.nansum(values % 1):
        notes.caution(
            "totals",
            "These figures are whole numbers, and were read as means: {a_day:,.0f} arrivals a day.",
            "If they are totals over several days or weeks, divide them by that number.",
            a_day=a_day,
        )
