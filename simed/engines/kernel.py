"""The compiled engine's loop: hour by hour, the physician free longest takes the next patient."""

import numpy as np

from simed.engines import ticks
from simed.engines.draws import Patients, Physicians, Trace
from simed.engines.ticks import HOUR
from simed.engines.timetable import Timetable
from simed.jit import compiled
from simed.model.arrays import Floats, Ints

_next_free = compiled(inline="always")(ticks.next_free)


@compiled()
def _form_lines(acuity: Ints, classes: int) -> tuple[Ints, Ints]:
    """Each class's first patient, and the patient behind each one; -1 ends a line."""
    heads = np.full(classes, -1)
    behind = np.empty(len(acuity), np.int64)
    for patient in range(len(acuity) - 1, -1, -1):
        behind[patient] = heads[acuity[patient]]
        heads[acuity[patient]] = patient
    return heads, behind


@compiled(inline="always")
def _next_patient(
    heads: Ints, behind: Ints, arrival: Floats, deadline: Floats, now: float
) -> tuple[int, float]:
    """The class to take from now, or -1; and the earliest arrival at the head of any line."""
    chosen, earliest = -1, np.inf
    for line in range(len(heads)):
        while heads[line] >= 0 and deadline[heads[line]] <= now:
            heads[line] = behind[heads[line]]
        if heads[line] >= 0:
            earliest = min(earliest, arrival[heads[line]])
            if chosen < 0 and arrival[heads[line]] <= now:
                chosen = line
    return chosen, earliest


@compiled(inline="always")
def _actions(min_waiting: Floats, hour: int, history: int, waiting: int) -> int:
    count = 0
    for action in range(min_waiting.shape[2]):
        count += waiting >= min_waiting[hour % min_waiting.shape[0], history, action]
    return count


@compiled(inline="always")
def _remember(min_waiting: Floats, history: int, action: int) -> int:
    return int((history * (min_waiting.shape[2] + 1) + action) % min_waiting.shape[1])


@compiled()
def run(
    timetable: Timetable,
    patients: Patients,
    drawn: Physicians,
    extend_at: Floats,
    call_at: Floats,
    trace: Trace,
) -> None:
    """Fill in the trace. One function, because Numba pays for each array it passes on."""
    arrival, deadline, start = patients.arrival, patients.deadline, timetable.start
    heads, behind = _form_lines(patients.acuity, patients.classes)
    end, busy_since = timetable.end.copy(), start.copy()
    free_at = np.empty(len(start))
    duty = np.empty(len(start), np.int64)  # its first `on_duty` entries are the shifts at work
    leaving = np.zeros(timetable.total_hours + 1, np.int64)  # waiting patients, by deadline
    on_duty = coming = arrived = waiting = extensions = answered = 0

    def set_free_at(shift: int) -> None:
        place = drawn.first[shift] + trace.patients[shift]
        work = drawn.work[place] if place < drawn.last[shift] else np.inf
        pace = timetable.pace[int(trace.extended[shift]), timetable.kind[shift]]
        free_at[shift] = _next_free(pace, start[shift], busy_since[shift], work)

    def hour_of_leaving(patient: int) -> int:
        return int(min(np.ceil(deadline[patient] / HOUR), timetable.total_hours))

    hour = 0
    while hour < timetable.total_hours:
        now, hour_end = hour * HOUR, (hour + 1) * HOUR
        if hour >= timetable.earliest_stop:
            earliest = _next_patient(heads, behind, arrival, deadline, now)[1]
            if earliest >= timetable.measured_until * HOUR:
                break

        while coming < timetable.rostered and start[coming] < hour_end:
            set_free_at(coming)
            duty[on_duty] = coming
            on_duty += 1
            coming += 1

        if extend_at.size or call_at.size:
            while arrived < len(arrival) and arrival[arrived] <= now:
                leaving[hour_of_leaving(arrived)] += 1
                waiting += 1
                arrived += 1
            waiting -= leaving[hour]
            clock = hour - timetable.measured_from
            first, last = timetable.offers_from[hour], timetable.offers_from[hour + 1]
            count = min(_actions(extend_at, clock, extensions, waiting), last - first)
            for shift in timetable.offers[first : first + count]:
                trace.extended[shift] = True
                end[shift] += timetable.extra
                set_free_at(shift)
            trace.called[hour] = _actions(call_at, clock, answered, waiting) > 0
            comes = trace.called[hour] and drawn.answers[hour]
            if comes:
                set_free_at(timetable.rostered + hour)
                duty[on_duty] = timetable.rostered + hour
                on_duty += 1
            extensions = _remember(extend_at, extensions, count)
            answered = _remember(call_at, answered, int(comes))

        while True:
            shift, since = -1, hour_end
            for place in range(on_duty):
                other = duty[place]
                sooner = free_at[other] < since or (free_at[other] == since and other < shift)
                if sooner and max(free_at[other], now) < end[other]:
                    shift, since = other, free_at[other]
            if shift < 0:
                break
            now = max(now, since)
            line, earliest = _next_patient(heads, behind, arrival, deadline, now)
            if line < 0:
                if earliest >= hour_end:
                    break
                now = earliest
                continue
            patient = heads[line]
            heads[line] = behind[patient]
            trace.seen_at[patient] = busy_since[shift] = now
            trace.seen_by[patient] = shift
            trace.idle[shift] += now - since
            trace.patients[shift] += 1
            set_free_at(shift)
            leaving[hour_of_leaving(patient)] -= 1
            waiting -= 1

        hour += 1
        for place in range(on_duty - 1, -1, -1):
            shift = duty[place]
            if end[shift] <= hour_end:
                trace.idle[shift] += max(0.0, end[shift] - free_at[shift])
                on_duty -= 1
                duty[place] = duty[on_duty]

    for shift in duty[:on_duty]:
        trace.idle[shift] += max(0.0, hour * HOUR - free_at[shift])
