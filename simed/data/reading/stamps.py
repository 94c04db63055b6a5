"""A column of dates, clock times or both, in any of the usual forms."""

import re
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from simed.data.reading.dates import Ambiguous, read_dates
from simed.data.reading.names import MISSING
from simed.data.reading.request import DateOrder
from simed.data.reading.table import Table, distinct, flat
from simed.model.arrays import Flags, Floats

DAY = 86_400.0
_ROWS_IN_A_PART = 100_000
_EXCEL_1970 = 25_569
_SPACE = r"[\s\x{a0}\x{202f}]"
_STAMP = (
    rf"(?i)^(?P<date>|.*?[^\d:])(?P<clock>\d{{1,2}}(?:[:h]\d\d(?::\d\d)?|{_SPACE}?[ap]\.?m\.?))"
    rf"(?P<fraction>[.,:]\d+)?{_SPACE}*(?P<half>[ap]\.? ?m\.?)?\s*"
    r"(?P<zone>z|utc|gmt|(?:utc|gmt)?[+-]\d\d(?::?\d\d)?)?$"
)
# Of Oracle and DB2, Finland, SAS, compact clocks, a time before its date, and zones in letters.
_ODD_FORMS = {
    r"^(\S+?)[\s-]+(\d\d?)\.(\d\d)\.(\d\d)(\.\d+)?(\s*[AaPp][Mm])?$": r"\1 \2:\3:\4\6",
    r"^(\S+)\s+(\d\d?)\.(\d\d)(\s*[AaPp][Mm])?$": r"\1 \2:\3\4",
    r"^(\d\d?[A-Za-z]{3}\d{2,4}):": r"\1 ",
    r"^(\d[\d/.-]{5,9})[ T](\d\d)(\d\d)(\d\d)(Z?)$": r"\1 \2:\3:\4\5",
    r"^(\d[\d/.-]{5,9})[ T](\d\d)(\d\d)(Z?)$": r"\1 \2:\3\4",
    r"^(\d\d?:\d\d(?::\d\d)?(?:\s*[AaPp][Mm])?),?\s+(\d+[/.-]\w+[/.-]\d+)$": r"\2 \1",
    r"([\dMm])\s+([A-Z]{1,2}[SD]T|[CEW]ET)$": r"\1",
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
    """With a decimal point or comma. NaN where a cell is not a number."""
    plain = pc.if_else(pc.match_substring_regex(cells, _NUMBER), cells, None)
    return flat(pc.replace_substring(pc.utf8_ltrim(plain, "+"), ",", ".").cast(pa.float64()))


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


def each_distinct(cells: pa.Array, read: Callable[[str], Any]) -> Any:
    texts, rows = distinct(cells)
    return np.array([read(text) for text in texts])[rows]


def read_stamps(
    table: Table, column: str, told: DateOrder | None = None, hint: DateOrder | None = None
) -> Stamps:
    cells = table.columns[column]
    blank, values = blanks(cells), numbers(cells)
    if table.days_to_add:
        values = values + table.days_to_add * ((values > 20_000) & (values < 80_000))
    if np.isfinite(values).sum() > 0.5 * (~blank).sum() and (found := _numeric(values, blank)):
        return found
    probe = cells[:: max(1, len(cells) // 500)]
    for odd, usual in _ODD_FORMS.items():
        if pc.any(pc.match_substring_regex(probe, odd)).as_py():
            cells = pc.replace_substring_regex(cells, odd, usual)
    parts = _in_threads(cells, lambda some: pc.extract_regex(some, _STAMP))
    date, clock, fraction, half, zone = (part.fill_null("") for part in parts.flatten())
    dates = date.dictionary_encode()
    tidied = pc.replace_substring_regex(dates.dictionary, r"(?i)(\s+at|[\sT_,@-])+$", "")
    date = pc.if_else(parts.is_valid(), tidied.take(dates.indices), cells)
    second = each_distinct(
        pc.binary_join_element_wise(clock, half, pa.scalar("", clock.type)), _second
    )
    second = second + flat(pc.match_substring_regex(fraction, "^.999"))  # a spreadsheet's rounding
    texts, rows = distinct(date)
    try:
        days, order = read_dates(texts, np.bincount(rows), told, hint)
    except Ambiguous as doubt:
        row = (rows == doubt.index).argmax()
        figures = doubt.figures | {"text": texts[doubt.index]}
        raise table.error(*doubt.templates, row=row, column=column, **figures) from None
    day, placeholder = days[rows], np.array([bool(re.match(_NO_DATE, t)) for t in texts])[rows]
    if placeholder.sum() > 0.9 * (~blank).sum():  # a database's way to store a clock time alone
        return Stamps(day * np.nan, second, day * np.nan, blank)
    spoilt = (np.isnan(day) & flat(pc.not_equal(date, ""))) | (
        np.isnan(second) & flat(parts.is_valid())
    )
    day[spoilt | placeholder] = second[spoilt | placeholder] = np.nan
    if (serial := np.isnan(day) & (values > 20_000) & (values < 80_000)).any():
        day[serial], second[serial] = _from_serial(values[serial])
    return Stamps(day, second, each_distinct(zone, _offset), blank | placeholder, order)


def _in_threads(cells: pa.Array, work: Callable[[pa.Array], pa.Array]) -> pa.Array:
    """Arrow matches a pattern on one core, but lets other threads run meanwhile."""
    if len(cells) <= _ROWS_IN_A_PART:
        return work(cells)
    parts = [cells[i : i + _ROWS_IN_A_PART] for i in range(0, len(cells), _ROWS_IN_A_PART)]
    with ThreadPoolExecutor() as pool:
        return pa.concat_arrays(list(pool.map(work, parts)))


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
        days = read_dates([f"{each:.0f}" for each in found], np.bincount(rows), "year-first", None)[
            0
        ]
        second = clock // 1e4 * 3600 + clock // 100 % 100 * 60 + clock % 100
        return Stamps(days[rows], second, nothing, blank)
    for scale in (1, 1e3):
        if 6e8 < typical / scale < 4e9:  # since 1970, which is always counted in UTC
            day, second = np.divmod(np.where(values / scale < 8e9, values // scale, np.nan), DAY)
            return Stamps(day, second, np.zeros(len(values)), blank)
    if typical > 2400:
        return None
    if not whole:
        second = np.round(values * (DAY if typical < 1 else np.nan))
    elif np.nanquantile(values, 0.9) <= 24:
        second = 3600 * (values - (np.nanmin(values) == 1 and np.nanmax(values) == 24))
    else:  # 1430
        second = np.where(values % 100 < 60, values // 100 * 3600 + values % 100 * 60, np.nan)
    return Stamps(
        nothing, np.where((second >= 0) & (second <= DAY), second, np.nan), nothing, blank
    )


def _from_serial(values: Floats) -> tuple[Floats, Floats]:
    return np.divmod(np.round((values - _EXCEL_1970) * DAY), DAY)


@lru_cache(maxsize=2**17)  # a second column has the same seconds of the day
def _second(clock: str) -> float:
    if not clock:
        return np.nan
    hour, minute, second = (*map(int, re.findall(r"\d+", clock)), 0, 0)[:3]
    half = re.search("[ap]", clock.lower())
    if half and hour <= 12:
        hour = hour % 12 + 12 * (half[0] == "p")
    total = 3600 * hour + 60 * minute + second
    return float(total) if minute < 60 and second <= 60 and total <= DAY else np.nan


def _offset(zone: str) -> float:
    if not (match := re.search(r"([+-])(\d\d):?(\d\d)?", zone)):
        return 0.0 if zone else np.nan
    return int(f"{match[1]}1") * (3600.0 * int(match[2]) + 60 * int(match[3] or 0))
