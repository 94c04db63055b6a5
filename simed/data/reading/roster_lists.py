"""A roster with a row for each shift."""

from collections.abc import Callable, Sequence

from simed.data.reading import names, vocabulary
from simed.data.reading import shift_cells as cells
from simed.data.reading.roster_entries import TOTAL, Entries, are_counts, staff_in, text_of
from simed.data.reading.roster_ledger import Cell, Line, filled, know
from simed.model.roster import EVERY_DAY


def is_a_list(rows: list[Line]) -> bool:
    """Whether one column holds the shifts, perhaps with their codes in another."""
    columns = (filled([[list(column)]]) for column in zip(*rows, strict=True))
    holding = [own for own in columns if sum(bool(c.spans) for c in own) > max(1, len(own) / 4)]
    if len(holding) != 2:
        return len(holding) == 1
    coded = [a.spans == b.spans and a.text != b.text for a, b in zip(*holding, strict=False)]
    return sum(coded) > len(coded) / 2 or _staff_column(rows[0]) is not None


def read_list(rows: list[Line]) -> Entries:
    entries, body = Entries(), [row for row in rows if any(cell.spans for cell in row)]
    if body:
        above = [row for row in rows[: rows.index(body[0])] if len(filled([[row]])) > 1]
        header = max(above, key=lambda row: len(filled([[row]])), default=[])
        top = rows.index(header) if header else rows.index(body[0])
        entries.heading(cell for row in rows[:top] for cell in row)
        know(*header)
        _List(header, body, entries).read(rows[top + bool(header) :])
    else:
        entries.heading(filled([rows]))
    return entries


class _List:
    """Of the columns that hold shifts, only the fullest is read."""

    def __init__(self, header: Line, body: list[Line], entries: Entries) -> None:
        self._header, self._entries = header, entries
        self._columns = columns = list(zip(*body, strict=True))
        places = range(len(columns))
        self._at = max(places, key=lambda place: sum(bool(cell.spans) for cell in columns[place]))
        self._who = _staff_column(header) if header else self._bare_count()
        self._staff = [] if self._who is None else [c for c in columns[self._who] if c.text]
        self._known = cells.people_among(cell.text for cell in self._staff)
        self._are_counts = are_counts(self._staff)
        roles = [group[0] for group in names.candidates("role", (cell.text for cell in header))]
        self._roles = [place for place, title in enumerate(header) if title.text in roles[:1]]
        others = [place for place in places if place not in (self._at, self._who)]
        dated = [
            place for place in others if _most(columns[place], lambda c: c.date and not c.spans)
        ]
        self._when = sorted(dated, key=lambda place: _run_of_dates(columns[place]))[-1:]
        self._when += [p for p in others if _most(columns[p], lambda c: cells.days_in(c.text))][:1]
        self._is_dated = bool(dated)
        first = columns[self._when[0]] if self._when and self._when[0] < self._at else [Cell("")]
        self._is_written_once = first[0].text and sum(not c.text for c in first) > len(body) / 4

    def _bare_count(self) -> int | None:
        """With no header, a column of numbers after the shifts, unless they are their hours."""
        hours = " ".join(
            f"{span.hours:g}" for cell in self._columns[self._at] for span in cell.spans
        )
        after = list(enumerate(self._columns))[self._at + 1 :]
        return next(
            (place for place, own in after if are_counts(own) and text_of(own) != hours), None
        )

    def read(self, rows: list[Line]) -> None:
        self._entries.layout = "a list of shifts"
        columns, when = self._columns, Line()
        is_bare = sum(any(cell.text for cell in column) for column in columns) == 1
        for row in rows:
            shift, own = row[self._at], filled([[row]])
            if any(row[place].text for place in self._when) or not self._is_written_once:
                when = [row[place] for place in self._when if row[place].text]
            is_a_title = len(own) == 1 and (not is_bare or cells.days_in(own[0].text))
            is_a_title = is_a_title or text_of(row) == text_of(self._header)
            is_off = cells.is_off if cells.is_off(shift.text) else cells.is_away
            if not shift.spans and (is_a_title or TOTAL.search(text_of(row))):
                self._entries.heading(row)
            elif not shift.spans and any(map(is_off, (cell.text for cell in own))):
                know(*row)
            elif shift.text and (days := self._days(row, when)):
                self._row(row, days)

    def _days(self, row: Line, when: Line) -> list[int]:
        """None if they cannot be read, or if the date is not on the weekday beside it."""
        weekdays = next(filter(None, (cells.days_in(c.text) for c in [row[self._at], *when])), ())
        if self._is_dated:
            dates = [cell.date for cell in when if cell.date]
            return [date for date in dates if (date + 3) % 7 in (weekdays or EVERY_DAY)]
        monday = self._entries.monday(map(text_of, zip(self._header, row, strict=False)))
        return [monday + day for day in (weekdays if weekdays or when else self._entries.weekdays)]

    def _row(self, row: Line, days: list[int]) -> None:
        shift = row[self._at]
        rest = {p: cell for p, cell in enumerate(row) if p not in (self._at, self._who)}
        know(*(cell for place, cell in rest.items() if self._only_describes(place, cell, shift)))
        source = shift if self._who is None or not row[self._who].text else row[self._who]
        nameless = [cells.UNFILLED if self._staff else ""]
        people = nameless if source is shift else staff_in(source, self._are_counts, self._known)
        words = " ".join(cell.meaning for cell in rest.values() if cell.text.count(" ") < 3)
        role = next((vocabulary.type_of(row[place].text) for place in self._roles), "")
        if people is not None:
            self._entries.add(shift, source, people, days, words, role)
        if days[0] < 0 and self._are_counts:
            self._entries.doubt_a_repeat(shift, *days, shift.spans, role or cells.type_in(words))

    def _only_describes(self, place: int, cell: Cell, shift: Cell) -> bool:
        """One after the shift, or under a title such as "PAs", could be more people."""
        title = text_of(self._header[place : place + 1])
        if "break" in names.words(title):
            return True
        if cell.spans not in ((), shift.spans) or (
            cells.type_in(title) and not cells.other_words(title)
        ):
            return False
        if cells.is_a_number(cell.text) and place > self._at and not self._staff:
            return cell.text in [f"{span.hours:g}" for span in shift.spans]
        is_plain = (
            cell.date or place in self._when + self._roles or not cells.other_words(cell.text)
        )
        return bool(self._staff or place < self._at or is_plain)


def _most(column: Sequence[Cell], test: Callable[[Cell], object]) -> bool:
    return sum(map(bool, map(test, column))) > sum(bool(cell.text) for cell in column) / 2


def _run_of_dates(column: Sequence[Cell]) -> tuple[int, int]:
    """Those of shifts follow one another, unlike the start of each week or a date of hiring."""
    dates = {cell.date for cell in column if cell.date}
    return sum(date + 1 in dates for date in dates), len(dates)


def _staff_column(header: Line) -> int | None:
    """That of a number of people, or else of their names."""
    titles = [cell.text for cell in header]
    found = [*filter(cells.names_a_headcount, titles)]
    found += [group[0] for group in names.candidates("physician", titles)]
    found += [
        title for title in titles if names.core(title) in ("name", "employee", "full", "last")
    ]
    return titles.index(found[0]) if found else None
