"""Opens a log by what it holds, not by its name: text, a workbook or Parquet."""

import datetime
import re
import zipfile
import zlib
from collections.abc import Sequence
from itertools import islice
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from simed.errors import InputError, suggest
from simed.files import arrow_file
from simed.reading import table as tables
from simed.reading.delimited import read_delimited
from simed.reading.request import Notes, Request
from simed.reading.table import Table, check_size

_ZIP, _OLD_EXCEL, _PARQUET, _GZIP = b"PK\x03\x04", b"\xd0\xcf\x11\xe0", b"PAR1", b"\x1f\x8b"


def read_table(path: Path, request: Request, notes: Notes) -> Table:
    asked = [*request.where, *(name for names in request.columns.values() for name in names)]
    asked += [part for name in asked for part in re.split("[+,]", name)]
    try:
        check_size(str(path), path.stat().st_size, tables.MAX_BYTES, "bytes")
        with path.open("rb") as file:
            mark = file.read(4)
            if mark == _PARQUET:
                table = _read_parquet(path, notes)
            elif mark in (_ZIP, _OLD_EXCEL):
                table = _read_workbook(path, mark == _ZIP, asked, request.sheet, notes)
            elif mark.startswith(_GZIP):
                raise InputError(f"{path}: this is compressed. Unpack it first.")
            else:
                raw = mark + file.read(tables.MAX_BYTES)
                table = read_delimited(str(path), raw, asked, request.encoding, notes)
    except OSError as error:
        reason = error.strerror or "it is damaged"
        raise InputError(
            f"{path}: cannot be read ({reason}). Name a CSV, Excel or Parquet file."
        ) from None
    if not len(table):
        raise table.error("there are no rows below the header. Export it again.")
    return table


def _read_parquet(path: Path, notes: Notes) -> Table:
    try:
        file = pq.ParquetFile(arrow_file(path))
        facts = file.metadata
        check_size(str(path), facts.num_rows, tables.MAX_ROWS, "rows")
        check_size(str(path), facts.num_rows * facts.num_columns, tables.MAX_CELLS, "cells")
        unpacked = sum(facts.row_group(i).total_byte_size for i in range(facts.num_row_groups))
        check_size(str(path), unpacked, tables.MAX_BYTES, "bytes once unpacked")
        data = file.read()
    except pa.ArrowException:
        raise InputError(f"{path}: this Parquet file is damaged. Export it again.") from None
    header, cells = [], []
    for name, column in zip(data.column_names, data.columns, strict=True):
        if pa.types.is_duration(column.type):
            name, column = f"{name} (seconds)", pa.array(column.to_pandas().dt.total_seconds())
        try:
            cells.append(column.cast(pa.large_string()))
            header.append(name)
        except pa.ArrowException:  # a list or a blob, which no role could use
            continue
    if not any(header):
        raise InputError(f"{path}: it has no column of times. Export it again.")
    return tables.make_table(str(path), header, cells, 1, notes)


def _read_workbook(
    path: Path, zipped: bool, asked: Sequence[str], wanted: str | None, notes: Notes
) -> Table:
    from python_calamine import CalamineError, CalamineWorkbook

    try:
        if zipped:
            _check_unpacked_size(path)
        with path.open("rb") as file:
            book = CalamineWorkbook.from_filelike(file)
        if wanted is not None and wanted not in book.sheet_names:
            raise InputError(
                f"{path}: there is no sheet '{wanted}'. {suggest(wanted, book.sheet_names)}"
            )
        found = {}
        for name in [wanted] if wanted else book.sheet_names:
            sheet = book.get_sheet_by_name(name)
            rows = sheet.to_python(skip_empty_area=False, nrows=tables.HEADER_WITHIN)
            top = [list(map(_as_text, row)) for row in rows]
            index, known = tables.header_row(top, asked)
            if index >= 0:
                found[name] = (known, sheet.height, top[index], index, sheet)
    except (CalamineError, zipfile.BadZipFile, zlib.error, RuntimeError, NotImplementedError):
        raise InputError(
            f"{path}: this is not a workbook that can be opened. Remove any password, and save it "
            "as .xlsx or CSV."
        ) from None
    if not found:
        raise InputError(f"{path}: no header was found. Add a first row that names the columns.")
    header = max(found.values(), key=lambda each: each[:2])[2]
    alike = {name: each[3:] for name, each in found.items() if each[2] == header}
    if len(alike) > 1:
        raise InputError(
            f"{path}: the sheets {', '.join(alike)} all look like the log. Choose one with "
            "--sheet, "
            "or put their rows on one sheet."
        )
    ((name, (index, sheet)),) = alike.items()
    if len(book.sheet_names) > 1:
        notes.read(f"The sheet '{name}' was read; --sheet changes that.")
    return tables.make_table(
        str(path), header, _columns(sheet, index, len(header)), index + 2, notes
    )


def _columns(sheet: Any, header_index: int, width: int) -> list[pa.Array]:
    rows = islice(sheet.iter_rows(), header_index + 1, None)
    parts: list[list[pa.Array]] = [[] for _ in range(width)]
    while chunk := list(islice(rows, 50_000)):
        # Rows come without any empty columns on the left.
        padded = [[""] * len(chunk)] * (width - len(chunk[0])) + list(zip(*chunk, strict=True))
        for part, cells in zip(parts, padded, strict=True):
            part.append(
                pa.array([c if type(c) is str else _as_text(c) for c in cells], pa.string())
            )
    return [pa.chunked_array(part, pa.string()) for part in parts]


def _as_text(cell: Any) -> str:
    if isinstance(cell, float):
        return str(int(cell)) if cell.is_integer() else repr(cell)
    if isinstance(cell, datetime.timedelta):
        minutes, seconds = divmod(round(abs(cell.total_seconds())), 60)
        return f"{'-' * (cell.days < 0)}{minutes // 60}:{minutes % 60:02d}:{seconds:02d}"
    return str(cell)


def _check_unpacked_size(path: Path) -> None:
    """A sheet is held as a full rectangle, so one far cell is as bad as many."""
    with zipfile.ZipFile(path) as archive:
        members = archive.infolist()
        check_size(
            str(path), sum(m.file_size for m in members), tables.MAX_BYTES, "bytes once unpacked"
        )
        if "xl/workbook.xml" not in archive.namelist():
            raise zipfile.BadZipFile
        for member in (each for each in members if "worksheets/" in each.filename):
            rows, columns, tail = 0, 26, b""
            with archive.open(member) as file:
                while block := file.read(4_000_000):
                    text, tail = tail + block, block[-40:]
                    rows = max([rows, *map(int, re.findall(rb'row r="(\d{1,9})"', text)[-1:])])
                    for letters in set(re.findall(rb' r="([A-Z]{2,3})\d', text)):
                        digits = np.frombuffer(letters, np.uint8).astype(int) - 64
                        columns = max(columns, int(np.polyval(digits, 26)))
            check_size(str(path), rows * columns, tables.MAX_CELLS, "cells, empty ones included")
