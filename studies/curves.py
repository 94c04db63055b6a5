"""Figures read off sweeps at equal hours, with intervals from resampling the replications."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from simed.statistics import Interval

WAIT, P90, HOURS = "mean_wait_min", "p90_wait_min", "physician_hours_per_day"
EXTENSIONS = "extensions_per_day"
_RESAMPLES = 2000

Statistic = Callable[[np.ndarray], float]
"""Of the replications that are picked. Every study has the same seed, so they pair."""


@dataclass(frozen=True)
class Curve:
    """Some cells of one plan, or a single plan of a run."""

    rows: pd.DataFrame

    def where(self, **values: Any) -> "Curve":
        """Each name is the last part of a column's."""
        rows = self.rows
        for name, value in values.items():
            (column,) = [each for each in rows if each.rpartition(".")[2] == name]
            rows = rows[rows[column] == value]
        return Curve(rows)

    def values(self, metric: str) -> np.ndarray:
        """`[cell, replication]`"""
        return self.rows[metric].to_numpy().reshape(-1, self.rows.replication.nunique())

    def points(self, x: str, y: str = WAIT) -> tuple[np.ndarray, np.ndarray]:
        xs, ys = (self.values(metric).mean(axis=1) for metric in (x, y))
        return np.sort(xs), ys[np.argsort(xs)]

    def mean(self, metric: str = WAIT) -> Statistic:
        (values,) = self.values(metric)
        return lambda picks: values[picks].mean()

    def at(self, x: str, level: float | Statistic, y: str = WAIT) -> Statistic:
        """By straight lines between cells, which overstates a convex curve a little."""
        xs, ys = self.values(x), self.values(y)

        def read(picks: np.ndarray) -> float:
            means = xs[:, picks].mean(axis=1)
            order, wanted = np.argsort(means), level(picks) if callable(level) else level
            return np.interp(wanted, means[order], ys[order][:, picks].mean(axis=1), np.nan, np.nan)

        return read


def percent(new: Statistic, old: Statistic) -> Statistic:
    return lambda picks: 100 * (new(picks) / old(picks) - 1)


def minus(new: Statistic, old: Statistic) -> Statistic:
    return lambda picks: new(picks) - old(picks)


def estimate(statistic: Statistic, replications: int = 100) -> Interval:
    """With a 95% percentile bootstrap interval. NaN if a curve does not reach the level."""
    draws = np.random.default_rng(0).integers(replications, size=(_RESAMPLES, replications))
    low, high = np.quantile([statistic(picks) for picks in draws], [0.025, 0.975])
    return Interval(float(statistic(np.arange(replications))), float(low), float(high))
