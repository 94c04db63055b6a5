"""Which columns hold the moments of a visit. A name is believed only if the cells bear it out."""

import re
from dataclasses import replace
from itertools import pairwise

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from simed.data.reading import names
from simed.data.reading.columns import CANDIDATES, Columns, Moments
from simed.data.reading.request import for_role
from simed.data.reading.stamps import DAY, amounts, numbers
from simed.data.reading.table import Table
from simed.errors import InputError
from simed.model.arrays import Floats

_FEWEST_TO_JUDGE = 10  # rows
_MOSTLY = 0.8
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_SLACK = 600  # seconds by which one moment may seem to come before an earlier one


def with_dates_joined(table: Table) -> Table:
    """Year, month and day in columns of their own become a date, and hour and minute a time."""
    table = _with_halves_joined(_with_months_numbered(table))
    parts: dict[str | None, str] = {}
    probe = table.probe(200)
    for name in reversed(table.columns):
        if np.isfinite(numbers(probe.columns[name])).mean() > _MOSTLY and not names.names_a_wait(
            name
        ):
            parts[names.part_of_a_date(name)] = name
    joined = {}
    for title, form, wanted in [
        ("date", "{:.0f}-{:02.0f}-{:02.0f}", ("year", "month", "day")),
        ("time", "{:.0f}:{:02.0f}", ("hour", "minute")),
    ]:
        has_one = any(names.same_name(title, name) for name in table.columns)
        if not has_one and all(part in parts for part in wanted):
            values = np.column_stack([numbers(table.columns[parts[part]]) for part in wanted])
            different, rows = np.unique(np.nan_to_num(values, nan=-1), axis=0, return_inverse=True)
            texts = ["" if min(each) < 0 else form.format(*each) for each in different.tolist()]
            stem = [
                word for word in names.words(parts[wanted[0]]) if not names.part_of_a_date(word)
            ]
            joined[" ".join([*stem, title])] = pa.array(texts, pa.large_string()).take(rows.ravel())
    return replace(table, columns=joined | table.columns)


def _with_months_numbered(table: Table) -> Table:
    numbered = {}
    for name in (name for name in table.columns if names.part_of_a_date(name) == "month"):
        texts, rows = table.distinct(name)
        if all(text.isalpha() and text[:3].lower() in _MONTHS for text in texts):
            months = [str(_MONTHS.index(text[:3].lower()) + 1) for text in texts]
            numbered[name] = pa.array(months, pa.large_string()).take(rows)
    return replace(table, columns=table.columns | numbered)


def _with_halves_joined(table: Table) -> Table:
    """A column of AM and PM belongs to the times just before it."""
    joined, probe = {}, table.probe(200)
    for times, halves in pairwise(table.columns):
        own = {text.lower() for text in probe.columns[halves].to_pylist()} - {""}
        texts = [text for text in probe.columns[times].to_pylist() if text]
        if own == {"am", "pm"} and all(re.search(r"\b(0?[1-9]|1[0-2]):\d\d$", t) for t in texts):
            space = pa.scalar(" ", pa.large_string())
            both = pc.binary_join_element_wise(table.columns[times], table.columns[halves], space)
            joined[times] = pc.utf8_trim_whitespace(both)
    return replace(table, columns=table.columns | joined)


def first_moment(columns: Columns, role: str) -> list[str]:
    """The arrival, or an event's time: by name, or else the times that all others follow."""
    if found := columns.timed(role, else_plain=True):
        return found
    for group in names.candidates(role, columns.free())[:1]:
        if _holds_broken_times(columns, group[0]):
            columns.moments(role, group[:1])  # which says what is wrong with it
    stamps, dates, clocks = columns.by_kind(columns.free())
    dates = [name for name in dates if not names.names_another_moment(name)]
    clocks = [name for name in clocks if columns.has_stamps(name)] if len(dates) == 1 else []
    options = [[name] for name in stamps] or [[*dates, name] for name in clocks]
    likely = [each for each in options if not names.names_another_moment(each[-1])]
    if len(columns.table) >= _FEWEST_TO_JUDGE:
        earliest = [each for each in likely if _all_follow(columns, each, options)]
        if len(earliest) == 1:
            columns.notes.read(
                "'{name}' was taken for the {role} by its cells, as no name said so.",
                *for_role(role, "{--$role} changes that."),
                name=" + ".join(earliest[0]),
                role=role,
            )
            return columns.take(role, earliest[0])
    if dates and not options and role == "arrival":
        raise _dates_alone(columns, dates[0])
    raise columns.table.error(
        "no column was recognised as the time of {what}.",
        *for_role(role, "Name it with {--$role}, or a date and a time as {--$role:DATE+TIME}."),
        *([CANDIDATES] if options else []),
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
    own = columns.glance(first)
    if own is None or (np.isfinite(own.wall).mean() < _MOSTLY and len(options) > 1):
        return False
    others = (columns.glance(other) for other in options if other != first)
    gaps = [_seconds_after(own, other) for other in others if other is not None]
    related = [gap for gap in gaps if len(gap) and np.median(np.abs(gap)) < 3 * DAY]
    return all((gap >= 0).mean() > 0.95 and gap.any() for gap in related)


def _dates_alone(columns: Columns, dates: str) -> InputError:
    table = columns.table
    days, a_day = len(table.columns[dates].unique()), None
    if days < 0.9 * len(table):
        a_day = len(table) / days
    counts = [amounts(table, name) for name in columns.free() if columns.kind(name) != "date"]
    if days >= 0.9 * len(table) and len(counts := [c for c in counts if np.isfinite(c).all()]) == 1:
        a_day = float(counts[0].mean())
    return table.error(
        "there are dates but no times of day, and daily totals give no hourly profile.",
        "Export the time or the hour of each arrival too; if a column has it, name both as "
        "{--arrival:DATE+TIME}.",
        "Or write a scenario with {key:{keys}}, which borrows the shape of the day from another "
        "department.",
        column=dates,
        keys=f"arrivals: {{per_day: {f'{a_day:.1f}' if a_day else 'N'}}}",
    )


def later_moment(columns: Columns, role: str, arrival: list[str]) -> list[str]:
    """One that a name suggests, if its times follow the arrival."""
    return columns.timed(role, suits=lambda found: follows(columns, found, arrival))


def follows(columns: Columns, later: list[str], arrival: list[str]) -> bool:
    first, second = columns.glance(arrival), columns.glance(later)
    if first is None or second is None:
        return True  # reading it in full says what is wrong
    if len(gaps := _seconds_after(first, second)) < _FEWEST_TO_JUDGE:
        return bool(len(gaps)) or len(columns.probe) < len(columns.table)
    gaps = np.where(gaps < -6 * 3600, gaps % DAY, gaps) if gaps.min() > -DAY else gaps
    zoned = np.isfinite(first.offset).any() != np.isfinite(second.offset).any()
    is_unknown = zoned or any(name in columns.table.unknown_zones for name in later + arrival)
    is_near = np.median(gaps) < (3 * DAY if second.dated else 12 * 3600)
    return is_unknown or bool((gaps >= -_SLACK).mean() > _MOSTLY and is_near)


def other_later_moments(columns: Columns, arrival: list[str]) -> list[str]:
    """The columns of times that follow the arrival, and have no role."""
    written = [name for name in columns.free() if columns.has_stamps(name)]
    stamps, _, clocks = columns.by_kind(written)
    return [name for name in stamps + clocks if follows(columns, [name], arrival)]


def check_rivals(columns: Columns, arrival: list[str], seen: list[str]) -> None:
    """Warn where a name that only hints at its role was chosen over other times."""
    unused = columns.by_kind([name for name in columns.free() if columns.has_stamps(name)])[0]
    unused = [name for name in unused if not names.names_another_moment(name)]
    for role, chosen in {"arrival": arrival, "seen": seen}.items():
        if not chosen or role in columns.request.columns or not unused:
            continue
        words = set(names.words(chosen[-1]))
        if role == "arrival" and "triage" in words:
            rivals = [name for name in unused if follows(columns, chosen, [name])]
        elif words & {"ambulance", "ems", "scene", "assessment"} and not words & names.PROVIDERS:
            rivals = [name for name in unused if follows(columns, [name], chosen)]
        else:
            rivals = []
        if rivals:
            columns.notes.caution(
                "rival columns",
                "'{name}' was taken for the {what}, but it could be {rivals:or}.",
                *for_role(role, "Check it, and name the column with {--$role}."),
                name=chosen[-1],
                what="time seen" if role == "seen" else role,
                rivals=rivals,
            )


def _seconds_after(first: Moments, second: Moments) -> Floats:
    gaps = second.wall - first.wall
    if not (first.dated and second.dated):
        gaps = np.where(second.wall % DAY == 0, np.nan, (gaps + DAY / 4) % DAY - DAY / 4)
    return gaps[np.isfinite(gaps)]
