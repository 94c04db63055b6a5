"""The figures of some days, real or simulated: those that a model is matched to and tested on.

Each is worked out from totals that are kept by day. So any choice of days, such as a resample of
the weeks, has its figures for the price of a sum.
"""

from dataclasses import dataclass
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np

from simed.model.arrays import Flags, Floats, Ints

Name = tuple[str, str]
"""The kind of a figure, and the group that it is of."""

MEAN_WAIT, LWBS = ("mean wait", "all"), ("LWBS", "all")
RESPONSE = ("response to load", "all")
"""The slope of the logarithm of a day's mean wait on that of its arrivals."""
BETWEEN_DAYS = ("spread between days", "all")
"""The standard deviation that is left about that line."""
PRESSURE, UNEXPLAINED = ("response to pressure", "all"), ("unexplained spread", "all")
"""The same two against the wait that a model expects of each day. That knows when each patient came
and who was at work, so these say far more, but only a replay has them."""
BY_CLASS, AT_ONCE, BY_HOUR = "wait by class", "seen at once", "wait by hour"
AT_ONCE_MIN = 1.5  # most logs are to the minute
_FEWEST_IN_A_DAY, _FEWEST_DAYS = 5, 5
_SHORTEST_DAILY_WAIT = 0.05  # of the mean, since a day on which nobody waits has no logarithm
_ONE, _ARRIVALS, _HOURS, _EXPECTED, _WAIT, _TERMS = range(6)  # of the regressions between days


class Outcomes(NamedTuple):
    """Of some visits, real or simulated."""

    hour: Floats
    """Of arrival, since midnight on day 0."""
    acuity: Ints
    """-1 if it is not known."""
    wait_min: Floats
    """NaN for those who left."""
    left: Flags | None
    """None if a log does not say who left."""
    stay_min: Floats


@dataclass(frozen=True)
class Ruler:
    """Measures the same figures in any outcomes, over some `days`."""

    days: Ints
    classes: tuple[str, ...]
    quietest_hour: int
    """To compare days, each is cut here, where least is left over from the one before."""
    hours_worked: Floats
    """On each of the days."""
    expected_waits: Floats | None = None
    """The logarithm of each day's, for `PRESSURE`."""

    @cached_property
    def names(self) -> list[Name]:
        by_class = [(kind, name) for kind in (BY_CLASS, AT_ONCE) for name in self.classes]
        by_hour = [(BY_HOUR, f"{hour:02}:00") for hour in range(24)]
        return [MEAN_WAIT, *by_class, *by_hour, LWBS, RESPONSE, BETWEEN_DAYS, PRESSURE, UNEXPLAINED]

    def rows_of(self, hours: Floats) -> Ints:
        """The place among the days of each of these times, or -1."""
        rows = np.full(self.days[-1] - self.days[0] + 3, -1)
        rows[self.days - self.days[0] + 1] = np.arange(len(self.days))
        return rows.take(np.floor(hours / 24).astype(int) - self.days[0] + 1, mode="clip")

    def totals(self, outcomes: Outcomes) -> Floats:
        """`[day, column]`: the numerators of the means, their denominators, and the products that
        a regression between days needs."""
        rows = self.rows_of(outcomes.hour)
        timed = (rows >= 0) & np.isfinite(outcomes.wait_min)
        waits, acuity = outcomes.wait_min[timed], outcomes.acuity[timed]
        hour = np.floor(outcomes.hour[timed]).astype(int) % 24
        by_class, by_hour = (
            partial(self._summed, rows[timed], groups, size)
            for groups, size in [(acuity, len(self.classes)), (hour, 24)]
        )
        waited, seen, of_each_class = by_hour(waits), by_hour(None), by_class(None)
        above = [waited.sum(axis=1), by_class(waits), by_class(waits < AT_ONCE_MIN), waited]
        below = [seen.sum(axis=1), of_each_class, of_each_class, seen]
        left, came = (self._summed(rows, 0, 1, amounts) for amounts in (outcomes.left, None))
        came *= outcomes.left is not None
        return np.column_stack([*above, left, *below, came, self._products(outcomes)])

    def _summed(
        self, rows: Ints, groups: Ints | int, size: int, amounts: Floats | Flags | None
    ) -> Floats:
        """`[day, group]`. A row or a group of -1 counts for nothing."""
        width = max(size, 1) + 1
        cells = np.bincount((rows + 1) * width + groups + 1, amounts, (len(self.days) + 1) * width)
        return cells.reshape(-1, width)[1:, 1 : size + 1].astype(float)

    def daily(self, outcomes: Outcomes) -> tuple[Floats, Floats]:
        """The logarithms of the arrivals and the mean wait, from each day's quietest hour to the
        next day's. The wait is NaN if that is not wholly among the days, or too few came."""
        rows = self.rows_of(outcomes.hour - self.quietest_hour)
        timed = np.isfinite(outcomes.wait_min)
        came, seen, waited = (
            self._summed(rows, 0, 1, amounts)[:, 0]
            for amounts in (None, timed, np.where(timed, outcomes.wait_min, 0))
        )
        is_whole = np.isin(self.days + (self.quietest_hour > 0), self.days)
        counts = is_whole & (seen >= _FEWEST_IN_A_DAY) & (self.hours_worked > 0)
        shortest = _SHORTEST_DAILY_WAIT * waited.sum() / max(1, seen.sum()) + 1e-9
        waits = np.maximum(waited / np.maximum(seen, 1), shortest)
        return np.log(np.maximum(came, 1)), np.where(counts, np.log(waits), np.nan)

    def _products(self, outcomes: Outcomes) -> Floats:
        terms = np.ones((len(self.days), _TERMS))
        terms[:, _ARRIVALS], terms[:, _WAIT] = self.daily(outcomes)
        terms[:, _HOURS] = np.log(self.hours_worked + 1e-9)
        if self.expected_waits is not None:
            terms[:, _EXPECTED] = self.expected_waits
        terms[np.isnan(terms).any(axis=1)] = 0
        return (terms[:, :, None] * terms[:, None, :]).reshape(len(terms), -1)

    def figures(self, totals: Floats, fewest: int = 1) -> Floats:
        """`[..., name]` from `totals` that are summed over some days. A mean of under `fewest`
        patients is NaN."""
        above, below = np.split(totals[..., : -(_TERMS**2)], 2, axis=-1)
        means = np.where(below >= fewest, above / np.maximum(below, 1e-9), np.nan)
        products = totals[..., -(_TERMS**2) :].reshape(*totals.shape[:-1], _TERMS, _TERMS)
        lines = _line(products, _ARRIVALS, [_ONE, _HOURS]), _line(products, _EXPECTED, [_ONE])
        return np.concatenate([means, *lines], axis=-1)


def _line(products: Floats, against: int, allowing_for: list[int]) -> Floats:
    """The slope of the days' waits on one term, and their spread about that line."""
    days = products[..., _ONE, _ONE]
    for term in allowing_for:
        size = products[..., term, term, None, None]
        explained = products[..., :, term, None] * products[..., None, term, :]
        varies = size > 1e-7 * days[..., None, None]
        products = products - np.where(varies, explained / np.where(varies, size, 1), 0)
    own, together = products[..., against, against], products[..., against, _WAIT]
    slope = together / np.where((days >= _FEWEST_DAYS) & (own > 1e-7 * days), own, np.nan)
    left = np.maximum(products[..., _WAIT, _WAIT] - slope * together, 0)
    return np.stack([slope, np.sqrt(left / np.maximum(days - 2, 1))], axis=-1)


def quietest_hour(arrivals: Floats) -> int:
    """From the `arrivals` in each hour of a day or a week. Its neighbours count too, so that chance
    in a log hardly moves it."""
    by_hour = arrivals.reshape(-1, 24).sum(axis=0)
    return int((np.roll(by_hour, 1) + by_hour + np.roll(by_hour, -1)).argmin())


def response_limit(observed: float) -> float:
    """How far from the `observed` response to load a model's may be, and still be right."""
    return max(abs(observed) / 3, 0.2)
