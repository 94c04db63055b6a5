"""A patient's way along the pathway."""

import math

from simed.engines.census import SEEN_EARLIER
from simed.engines.compiled_engine import lines
from simed.engines.compiled_engine.events import PATIENCE_ENDS, TASK_ENDS, schedule
from simed.engines.compiled_engine.facts import (
    class_of,
    first_line_of,
    is_immediate,
    kind_of,
    step_of,
)
from simed.engines.compiled_engine.state import ASSESSMENT, BED, DELAY, NOBODY, STAFFED_TASK, State
from simed.engines.ticks import HOUR
from simed.engines.trace import NO_BED
from simed.jit import piece

_REVIEW_HOURS = 6


@piece
def arrive(s: State, patient: int, next_hour: int) -> None:
    s.visits[patient].step, s.visits[patient].in_queue = 0, False
    s.classes[class_of(s, patient)].waiting += 1
    s.totals[0].waiting += 1
    s.totals[0].immediate_waiting += is_immediate(s, patient)
    s.totals[0].to_follow_up += s.patients.arrival[patient] < s.timetable.measured_until * HOUR
    if s.patients.deadline[patient] < s.totals[0].next_review:
        _note_the_patience(s, patient, next_hour)
    if patient < len(s.census.step):
        _put_in_place(s, patient)


@piece
def _put_in_place(s: State, patient: int) -> None:
    """Where the census found them."""
    census = s.census
    s.visits[patient].step, s.trace.bed[patient] = census.step[patient], census.bed[patient]
    if census.bed[patient] != NO_BED:
        s.pools[census.bed[patient]].in_use += 1
    if census.step[patient] > s.layout.assessment:
        s.trace.seen_at[patient], s.trace.seen_by[patient] = census.time, SEEN_EARLIER
        stop_waiting(s, patient)


@piece
def _note_the_patience(s: State, patient: int, next_hour: int) -> None:
    """It becomes an event only in its hour, which keeps the heap small."""
    deadline = s.patients.deadline[patient]
    if deadline < next_hour * HOUR:
        schedule(s, deadline, PATIENCE_ENDS, patient)
    elif deadline <= s.timetable.total_hours * HOUR:
        hour = int(deadline / HOUR)
        s.visits[patient].next_to_give_up = s.first_to_give_up[hour]
        s.first_to_give_up[hour] = patient


@piece
def review_patience(s: State, hour: int, arrived: int) -> None:
    """Most are seen long before their patience ends. A few times a day, note that of the rest."""
    totals, now = s.totals[0], hour * HOUR
    if now >= totals.next_review:
        for patient in range(totals.reviewed, arrived):
            if s.trace.seen_at[patient] == math.inf and s.patients.deadline[patient] >= now:
                _note_the_patience(s, patient, hour)
        totals.reviewed, totals.next_review = arrived, now + _REVIEW_HOURS * HOUR


@piece
def schedule_the_hours_patience(s: State, hour: int) -> None:
    patient = s.first_to_give_up[hour]
    while patient > NOBODY:
        if s.trace.seen_at[patient] == math.inf:
            schedule(s, s.patients.deadline[patient], PATIENCE_ENDS, patient)
        patient = s.visits[patient].next_to_give_up


@piece
def walk_on(s: State, patient: int, now: float) -> None:
    """From the step that they have reached to the first that holds them up, or else out."""
    visit, acuity = s.visits[patient], class_of(s, patient)
    while visit.step < len(s.steps):
        if visit.step <= s.layout.assessment and s.patients.deadline[patient] <= now:
            break
        place = step_of(s, patient)
        step, kind = s.steps[place], kind_of(s, place)
        duration = 0.0 if kind >= BED else s.durations[place, patient]
        hurried = is_immediate(s, patient) and place < s.layout.assessment
        needed = duration > 0 if kind == DELAY else duration >= 0
        if not needed or (hurried and step.skipped_if_immediate):
            visit.step += 1
            continue
        s.trace.joined[place, patient] = now
        if kind == DELAY:
            s.trace.began[place, patient] = now
            schedule(s, now + duration, TASK_ENDS, patient)
            return
        line, since = first_line_of(s, place), now
        if kind != STAFFED_TASK:  # by priority
            line += acuity
            since = -math.inf if is_immediate(s, patient) else s.patients.arrival[patient]
        lines.join(s, line, since, patient)
        visit.in_queue = True
        step.waiting += 1
        s.classes[acuity].ready += kind == ASSESSMENT
        return
    _depart(s, patient, now)


@piece
def finish_step(s: State, patient: int, now: float) -> None:
    """`walk_on` comes next."""
    place = step_of(s, patient)
    s.trace.ended[place, patient] = now
    s.steps[place].being_served -= kind_of(s, place) == STAFFED_TASK
    s.visits[patient].step = place + 1


@piece
def give_up(s: State, patient: int, now: float) -> None:
    """Patience has run out. One who is in a task leaves when it ends."""
    visit = s.visits[patient]
    if visit.in_queue and visit.step <= s.layout.assessment:
        visit.in_queue = False  # they drop out of their line when they reach its head
        s.steps[visit.step].waiting -= 1
        s.classes[class_of(s, patient)].ready -= visit.step == s.layout.assessment
        s.trace.ended[visit.step, patient] = now
        _depart(s, patient, now)


@piece
def stop_waiting(s: State, patient: int) -> None:
    s.classes[class_of(s, patient)].waiting -= 1
    s.totals[0].waiting -= 1
    s.totals[0].immediate_waiting -= is_immediate(s, patient)


@piece
def _depart(s: State, patient: int, now: float) -> None:
    s.trace.departed[patient] = now
    if s.trace.seen_at[patient] == math.inf:
        stop_waiting(s, patient)
    if s.trace.bed[patient] != NO_BED:
        s.pools[s.trace.bed[patient]].in_use -= 1
    s.totals[0].to_follow_up -= s.patients.arrival[patient] < s.timetable.measured_until * HOUR
