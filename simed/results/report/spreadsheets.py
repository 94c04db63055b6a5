"""The main tables as CSV and Excel. A user's text never becomes a formula."""

import io
import math
from typing import Any

import pandas as pd

from simed.model.clock import format_time
from simed.model.metrics import METRICS
from simed.results.flow import has_a_pathway
from simed.results.report.answer_sheet import row_height, write_answer
from simed.results.results import Results
from simed.results.wording import COST, is_measured

_MOST_WORKBOOK_ROWS = 100_000
_MOST_FURTHER_ROWS = 5_000  # of a sheet that a large sweep would be slow to write
_WIDEST_COLUMN, _WIDEST_UPRIGHT = 34, 145  # in characters; the second is of a whole sheet
_FORMULA_MARKS = ("=", "+", "-", "@", "\t", "\r", "\n")


def spreadsheets(results: Results) -> dict[str, str | bytes]:
    """By file name."""
    roster = results.shifts.copy()
    place = roster.columns.get_loc("start_hour")
    roster.insert(place, "end", list(map(format_time, roster.start_hour + roster.hours)))
    roster.insert(place, "start", list(map(format_time, roster.pop("start_hour"))))
    summary = results.summary
    optional = [COST, *(name for name, metric in METRICS.items() if metric.needs_a_pathway)]
    lacking = [metric for metric in optional if not is_measured(summary, metric)]
    tables = {"roster": roster, "summary": summary[~summary.metric.isin(lacking)]}
    files: dict[str, str | bytes] = {f"{name}.csv": as_csv(table) for name, table in tables.items()}
    if max(map(len, tables.values())) <= _MOST_WORKBOOK_ROWS:
        further = {"hourly": results.hourly.dropna(axis="columns", how="all")}
        if results.manifest.recommendation:
            tables = {"options": results.options, "gains": results.gains} | tables
        further |= {"steps": results.steps} if has_a_pathway(results) else {}
        tables |= {name: each for name, each in further.items() if len(each) <= _MOST_FURTHER_ROWS}
        files["results.xlsx"] = _workbook(results, tables)
    return files


def as_csv(table: pd.DataFrame) -> bytes:
    def as_text(cell: object) -> object:
        risky = isinstance(cell, str) and (
            cell.startswith(_FORMULA_MARKS) or cell.lstrip().startswith(_FORMULA_MARKS)
        )
        return f"'{cell}" if risky else cell

    words = {name: table[name].map(as_text) for name in table.select_dtypes(exclude="number")}
    safe = table.assign(**words).rename(columns=as_text)
    return safe.to_csv(index=False, lineterminator="\r\n").encode("utf-8-sig")  # as Excel expects


def _workbook(results: Results, tables: dict[str, pd.DataFrame]) -> bytes:
    import xlsxwriter

    file = io.BytesIO()
    with xlsxwriter.Workbook(file, {"in_memory": True}) as book:
        write_answer(book, results, list(tables))
        for name, table in tables.items():
            _write_table(book, name, table)
    return file.getvalue()


def _write_table(book: Any, name: str, table: pd.DataFrame) -> None:
    """It prints one page wide, with its headings on every page."""
    top = {"valign": "top"}
    left, right = (book.add_format({"bold": True, "align": side}) for side in ("left", "right"))
    plain, words = book.add_format(top), book.add_format(top | {"text_wrap": True})
    decimals = book.add_format(top | {"num_format": "0.0###"})
    sheet, total = book.add_worksheet(name), 0
    heights: dict[int, float] = {}
    for column, title in enumerate(table):
        cells = table[title].tolist()
        sheet.write_string(0, column, title, right if table[title].dtype.kind in "if" else left)
        longest = max(len(each) for each in [title, "0" * 9, *cells] if isinstance(each, str))
        total += (width := min(_WIDEST_COLUMN, longest + 2))
        sheet.set_column(column, column, width)
        for row, cell in enumerate(cells, start=1):
            if isinstance(cell, str | bool):
                sheet.write_string(row, column, str(cell), words)
                if len(str(cell)) > width:
                    heights[row] = max(heights.get(row, 0), row_height(str(cell), width))
            elif isinstance(cell, int | float) and math.isfinite(cell):
                sheet.write_number(row, column, cell, decimals if cell % 1 else plain)
    for row, height in heights.items():
        sheet.set_row(row, height)
    if total > _WIDEST_UPRIGHT:
        sheet.set_landscape()
    sheet.freeze_panes(1, 0)
    sheet.repeat_rows(0)
    sheet.hide_gridlines(0)
    sheet.fit_to_pages(1, 0)
    sheet.set_margins(0.5, 0.5, 0.5, 0.7)
    sheet.set_footer("&C&A, page &P of &N")
