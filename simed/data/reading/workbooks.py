"""Excel and OpenDocument workbooks, as text."""

import datetime
import io
import re
import zipfile
import zlib
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from itertools import islice
from pathlib import Path
from typing import Any, NamedTuple
from xml.etree import ElementTree

import numpy as np
import pyarrow as pa

from simed.data.reading import table as tables
from simed.data.reading.notes import Notes
from simed.data.reading.table import Table, check_size
from simed.errors import refusal, suggest

_MOST_ROSTER_CELLS = 2_000_000
_FROM_1900_TO_1904 = 1462  # days
_BEFORE_DAY_1 = {1900: datetime.datetime(1899, 12, 31), 1904: datetime.datetime(1904, 1, 1)}
_LONGEST_DURATION_DAYS = 40
_EMPTY_TOO = "cells, empty ones included"
_ODS = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"


class _Facts(NamedTuple):
    """What the cells alone do not show."""

    has_negatives: bool = False
    counts_from_1904: bool = False
    looks_different: bool = False
    """Whether it has hidden rows or columns, or merged cells that cannot be listed."""


class Sheet(NamedTuple):
    rows: list[list[str]]
    name: str = ""
    merged: Sequence[tuple[tuple[int, int], tuple[int, int]]] = ()
    """The first and last row and column of each range."""
    is_hidden: bool = False


def read_workbook(path: Path, asked: Sequence[str], wanted: str | None, notes: Notes) -> Table:
    """The sheet that looks most like a log, unless one is `wanted`."""
    with _book(path) as (book, facts):
        found = {}
        for name in _shown(book, wanted, path):
            sheet = book.get_sheet_by_name(name)
            rows = sheet.to_python(skip_empty_area=False, nrows=tables.HEADER_WITHIN)
            top = [list(map(_as_text, row)) for row in rows]
            index, known = tables.header_row(top, asked)
            if index >= 0:
                found[name] = (known, sheet.height, top[index], index, sheet)
        if not found:
            raise refusal(*tables.NO_HEADER, file=path)
        header = max(found.values(), key=lambda each: each[:2])[2]
        alike = {name: each[3:] for name, each in found.items() if each[2] == header}
        if len(alike) > 1:
            mend = "Choose one with {--sheet}, or put their rows on one sheet."
            raise refusal(
                "the sheets {names} all look like the log.", mend, file=path, names=[*alike]
            )
        ((name, (index, sheet)),) = alike.items()
        if len(book.sheet_names) > 1:
            notes.read("The sheet '{name}' was read.", "{--sheet} changes that.", name=name)
        plain = _without_formats(path).get_sheet_by_name(name) if facts.has_negatives else None
        cells = _columns(sheet, plain, index, len(header))
    table = tables.make_table(str(path), header, cells, index + 2, notes)
    return replace(table, days_to_add=_FROM_1900_TO_1904 * facts.counts_from_1904)


def workbook_sheets(path: Path, wanted: str | None, notes: Notes) -> list[Sheet]:
    """All of them, as any may hold a key. If one is `wanted`, the others count as hidden."""
    with _book(path) as (book, facts):
        sheets = list(map(book.get_sheet_by_name, book.sheet_names))
        size = sum((sheet.total_height + 1) * (sheet.total_width + 1) for sheet in sheets)
        check_size(str(path), size, _MOST_ROSTER_CELLS, "cells")
        if facts.looks_different:
            says = (
                "The roster has hidden rows or columns, or is an .ods file with merged cells. "
                "Every cell was read as if shown, and unmerged."
            )
            notes.caution("hidden cells", says, "Delete what is not worked, and save it as .xlsx.")
        return [
            Sheet(
                [list(map(_as_text, row)) for row in sheet.to_python(skip_empty_area=False)],
                sheet.name,
                sheet.merged_cell_ranges or (),
                sheet.name not in _shown(book, wanted, path),
            )
            for sheet in sheets
        ]


def _shown(book: Any, wanted: str | None, path: Path) -> list[str]:
    """The sheet that is `wanted`, or else all that are not hidden."""
    from python_calamine import SheetVisibleEnum

    if wanted is not None and wanted not in book.sheet_names:
        fault, hint = "there is no sheet '{name}'.", suggest(wanted, book.sheet_names)
        raise refusal(fault, "{hint}", file=path, option="sheet", name=wanted, hint=hint)
    shown = [each.name for each in book.sheets_metadata if each.visible == SheetVisibleEnum.Visible]
    return [wanted] if wanted else shown or book.sheet_names


@contextmanager
def _book(path: Path) -> Iterator[tuple[Any, _Facts]]:
    from python_calamine import CalamineError, CalamineWorkbook

    damage = (zipfile.BadZipFile, zlib.error, RuntimeError, NotImplementedError)
    try:
        facts = _look_inside(path) if zipfile.is_zipfile(path) else _Facts()
        with path.open("rb") as file:
            book = CalamineWorkbook.from_filelike(file)
        yield book, facts
    except (CalamineError, ElementTree.ParseError, *damage):
        mend = "Remove any password, and save it as .xlsx or CSV."
        raise refusal("this is not a workbook that can be opened.", mend, file=path) from None
    except OverflowError:
        says = "a cell that is formatted as a time holds a number of billions of days."
        raise refusal(says, "Sort each column of times to find it.", file=path) from None


def _without_formats(path: Path) -> Any:
    """The same workbook, with every time as the number that it is. Formatted as a time of day, a
    wait of minus 15 minutes cannot be told from one of 23:45."""
    from python_calamine import CalamineWorkbook

    copy = io.BytesIO()
    with zipfile.ZipFile(path) as archive, zipfile.ZipFile(copy, "w") as plain:
        for name in archive.namelist():
            plain.writestr(
                name, b"<styleSheet/>" if name == "xl/styles.xml" else archive.read(name)
            )
    copy.seek(0)
    return CalamineWorkbook.from_filelike(copy)


def _columns(sheet: Any, plain: Any, header_index: int, width: int) -> list[pa.Array]:
    rows = (
        sheet.iter_rows() if plain is None else map(_signed, sheet.iter_rows(), plain.iter_rows())
    )
    rows = islice(rows, header_index + 1, None)
    parts: list[list[pa.Array]] = [[] for _ in range(width)]
    while chunk := list(islice(rows, 50_000)):
        # Rows come without any empty columns on the left.
        padded = [[""] * len(chunk)] * (width - len(chunk[0])) + list(zip(*chunk, strict=True))
        for part, cells in zip(parts, padded, strict=True):
            part.append(
                pa.array([c if type(c) is str else _as_text(c) for c in cells], pa.string())
            )
    return [pa.chunked_array(part, pa.string()) for part in parts]


def _signed(row: list[Any], numbers: list[Any]) -> list[Any]:
    return [
        datetime.timedelta(days=number)
        if isinstance(cell, datetime.time) and isinstance(number, float) and number < 0
        else cell
        for cell, number in zip(row, numbers, strict=True)
    ]


def _as_text(cell: Any) -> str:
    if isinstance(cell, float):
        return str(int(cell)) if cell.is_integer() else repr(cell)
    if isinstance(cell, datetime.date) and cell.year in _BEFORE_DAY_1:
        # A day or more, formatted as a time of day, comes as one of the calendar's first dates.
        moment = datetime.datetime.fromisoformat(cell.isoformat())
        since = moment - _BEFORE_DAY_1[cell.year]
        cell = since if since.days < _LONGEST_DURATION_DAYS and since.seconds else cell
    if isinstance(cell, datetime.timedelta):
        minutes, seconds = divmod(round(abs(cell.total_seconds())), 60)
        sign = "-" if cell.days < 0 else ""
        return f"{sign}{minutes // 60}:{minutes % 60:02d}:{seconds:02d}"
    return str(cell)


def _look_inside(path: Path) -> _Facts:
    """A sheet is held as a full rectangle, so one far cell is as bad as many."""
    with zipfile.ZipFile(path) as archive:
        members, has_negatives, hides = archive.infolist(), False, False
        unpacked = sum(member.file_size for member in members)
        check_size(str(path), unpacked, tables.MAX_BYTES, "bytes once unpacked")
        if "content.xml" in archive.namelist():
            with archive.open("content.xml") as file:
                check_size(str(path), _ods_cells(file), tables.MAX_CELLS, _EMPTY_TOO)
            with archive.open("content.xml") as file:
                content = file.read(20_000_000)  # all of a roster
            return _Facts(looks_different=b"covered-table-c" in content or b'"collapse"' in content)
        if "xl/workbook.xml" not in archive.namelist():
            raise zipfile.BadZipFile
        for member in (each for each in members if "worksheets/" in each.filename):
            rows, columns, tail = 0, 26, b""
            with archive.open(member) as file:
                while block := file.read(4_000_000):
                    text, tail = tail + block, block[-400:]
                    has_negatives |= b"v>-" in text
                    hides |= b' hidden="1"' in text or b' hidden="true"' in text
                    # A cell that closes itself has a format and no value, and takes no room.
                    filled = text[: max(0, text.rfind(b"</c>"), text.rfind(b":c>"))]
                    rows = max([rows, *map(int, re.findall(rb'row r="(\d{1,9})"', filled)[-1:])])
                    for letters in set(re.findall(rb' r="([A-Z]{2,3})\d[^>]*[^/]>', text)):
                        digits = np.frombuffer(letters, np.uint8).astype(int) - 64
                        columns = max(columns, int(np.polyval(digits, 26)))
            check_size(str(path), rows * columns, tables.MAX_CELLS, _EMPTY_TOO)
        from_1904 = re.search(rb'date1904="(1|true)"', archive.read("xl/workbook.xml"))
        return _Facts(has_negatives, bool(from_1904), hides)


def _ods_cells(content: Any) -> int:
    """Of the rectangles that hold each sheet's filled cells. A row or a cell may stand for many."""
    total = rows = last_row = widest = 0
    for _, element in ElementTree.iterparse(content):
        if element.tag == f"{_ODS}table-row":
            rows, columns = rows + _repeats(element, "rows"), 0
            for cell in element:
                columns += _repeats(cell, "columns")
                if len(cell) or any(key.endswith("value-type") for key in cell.attrib):
                    last_row, widest = rows, max(widest, columns)
            element.clear()
        elif element.tag == f"{_ODS}table":
            total, rows, last_row, widest = total + last_row * widest, 0, 0, 0
    return total


def _repeats(element: ElementTree.Element, of: str) -> int:
    written = element.get(f"{_ODS}number-{of}-repeated", "1")
    return int(written) if written.isdecimal() else 1
