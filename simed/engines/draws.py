"""Every random number of a replication, drawn before it runs."""

from typing import NamedTuple

import numpy as np

from simed.engines.ticks import HOUR
from simed.engines.timetable import Worked, lay_out, slots_of
from simed.model.arrays import Flags, Floats, Ints
from simed.model.department import Department
from simed.model.horizon import Horizon
from simed.model.plan import Plan
from simed.model.roster import PHYSICIAN
from simed.model.step import step_names
from simed.model.streams import Purpose, stream
from simed.model.terms import SurgeTerms
from simed.steps.assessment import assessment_in, steps_of


class Patients(NamedTuple):
    """In order of arrival. They are the same under every plan that shares a department."""

    arrival: Floats
    deadline: Floats
    """When patience runs out."""
    acuity: Ints
    overtime_work: Floats
    """The gap after each one if a provider is on overtime, as a multiple of its mean."""


class Work(NamedTuple):
    """Shift i's is `amounts[first[i] : last[i]]`. A call at hour h succeeds if `answers[h]`."""

    amounts: Floats
    first: Ints
    last: Ints
    answers: Flags


class Replication(NamedTuple):
    """What an engine is given, beside the `Setup`."""

    seed: int
    number: int
    patients: Patients
    work: Work
    given_min: Floats | None = None
    """`[step, patient]`, for the first patients, who are part of the way through when a forecast
    begins: the minutes left of a step, negative if it is behind them, or NaN to draw it."""

    def as_given(self, place: int, minutes: Floats) -> Floats:
        """Everyone's minutes at a step, with those that are given in place of those drawn."""
        if self.given_min is not None:
            given = self.given_min[place]
            minutes[: len(given)] = np.where(np.isnan(given), minutes[: len(given)], given)
        return minutes

    def step_stream(self, name: str) -> np.random.Generator:
        """By name, so that a plan which adds a step leaves the others' numbers alone."""
        return stream(self.seed, self.number, Purpose.STEPS, name=name)


def draw_patients(
    department: Department,
    horizon: Horizon,
    seed: int,
    replication: int,
    real: tuple[Floats, Ints] | None = None,
) -> Patients:
    """`real` gives the hours at which they came and their classes, with -1 for any not known."""

    def rng(purpose: Purpose) -> np.random.Generator:
        return stream(seed, replication, purpose)

    days = {"first_weekday": horizon.first_weekday, "days": horizon.total_days}
    hours = real[0] if real else department.arrivals.draw(rng(Purpose.ARRIVALS), **days)
    arrival, count = np.floor(hours * HOUR).astype(float, copy=False), len(hours)
    acuity = np.zeros(count, dtype=np.uint8)
    if len(department.acuity) > 1:
        limits = np.cumsum([group.share for group in department.acuity])
        chances = rng(Purpose.ACUITY).random(count) * limits[-1]
        for limit in limits[:-1]:
            acuity += chances >= limit
    if real:
        acuity = np.where(real[1] < 0, acuity, real[1]).astype(np.uint8)
    if department.patience:
        patience = np.asarray(department.patience.draw(rng(Purpose.PATIENCE), count), float)
    else:
        patience = np.full(count, np.inf)
    own_means = [group.own_patience_hours() for group in department.acuity]
    if any(own_means):
        # The same stream, so that a class's own mean pairs with the scenario's.
        units = rng(Purpose.PATIENCE).standard_exponential(count)
        means = np.array(own_means, dtype=float)[acuity]
        patience = np.where(np.isnan(means), patience, (units + 1e-300) * means)
    overtime = rng(Purpose.OVERTIME).standard_exponential(count) if department.overtime else ()
    return Patients(arrival, arrival + np.round(patience * HOUR), acuity, np.array(overtime, float))


class Setup:
    """One plan in its department, laid out once for any number of replications."""

    def __init__(
        self, plan: Plan, department: Department, horizon: Horizon, worked: Worked | None = None
    ) -> None:
        self.plan, self.department, self.horizon = plan, department, horizon
        self.timetable = lay_out(plan, department, horizon, worked)
        self.steps = steps_of(department)
        self.step_names = step_names(self.steps)
        self.assessment = assessment_in(self.steps)
        self._slots = slots_of(plan, department, self.timetable)

    def draw(self, seed: int, number: int, patients: Patients | None = None) -> Replication:
        """`patients` spares drawing them again, if another plan has."""
        patients = patients or draw_patients(self.department, self.horizon, seed, number)
        blocks: list[tuple[Ints, Floats]] = []
        for slot in self._slots:
            name = None if slot.provider == PHYSICIAN else slot.provider
            rng = stream(seed, number, Purpose.SHIFTS, slot.rank, name)
            work = slot.model.draw_work(
                rng, hours=slot.hours, shifts=slot.drawn, enough=slot.enough
            )
            blocks.append((slot.shifts, work.T[slot.columns]))
        hours = np.arange(self.horizon.total_hours)
        answers = np.zeros(len(hours), dtype=bool)
        if surge := self.plan.surge:
            blocks += self._surge_work(surge, seed, number)
            rates = np.take(surge.response_rates, hours - self.horizon.measured_from, mode="wrap")
            answers = stream(seed, number, Purpose.ANSWERS).random(len(hours)) < rates
        work_of_all = Work(*_pack(blocks, len(self.timetable.start)), answers)
        return Replication(seed, number, patients, work_of_all)

    def _surge_work(self, surge: SurgeTerms, seed: int, number: int) -> list[tuple[Ints, Floats]]:
        """The work of the shift that a call in each hour would bring."""
        timetable, hours = self.timetable, np.arange(self.horizon.total_hours)
        models = [self.department.productivity_of(surge.shift(hour)) for hour in range(24)]
        blocks = []
        for model in {id(each): each for each in models}.values():
            work = model.draw_work(
                stream(seed, number, Purpose.SURGE_SHIFTS),
                hours=surge.shift_hours,
                shifts=len(hours),
                enough=float(model.pace(surge.shift_hours).sum()),
            )
            calls = hours[np.array([each is model for each in models])[hours % 24]]
            blocks.append((timetable.rostered + calls, work.T[calls]))
        return blocks


def _pack(blocks: list[tuple[Ints, Floats]], shifts: int) -> tuple[Floats, Ints, Ints]:
    first, last = np.zeros((2, shifts), dtype=np.int64)
    used = 0
    for members, work in blocks:
        first[members] = used + work.shape[1] * np.arange(len(members))
        last[members] = first[members] + work.shape[1]
        used += work.size
    return np.concatenate([np.empty(0), *(work.ravel() for _, work in blocks)]), first, last
