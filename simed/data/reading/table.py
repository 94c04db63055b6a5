"""A file's cells as trimmed text, under the names in its header row."""

import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from simed.data.reading import axes, names
from simed.data.reading.notes import Notes
from simed.data.reading.request import for_role
from simed.errors import InputError, refusal, suggest
from simed.model.arrays import Flags, Ints

MAX_BYTES = 500_000_000
MAX_ROWS = 5_000_000
MAX_CELLS = 60_000_000
HEADER_WITHIN = 60
BOTH_AXES = (
    "A table of counts by day and hour needs both its dates and its hours (00:00 to 23:00), one "
    "along the first row and the other down the first column."
)
NO_HEADER = ("no header was found.", "Add a first row that names the columns.", BOTH_AXES)
_AN_AXIS = 99  # a row of hours or of dates is a surer header than any names
_PADDING = " \t\r\n\x00\x1a\ufeff\u200b\N{NO-BREAK SPACE}\N{NARROW NO-BREAK SPACE}"
_A_TOTAL = r"^(grand |sub-?)?(totals?|sum|average|mean)\b"


@dataclass(frozen=True)
class Table:
    source: str
    columns: dict[str, pa.Array]
    lines: Ints
    """Each row's number in the file."""
    days_to_add: int = 0
    """To a date that is written as a spreadsheet's number."""
    _encoded: dict[str, pa.DictionaryArray] = field(default_factory=dict, init=False)

    def __len__(self) -> int:
        return len(self.lines)

    def only(self, keep: Flags) -> "Table":
        if keep.all():
            return self
        columns = {name: cells.filter(pa.array(keep)) for name, cells in self.columns.items()}
        return replace(self, columns=columns, lines=self.lines[keep])

    def find(self, name: str, option: str) -> str:
        """The column that the user meant by the `name` given for an `option`."""
        found = [own for own in self.columns if names.same_name(own, name)]
        if name in self.columns or found:
            return name if name in self.columns else found[0]
        fault, hint = "there is no column '{name}'.", suggest(name, self.columns)
        mends = ["{hint}", *for_role(option, "Check {--$role}.")]
        raise self.error(fault, *mends, name=name, hint=hint)

    def lacks(self, value: str, column: str, option: str) -> InputError:
        """The refusal of a `value`, given for an `option`, that is not in a `column`."""
        hint = suggest(value, self.distinct(column)[0][:30])
        mends = ["{hint}"] * (not names.identifies(column)) + for_role(option, "Check {--$role}.")
        return self.error("no row has '{value}'.", *mends, column=column, value=value, hint=hint)

    def probe(self, rows: int = 2000) -> "Table":
        """Some rows from all through it, and some runs of rows, for a quick look."""
        if len(self) <= rows:
            return self
        firsts = np.linspace(0, len(self) - rows // 4, 4).astype(np.int64)
        scattered = np.linspace(0, len(self) - 1, rows // 2).astype(np.int64)
        places = np.union1d(np.add.outer(firsts, np.arange(rows // 8)), scattered)
        columns = {name: cells.take(places) for name, cells in self.columns.items()}
        return replace(self, columns=columns, lines=self.lines[places])

    def distinct(self, column: str) -> tuple[list[str], Ints]:
        """The different values, and which of them each row has."""
        return self.encoded(column).dictionary.to_pylist(), flat(self.encoded(column).indices)

    def encoded(self, column: str) -> pa.DictionaryArray:
        if column not in self._encoded:
            self._encoded[column] = self.columns[column].dictionary_encode()
        return self._encoded[column]

    def variety(self, column: str) -> int:
        return len(self.encoded(column).dictionary)

    def each(self, column: str, read: Callable[[str], Any], kind: type | None = None) -> Any:
        """What `read` makes of each row's cell. It sees each different value once."""
        texts, rows = self.distinct(column)
        return np.array(list(map(read, texts)), kind)[rows]

    def quote(self, column: str, rows: Flags) -> str:
        """The cell in the first of some `rows`, unless it may say who someone is."""
        return (
            "..." if names.identifies(column) else self.columns[column].filter(rows)[0].as_py()[:40]
        )

    def error(
        self, says: str, /, *mends: str, row: Any = None, column: str = "", **fields: Any
    ) -> InputError:
        """A `refusal` of this file, at any `row` and `column`."""
        place = [] if row is None else [f"row {self.lines[row]}"]
        place += [f"column {column!r}"] if column else []
        return refusal(says, *mends, file=self.source, place=", ".join(place), **fields)


def flat(values: pa.Array) -> Any:
    return values.to_numpy(zero_copy_only=False)


def check_size(source: str, amount: float, limit: int, unit: str) -> None:
    if amount > limit:
        raise refusal(
            "it holds {amount:,.0f} {unit}; the limit is {limit:,}.",
            "Export fewer months, or only the columns that are needed.",
            file=source,
            amount=amount,
            unit=unit,
            limit=limit,
        )


def header_row(rows: Sequence[Sequence[str]], asked: Iterable[str]) -> tuple[int, int]:
    """Which of the first rows is the header, and how many of its names are known."""
    filled = [[cell for cell in row if cell.strip(_PADDING)] for row in rows]
    usual = float(np.median([len(row) for row in filled if row] or [0]))

    def known(cell: str) -> bool:
        return names.is_known(cell) or any(names.same_name(cell, name) for name in asked)

    scores = {
        index: sum(map(known, row))
        for index, row in enumerate(filled)
        if len(row) >= max(1, 0.6 * usual)
        and not any(re.match(r"\W*\d[\d\W]*$|\W*\d+[-/.:]\w", c) for c in row)
    }
    scores |= {index: _AN_AXIS for index, row in enumerate(filled) if axes.holds_an_axis(row)}
    best = max(scores, key=scores.__getitem__, default=-1)
    return best, scores.get(best, -1)


def make_table(
    source: str, header: Sequence[str], cells: Sequence[Any], first_line: int, notes: Notes
) -> Table:
    """`cells` may have more columns than the header. Rows that are not data are left out."""
    arrays = [_text(column) for column in cells]
    titles = [" ".join(title.strip(_PADDING).split()) for title in header]
    filled = [flat(pc.not_equal(column, "")) for column in arrays]
    columns: dict[str, pa.Array] = {}
    for index, (title, column) in enumerate(zip(titles, arrays, strict=False)):
        if filled[index].any() or title:
            name = title or f"column {index + 1}"
            columns[f"{name} ({index + 1})" if name in columns else name] = column
    count = np.sum(filled, axis=0)
    table = Table(source, columns, first_line + np.arange(len(count)))
    too_long = np.any([np.zeros(len(count), bool), *filled[len(titles) :]], axis=0)
    if too_long.sum() > max(2, 0.02 * len(count)):
        mend = "Put quotes around cells that hold the separator, or save the file as Excel."
        raise table.error("more cells than the header has names.", mend, row=too_long.argmax())
    named = next(index for index, title in enumerate(titles) if title)
    totals = [flat(pc.match_substring_regex(c, _A_TOTAL, ignore_case=True)) for c in arrays[:2]]
    words = pa.array(["Total", "TOTAL", "total", "Grand Total"], pa.large_string())
    summed = np.any([flat(pc.is_in(column, words)) for column in arrays], axis=0)
    keep = np.ones(len(count), bool)
    for reason, rows in {
        "blank": count == 0,
        "more cells than the header": too_long,
        "the header again": flat(pc.equal(arrays[named], titles[named])),
        "a row of totals": totals[0] | (totals[-1] & ~filled[0]) | summed,
    }.items():
        notes.leave_out((rows & keep).sum(), reason)
        keep &= ~rows
    return table.only(keep)


def _text(column: Any) -> pa.Array:
    if isinstance(column, pa.ChunkedArray):
        column = column.combine_chunks()
    cells = column.cast(pa.large_string()).fill_null("")
    if not pc.all(pc.string_is_ascii(cells)).as_py():
        cells = pc.utf8_normalize(cells, "NFKC")  # wide digits, and unusual spaces
    trimmed = pc.utf8_trim(cells, _PADDING)
    if pc.any(pc.starts_with(trimmed, '="')).as_py():  # how exports stop Excel from converting
        return pc.replace_substring_regex(trimmed, '^="(.*)"$', r"\1")
    return trimmed
