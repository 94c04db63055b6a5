"""Lines of waiting patients or of free providers. They share one array, and each is in order.

Whoever joins one nearly always belongs at its back, so this is quicker than a heap.
"""

from simed.engines.compiled_engine.state import State
from simed.jit import piece
from simed.model.arrays import Records


@piece
def join(s: State, number: int, since: float, who: int) -> None:
    """Behind those who have waited longer. The lower `who` settles a tie."""
    line = s.lines[number]
    place = line.back
    line.back += 1
    while place > line.front and (since, who) < (
        s.places[place - 1].since,
        s.places[place - 1].who,
    ):
        s.places[place] = s.places[place - 1]
        place -= 1
    s.places[place].since, s.places[place].who = since, who


@piece
def is_empty(s: State, number: int) -> bool:
    return s.lines[number].front == s.lines[number].back


@piece
def first_of(s: State, number: int) -> Records:
    return s.places[s.lines[number].front]


@piece
def take_first(s: State, number: int) -> int:
    line = s.lines[number]
    who = s.places[line.front].who
    line.front += 1
    if line.front == line.back:  # start again, so that little memory is touched
        line.front = line.back = line.start
    return who
