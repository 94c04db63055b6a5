"""Confidence intervals over independent replications."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike


class Interval(NamedTuple):
    """A `mean`, with the `low` and `high` ends of its 95% interval.

    Example:
        >>> mean, low, high = toolkit.Interval(41.0, 39.5, 42.5)
    """

    mean: float
    low: float
    high: float


def interval(values: ArrayLike) -> Interval:
    """The mean of some `values`, and its 95% Student-t interval. Any NaN is left out.

    Example:
        >>> [round(each, 1) for each in toolkit.interval([40, 42, 44])]
        [42.0, 37.0, 47.0]
    """
    from scipy.special import stdtrit

    sample = np.asarray(values, dtype=float)
    sample = sample[~np.isnan(sample)]
    if len(sample) < 2:
        return Interval(float(sample[0]) if len(sample) else np.nan, np.nan, np.nan)
    mean = float(sample.mean())
    half = float(stdtrit(len(sample) - 1, 0.975) * sample.std(ddof=1) / np.sqrt(len(sample)))
    return Interval(mean, mean - half, mean + half)


def ratio_half_width(count: int, n: Any, w: Any, nn: Any, nw: Any, ww: Any) -> Any:
    """Half the 95% interval of Σw / Σn, from sums over `count` replications (the delta method)."""
    from scipy.special import stdtrit

    if count < 2:
        return np.full_like(w, np.nan)
    ratio = w / n
    squares = np.maximum(0.0, ww - 2 * ratio * nw + ratio**2 * nn)
    return stdtrit(count - 1, 0.975) * np.sqrt(squares * count / (count - 1)) / n


def unpaired_difference(values: ArrayLike, baseline: ArrayLike) -> Interval:
    """For samples of different sizes. It errs wide: each mean keeps its own t quantile."""
    own, base = interval(values), interval(baseline)
    half = float(np.hypot(own.high - own.mean, base.high - base.mean))
    return Interval(own.mean - base.mean, own.mean - base.mean - half, own.mean - base.mean + half)
