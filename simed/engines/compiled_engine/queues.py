"""Who is served next, at each kind of step."""

import math

from simed.engines import ticks
from simed.engines.compiled_engine import lines, patients, providers
from simed.engines.compiled_engine.events import TASK_ENDS, schedule
from simed.engines.compiled_engine.facts import (
    class_of,
    first_line_of,
    is_immediate,
    kind_of,
    step_of,
)
from simed.engines.compiled_engine.state import ASSESSMENT, BED, NOBODY, STAFFED_TASK, State
from simed.engines.trace import NO_BED
from simed.jit import piece

_minute_of_week = piece(ticks.minute_of_week)


@piece
def next_to_serve(s: State, now: float) -> int:
    """Take from its queue the patient to be served at the earliest step that can serve one."""
    for place in range(len(s.steps)):
        kind, first_line = kind_of(s, place), first_line_of(s, place)
        nobody_to_see_them = not (s.totals[0].free | s.totals[0].immediate_waiting)
        if (s.steps[place].waiting == 0) | ((kind == ASSESSMENT) & nobody_to_see_them):
            continue
        best_line, best_claim = NOBODY, -1.0
        for acuity in range(1 if kind == STAFFED_TASK else len(s.classes)):
            patient = _first_in_line(s, first_line + acuity)
            if patient > NOBODY and _has_room(s, place, patient):
                claim = _claim(s, patient, now)
                if claim > best_claim:
                    best_line, best_claim = first_line + acuity, claim
        if best_line > NOBODY:
            return lines.take_first(s, best_line)
    return NOBODY


@piece
def serve(s: State, patient: int, now: float) -> bool:
    """Give a patient what they queued for. True if they move on at once."""
    place = step_of(s, patient)
    step, kind = s.steps[place], kind_of(s, place)
    s.visits[patient].in_queue = False
    step.waiting -= 1
    s.trace.began[place, patient] = now
    if kind == STAFFED_TASK:
        step.being_served += 1
        schedule(s, now + s.durations[place, patient], TASK_ENDS, patient)
        return False
    if kind == BED:
        pool = s.trace.bed[patient] = _pool_for(s, patient)
        s.pools[pool].in_use += 1
    else:
        patients.stop_waiting(s, patient)
        providers.see(s, patient, now)
        s.classes[class_of(s, patient)].ready -= 1
    return True


@piece
def _first_in_line(s: State, line: int) -> int:
    while not lines.is_empty(s, line):
        patient = lines.first_of(s, line).who
        if s.visits[patient].in_queue:
            return patient
        lines.take_first(s, line)  # they gave up
    return NOBODY


@piece
def _claim(s: State, patient: int, now: float) -> float:
    if is_immediate(s, patient):
        return math.inf
    return s.classes[class_of(s, patient)].weight * (now - s.patients.arrival[patient])


@piece
def _has_room(s: State, place: int, patient: int) -> bool:
    if kind_of(s, place) == ASSESSMENT:
        return providers.can_see(s, patient)
    if kind_of(s, place) == BED:
        return _pool_for(s, patient) != NO_BED
    return s.steps[place].being_served < s.steps[place].staff


@piece
def _pool_for(s: State, patient: int) -> int:
    first_suitable = first_open = NO_BED
    for pool in range(len(s.pools)):
        if not s.layout.takes[pool, class_of(s, patient)]:
            continue
        if first_suitable == NO_BED:
            first_suitable = pool
        if s.pools[pool].is_open:
            if s.pools[pool].in_use < s.pools[pool].count:
                return pool
            if first_open == NO_BED:
                first_open = pool
    if not is_immediate(s, patient):
        return NO_BED
    return first_suitable if first_open == NO_BED else first_open


@piece
def open_and_close_pools(s: State, now: float) -> None:
    minute = _minute_of_week(now, s.timetable.measured_from)
    for pool in range(len(s.pools)):
        s.pools[pool].is_open = s.layout.open_by_minute[pool, minute]


@piece
def change_the_staff(s: State, hour: int) -> None:
    for place in range(len(s.steps)):
        s.steps[place].staff = s.layout.staff[place, hour % 24]
