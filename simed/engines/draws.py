"""Every random number of a replication, drawn before it runs."""

from collections.abc import Hashable
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from simed.cache import kept_draws
from simed.engines.census import EMPTY, Census
from simed.engines.ticks import HOUR
from simed.engines.timetable import (
    DAYS_BEFORE,
    DatedShifts,
    Slot,
    lay_out,
    slots_of,
    surge_slots_of,
)
from simed.fingerprints import fingerprint
from simed.model.arrays import Flags, Floats, Ints
from simed.model.department import Department
from simed.model.horizon import Horizon
from simed.model.plan import Plan
from simed.model.step import step_names
from simed.model.steps.assessment import assessment_in, steps_of
from simed.model.streams import Purpose, stream


class Patients(NamedTuple):
    """In order of arrival. They are the same under every plan that shares a department."""

    arrival: Floats
    deadline: Floats
    """When patience runs out."""
    acuity: Ints
    overtime_work: Floats
    """The gap after each one if a provider is on overtime, as a multiple of its mean."""
    immediate: Flags
    """Empty if no class is immediate, even in part."""


class Work(NamedTuple):
    """Shift i's is `amounts[first[i] : last[i]]`. A call at hour h succeeds if `answers[h]`."""

    amounts: Floats
    first: Ints
    last: Ints
    answers: Flags
    tempo: Floats
    """What multiplies everyone's pace in each hour of the run, or empty if nothing does. The hours
    before time zero are at its end."""


class Replication(NamedTuple):
    """What an engine is given, beside the `Setup`."""

    seed: int
    number: int
    patients: Patients
    work: Work
    patients_key: Hashable = None
    """The same whenever the patients are, or None if they were given."""
    census: Census = EMPTY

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
    immediate = np.empty(0, bool)
    if any(shares := [float(group.immediate) for group in department.acuity]):
        immediate = rng(Purpose.IMMEDIATE).random(count) < np.array(shares)[acuity]
        patience = np.where(immediate, np.inf, patience)
    overtime = rng(Purpose.OVERTIME).standard_exponential(count) if department.overtime else ()
    deadline = arrival + np.round(patience * HOUR)
    return Patients(arrival, deadline, acuity, np.array(overtime, float), immediate)


def draw_tempo(department: Department, horizon: Horizon, seed: int, number: int) -> Floats:
    by_hour, variance = department.productivity_by_hour, department.productivity_daily_cv**2
    if not variance:
        return np.array(by_hour, float)
    from scipy.special import gammaincinv

    # By inversion, so that a slow day is a slow one at any coefficient of variation.
    chances = stream(seed, number, Purpose.SLOW_DAYS).random(horizon.total_days + 2 * DAYS_BEFORE)
    by_day = gammaincinv(1 / variance, chances) * variance
    return np.outer(by_day, by_hour or np.ones(24)).ravel()


class Setup:
    """One plan in its department, laid out once for any number of replications.

    To replay real days, `worked` gives their shifts, and `real` their patients as for
    `draw_patients`.
    """

    def __init__(
        self,
        plan: Plan,
        department: Department,
        horizon: Horizon,
        worked: DatedShifts | None = None,
        real: tuple[Floats, Ints] | None = None,
    ) -> None:
        self.plan, self.department, self.horizon, self._real = plan, department, horizon, real
        self.timetable = lay_out(plan, department, horizon, worked)
        self.steps = steps_of(department)
        self.step_names = step_names(self.steps)
        self.assessment = assessment_in(self.steps)
        self._slots = slots_of(plan, department, self.timetable)
        self._slots += surge_slots_of(plan, department, self.timetable)
        self._slot_of_shift, self._column = np.zeros((2, len(self.timetable.start)), np.int64)
        for place, slot in enumerate(self._slots):
            self._slot_of_shift[slot.shifts], self._column[slot.shifts] = place, slot.columns
        self._patients_key = fingerprint(
            real or department.arrivals,
            department.patience,
            department.acuity,
            department.overtime,
            horizon,
        )

    def draw(self, seed: int, number: int, patients: Patients | None = None) -> Replication:
        """`patients` are for a run whose patients are given, and not drawn."""
        key = None if patients else (self._patients_key, seed, number)
        if not (patients := patients or kept_draws.get(key)):
            patients = draw_patients(self.department, self.horizon, seed, number, self._real)
            kept_draws.put(key, patients, sum(each.nbytes for each in patients))
        tempo = draw_tempo(self.department, self.horizon, seed, number)
        fastest = tempo.max(initial=1.0) * self.timetable.speed_by_queue.max(initial=1.0)
        kept = kept_draws.get_each([(slot.key, seed, number) for slot in self._slots])
        # Drawing more never changes the first amounts, so a longer draw will do.
        drawn = [
            own[1]
            if own and own[0] >= slot.enough * fastest
            else _draw_work(slot, slot.enough * fastest, seed, number)
            for slot, own in zip(self._slots, kept, strict=True)
        ]
        answers = np.zeros(self.horizon.total_hours, dtype=bool)
        if surge := self.plan.surge:
            hours = np.arange(len(answers)) - self.horizon.measured_from
            rates = np.take(surge.response_rates, hours, mode="wrap")
            answers = stream(seed, number, Purpose.ANSWERS).random(len(answers)) < rates
        work = Work(*self._packed(drawn), answers, tempo)
        return Replication(seed, number, patients, work, patients_key=key)

    def _packed(self, by_slot: list[Floats]) -> tuple[Floats, Ints, Ints]:
        widths = np.array([work.shape[1] for work in by_slot], np.int64)[self._slot_of_shift]
        starts = np.array([0, *accumulate(work.size for work in by_slot)])[self._slot_of_shift]
        first = starts + widths * self._column
        return np.concatenate([np.empty(0), *by_slot], axis=None), first, first + widths


def _draw_work(slot: Slot, enough: float, seed: int, number: int) -> Floats:
    """`[column, patient]`"""
    rng = stream(seed, number, *slot.stream)
    work = slot.model.draw_work(rng, hours=slot.hours, shifts=slot.drawn, enough=enough)
    work = np.ascontiguousarray(work.T, dtype=float)
    kept_draws.put((slot.key, seed, number), (enough, work), work.nbytes)
    return work
