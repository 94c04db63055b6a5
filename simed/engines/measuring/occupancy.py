"""Who was where during the measured days, averaged over time."""

import math

from numpy import uint64 as index

from simed.engines.measuring.counts import (
    BOARDING,
    IDLE,
    IN_BEDS,
    IN_DEPARTMENT,
    ON_DUTY,
    WAITING,
    Pass,
)
from simed.engines.ticks import HOUR, MINUTE, WEEK_MINUTES
from simed.engines.trace import NO_BED
from simed.jit import piece, shared_piece
from simed.model.arrays import Floats


@piece
def count_who_is_present(p: Pass) -> None:
    trace, number = p.trace, p.scratch.part_hours
    for series in range(len(number)):
        for hour in range(number.shape[1]):
            p.scratch.begun[series, hour] = number[series, hour] = 0.0
    _add_spans(p, ON_DUTY, p.gauge.shift_start, trace.went_home, trace.went_home)
    _add_spans(p, IDLE, trace.provider_idle_since, trace.seen_at, trace.seen_at)
    _add_spans(p, IDLE, trace.idle_from, trace.finished, trace.finished)
    _add_spans(p, WAITING, p.patients.arrival, trace.seen_at, trace.departed)
    if p.gauge.has_a_pathway:
        _add_spans(p, IN_DEPARTMENT, p.patients.arrival, trace.departed, trace.departed)
        _count_the_steps(p)
    present = p.counts.present[p.row]
    for series in range(len(number)):
        under_way, in_cycle = 0.0, 0
        for hour in range(p.gauge.hours):
            under_way += p.scratch.begun[series, hour]
            number[series, hour] = max(0.0, number[series, hour] + under_way)
            present[series, in_cycle] += number[series, hour]
            in_cycle = 0 if in_cycle + 1 == present.shape[1] else in_cycle + 1
    _compare_early_and_late(p, number[IN_DEPARTMENT if p.gauge.has_a_pathway else WAITING])


@piece
def _add_spans(p: Pass, series: int, starts: Floats, ends: Floats, or_ends: Floats) -> None:
    """Each span ends at the earlier of its two ends."""
    begun, part_hours = p.scratch.begun[series], p.scratch.part_hours[series]
    _add_by_hour(begun, part_hours, p.gauge.first_hour, starts, ends, or_ends)


@shared_piece
def _add_by_hour(
    begun: Floats,
    part_hours: Floats,
    first_hour: int,
    starts: Floats,
    ends: Floats,
    or_ends: Floats,
) -> None:
    """The mean number under way in an hour is then the sum of `begun` so far, plus its part."""
    hours = len(begun) - 1.0
    for span in range(len(starts)):
        ends_at = min(ends[span], or_ends[span])
        if starts[span] < ends_at:
            start = min(max(starts[span] * (1 / HOUR) - first_hour, 0.0), hours)
            end = min(max(ends_at * (1 / HOUR) - first_hour, 0.0), hours)
            # Each end counts in full from the hour in which it falls, less the part before it.
            begun[index(int(start))] += 1
            part_hours[index(int(start))] -= start - int(start)
            begun[index(int(end))] -= 1
            part_hours[index(int(end))] += end - int(end)


@piece
def _count_the_steps(p: Pass) -> None:
    first, last = p.gauge.first_hour * HOUR, (p.gauge.first_hour + p.gauge.hours) * HOUR
    for step in range(len(p.trace.joined)):
        joined, began, ended = p.trace.joined[step], p.trace.began[step], p.trace.ended[step]
        queueing, in_step = 0.0, 0.0
        for patient in range(len(joined)):
            served, gone = min(began[patient], last), min(ended[patient], last)
            queueing += max(0.0, min(served, gone) - max(joined[patient], first))
            in_step += max(0.0, gone - max(served, first))
        p.counts.step_hours[p.row, 0, step] = queueing / HOUR
        p.counts.step_hours[p.row, 1, step] = in_step / HOUR
        if p.gauge.is_boarding[step]:
            _add_spans(p, BOARDING, began, ended, ended)
        elif p.gauge.is_bed[step]:
            _add_spans(p, IN_BEDS, began, p.trace.departed, p.trace.departed)
            _count_bed_minutes(p, began, first, last)


@piece
def _count_bed_minutes(p: Pass, taken: Floats, first: float, last: float) -> None:
    """Only while their pool is open, so that chairs which close at night can still be full."""
    used = 0.0
    for patient in range(len(taken)):
        if p.trace.bed[patient] != NO_BED:
            so_far = p.gauge.open_so_far[p.trace.bed[patient]]
            since = min(max(taken[patient], first), last) - first
            until = min(max(p.trace.departed[patient], first), last) - first
            used += open_minutes(so_far, until / MINUTE) - open_minutes(so_far, since / MINUTE)
    p.counts.overall[p.row].bed_minutes = used


@piece
def open_minutes(so_far: Floats, minutes: float) -> float:
    """How long a pool has been open, so many minutes after a Monday 00:00."""
    if so_far[WEEK_MINUTES] == WEEK_MINUTES:
        return minutes
    weeks, minute = int(minutes) // WEEK_MINUTES, int(minutes) % WEEK_MINUTES
    in_this_minute = (minutes - int(minutes)) * (so_far[minute + 1] - so_far[minute])
    return float(weeks * so_far[WEEK_MINUTES] + so_far[minute] + in_this_minute)


@piece
def _compare_early_and_late(p: Pass, by_hour: Floats) -> None:
    """In the first hour of the early days, and of the same days of the cycle later on."""
    days, period = p.gauge.hours // 24, p.counts.present.shape[2] // 24
    later = period * math.ceil(days / (2 * period))  # half way, in whole cycles
    early, late = 0.0, 0.0
    for day in range(days - later):
        early += by_hour[24 * day]
        late += by_hour[24 * (day + later)]
    overall, compared = p.counts.overall[p.row], days - later
    overall.early_number = early / compared if compared > 0 else math.nan
    overall.late_number = late / compared if compared > 0 else math.nan
