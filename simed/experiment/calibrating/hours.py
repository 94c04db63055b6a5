"""Factors by hour of the clock, for waits that rise and fall otherwise than the roster explains.

The 24 factors are a ridge regression on the misses in the hourly waits, which also draws neighbours
together. The ridge is the one that makes those misses likeliest, so factors that a log does not
support shrink to 1.
"""

import numpy as np

from simed.experiment.calibrating.misses import Misses
from simed.experiment.calibrating.newton import slopes_at
from simed.experiment.calibrating.unknowns import HOURS, Point, Unknown
from simed.model.arrays import Floats

_SPREADS = np.geomspace(0.01, 0.25, 15)  # to try, for the factors' logarithms
_NEIGHBOURS_ALIKE = (0.3, 0.6, 0.85)  # and for the correlation of one hour's with the next's
_NEVER_EXACT = 0.03  # what any hour's wait may miss by, since no model is right
_WORTH_MENDING = 0.06  # the root mean square miss
_BY_CHANCE = 0.002
_STEPS, _LONGEST_STEP = 5, 0.4


def are_missed(misses: Misses, point: Point) -> bool:
    """Whether the hourly waits are missed by enough to matter, and by more than chance."""
    from scipy.stats import chi2

    if len(observed := _observed(misses)) < 4:
        return False
    errors, noise = misses.at(point, observed), _noise(misses, point)
    surprise = errors @ np.linalg.solve(noise, errors)
    return bool(errors.std() > _WORTH_MENDING and chi2.sf(surprise, len(observed)) < _BY_CHANCE)


def with_factors(misses: Misses, point: Point, factor: Unknown) -> Point:
    """The best of a few steps. The `factor` moves with them, to keep the mean wait."""
    point = dict.fromkeys(HOURS, 0.0) | point
    rows, noise = [factor, *_observed(misses)], _noise(misses, point)
    slopes = slopes_at(misses, point, rows, [factor, *HOURS])
    by_factor = slopes[1:, 0] / slopes[0, 0]
    making_up = -slopes[0, 1:] / slopes[0, 0]
    net = slopes[1:, 1:] - np.outer(by_factor, slopes[0, 1:])

    def missed_at(own: Point) -> Floats:
        """As they would be if the mean wait were matched."""
        errors = misses.at(own, rows)
        return np.asarray(errors[1:] - by_factor * errors[0])

    prior = _likeliest_prior(net, missed_at(point), noise)
    gain = prior @ net.T @ np.linalg.inv(noise + net @ prior @ net.T)

    def misfit(own: Point) -> float:
        errors, logs = missed_at(own), np.array([own[hour] for hour in HOURS])
        return float(errors @ np.linalg.solve(noise, errors) + logs @ np.linalg.solve(prior, logs))

    longest = _LONGEST_STEP
    for _ in range(_STEPS):
        now = np.array([point[hour] for hour in HOURS])
        step = np.clip(gain @ (net @ now - missed_at(point)), *HOURS[0].limits) - now
        step *= min(1.0, longest / max(np.abs(step).max(), 1e-9))
        to_the_mean = np.clip(-misses.at(point, [factor])[0] / slopes[0, 0], -0.1, 0.1)
        level = float(np.clip(point[factor] + to_the_mean + making_up @ step, *factor.limits))
        onward = point | dict(zip(HOURS, (now + step).tolist(), strict=True)) | {factor: level}
        if misfit(onward) < misfit(point):
            point = onward
        else:
            longest = np.abs(step).max() / 2
    return point


def _observed(misses: Misses) -> list[Unknown]:
    return [hour for hour in HOURS if hour.figure in misses.days.observed]


def _noise(misses: Misses, point: Point) -> Floats:
    """The covariance of the hourly misses."""
    chance = misses.by_chance(point, _observed(misses))
    return np.cov(chance.T) + _NEVER_EXACT**2 * np.eye(chance.shape[1])


def _likeliest_prior(slopes: Floats, errors: Floats, noise: Floats) -> Floats:
    """The covariance of the factors' logarithms under which these `errors` are least surprising."""
    apart = np.abs(np.subtract.outer(np.arange(24), np.arange(24)))
    apart = np.minimum(apart, 24 - apart)

    def surprise(prior: Floats) -> float:
        own = noise + slopes @ prior @ slopes.T
        return float(errors @ np.linalg.solve(own, errors) + np.linalg.slogdet(own)[1])

    priors = (spread**2 * alike**apart for spread in _SPREADS for alike in _NEIGHBOURS_ALIKE)
    return np.asarray(min(priors, key=surprise))
