"""How each turn is worked, once it is settled who stays until everyone has been seen.

Overtime runs at the mean pace of a shift, which is quicker than its last hours, and whoever is last
works it. Left at that, a department would gain by losing its last shift, and lose by extending it.
So overtime that stands in for a shift is no quicker than that shift, and a shift that stands in for
overtime is no slower than it.
"""

import math
from dataclasses import dataclass
from itertools import compress

import numpy as np

from simed.decisions.tonight.turns import Tonight, Turn
from simed.model.arrays import Floats

_HOURS_TO_CLOSING = 4  # for which one who is left alone keeps the doors open
_LEAST_RATE = 1e-6


@dataclass
class Stint:
    """A turn as an engine is given it."""

    turn: Turn
    end: float
    pace: Floats
    """By hour of the turn."""
    overtime_rate: float
    """Patients an hour."""


def stints_of(tonight: Tonight, turns: list[Turn]) -> list[Stint]:
    stints = {turn: _alone(tonight, turn) for turn in turns}
    if not tonight.department.overtime:
        return list(stints.values())
    usual = [turn.as_rostered for turn in tonight.turns if turn.row is not None]
    helpers = [stints[turn] for turn in stints.keys() - {*usual, *tonight.absent}]
    for turn in _last_to_leave(tonight, usual):
        relieved = _standing_in(tonight, _alone(tonight, turn), usual)
        for helper in helpers:
            _keep_up(tonight, helper, relieved, until=_next_start(tonight, turn, usual))
    for turn in _last_to_leave(tonight, turns):
        _standing_in(tonight, stints[turn], turns)
    return list(stints.values())


def _alone(tonight: Tonight, turn: Turn) -> Stint:
    pace, overtime_rate, _ = tonight.curve_of(turn.shift)
    if turn.extra:
        longer = tonight.extension_terms.pace(turn.shift, tonight.productivity_of(turn.shift))
        pace = np.maximum(longer, np.pad(pace, (0, len(longer) - len(pace))))
    return Stint(turn, turn.end, pace, overtime_rate)


def _last_to_leave(tonight: Tonight, turns: list[Turn]) -> list[Turn]:
    """Those whose end leaves some class with nobody."""
    if not turns:
        return []
    sees = np.array([tonight.department.providers[turn.shift.provider].sees for turn in turns])
    starts, ends = np.array([(turn.start, turn.end) for turn in turns]).T
    stay_on = (starts <= ends[:, None]) & (ends[:, None] < ends)
    return list(compress(turns, (sees & ~(stay_on @ sees)).any(axis=1)))


def _sees_all_of(tonight: Tonight, turn: Turn, other: Turn) -> bool:
    own, others = (tonight.department.providers[t.shift.provider].sees for t in (turn, other))
    return bool(np.greater_equal(own, others).all())


def _next_start(tonight: Tonight, turn: Turn, turns: list[Turn]) -> float:
    """Of someone who would take over from it."""
    starts = (t.start for t in turns if t.start > turn.end and _sees_all_of(tonight, t, turn))
    return min(starts, default=math.inf)


def _standing_in(tonight: Tonight, stint: Stint, turns: list[Turn]) -> Stint:
    """Slow the overtime of one who is last only because of an absence."""
    turn, rates = stint.turn, tonight.department.arrivals.rates()
    for absent in tonight.absent:
        is_missed = absent not in turns and absent.start <= turn.end <= absent.end
        if not (is_missed and _sees_all_of(tonight, absent, turn)):
            continue
        missed, hours = _alone(tonight, absent), absent.end - turn.end
        rate = min(stint.overtime_rate, missed.overtime_rate)
        closes = not rates[math.ceil(absent.end) % len(rates)] and hours <= _HOURS_TO_CLOSING
        if hours and closes:
            stint.end = min(absent.end, _next_start(tonight, turn, turns))
            later = np.arange(len(stint.pace), math.ceil(round(stint.end - turn.start, 6)))
            own = np.minimum(_rates_at(tonight, missed, turn.start + later + 0.5), rate)
            stint.pace = np.append(
                stint.pace, own * tonight.curve_of(turn.shift).work_for_a_patient
            )
        elif hours:
            rate = min(rate, _rates_at(tonight, missed, np.linspace(turn.end, absent.end)).mean())
        stint.overtime_rate = max(rate, _LEAST_RATE)
    return stint


def _keep_up(tonight: Tonight, helper: Stint, relieved: Stint, until: float) -> None:
    """Quicken a `helper` in the hours that would otherwise be overtime, which ends by `until`."""
    turn, since = helper.turn, relieved.turn.end
    if turn.end >= since and turn.start < until and _sees_all_of(tonight, turn, relieved.turn):
        hours = turn.start + np.arange(len(helper.pace))
        rates = _rates_at(tonight, relieved, hours + 0.5)
        rates[hours + 1 > relieved.end] = relieved.overtime_rate
        least = rates * tonight.curve_of(turn.shift).work_for_a_patient
        helper.pace = np.maximum(helper.pace, least * ((hours + 1 > since) & (hours < until)))
        if turn.end < until:
            helper.overtime_rate = max(helper.overtime_rate, relieved.overtime_rate)


def _rates_at(tonight: Tonight, stint: Stint, times: Floats) -> Floats:
    """Patients an hour."""
    pace = stint.pace.take((times - stint.turn.start).astype(int), mode="clip")
    return pace / tonight.curve_of(stint.turn.shift).work_for_a_patient
