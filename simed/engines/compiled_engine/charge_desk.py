"""The hourly decisions of threshold tables."""

import math

from simed.engines.compiled_engine import providers
from simed.engines.compiled_engine.events import SHIFT_STARTS, schedule
from simed.engines.compiled_engine.state import State
from simed.engines.ticks import HOUR
from simed.jit import piece
from simed.model.arrays import Floats


@piece
def decide(s: State, hour: int) -> None:
    timetable, totals = s.timetable, s.totals[0]
    clock = hour - timetable.measured_from
    first, last = timetable.offers_from[hour], timetable.offers_from[hour + 1]
    count = min(
        _actions(s.layout.extend_at, clock, totals.extensions, totals.waiting), last - first
    )
    for place in range(first, first + count):
        providers.extend(s, timetable.offers[place])
    wanted = _actions(s.layout.call_at, clock, totals.answered, totals.waiting) > 0
    s.trace.called[hour] = wanted and _someone_is_left_to_call(s, hour)
    answered = s.trace.called[hour] and s.work.answers[hour]
    if answered:
        shift = timetable.rostered + hour
        schedule(s, timetable.start[shift], SHIFT_STARTS, shift)
    totals.extensions = _with_action(s.layout.extend_at, totals.extensions, count)
    totals.answered = _with_action(s.layout.call_at, totals.answered, int(answered))


@piece
def _someone_is_left_to_call(s: State, hour: int) -> bool:
    called_in = 0
    for earlier in range(max(0, hour - s.timetable.pool_hours), hour):
        called_in += s.trace.called[earlier] and s.work.answers[earlier]
    since_the_census = hour - math.floor(s.census.time / HOUR)
    for age in range(min(len(s.census.answered), s.timetable.pool_hours - since_the_census + 1)):
        called_in += s.census.answered[age]
    return called_in < s.timetable.pool


@piece
def _actions(min_waiting: Floats, hour: int, history: int, waiting: int) -> int:
    count = 0
    for action in range(min_waiting.shape[2]):
        count += waiting >= min_waiting[hour % min_waiting.shape[0], history, action]
    return count


@piece
def _with_action(min_waiting: Floats, history: int, action: int) -> int:
    """A history's number, with this action as its new lowest digit and its oldest dropped."""
    histories, base = min_waiting.shape[1], min_waiting.shape[2] + 1
    return int((history * base + action) % histories)
