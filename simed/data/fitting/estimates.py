"""Everything that a log's columns allow to be estimated."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from simed.data.fitting import demand
from simed.data.fitting.classes import Classes, fit_classes, with_priority
from simed.data.fitting.delay import Delay, fit_delay
from simed.data.fitting.real_days import real_outcomes, shifts_by_day
from simed.data.fitting.staffing import Staffing, classes_seen, fit_staffing
from simed.data.fitting.stays import BedCount, Stays, fit_beds, fit_stays, rooms_first
from simed.data.reading.export import Export, showing_columns
from simed.data.reading.notes import Notes
from simed.experiment.calibrating.days import observed_in, ruler_of
from simed.experiment.calibrating.figures import BETWEEN_DAYS, RESPONSE
from simed.model.arrays import Floats
from simed.progress import Progress
from simed.statistics import Interval


@dataclass
class Estimates:
    export: Export
    demand: demand.Demand
    classes: Classes
    observed: dict[str, Any] = field(default_factory=dict)
    """As a scenario holds it."""
    physicians: int = 0
    left: int = 0
    patience: Interval | None = None
    delay: Delay = field(default_factory=Delay)
    staffing: Staffing = field(default_factory=Staffing)
    stays: Stays | None = None
    beds: BedCount | None = None
    about_the_pace: list[str] = field(default_factory=list)
    """What a calibration found, in sentences."""

    @property
    def notes(self) -> Notes:
        return self.export.notes


def estimate(export: Export, progress: Progress) -> Estimates:
    notes, visits = export.notes, export.log.visits
    with showing_columns(notes):
        progress("Fitting", 0, "arrivals and classes")
        arrivals = (
            demand.from_a_profile(export.coverage, notes)
            if export.log.is_a_profile
            else demand.fit_arrivals(export.coverage, export.request.weekly, export.source, notes)
        )
        found = Estimates(export, arrivals, fit_classes(visits, export.request, notes))
        if "left" in visits:
            found.left = int(visits.left.sum())
            found.observed["lwbs_rate"] = round(float(visits.left.mean()), 5)
        ready = visits.arrival.to_numpy()
        sees = classes_seen(visits, list(found.classes.table.acuity))
        if "wait" in visits and visits.wait.notna().any():
            progress("Fitting", 0.3, "waits and stays")
            ready = _fit_the_waits(found, visits, sees)
            found.stays = fit_stays(visits, list(found.classes.table.acuity), notes)
        if found.stays:
            found.beds = fit_beds(visits, export.beds, notes)
        elif export.beds:
            notes.caution(
                "beds",
                "The number of beds was not used: without times seen and departures, nothing shows "
                "how long a bed is held.",
                "Name them with {--seen} and {--departed}.",
            )
        progress("Fitting", 0.6, "shifts and productivity")
        found.staffing = fit_staffing(export, ready, sees)
        if "mean_wait_min" in found.observed:
            found.observed |= _between_days(found)
    progress("Fitting", 1, "")
    return found


def _between_days(found: Estimates) -> dict[str, float]:
    """How the days' waits go with their arrivals, for a calibration that does not have the log."""
    export, roster = found.export, found.staffing.roster
    real, days = real_outcomes(export.log.visits, []), export.coverage.days
    worked = shifts_by_day(export, found.staffing.worked)
    observed = observed_in(real, ruler_of(real, days, (), worked, roster))
    keys = {"response_to_load": RESPONSE, "spread_between_days": BETWEEN_DAYS}
    return {"days": len(days)} | {
        key: round(observed[name], 3) for key, name in keys.items() if name in observed
    }


def _fit_the_waits(found: Estimates, visits: pd.DataFrame, sees: dict[str, list[str]]) -> Floats:
    """Returns when each patient could first have been seen."""
    by_hour, table = demand.observed_waits(visits).mean_wait_min.round(1), found.classes.table
    found.observed["mean_wait_min"] = round(float(visits.wait.mean() / 60), 2)
    found.observed["wait_by_hour_min"] = [None if pd.isna(w) else w for w in by_hour.tolist()]
    if by_class := table.set_index("acuity").mean_wait_min.dropna().round(2).to_dict():
        found.observed["wait_by_class_min"] = by_class
    if "left" in visits:
        found.patience = demand.fit_patience(visits)
    if found.export.log.physicians:
        found.physicians = visits.physician[visits.seen.notna() & (visits.physician >= 0)].nunique()
    hurried = visits.acuity.isin(found.classes.immediate) if len(table) else visits.wait < 0
    roomed = visits.roomed.where(visits.roomed >= 0) if rooms_first(visits) else None
    until = visits.wait if roomed is None else roomed
    found.delay = fit_delay(visits[~hurried], until[~hurried])
    # Rounded, since times to the minute would otherwise count for part of a minute.
    latest = 60.0 * round(found.delay.nearly_all_within) * ~hurried
    ready = (visits.arrival + (latest if roomed is None else roomed.fillna(latest))).to_numpy()
    if len(table) > 1:
        narrow = visits.role.isin(list(sees)) if sees else np.zeros(len(visits), bool)
        choosing = np.where(narrow, np.nan, visits.seen)
        found.classes = with_priority(found.classes, visits, ready, choosing, found.delay.mean)
    return ready
