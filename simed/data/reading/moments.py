"""Which columns hold the moments of a visit. A name is believed only if the cells bear it out."""

import re
from dataclasses import replace
from itertools import pairwise

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from simed.data.reading import names
from simed.data.reading.columns import CANDIDATES, Columns, Moments
from simed.data.reading.counts import daily_totals
from simed.data.reading.details import whole_if_so
from simed.data.reading.notes import Notes
from simed.data.reading.request import for_role
from simed.data.reading.stamps import DAY, tick
from simed.data.reading.table import BOTH_AXES, Table
from simed.model.arrays import Flags, Floats

_FEWEST_TO_JUDGE = 10  # rows
_MOSTLY = 0.8
_A_PART = re.compile(r"(?i)\d+([.,]0+)?|(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*")
_JOINED = (("date", "-", ("year", "month", "day")), ("time", ":", ("hour", "minute")))
_ROLLS_OVER = 6 * 3600  # a clock time this far before the arrival is one of the next day
_SLACK = 600  # seconds by which one moment may seem to come before an earlier one


def with_dates_joined(table: Table) -> Table:
    """Year, month and day in columns of their own become a date, and hour and minute a time."""
    table, probe = _with_halves_joined(table), table.probe(200)
    parts = {
        names.part_of_a_date(name): name
        for name in reversed(table.columns)
        if probe.each(name, _A_PART.fullmatch, bool).mean() > _MOSTLY
        and not names.names_a_wait(name)
    }
    for title, mark, wanted in _JOINED:
        has_one = any(names.same_name(title, name) for name in table.columns)
        if not has_one and all(part in parts for part in wanted):
            cells = [table.each(parts[p], lambda t: t and whole_if_so(t).zfill(2)) for p in wanted]
            joined = pc.binary_join_element_wise(*cells, mark).cast(pa.large_string())
            stem = [w for w in names.words(parts[wanted[0]]) if not names.part_of_a_date(w)]
            table = replace(table, columns={" ".join([*stem, title]): joined} | table.columns)
    return table


def _with_halves_joined(table: Table) -> Table:
    """A column of AM and PM belongs to the times just before it."""
    joined, probe = {}, table.probe(200)
    for times, halves in pairwise(table.columns):
        own = set(probe.each(halves, str.lower)) - {""}
        texts = [text for text in probe.columns[times].to_pylist() if text]
        if own == {"am", "pm"} and all(re.search(r"\b(0?[1-9]|1[0-2]):\d\d$", t) for t in texts):
            space = pa.scalar(" ", pa.large_string())
            both = pc.binary_join_element_wise(table.columns[times], table.columns[halves], space)
            joined[times] = pc.utf8_trim_whitespace(both)
    return replace(table, columns=table.columns | joined)


def first_moment(columns: Columns, role: str) -> list[str]:
    """The arrival, or an event's time: by name, or else the times that all others follow."""
    if found := columns.timed(role):
        return found
    if (named := names.usual(role, columns.free())[:1]) and _holds_broken_times(columns, *named):
        columns.moments(role, named)  # which says what is wrong with it
    (stamps, _, clocks), dates = columns.by_kind(columns.free()), columns.dates()
    clocks = [name for name in clocks if columns.has_stamps(name)] if len(dates) == 1 else []
    options = [[name] for name in stamps] or [[*dates, name] for name in clocks]
    likely = [each for each in options if not names.names_another_moment(each[-1])]
    earliest = [each for each in likely if _all_follow(columns, each, options)]
    if len(earliest) == 1 and len(columns.table) >= _FEWEST_TO_JUDGE:
        says = "'{name}' was taken for the {role} by its cells, as no name said so."
        mends = for_role(role, "{--$role} changes that.")
        columns.notes.read(says, *mends, name=" + ".join(earliest[0]), role=role)
        return columns.take(role, earliest[0])
    if dates and not options and role == "arrival":
        raise daily_totals(columns, dates[0])
    raise columns.table.error(
        "no column was recognised as the time of {what}.",
        *for_role(role, "Name it with {--$role}, or a date and a time as {--$role:DATE+TIME}."),
        CANDIDATES if options else BOTH_AXES,
        "The columns are: {columns}.",
        what="an event" if role == "time" else role,
        candidates=["+".join(each) for each in options],
        columns=list(columns.table.columns),
    )


def _holds_broken_times(columns: Columns, name: str) -> bool:
    texts = [text for text in columns.probe.columns[name].to_pylist() if text]
    has_digits = sum(any(map(str.isdigit, text)) and len(text) > 4 for text in texts)
    is_named_so = columns.has_stamps(name) or any(names.mentioning("arrival", [name]))
    return is_named_so and columns.kind(name) is None and has_digits > len(texts) / 2


def _all_follow(columns: Columns, first: list[str], options: list[list[str]]) -> bool:
    own = columns.glance(*first)
    if own is None or (np.isfinite(own.wall).mean() < _MOSTLY and len(options) > 1):
        return False
    gaps = [seconds_between(columns, first, other) for other in options if other != first]
    related = [gap for gap in gaps if len(gap) and np.median(np.abs(gap)) < 3 * DAY]
    return all((gap >= 0).mean() > 0.95 and gap.any() for gap in related)


def add_moment(
    columns: Columns, visits: pd.DataFrame, arrival: Moments, role: str, found: list[str]
) -> None:
    """The time seen, or one of the stages."""
    later = columns.moments(role, found, need_dates=False)
    seconds, blank = waits_until(arrival, later, columns.notes)
    visits[role] = seconds
    if role == "seen":
        visits["wait"], visits["blank"] = seconds, blank
        visits["seen"] += arrival.wall + np.nan_to_num(later.offset - arrival.offset)


def follows(columns: Columns, later: list[str]) -> bool:
    """Whether some columns' times come soon after the arrival."""
    arrival = columns.notes.taken["arrival"]
    first, second = columns.glance(*arrival), columns.glance(*later)
    if first is None or second is None:
        return True  # reading it in full says what is wrong
    if len(gaps := seconds_between(columns, arrival, later)) < _FEWEST_TO_JUDGE:
        return bool(len(gaps)) or len(columns.probe) < len(columns.table)
    gaps = np.where(gaps < -_ROLLS_OVER, gaps % DAY, gaps) if gaps.min() > -DAY else gaps
    zoned = np.isfinite(first.offset).any() != np.isfinite(second.offset).any()
    is_near = np.median(gaps) < (3 * DAY if second.dated else 12 * 3600)
    return zoned or bool((gaps >= -_SLACK).mean() > _MOSTLY and is_near)


def seconds_between(columns: Columns, earlier: list[str], later: list[str]) -> Floats:
    """In those of the probe's rows that have both."""
    first, second = columns.glance(*earlier), columns.glance(*later)
    if first is None or second is None:
        return np.empty(0)
    gaps = second.wall - first.wall
    if not (first.dated and second.dated):
        gaps = np.where(second.wall % DAY == 0, np.nan, (gaps + DAY / 4) % DAY - DAY / 4)
    return gaps[np.isfinite(gaps)]


def waits_until(arrival: Moments, seen: Moments, notes: Notes) -> tuple[Floats, Flags]:
    """The seconds from the arrival to a later moment, and where that moment is blank."""
    wall, blank = seen.wall, seen.blank
    midnight = (wall % DAY == 0) & (not seen.dated)
    if midnight.sum() > 5 + 10 * len(wall) * tick(wall) / DAY:
        notes.read("A time of 0:00 is too common to be real, and was read as none.")
        wall, blank = np.where(midnight, np.nan, wall), blank | midnight
    if not seen.dated:
        waits = (wall - arrival.wall) % DAY
        very_long, just_before = (
            ((waits >= end - _ROLLS_OVER) & (waits < end)).sum() for end in (DAY - _ROLLS_OVER, DAY)
        )
        if very_long < max(5, just_before / 2):
            return np.where(waits >= DAY - _ROLLS_OVER, waits - DAY, waits), blank
        notes.caution(
            "undated times",
            "Some times have no date and come over 12 hours after the arrival. Any that came a "
            "day or more after it are read as too early.",
            "Export the dates too.",
        )
        return waits, blank
    waits = wall - arrival.wall - np.nan_to_num(seen.offset - arrival.offset)  # clocks change
    days_later, far_back = wall // DAY - arrival.wall // DAY, waits < -_ROLLS_OVER
    if far_back.sum() > 0.5 * np.isfinite(waits).sum() > 10:
        says = "Most later times come hours before the arrival, as if in another zone."
        notes.danger("zones", says, "Check {--timezone} and {--utc}.")
    elif (far_back & (days_later == 0)).sum() > (days_later == 1).sum():
        notes.read("Times after midnight carry the arrival's date. They were moved on a day.")
        return np.where(far_back & (days_later == 0), waits + DAY, waits), blank
    return waits, blank
