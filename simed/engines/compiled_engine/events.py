"""What is due by the clock, as a binary heap. Events at one instant come in any order."""

import math
from typing import cast

import numpy as np

from simed.engines.compiled_engine.state import State
from simed.jit import piece

# Kinds of event, each about one patient or one shift. They are NumPy's integers, as NOBODY is.
_KINDS = cast(list[int], list(np.arange(6)))
TASK_ENDS, PATIENCE_ENDS, SHIFT_STARTS, COMES_FREE, SHIFT_ENDS, POOLS_CHANGE = _KINDS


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
