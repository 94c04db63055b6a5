"""Providers at work."""

import math

from simed.engines import ticks
from simed.engines.compiled_engine import lines
from simed.engines.compiled_engine.events import SHIFT_ENDS, schedule, schedule_coming_free
from simed.engines.compiled_engine.facts import class_of, is_immediate, type_of
from simed.engines.compiled_engine.state import NOBODY, State
from simed.jit import piece

_next_free = piece(ticks.next_free)
_time_in_overtime = piece(ticks.overtime_gap)


@piece
def start_shift(s: State, shift: int, now: float) -> None:
    provider, totals = s.providers[shift], s.totals[0]
    provider.on_duty, provider.place_on_duty = True, totals.on_duty
    s.on_duty[totals.on_duty] = shift
    totals.on_duty += 1
    s.types[type_of(s, shift)].on_duty += 1
    provider.end, provider.last_patient = s.timetable.end[shift], NOBODY
    provider.busy_since, provider.speed = now, 1.0
    if s.timetable.start[shift] == now:  # else the census gave the work in hand
        provider.work = _next_amount(s, shift)
    _come_free_at(s, shift, _when_work_is_done(s, shift))
    schedule(s, max(provider.end, now), SHIFT_ENDS, shift)


@piece
def come_free(s: State, shift: int, now: float) -> None:
    provider = s.providers[shift]
    if provider.on_duty and not provider.is_free and provider.free_at == now:  # else it is stale
        provider_type = type_of(s, shift)
        provider.is_free = True
        s.types[provider_type].free += 1
        s.totals[0].free += 1
        lines.join(s, provider_type, now, shift)


@piece
def can_see(s: State, patient: int) -> bool:
    for index in range(len(s.types)):
        able = s.types[index].on_duty if is_immediate(s, patient) else s.types[index].free
        if able and s.timetable.sees[index, class_of(s, patient)]:
            return True
    return False


@piece
def see(s: State, patient: int, now: float) -> None:
    shift = _take_a_free_provider(s, class_of(s, patient))
    if shift <= NOBODY:
        shift = _free_soonest(s, class_of(s, patient))
    provider = s.providers[shift]
    was_idle = provider.is_free and not provider.on_overtime
    s.trace.seen_at[patient], s.trace.seen_by[patient] = now, shift
    s.trace.provider_idle_since[patient] = provider.free_at if was_idle else now
    provider.patients += 1
    provider.last_patient, provider.speed = patient, _speed_for_the_queue(s, shift)
    if provider.on_overtime:
        free_at = max(now, provider.free_at) + _overtime_gap(s, shift, now)
    else:
        if provider.is_free:
            provider.busy_since, provider.work = now, 0.0
        provider.work += _next_amount(s, shift) / provider.speed
        free_at = _when_work_is_done(s, shift)
    _come_free_at(s, shift, free_at)


@piece
def _speed_for_the_queue(s: State, shift: int) -> float:
    speeds = s.timetable.speed_by_queue
    if len(speeds) == 0:
        return 1.0
    waiting = 0
    for acuity in range(len(s.classes)):
        waiting += s.classes[acuity].ready * s.timetable.sees[type_of(s, shift), acuity]
    return speeds[min(waiting, len(speeds) - 1)]


@piece
def _take_a_free_provider(s: State, acuity: int) -> int:
    """The type that sees fewest classes goes first, then the provider free longest."""
    best_type, best_rank = NOBODY, (0, 0.0, 0)
    for index in range(len(s.types)):
        if s.types[index].free and s.timetable.sees[index, acuity]:
            while not s.providers[lines.first_of(s, index).who].on_duty:
                lines.take_first(s, index)  # they went home
            first = lines.first_of(s, index)
            rank = (s.types[index].breadth, first.since, first.who)
            if best_type <= NOBODY or rank < best_rank:
                best_type, best_rank = index, rank
    if best_type <= NOBODY:
        return NOBODY
    s.types[best_type].free -= 1
    s.totals[0].free -= 1
    return lines.take_first(s, best_type)


@piece
def _free_soonest(s: State, acuity: int) -> int:
    best, best_rank = NOBODY, (0.0, 0)
    for place in range(s.totals[0].on_duty):
        shift = s.on_duty[place]
        rank = (s.providers[shift].free_at, shift)
        sees = s.timetable.sees[type_of(s, shift), acuity]
        if sees and (best <= NOBODY or rank < best_rank):
            best, best_rank = shift, rank
    return best


@piece
def extend(s: State, shift: int) -> None:
    s.trace.extended[shift] = True
    s.providers[shift].end += s.timetable.extra
    if not s.providers[shift].is_free:
        _come_free_at(s, shift, _when_work_is_done(s, shift))


@piece
def reach_the_end(s: State, shift: int) -> None:
    """Kept in order: if several could stay, the one who sees most classes does."""
    place = s.totals[0].past_their_end
    s.totals[0].past_their_end += 1
    while place and _order_of_staying(s, shift) < _order_of_staying(s, s.past_their_end[place - 1]):
        s.past_their_end[place] = s.past_their_end[place - 1]
        place -= 1
    s.past_their_end[place] = shift


@piece
def _order_of_staying(s: State, shift: int) -> tuple[int, int]:
    return -s.types[type_of(s, shift)].breadth, shift


@piece
def end_shifts(s: State, now: float) -> bool:
    """Send home those past their end, but for any who must stay. True if anything changed."""
    if s.timetable.overtime:
        _note_the_cover(s, now)
    staying, changed = 0, False
    for place in range(s.totals[0].past_their_end):
        shift = s.past_their_end[place]
        provider = s.providers[shift]
        if provider.end > now:  # it was extended
            schedule(s, provider.end, SHIFT_ENDS, shift)
        elif s.timetable.overtime and _must_stay(s, shift):
            _cover(s, shift)
            s.past_their_end[staying] = shift
            staying += 1
            if provider.on_overtime:
                continue
            record_the_end(s, shift, now)
            provider.on_overtime = True
            if not provider.is_free:
                _come_free_at(s, shift, now + _overtime_gap(s, shift, now))
        else:
            _send_home(s, shift, now)
        changed = True
    s.totals[0].past_their_end = staying
    return changed


@piece
def _note_the_cover(s: State, now: float) -> None:
    for acuity in range(len(s.classes)):
        s.covered[acuity] = False
    for place in range(s.totals[0].on_duty):
        if s.providers[s.on_duty[place]].end > now:
            _cover(s, s.on_duty[place])


@piece
def _cover(s: State, shift: int) -> None:
    for acuity in range(len(s.classes)):
        s.covered[acuity] |= s.timetable.sees[type_of(s, shift), acuity]


@piece
def _must_stay(s: State, shift: int) -> bool:
    for acuity in range(len(s.classes)):
        sees = s.timetable.sees[type_of(s, shift), acuity]
        if sees and s.classes[acuity].waiting and not s.covered[acuity]:
            return True
    return False


@piece
def _send_home(s: State, shift: int, now: float) -> None:
    provider, totals = s.providers[shift], s.totals[0]
    record_the_end(s, shift, now)
    provider.on_duty = False
    s.types[type_of(s, shift)].on_duty -= 1
    s.types[type_of(s, shift)].free -= provider.is_free
    totals.free -= provider.is_free
    totals.on_duty -= 1
    last = s.on_duty[provider.place_on_duty] = s.on_duty[totals.on_duty]
    s.providers[last].place_on_duty = provider.place_on_duty


@piece
def record_the_end(s: State, shift: int, now: float) -> None:
    if not s.providers[shift].on_overtime:
        s.trace.idle_from[shift] = min(s.providers[shift].free_at, now)
        s.trace.finished[shift] = now
    s.trace.went_home[shift] = now


@piece
def _next_amount(s: State, shift: int) -> float:
    place = s.work.first[shift] + s.providers[shift].patients
    return s.work.amounts[place] if place < s.work.last[shift] else math.inf


@piece
def _when_work_is_done(s: State, shift: int) -> float:
    provider = s.providers[shift]
    pace = s.timetable.pace[int(s.trace.extended[shift]), s.timetable.kind[shift]]
    start = s.timetable.start[shift]
    return _next_free(pace, s.work.tempo, start, provider.busy_since, provider.work)


@piece
def _overtime_gap(s: State, shift: int, now: float) -> float:
    provider = s.providers[shift]
    work = 1.0 if provider.patients else 0.0
    if provider.last_patient > NOBODY:
        work = s.patients.overtime_work[provider.last_patient]
    gap = work * s.timetable.overtime_gap[s.timetable.kind[shift]] / provider.speed
    return _time_in_overtime(s.work.tempo, now, gap)


@piece
def _come_free_at(s: State, shift: int, time: float) -> None:
    s.providers[shift].free_at, s.providers[shift].is_free = time, False
    if time < math.inf:
        schedule_coming_free(s, time, shift)
