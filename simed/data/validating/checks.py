"""Predicted against observed, on days that the model has not seen.

A prediction can miss by luck in two ways: the held-out days' own, which the replays show, and that
of the days that the model was matched to, which runs with other patients show. The intervals hold
both. Figures are compared by their logarithms, as waits are skewed.
"""

import math
from collections.abc import Iterable, Iterator

import numpy as np
import pandas as pd

from simed.data.reading.coverage import weekday
from simed.data.reading.stamps import DAY
from simed.data.validating.replay import Outcomes
from simed.model.arrays import Floats, Ints
from simed.model.clock import format_time

MEAN, HOUR, CLASS, BY_DAY = "mean wait", "wait by hour", "wait by class", "wait by day"
SPREAD, LWBS, STAY = "spread of waits", "LWBS", "stay"
CLOSE = 0.1  # an error within this share of the figure is too small to matter
_SURPRISING = 0.99  # a miss counts only if luck gives a smaller one this often
_MARGIN = 1.25  # on that, for the luck in the curves and in `daily_cv`, which no run shows
_PERCENTILES = (25, 50, 75, 90, 95)
_FEWEST_PATIENTS = 10
_LWBS_FLOOR = 0.003


class Ruler:
    """Measures the same figures in any outcomes, over some days."""

    def __init__(self, days: Ints, classes: list[str], *, lwbs: bool, stays: bool) -> None:
        self._days, self._classes = days, classes
        groups = {
            MEAN: ["all"],
            HOUR: list(map(format_time, range(24))),
            CLASS: classes,
            BY_DAY: list(map(str, days.astype("datetime64[D]"))),
            SPREAD: [f"{each}th percentile" for each in _PERCENTILES],
            LWBS: ["all"],
            STAY: ["mean", "90th percentile"],
        }
        self.rows = pd.DataFrame(
            [(check, group) for check, own in groups.items() for group in own],
            columns=["check", "group"],
        )
        lacking = [check for check, is_known in {LWBS: lwbs, STAY: stays}.items() if not is_known]
        self._unknown = self.rows.check.isin(lacking).to_numpy()

    def arrivals(self, outcomes: Outcomes) -> int:
        return int(np.isin(outcomes.arrival // DAY, self._days).sum())

    def of(self, outcomes: Outcomes, fewest: int = 1) -> Floats:
        """In the order of `rows`. A mean of under `fewest` patients is NaN."""
        place = np.searchsorted(self._days, outcomes.arrival // DAY).clip(max=len(self._days) - 1)
        inside = self._days[place] == outcomes.arrival // DAY
        timed = inside & np.isfinite(outcomes.wait_min)
        waits, stays = outcomes.wait_min[timed], outcomes.stay_min[inside]
        stays = stays[np.isfinite(stays)]

        def means(groups: Ints, size: int) -> Floats:
            counts = np.bincount(groups + 1, minlength=size + 1)[1:]
            totals = np.bincount(groups + 1, waits, size + 1)[1:]
            return np.where(counts >= fewest, totals / np.maximum(1, counts), np.nan)

        acuity = outcomes.acuity[timed] if self._classes else np.full(len(waits), -1)
        figures = [
            means(np.zeros(len(waits), np.int64), 1),
            means((outcomes.arrival[timed] % DAY // 3600).astype(np.int64), 24),
            means(acuity, len(self._classes)),
            means(place[timed], len(self._days)),
            np.percentile(waits, _PERCENTILES) if len(waits) else [np.nan] * len(_PERCENTILES),
            [outcomes.left[inside].sum() / max(1, inside.sum())],
            [stays.mean(), np.percentile(stays, 90)] if len(stays) else [np.nan] * 2,
        ]
        return np.where(self._unknown, np.nan, np.concatenate(figures))


def naive_forecast(ruler: Ruler, earlier: Ruler, real: Outcomes, days: tuple[Ints, Ints]) -> Floats:
    """The earlier days' own figures. A day gets the mean of the earlier ones of its weekday."""
    before = earlier.rows.assign(value=earlier.of(real))
    naive = ruler.rows.merge(before, how="left").value.to_numpy().copy()
    by_day = before.value[before.check == BY_DAY]
    by_weekday = by_day.groupby(weekday(days[0])).mean().reindex(range(7)).fillna(by_day.mean())
    naive[(ruler.rows.check == BY_DAY).to_numpy()] = by_weekday.to_numpy()[weekday(days[1])]
    return naive


def compare(
    ruler: Ruler,
    real: Outcomes,
    naive: Floats,
    simulated: tuple[Iterable[Outcomes], Iterable[Outcomes]],
    days_for_each_fitted: float,
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Every figure, and a verdict on each check.

    Args:
        ruler: Of the held-out days.
        real: What happened.
        naive: The forecast to beat.
        simulated: Replays of those days, and as many runs with other patients.
        days_for_each_fitted: The number of held-out days over the number fitted.
    """
    observed = ruler.of(real, _FEWEST_PATIENTS)
    replays = np.array([ruler.of(each) for each in simulated[0]])
    arrivals, others = zip(
        *((ruler.arrivals(own), ruler.of(own)) for own in simulated[1]), strict=True
    )
    floor = np.where(ruler.rows.check == LWBS, _LWBS_FLOOR, 0.1 * observed[0] + 1e-3)
    replayed, lucky = (pd.DataFrame(np.log(np.array(each) + floor)) for each in (replays, others))
    centre, luck = replayed.mean(), (lucky - lucky.mean()).fillna(0)
    # The fit knows how many came, so that part of the earlier days' luck does not mislead it.
    more = np.array(arrivals) - np.mean(arrivals)
    luck -= np.outer(more, more @ luck / max(more @ more, 1))
    # No single day was fitted, so a day inherits only the luck in the overall level.
    luck.loc[:, (ruler.rows.check == BY_DAY).to_numpy()] = luck[[0]].to_numpy()
    misses = replayed - centre + math.sqrt(days_for_each_fitted) * luck
    spread = misses.std().clip(lower=1e-6)
    table = ruler.rows.assign(
        observed=observed,
        predicted=pd.DataFrame(replays).mean(),
        low=(np.exp(centre - 1.96 * spread) - floor).clip(lower=0),
        high=np.exp(centre + 1.96 * spread) - floor,
        naive=naive,
    )
    table = table[table.observed.notna() & table.predicted.notna()]
    errors = (np.log(observed + floor) - centre) / spread
    verdicts = pd.DataFrame(_verdicts(table, errors, misses / spread))
    return table.reset_index(drop=True), verdicts


def _verdicts(
    table: pd.DataFrame, errors: pd.Series, by_luck: pd.DataFrame
) -> Iterator[dict[str, object]]:
    """`errors` and `by_luck` are in standard deviations."""
    for check, own in table.groupby("check", sort=False):
        error, naive_error = (_rms(own[name] - own.observed) for name in ("predicted", "naive"))
        lucky = np.sqrt((by_luck[own.index] ** 2).mean(axis=1))
        is_luck = _rms(errors[own.index]) <= _MARGIN * lucky.quantile(_SURPRISING)
        is_close = error <= max(CLOSE * own.observed.mean(), _LWBS_FLOOR * (check == LWBS))
        yield {
            "check": check,
            "error": error,
            "naive_error": naive_error,
            "within_interval": own.observed.between(own.low - 1e-6, own.high + 1e-6).mean(),
            "passed": bool(is_luck or is_close),
        }


def _rms(values: pd.Series) -> float:
    return float(np.sqrt((values**2).mean()))
