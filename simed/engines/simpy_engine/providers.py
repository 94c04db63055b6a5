"""Providers at work: a process for each shift."""

import heapq
import math
from itertools import compress
from typing import TYPE_CHECKING

import simpy

from simed.engines.ticks import next_free, overtime_gap
from simed.model.running import Patient
from simed.model.step import Process

if TYPE_CHECKING:
    from simed.engines.simpy_engine.ed import ED


class Provider:
    """One shift as it is being worked. Its work and pace are those of `model/productivity.py`.

    One who is at work when the run begins has `taken` some patients, and has `work` in hand.
    """

    def __init__(self, ed: "ED", shift: int, taken: int = 0, work: float | None = None) -> None:
        timetable, drawn = ed.setup.timetable, ed.replication.work
        self.ed, self.shift = ed, shift
        self.type = int(timetable.provider_type[shift])
        self.sees: list[bool] = timetable.sees[self.type].tolist()
        self.start, self.end = float(timetable.start[shift]), float(timetable.end[shift])
        self.on_duty = self.is_free = self.extended = self.on_overtime = False
        self.patients = taken
        self._kind = int(timetable.kind[shift])
        self._pace = timetable.pace[0, self._kind].tolist()
        self._amounts = iter(drawn.amounts[drawn.first[shift] + taken : drawn.last[shift]].tolist())
        self._last_patient: Patient | None = None
        self._speed = 1.0
        self._busy_since = max(self.start, ed.replication.census.time)
        self._work: float = next(self._amounts, math.inf)
        if work is not None:
            self._work = work
        self.free_at = self._when_work_is_done()
        self._next_patient: simpy.Event | None = None
        self._seeing: simpy.Process
        self.end_is_settled: simpy.Event
        ed.env.process(self._work_the_shift())

    def _work_the_shift(self) -> Process:
        ed = self.ed
        yield ed.until(self._busy_since)
        self.on_duty = True
        self._seeing = ed.env.process(self._see_patients())
        ed.providers.on_duty_by_type[self.type].add(self)
        ed.dispatcher.look()
        while self.on_duty:  # again, if the shift is extended
            yield ed.until(max(self.end, ed.env.now))
            self.end_is_settled = ed.env.event()
            ed.providers.past_their_end.append(self)
            ed.dispatcher.look()
            yield self.end_is_settled

    def _see_patients(self) -> Process:
        """Work until free, then stand by for the next patient."""
        ed = self.ed
        while True:
            try:
                yield ed.until(self.free_at)
            except simpy.Interrupt:  # the work or the pace changed, and with it `free_at`
                continue
            if not self.on_duty:
                return
            self.is_free = True
            heapq.heappush(ed.providers.free_by_type[self.type], (self.free_at, self.shift, self))
            ed.dispatcher.look()
            if self.is_free:  # nobody was waiting
                self._next_patient = ed.env.event()
                yield self._next_patient

    def take(self, patient: "Patient", now: float) -> None:
        """See a patient now. If still busy, the gap that follows is added to the work in hand."""
        trace = self.ed.trace
        was_idle = self.is_free and not self.on_overtime
        trace.seen_at[patient.id], trace.seen_by[patient.id] = now, self.shift
        trace.provider_idle_since[patient.id] = self.free_at if was_idle else now
        self.patients += 1
        self._last_patient, self._speed = patient, self._speed_for_the_queue()
        if self.on_overtime:
            self._come_free_at(max(now, self.free_at) + self._overtime_gap())
            return
        if self.is_free:
            self._busy_since, self._work = now, 0.0
        self._work += next(self._amounts, math.inf) / self._speed
        self._come_free_at(self._when_work_is_done())

    def _speed_for_the_queue(self) -> float:
        """It counts the patient being taken, and the others ready whom this provider may see."""
        speeds = self.ed.setup.timetable.speed_by_queue
        if not len(speeds):
            return 1.0
        waiting = sum(compress(self.ed.providers.ready_by_class, self.sees))
        return float(speeds[min(waiting, len(speeds) - 1)])

    def _when_work_is_done(self) -> float:
        tempo = self.ed.providers.tempo
        return next_free(self._pace, tempo, self.start, self._busy_since, self._work)

    def extend(self) -> None:
        timetable = self.ed.setup.timetable
        self.extended = self.ed.trace.extended[self.shift] = True
        self.end += timetable.extra
        self._pace = timetable.pace[1, self._kind].tolist()
        if not self.is_free:
            self._come_free_at(self._when_work_is_done())

    def stay_on(self) -> None:
        """Begin overtime. From here on the gaps have the shift's mean length."""
        self.record_the_end()
        self.on_overtime = True
        if not self.is_free:
            self._come_free_at(self.ed.env.now + self._overtime_gap())

    def record_the_end(self) -> None:
        trace, now = self.ed.trace, self.ed.env.now
        if not self.on_overtime:
            trace.idle_from[self.shift], trace.finished[self.shift] = min(self.free_at, now), now
        trace.went_home[self.shift] = now

    def _overtime_gap(self) -> float:
        ed = self.ed
        work = float(self.patients > 0)  # the mean, after a patient from before the run began
        if self._last_patient:
            work = ed.replication.patients.overtime_work[self._last_patient.id]
        gap = work * ed.setup.timetable.overtime_gap[self._kind] / self._speed
        return overtime_gap(ed.providers.tempo, ed.env.now, gap)

    def _come_free_at(self, time: float) -> None:
        was_busy, self.is_free, self.free_at = not self.is_free, False, time
        if was_busy:
            self._seeing.interrupt()
        elif self._next_patient:
            self._next_patient.succeed()
            self._next_patient = None


class Providers:
    """Everyone on duty or on the way, and who sees whom."""

    def __init__(self, ed: "ED") -> None:
        self._ed = ed
        sees = ed.setup.timetable.sees
        self._breadth: list[int] = sees.sum(axis=1).tolist()
        self._types_for = [column.nonzero()[0].tolist() for column in sees.T]
        self.by_shift: dict[int, Provider] = {}
        self.on_duty_by_type: list[set[Provider]] = [set() for _ in sees]
        self.free_by_type: list[list[tuple[float, int, Provider]]] = [[] for _ in sees]
        """Heaps, with the one free longest on top."""
        self.past_their_end: list[Provider] = []
        self.ready_by_class = [0] * sees.shape[1]
        """The patients who have reached the assessment, and wait for it."""
        self.tempo: list[float] = ed.replication.work.tempo.tolist()

    def send_for(self, shift: int) -> None:
        self.by_shift[shift] = Provider(self._ed, shift)

    def can_see(self, patient: "Patient") -> bool:
        """Whether someone who sees their class is free or, for an immediate patient, on duty."""
        able = self.on_duty_by_type if patient.immediate else self.free_by_type
        for provider_type in self._types_for[patient.acuity_index]:  # noqa: SIM110 (it is quicker)
            if able[provider_type]:
                return True
        return False

    def see(self, patient: "Patient") -> None:
        """The free type that sees fewest classes goes first, then the provider free longest."""
        types, first = self._types_for[patient.acuity_index], None
        for provider_type in types:
            free = self.free_by_type[provider_type]
            if free and (first is None or self._rank(free) < self._rank(first)):
                first = free
        if first:
            provider = heapq.heappop(first)[2]
        else:  # an immediate patient cannot wait
            busy = (provider for each in types for provider in self.on_duty_by_type[each])
            provider = min(busy, key=lambda each: (each.free_at, each.shift))
        patient.seen = True
        self._ed.waiting_by_class[patient.acuity_index] -= 1
        provider.take(patient, self._ed.env.now)
        self.ready_by_class[patient.acuity_index] -= 1

    def _rank(self, free: list[tuple[float, int, Provider]]) -> tuple[int, float, int]:
        since, shift, provider = free[0]
        return self._breadth[provider.type], since, shift

    def end_shifts(self) -> bool:
        """Send home those past their end, but for any who must stay. True if anything changed."""
        # If several could stay, the one who sees most classes does.
        ending = sorted(self.past_their_end, key=lambda p: (-self._breadth[p.type], p.shift))
        now, changed = self._ed.env.now, False
        staying: list[Provider] = []
        for provider in ending:
            if provider.end > now:  # it was extended
                provider.end_is_settled.succeed()
            elif self._must_stay(provider, staying):
                staying.append(provider)
                if provider.on_overtime:
                    continue
                provider.stay_on()
            else:
                self._send_home(provider)
            changed = True
        self.past_their_end = staying
        return changed

    def _must_stay(self, provider: Provider, staying: list[Provider]) -> bool:
        """Whether someone waits whom this provider sees, and whom nobody else on duty does."""
        if not self._ed.department.overtime:
            return False
        now = self._ed.env.now
        others = [each for group in self.on_duty_by_type for each in group if each.end > now]
        return any(
            waiting and provider.sees[acuity] and not any(p.sees[acuity] for p in others + staying)
            for acuity, waiting in enumerate(self._ed.waiting_by_class)
        )

    def _send_home(self, provider: Provider) -> None:
        provider.record_the_end()
        provider.on_duty = False
        self.on_duty_by_type[provider.type].remove(provider)
        del self.by_shift[provider.shift]
        if provider.is_free:
            free = self.free_by_type[provider.type]
            free.remove((provider.free_at, provider.shift, provider))
            heapq.heapify(free)
        provider.end_is_settled.succeed()

    def record_those_at_work(self) -> None:
        """When the run stops."""
        for group in self.on_duty_by_type:
            for provider in group:
                provider.record_the_end()
