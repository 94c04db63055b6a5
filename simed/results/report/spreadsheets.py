"""The main tables as CSV and Excel. A user's text never becomes a formula."""

import io
import math

import pandas as pd

from simed.model.clock import format_time
from simed.model.metrics import METRICS
from simed.results.flow import has_a_pathway
from simed.results.results import Results
from simed.results.wording import COST, is_measured

_MOST_WORKBOOK_ROWS = 100_000
_MOST_FURTHER_ROWS = 5_000  # of a sheet that a large sweep would be slow to write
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
        files["results.xlsx"] = _workbook(tables)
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


def _workbook(tables: dict[str, pd.DataFrame]) -> bytes:
    import xlsxwriter

    file = io.BytesIO()
    with xlsxwriter.Workbook(file, {"in_memory": True}) as book:
        bold, decimals = book.add_format({"bold": True}), book.add_format({"num_format": "0.0###"})
        for name, table in tables.items():
            sheet = book.add_worksheet(name)
            sheet.freeze_panes(1, 0)
            for column, title in enumerate(table):
                cells = table[title].tolist()
                sheet.write_string(0, column, title, bold)
                longest = max(
                    len(each) for each in [title, "0" * 9, *cells] if isinstance(each, str)
                )
                sheet.set_column(column, column, min(50, longest + 2))
                for row, cell in enumerate(cells, start=1):
                    if isinstance(cell, str | bool):
                        sheet.write_string(row, column, str(cell))
                    elif isinstance(cell, int | float) and math.isfinite(cell):
                        sheet.write_number(row, column, cell, decimals if cell % 1 else None)
    return file.getvalue()
