"""A column of dates, clock times or both, in any of the usual forms."""

import re
from typing import NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from simed.data.reading.dates import Ambiguous, read_dates
from simed.data.reading.names import MISSING
from simed.data.reading.request import DateOrder
from simed.data.reading.table import Table, flat
from simed.model.arrays import Flags, Floats, Ints

DAY = 86_400.0
_EXCEL_1970 = 25_569
_STAMP = (
    r"(?i)^(?P<date>|.*?[^\d:])(?P<hour>\d\d?)[:h](?P<minute>\d\d)(?::(?P<second>\d\d))?"
    r"(?P<fraction>[.,:]\d+)?\s*(?P<half>[ap]\.? ?m\.?)?\s*"
    r"(?P<utc>z|utc|gmt)?(?:(?P<ahead>[+-]\d\d)(?::?(?P<minutes>\d\d))?)?$"
)
# Oracle and DB2, Finland, SAS, compact clocks, a time before its date, zones in letters, and 7pm.
_ODD_FORMS = {
    r"^(\S+?)[\s-]+(\d\d?)\.(\d\d)\.(\d\d)(\.\d+)?(\s*[AaPp][Mm])?$": r"\1 \2:\3:\4\6",
    r"^(\S+)\s+(\d\d?)\.(\d\d)(\s*[AaPp][Mm])?$": r"\1 \2:\3\4",
    r"^(\d\d?[A-Za-z]{3}\d{2,4}):": r"\1 ",
    r"^(\d[\d/.-]{5,9})[ T](\d\d)(\d\d)(\d\d)(Z?)$": r"\1 \2:\3:\4\5",
    r"^(\d[\d/.-]{5,9})[ T](\d\d)(\d\d)(Z?)$": r"\1 \2:\3\4",
    r"^(\d\d?:\d\d(?::\d\d)?(?:\s*[AaPp][Mm])?),?\s+(\d+[/.-]\w+[/.-]\d+)$": r"\2 \1",
    r"([\dMm])\s+([A-Z]{1,2}[SD]T|[CEW]ET)$": r"\1",
    r"(?i)(^|[^\d:h])(\d\d?) ?([ap]\.?m\b)": r"\1\2:00\3",
}
_NO_DATE = r"^(0000|0001|1899|1900|1904|9999)[-/]|^1970-01-01|^\d\d?[-/.]\d\d?[-/.](1899|1900|9999)"
_NUMBER = r"^[+-]?(\d+([.,]\d*)?|[.,]\d+)([eE][+-]?\d+)?$"


class Stamps(NamedTuple):
    """Each part is NaN where the cell does not give it."""

    day: Floats
    """Since 1970."""
    second: Floats
    """Of the day."""
    offset: Floats
    """Seconds ahead of UTC."""
    blank: Flags
    order: DateOrder | None = None

    def mostly(self, part: Floats) -> bool:
        return bool(np.isfinite(part).sum() > 0.5 * max(1, (~self.blank).sum()))


def blanks(cells: pa.Array) -> Flags:
    return flat(pc.is_in(pc.utf8_lower(cells), pa.array(sorted(MISSING), cells.type)))


def missing_ids(cells: pa.Array) -> Flags:
    """Such as "NA" is an id like any other if it has no more rows than the others do."""
    blank, rows = blanks(cells), flat(cells.dictionary_encode().indices)
    sizes = np.bincount(rows)[rows]
    return blank & ((sizes > sizes[~blank].max(initial=0)) | flat(pc.equal(cells, "")))


def numbers(cells: pa.Array) -> Floats:
    """With a decimal point or comma. NaN where a cell is not a number, or is an absurd one."""
    plain = pc.if_else(pc.match_substring_regex(cells, _NUMBER), cells, None)
    values = flat(pc.replace_substring(pc.utf8_ltrim(plain, "+"), ",", ".").cast(pa.float64()))
    return np.where(np.abs(values) < 1e15, values, np.nan)


def amounts(table: Table, column: str) -> Floats:
    """Numbers in which a mark before three digits separates thousands, if it never does else."""
    texts, rows = table.distinct(column)
    values = numbers(table.columns[column])
    marked = [text for text in texts if re.fullmatch(r"-?[\d.,\s']*[.,\s']\d+", text)]
    if marked and all(re.fullmatch(r"-?[1-9]\d{0,2}([.,\s']\d{3})+", text) for text in marked):
        whole = {text: float(re.sub(r"[^\d-]", "", text)) for text in marked}
        grouped = np.array([whole.get(text, np.nan) for text in texts])[rows]
        return np.where(np.isfinite(grouped), grouped, values)
    return values


def tick(seconds: Floats) -> float:
    """The step in which some times were recorded."""
    return float(np.gcd.reduce(np.append(seconds[np.isfinite(seconds)], 3600).astype(np.int64)))


def read_stamps(
    table: Table, column: str, told: DateOrder | None = None, hint: DateOrder | None = None
) -> Stamps:
    cells = table.columns[column]
    probe = cells[:: max(1, len(cells) // 500)]
    for odd, usual in _ODD_FORMS.items():
        if pc.any(pc.match_substring_regex(probe, odd)).as_py():
            cells = pc.replace_substring_regex(cells, odd, usual)
    pieces, first, last = _in_pieces(cells)
    blank, values = blanks(pieces)[last], numbers(pieces)[last]
    if table.days_to_add:
        values = values + table.days_to_add * ((values > 20_000) & (values < 80_000))
    if np.isfinite(values).sum() > 0.5 * (~blank).sum() and (found := _numeric(values, blank)):
        return found
    parts = pc.extract_regex(pieces, _STAMP)
    date, *groups = (part.fill_null("") for part in parts.flatten())
    date = pc.replace_substring_regex(date, r"(?i)(\s+at|[\sT_,@-])+$", "")
    which, texts = pd.factorize(flat(pc.if_else(parts.is_valid(), date, pieces)))
    rows, second = which[first], _seconds(*groups[:5])[last]
    try:
        days, order = read_dates(texts, np.bincount(rows, minlength=len(texts)), told, hint)
    except Ambiguous as doubt:
        row, figures = (rows == doubt.index).argmax(), doubt.figures | {"text": texts[doubt.index]}
        raise table.error(*doubt.templates, row=row, column=column, **figures) from None
    day, placeholder = days[rows], np.array([bool(re.match(_NO_DATE, t)) for t in texts])[rows]
    if placeholder.sum() > 0.9 * (~blank).sum():  # a database's way to store a clock time alone
        return Stamps(day * np.nan, second, day * np.nan, blank)
    has_a_date, has_a_clock = (texts != "")[which], flat(parts.is_valid())
    spoilt = (np.isnan(day) & has_a_date[first]) | (np.isnan(second) & has_a_clock[last])
    spoilt |= placeholder | ((first != last) & has_a_date[last])
    day[spoilt] = second[spoilt] = np.nan
    if (serial := np.isnan(day) & (values > 20_000) & (values < 80_000)).any():
        day[serial], second[serial] = _from_serial(values[serial])
    return Stamps(day, second, _offsets(*groups[5:])[last], blank | placeholder, order)


def _in_pieces(cells: pa.Array) -> tuple[pa.Array, Ints, Ints]:
    """The different pieces of text, and which of them each cell begins and ends with.

    A cell is cut between a date in digits and its clock time, or else is one piece. A million
    stamps have few different dates and clock times, and only those need parsing.
    """
    is_cut = flat(pc.match_substring_regex(cells, r"^\d+[-/.]\d+[-/.]\d+[ T]\d\d?:\d\d"))
    tails = flat(pc.binary_length(pc.ascii_ltrim(cells, "0123456789-/.")))
    _, offsets, text = cells.buffers()
    edges = np.frombuffer(offsets, np.int64)[cells.offset :][: len(cells) + 1].repeat(2)[:-1]
    edges[1::2] = np.where(is_cut, edges[2::2] - tails, edges[1::2])
    halves = pa.LargeStringArray.from_buffers(2 * len(cells), pa.py_buffer(edges), text)
    encoded = halves.dictionary_encode()
    first, last = flat(encoded.indices).reshape(-1, 2).T
    return encoded.dictionary, np.where(is_cut, first, last), last


def _numeric(values: Floats, blank: Flags) -> Stamps | None:
    """Numbers that stand for times. None for those like 20250131, which are read as text."""
    nothing = np.full(len(values), np.nan)
    typical = float(np.nanmedian(values[values != 0])) if np.nanmax(np.abs(values)) else 0.0
    whole = not np.nansum(values % 1)
    if 20_000 < typical < 80_000:
        day, second = _from_serial(np.where((values > 1000) & (values < 120_000), values, np.nan))
        return Stamps(day, nothing if whole else second, nothing, blank)
    if 1.9e11 < typical < 2.2e11 or 1.9e13 < typical < 2.2e13:  # 202501311430, perhaps with seconds
        date, clock = np.divmod(values * (100 if typical < 1e12 else 1), 1e6)
        found, rows = np.unique(date, return_inverse=True)
        days, _ = read_dates([f"{day:.0f}" for day in found], np.bincount(rows), "year-first", None)
        second = clock // 1e4 * 3600 + clock // 100 % 100 * 60 + clock % 100
        return Stamps(days[rows], second, nothing, blank)
    for scale in (1, 1e3):
        if 6e8 < typical / scale < 4e9:  # since 1970, which is always counted in UTC
            is_sane = (values >= 0) & (values / scale < 8e9)
            day, second = np.divmod(np.where(is_sane, values // scale, np.nan), DAY)
            return Stamps(day, second, np.zeros(len(values)), blank)
    if typical > 2400:
        return None
    if not whole:
        second = np.round(values * (DAY if typical < 1 else np.nan))
    elif np.nanquantile(values, 0.9) <= 24:
        second = 3600 * (values - (np.nanmin(values) == 1 and np.nanmax(values) == 24))
    else:  # 1430
        second = np.where(values % 100 < 60, values // 100 * 3600 + values % 100 * 60, np.nan)
    second[(second < 0) | (second > DAY)] = np.nan
    return Stamps(nothing, second, nothing, blank)


def _from_serial(values: Floats) -> tuple[Floats, Floats]:
    return np.divmod(np.round((values - _EXCEL_1970) * DAY), DAY)


def _seconds(*clock: pa.Array) -> Floats:
    """Of the day, from the groups of `_STAMP`."""
    hour, minute, second = (numbers(part) for part in clock[:3])
    early, late = (flat(pc.starts_with(clock[4], half, ignore_case=True)) for half in "ap")
    hour = np.where((early | late) & (hour <= 12), hour % 12 + 12 * late, hour)
    total = 3600 * hour + 60 * np.nan_to_num(minute) + np.nan_to_num(second)
    rounding = flat(pc.match_substring_regex(clock[3], "^.999"))  # a spreadsheet's
    return np.where((minute >= 60) | (second > 60) | (total > DAY), np.nan, total + rounding)


def _offsets(utc: pa.Array, ahead: pa.Array, minutes: pa.Array) -> Floats:
    hours = np.where(flat(utc) != "", np.nan_to_num(numbers(ahead)), numbers(ahead))
    return 3600 * hours + np.copysign(60 * np.nan_to_num(numbers(minutes)), hours)
