"""What could be done now: nothing, a call, an extension, cover for an absence, or a few of them."""

import math
from collections.abc import Iterator
from contextlib import suppress
from functools import partial
from typing import Literal, NamedTuple

from simed.decisions.tonight.gaps import hours_left_open
from simed.decisions.tonight.turns import HOURS_AHEAD, Tonight, Turn, of_each_label
from simed.errors import InputError, refusal
from simed.findings import Finding
from simed.model import clock

CALL, EXTEND = "call now", "extend now"
_SHORTEST_HALF = 3


class Action(NamedTuple):
    kind: Literal["call", "extend", "cover"]
    name: str
    """In the `plan` column of a forecast's tables."""
    turn: Turn
    """That is then worked."""
    of: Turn | None = None
    """The turn that it extends or covers."""

    @property
    def hours(self) -> float:
        return self.turn.extra or self.turn.shift.hours


Course = tuple[Action, ...]
NOTHING: Course = ()


def turns_under(course: Course, tonight: Tonight) -> list[Turn]:
    replaced = [action.of for action in course]
    return [t for t in tonight.turns if t not in replaced] + [action.turn for action in course]


def possible_actions(tonight: Tonight, waiting: int) -> tuple[list[Action], list[Finding]]:
    """With why each kind that is not possible is not."""
    actions, not_tried = [], []
    finders = {
        "A call": partial(_calls, tonight, waiting),
        "An extension": partial(_extensions, tonight),
    }
    for noun, find in finders.items():
        try:
            actions += find()
        except InputError as error:
            not_tried.append(error.findings[0].after("{noun} was not tried:", noun=noun))
    covers = [action for turn in tonight.absent for action in _covers(tonight, turn)]
    if actions and actions[0].name == CALL:
        for cover in [each for each in covers if each.turn.is_like(actions[0].turn)][:1]:
            actions[0] = cover._replace(name=CALL)  # a call for just those hours is that cover
            covers.remove(cover)
    return actions + covers, not_tried


def a_call(tonight: Tonight) -> Action:
    terms = tonight.call_terms
    turn = tonight.called_for(tonight.now + terms.lead_hours, terms.shift_hours, terms.provider)
    return Action("call", CALL, turn)


def an_extension(tonight: Tonight, turn: Turn) -> Action:
    is_next = turn in _able_to_stay(tonight)[:1]
    name = EXTEND if is_next else f"extend {turn.shift.label}"
    return Action("extend", name, tonight.longer(turn), turn)


def _calls(tonight: Tonight, waiting: int) -> list[Action]:
    action, pool = a_call(tonight), tonight.call_terms.pool
    start = action.turn.start
    is_staffed = any(turn.start <= start < turn.end for turn in tonight.turns)
    may_be_left = waiting and not (tonight.department.overtime and tonight.is_staffed)
    if int(start) % 24 in tonight.department.closed_hours() and not (is_staffed or may_be_left):
        raise refusal("the department is closed at {time}.", time=clock.format_time(start))
    if pool and sum(turn.end > tonight.now for turn in tonight.called) >= pool:
        raise refusal("the pool of {pool} is already at work or on the way.", pool=pool)
    return [action]


def _extensions(tonight: Tonight) -> list[Action]:
    if able := _able_to_stay(tonight):
        return [an_extension(tonight, turn) for turn in of_each_label(able)]
    if any(turn.start <= tonight.now < turn.end for turn in tonight.turns):
        raise refusal("nobody who is on duty could stay.")
    raise refusal("nobody is on duty.")


def _able_to_stay(tonight: Tonight) -> list[Turn]:
    terms = tonight.extension_terms
    return [t for t in tonight.at_work if terms.allows(t.shift, tonight.productivity_of(t.shift))]


def _covers(tonight: Tonight, absent: Turn) -> Iterator[Action]:
    """All of it that is still open and within reach, the hours that break a rule, and each half."""
    first = max(absent.start, round(tonight.now + tonight.call_terms.lead_hours, 6))
    last = min(absent.end, first + HOURS_AHEAD)
    for turn in _called_in_place_of(tonight, absent):
        if turn.start <= first:
            first = max(first, turn.end)
        elif turn.end >= last:
            last = min(last, turn.start)
    spans = [(first, last)]
    if open_hours := hours_left_open(tonight, absent, since=first):
        start, end = open_hours[0], min(open_hours[1], last)
        spans.append((max(first, min(start, end - 1)), end))  # nobody comes for under an hour
    if last - first >= 2 * _SHORTEST_HALF:
        middle = math.floor((first + last) / 2)
        spans += [(first, middle), (middle, last)]
    for start, end in dict.fromkeys(span for span in spans if span[0] < span[1]):
        with suppress(InputError):  # there is no curve for that length
            turn = absent
            if (start, end) != (absent.start, absent.end):
                hours, place = round(end - start, 6), tonight.absent.index(absent)
                turn = tonight.called_for(start, hours, absent.shift.provider, copy=-1 - place)
            yield Action("cover", f"cover {turn.shift.label}", turn, absent)


def _called_in_place_of(tonight: Tonight, absent: Turn) -> list[Turn]:
    """Each who is called stands in for the absent turn of their type that they overlap most."""

    def overlap(called: Turn, turn: Turn) -> float:
        hours = min(called.end, turn.end) - max(called.start, turn.start)
        return hours * (called.shift.provider == turn.shift.provider)

    left, own = sorted(tonight.called), list[Turn]()
    for turn in tonight.absent[: tonight.absent.index(absent) + 1]:
        own = []
        for called in list(left):
            is_nearest = overlap(called, turn) >= max(overlap(called, t) for t in tonight.absent)
            is_a_second = any(overlap(called, other) > 0 for other in own)
            if overlap(called, turn) > 0 and is_nearest and not is_a_second:
                own.append(called)
                left.remove(called)
    return own


def names_of(courses: list[Course], plan: str) -> list[str]:
    """No two are alike. The course that does nothing has the name of the `plan`."""
    names = [" + ".join(action.name for action in course) or plan for course in courses]
    return [
        f"{name} ({earlier + 1})" if (earlier := names[:place].count(name)) else name
        for place, name in enumerate(names)
    ]
