"""Real days, simulated: the patients who came, on the shifts that were worked."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from simed.data.fitting.shifts import dated_shifts, with_types
from simed.data.fitting.staffing import worked_shifts
from simed.data.fitting.stays import stay_seconds
from simed.data.reading.coverage import weekday
from simed.data.reading.export import Export
from simed.data.reading.notes import Notes
from simed.data.reading.stamps import DAY
from simed.engines.choice import simulator
from simed.engines.draws import Setup, draw_patients
from simed.engines.ticks import HOUR, MINUTE
from simed.experiment.pinning import with_stretching_curves
from simed.model.arrays import Flags, Floats, Ints
from simed.model.horizon import Horizon
from simed.model.plan import Plan
from simed.model.roster import PHYSICIAN, Roster, Shift, make_roster, shifts_on
from simed.model.streams import Draws
from simed.scenario.scenario import Scenario

_WARM_UP_DAYS = _DRAIN_DAYS = 3


class Outcomes(NamedTuple):
    """Of some visits, real or simulated."""

    arrival: Floats
    """Seconds since 1970."""
    acuity: Ints
    """-1 if it is not known."""
    wait_min: Floats
    """NaN for those who left."""
    left: Flags
    stay_min: Floats


def real_outcomes(visits: pd.DataFrame, classes: list[str]) -> Outcomes:
    nothing = np.full(len(visits), np.nan)
    places = {name: place for place, name in enumerate(classes)}
    acuity = visits.acuity.map(places).to_numpy(float) if classes else nothing
    return Outcomes(
        visits.arrival.to_numpy(),
        np.nan_to_num(acuity, nan=-1).astype(np.int64),
        visits.wait.to_numpy() / 60,
        visits.left.to_numpy(bool) if "left" in visits else np.zeros(len(visits), bool),
        stay_seconds(visits).to_numpy() / 60 if "departed" in visits else nothing,
    )


def shifts_by_day(export: Export) -> dict[int, list[Shift]]:
    """Those known to have been worked, by the day since 1970 on which they start."""
    roster, people = export.roster, {person: n for n, person in enumerate(export.log.physicians)}
    if roster is not None and (roster.day >= 0).any():
        shifts = dated_shifts(roster)
        if people:
            shifts = with_types(shifts.assign(physician=shifts.person.map(people)), export.log)
    else:
        worked = worked_shifts(replace(export, notes=Notes()))
        shifts = worked and worked.shifts
    days: dict[int, list[Shift]] = {}
    for row in () if shifts is None else shifts.itertuples():
        start = round(row.start % DAY / 60) / 60
        days.setdefault(int(row.start // DAY), []).append(
            Shift(start, row.hours, provider=row.provider)
        )
    return days


class Replay:
    """From a few days before `days` to a few after. A day with no known shifts has the usual."""

    def __init__(
        self, scenario: Scenario, usual: Roster, worked: dict[int, list[Shift]], days: Ints
    ) -> None:
        self._seed = scenario.simulation.seed
        self._department = with_stretching_curves(scenario).department
        first = int(days[0]) - _WARM_UP_DAYS
        self._monday = first - int(weekday(np.array(first)))
        self._horizon = Horizon(int(days[-1]) + 1 - self._monday, 0, _DRAIN_DAYS)
        dated = [
            (day, self._of_a_known_type(shift))
            for day in range(-1, self._horizon.total_days)
            for shift in worked.get(self._monday + day, shifts_on(usual, day % 7))
        ]
        kinds = {shift: place for place, shift in enumerate(make_roster({s for _, s in dated}))}
        rows = [(day, kinds[shift]) for day, shift in dated]
        self._as_worked = Setup(Plan(tuple(kinds)), self._department, self._horizon, rows)
        self._as_usual = Setup(Plan(usual), self._department, self._horizon)

    def of(self, real: Outcomes, replications: int) -> Iterator[Outcomes]:
        """The real patients, on the real shifts. Only their patience and times are drawn."""
        hours = real.arrival / 3600 - 24 * self._monday
        inside = (hours >= 0) & (hours < self._horizon.total_hours)
        return self._run(self._as_worked, (hours[inside], real.acuity[inside]), replications)

    def of_other_patients(self, replications: int) -> Iterator[Outcomes]:
        """As a run would simulate so many days, which shows how much luck there is in them."""
        return self._run(self._as_usual, None, replications)

    def _run(
        self, setup: Setup, real: tuple[Floats, Ints] | None, count: int
    ) -> Iterator[Outcomes]:
        simulate, end = simulator(setup, "compiled"), self._horizon.total_hours * HOUR
        first = Draws.VALIDATING + (count if real is None else 0)
        for number in range(first, first + count):
            patients = draw_patients(self._department, self._horizon, self._seed, number, real)
            trace = simulate(setup.draw(self._seed, number, patients))
            left = np.isinf(trace.seen_at) & (patients.deadline <= end)
            wait, stay = (
                np.where(left, np.nan, (np.minimum(until, end) - patients.arrival) / MINUTE)
                for until in (trace.seen_at, trace.departed)
            )
            arrival = np.round(patients.arrival / HOUR * 3600) + DAY * self._monday
            yield Outcomes(arrival, patients.acuity.astype(np.int64), wait, left, stay)

    def _of_a_known_type(self, shift: Shift) -> Shift:
        """A type that only the later weeks have works as a physician."""
        is_known = shift.provider in self._department.providers
        return shift if is_known else replace(shift, provider=PHYSICIAN)
