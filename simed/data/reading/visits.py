"""Reads a log's visits, whether it has a row for each visit, each event or each hour."""

from copy import deepcopy
from dataclasses import replace

import numpy as np
import pandas as pd

from simed.data.reading import names
from simed.data.reading.columns import CANDIDATES, Columns, Moments
from simed.data.reading.counts import count_column, counts_in, only_arrivals
from simed.data.reading.details import STAGES, Log, codes, label
from simed.data.reading.duplicates import repeated_rows
from simed.data.reading.durations import could_be_the_wait, durations, wait_column
from simed.data.reading.events import event_column, from_events
from simed.data.reading.labels import with_labels
from simed.data.reading.misreadings import check_rows
from simed.data.reading.moments import (
    check_rivals,
    first_moment,
    later_moment,
    other_later_moments,
    with_dates_joined,
)
from simed.data.reading.notes import Notes
from simed.data.reading.request import Request, texts_of
from simed.data.reading.stamps import blanks
from simed.data.reading.table import Table
from simed.data.reading.waits import clock_change, waits_until
from simed.data.reading.wide import as_hourly_counts
from simed.model.arrays import Flags


def read_log(table: Table, request: Request, notes: Notes) -> Log:
    table = _without(_selected(table, request, notes), texts_of(request.ignore))
    if wide := as_hourly_counts(table, request, notes):
        (long, is_a_profile), chosen = wide, dict(notes.taken)
        own = Request(arrival="time", count="count", duplicates="keep", timezone=request.timezone)
        log = _row_by_row(Columns(long, own, notes))
        notes.taken = chosen
        return replace(log, is_a_profile=is_a_profile)
    columns = Columns(with_dates_joined(table), request, notes)
    if "count" not in request.columns and (event := event_column(columns)):
        return from_events(columns, event)
    before = deepcopy(notes)
    log = _row_by_row(columns)
    if log.counted and len(fewer := only_arrivals(table, before)) < len(table):
        vars(notes).update(vars(before))
        return _row_by_row(Columns(with_dates_joined(fewer), request, notes))
    return log


def _row_by_row(columns: Columns) -> Log:
    table, request, notes = columns.table, columns.request, columns.notes
    found = first_moment(columns, "arrival")
    arrival = columns.moments("arrival", found)
    visits = pd.DataFrame({"arrival": arrival.wall, "count": 1.0})
    log = _with_details(columns, visits, arrival, found)
    visit = None if log.counted else columns.plain("visit")
    keep = _timed(arrival, notes)
    if keep.mean() < 0.5:
        raise table.error(
            "only {timed:,} of {rows:,} rows have a time of arrival.",
            "Fill the others in, remove them, or name another column with {--arrival}.",
            row=keep.argmin(),
            column=found[0],
            timed=keep.sum(),
            rows=len(table),
        )
    once_each = visit is not None and len(table.columns[visit].unique()) == len(table)
    check_rows(columns, log, None if once_each else visit)
    repeats = np.zeros(len(table), bool)
    if not once_each:
        repeats = repeated_rows(table, found, log, keep, visit, request)
    notes.leave_out(repeats.sum(), "another row of the same visit" if visit else "a duplicate row")
    keep &= ~repeats
    if log.counted:
        notes.leave_out((keep & log.visits["count"].isna()).sum(), "no count")
        keep &= log.visits["count"].notna().to_numpy()
        if log.visits["count"].isna().mean() > 0.02:
            says = "Many counts are empty. If small ones were hidden, the rates are wrong."
            notes.caution("empty counts", says, "Export them.")
    return replace(log, visits=log.visits[keep].reset_index(drop=True))


def _selected(table: Table, request: Request, notes: Notes) -> Table:
    for name, wanted in request.conditions.items():
        texts, rows = table.distinct(column := table.find(name, "where"))
        for value in wanted:
            if label(value) not in map(label, texts):
                raise table.lacks(value, column, "where")
        keep = np.isin([label(text) for text in texts], [label(each) for each in wanted])[rows]
        notes.leave_out((~keep).sum(), f"not among the values chosen in '{column}'")
        table = table.only(keep)
    return table


def _without(table: Table, ignored: list[str]) -> Table:
    gone = {table.find(name, "ignore") for name in ignored}
    if len(gone) == len(table.columns):
        raise table.error(
            "every column is ignored.", "Leave the time of arrival out of {--ignore}."
        )
    return replace(table, columns={n: cells for n, cells in table.columns.items() if n not in gone})


def _timed(arrival: Moments, notes: Notes) -> Flags:
    notes.leave_out(arrival.blank.sum(), "no time of arrival")
    notes.leave_out((np.isnan(arrival.wall) & ~arrival.blank).sum(), "the arrival is unreadable")
    return np.isfinite(arrival.wall)


def _with_details(
    columns: Columns, visits: pd.DataFrame, arrival: Moments, arrives: list[str]
) -> Log:
    """`arrives` names the arrival's columns."""
    table, given = columns.table, columns.request.columns
    as_wait = [
        name
        for name in columns.named("seen")
        if names.seconds_per_unit(name) in (1, 60) or names.candidates("wait", [name])
    ]
    by_moment = not (as_wait or {"wait", "count"} & set(given))
    if seen := later_moment(columns, "seen", arrives) if by_moment else []:
        _add_seen(columns, visits, arrival, seen)
    elif count := count_column(columns, arrival):
        added = columns.take("count", columns.named("count") or [count])
        visits["count"] = np.sum([counts_in(table, name) for name in added], axis=0)
        return Log(with_labels(columns, visits, outcomes=False), counted=True)
    elif wait := next(iter(columns.take("wait", as_wait)), None) or wait_column(columns):
        was_named = bool(as_wait) or "wait" in given
        visits["wait"], visits["blank"] = durations(table, wait, columns.notes, was_named=was_named)
        visits["seen"] = arrival.wall + visits.wait
    for stage in STAGES:
        if found := later_moment(columns, stage, arrives):
            moments = columns.moments(stage, found, need_dates=False)
            visits[stage] = waits_until(arrival, moments, columns.notes)[0]
    visits = with_labels(columns, visits)
    if "seen" not in visits:
        _seek_the_time_seen(columns, visits, arrival, arrives)
    check_rivals(columns, arrives, seen)
    physicians: tuple[str, ...] = ()
    if "seen" in visits and (
        physician := columns.plain("physician", lambda name: len(table.columns[name].unique()) > 2)
    ):
        physicians, visits["physician"] = codes(table, physician)
    beds = columns.take("beds", columns.named("beds")[:1])
    return Log(visits, physicians=physicians, beds=len(codes(table, beds[0])[0]) if beds else None)


def _add_seen(columns: Columns, visits: pd.DataFrame, arrival: Moments, found: list[str]) -> None:
    seen = columns.moments("seen", found, need_dates=False)
    visits["wait"], visits["blank"] = waits_until(arrival, seen, columns.notes)
    visits["seen"] = arrival.wall + visits.wait + clock_change(arrival, seen)


def _seek_the_time_seen(
    columns: Columns, visits: pd.DataFrame, arrival: Moments, arrives: list[str]
) -> None:
    """With no name to go by, it is the one later time that is blank just for those who left."""
    later = other_later_moments(columns, arrives)
    left = visits.left.to_numpy() if "left" in visits else np.zeros(len(visits), bool)
    telling = [
        name
        for name in later
        if (blanks(columns.table.columns[name]) != left).sum() < 0.2 * left.sum()
    ]
    if len(telling) == 1:
        says = "'{name}' was taken for the time seen, as it is blank for those who left."
        columns.notes.read(says, "{--seen} changes that.", name=telling[0])
        _add_seen(columns, visits, arrival, columns.take("seen", telling))
        return
    says = "No time seen and no wait was found."
    mend = "If there is one, name it with {--seen} or {--wait}."
    later += [
        name
        for name in columns.free()
        if name not in later and could_be_the_wait(columns.table, name, left)
    ]
    if later:
        columns.notes.caution("no waits", says, mend, CANDIDATES, candidates=later)
    else:
        columns.notes.read(says, mend)
