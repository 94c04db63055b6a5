"""What is due by the clock. Events at one instant come in any order.

Most are in a binary heap. Providers coming free are the commonest, and there are few at a time, so
they are quicker in a list of their own that is kept in order.
"""

import math
from typing import cast

import numpy as np

from simed.engines.compiled_engine.state import State
from simed.jit import piece

# Kinds of event, each about one patient or one shift. They are NumPy's integers, as NOBODY is.
_KINDS = cast(list[int], list(np.arange(5)))
TASK_ENDS, PATIENCE_ENDS, SHIFT_STARTS, SHIFT_ENDS, POOLS_CHANGE = _KINDS
_ONE = np.uint64(1)  # an index that stays unsigned spares Numba a test for counting from the end


@piece
def schedule(s: State, time: float, kind: int, subject: int) -> None:
    s.totals[0].events += 1
    place = s.totals[0].events  # the top is at 1, so that the parent is at half the place
    while place > 1 and time < s.events[place >> 1].time:
        s.events[place] = s.events[place >> 1]
        place >>= 1
    event = s.events[place]
    event.time, event.kind, event.subject = time, kind, subject


@piece
def next_time(s: State) -> float:
    return s.events[1].time if s.totals[0].events else math.inf


@piece
def take_next(s: State) -> tuple[int, int]:
    """The kind and the subject."""
    kind, subject = s.events[1].kind, s.events[1].subject
    last = s.totals[0].events
    s.totals[0].events -= 1
    place, time = 1, s.events[last].time  # the last event sinks from the top
    while 2 * place < last:
        child = 2 * place + (s.events[2 * place + 1].time < s.events[2 * place].time)
        if time <= s.events[child].time:
            break
        s.events[place] = s.events[child]
        place = child
    s.events[place] = s.events[last]
    return kind, subject


@piece
def schedule_coming_free(s: State, time: float, shift: int) -> None:
    """The soonest is last. The first entry is at infinity, so the search needs no other end."""
    s.totals[0].coming_free += 1
    place = np.uint64(s.totals[0].coming_free)
    while time > s.free_times[place - _ONE]:
        s.free_times[place] = s.free_times[place - _ONE]
        s.free_shifts[place] = s.free_shifts[place - _ONE]
        place -= _ONE
    s.free_times[place], s.free_shifts[place] = time, shift


@piece
def next_time_free(s: State) -> float:
    return float(s.free_times[s.totals[0].coming_free])


@piece
def take_next_free(s: State) -> int:
    shift = s.free_shifts[s.totals[0].coming_free]
    s.totals[0].coming_free -= 1
    return shift
