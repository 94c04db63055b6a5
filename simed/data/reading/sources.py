"""Opens a file by what it holds, not by its name: text, a workbook or Parquet."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from simed.data.reading import table as tables
from simed.data.reading.delimited import delimited_rows, read_delimited
from simed.data.reading.notes import Notes
from simed.data.reading.request import Request
from simed.data.reading.table import Table, check_size
from simed.data.reading.workbooks import Sheet, read_workbook, workbook_sheets
from simed.data.reading.zones import GIVE_THE_ZONE
from simed.errors import refusal
from simed.files import arrow_file

_ZIP, _OLD_EXCEL, _PARQUET, _GZIP = b"PK\x03\x04", b"\xd0\xcf\x11\xe0", b"PAR1", b"\x1f\x8b"
MAX_ROSTER_BYTES = 20_000_000


def read_table(path: Path, request: Request, notes: Notes) -> Table:
    asked = [*request.conditions, *(name for names in request.columns.values() for name in names)]
    asked += [part for name in asked for part in re.split("[+,]", name)]
    with _opened(path, tables.MAX_BYTES) as mark:
        if mark == _PARQUET:
            table = _read_parquet(path, notes, request.timezone)
        elif mark in (_ZIP, _OLD_EXCEL):
            table = read_workbook(path, asked, request.sheet, notes)
        else:
            table = read_delimited(str(path), _bytes_of(path), asked, request.encoding, notes)
    if not len(table):
        raise table.error("there are no rows below the header.", "Export it again.")
    return table


def read_sheets(
    path: Path, encoding: str | None, notes: Notes, sheet: str | None = None
) -> list[Sheet]:
    """A small file's cells, whether or not it has a header."""
    with _opened(path, MAX_ROSTER_BYTES) as mark:
        if mark == _PARQUET:
            columns = _read_parquet(path, notes).columns
            rows = zip(*(cells.to_pylist() for cells in columns.values()), strict=True)
            return [Sheet([list(columns), *map(list, rows)])]
        if mark in (_ZIP, _OLD_EXCEL):
            return workbook_sheets(path, sheet, notes)
        return [Sheet(delimited_rows(str(path), _bytes_of(path), encoding, notes))]


@contextmanager
def _opened(path: Path, most_bytes: int) -> Iterator[bytes]:
    """Gives the file's first bytes, and explains any failure to read it."""
    try:
        check_size(str(path), path.stat().st_size, most_bytes, "bytes")
        with path.open("rb") as file:
            mark = file.read(4)
        if mark.startswith(_GZIP):
            raise refusal("this is compressed.", "Unpack it first.", file=path)
        yield mark
    except OSError as error:
        reason = error.strerror or "it is damaged"
        mend = "Name a CSV, Excel or Parquet file."
        raise refusal("cannot be read ({reason}).", mend, file=path, reason=reason) from None


def _bytes_of(path: Path) -> bytes:
    with path.open("rb") as file:  # a pipe or a device has no size to check
        return file.read(tables.MAX_BYTES)


def _read_parquet(path: Path, notes: Notes, zone: str | None = None) -> Table:
    try:
        file = pq.ParquetFile(arrow_file(path))
        facts = file.metadata
        check_size(str(path), facts.num_rows, tables.MAX_ROWS, "rows")
        check_size(str(path), facts.num_rows * facts.num_columns, tables.MAX_CELLS, "cells")
        unpacked = sum(facts.row_group(i).total_byte_size for i in range(facts.num_row_groups))
        check_size(str(path), unpacked, tables.MAX_BYTES, "bytes once unpacked")
        data = file.read()
    except pa.ArrowException:
        raise refusal("this Parquet file is damaged.", "Export it again.", file=path) from None
    header, cells = [], []
    for name, column in zip(data.column_names, data.columns, strict=True):
        if pa.types.is_duration(column.type):
            seconds = pa.array(column.to_pandas().dt.total_seconds()).cast(pa.string())
            column = pc.binary_join_element_wise(seconds, "s", " ")
        if zone and getattr(column.type, "tz", None):  # whatever its own is called
            column = column.cast(pa.timestamp(column.type.unit, "UTC"))
        try:
            cells.append(column.cast(pa.large_string()))
            header.append(name)
        except pa.ArrowException:  # else it is a list or a blob, which no role could use
            if own := getattr(column.type, "tz", None):
                fault = "the time zone of '{name}', '{zone}', is not one that is known here."
                raise refusal(fault, GIVE_THE_ZONE, file=path, name=name, zone=own) from None
    if not any(header):
        raise refusal("it has no column of times.", "Export it again.", file=path)
    return tables.make_table(str(path), header, cells, 1, notes)
