"""Counts laid out by day and hour, or by hour alone."""

import numpy as np
import pandas as pd

from simed.data.reading import axes, names
from simed.data.reading.columns import CANDIDATES
from simed.data.reading.counts import counts_in, figures_among, only_arrivals
from simed.data.reading.details import Log
from simed.data.reading.notes import Notes
from simed.data.reading.request import Request
from simed.data.reading.table import BOTH_AXES, Table
from simed.model.arrays import Floats

A_MONDAY = 4  # in days since 1970. A profile is read as the week that it begins
_OTHER_FIGURES = {"census", "occupancy", "stay", "los", "departures", "staff", "age"}
_MOST_ROWS, _MOST_IN_A_DAY = 40_000, 2000
_SCALE = "Scale them to the arrivals in a day, so that each is the mean arrivals in its hour."


def as_hourly_counts(table: Table, request: Request, notes: Notes) -> Log | None:
    """None if the table is not laid out so."""
    if len(table) > _MOST_ROWS or {"seen", "wait", "event"} & set(request.columns):
        return None
    titles = list(table.columns)
    if (hours := axes.hours_along(titles)) is not None:
        return _hours_across(table, hours, request, notes)
    for name in titles[:4] if len(table) <= 24 * 7 else ():
        labels = table.columns[name].to_pylist()
        if (hours := _hours_down(labels)) is not None:
            return _hours_down_a_column(table, name, hours, request, notes)
    return None


def _hours_down(labels: list[str]) -> Floats | None:
    different = list(dict.fromkeys(labels))
    if (hours := axes.hours_along(different)) is None or not np.isfinite(hours).all():
        return None
    return hours[[different.index(label) for label in labels]]


def _hours_across(table: Table, hours: Floats, request: Request, notes: Notes) -> Log:
    table = only_arrivals(table, notes)
    counted = [name for name, hour in zip(table.columns, hours, strict=True) if pd.notna(hour)]
    others = [name for name in table.columns if name not in counted]
    dated, days = _days_of_rows(table, others, request)
    if days is None:
        raise table.error("the columns are hours, but no column has dates or weekdays.", "Add one.")
    notes.taken["arrival"] = [f"{dated or 'one day'}, and the hours across the top"]
    notes.taken["count"] = ["the cells"]
    return _log(table, counted, 24 * days[:, None] + hours[np.isfinite(hours)], notes)


def _days_of_rows(table: Table, others: list[str], request: Request) -> tuple[str, Floats | None]:
    """The column that gives each row's day, and the days."""
    for name in others:
        days = axes.days_of(table.columns[name].to_pylist(), request.dates)
        if np.isfinite(days).mean() > 0.5:
            return name, days
    for name in others:
        if (weekdays := axes.weekdays_along(table.columns[name].to_pylist())) is not None:
            return name, A_MONDAY + weekdays
    return "", np.array([A_MONDAY], float) if len(table) == 1 else None


def _hours_down_a_column(
    table: Table, name: str, hours: Floats, request: Request, notes: Notes
) -> Log | None:
    others = [other for other in table.columns if other != name]
    days = axes.dates_along(others, request.dates)
    if days is None and (weekdays := axes.weekdays_along(others)) is not None:
        days = A_MONDAY + weekdays
    if days is not None:
        counted = [other for other, day in zip(others, days, strict=True) if pd.notna(day)]
        notes.taken |= {"arrival": [f"{name}, and the days across the top"], "count": ["the cells"]}
        times: Floats = 24 * days[np.isfinite(days)] + hours[:, None]
    else:
        dated, days = _days_of_rows(table, others, request)
        if days is not None and np.nanmin(days) > A_MONDAY + 7:
            return None  # it has a row for each hour already
        if days is None and len(set(hours)) < len(hours):
            return None
        counted = _rates_column(table, [other for other in others if other != dated], request)
        notes.taken |= {"arrival": [dated, name] if dated else [name], "count": counted}
        times = (24 * (A_MONDAY if days is None else days) + hours)[:, None]
    return _log(table, counted, times, notes)


def _rates_column(table: Table, others: list[str], request: Request) -> list[str]:
    if given := request.columns.get("count"):
        return [table.find(given[0], "count")]
    numeric = figures_among(table, others)
    telling = [name for name in numeric if names.begins(name, "arriv")]
    means = [name for name in numeric if names.has(name, {"mean", "average", "avg"})]
    means = [name for name in means if not names.has(name, _OTHER_FIGURES)]
    for found in (means, *names.candidates("count", numeric), telling, numeric):
        if len(found) != 1:
            continue
        if "%" in found[0] or names.has(found[0], {"percent", "percentage", "pct", "share"}):
            raise table.error("these are shares of a day.", _SCALE, column=found[0])
        return found
    raise table.error(
        "there is a row for each hour of the day, but it is not clear which column holds the "
        "arrivals.",
        "Name it with {--count}.",
        CANDIDATES,
        BOTH_AXES,
        candidates=numeric or ["none"],
    )


def _log(table: Table, counted: list[str], hours: Floats, notes: Notes) -> Log:
    """`hours` are since 1970, for each row and each of the `counted` columns."""
    known, is_a_profile = np.isfinite(hours), bool(np.nanmax(hours) < 24 * (A_MONDAY + 7))
    notes.leave_out((~known.any(axis=1)).sum(), "no date")
    table = table.only(dated := known.any(axis=1))
    counts = np.column_stack([counts_in(table, name) for name in counted]).ravel()
    empty = np.column_stack([table.each(name, lambda text: not text) for name in counted]).ravel()
    if empty.any() and not (counts == 0).any():
        notes.read("No count is 0, so the empty cells were read as 0.")
        counts[empty] = 0
    if is_a_profile:
        _check_they_are_rates(table, counts, len(np.unique(hours[known] // 24)), notes)
    visits = pd.DataFrame({"arrival": 3600 * hours[dated].ravel(), "count": counts})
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
