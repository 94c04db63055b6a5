"""All that a department gave: its visits, the days that they cover, and its shifts."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import pandas as pd

from simed.data.reading.coverage import Coverage, find_coverage
from simed.data.reading.details import Log
from simed.data.reading.notes import Notes
from simed.data.reading.outcomes import settle_outcomes
from simed.data.reading.request import Request, texts_of
from simed.data.reading.rosters import read_roster
from simed.data.reading.shift_cells import listed_shifts
from simed.data.reading.sources import read_table
from simed.data.reading.table import Table
from simed.data.reading.visits import read_log
from simed.errors import InputError
from simed.files import user_path
from simed.model.arrays import Flags
from simed.model.roster import Roster
from simed.progress import Progress


@dataclass(frozen=True, kw_only=True)
class Export:
    source: str
    request: Request
    notes: Notes
    log: Log
    """Only the visits of whole days, in order of arrival, with the waits that can be trusted."""
    coverage: Coverage
    roster: pd.DataFrame | None = None
    """As `read_roster` gives it."""
    shifts: Roster = ()
    """Those that were typed."""
    beds: int | None = None

    def only(self, days: Flags) -> "Export":
        coverage, visits = self.coverage.only(days), self.log.visits
        kept = visits[coverage.holds(visits.arrival.to_numpy())]
        return replace(self, coverage=coverage, log=replace(self.log, visits=kept))


OnTable = Callable[[Table, Notes], None]
"""Sees the cells before they are made sense of, and the notes that will say how they were."""


def read_export(
    path: Path, request: Request, progress: Progress, on_table: OnTable | None = None
) -> Export:
    notes, roster = Notes(), user_path(request.roster) if request.roster else None
    shifts = () if request.shifts is None else listed_shifts(";".join(texts_of(request.shifts)))
    with showing_columns(notes):
        progress("Reading", 0, path.name)
        table = read_table(path, request, notes)
        if on_table:
            on_table(table, notes)
        progress("Reading", 0.4, f"{len(table):,} rows: choosing the columns")
        log = read_log(table, request, notes)
        del table
        progress("Reading", 0.9, "checking the days")
        coverage = find_coverage(log, str(path), request.timezone, notes)
        visits = settle_outcomes(log.visits[coverage.holds(log.visits.arrival.to_numpy())], notes)
        order = [name for name in ("arrival", "wait") if name in visits]
        log = replace(log, visits=visits.sort_values(order, kind="stable").reset_index(drop=True))
        year = np.datetime64(int(np.median(coverage.days)), "D").item().year
        entries = read_roster(roster, request, year, notes) if roster else None
    progress("Reading", 1, "")
    return Export(
        source=str(path),
        request=request,
        notes=notes,
        log=log,
        coverage=coverage,
        roster=entries,
        shifts=shifts,
        beds=request.beds if isinstance(request.beds, int) else log.beds,
    )


@contextmanager
def showing_columns(notes: Notes) -> Iterator[None]:
    """A wrong choice of column is the likeliest cause of any refusal."""
    try:
        yield
    except InputError as error:
        if not notes.taken:
            raise
        found = error.findings[0]
        chosen = "; ".join(f"{role}: {column}" for role, column in notes.columns.items())
        mends = (*found.mends, "{key:Columns chosen: {chosen}.}")
        figures = found.figures | {"chosen": chosen}
        raise InputError(found.but(mends=mends, figures=figures)) from None
