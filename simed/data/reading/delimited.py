"""Text files, in whatever encoding and with whatever separator they were saved."""

import codecs
import csv
import io
import re
from collections import Counter
from collections.abc import Sequence
from itertools import islice

import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from simed.data.reading import table as tables
from simed.data.reading.notes import Notes
from simed.data.reading.table import Table
from simed.errors import refusal
from simed.files import marked_encoding

_SEPARATORS = (",", ";", "\t", "|")
_SAMPLE_BYTES = 300_000
_OUTSIDE_ASCII = re.compile(rb"[\x80-\xff]+")
_NOT_A_TABLE = ("this is not a table.", "Save it as CSV, .xlsx or Parquet.")


def read_delimited(
    source: str, raw: bytes, asked: Sequence[str], encoding: str | None, notes: Notes
) -> Table:
    data = _as_utf8(source, raw, encoding, notes).removeprefix(codecs.BOM_UTF8)
    data = data.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    binary = data[:_SAMPLE_BYTES].rstrip(b"\0").count(0) > 0.002 * min(len(data), _SAMPLE_BYTES)
    data = data.replace(b"\0", b"")
    lines = data.count(b"\n")
    tables.check_size(source, lines, tables.MAX_ROWS, "rows")
    sample = data[:_SAMPLE_BYTES].decode(errors="ignore")
    if binary or sample.lstrip().startswith(("<", "{", "[{", "%PDF")):
        raise refusal(*_NOT_A_TABLE, file=source)
    separator, rows, ends = max(
        (_split(sample, each) for each in _SEPARATORS), key=lambda split: _fit(split[1], asked)
    )
    index, _ = tables.header_row(rows[: tables.HEADER_WITHIN], asked)
    if index < 0:
        raise refusal(*tables.NO_HEADER, file=source)
    header, width = rows[index], max(map(len, rows[index:])) + 2
    tables.check_size(source, lines * (width - 2), tables.MAX_CELLS, "cells")
    body = b"".join(data.split(b"\n", ends[index])[ends[index] :])
    cells = _parse(source, body, separator, width, ends[index])
    table = tables.make_table(source, header, cells, ends[index] + 1, notes)
    if body.count(b"\n") > len(cells[0]):
        _refuse_swallowed_rows(table, separator, len(header))
    return table


def delimited_rows(source: str, raw: bytes, encoding: str | None, notes: Notes) -> list[list[str]]:
    """Every row of a small file, by the separator that gives most cells."""
    text = _as_utf8(source, raw, encoding, notes).decode("utf-8-sig").replace("\0", "")
    try:
        readings = [
            list(csv.reader(io.StringIO(text, newline=None), delimiter=s)) for s in _SEPARATORS
        ]
    except csv.Error:
        raise refusal(*_NOT_A_TABLE, file=source) from None
    return max(readings, key=lambda rows: (sum(len(row) > 1 for row in rows), sum(map(len, rows))))


def _as_utf8(source: str, raw: bytes, encoding: str | None, notes: Notes) -> bytes:
    encoding = encoding or marked_encoding(raw)
    try:
        text = raw.decode(encoding or "utf-8")
        return text.encode() if encoding else raw
    except LookupError:
        mend = "Try utf-8 or cp1252."
        raise refusal("'{name}' is unknown.", mend, option="encoding", name=encoding) from None
    except UnicodeError:
        if encoding:
            mend = "Name its encoding with {--encoding}, or save it as UTF-8."
            raise refusal("this is not {name} text.", mend, file=source, name=encoding) from None
    guess = _code_page(raw)
    says = "The file is not Unicode. It was read as {guess}."
    notes.read(says, "{--encoding} changes that.", guess=guess)
    return raw.decode(guess, errors="replace").encode()


def _code_page(raw: bytes) -> str:
    """Western text has its accents one or two at a time, which is too little for a detector.

    Other scripts have whole words outside ASCII. Padding and rows of dots or dashes are no words.
    """
    from charset_normalizer import from_bytes

    runs = _OUTSIDE_ASCII.findall(raw.replace(b"\xa0", b" "))
    words = [run for run in runs if len(run) > 3 and len(set(run)) > 2 and max(run) >= 0xC0]
    if not words or sum(len(run) == 1 for run in runs) > 0.8 * len(runs):
        return "cp1252"
    start = raw.rfind(b"\n", 0, raw.find(words[0])) + 1
    best = from_bytes(raw[start : raw.find(b"\n", start + _SAMPLE_BYTES)]).best()
    return best.encoding if best else "cp1252"


def _split(sample: str, separator: str) -> tuple[str, list[list[str]], list[int]]:
    """The first rows, and the line on which each ends."""
    reader = csv.reader(io.StringIO(sample), delimiter=separator, skipinitialspace=True)
    rows, ends = [], []
    try:
        for row in islice(reader, 200):
            rows.append(row)
            ends.append(reader.line_num)
    except csv.Error:  # an open quote; the full parse says where
        pass
    return separator, rows, ends


def _fit(rows: list[list[str]], asked: Sequence[str]) -> tuple[bool, int, int]:
    """A separator must split the header too, which a decimal comma does not."""
    index, known = tables.header_row(rows[: tables.HEADER_WITHIN], asked)
    width = len(rows[index]) if index >= 0 else 0
    return width > 1, known, Counter(map(len, rows))[width] * width


def _parse(source: str, body: bytes, separator: str, width: int, before: int) -> list[pa.Array]:
    try:
        rows = pd.read_csv(
            io.BytesIO(separator.encode() * (width - 1) + b"\n" + body),  # fixes the width
            sep=separator,
            header=None,
            dtype=str,
            na_filter=False,
            skip_blank_lines=False,
            skipinitialspace=True,
        )
    except pd.errors.ParserError as error:  # pandas gives the row only in its message
        found = re.search(r"(line|row) (\d+)", str(error))
        row = f"row {int(found[2]) + before - (found[1] == 'line')}" if found else ""
        fault = "a quote is never closed." if "EOF" in str(error) else "more cells than the header."
        raise refusal(fault, "Mend that row, or remove it.", file=source, place=row) from None
    return [pa.array(rows[place], pa.large_string())[1:] for place in range(width)]


def _refuse_swallowed_rows(table: Table, separator: str, width: int) -> None:
    for name, cells in table.columns.items():
        swallowed = tables.flat(pc.count_substring(cells, separator)) >= max(2, width - 1)
        swallowed &= tables.flat(pc.match_substring(cells, "\n"))
        if swallowed.any():
            fault = "a stray quote makes several rows into one cell."
            raise table.error(fault, "Remove the quote.", row=swallowed.argmax(), column=name)
