"""Reads a log's visits, whether it has a row for each visit, each event or each hour."""

from dataclasses import replace

import numpy as np
import pandas as pd

from simed.errors import suggest
from simed.model.arrays import Flags, Floats
from simed.reading import names
from simed.reading.columns import Columns, Moments
from simed.reading.details import Log, codes, label, with_labels
from simed.reading.duplicates import repeated_rows
from simed.reading.events import event_column, from_events
from simed.reading.misreadings import check_rows
from simed.reading.request import Notes, Request
from simed.reading.stamps import amounts, blanks, tick
from simed.reading.table import Table
from simed.reading.waits import clock_change, durations, waits_until


def read_log(table: Table, request: Request, notes: Notes) -> Log:
    table = _selected(table, request, notes)
    columns = Columns(table, request, notes)
    if "count" not in request.columns and (event := event_column(columns)):
        return from_events(columns, event)
    found = columns.timed("arrival", else_plain=True)
    if not found:
        for group in names.candidates("arrival", table.columns)[:1]:
            columns.moments("arrival", group[:1])  # which says what is wrong with it
        raise table.error(
            "no column was recognised as the time of arrival. Name it with --arrival, or a date "
            f"and a time with --arrival DATE+TIME. The columns are: {', '.join(table.columns)}."
        )
    arrival = columns.moments("arrival", found)
    visits = pd.DataFrame({"arrival": arrival.wall, "count": 1.0})
    log = _with_details(columns, visits, arrival)
    visit = None if log.counted else columns.plain("visit")
    keep = _timed(arrival, notes)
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
            notes.warnings.append(
                "Many counts are empty. If small ones were hidden, the rates are wrong: export "
                "them."
            )
    return replace(log, visits=log.visits[keep].reset_index(drop=True))


def _selected(table: Table, request: Request, notes: Notes) -> Table:
    for name, wanted in request.where.items():
        texts, rows = table.distinct(column := table.find(name, "--where"))
        for value in wanted:
            if label(value) not in map(label, texts):
                mend = suggest(value, texts[:30])
                raise table.error(f"--where: no row has '{value}'. {mend}", column=column)
        keep = np.isin([label(text) for text in texts], [label(each) for each in wanted])[rows]
        notes.leave_out((~keep).sum(), f"not chosen by --where on '{column}'")
        table = table.only(keep)
    return table


def _timed(arrival: Moments, notes: Notes) -> Flags:
    notes.leave_out(arrival.blank.sum(), "no time of arrival")
    notes.leave_out((np.isnan(arrival.wall) & ~arrival.blank).sum(), "the arrival is unreadable")
    return np.isfinite(arrival.wall)


def _with_details(columns: Columns, visits: pd.DataFrame, arrival: Moments) -> Log:
    table, given = columns.table, columns.request.columns
    as_wait = [
        n
        for n in columns.named("seen")
        if names.seconds_per_unit(n) in (1, 60) or names.candidates("wait", [n])
    ]
    found = [] if as_wait or {"wait", "count"} & set(given) else columns.timed("seen")
    if found:
        seen = columns.moments("seen", found, need_dates=False)
        visits["wait"], visits["blank"] = waits_until(arrival, seen, columns.notes)
        visits["seen"] = arrival.wall + visits.wait + clock_change(arrival, seen)
    elif count := columns.plain("count") if _may_be_counts(columns, arrival) else None:
        visits["count"] = _counts(table, count)
        return Log(with_labels(columns, visits, outcomes=False), counted=True)
    elif wait := next(iter(columns.take("wait", as_wait)), None) or columns.plain("wait"):
        visits["wait"], visits["blank"] = (
            durations(table, wait, columns.notes),
            blanks(table.columns[wait]),
        )
        visits["seen"] = arrival.wall + visits.wait
    physicians: tuple[str, ...] = ()
    if "seen" in visits and (
        physician := columns.plain("physician", lambda name: len(table.columns[name].unique()) > 2)
    ):
        physicians, visits["physician"] = codes(table, physician)
    return Log(with_labels(columns, visits), physicians=physicians)


def _may_be_counts(columns: Columns, arrival: Moments) -> bool:
    given = set(columns.request.columns)
    return "count" in given or (not given & {"wait", "seen"} and tick(arrival.wall) >= 300)


def _counts(table: Table, column: str) -> Floats:
    counts = amounts(table, column)
    if (bad := ~blanks(table.columns[column]) & ~((counts >= 0) & (counts < 1e6))).any():
        text = table.columns[column][int(bad.argmax())].as_py()[:40]
        raise table.error(
            f"'{text}' is not a count. Export the true number; hiding small ones biases the rates.",
            bad.argmax(),
            column,
        )
    return counts
