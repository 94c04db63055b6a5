"""Every random number of a replication, drawn before it runs, and what an engine hands back."""

from typing import NamedTuple

import numpy as np

from simed.engines.ticks import HOUR
from simed.engines.timetable import Timetable, lay_out, slots_of
from simed.model.arrays import Flags, Floats, Ints
from simed.model.department import Department
from simed.model.horizon import Horizon
from simed.model.plan import Plan
from simed.model.streams import Purpose, stream


class Patients(NamedTuple):
    """In order of arrival. They are the same under every plan."""

    arrival: Floats
    deadline: Floats
    """When patience runs out."""
    acuity: Ints
    classes: int


class Physicians(NamedTuple):
    """Shift i's work is `work[first[i] : last[i]]`. A call at hour h succeeds if `answers[h]`."""

    work: Floats
    first: Ints
    last: Ints
    answers: Flags


class Trace(NamedTuple):
    """What happened: the first two by patient, `called` by hour, and the rest by shift."""

    seen_at: Floats
    """Infinite for a patient who was not seen."""
    seen_by: Ints
    called: Flags
    patients: Ints
    idle: Floats
    extended: Flags

    @classmethod
    def blank(cls, patients: Patients, timetable: Timetable) -> "Trace":
        shifts = len(timetable.start)
        return cls(
            seen_at=np.full(len(patients.arrival), np.inf),
            seen_by=np.zeros(len(patients.arrival), dtype=np.int32),
            called=np.zeros(timetable.total_hours, dtype=bool),
            patients=np.zeros(shifts, dtype=np.int64),
            idle=np.zeros(shifts),
            extended=np.zeros(shifts, dtype=bool),
        )


def draw_patients(
    department: Department, horizon: Horizon, seed: int, replication: int
) -> Patients:
    hours = department.arrivals.draw(
        stream(seed, replication, Purpose.ARRIVALS),
        first_weekday=horizon.first_weekday,
        days=horizon.total_days,
    )
    arrival = np.floor(hours * HOUR)
    deadline = np.full(len(arrival), np.inf)
    if department.patience:
        rng = stream(seed, replication, Purpose.PATIENCE)
        deadline = arrival + np.round(department.patience.draw(rng, len(arrival)) * HOUR)
    acuity = np.zeros(len(arrival), dtype=np.int8)
    if len(department.acuity) > 1:
        limits = np.cumsum([group.share for group in department.acuity])
        chances = stream(seed, replication, Purpose.ACUITY).random(len(arrival)) * limits[-1]
        acuity = np.searchsorted(limits[:-1], chances, side="right").astype(np.int8)
    return Patients(arrival, deadline, acuity, max(1, len(department.acuity)))


class Staff:
    """A plan's timetable, and the drawing of its physicians for any replication."""

    def __init__(self, plan: Plan, department: Department, horizon: Horizon) -> None:
        self.plan = plan
        self.timetable = lay_out(plan, department.productivity, horizon)
        self._productivity = department.productivity
        self._horizon = horizon
        self._slots = slots_of(plan, self.timetable)

    def draw(self, seed: int, replication: int) -> Physicians:
        timetable, horizon, surge = self.timetable, self._horizon, self.plan.surge
        blocks: list[tuple[Ints, Floats]] = []
        for slot in self._slots:
            work = self._productivity.draw_work(
                stream(seed, replication, Purpose.SHIFTS, slot.rank),
                hours=slot.hours,
                shifts=slot.drawn,
                enough=slot.enough,
            )
            blocks.append((slot.shifts, work.T[slot.columns]))
        answers = np.zeros(horizon.total_hours, dtype=bool)
        if surge:
            work = self._productivity.draw_work(
                stream(seed, replication, Purpose.SURGE_SHIFTS),
                hours=surge.shift_hours,
                shifts=horizon.total_hours,
                enough=float(timetable.pace[0, -1].sum()),
            )
            hours = np.arange(horizon.total_hours)
            blocks.append((timetable.rostered + hours, work.T))
            rates = np.take(surge.response_rates, hours - horizon.measured_from, mode="wrap")
            answers = stream(seed, replication, Purpose.ANSWERS).random(len(hours)) < rates
        return Physicians(*_pack(blocks, len(timetable.start)), answers)


def _pack(blocks: list[tuple[Ints, Floats]], shifts: int) -> tuple[Floats, Ints, Ints]:
    first, last = np.zeros((2, shifts), dtype=np.int64)
    used = 0
    for members, work in blocks:
        first[members] = used + work.shape[1] * np.arange(len(members))
        last[members] = first[members] + work.shape[1]
        used += work.size
    return np.concatenate([np.empty(0), *(work.ravel() for _, work in blocks)]), first, last
