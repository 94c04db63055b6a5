"""The account of a roster's cells. Each is in doubt until a layout says what it is."""

import re
from dataclasses import dataclass

from simed.data.reading import shift_cells as cells
from simed.data.reading.notes import Notes
from simed.errors import refusal
from simed.findings import Finding, caution

UNREAD = caution(
    "unread cells", "These cells of the roster were not understood: {cells}.", cells=[]
)
UNTIMED = caution(
    "roster codes",
    "The roster gives no times for {cells}, taken as days off.",
    'If any is a shift, give {--shift-codes:"CODE=23:00-07:00"}. If not, give CODE=off.',
    cells=[],
)
UNFILLED = caution(
    "unfilled shifts",
    "The roster has no name, or OPEN, TBD or the like, in {cells}, taken as worked by someone.",
    "Remove any that nobody works.",
    cells=[],
)
REPEATED = caution(
    "repeated shifts", "Someone has the same shift again in {cells}. It counts once.", cells=[]
)
ADDED = caution(
    "added shifts",
    "The roster's shifts at {cells} were added to others like them, as worked on the same days.",
    "If they are other weeks, head each like Week 2. Remove any draft, or other site.",
    cells=[],
)
_TEMPLATE = "{key:Or fill in roster-template.xlsx, which simed init writes.}"
_MOST_NAMED = 8


@dataclass(eq=False)
class Cell:
    """Cells that are merged are one."""

    text: str
    place: str = ""
    """Such as "B4" or "March!B4"."""
    date: int | None = None
    """The day since 1970, if the text could be one."""
    doubt: Finding | None = UNREAD

    def __post_init__(self) -> None:
        self.meaning = "a remark" if cells.is_a_remark(self.text) else self.text
        """The text, or what the key says of it."""

    @property
    def spans(self) -> tuple[cells.Span, ...]:
        return cells.spans_in(self.meaning)


Line = list[Cell]


def filled(grids: list[list[Line]]) -> list[Cell]:
    return list(dict.fromkeys(c for rows in grids for row in rows for c in row if c.text))


def know(*known: Cell) -> None:
    for cell in known:
        cell.doubt = None if cell.doubt is UNREAD else cell.doubt


def refuse_many_doubts(read: list[Cell], shifts: int, titles: list[str]) -> None:
    """`titles` has that of its line, for each cell with no times in a line with no shift. Beside
    lines that have shifts, such a line may well be notes."""
    untimed, unread = ([c for c in read if c.doubt is doubt] for doubt in (UNTIMED, UNREAD))
    lacks_times = len(untimed) - len(titles) * bool(shifts) > shifts / 2
    if lacks_times and (asked := _to_ask(untimed, list(dict.fromkeys(titles)))):
        says = "no times were found for {asked}."
        mend = 'Add a key to the file, or give {--shift-codes:"{one}=07:00-15:00,..."}.'
        raise refusal(says, mend, _TEMPLATE, asked=asked[:_MOST_NAMED], one=asked[0])
    if lacks_times or len(unread) > max(shifts / 2, _MOST_NAMED):
        says, mend = "its layout was not understood: see {cells}.", "Write shifts like 07:00-15:00."
        raise refusal(says, mend, _TEMPLATE, cells=_named(untimed + unread))
    if not shifts:
        mend = "Write each like 07:00-15:00, in a list or in a grid of days by posts or people."
        raise refusal("no shifts were found.", mend, _TEMPLATE)


def _to_ask(untimed: list[Cell], titles: list[str]) -> list[str]:
    """Posts are fewer than the people who fill them, and codes than those who work them."""
    texts = list(dict.fromkeys(cell.text for cell in untimed))
    is_coded = sum(cells.names_nobody(cell.text) for cell in untimed) >= len(untimed) / 2
    are_known = all(
        re.fullmatch(r"\D+", title) and not cells.other_words(title) for title in titles
    )
    if titles and (are_known or (len(titles) < len(texts) and not is_coded)):
        return [title[:30] for title in titles]
    codes = filter(cells.names_nobody, texts) if is_coded else texts
    return [code[:30] for code in codes if not re.search(r"\d:\d|\n", code)]


def warn_of_doubts(every: list[Cell], notes: Notes) -> None:
    for doubt in (UNREAD, UNTIMED, UNFILLED, REPEATED, ADDED):
        if own := [cell for cell in every if cell.doubt is doubt]:
            notes.add(doubt.but(figures={"cells": _named(own)}))


def _named(doubted: list[Cell]) -> list[str]:
    """Each text once, before any comes again. One that could be a name is never repeated."""
    firsts = {cell.text: cell for cell in reversed(doubted)}
    shown = sorted(doubted, key=lambda cell: firsts[cell.text] is not cell)[:_MOST_NAMED]
    named = [f"{c.place} ({c.text})" if cells.names_nobody(c.text) else c.place for c in shown]
    return named + [f"{len(doubted) - len(shown):,} more"] * (len(doubted) > len(shown))
