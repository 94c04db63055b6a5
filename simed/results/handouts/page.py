"""A workbook of one sheet, set up to be printed a page wide."""

import io
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import cache
from typing import Any

from simed.findings import Finding

Style = dict[str, Any]
HEADING: Style = {"bold": True, "font_color": "white", "bg_color": "#27415f", "align": "center"}
CELL: Style = {"border": 1, "border_color": "#c9ced6", "align": "center"}
QUIET: Style = {"font_color": "#5b6470"}
_TITLE: Style = {"bold": True, "font_size": 16}
_DANGER: Style = {"bold": True, "font_color": "#b3261e"}
_MOST_LINES = 20  # Excel allows a row no more


class Page:
    """Text is only ever written as text, so none becomes a formula or a link."""

    def __init__(self, book: Any, name: str, widths: Sequence[float]) -> None:
        self.sheet, self._widths = book.add_worksheet(name), widths
        self._format = cache(lambda items: book.add_format({"valign": "vcenter", **dict(items)}))
        self.row = 0
        """The next to be written."""
        for column, width in enumerate(widths):
            self.sheet.set_column(column, column, width)
        self.sheet.hide_gridlines(2)
        self.sheet.set_landscape()
        self.sheet.fit_to_pages(1, 0)
        self.sheet.set_margins(0.5, 0.5, 0.5, 0.5)

    def format(self, style: Style) -> Any:
        return self._format(tuple(style.items()))

    def put(self, column: int, value: str | float | None, style: Style) -> None:
        """In the present row. None leaves the cell empty."""
        if value is None:
            self.sheet.write_blank(self.row, column, None, self.format(style))
        elif isinstance(value, str):
            self.sheet.write_string(self.row, column, value, self.format(style))
        else:
            self.sheet.write_number(self.row, column, value, self.format(style))

    def head(self, title: str, remarks: Sequence[str], warnings: Sequence[Finding]) -> None:
        """Of the `warnings`, only dangers are shown."""
        self._paragraph(title, _TITLE)
        for each in (each for each in warnings if each.level == "danger"):
            self._paragraph(f"Danger: {each.message}", _DANGER)
        for remark in filter(None, remarks):
            self._paragraph(remark, QUIET)
        self.row += 1

    def _paragraph(self, text: str, style: Style) -> None:
        size, style = style.get("font_size", 11), style | {"text_wrap": True, "valign": "top"}
        lines = 1 + int(len(text) * size / 11 / sum(self._widths))
        self.sheet.merge_range(self.row, 0, self.row, len(self._widths) - 1, "", self.format(style))
        self.sheet.set_row(self.row, 1.4 * size * min(lines, _MOST_LINES))
        self.put(0, text, style)
        self.row += 1


@contextmanager
def new_page(file: io.BytesIO, name: str, widths: Sequence[float]) -> Iterator[Page]:
    """The `file` holds the workbook once the block ends."""
    import xlsxwriter

    with xlsxwriter.Workbook(file, {"in_memory": True}) as book:
        yield Page(book, name, widths)
