"""The kernel: from one instant to the next, by the rule in `simpy_engine/queues.py`."""

import math

from simed.engines.compiled_engine import charge_desk, events, patients, providers, queues
from simed.engines.compiled_engine.events import schedule
from simed.engines.compiled_engine.state import FIRST, NOBODY, State
from simed.engines.ticks import HOUR
from simed.engines.trace import fill_as_blank
from simed.jit import compiled, piece

_fill_as_blank = piece(fill_as_blank)


@compiled(_nrt=False, error_model="numpy", no_cfunc_wrapper=True)
def run(s: State) -> None:
    """Fill in the trace."""
    _fill_as_blank(s.trace, s.timetable.start)
    s.first_to_give_up.fill(NOBODY)
    # The two calls are alike on purpose. Each gets its own copy of the loop, and in the first the
    # compiler knows these lengths, so it drops every search among steps, classes and types.
    if len(s.steps) == 1 and len(s.classes) == 1 and len(s.types) == 1:
        _loop(s)
    else:
        _loop(s)


@piece
def _loop(s: State) -> None:
    arrival, timetable = s.patients.arrival, s.timetable
    next_hour = first_hour = math.floor(s.census.time / HOUR)
    now, desk_is_due = next_hour * HOUR, False
    for change in s.layout.pool_changes:
        schedule(s, max(change, now), events.POOLS_CHANGE, NOBODY)
    next_patient, next_shift = FIRST, _find_those_on_duty(s)
    while True:
        arrives_at = arrival[next_patient] if next_patient < len(arrival) else math.inf
        event_at, free_at = events.next_time(s), events.next_time_free(s)
        moving = NOBODY
        # 1. What is due by the clock.
        if free_at == now:
            providers.come_free(s, events.take_next_free(s), now)
        elif event_at == now:
            moving = _happen(s, now)
        elif arrives_at == now:
            patients.arrive(s, next_patient, next_hour)
            moving, next_patient = next_patient, next_patient + 1
        elif next_hour * HOUR == now:
            next_shift = _begin_the_hour(s, next_hour, next_shift, next_patient)
            desk_is_due, next_hour = next_hour > max(-1, first_hour), next_hour + 1
        # 2. The controllers.
        elif desk_is_due:
            hour, desk_is_due = next_hour - 1, False
            followed_up = hour >= timetable.earliest_stop and not s.totals[0].to_follow_up
            if followed_up or hour == timetable.total_hours:
                break
            charge_desk.decide(s, hour)
        # 3. Shifts that are over.
        elif s.totals[0].past_their_end and providers.end_shifts(s, now):
            continue
        # 4. One patient is served.
        else:
            patient = queues.next_to_serve(s, now)
            if patient <= NOBODY:
                now = min(min(event_at, arrives_at, next_hour * HOUR), free_at)
            elif queues.serve(s, patient, now):
                patients.finish_step(s, patient, now)
                moving = patient
        if moving > NOBODY:
            patients.walk_on(s, moving, now)
    for place in range(s.totals[0].on_duty):
        providers.record_the_end(s, s.on_duty[place], now)


@piece
def _find_those_on_duty(s: State) -> int:
    """They go on from the time of the census. Returns the first shift that is yet to start."""
    census, next_shift = s.census, FIRST
    for place in range(len(census.on_duty)):
        provider = s.providers[census.on_duty[place]]
        provider.patients, provider.work = census.taken[place], census.work_in_hand[place]
        schedule(s, census.time, events.SHIFT_STARTS, census.on_duty[place])
    while next_shift < s.timetable.rostered and s.timetable.start[next_shift] < census.time:
        next_shift += 1
    return next_shift


@piece
def _begin_the_hour(s: State, hour: int, next_shift: int, arrived: int) -> int:
    """Schedule what falls in this hour, and return the first shift that starts after it."""
    start = s.timetable.start
    while next_shift < s.timetable.rostered and start[next_shift] < (hour + 1) * HOUR:
        schedule(s, start[next_shift], events.SHIFT_STARTS, next_shift)
        next_shift += 1
    if hour >= 0:
        patients.review_patience(s, hour, arrived)
        patients.schedule_the_hours_patience(s, hour)
        queues.change_the_staff(s, hour)
    return next_shift


@piece
def _happen(s: State, now: float) -> int:
    """Returns the patient, if the event lets one move on."""
    kind, subject = events.take_next(s)
    if kind == events.TASK_ENDS:
        patients.finish_step(s, subject, now)
        return subject
    if kind == events.PATIENCE_ENDS:
        patients.give_up(s, subject, now)
    elif kind == events.SHIFT_STARTS:
        providers.start_shift(s, subject, now)
    elif kind == events.SHIFT_ENDS:
        providers.reach_the_end(s, subject)
    else:
        queues.open_and_close_pools(s, now)
    return NOBODY
