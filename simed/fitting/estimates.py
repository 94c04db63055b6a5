"""Everything that a log's columns allow to be estimated."""

from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import pandas as pd

from simed.fitting import curves, demand, regression
from simed.fitting.gaps import fit_weibull
from simed.fitting.shifts import Worked, inferred_shifts, rostered_shifts
from simed.fitting.usual_roster import usual_roster
from simed.model.roster import Roster
from simed.reading.coverage import Coverage, find_coverage
from simed.reading.details import Log
from simed.reading.request import Notes, Request
from simed.reading.sources import read_table
from simed.reading.visits import read_log
from simed.reading.waits import settle_outcomes
from simed.statistics import Interval

_ENOUGH_SHIFTS = 10  # for a length that the usual roster does not have


@dataclass(frozen=True)
class Staffing:
    roster: Roster
    curves: pd.DataFrame
    commonest_hours: float
    patients_per_shift: pd.Series
    """The share of the shifts of the commonest length that have each total."""
    regression: pd.DataFrame
    weibull: dict[str, Any] | None


@dataclass
class Estimates:
    notes: Notes
    coverage: Coverage
    demand: demand.Demand
    acuity: pd.DataFrame
    observed: dict[str, Any] = field(default_factory=dict)
    """As a scenario holds it."""
    physicians: int = 0
    left: int = 0
    patience: Interval | None = None
    staffing: Staffing | None = None


def estimate(path: Path, roster: Path | None, request: Request, *, weekly: bool) -> Estimates:
    notes = Notes()
    log = read_log(read_table(path, request, notes), request, notes)
    coverage = find_coverage(log, str(path), request.timezone, notes)
    whole = coverage.holds(log.visits.arrival.to_numpy())
    visits = settle_outcomes(log.visits[whole], notes)
    found = Estimates(
        notes,
        coverage,
        demand.fit_arrivals(coverage, weekly, str(path), notes),
        demand.fit_acuity(visits, "acuity" in request.columns, notes),
    )
    if "left" in visits:
        found.left = int(visits.left.sum())
        found.observed["lwbs_rate"] = round(float(visits.left.mean()), 5)
    if "wait" in visits and visits.wait.notna().any():
        by_hour = demand.observed_waits(visits).mean_wait_min.round(1)
        found.observed["mean_wait_min"] = round(float(visits.wait.mean() / 60), 2)
        found.observed["wait_by_hour_min"] = [None if pd.isna(w) else w for w in by_hour.tolist()]
        found.patience = demand.fit_patience(visits)
        if log.physicians:
            found.physicians = visits.physician[
                visits.seen.notna() & (visits.physician >= 0)
            ].nunique()
            found.staffing = _staffing(
                replace(log, visits=visits), coverage, weekly, roster, request, notes
            )
    if roster and not log.physicians:
        notes.warnings.append(
            "The roster file was not used: the log needs a time seen and a physician."
        )
    return found


def _staffing(
    log: Log, coverage: Coverage, weekly: bool, roster: Path | None, request: Request, notes: Notes
) -> Staffing | None:
    days = coverage.inner_days()
    closed = coverage.days[coverage.counts.sum(axis=1) == 0] if weekly else days[:0]
    if not len(days) or not (log.visits.seen.notna() & (log.visits.physician >= 0)).any():
        return None
    if roster:
        table = read_table(roster, Request(encoding=request.encoding), Notes())
        worked = rostered_shifts(table, log, days, request, notes)
    else:
        worked = inferred_shifts(log, days, notes)
    if len(worked.patients) < 0.3 * log.visits.seen.notna().sum() or not (
        usual := usual_roster(worked.shifts, days, closed, notes)
    ):
        notes.warnings.append("No shifts could be made out. Check --physician, or give --roster.")
        return None
    if (share := notes.lost["productivity"] / log.visits.seen.notna().sum()) > 0.05:
        notes.warnings.append(
            f"{share:.0%} of the patients seen belong to no shift, so productivity or the roster "
            "is understated. Check the physicians' names, and any roster file's dates."
        )
    staffing = _productivity(worked, usual, curves.Queue(log.visits))
    if (staffing.curves.capacity == staffing.curves.taken).mean() > 0.25:
        notes.warnings.append(
            "Patients waited too seldom to show how fast physicians can work, so parts of the "
            "curves are only what they took. Export more weeks."
        )
    return staffing


def _productivity(worked: Worked, usual: Roster, queue: curves.Queue) -> Staffing:
    sizes = worked.shifts.hours.value_counts().sort_index()
    lengths = sorted({shift.hours for shift in usual} | set(sizes.index[sizes >= _ENOUGH_SHIFTS]))
    by_length = {hours: curves.by_shift_hour(worked, hours, queue) for hours in lengths}
    commonest = by_length[max(lengths, key=lambda hours: hours * sizes[hours])]
    totals = pd.Series(commonest.taken.sum(axis=1).astype(int)).value_counts(normalize=True)
    return Staffing(
        roster=usual,
        curves=pd.concat(map(curves.curve, by_length.values()), ignore_index=True),
        commonest_hours=commonest.hours,
        patients_per_shift=totals.sort_index(),
        regression=regression.regress(commonest),
        weibull=fit_weibull(worked, commonest.hours),
    )
