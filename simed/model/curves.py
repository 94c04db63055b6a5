"""Productivity curves for the lengths of shift that nobody measured.

A curve has a rate for each hour of the shift. Both shapes are worked out minute by minute, so
that a shift of 8.5 hours winds down over its own last two hours.
"""

import numpy as np

from simed.model.arrays import Floats

_WINDING_DOWN = (0.8, 0.35)  # of the usual rate, in the last two hours


def typical_shape(hours: float, head_start: float) -> Floats:
    """A fast start that halves each hour towards 1, and a slow finish."""
    minutes = np.arange(round(60 * hours))
    rates = 1 + head_start * 0.5 ** (minutes // 60)
    rates[-120:-60] *= _WINDING_DOWN[0]
    rates[-60:] *= _WINDING_DOWN[1]
    return _by_hour(rates)


def stretched(curve: Floats, known_hours: float, hours: float) -> Floats:
    """The same start and the same last two hours, with a longer or shorter plateau between."""
    known, wanted = np.repeat(curve, 60)[: round(60 * known_hours)], round(60 * hours)
    ending = min(120, len(known) // 2, wanted // 2)
    before = known[: len(known) - ending]
    plateau = before[max(len(before) - 120, len(before) // 2) :].mean()
    lengthened = np.append(before, np.full(wanted, plateau))
    return _by_hour(np.append(lengthened[: wanted - ending], known[len(before) :]))


def _by_hour(by_minute: Floats) -> Floats:
    return np.array(
        [by_minute[first : first + 60].mean() for first in range(0, len(by_minute), 60)]
    )
