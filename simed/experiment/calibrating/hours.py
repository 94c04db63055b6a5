"""Factors by hour of the clock, for waits that rise and fall otherwise than the roster explains.

The 24 factors are a ridge regression on the misses in the hourly waits. The ridge is the one that
makes those misses likeliest, so factors that a log does not support shrink to 1.
"""

import numpy as np

from simed.experiment.calibrating.misses import Misses
from simed.experiment.calibrating.newton import slopes_at
from simed.experiment.calibrating.unknowns import HOURS, Point, Unknown
from simed.model.arrays import Floats

_SPREADS = np.geomspace(0.01, 0.6, 25)  # to try, for the factors' logarithms
_NEVER_EXACT = 0.02  # what any hour's wait may miss by, since no model is right
_WORTH_MENDING = 0.06  # the root mean square miss
_BY_CHANCE = 0.002
_STEPS = 3


def are_missed(misses: Misses, point: Point) -> bool:
    """Whether the hourly waits are missed by enough to matter, and by more than chance."""
    from scipy.stats import chi2

    if len(observed := _observed(misses)) < 4:
        return False
    errors, noise = misses.at(point, observed), _noise(misses, point)
    surprise = errors @ np.linalg.solve(noise, errors)
    return bool(errors.std() > _WORTH_MENDING and chi2.sf(surprise, len(observed)) < _BY_CHANCE)


def with_factors(misses: Misses, point: Point, factor: Unknown) -> Point:
    """The `factor` moves with them, to keep the mean wait."""
    point = dict.fromkeys(HOURS, 0.0) | point
    rows, noise = [factor, *_observed(misses)], _noise(misses, point)
    slopes = slopes_at(misses, point, rows, [factor, *HOURS])
    making_up = -slopes[0, 1:] / slopes[0, 0]
    net = slopes[1:, 1:] + np.outer(slopes[1:, 0], making_up)
    for _ in range(_STEPS):
        now, errors = np.array([point[hour] for hour in HOURS]), misses.at(point, rows)
        to_the_mean = float(np.clip(-errors[0] / slopes[0, 0], -0.1, 0.1))
        with_none = errors[1:] + slopes[1:, 0] * to_the_mean - net @ now
        wanted = _ridge(net, -with_none, noise)
        wanted = np.clip(wanted - wanted.mean(), *HOURS[0].limits)
        step = (wanted - now) / max(1.0, np.abs(wanted - now).max() / 0.5)
        level = np.clip(point[factor] + to_the_mean + making_up @ step, *factor.limits)
        point = point | dict(zip(HOURS, (now + step).tolist(), strict=True))
        point[factor] = float(level)
    return point


def _observed(misses: Misses) -> list[Unknown]:
    return [hour for hour in HOURS if hour.figure in misses.days.observed]


def _noise(misses: Misses, point: Point) -> Floats:
    """The covariance of the hourly misses."""
    chance = misses.by_chance(point, _observed(misses))
    return np.cov(chance.T) + _NEVER_EXACT**2 * np.eye(chance.shape[1])


def _ridge(slopes: Floats, wanted: Floats, noise: Floats) -> Floats:
    def covariance(spread: float) -> Floats:
        return noise + spread**2 * slopes @ slopes.T

    def surprise(spread: float) -> float:
        own = covariance(spread)
        return float(wanted @ np.linalg.solve(own, wanted) + np.linalg.slogdet(own)[1])

    spread = min(_SPREADS, key=surprise)
    return np.asarray(spread**2 * slopes.T @ np.linalg.solve(covariance(spread), wanted))
