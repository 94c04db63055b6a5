"""The SimPy engine's queue. It needs no process and no timer for a patient."""

import math
from bisect import bisect_right
from collections import deque
from functools import cached_property

import numpy as np

from simed.engines.draws import Patients


class WaitingRoom:
    """One line per acuity class, holding future patients too: the head waits once it has arrived.

    Those who ran out of patience are dropped when they reach the head. Time must not go back.
    """

    def __init__(self, patients: Patients) -> None:
        self._patients = patients
        self._arrival: list[float] = patients.arrival.tolist()
        self._deadline: list[float] = patients.deadline.tolist()
        self._members = [np.flatnonzero(patients.acuity == c) for c in range(patients.classes)]
        self._lines: list[deque[int]] = [deque(members.tolist()) for members in self._members]
        self._taken = [0] * patients.classes
        self._left = [0] * patients.classes
        self.seen_at = [math.inf] * len(self._arrival)
        self.seen_by = [0] * len(self._arrival)

    def take(self, now: float, shift: int) -> bool:
        """Start seeing the most urgent patient who has waited longest, if anyone waits."""
        for acuity, line in enumerate(self._lines):
            while line and self._deadline[line[0]] <= now:
                line.popleft()
            if line and self._arrival[line[0]] <= now:
                patient = line.popleft()
                self.seen_at[patient], self.seen_by[patient] = now, shift
                self._taken[acuity] += 1
                return True
        return False

    def earliest_arrival(self, now: float) -> float:
        """When the longest waiter came or, in an empty room, when the next patient will."""
        earliest = math.inf
        for line in self._lines:
            while line and self._deadline[line[0]] <= now:
                line.popleft()
            if line and self._arrival[line[0]] < earliest:
                earliest = self._arrival[line[0]]
        return earliest

    def waiting(self, now: float) -> tuple[int, ...]:
        """How many of each class wait."""
        while self._by_deadline and self._deadline[self._by_deadline[0]] <= now:
            patient = self._by_deadline.popleft()
            if self.seen_at[patient] == math.inf:
                self._left[self._patients.acuity[patient]] += 1
        counts = zip(self._arrivals_by_class, self._taken, self._left, strict=True)
        return tuple(bisect_right(times, now) - taken - left for times, taken, left in counts)

    @cached_property
    def _by_deadline(self) -> deque[int]:
        return deque(np.argsort(self._patients.deadline).tolist())

    @cached_property
    def _arrivals_by_class(self) -> list[list[float]]:
        return [self._patients.arrival[members].tolist() for members in self._members]
