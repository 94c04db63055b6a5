"""The key to a roster's codes, wherever it stands."""

from collections.abc import Iterator, Mapping
from itertools import pairwise, product
from typing import NamedTuple

from simed.data.reading import shift_cells as cells
from simed.data.reading.details import label
from simed.data.reading.roster_ledger import Cell, Line, filled
from simed.errors import refusal

_TITLES = {"time", "times", "hours", "start", "from", "shift"}


class _Item(NamedTuple):
    """A span, among the filled cells of a row that may be part of a key."""

    row: Line
    at: int
    titles: Line
    has_the_column: bool


def take_the_key(grids: list[list[Line]], given: Mapping[str, str]) -> dict[str, str]:
    """The meaning of each code. The cells of the key are emptied."""
    for span in given.values():
        if len(cells.spans_in(span)) != 1 and not (span and cells.is_off(span)):
            mend = "Write D=07:00-15:00, or L=off."
            raise refusal("'{span}' is not a shift.", mend, option="shift_codes", span=span)
    key, given = dict[str, str](), {label(code): span for code, span in given.items()}
    for code, span, cell in _meanings(grids):
        if cells.spans_in(key.setdefault(code, span)) != cells.spans_in(span) and code not in given:
            says = "this gives a code other times than before."
            raise refusal(says, "Say which with {--shift-codes}.", place=f"cell {cell.place}")
    return key | given


def _meanings(grids: list[list[Line]]) -> Iterator[tuple[str, str, Cell]]:
    """Unlike names beside spans, the codes of a key differ, and some stand alone elsewhere."""
    stacks = [stack for rows in grids for stack in _stacks(rows)]
    rows = [row for rows in grids for row in rows]
    labels = {
        cell for stack in stacks for row, at, *_ in stack for cell in row[max(0, at - 2) : at]
    }
    labels |= {row[0] for row in rows if any(cell.spans for cell in row)}
    alone = (cell.text for cell in filled(grids) if cell not in labels and not cell.date)
    used = {label(text) for text in alone if not (cells.days_in(text) or cells.is_off(text))}
    for stack, back in product(stacks, (1, 2)):
        codes = {label(row[at - back].text): row[at] for row, at, *_ in stack if at >= back}
        is_a_key = len(codes) == len(stack) and (len(stack) > 1 or stack[0].at == back)
        # Other codes in its rows make it part of a grid, unless its column holds nothing else.
        coded = [
            c for item in stack for c in item.row if c.text.isupper() and label(c.text) in used
        ]
        is_a_key &= len(coded) <= len(stack) or stack[0].has_the_column
        if is_a_key and codes.keys() & used and all(span.text for span in codes.values()):
            yield from ((code, span.text, span) for code, span in codes.items())
            for row, at, titles, _ in stack:
                for cell in [*row[at - back : at + (3 if len(row) <= at + 3 else 1)], *titles]:
                    cell.text = ""
    written = {cell: cells.KEY.findall(cell.text) for cell in filled(grids)}
    if any(label(code) in used for pairs in written.values() for code, _ in pairs):
        for row in rows:
            is_apart = all(written.get(cell) for cell in row[1:] if cell.text)
            for cell in (c for c in row if written.get(c) and (is_apart or "=" in c.text)):
                yield from ((label(code), span, cell) for code, span in written[cell])
                cell.text = ""


def _stacks(rows: list[Line]) -> Iterator[list[_Item]]:
    """Spans that stand one above another, each alone in its row, or in turn with short codes."""
    stacks: dict[tuple[int, int], list[_Item]] = {}
    others = [sum(bool(c.text and not c.spans) for c in own) for own in zip(*rows, strict=True)]
    for number, row in enumerate(rows):
        own = filled([[row]])
        spans = [cell for cell in own if cell.spans]
        if len(spans) == 1:
            place, above = row.index(spans[0]), rows[number - 1]
            titles = above[max(0, place - 2) : place + 3] * (label(above[place].text) in _TITLES)
            item = _Item(own, own.index(spans[0]), titles, others[place] <= 1)
            stacks[number, place] = [*stacks.pop((number - 1, place), []), item]
        elif spans == own[len(own) % 2 + 1 :: 2] and spans:
            items = [
                _Item([code, span], 1, [], False) for code, span in pairwise(own) if span in spans
            ]
            if all(cells.names_nobody(item.row[0].text) for item in items):
                yield items
    yield from stacks.values()
