"""A plan's week as a workbook to edit: a row for each shift, and how many work it on each day."""

import io
import math
import re
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING

from simed.files import safe_name
from simed.findings import Finding
from simed.model.clock import WEEKDAYS, format_time
from simed.model.roster import Roster, Shift, make_roster
from simed.model.shift_blocks import MAX_SHIFTS
from simed.results.handouts.page import CELL, HEADING, QUIET, Page, new_page
from simed.results.results import Results
from simed.results.tables import roster_of

if TYPE_CHECKING:
    import pandas as pd

START, END, HOURS, TYPE = "Start", "End", "Hours", "Type of provider"
TEMPLATE = "roster-template.xlsx"
_TITLES = (START, END, HOURS, TYPE, *WEEKDAYS)
_MONDAY = _TITLES.index(WEEKDAYS[0])
_FIGURES = {
    "patients": ("Patients a shift", 1, "0.0"),
    "idle_min": ("Idle minutes", 0, "0"),
    "extended": ("Extended", 2, "0%"),
}
_SPARE_ROWS, _ROWS_ON_A_PAGE = 4, 60
_HOW_TO_EDIT = (
    "Under each day is the number who start that shift then. Change the white cells, or add rows."
)
_TEXT = CELL | {"num_format": "@"}
_WORKED_OUT = CELL | QUIET | {"bg_color": "#f1f3f6"}


def workbook_names(plans: Iterable[str]) -> dict[str, str]:
    """By plan. The number keeps apart names that differ only in what a file name cannot hold."""
    return {p: f"roster-{n}-{safe_name(p, 'plan')}.xlsx" for n, p in enumerate(plans, start=1)}


def is_a_workbook_name(name: str) -> bool:
    return bool(re.fullmatch(r"roster-\d+-[\w-]+\.xlsx", name))


def roster_in(results: Results, plan: str) -> Roster | None:
    """None if it differs between the cells of a sweep."""
    own = results.shifts[results.shifts.plan == plan]
    if not results.manifest.swept:
        return roster_of(own)
    rosters = [roster_of(cell) for _, cell in own.groupby("cell")]
    is_in_every_cell = len(rosters) == results.summary.cell.nunique()
    return rosters[0] if is_in_every_cell and len(set(rosters)) == 1 else None


def roster_workbooks(results: Results) -> dict[str, str | bytes]:
    """By file name. A sweep has one for each plan whose roster is the same in every cell."""
    manifest = results.manifest
    files: dict[str, str | bytes] = {}
    for plan, name in workbook_names(manifest.plans).items():
        if (roster := roster_in(results, plan)) is not None:
            rows = results.shifts[results.shifts.plan == plan]
            files[name] = _workbook(
                f"{manifest.name}: {plan}",
                roster,
                remarks=_remarks(results, plan, name),
                warnings=[each for each in manifest.warnings if each.plan in (None, plan)],
                figures={} if manifest.swept else _mean_figures(rows),
            )
    return files


def template() -> bytes:
    """A small roster, for someone to write their own over."""
    weekdays = tuple(range(5))
    shifts = [Shift(7, 8), Shift(15, 8), Shift(15, 8, weekdays), Shift(23, 8)]
    remarks = ["Write your own shifts over these.", _HOW_TO_EDIT]
    return _workbook("Our roster", make_roster(shifts), remarks=remarks, warnings=(), figures={})


def _remarks(results: Results, plan: str, file: str) -> list[str]:
    facts, remarks = results.manifest.plans[plan], []
    if results.manifest.recommendation:
        for option in results.options[results.options.plan == plan].itertuples():
            is_today = plan == next(iter(results.manifest.plans))
            rejected = ["It is not recommended."] * (math.isnan(option.rank) and not is_today)
            remarks.append(" ".join([option.change, *rejected, option.verdict]))
    elif not results.manifest.swept:
        remarks.append(facts.change)
    if not results.manifest.swept:
        remarks.append("The figures on the right are simulated means. They do not follow an edit.")
    if facts.policies or facts.changes:
        remarks.append("These are only its shifts: the plan also has policies or other changes.")
    to_run = f"To run it, save it beside the scenario and give a plan schedule: {{file: {file}}}."
    return [*remarks, _HOW_TO_EDIT, to_run]


def _mean_figures(rows: "pd.DataFrame") -> dict[str, dict[Shift, float]]:
    """By column, and then by shift."""
    columns = [name for name in _FIGURES if name != "extended" or (rows[name] > 0).any()]
    shifts = roster_of(rows)
    kinds = list(dict.fromkeys(shifts))
    means = rows[columns].groupby([kinds.index(shift) for shift in shifts]).mean() if kinds else {}
    return {name: dict(zip(kinds, means[name], strict=True)) for name in means}


def _workbook(
    title: str,
    roster: Roster,
    *,
    remarks: Sequence[str],
    warnings: Sequence[Finding],
    figures: Mapping[str, Mapping[Shift, float]],
) -> bytes:
    counts, file = Counter(make_roster(roster)), io.BytesIO()
    longest_type = max([len(TYPE), *(len(shift.provider) for shift in counts)])
    widths = [9, 9, 8, min(40, longest_type + 4), *[8] * 7, *[15] * len(figures)]
    with new_page(file, "Roster", widths) as page:
        page.head(title, remarks, warnings)
        first = page.row + 2
        last = first + len(counts) + _SPARE_ROWS - 1
        _hours_of_each_day(page, roster, first, last)
        for column, name in enumerate([*_TITLES, *(_FIGURES[each][0] for each in figures)]):
            page.put(column, name, HEADING)
        page.sheet.repeat_rows(page.row)
        for shift, count in counts.items():
            page.row += 1
            _shift_row(page, shift, count)
            for column, (name, by_shift) in enumerate(figures.items(), start=len(_TITLES)):
                _, digits, shown_as = _FIGURES[name]
                figure = round(by_shift[shift], digits) if math.isfinite(by_shift[shift]) else None
                page.put(column, figure, _WORKED_OUT | {"num_format": shown_as})
        for _ in range(_SPARE_ROWS):
            page.row += 1
            _shift_row(page, None, 0)
        _guard_the_counts(page, first, last)
        page.sheet.fit_to_pages(1, 1 if last < _ROWS_ON_A_PAGE else 0)
    return file.getvalue()


def _hours_of_each_day(page: Page, roster: Roster, first: int, last: int) -> None:
    """They stand above the table, so that rows can be added below it."""
    page.put(_MONDAY - 1, "Hours that day", QUIET | {"align": "right"})
    rows = first + 1, last + 200
    for day, letter in enumerate("EFGHIJK"):
        formula = "=ROUND(SUMPRODUCT($C{0}:$C{1},{2}{0}:{2}{1}),1)".format(*rows, letter)
        total = round(sum(shift.hours for shift in roster if day in shift.days), 1)
        style = page.format(QUIET | {"align": "center"})
        page.sheet.write_formula(page.row, _MONDAY + day, formula, style, total)
    page.row += 1


def _shift_row(page: Page, shift: Shift | None, count: int) -> None:
    """With no `shift`, one to fill in."""
    page.put(0, format_time(shift.start_hour) if shift else None, _TEXT)
    page.put(1, format_time(shift.start_hour + shift.hours) if shift else None, _TEXT)
    if shift and shift.hours > 24:
        page.put(2, round(shift.hours, 2), CELL)
    else:
        before = f"MOD(ROUND((TIMEVALUE(A{page.row + 1})-TIMEVALUE(B{page.row + 1}))*1440,0),1440)"
        formula = f'=IFERROR(ROUND(24-{before}/60,2),"")'
        hours = round(shift.hours, 2) if shift else ""
        page.sheet.write_formula(page.row, 2, formula, page.format(_WORKED_OUT), hours)
    page.put(3, shift.provider if shift else None, _TEXT)
    for day in range(7):
        page.put(_MONDAY + day, count if shift and day in shift.days else None, CELL)


def _guard_the_counts(page: Page, first: int, last: int) -> None:
    rule = {"validate": "integer", "criteria": "between", "minimum": 0, "maximum": MAX_SHIFTS}
    message = {"error_message": "Type how many work this shift on this day, such as 1."}
    page.sheet.data_validation(first, _MONDAY, last, _MONDAY + 6, rule | message)
