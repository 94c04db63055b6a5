"""Queues, and the one rule for things that happen at the same instant.

At any instant:

1. All that is due by the clock happens. Patients arrive, tasks end, patience runs out, shifts
   start and providers come free. None of this takes anything, so its order does not matter.
2. On the hour, the controllers decide.
3. Shifts that are over end, unless someone has to stay.
4. The earliest step of the pathway that can serve a patient serves one. Then it is back to 1.

SimPy alone would settle ties by the order in which events were made, which no other engine could
repeat.
"""

import math
from collections import deque
from collections.abc import Callable
from heapq import heappop, heappush
from typing import TYPE_CHECKING, NamedTuple

import simpy

from simed.model.running import HasRoom, Patient, Serve

if TYPE_CHECKING:
    from simed.engines.simpy_engine.ed import ED
    from simed.engines.simpy_engine.providers import Providers


class Place(NamedTuple):
    """A patient's place in a line. Places sort by their first two fields."""

    since: float
    patient_id: int
    patient: Patient
    turn: simpy.Event

    def is_given_up(self) -> bool:
        return self.patient.turn is not self.turn


Line = list[Place]
"""A heap, with whoever has waited longest on top."""


class OutOfPatience(Exception):
    """Thrown into the process of a patient who gives up in a queue."""


class Queue:
    """Patients who wait at one step. `ED.queue` makes one."""

    def __init__(self, ed: "ED", has_room: HasRoom, serve: Serve, by_priority: bool) -> None:
        self._ed, self._has_room, self._serve = ed, has_room, serve
        self._by_priority = by_priority
        self._lines: list[Line] = [[] for _ in ed.classes] if by_priority else [[]]
        accumulates = ed.department.priority == "accumulating"
        self._weights = [group.weight * accumulates for group in ed.department.acuity] or [0.0]

    def turn(self, patient: Patient) -> simpy.Event:
        ed = self._ed
        now, turn = ed.env.now, simpy.Event(ed.env)
        patient.queued = True
        ed.trace.began[patient.step, patient.id] = math.inf
        if patient.deadline <= now and not patient.seen:
            return turn.fail(OutOfPatience())
        patient.turn = turn
        line, since = 0, now
        if self._by_priority:
            line, since = patient.acuity_index, -math.inf if patient.immediate else patient.arrival
        heappush(self._lines[line], Place(since, patient.id, patient, turn))
        ed.dispatcher.look()
        return turn

    def next_line(self) -> Line | None:
        """The line whose first patient is to be served now, if there is room for any."""
        best = None
        for line in self._lines:
            while line and line[0].is_given_up():
                heappop(line)
            if not line or not self._has_room(line[0].patient):
                continue
            if best is None or self._claim(line[0].patient) > self._claim(best[0].patient):
                best = line
        return best

    def _claim(self, patient: Patient) -> float:
        """Equal claims go by the order of the classes. Under strict priority all are 0."""
        if patient.immediate:
            return math.inf
        return self._weights[patient.acuity_index] * (self._ed.env.now - patient.arrival)

    def serve_first_of(self, line: Line) -> None:
        _, _, patient, turn = heappop(line)
        self._ed.trace.began[patient.step, patient.id] = self._ed.env.now
        patient.turn = None
        self._serve(patient)
        turn.succeed()


class Dispatcher:
    """Keeps to the rule above."""

    def __init__(self, env: simpy.Environment, providers: "Providers") -> None:
        self._env, self._providers = env, providers
        self.queues: list[Queue] = []
        """In the order of the pathway."""
        self._decisions: deque[Callable[[], None]] = deque()
        self._waiting_for_the_clock = self._stopped = False

    def before_serving(self, decide: Callable[[], None]) -> None:
        """Call this at the present instant, as the rule's second part."""
        self._decisions.append(decide)
        self.look()

    def stop(self) -> None:
        self._stopped = True

    def look(self) -> None:
        """Serve whoever can be. A process calls this last, after any change that it made."""
        env, providers = self._env, self._providers
        while not (self._waiting_for_the_clock or self._stopped):
            line = None
            for queue in self.queues:
                if line := queue.next_line():
                    break
            if not (line or self._decisions or providers.past_their_end):
                return
            if env.peek() == env.now:
                self._look_after_the_clock()
            elif self._decisions:
                self._decisions.popleft()()
            elif providers.past_their_end and providers.end_shifts():
                continue
            elif line:
                queue.serve_first_of(line)
            else:
                return

    def look_soon(self) -> None:
        """As `look`, for a process that has more to do at this instant."""
        if not self._waiting_for_the_clock and any(queue.next_line() for queue in self.queues):
            self._look_after_the_clock()

    def _look_after_the_clock(self) -> None:
        """A timeout of 0 comes after every event that is due now."""

        def resume(_: simpy.Event) -> None:
            self._waiting_for_the_clock = False
            self.look()

        self._waiting_for_the_clock = True
        self._env.timeout(0).callbacks.append(resume)
