"""The charge desk: it shows the controllers the department each hour, and does as they decide."""

from collections import deque
from copy import deepcopy
from typing import TYPE_CHECKING

from simed.engines.ticks import HOUR, MINUTE
from simed.engines.trace import NO_BED
from simed.errors import InputError
from simed.model.arrays import Ints
from simed.model.control import Controller, Decision, OnDuty, View
from simed.model.thresholds import ThresholdTable

if TYPE_CHECKING:
    from simed.engines.simpy_engine.ed import ED
    from simed.engines.simpy_engine.providers import Provider


class ChargeDesk:
    def __init__(self, ed: "ED") -> None:
        self._ed, self._timetable, plan = ed, ed.setup.timetable, ed.setup.plan
        self._controllers = deepcopy(plan.controllers)  # they may keep state
        self._type_names = list(ed.department.providers)
        tables = [each for each in plan.controllers if isinstance(each, ThresholdTable)]
        looked_back = [table.depth for table in tables if table.extension]
        census = ed.replication.census
        self._extensions = _history(
            census.extensions,
            max([plan.extension.memory_hours, *looked_back]) if plan.extension else 0,
        )
        self._answered = _history(census.answered, plan.surge.memory_hours if plan.surge else 0)

    def decide(self, hour: int) -> None:
        ed, view = self._ed, self._view(hour)
        extended, call = set(), False
        for controller in self._controllers:
            decision = controller.decide(view)
            _check(decision, controller, view)
            extended |= {provider.id for provider in decision.extend}
            call |= bool(decision.call)
        for shift in extended:
            ed.providers.by_shift[shift].extend()
        if self._timetable.pool_hours and sum(self._answered) >= self._timetable.pool:
            call = False  # everyone who could come is already in
        ed.trace.called[hour] = call
        answered = call and bool(ed.replication.work.answers[hour])
        if answered:
            ed.providers.send_for(self._timetable.rostered + hour)
        self._extensions.appendleft(len(extended))
        self._answered.appendleft(int(answered))

    def _view(self, hour: int) -> View:
        ed, timetable, now = self._ed, self._timetable, hour * HOUR
        providers, present = ed.providers.by_shift, ed.present.values()
        at_work = [p for p in providers.values() if p.start <= now < p.end or p.on_overtime]
        offered = timetable.offers[timetable.offers_from[hour] : timetable.offers_from[hour + 1]]
        first_to_come = next((patient.arrival for patient in present if not patient.seen), now)
        staying = present if ed.department.pathway else ()  # a long queue is slow to count
        return View(
            time_hour=hour - timetable.measured_from,
            waiting=sum(ed.waiting_by_class),
            waiting_by_acuity=tuple(ed.waiting_by_class),
            longest_wait_min=(now - first_to_come) / MINUTE,
            on_duty=tuple(map(self._describe, at_work)),
            extendable=tuple(self._describe(providers[shift]) for shift in offered.tolist()),
            extensions=tuple(self._extensions),
            answered_calls=tuple(self._answered),
            beds_in_use=sum(ed.trace.bed[patient.id] != NO_BED for patient in staying),
            boarding=sum(patient.boarding for patient in staying),
        )

    def _describe(self, provider: "Provider") -> OnDuty:
        origin = self._timetable.measured_from
        return OnDuty(
            id=provider.shift,
            start_hour=provider.start / HOUR - origin,
            end_hour=provider.end / HOUR - origin,
            patients=provider.patients,
            extended=provider.extended,
            surge=provider.shift >= self._timetable.rostered,
            provider=self._type_names[provider.type],
        )


def _history(so_far: Ints, hours: int) -> deque[int]:
    return deque((so_far.tolist() + [0] * hours)[:hours], maxlen=hours)


def _check(decision: Decision, controller: Controller, view: View) -> None:
    name = type(controller).__name__
    if decision.call and not controller.surge:
        raise InputError(f"{name} called a physician in. Give it SurgeTerms as `surge`.")
    if decision.extend and not controller.extension:
        raise InputError(f"{name} extended a shift. Give it ExtensionTerms as `extension`.")
    if any(provider not in view.extendable for provider in decision.extend):
        raise InputError(f"{name} may extend only the shifts in view.extendable.")
