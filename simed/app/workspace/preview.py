"""An export's first rows, with a menu of its columns for each purpose."""

from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np

from simed.app.workspace.fields import Field, Values, refusal, text_in
from simed.app.workspace.voice import PageVoice, beside_fields
from simed.commands.logs import export_of
from simed.data.reading.columns import Columns
from simed.data.reading.notes import Notes
from simed.data.reading.request import LOG_OPTIONS, LogOption, Request
from simed.data.reading.table import Table
from simed.errors import InputError, Problem
from simed.findings import Finding, caution
from simed.progress import Progress

_ROWS, _MOST_COLUMNS, _LONGEST_CELL, _MOST_VALUES = 5, 200, 60, 40
_NO_PHYSICIANS = caution(
    "no roster",
    "No column says who saw each patient, so the export does not show your roster.",
    "Type {--shifts} below, or drop in a roster.",
)


def _field(key: str, option: LogOption) -> Field:
    text = Field(key, option.label, hint=option.hint, group=option.group)
    if option.choices:
        choices = {"": "Decide for me"} | {each: each for each in option.choices}
        return replace(text, kind="choice", choices=choices)
    match option.kind:
        case "moment" | "column":
            return replace(text, kind="choice")
        case "columns":
            return replace(text, kind="several", value=[])
        case "flag":
            return replace(text, kind="flag", value=False)
        case "number":
            return replace(text, kind="number")
    return text


_OFFERED = [_field(key, option) for key, option in LOG_OPTIONS.items() if option.label]
FIELDS = [each for each in _OFFERED if LOG_OPTIONS[each.key].kind != "file"]
LABELS = [*_OFFERED, Field("export", "Export")]
"""For messages, which may also name the files."""
VOICE = PageVoice(LABELS)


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
    alerts: list[Finding] = field(default_factory=list)
    """The `warnings` and then the `notes` as data."""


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
        key: [name for name in taken if name in table.columns] for key, taken in notes.taken.items()
    }
    if not (found.problems or "physician" in notes.taken or roster or text_in(values, "shifts")):
        notes.add(_NO_PHYSICIANS)
    found.alerts = notes.alerts
    for each in found.alerts:
        (found.notes if each.level == "note" else found.warnings).append(VOICE.words(each))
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
    kind = LOG_OPTIONS[blank.key].kind
    if kind == "columns":
        choices = {name: name for name in header}
    elif kind in ("moment", "column"):
        taken = notes.columns.get(blank.key)
        names = [*header, *(moments if kind == "moment" else []), *filter(None, [value])]
        automatic = "Decide for me" if value else f"{taken} (found)" if taken else "None found"
        choices = {"": automatic} | {name: name for name in names}
    return replace(blank, value=value, choices=choices)
