"""The shifts that a sheet gives, gathered line by line, whatever its layout."""

import re
from collections.abc import Hashable, Iterable
from itertools import product
from typing import NamedTuple

from simed.data.reading import shift_cells as cells
from simed.data.reading.details import label
from simed.data.reading.roster_ledger import ADDED, UNFILLED, UNTIMED, Cell, know
from simed.errors import refusal
from simed.model.roster import EVERY_DAY

WEEK = re.compile(
    r"(?i)\b(?:week|wk|w/c|woche|kw|semaine|semana)(?: of| \w+ing)?\W*((?:\w+ )?\d[\w/. -]*|[a-f])$"
)
TOTAL = re.compile(r"(?i)total|\bsum(me)?\b|gesamt|\b(hours|hrs|fte|notes?|comments?)\b")


class Entry(NamedTuple):
    """One person's shift."""

    day: int
    """Since 1970. A day with no date is one before 1970, on the same weekday."""
    start_hour: float
    hours: float
    person: str
    role: str
    away: bool
    """Whether it is leave, being on call or the like."""
    cell: Cell


class Entries:
    def __init__(self) -> None:
        self.found: list[Entry] = []
        self.untimed_lines: list[str] = []
        self.layout = self.role = self._week = ""
        self.weekdays = EVERY_DAY
        self._weeks: dict[Hashable, int] = {}
        self._lines: dict[Hashable, int] = {}
        self._met: set[Hashable] = set()

    def heading(self, line: Iterable[Cell]) -> None:
        """One such as "Nurses", "Weekends" or "Week 2" holds for the lines after it."""
        for cell in line:
            self.weekdays = cells.days_in(cell.text) or self.weekdays
            self.role = cells.group_in(cell.text) or self.role
            self._week = week[1] if (week := WEEK.search(cell.text)) else self._week
            if cell.date or not (cell.spans or cells.spans_in(cell.text)):
                know(cell)

    def monday(self, labels: Iterable[str], *marks: Hashable) -> int:
        """Of a week that has no dates. Each is a year before the last, as a month may follow it."""
        week = next((found[1] for found in map(WEEK.search, labels) if found), self._week)
        return -367 - 364 * self._weeks.setdefault((week, *marks), len(self._weeks))

    def doubt_a_repeat(self, cell: Cell, *line: Hashable) -> None:
        """A `line` that comes again after others may be another week's."""
        if self._lines.setdefault((self.role, *line), len(self._lines)) < len(self._lines) - 1:
            cell.doubt = ADDED

    def add(
        self, shift: Cell, source: Cell, people: list[str], days: list[int], by: str, role: str = ""
    ) -> None:
        """`source` is the cell that says that the `shift` is worked, and `by` any words by it."""
        know(shift, source)
        if not shift.spans:
            shift.doubt = None if cells.is_off(shift.meaning) else UNTIMED
        elif cells.UNFILLED in people:
            source.doubt = UNFILLED
        people = ["" if person == cells.UNFILLED else person for person in people]
        days = [day for day in days if (source, shift, day, *people) not in self._met]
        self._met |= {(source, shift, day, *people) for day in days}  # a merged cell comes again
        for part in re.split("[\n;]", shift.meaning) if len(shift.spans) > 1 else [shift.meaning]:
            own = role or cells.type_in(part) or cells.type_in(by) or self.role
            away = cells.is_away(part) or cells.is_away(by)
            copies = min(100, cells.times_in(part)) if shift is source else 1
            for day, span, person in product(days, cells.spans_in(part), people * copies):
                self.found.append(Entry(day, *span, person, own, away, source))


def staff_in(cell: Cell, is_a_count: bool, known: set[str]) -> list[str] | None:
    """As `people_in`, but where there should be a number, a word is no name."""
    is_a_fraction = cells.is_a_number(cell.text) and not label(cell.text).isdecimal()
    people = None if cell.spans and not is_a_count else cells.people_in(cell.text, known)
    if (is_a_count or is_a_fraction) and (people is None or set(people) - {"", cells.UNFILLED}):
        says, mend = "this is not a whole number of people.", "Write it in figures, such as 2."
        part = "Give anyone who works part of a shift a line with its own times."
        raise refusal(says, mend, part, place=f"cell {cell.place}")
    return people


def are_counts(own: Iterable[Cell]) -> bool:
    numbers = [bool(re.fullmatch(r"\d\d?", label(cell.text))) for cell in own]
    return sum(numbers) >= len(numbers) / 2


def text_of(line: Iterable[Cell]) -> str:
    return " ".join(cell.text for cell in line)
