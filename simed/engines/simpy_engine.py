"""The SimPy engine: one process per physician. It runs any controller.

At one instant, the controllers go first, then arriving patients, then physicians in the
order of the timetable.
"""

import math
from collections import deque
from collections.abc import Generator, Sequence
from copy import deepcopy

import simpy
from simpy.events import EventPriority

from simed.engines.draws import Patients, Physicians, Staff, Trace
from simed.engines.ticks import HOUR, MINUTE, next_free
from simed.engines.timetable import DAYS_BEFORE, Timetable
from simed.engines.waiting_room import WaitingRoom
from simed.errors import InputError
from simed.model.control import Controller, Decision, OnDuty, View

Process = Generator[simpy.Event, None, None]
_CLOCK, _DOOR, _FIRST_PHYSICIAN = 2, 3, 4  # after SimPy's own priorities, which start processes


def simulate(staff: Staff, patients: Patients, physicians: Physicians) -> Trace:
    return _Simulation(staff, patients, physicians).run()


class _Alarm(simpy.Event):
    """A timeout whose priority settles ties, and whose time may be set later."""

    def __init__(self, env: simpy.Environment) -> None:
        self.env = env
        self.callbacks = []
        self._ok = True
        self._value = None

    def ring(self, delay: float, priority: int) -> "_Alarm":
        self.env.schedule(self, EventPriority(priority), delay)
        return self


class _Physician:
    """One shift as it is being worked."""

    def __init__(self, shift: int, timetable: Timetable, drawn: Physicians) -> None:
        self.shift = shift
        self.priority = _FIRST_PHYSICIAN + shift
        self.start = float(timetable.start[shift])
        self.end = float(timetable.end[shift])
        self.pace = timetable.pace[0, timetable.kind[shift]].tolist()
        self.work = [*drawn.work[drawn.first[shift] : drawn.last[shift]].tolist(), math.inf]
        self.decided_at = -math.inf
        self.busy_since = self.start
        self.free_at = math.inf
        self.patients = 0
        self.idle = 0.0
        self.extended = False
        self.wake: _Alarm


class _Simulation:
    def __init__(self, staff: Staff, patients: Patients, drawn: Physicians) -> None:
        self.env = simpy.Environment(initial_time=-24 * DAYS_BEFORE * HOUR)
        self.timetable = timetable = staff.timetable
        self.drawn = drawn
        self.controllers: Sequence[Controller] = deepcopy(staff.plan.controllers)
        self.room = WaitingRoom(patients)
        self.trace = Trace.blank(patients, timetable)
        self.on_duty: dict[int, _Physician] = {}
        self.free: deque[_Physician] = deque()  # the one free longest first
        self.door_is_watched = False
        self.offers_from = timetable.offers_from.tolist()
        self.decided_at = {
            shift: hour * HOUR
            for hour in range(timetable.total_hours if len(timetable.offers) else 0)
            for shift in self._offered(hour)
        }
        extension, surge = staff.plan.extension, staff.plan.surge
        self.extensions = _history(extension.memory_hours if extension else 0)
        self.answered = _history(surge.memory_hours if surge else 0)

    def run(self) -> Trace:
        self.env.run(self.env.process(self._keep_time()))
        for physician in list(self.on_duty.values()):
            self._send_home(physician)
        self.trace.seen_at[:], self.trace.seen_by[:] = self.room.seen_at, self.room.seen_by
        return self.trace

    def _at(self, time: float, priority: int) -> _Alarm:
        return _Alarm(self.env).ring(time - self.env.now, priority)

    def _keep_time(self) -> Process:
        timetable = self.timetable
        coming = deque(enumerate(timetable.start[: timetable.rostered].tolist()))
        for hour in range(-24 * DAYS_BEFORE, timetable.total_hours + 1):
            now = hour * HOUR
            yield self._at(now, _CLOCK)
            if hour == timetable.total_hours or self._all_followed_up(hour):
                return
            for physician in [each for each in self.on_duty.values() if each.end <= now]:
                self._send_home(physician)
            while coming and coming[0][1] < now + HOUR:
                self._begin(coming.popleft()[0])
            if self.controllers and hour >= 0:
                self._consult(hour)

    def _all_followed_up(self, hour: int) -> bool:
        return (
            hour >= self.timetable.earliest_stop
            and self.room.earliest_arrival(hour * HOUR) >= self.timetable.measured_until * HOUR
        )

    def _begin(self, shift: int) -> None:
        physician = self.on_duty[shift] = _Physician(shift, self.timetable, self.drawn)
        physician.decided_at = self.decided_at.get(shift, -math.inf)
        self.env.process(self._work(physician))

    def _send_home(self, physician: _Physician) -> None:
        if physician in self.free:
            self.free.remove(physician)
        idle_at_end = max(0.0, min(physician.end, self.env.now) - physician.free_at)
        self.trace.idle[physician.shift] = physician.idle + idle_at_end
        self.trace.patients[physician.shift] = physician.patients
        self.trace.extended[physician.shift] = physician.extended
        del self.on_duty[physician.shift]

    def _work(self, physician: _Physician) -> Process:
        env, now = self.env, self.env.now
        while True:
            work = physician.work[physician.patients]
            free_at = next_free(physician.pace, physician.start, physician.busy_since, work)
            if now < physician.decided_at <= free_at:  # an extension would change the pace
                yield self._at(now := physician.decided_at, physician.priority)
                continue
            if free_at >= physician.end:
                return
            yield _Alarm(env).ring(free_at - now, physician.priority)
            now = free_at
            if not self.free and self.room.take(now, physician.shift):
                physician.busy_since = now
            else:
                yield self._stand_by(physician, now)
                now = physician.busy_since
            physician.patients += 1

    def _stand_by(self, physician: _Physician, now: float) -> _Alarm:
        physician.free_at = now
        physician.wake = _Alarm(self.env)
        self.free.append(physician)
        if not self.door_is_watched:
            self._watch_door(now)
        return physician.wake

    def _watch_door(self, now: float) -> None:
        """Arrivals need an event only while a physician is free."""
        arrival = self.room.earliest_arrival(now)
        self.door_is_watched = arrival < math.inf
        if self.door_is_watched:
            _Alarm(self.env).ring(arrival - now, _DOOR).callbacks.append(self._hand_out)

    def _hand_out(self, _: simpy.Event) -> None:
        now, free = self.env.now, self.free
        while free and (free[0].end <= now or self.room.take(now, free[0].shift)):
            physician = free.popleft()
            if now < physician.end:
                physician.idle += now - physician.free_at
                physician.free_at = math.inf
                physician.busy_since = now
                physician.wake.ring(0, physician.priority)
        self.door_is_watched = False
        if free:
            self._watch_door(now)

    def _offered(self, hour: int) -> list[int]:
        offers = self.timetable.offers[self.offers_from[hour] : self.offers_from[hour + 1]]
        return list(offers.tolist())

    def _consult(self, hour: int) -> None:
        view = self._view(hour)
        extended, call = set(), False
        for controller in self.controllers:
            decision = controller.decide(view)
            _check(decision, controller, view)
            extended |= {physician.id for physician in decision.extend}
            call |= bool(decision.call)
        for shift in extended:
            physician = self.on_duty[shift]
            physician.extended = True
            physician.end += self.timetable.extra
            physician.pace = self.timetable.pace[1, self.timetable.kind[shift]].tolist()
        self.trace.called[hour] = call
        answered = call and bool(self.drawn.answers[hour])
        if answered:
            self._begin(self.timetable.rostered + hour)
        self.extensions.appendleft(len(extended))
        self.answered.appendleft(int(answered))

    def _view(self, hour: int) -> View:
        now, origin = hour * HOUR, self.timetable.measured_from
        on_duty = {
            shift: OnDuty(
                shift,
                each.start / HOUR - origin,
                each.end / HOUR - origin,
                each.patients,
                each.extended,
                shift >= self.timetable.rostered,
            )
            for shift, each in self.on_duty.items()
            if each.start <= now
        }
        waiting = self.room.waiting(now)
        return View(
            time_hour=hour - origin,
            waiting=sum(waiting),
            waiting_by_acuity=waiting,
            longest_wait_min=max(0.0, now - self.room.earliest_arrival(now)) / MINUTE,
            on_duty=tuple(on_duty.values()),
            extendable=tuple(on_duty[shift] for shift in self._offered(hour)),
            extensions=tuple(self.extensions),
            answered_calls=tuple(self.answered),
        )


def _history(hours: int) -> deque[int]:
    return deque([0] * hours, maxlen=hours)


def _check(decision: Decision, controller: Controller, view: View) -> None:
    name = type(controller).__name__
    if decision.call and not controller.surge:
        raise InputError(f"{name} called a physician in. Give it SurgeTerms as `surge`.")
    if decision.extend and not controller.extension:
        raise InputError(f"{name} extended a shift. Give it ExtensionTerms as `extension`.")
    if any(physician not in view.extendable for physician in decision.extend):
        raise InputError(f"{name} may extend only the shifts in view.extendable.")
