"""The running department, and a patient's way through it."""

import math
from collections import deque
from collections.abc import Iterator, Sequence
from functools import partial
from itertools import chain, islice

import numpy as np
import simpy

from simed.engines import ticks
from simed.engines.census import SEEN_EARLIER
from simed.engines.choice import is_built_in
from simed.engines.draws import Replication, Setup
from simed.engines.simpy_engine.charge_desk import ChargeDesk
from simed.engines.simpy_engine.own_steps import OwnStep
from simed.engines.simpy_engine.providers import Provider, Providers
from simed.engines.simpy_engine.queues import Dispatcher, OutOfPatience, Queue
from simed.engines.ticks import HOUR, MINUTE, WEEK_MINUTES
from simed.engines.trace import NO_BED, Trace
from simed.model.running import HasRoom, Patient, Serve
from simed.model.step import Process, Visit


class ED:
    """The department during one replication."""

    def __init__(self, setup: Setup, replication: Replication) -> None:
        self.env = simpy.Environment(initial_time=replication.census.hour * HOUR)
        self.setup, self.replication, self.department = setup, replication, setup.department
        self.acuity_indices = replication.patients.acuity
        self.classes: list[str | None] = [each.name for each in self.department.acuity] or [None]
        self._arrays = Trace.blank(len(setup.steps), len(self.acuity_indices), setup.timetable)
        self.trace = Trace._make(array.data for array in self._arrays)  # quicker, item by item
        self.present: dict[int, Patient] = {}
        """By id, and so in order of arrival."""
        self.waiting_by_class = [0] * len(self.classes)
        self.providers = Providers(self)
        self.dispatcher = Dispatcher(self.env, self.providers)
        self.own_steps: list[OwnStep] = []
        self._desk = ChargeDesk(self)
        self._visits: list[Visit] = []
        self._over = self.env.event()
        self._to_come = self._everyone()
        self.already_here = self._take_the_census()

    # What a step may use. `model/running.py` explains each.

    def timeout(self, *, minutes: float = 0.0, hours: float = 0.0) -> simpy.Timeout:
        return self.env.timeout(round((minutes + 60 * hours) * MINUTE))

    @property
    def time_hour(self) -> float:
        return self.env.now / HOUR - self.setup.horizon.measured_from

    def minute_of_week(self) -> int:
        return ticks.minute_of_week(self.env.now, self.setup.horizon.measured_from)

    def queue(self, *, has_room: HasRoom, serve: Serve, by_priority: bool = False) -> Queue:
        queue = Queue(self, has_room, serve, by_priority)
        self.dispatcher.queues.append(queue)
        return queue

    def note_bed(self, patient: Patient, pool: int) -> None:
        self.trace.bed[patient.id] = pool

    def look_at_queues_weekly(self, minutes: Sequence[int]) -> None:
        def remind(minute: int) -> Process:
            yield self.timeout(minutes=(minute - self.minute_of_week()) % WEEK_MINUTES)
            while True:
                self.dispatcher.look()
                yield self.timeout(minutes=WEEK_MINUTES)

        for minute in minutes:
            self.env.process(remind(minute))

    # The model.

    def run(self) -> Trace:
        for place, step in enumerate(self.setup.steps):
            rng = self.replication.step_stream(self.setup.step_names[place])
            if is_built_in(step):
                self._visits.append(step.build(self, rng))
            else:
                self.own_steps.append(own := OwnStep(self, place))
                self._visits.append(own.build(rng))
        self.env.process(self._keep_time())
        self.env.process(self._open_the_doors())
        self.env.process(self._run_out_of_patience())
        self.env.run(until=self._over)
        self.providers.record_those_at_work()
        for own in self.own_steps:
            own.record()
        return self._arrays

    def until(self, time: float) -> simpy.Event:
        """An event at a time on the clock. At infinity it never happens."""
        env = self.env
        return env.event() if time == math.inf else env.timeout(time - env.now)

    def _everyone(self) -> Iterator[Patient]:
        drawn = self.replication.patients
        everyone = zip(
            drawn.arrival.tolist(), drawn.deadline.tolist(), drawn.acuity.tolist(), strict=True
        )
        immediate = set(np.flatnonzero(drawn.immediate).tolist())
        for number, (arrival, deadline, group) in enumerate(everyone):
            name, is_immediate = self.classes[group], number in immediate
            yield Patient(number, arrival, deadline, group, name, is_immediate)

    def _take_the_census(self) -> list[Patient]:
        census, trace = self.replication.census, self.trace
        patients = list(islice(self._to_come, len(census.step)))
        for patient in patients:
            bed, left = int(census.bed[patient.id]), float(census.minutes_left[patient.id])
            patient.step = int(census.step[patient.id])
            patient.bed = None if bed == NO_BED else bed
            patient.minutes_left = None if math.isnan(left) else left
            if patient.step > self.setup.assessment:
                patient.seen = True
                trace.seen_at[patient.id], trace.seen_by[patient.id] = census.time, SEEN_EARLIER
        return patients

    def _open_the_doors(self) -> Process:
        for patient in chain(self.already_here, self._to_come):
            yield self.env.timeout(patient.arrival - self.env.now)
            self.env.process(self._visit(patient))

    def _visit(self, patient: Patient) -> Process:
        """One patient's process: they arrive, walk the pathway, and leave."""
        env, trace = self.env, self.trace
        steps, assessment = self.setup.steps, self.setup.assessment
        self.present[patient.id] = patient
        self.waiting_by_class[patient.acuity_index] += not patient.seen
        for place in range(patient.step, len(steps)):
            joined, cell = env.now, (place, patient.id)
            if patient.deadline <= joined and not patient.seen:
                break  # their patience ran out during the last step
            if patient.immediate and place < assessment and steps[place].skipped_if_immediate:
                continue
            patient.step, patient.queued = place, False
            trace.joined[cell] = trace.began[cell] = joined
            self.providers.ready_by_class[patient.acuity_index] += place == assessment
            try:
                yield from self._visits[place](patient)
            except OutOfPatience:  # in the step's queue
                self.providers.ready_by_class[patient.acuity_index] -= place == assessment
                trace.ended[cell] = env.now
                break
            patient.minutes_left = None
            if patient.queued or env.now > joined:
                trace.ended[cell] = env.now
            else:  # they did not need it
                trace.joined[cell] = trace.began[cell] = math.inf
            if place != assessment:
                self.dispatcher.look_soon()  # they may have freed what another waits for
        self._depart(patient)

    def _depart(self, patient: Patient) -> None:
        del self.present[patient.id]
        self.trace.departed[patient.id] = self.env.now
        for give_back in patient.on_departure:
            give_back(patient)
        if not patient.seen:
            self.waiting_by_class[patient.acuity_index] -= 1
        if patient.on_departure or not patient.seen:  # a bed is free, or overtime may end
            self.dispatcher.look()

    def _run_out_of_patience(self) -> Process:
        """Whoever is in a queue when their patience ends leaves it.

        One process does this for everyone, since most are seen long before then.
        """
        deadlines, seen_at = self.replication.patients.deadline, self.trace.seen_at
        for number in np.argsort(deadlines).tolist():
            if seen_at[number] == math.inf:
                yield self.until(float(deadlines[number]))
                patient = self.present.get(number)
                if patient and patient.turn and not patient.seen:
                    patient.turn.fail(OutOfPatience())
                    patient.turn = None

    def _keep_time(self) -> Process:
        """On the hour: send for the shifts that start in it, and let the charge desk decide."""
        timetable, census = self.setup.timetable, self.replication.census
        for shift, taken, work in zip(
            census.on_duty.tolist(),
            census.taken.tolist(),
            census.work_in_hand.tolist(),
            strict=True,
        ):
            self.providers.by_shift[shift] = Provider(self, shift, taken, work)
        coming = deque(
            np.flatnonzero(timetable.start[: timetable.rostered] >= census.time).tolist()
        )
        for hour in range(census.hour, timetable.total_hours + 1):
            yield self.until(hour * HOUR)
            while coming and timetable.start[coming[0]] < (hour + 1) * HOUR:
                self.providers.send_for(coming.popleft())
            if hour >= 0 and hour > census.hour:
                self.dispatcher.before_serving(partial(self._on_the_hour, hour))

    def _on_the_hour(self, hour: int) -> None:
        if hour == self.setup.timetable.total_hours or self._all_are_followed_up(hour):
            self.dispatcher.stop()
            self._over.succeed()
        elif self.setup.plan.controllers:
            self._desk.decide(hour)

    def _all_are_followed_up(self, hour: int) -> bool:
        timetable = self.setup.timetable
        if hour < timetable.earliest_stop:
            return False
        here_longest = next(iter(self.present.values()), None)
        return here_longest is None or here_longest.arrival >= timetable.measured_until * HOUR
