"""The productivity factor that gives a mean wait, whatever the other values."""

import math
from collections.abc import Callable
from functools import cache

import numpy as np

from simed.errors import refusal
from simed.experiment.calibrating.unknowns import factor_of, values_at
from simed.scenario.scenario import Scenario


def factor_for(
    wait_at: Callable[[float], float], wait: float, scenario: Scenario, start: float, within: float
) -> float:
    """Bracket it, and close in on it.

    Args:
        wait_at: The mean wait at a factor.
        wait: The one wanted, in minutes.
        scenario: It sets the factor's limits.
        start: A first guess.
        within: How near the answer must be.
    """
    from scipy.optimize import brentq

    wait_at, limits = cache(wait_at), np.exp(factor_of(scenario)[0].limits).tolist()

    def excess(factor: float) -> float:
        found = wait_at(round(factor, 4))
        return 10.0 if math.isnan(found) else math.log((found + 1e-3) / wait)

    near, step = start, 1.02 if excess(start) > 0 else 1 / 1.02
    while excess(far := min(max(near * step, limits[0]), limits[1])) * excess(near) > 0:
        if far in limits:
            raise refusal(
                "no productivity factor gives a mean wait of {wait:g} min: at {factor:.2f}, the "
                "end of its range, the wait is {nearest:.1f}.",
                "Check the wait's unit, the roster, the patience, and any beds or steps before "
                "the assessment.",
                wait=round(wait, 2),
                factor=far,
                nearest=wait_at(round(far, 4)),
            )
        near, step = far, step**2
    return round(float(brentq(excess, near, far, xtol=within)), 4)


def with_the_wait(
    scenario: Scenario, wait: float, wait_of: Callable[[Scenario], float]
) -> Scenario:
    """With the productivity factor alone changed, so that `wait_of` gives about that wait."""
    unknown, start = factor_of(scenario)

    def at(factor: float) -> Scenario:
        values = values_at({unknown: math.log(factor)}, scenario)
        return scenario.with_values(values, by="calibrate")

    return at(factor_for(lambda own: wait_of(at(own)), wait, scenario, math.exp(start), 1e-3))
