"""The figures on which a model is tested, of real or replayed visits, over any choice of days."""

import numpy as np
import pandas as pd

from simed.experiment.calibrating import figures
from simed.experiment.calibrating.figures import Outcomes, Ruler
from simed.model.arrays import Floats, Ints

MEAN, LWBS, RESPONSE = figures.MEAN_WAIT[0], figures.LWBS[0], figures.RESPONSE[0]
HOUR, CLASS = figures.BY_HOUR, figures.BY_CLASS
BY_DAY, SPREAD, STAY = "wait by day", "spread of waits", "stay"
CHECKS = (MEAN, HOUR, CLASS, BY_DAY, SPREAD, LWBS, STAY, RESPONSE)
_PERCENTILES = (25, 50, 75, 90, 95)


def rows_of(ruler: Ruler) -> pd.DataFrame:
    """`check group`, for each figure that `Measures.of` gives."""
    others = {
        BY_DAY: list(map(str, ruler.days.astype("datetime64[D]"))),
        SPREAD: [f"{each}th percentile" for each in _PERCENTILES],
        STAY: ["mean", "90th percentile"],
    }
    names = [*ruler.names, *((check, group) for check, own in others.items() for group in own)]
    return pd.DataFrame(names, columns=["check", "group"])


class Measures:
    """Of some `outcomes`, on a `ruler`'s days. A mean of under `fewest` patients is NaN."""

    def __init__(self, ruler: Ruler, outcomes: Outcomes, fewest: int = 1) -> None:
        self._ruler, self._fewest, self._totals = ruler, fewest, ruler.totals(outcomes)
        self._by_day = ruler.figures(self._totals, fewest)[:, 0]
        rows = ruler.rows_of(outcomes.hour)
        self._times = [
            (minutes[known], rows[known])
            for minutes in (outcomes.wait_min, outcomes.stay_min)
            for known in [np.isfinite(minutes) & (rows >= 0)]
        ]

    def of(self, times_counted: Ints | None = None) -> Floats:
        """In the order of `rows_of`. In a resample, each day is counted so many times."""
        counts = np.ones(len(self._totals), int) if times_counted is None else times_counted
        waits, stays = (np.repeat(minutes, counts[rows]) for minutes, rows in self._times)
        return np.concatenate(
            [
                self._ruler.figures(counts @ self._totals, self._fewest),
                self._by_day,
                np.percentile(waits, _PERCENTILES) if len(waits) else [np.nan] * len(_PERCENTILES),
                [stays.mean(), np.percentile(stays, 90)] if len(stays) else [np.nan] * 2,
            ]
        )
