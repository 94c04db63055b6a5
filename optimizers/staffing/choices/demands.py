"""The rules of cover as linear constraints: a row for each rule and each moment that tests it."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from optimizers.arrays import Ints
from simed import Shift
from simed.toolkit import WEEK_HOURS, Roster, Rule, cycle_hours

_WEEK = 60 * WEEK_HOURS
_NOTHING = -1


class Demands(NamedTuple):
    """By row: the weights of those on duty at a moment must add up to what is needed."""

    moment: Ints
    """A minute of the day or week at which a breach would first show."""
    needed: Ints
    rule: Ints
    """Its place among the rules."""
    weights: dict[str, Ints]
    """By provider type. In a row that needs more than 0, each is 0 or 1."""

    def met_by(self, shift: Shift | None) -> Ints:
        """What a shift adds to each row."""
        if shift is None:
            return np.zeros(len(self.moment), np.int16)
        starts = np.round(60 * np.array(shift.week_starts))[:, None]
        at_work = (self.moment - starts) % _WEEK < round(60 * shift.hours)
        return (self.weights[shift.provider] * at_work.any(axis=0)).astype(np.int16)


def demands_of(rules: Sequence[Rule], shifts: Roster, most_on_duty: int) -> Demands:
    """For rosters that are made of these `shifts`. A row that another implies is left out."""
    types = sorted({shift.provider for shift in shifts})
    weights = np.array(
        [[min(rule.weights.get(name, 0), most_on_duty) for name in types] for rule in rules], int
    ).reshape(len(rules), len(types))
    moments = _moments(rules, shifts, starts_matter=bool((weights < 0).any()))
    needs = np.array([np.where(r.during[moments], r.least, _NOTHING) for r in rules], int)
    needs = needs.reshape(len(rules), len(moments))
    needs[(needs == 0) & (weights >= 0).all(axis=1, keepdims=True)] = _NOTHING
    for own in range(len(rules)):
        for other in np.flatnonzero((weights <= weights[own]).all(axis=1)):
            if other != own:
                needs[own, needs[other] >= needs[own]] = _NOTHING
    rule, place = np.nonzero(needs != _NOTHING)
    by_type = dict(zip(types, weights[rule].T, strict=True))
    return Demands(moments[place], needs[rule, place], rule, by_type)


def _moments(rules: Sequence[Rule], shifts: Roster, *, starts_matter: bool) -> Ints:
    """A breach begins when a shift ends, a rule begins to hold, or someone comes who needs
    another."""
    minutes = {0, *(round(60 * (shift.start_hour + shift.hours)) % 60 for shift in shifts)}
    minutes |= {round(60 * shift.start_hour) % 60 for shift in shifts if starts_matter}
    for rule in rules:
        minutes |= set((np.flatnonzero(rule.during & ~np.roll(rule.during, 1)) % 60).tolist())
    is_daily = all((rule.during == np.roll(rule.during, 24 * 60)).all() for rule in rules)
    hours = cycle_hours(shifts) if is_daily else WEEK_HOURS
    return np.add.outer(60 * np.arange(hours), sorted(minutes)).ravel()
