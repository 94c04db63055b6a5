"""What the shifts that began in the measured days came to."""

import math

from numpy import uint64 as index

from simed.engines.measuring.counts import SEEN, Pass
from simed.engines.ticks import HOUR, MINUTE
from simed.jit import piece
from simed.model.clock import WEEK_HOURS


@piece
def count_shifts(p: Pass) -> None:
    gauge, trace, overall = p.gauge, p.trace, p.counts.overall[p.row]
    _count_patients_by_shift(p)
    by_shift, by_type = p.counts.by_shift[p.row], p.counts.by_type[p.row]
    for hour in range(gauge.hours):
        overall.calls += trace.called[gauge.first_hour + hour]
    for shift in range(len(gauge.shift_start)):
        is_rostered = shift < gauge.rostered
        # After the rostered shifts comes the one that a call in each hour would bring.
        began = gauge.shift_start[shift] / HOUR if is_rostered else float(shift - gauge.rostered)
        if not 0 <= began - gauge.first_hour < gauge.hours:
            continue
        if not (is_rostered or (trace.called[int(began)] and p.answers[int(began)])):
            continue
        hour, own_type = int(began - gauge.first_hour), gauge.shift_type[shift]
        at_the_end = trace.finished[shift] - trace.idle_from[shift]
        idle_min = (p.scratch.by_shift[shift, 1] + at_the_end) / MINUTE
        overall.shifts += 1
        overall.idle_min += idle_min
        by_type[0, own_type] += (trace.went_home[shift] - trace.finished[shift]) / HOUR
        if is_rostered:
            kind = gauge.shift_kind[shift]
            by_shift[0, kind] += 1
            by_shift[1, kind] += p.scratch.by_shift[shift, 0]
            by_shift[2, kind] += idle_min
            p.counts.extended[p.row, kind, hour // 24 % 7] += trace.extended[shift]
            by_type[1, own_type] += trace.extended[shift]
        else:
            p.counts.surge_calls[p.row, hour % WEEK_HOURS] += 1
            by_type[2, own_type] += 1


@piece
def _count_patients_by_shift(p: Pass) -> None:
    """With the idle time before each. A shift's patients may have come before or after its day."""
    totals, trace = p.scratch.by_shift, p.trace
    for shift in range(len(totals)):
        totals[shift, 0] = totals[shift, 1] = 0.0
    for patient in range(len(trace.seen_at)):
        if trace.seen_at[patient] < math.inf:
            seen_by = index(trace.seen_by[patient])
            totals[seen_by, 0] += 1
            totals[seen_by, 1] += trace.seen_at[patient] - trace.provider_idle_since[patient]


@piece
def count_seen_in_overtime(p: Pass) -> None:
    for patient in range(p.first, p.last):
        shift = p.trace.seen_by[patient]
        if (
            p.scratch.outcome[patient] == SEEN
            and p.trace.seen_at[patient] >= p.trace.finished[shift]
        ):
            p.counts.by_type[p.row, 3, p.gauge.shift_type[shift]] += 1


@piece
def count_left_at_closing(p: Pass) -> None:
    spell, left = 0, 0
    for patient in range(p.first, p.last):
        while p.gauge.closings[spell] < p.patients.arrival[patient]:
            spell += 1
        is_still_there = p.trace.departed[patient] > p.gauge.closings[spell]
        left += is_still_there and p.trace.seen_at[patient] >= p.gauge.openings[spell]
    p.counts.overall[p.row].left_at_closing = left
