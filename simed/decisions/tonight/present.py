"""Replications that all begin with the department as it is now.

Each turn, and the patients who are still to come, have random numbers of their own. So two courses
of action, or two forecasts, differ only by what was changed.
"""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from simed.decisions.tonight.census import Counts, open_pools, step_of_waiting, steps_in_a_bed
from simed.decisions.tonight.timetables import LaidOut
from simed.decisions.tonight.turns import Tonight, Turn
from simed.engines.census import Census
from simed.engines.draws import Patients, Replication, Work, draw_patients, draw_tempo
from simed.engines.ticks import HOUR
from simed.engines.trace import NO_BED
from simed.model.arrays import Flags, Floats, Ints
from simed.model.department import Department
from simed.model.horizon import Horizon
from simed.model.steps.task import Boarding
from simed.model.streams import Purpose, stream

_SCORES = np.linspace(-4.5, 4.5, 181)
_FOR_THOSE_HERE = 5_000_000  # added to a replication's number


class Present:
    """The draws for some `numbers` of replications. Its arrays have a row for each."""

    def __init__(self, tonight: Tonight, counts: Counts, seed: int, numbers: range) -> None:
        self._tonight, self._counts, self._seed, self._numbers = tonight, counts, seed, numbers
        self.time = float(round(tonight.now * HOUR))
        setup, department = tonight.setup, tonight.department
        found: Iterator[Any] = map(np.hstack, zip(self._in_beds(), self._waiting(), strict=True))
        classes, self._step, self._minutes_left, self._bed = found
        self.patients = list(self._everyone(classes))
        self._tempo = [draw_tempo(department, setup.horizon, seed, number) for number in numbers]
        self._fastest = np.max(self._tempo, initial=1) * setup.timetable.speed_by_queue.max(
            initial=1
        )
        rates = tonight.call_terms.response_rates
        chances = self._stream(Purpose.ANSWERS).random((len(numbers), setup.horizon.total_hours))
        self._answers = chances < np.resize(rates, chances.shape[1])
        self._answers[:, : int(tonight.now) + 1] = False
        self._work: dict[Turn, tuple[float, Floats]] = {}
        self._key = object()

    def replications(self, course: LaidOut) -> Iterator[Replication]:
        table = course.setup.timetable
        allowed = table.pace.sum(axis=2).max(axis=0)[table.kind] * self._fastest
        no_work = np.empty((len(self._numbers), 0))
        work = [
            self._work_of(turn, enough) if turn else no_work
            for turn, enough in zip(course.turns, allowed.tolist(), strict=True)
        ]
        edges = np.cumsum([0, *(each.shape[1] for each in work)], dtype=np.int64)
        amounts = np.hstack([no_work, *work])
        on_duty = np.flatnonzero(table.start[: table.rostered] < self.time)
        taken = np.zeros((len(self._numbers), len(on_duty)), np.int64)
        in_hand = np.zeros(taken.shape)
        for place, turn in enumerate(filter(None, course.turns[: len(on_duty)])):
            taken[:, place], in_hand[:, place] = self._so_far(turn)
        for row, number in enumerate(self._numbers):
            census = Census(
                self.time,
                *(self._step[row], self._minutes_left[row], self._bed[row]),
                *(on_duty, taken[row], in_hand[row]),
                *(course.extensions, course.answered),
            )
            own = Work(amounts[row], edges[:-1], edges[1:], self._answers[row], self._tempo[row])
            yield Replication(self._seed, number, self.patients[row], own, (self._key, row), census)

    def _stream(self, purpose: Purpose, part: int = 0, name: str = "") -> np.random.Generator:
        return stream(self._seed, self._numbers[0], purpose, part, name)

    def _work_of(self, turn: Turn, enough: float) -> Floats:
        """`[replication, patient]`. Drawing more never changes the first amounts."""
        turn = turn.as_rostered
        if turn not in self._work or self._work[turn][0] < enough:
            name = f"{round(60 * turn.start)} {turn.shift.label} {turn.copy} {turn.row is None}"
            work = self._tonight.productivity_of(turn.shift).draw_work(
                self._stream(Purpose.SHIFTS, name=name),
                hours=turn.shift.hours,
                shifts=len(self._numbers),
                enough=enough,
            )
            self._work[turn] = enough, np.asarray(work.T, float)
        return self._work[turn][1]

    def _so_far(self, turn: Turn) -> tuple[Ints, Floats]:
        """The patients taken and the work in hand, of one who has been busy since they began."""
        pace, hours = self._tonight.curve_of(turn.shift).pace, self._tonight.now - turn.start
        done = pace @ np.clip(hours - np.arange(len(pace)), 0, 1)
        due = np.cumsum(self._work[turn.as_rostered][1], axis=1)
        taken = (due <= done).sum(axis=1)
        return taken, np.where(due > done, due - done, math.inf).min(axis=1, initial=math.inf)

    def _everyone(self, classes: Ints) -> Iterator[Patients]:
        """Those who are here, whose `classes` are given, and then those who come."""
        tonight, seed, today = self._tonight, self._seed, int(self._tonight.now // 24)
        department, days = tonight.department, tonight.setup.horizon.total_days - today
        ordinary = [group.model_copy(update={"immediate": False}) for group in department.acuity]
        here = draw_patients(
            replace(department, acuity=tuple(ordinary)),
            Horizon(days),
            seed,
            self._numbers[0] + _FOR_THOSE_HERE,
            (np.zeros(classes.size), classes.T.ravel()),
        )
        some_are_immediate = any(group.immediate for group in department.acuity)
        none_immediate = np.zeros(classes.shape[1] * some_are_immediate, bool)
        for row, number in enumerate(self._numbers):
            rng = stream(seed, number, Purpose.ARRIVALS)
            hours = 24 * today + department.arrivals.draw(rng, first_weekday=today, days=days)
            hours = hours[hours * HOUR >= self.time + 1]
            later = draw_patients(
                department, Horizon(days), seed, number, (hours, np.full(len(hours), -1))
            )
            own = slice(row, None, len(self._numbers))
            yield Patients(
                np.append(self.time + here.arrival[own], later.arrival),
                np.append(self.time + here.deadline[own], later.deadline),
                np.append(here.acuity[own], later.acuity),
                np.append(here.overtime_work[own], later.overtime_work),
                np.append(none_immediate, later.immediate),
            )

    def _waiting(self) -> tuple[Ints, Ints, Floats, Ints]:
        """Their classes, and what a `Census` says of them."""
        counts = self._counts
        chances = self._stream(Purpose.PRESENT).random((counts.waiting, len(self._numbers))).T
        classes = np.searchsorted(np.cumsum(counts.waiting_shares)[:-1], chances, "right")
        step = np.full(classes.shape, step_of_waiting(self._tonight.department))
        return classes, step, np.full(classes.shape, np.nan), np.full(classes.shape, NO_BED)

    def _in_beds(self) -> tuple[Ints, Ints, Floats, Ints]:
        """The same for those who have been seen.

        Someone met at a random moment is likelier to be in a long step than a short one, and is
        equally likely to be anywhere in it.
        """
        counts, rng = self._counts, self._stream(Purpose.PRESENT, 1)
        shape = (len(self._numbers), counts.in_beds)
        classes, step, left = np.zeros(shape, np.int64), np.zeros(shape, np.int64), np.zeros(shape)
        if not counts.in_beds:
            return classes, step, left, classes
        pools = open_pools(self._tonight)
        beds = np.repeat([pool.number for pool in pools], [pool.count for pool in pools])
        bed = rng.permuted(np.tile(beds, (shape[0], 1)), axis=1)[:, : counts.in_beds]
        boards = np.arange(counts.in_beds) < counts.boarding
        places, groups, weights, times, is_boarding = _stages(self._tonight.department)
        for pool in pools:
            for boarding in (False, True):
                own = (bed == pool.number) & (boards == boarding)
                fits = np.take(pool.takes, groups) * np.where(is_boarding == boarding, 1, 1e-9)
                fits *= weights + 1e-12
                chosen = rng.choice(len(fits), own.sum(), p=fits / fits.sum())
                classes[own], step[own] = groups[chosen], places[chosen]
                left[own] = rng.random(len(chosen)) * times[chosen]
        return classes, step, left, bed


def _stages(department: Department) -> tuple[Ints, Ints, Floats, Floats, Flags]:
    """A row for each step in a bed, class and length of that step. Its columns are the step's
    place, the class, its share of the time in beds, its minutes, and whether it is boarding."""
    shares, density, rows = department.class_shares(), np.exp(-(_SCORES**2) / 2), []
    for place, step in steps_in_a_bed(department).items():
        for group, (share, minutes) in enumerate(step.needs(department)):
            times = minutes.at(_SCORES)
            weights = shares[group] * share * density * times
            rows.append(
                np.broadcast_arrays(place, group, weights, times, isinstance(step, Boarding))
            )
    places, groups, weights, times, is_boarding = map(np.concatenate, zip(*rows, strict=True))
    return places, groups, weights, times, is_boarding
