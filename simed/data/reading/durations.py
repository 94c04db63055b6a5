"""Columns that hold a length of time, in any unit, and which of them is the wait."""

import re

import numpy as np

from simed.data.reading import names
from simed.data.reading.columns import Columns
from simed.data.reading.notes import Notes
from simed.data.reading.stamps import DAY, amounts, blanks
from simed.data.reading.table import Table
from simed.model.arrays import Flags, Floats

_ON_A_CLOCK = re.compile(r"(?:(-?\d+) days?,? )?([-+]?)(\d+):(\d\d)(?::(\d\d(?:[.,]\d+)?))?")
_FIRST_DATE = re.compile(r"1900-01-01|1904-01-02")
_WITH_A_UNIT = re.compile(
    r"(?i)(-?\d+(?:\.\d+)?(?:e[-+]?\d+)?)\s*"
    r"(d(?:ays?)?|h(?:ours?|rs?)?|m(?:inutes?|ins?)?|s(?:econds?|ecs?)?)(?![a-su-z])"
)
_UNITS = {"d": DAY, "h": 3600.0, "m": 60.0, "s": 1.0}
_CODES_FOR_NONE = (999, 9999, 99999)


def wait_column(columns: Columns) -> str | None:
    """By its usual names, or else the one column of durations whose name speaks of a wait."""
    probe, free = columns.probe, [name for name in columns.free() if not _counts_people(name)]
    usual = [n for n in names.usual("wait", free) if probe.variety(n) > 3 or len(probe) <= 30]
    if found := columns.named("wait")[:1] or usual:
        first, *others = (_seconds(probe, name) for name in found)
        if any((np.abs(each - first) > 120).mean() > 0.1 for each in others):
            says = "'{name}' was taken for the wait, but it could be {rivals:or}."
            mend = "Check it, and name the column with {--wait}."
            columns.notes.caution("rivals", says, mend, name=found[0], rivals=found[1:])
        return columns.only("wait", found[:1])
    seconds = {}
    for name in (n for n in free if names.names_a_wait(n) or names.seconds_per_unit(n)):
        values, filled = _seconds(probe, name), ~blanks(probe.columns[name])
        if np.isfinite(values).sum() > 0.8 * max(1, filled.sum()) and np.nanmax(values) > 60:
            seconds[name] = values
    candidates = _the_whole_wait(seconds, list(filter(names.names_a_wait, seconds)))
    return columns.only("wait", candidates, "the wait from arrival to first seeing a provider")


def _counts_people(name: str) -> bool:
    """Such as "Number in waiting area"."""
    counts = names.has(name, {"number", "no", "num", "count", "patients", "census"})
    return counts and names.seconds_per_unit(name) is None


def _the_whole_wait(seconds: dict[str, Floats], candidates: list[str]) -> list[str]:
    """One of several that agree, or the one that adds up all the stages before it."""
    for name in candidates:
        own, others = seconds[name], [each for other, each in seconds.items() if other != name]
        shorter = [each for each in others if np.nanmean(each) <= np.nanmean(own)]
        agree = all(np.allclose(own, seconds[each], atol=60, equal_nan=True) for each in candidates)
        adds_up = (np.abs(np.nansum(shorter, axis=0) - own) > 90).mean() < 0.05
        if agree or (len(shorter) > 1 and adds_up):
            return [name]
    return candidates


def durations(
    table: Table, column: str, notes: Notes, *, was_named: bool = False
) -> tuple[Floats, Flags]:
    """In seconds, and where there is none. Bare numbers are minutes if the user `was_named` it."""
    values = amounts(table, column)
    bare, blank = np.isfinite(values), blanks(table.columns[column])
    if _unit_of(column) is None and bare.any() and not _layout_of(column):
        mend = "Put another unit in its name to change that."
        notes.read("'{name}' was read as minutes.", mend, name=column)
        if doubt := _doubt_about_minutes(values[bare]):
            says = "The waits in '{name}' look like {unit}."
            mend = "If so, put the unit in its name, as in '{name} ({unit})'."
            if not was_named:
                mends = (mend, "If they are minutes, name it with {--wait}.")
                raise table.error(says, *mends, name=column, unit=doubt)
            notes.danger("unit", says, mend, name=column, unit=doubt)
    seconds = _seconds(table, column)
    for code in _CODES_FOR_NONE:
        if (coded := values == code).sum() > 3 + (np.abs(values - code) < 0.1 * code).sum() / 2:
            notes.read("A wait of {n} is too common to be real, and was read as none.", n=code)
            seconds, blank = np.where(coded, np.nan, seconds), blank | coded
    if (bad := np.isnan(seconds) & ~blank).mean() > 0.2:
        fault, mend = "cannot read '{text}' as a wait.", "Write minutes, such as 42."
        text = table.quote(column, bad)
        raise table.error(fault, mend, row=bad.argmax(), column=column, text=text)
    last_hours = (seconds >= 22 * 3600) & (seconds < DAY) & ~bare
    if last_hours.sum() > 3 + 2 * ((seconds >= 16 * 3600) & (seconds < 22 * 3600)).sum():
        notes.read("Waits of nearly 24:00 are too common to be real, and were read as negative.")
        return np.where(last_hours, seconds - DAY, seconds), blank
    return seconds, blank


def _unit_of(column: str) -> float | None:
    others = {"days": DAY, "ms": 0.001, "milliseconds": 0.001}
    own = (others[word] for word in names.words(column) if word in others)
    return names.seconds_per_unit(column) or next(own, None)


def _layout_of(column: str) -> list[float]:
    """The seconds in each part of a cell, if its name has a pattern such as mm:ss or HHMM."""
    found = re.search(r"(?i)\b(dd?:?)?(hh?:?)?(mm)(:?ss)?\b", column.replace("_", " "))
    parts = [_UNITS[part.strip(":")[0].lower()] for part in found.groups() if part] if found else []
    return parts if len(parts) > 1 else []


def _doubt_about_minutes(values: Floats) -> str:
    """The unit that some numbers are more likely in, if any."""
    if len(values := values[values > 0]) < 30:
        return ""
    most, has_fractions = np.quantile(values, 0.95), (values % 1 > 0).mean() > 0.5
    if has_fractions and most < 8:
        return "days" if most < 0.5 else "hours"
    return "seconds" if np.median(values) > 600 else ""


def _seconds(table: Table, column: str) -> Floats:
    if layout := _layout_of(column):
        return table.each(column, lambda text: _laid_out(text, layout))
    values = amounts(table, column) * (_unit_of(column) or 60)
    return np.where(np.isfinite(values), values, table.each(column, _length_of))


def _laid_out(text: str, layout: list[float]) -> float:
    parts = text.split(":")
    if text.isdecimal():  # each part has two digits, but a spreadsheet drops leading zeros
        digits = text.zfill(2 * len(layout))
        parts = re.findall(r"\d\d", digits) if len(digits) == 2 * len(layout) else []
    if len(parts) != len(layout) or not all(map(str.isdecimal, parts)):
        return _length_of(text)
    return float(np.dot(list(map(float, parts)), layout))


def _length_of(text: str) -> float:
    """Of "1:05", "1 day, 2:00:00.5", "1h 20m" or "PT28M". Python writes -0:15 as -1 day, 23:45."""
    if match := _ON_A_CLOCK.fullmatch(text):
        days, sign, *parts = match.groups()
        within = np.dot([float((part or "0").replace(",", ".")) for part in parts], [3600, 60, 1])
        return DAY * float(days or 0) + float(-within if sign == "-" else within)
    if match := re.fullmatch(r"(?i)(\d+) ?h ?(\d\d)", text):
        return 3600 * float(match[1]) + 60 * int(match[2])
    if _FIRST_DATE.fullmatch(text):  # exactly one day, as a spreadsheet's calendar has it
        return DAY
    parts = _WITH_A_UNIT.findall(text)
    if not parts or _WITH_A_UNIT.sub("", text).strip("PTpt ,"):
        return np.nan
    return sum(float(size) * _UNITS[unit[0].lower()] for size, unit in parts)
