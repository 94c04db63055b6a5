"""A course of action as the engines take it: a timetable, and what the desk has done lately."""

import math
from collections import Counter
from copy import copy
from typing import NamedTuple

import numpy as np

from simed.decisions.tonight.courses import Course, turns_under
from simed.decisions.tonight.overtime import Stint, stints_of
from simed.decisions.tonight.turns import Tonight, Turn
from simed.engines.draws import Setup
from simed.engines.ticks import HOUR
from simed.engines.timetable import Timetable
from simed.model.arrays import Ints
from simed.model.thresholds import ThresholdTable

_HOURS_REMEMBERED = 48


class LaidOut(NamedTuple):
    setup: Setup
    turns: list[Turn | None]
    """One for each shift of the timetable. None stands for a call that it is too late to make."""
    extensions: Ints
    answered: Ints
    """These two are as in a `Census`."""


def lay_out_course(tonight: Tonight, course: Course) -> LaidOut:
    stints = stints_of(tonight, turns_under(course, tonight))
    stints.sort(key=lambda each: (each.turn.start, each.turn.row is None, each.turn.row))
    setup, turns, hour = copy(tonight.setup), [each.turn for each in stints], int(tonight.now)
    setup.timetable = _timetable(tonight, stints)
    calls = tonight.hours_of_calls + [hour for action in course if action.kind == "call"]
    decided = [tonight.hour_of_decision(turn) for turn in turns if turn.extra]
    extensions, answered = _by_age(hour, decided), np.minimum(_by_age(hour, calls), 1)
    for table in tonight.plan.controllers:
        if isinstance(table, ThresholdTable) and table.extension:  # it has no row for more
            most = table.choices.take(hour - np.arange(len(extensions)), mode="wrap")
            extensions = np.minimum(extensions, most)
    on_call: list[Turn | None] = []
    if surge := tonight.plan.surge:
        hours = range(setup.timetable.total_hours)
        on_call = [Turn(h + surge.lead_hours, surge.shift(h)) if h > hour else None for h in hours]
    return LaidOut(setup, [*turns, *on_call], extensions, answered)


def _by_age(hour: int, hours: list[int]) -> Ints:
    counts = Counter(hours)
    return np.array([counts[hour - age] for age in range(_HOURS_REMEMBERED)], np.int64)


def _timetable(tonight: Tonight, stints: list[Stint]) -> Timetable:
    """The plan's own, with these in place of its rostered shifts. Each is a kind of its own."""
    usual, types = tonight.setup.timetable, list(tonight.department.providers)
    calls, kinds = slice(usual.rostered, None), len(usual.overtime_gap)
    width = max([usual.pace.shape[2], *(len(stint.pace) for stint in stints)])
    pace = np.zeros((2, kinds + len(stints), width))
    pace[:, :kinds, : usual.pace.shape[2]] = usual.pace
    may_be_extended = {}
    for place, stint in enumerate(stints):
        pace[0, kinds + place, : len(stint.pace)] = stint.pace
        if (row := stint.turn.row) is not None and stint.end == stint.turn.as_rostered.end:
            pace[1, kinds + place], may_be_extended[row] = pace[1, usual.kind[row]], place
    is_offered = np.isin(usual.offers, list(may_be_extended))
    own_types = [types.index(stint.turn.shift.provider) for stint in stints]
    return usual._replace(
        start=np.append(
            np.round([HOUR * stint.turn.start for stint in stints]), usual.start[calls]
        ),
        end=np.append(np.round([HOUR * stint.end for stint in stints]), usual.end[calls]),
        kind=np.append(kinds + np.arange(len(stints)), usual.kind[calls]).astype(np.uint32),
        provider_type=np.append(own_types, usual.provider_type[calls]).astype(np.uint32),
        rostered=len(stints),
        pace=pace,
        overtime_gap=np.append(usual.overtime_gap, [HOUR / s.overtime_rate for s in stints]),
        offers=np.array([may_be_extended[row] for row in usual.offers[is_offered]], np.int64),
        offers_from=np.append(0, np.cumsum(is_offered, dtype=np.int64))[usual.offers_from],
        measured_until=math.ceil(tonight.until) + 1,
        earliest_stop=math.ceil(tonight.until) + 1,
    )
