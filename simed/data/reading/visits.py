"""Reads a log's visits, whether it has a row for each visit, each event or each hour."""

from dataclasses import replace
from functools import partial
from itertools import chain

import numpy as np
import pandas as pd

from simed.data.reading import names
from simed.data.reading.columns import Columns, Moments
from simed.data.reading.counts import count_column, counts_in, only_arrivals
from simed.data.reading.details import STAGES, Log, codes, label
from simed.data.reading.duplicates import repeated_rows
from simed.data.reading.durations import durations, wait_column
from simed.data.reading.events import event_column, from_events
from simed.data.reading.labels import with_acuity, with_labels
from simed.data.reading.misreadings import check_sites, checked
from simed.data.reading.moments import add_moment, first_moment, follows, with_dates_joined
from simed.data.reading.notes import Notes
from simed.data.reading.request import Request, texts_of
from simed.data.reading.spare_times import reconcile_times
from simed.data.reading.table import Table
from simed.data.reading.wide import as_hourly_counts


def read_log(table: Table, request: Request, notes: Notes) -> Log:
    table = _without(_selected(table, request, notes), texts_of(request.ignore))
    if log := as_hourly_counts(columns := Columns(table, request, notes)):
        return checked(columns, log)
    columns = Columns(with_dates_joined(table), request, notes)
    event = None if "count" in request.columns else event_column(columns)
    log = from_events(columns, event) if event else _row_by_row(columns)
    if unused := [name for name in columns.free() if name not in chain(*notes.taken.values())]:
        notes.read("These columns were not used: {unused}.", unused=unused)
    return checked(columns, log)


def _row_by_row(columns: Columns) -> Log:
    table, notes = columns.table, columns.notes
    found = first_moment(columns, "arrival")
    arrival = columns.moments("arrival", found)
    log = _with_details(columns, arrival)
    keep = np.isfinite(arrival.wall)
    notes.leave_out(arrival.blank.sum(), "no time of arrival")
    notes.leave_out((~keep & ~arrival.blank).sum(), "the arrival is unreadable")
    if keep.mean() < 0.5:
        raise table.error(
            "only {timed:,} of {rows:,} rows have a time of arrival.",
            "Fill the others in, remove them, or name another column with {--arrival}.",
            row=keep.argmin(),
            column=found[0],
            timed=keep.sum(),
            rows=len(table),
        )
    if log.counted:
        keep &= np.isin(table.lines, only_arrivals(table, notes).lines)
    check_sites(columns, log.visits)
    keep &= ~repeated_rows(columns, log, keep)
    return replace(log, visits=log.visits[keep].reset_index(drop=True))


def _selected(table: Table, request: Request, notes: Notes) -> Table:
    for name, wanted in request.conditions.items():
        labels = table.each(column := table.find(name, "where"), label, object)
        for value in wanted:
            if label(value) not in labels:
                raise table.lacks(value, column, "where")
        keep = np.isin(labels, [label(each) for each in wanted])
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


def _with_details(columns: Columns, arrival: Moments) -> Log:
    table, given = columns.table, columns.request.columns
    visits = pd.DataFrame({"arrival": arrival.wall, "count": 1.0})
    as_wait = [
        name
        for name in columns.named("seen")
        if names.seconds_per_unit(name) in (1, 60) or names.usual("wait", [name])
    ]
    by_moment = not (as_wait or {"wait", "count"} & set(given))
    if by_moment and (seen := columns.timed("seen", partial(follows, columns))):
        add_moment(columns, visits, arrival, "seen", seen)
    elif count := count_column(columns, arrival):
        added = columns.take("count", columns.named("count") or [count])
        visits["count"] = np.sum([counts_in(table, name) for name in added], axis=0)
        return Log(with_acuity(columns, visits), counted=True)
    elif wait := columns.only("wait", as_wait[:1]) or wait_column(columns):
        was_named = bool(as_wait) or "wait" in given
        visits["wait"], visits["blank"] = durations(table, wait, columns.notes, was_named=was_named)
        visits["seen"] = arrival.wall + visits.wait
    for stage in STAGES:
        if found := columns.timed(stage, partial(follows, columns)):
            add_moment(columns, visits, arrival, stage, found)
    visits = with_labels(columns, visits)
    reconcile_times(columns, visits, arrival)
    physicians: tuple[str, ...] = ()
    if "seen" in visits and (who := columns.plain("physician", lambda n: table.variety(n) > 2)):
        physicians, visits["physician"] = codes(table, who)
    beds = columns.only("beds", columns.named("beds")[:1])
    return Log(visits, physicians=physicians, beds=len(codes(table, beds)[0]) if beds else None)
