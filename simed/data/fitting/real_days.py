"""A log's days as a replay needs them: who came, what became of them, and who was at work."""

from dataclasses import replace

import numpy as np
import pandas as pd

from simed.data.fitting.shifts import Worked as Shifts
from simed.data.fitting.shifts import dated_shifts, with_types
from simed.data.fitting.staffing import worked_shifts
from simed.data.fitting.stays import stay_seconds
from simed.data.reading.export import Export, showing_columns
from simed.data.reading.notes import Notes
from simed.data.reading.stamps import DAY
from simed.errors import refusal
from simed.experiment.calibrating.days import Replay, Worked
from simed.experiment.calibrating.figures import Outcomes
from simed.experiment.pinning import roster_of
from simed.model.arrays import Ints
from simed.model.roster import Shift
from simed.scenario.scenario import Scenario

TODAY = "current"
"""The plan that holds the roster that was worked, in a fitted scenario."""
_FEWEST_WAITS = 50


class RealDays:
    """Those of an `export`, for a `scenario` that was fitted to some or all of them.

    `worked` saves inferring the shifts again. Raises InputError if the export shows no waits or no
    shifts.
    """

    def __init__(self, export: Export, scenario: Scenario, worked: Shifts | None = None) -> None:
        with showing_columns(export.notes):
            check_waits(export)
            if TODAY not in scenario.plans:
                raise refusal(
                    "nothing shows which shifts were worked.",
                    "Name the physicians' column with {--physician}, or give {--roster} or "
                    "{--shifts}.",
                    file=export.source,
                )
        self.outcomes = real_outcomes(export.log.visits, [each.name for each in scenario.acuity])
        self.worked, self._usual = shifts_by_day(export, worked), roster_of(scenario, TODAY)

    def replay(self, scenario: Scenario, days: Ints, jobs: int) -> Replay:
        return Replay(scenario, self.outcomes, days, self.worked, self._usual, jobs)


def check_waits(export: Export) -> None:
    """Raise InputError unless it has enough to match a model to."""
    if "wait" not in (visits := export.log.visits):
        raise refusal(
            "there are no waits to predict.",
            "Name the time seen with {--seen}, or the wait with {--wait}.",
            file=export.source,
        )
    if visits.wait.count() < _FEWEST_WAITS or not visits.wait.mean() > 0:
        raise refusal(
            "{period} has too few waits; {fewest} are needed, and not all of 0.",
            "Export other weeks.",
            file=export.source,
            period=period_of(export.coverage.days),
            fewest=_FEWEST_WAITS,
        )


def period_of(days: Ints) -> str:
    first, last = days[[0, -1]].astype("datetime64[D]")
    return f"{first} to {last} ({len(days)} days)"


def real_outcomes(visits: pd.DataFrame, classes: list[str]) -> Outcomes:
    nothing = np.full(len(visits), np.nan)
    places = {name: place for place, name in enumerate(classes)}
    acuity = (
        visits.acuity.map(places).to_numpy(float) if classes and "acuity" in visits else nothing
    )
    return Outcomes(
        visits.arrival.to_numpy() / 3600,
        np.nan_to_num(acuity, nan=-1).astype(np.int64),
        visits.wait.to_numpy() / 60,
        visits.left.to_numpy(bool) if "left" in visits else None,
        stay_seconds(visits).to_numpy() / 60 if "departed" in visits else nothing,
    )


def shifts_by_day(export: Export, found: Shifts | None = None) -> Worked:
    """Those known to have been worked. `found` saves inferring them again."""
    roster, people = export.roster, {person: n for n, person in enumerate(export.log.physicians)}
    if roster is not None and (roster.day >= 0).any():
        shifts = dated_shifts(roster)
        if people:
            shifts = with_types(shifts.assign(physician=shifts.person.map(people)), export.log)
    else:
        worked = found or worked_shifts(replace(export, notes=Notes()))
        shifts = worked and worked.shifts
    days: dict[int, list[Shift]] = {}
    for row in () if shifts is None else shifts.itertuples():
        start = round(row.start % DAY / 60) / 60
        days.setdefault(int(row.start // DAY), []).append(
            Shift(start, row.hours, provider=row.provider)
        )
    return days
