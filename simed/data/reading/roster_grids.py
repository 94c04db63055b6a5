"""A roster as a grid of days by posts or by people. Its lines are its rows, or its columns."""

from collections.abc import Sequence
from itertools import groupby

from simed.data.reading import shift_cells as cells
from simed.data.reading.roster_days import Axis, axes_of
from simed.data.reading.roster_entries import TOTAL, WEEK, Entries, are_counts, staff_in, text_of
from simed.data.reading.roster_ledger import ADDED, Cell, Line, know


def read_grid(lines: list[Line]) -> Entries | None:
    """Each run of lines that are days heads a block. None if there is no such line."""
    axes, entries, head, heads = axes_of(lines), Entries(), Axis({}, {}, {}), list[Line]()
    if not any(map(any, axes)):
        return None
    for is_head, run in groupby(zip(axes, lines, strict=True), lambda pair: any(pair[0])):
        own, block = zip(*run, strict=True)
        if is_head:
            dates, weekdays, numbers = (max(each, key=len) for each in zip(*own, strict=True))
            head = Axis(dates, weekdays or ({} if dates else head.weekdays), numbers)
            heads = list(block)
            know(*(cell for line in block for cell in line if not cells.spans_in(cell.text)))
        if is_head or not heads:
            entries.heading(cell for line in block for cell in line)
        else:
            _Block(head, heads, block, entries).read()
    return entries


class _Block:
    """A line with times among its labels is a post, and holds people. Any other holds shifts."""

    def __init__(self, head: Axis, heads: list[Line], lines: Sequence[Line], to: Entries) -> None:
        self._head, self._lines, self._entries = head, lines, to
        self._days, self._is_dated = head.days(heads[-1])
        self._first = min(self._days | head.weekdays)
        self._titles = [text_of(own).strip() for own in zip(*heads, strict=True)]
        self._texts = {line[place].text for line in lines for place in self._days}
        self._known = cells.people_among(self._texts)
        margin = {"", *(cell.text for line in lines for cell in line[: self._first])}
        untitled = [place for place, title in enumerate(self._titles) if not title]
        untitled = [p for p in untitled if any(line[p].text not in margin for line in lines)]
        for place in untitled if len(untitled) > 2 else ():  # each day is written only once
            self._days |= {place: self._days[place - 1]} if place - 1 in self._days else {}

    def read(self) -> None:
        lines, days = self._lines, self._days
        margins = list(zip(*lines, strict=True))[: self._first] or [(Cell(""),) * len(lines)]
        names = max(margins, key=lambda own: len({c.text for c in own if not c.text.isdigit()}))
        holding = [any(line[place].spans for place in days) for line in lines]
        has_names = any(name.text and holds for name, holds in zip(names, holding, strict=True))
        is_by_people = sum(holding) > sum(bool(name.spans) for name in names) / 2
        margin = Line()
        for line, name, holds in zip(lines, names, holding, strict=True):
            values = {
                p: line[p] for p in days if line[p].text and line[p] not in line[: self._first]
            }
            are_numbers = all(cells.is_a_number(cell.text) for cell in values.values())
            margin = _continued(line[: self._first], margin, are_numbers)
            post = next((cell for cell in margin if cell.spans), None)
            beside = self._beside(line, margin, post)
            is_a_tally = is_by_people and not holds and len(values) > 2
            if not values:
                self._entries.heading(line[: self._first])
                know(*(cell for cell in margin if not cells.other_words(cell.text)))
            elif are_numbers and (is_a_tally or (TOTAL.search(beside) and not post)):
                know(*margin, *values.values())
            elif post:
                self._post(post, margin, values, beside)
            elif name.text or not has_names:
                know(*margin)
                self._person(name, values, beside)

    def _beside(self, line: Line, margin: Line, post: Cell | None) -> str:
        """The labels, with any role after the days. Totals and repeated labels there are known."""
        aside = {p: line[p] for p in range(self._first, len(line)) if p not in self._days}
        roles = [cell for cell in aside.values() if cells.group_in(cell.text)]
        for place, cell in aside.items():
            is_a_sum = place > max(self._days) and not post and cells.is_a_number(cell.text)
            is_a_total = is_a_sum or (TOTAL.search(self._titles[place]) and not cell.spans)
            if is_a_total or cell in roles or cell.text in [label.text for label in margin]:
                know(cell)
        return text_of([*margin, *roles])

    def _monday(self, labels: list[str], margin: Line) -> int:
        """A week with no dates is told from others by its numbers, or by what stands beside it."""
        marks = [*self._head.dates.values(), *self._head.numbers.values()]
        marks += [(cell.date,) for cell in margin if cell.date and not cell.spans]
        return 0 if self._is_dated else self._entries.monday(labels, *marks)

    def _post(self, post: Cell, margin: Line, values: dict[int, Cell], beside: str) -> None:
        self._entries.layout = "a grid of days by shifts"
        # What stands after the post and reads like the days' cells may be a day with a bad title.
        after = [cell for cell in margin[margin.index(post) + 1 :] if cell.text in self._texts]
        know(*(cell for cell in margin if cell.spans in ((), post.spans) and cell not in after))
        labels = [
            f"{self._titles[p]} {cell.text}" for p, cell in enumerate(margin) if not cell.spans
        ]
        monday, is_a_count = self._monday(labels, margin), are_counts(values.values())
        first_day = monday + self._days[min(self._days)][0]
        self._entries.doubt_a_repeat(post, first_day, post.spans, cells.type_in(beside))
        for place, cell in values.items():
            if (people := staff_in(cell, is_a_count, self._known)) is not None:
                self._entries.add(
                    post, cell, people, [monday + d for d in self._days[place]], beside
                )

    def _person(self, name: Cell, values: dict[int, Cell], beside: str) -> None:
        """A line that is named for a week may be that week, or whoever works it in a rotation."""
        self._entries.layout = "a grid of days by people"
        monday, person = self._monday([], [name]), "" if name.date else cells.person_in(name.text)
        if WEEK.search(name.text) and not self._is_dated:
            name.doubt = ADDED
        if name.text and not any(cell.spans for cell in values.values()):
            self._entries.untimed_lines += [
                name.text for c in values.values() if not cells.is_off(c.meaning)
            ]
        for place, cell in values.items():
            days = [monday + day for day in self._days[place]]
            self._entries.add(cell, cell, [person], days, cells.type_in(beside))


def _continued(labels: Line, above: Line, may_be_a_total: bool) -> Line:
    """Those of posts, such as a role or a week, may be written only in the first of their lines."""
    blank = next((place for place, cell in enumerate(labels) if cell.text), len(labels))
    if not any(cell.spans for cell in above) or (blank == len(labels) and may_be_a_total):
        return labels
    return above[:blank] + labels[blank:]
