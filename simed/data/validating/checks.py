"""Whether a model predicts days that it has not seen.

The yardsticks are the observed figure and the naive forecast. A check `predicts` if its miss is
within a fixed limit. It `misses` if it is beyond the limit by more than the noise of the observed
weeks, which resampling them shows. Otherwise it is `unclear`. The model's own noise plays no part,
since that is widest when the model is most wrong.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd

from simed.data.validating.measures import BY_DAY, CHECKS, CLASS, HOUR, LWBS, MEAN, RESPONSE, SPREAD
from simed.experiment.calibrating.figures import response_limit
from simed.model.arrays import Floats, Ints

PREDICTS, UNCLEAR, MISSES = "predicts", "unclear", "misses"
_LEVEL = 0.15
_OR_WITHIN = {CLASS: 5.0, LWBS: 0.005}
_ABOVE_THE_NAIVE, _SMALL_ERROR = 1.25, 0.1  # for a pattern
_LEAST_NOISE = 0.05  # of the mean wait, since a percentile that is 0 may be 0 in every resample
_RESAMPLES, _FEWEST_BLOCKS = 200, 8


class Resamples(NamedTuple):
    times_counted: Ints
    """`[resample, day]`"""
    standard_errors: float
    """How many of their standard deviations make a 95% interval."""


def resamples(days: int) -> Resamples:
    """Of whole weeks, since neighbouring days are alike; or of shorter runs, in a short log."""
    from scipy.special import stdtrit

    block = np.arange(days) // np.clip(days // _FEWEST_BLOCKS, 1, 7)
    count = int(block[-1]) + 1
    drawn = np.random.default_rng(0).multinomial(count, np.full(count, 1 / count), _RESAMPLES)
    return Resamples(drawn[:, block], stdtrit(count - 1, 0.975) * math.sqrt(count / (count - 1)))


class _Miss(NamedTuple):
    size: float
    limit: float
    noise: float
    is_shared: bool = False
    """Whether the naive forecast is beyond the limit on the same side."""

    @property
    def verdict(self) -> str:
        if self.size <= self.limit:
            return PREDICTS
        return MISSES if self.size - self.limit > self.noise else UNCLEAR

    @property
    def gravity(self) -> tuple[int, float]:
        place = (PREDICTS, UNCLEAR, MISSES).index(self.verdict)
        return place, (self.size - self.limit) / (self.noise + 1e-9)


def judged(
    table: pd.DataFrame, resampled: Floats, samples: Resamples, tick_min: float
) -> pd.DataFrame:
    """The `checks` of a `Validation`.

    Args:
        table: That of the `Validation`.
        resampled: `[resample, row of the table]`: the observed figures.
        samples: The resamples that gave them.
        tick_min: How finely the log gives times. A percentile can be no nearer than that.
    """
    rows = []
    for check in CHECKS:
        if not len(own := table[table.check == check]):
            continue
        if check in (HOUR, BY_DAY):
            worst = _of_a_pattern(own, resampled[:, own.index], samples)
        else:
            noise = samples.standard_errors * pd.DataFrame(resampled[:, own.index]).std()
            if check == SPREAD:
                noise = noise.clip(lower=_LEAST_NOISE * table.observed[table.check == MEAN].sum())
            misses = _of_levels(own.assign(noise=noise.fillna(math.inf).to_numpy()), tick_min)
            worst = max(misses, key=lambda each: each.gravity)
        times_as_long = (worst.noise / max(worst.size - worst.limit, 1e-9)) ** 2
        more_weeks = (min(times_as_long, 1e3) - 1) * samples.times_counted.shape[1] / 7
        rows.append(
            {
                "check": check,
                "error": _rms(own.predicted - own.observed),
                "naive_error": _rms(own.naive - own.observed),
                "within_interval": own.observed.between(own.low - 1e-6, own.high + 1e-6).mean(),
                "passed": worst.verdict != MISSES,
                "verdict": worst.verdict,
                "miss": worst.size,
                "limit": worst.limit,
                "noise": worst.noise,
                "more_weeks": math.ceil(more_weeks) if worst.verdict == UNCLEAR else math.nan,
                "naive_misses_too": worst.is_shared and worst.verdict != PREDICTS,
            }
        )
    return pd.DataFrame(rows)


def _of_levels(own: pd.DataFrame, tick_min: float) -> Iterator[_Miss]:
    for row in own.itertuples():
        limit = max(_LEVEL * row.observed, (_OR_WITHIN | {SPREAD: tick_min}).get(row.check, 0))
        if row.check == RESPONSE:
            limit = response_limit(row.observed)
        miss, naive = row.predicted - row.observed, row.naive - row.observed
        # In the same way: on the same side, beyond the limit, and by at least half as much.
        is_shared = row.check != RESPONSE and naive * np.sign(miss) > max(limit, abs(miss) / 2)
        yield _Miss(abs(miss), limit, row.noise, bool(is_shared))


def _of_a_pattern(own: pd.DataFrame, resampled: Floats, samples: Resamples) -> _Miss:
    """Each series is divided by its own mean, so that a miss in the level does not count twice."""
    counts = np.ones(resampled.shape)
    if own.check.iloc[0] == BY_DAY:
        counts = samples.times_counted[:, own.day.to_numpy(int)].astype(float)

    def error_and_limit(observed: Floats, weights: Floats) -> tuple[float, float]:
        weights = weights * np.isfinite(observed) * own.naive.notna().to_numpy()
        series = np.nan_to_num([observed, own.predicted, own.naive])
        shapes = series / np.maximum(series @ weights / max(weights.sum(), 1), 1e-9)[:, None]
        model, naive = np.sqrt((shapes[1:] - shapes[0]) ** 2 @ weights / max(weights.sum(), 1))
        return float(model), max(_ABOVE_THE_NAIVE * float(naive), _SMALL_ERROR)

    excess = np.subtract(*np.array(list(map(error_and_limit, resampled, counts))).T)
    noise = samples.standard_errors * float(excess.std())
    return _Miss(*error_and_limit(own.observed.to_numpy(), np.ones(len(own))), noise)


def _rms(values: pd.Series) -> float:
    return float(np.sqrt((values**2).mean()))
