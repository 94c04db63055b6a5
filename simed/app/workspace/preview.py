"""An export's first rows, with a menu of its columns for each purpose."""

from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np

from simed.app.workspace.fields import Field, Values, beside_fields, in_page_words, refusal, text_in
from simed.commands.logs import export_of
from simed.data.reading.columns import Columns
from simed.data.reading.request import Notes, Request
from simed.data.reading.table import Table
from simed.errors import InputError, Problem
from simed.progress import Progress

_ROWS, _MOST_COLUMNS, _LONGEST_CELL, _MOST_VALUES = 5, 200, 60, 40
_COLUMNS, _SHIFTS, _MORE = "Columns", "Today's roster", "More ways to read the file"
_TIMES = ("arrival", "seen", "roomed", "decided", "departed", "time")
_PURPOSES = {
    "arrival": ("Time of arrival", _COLUMNS),
    "seen": ("Time first seen", _COLUMNS),
    "wait": ("Or the wait", _COLUMNS),
    "physician": ("Who saw them", _COLUMNS),
    "role": ("Their type, such as PA", _COLUMNS),
    "acuity": ("Triage class", _COLUMNS),
    "outcome": ("Who left unseen", _COLUMNS),
    "roomed": ("Time given a bed", _COLUMNS),
    "decided": ("Time of decision to admit", _COLUMNS),
    "departed": ("Time of departure", _COLUMNS),
    "visit": ("Visit number", _MORE),
    "count": ("Count of arrivals", _MORE),
    "event": ("Kind of event", _MORE),
    "time": ("Time of event", _MORE),
}


def _menu(key: str, label: str, *choices: str) -> Field:
    words = {"": "Decide for me"} | {each: each for each in choices}
    return Field(key, label, "choice", choices=words, group=_MORE)


FIELDS = [
    *(Field(key, label, "choice", group=group) for key, (label, group) in _PURPOSES.items()),
    Field(
        "shifts",
        "Today's shifts",
        hint="Only if the export does not say who saw each patient, and you have no roster "
        "file. Like 07:00-15:00 x2, 3p-11p, 23:00-07:00",
        group=_SHIFTS,
    ),
    Field("shift_codes", "Shift codes", hint="Like D=07:00-15:00, N=23:00-07:00", group=_MORE),
    Field("left", "Words for leaving unseen", hint="Part them with commas.", group=_MORE),
    Field("acuity_order", "Order of urgency", hint="The most urgent first.", group=_MORE),
    Field("where", "Only these rows", hint="Like Site=Main", group=_MORE),
    Field("beds", "Beds", "number", group=_MORE),
    _menu("dates", "Order of dates", "day-first", "month-first", "year-first"),
    _menu("duplicates", "Identical rows", "keep", "drop"),
    Field("timezone", "Time zone", hint="Like America/Edmonton", group=_MORE),
    Field("sheet", "Sheet", group=_MORE),
    Field("encoding", "Encoding", hint="Like cp1252", group=_MORE),
    Field("utc", "Times are in UTC", "flag", False, group=_MORE),
    Field("weekly", "Weekdays differ", "flag", False, group=_MORE),
    Field("ignore", "Columns to ignore", "several", [], group=_MORE),
]
LABELS = [*FIELDS, Field("roster", "Roster file"), Field("export", "Export")]
"""For messages, which may also name the files."""


@dataclass(kw_only=True)
class Preview:
    header: list[str] = field(default_factory=list)
    rows: list[list[str]] = field(default_factory=list)
    chosen: dict[str, list[str]] = field(default_factory=dict)
    """By a field's key: the columns that were taken for it."""
    fields: list[Field] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    problems: list[Problem] = field(default_factory=list)
    """Why it cannot be fitted as it stands."""


def log_options(values: Values, roster: Path | None) -> dict[str, Any]:
    """What was typed, as `fit` takes it."""
    options: dict[str, Any] = {"roster": roster}
    for each in FIELDS:
        is_text = each.kind not in ("flag", "several")
        if given := text_in(values, each.key) if is_text else values.get(each.key):
            options[each.key] = given
    if "left" in options:
        options["left"] = [word.strip() for word in options["left"].split(",") if word.strip()]
    if "where" in options:
        column, equals, value = options["where"].partition("=")
        if not equals:
            raise refusal("where", "Type a column and its value, as in Site=Main.")
        options["where"] = {column.strip(): value.strip()}
    return options


def files_of(export: Path, roster: Path | None) -> dict[Path, str]:
    return {export: "export"} | ({roster: "roster"} if roster else {})


def preview_of(export: Path, roster: Path | None, values: Values, progress: Progress) -> Preview:
    found, read = Preview(), []

    def look(table: Table, notes: Notes) -> None:
        found.header = list(table.columns)[:_MOST_COLUMNS]
        cells = (table.columns[name][:_ROWS].to_pylist() for name in found.header)
        found.rows = [[cell[:_LONGEST_CELL] for cell in row] for row in zip(*cells, strict=True)]
        read.append((table.probe(), notes))

    try:
        with beside_fields(LABELS, files_of(export, roster)):
            export_of(export, log_options(values, roster), progress, look)
    except InputError as error:
        found.problems = list(error.problems)
    table, notes = read[0] if read else (Table("", {}, np.empty(0, int)), Notes())
    found.chosen = {
        key: [name for name in taken.split(" + ") if name in table.columns]
        for key, taken in notes.columns.items()
    }
    found.notes = [in_page_words(each, LABELS) for each in notes.reading]
    found.warnings = [in_page_words(each, LABELS) for each in notes.warnings]
    if not (found.problems or "physician" in notes.columns or roster or text_in(values, "shifts")):
        found.warnings.append(
            "No column says who saw each patient, so the export does not show your roster. Type "
            "“Today's shifts” below, or drop in a roster."
        )
    moments = _moments(table, notes)
    found.fields = [_filled(each, values, found.header, moments, notes) for each in FIELDS]
    return found


def _moments(table: Table, notes: Notes) -> list[str]:
    """What else may give a time: a date with a clock time or, in a log of events, an event."""
    if (event := notes.columns.get("event")) in table.columns:
        return table.distinct(event)[0][:_MOST_VALUES]
    _, dates, clocks = Columns(table, Request(), Notes()).by_kind(list(table.columns))
    return [f"{date}+{clock}" for date in dates for clock in clocks][:_MOST_VALUES]


def _filled(
    blank: Field, values: Values, header: list[str], moments: list[str], notes: Notes
) -> Field:
    value, choices = values.get(blank.key, blank.value), blank.choices
    if blank.key == "ignore":
        choices = {name: name for name in header}
    elif blank.key in _PURPOSES:
        taken = notes.columns.get(blank.key)
        names = [*header, *(moments if blank.key in _TIMES else []), *filter(None, [value])]
        automatic = "Decide for me" if value else f"{taken} (found)" if taken else "None found"
        choices = {"": automatic} | {name: name for name in names}
    return replace(blank, value=value, choices=choices)
