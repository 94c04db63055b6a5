"""A log's visits, and the labels that they carry: physician, acuity and outcome."""

import re
from dataclasses import dataclass

import numpy as np
import pandas as pd

from simed.errors import suggest
from simed.model.arrays import Flags, Ints
from simed.reading import names
from simed.reading.columns import Columns
from simed.reading.request import Notes, Request
from simed.reading.table import Table

_YES = {"1", "1.0", "y", "yes", "true", "t", "x"}


@dataclass(frozen=True)
class Log:
    """`visits` has `arrival` (seconds on the local clock) and `count`. Where the file allows, it
    has `wait` (seconds), `seen` (local), `left`, `physician` (a code, or -1) and `acuity`.
    """

    visits: pd.DataFrame
    counted: bool = False
    """Whether the rows are hourly counts."""
    physicians: tuple[str, ...] = ()
    """By code, only for matching a roster."""


def label(text: str) -> str:
    """One spelling for a name or a code."""
    return _whole_if_so(" ".join(text.casefold().split()))


def _whole_if_so(text: str) -> str:
    """A spreadsheet may write the code 3 as 3.0 or 3E+00."""
    return re.sub(r"(?i)^(\d+)([.,]0+)?(e\+0+)?$", r"\1", text)


def codes(table: Table, column: str) -> tuple[tuple[str, ...], Ints]:
    """The people named in a column, and each row's place among them; -1 for nobody."""
    texts, rows = table.distinct(column)
    people = sorted({label(text) for text in texts} - names.NOBODY)
    place = {person: index for index, person in enumerate(people)}
    return tuple(people), np.array([place.get(label(text), -1) for text in texts])[rows]


def with_labels(columns: Columns, visits: pd.DataFrame, *, outcomes: bool = True) -> pd.DataFrame:
    table = columns.table
    if acuity := columns.plain("acuity"):
        texts, rows = table.distinct(acuity)
        spelling = {label(text): _whole_if_so(text) for text in sorted(texts)[::-1]}
        known = [None if label(text) in names.MISSING else spelling[label(text)] for text in texts]
        visits["acuity"] = pd.Categorical(known)[rows]
    if outcomes and (outcome := columns.plain("outcome")):
        left = _left(table, outcome, columns.request, columns.notes)
        if left.any() or names.means_left(outcome):
            visits["left"] = left
    return visits


def _left(table: Table, column: str, request: Request, notes: Notes) -> Flags:
    texts, rows = table.distinct(column)
    wanted = set(map(label, request.left)) or (_YES if names.means_left(column) else set())
    if missing := set(map(label, request.left)) - set(map(label, texts)):
        value = missing.pop()
        raise table.error(
            f"--left: no row has '{value}'. {suggest(value, texts[:30])}", column=column
        )
    # Only the telling words are repeated: the rest of a cell may name someone.
    reasons = [
        label(text) if label(text) in wanted else "" if request.left else names.means_left(text)
        for text in texts
    ]
    found = ", ".join(sorted(set(reasons) - {""})) or "no outcome"
    notes.read(f"Left without being seen: {found} in '{column}'; --left changes that.")
    return np.array(list(map(bool, reasons)))[rows]
