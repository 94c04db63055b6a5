"""Estimates about patients: their arrivals, waits and patience."""

import math
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import optimize, special, stats

from simed.data.reading.coverage import Coverage, closed_weekdays
from simed.data.reading.notes import Notes
from simed.data.reading.stamps import DAY
from simed.errors import refusal
from simed.model.arrays import Floats, Ints
from simed.model.clock import WEEKDAYS
from simed.statistics import Interval

_FALSE_ALARMS = 0.01  # the share of logs with even weekdays in which they seem to differ


class Demand(NamedTuple):
    rates: pd.DataFrame
    """`hour per_hour low high`"""
    daily_cv: float
    daily_totals: Floats
    by_weekday: Floats | None = None
    """Seven factors on 24 rates, from Monday, with a mean of 1."""

    @property
    def a_day(self) -> Floats:
        """The mean arrivals on each weekday."""
        totals = np.resize(self.rates.per_hour.to_numpy().reshape(-1, 24).sum(axis=1), 7)
        return totals if self.by_weekday is None else totals * self.by_weekday


def from_a_profile(coverage: Coverage, notes: Notes) -> Demand:
    """The means as they were given. They say nothing of how days vary."""
    rates = coverage.counts
    if len(rates) > 1:  # from a Monday; a weekday that is left out is closed
        rates = np.zeros((7, 24))
        rates[coverage.weekdays] = coverage.counts
    notes.assume(
        "The file gives only the mean arrivals in each hour. Days are taken to vary no more than "
        "chance, which understates waits."
    )
    table = pd.DataFrame({"hour": range(rates.size), "per_hour": rates.ravel()})
    return Demand(table.assign(low=np.nan, high=np.nan), 0.0, rates.sum(axis=1))


def fit_arrivals(coverage: Coverage, weekly: bool, source: str, notes: Notes) -> Demand:
    counts, exposure, weekdays = coverage.counts, coverage.exposure, coverage.weekdays
    if weekly and (absent := [WEEKDAYS[day] for day in range(7) if day not in weekdays]):
        mend = "Export more weeks, or leave out {--weekly}."
        raise refusal("it covers no whole {days:or}.", mend, file=source, days=absent)
    factors = None if weekly else _weekday_factors(coverage)
    if factors is not None:
        exposure = exposure * factors[weekdays, None]
    groups = weekdays if weekly else np.zeros(len(counts), int)
    total, hours = (
        np.array([a[groups == g].sum(axis=0) for g in np.unique(groups)])
        for a in (counts, exposure)
    )
    rates = total / np.maximum(hours, 1e-9)
    totals, expected = counts.sum(axis=1), (rates[groups] * exposure).sum(axis=1)
    means = rates.any(axis=1).sum() if factors is None else len(np.unique(factors[factors > 0]))
    cv = _daily_cv(totals[expected > 0], expected[expected > 0], int(means))
    if len(counts) < 28:
        says = "The log covers only {days} whole days, so every estimate is rough."
        notes.caution("few days", says, days=len(counts))
    if not weekly:
        _mention_shorter_days(counts, rates * exposure, weekdays, notes)
    # A Poisson interval, widened for the variation between days.
    size = np.maximum(hours, 1e-9) / (1 + cv**2 * rates)
    low = special.gammaincinv(rates * size + 1e-300, 0.025)
    high = special.gammaincinv(rates * size + 1, 0.975)
    table = {"hour": range(rates.size), "per_hour": rates, "low": low / size, "high": high / size}
    columns = {name: np.ravel(values) for name, values in table.items()}
    return Demand(pd.DataFrame(columns), cv, totals, factors)


def _daily_cv(totals: Floats, expected: Floats, means: int) -> float:
    """What the daily totals vary beyond Poisson, if that is more than chance."""
    freedom, dispersion = len(totals) - means, float(((totals - expected) ** 2 / expected).sum())
    if freedom < 1 or stats.chi2.sf(dispersion, freedom) > 0.05:
        return 0.0
    return min(2.0, math.sqrt((dispersion / freedom - 1) / expected.mean()))


def _weekday_factors(coverage: Coverage) -> Floats | None:
    """None if every weekday is open, and they differ by no more than chance.

    An F test sets the spread between weekdays against that within them, which is at least a Poisson
    count's. Differences are then shrunk by 1 / F, the part of them that chance would give.
    """
    factors = np.ones(7)
    factors[closed_weekdays(coverage)] = 0
    exposure = coverage.exposure * factors[coverage.weekdays, None]
    expected = exposure @ (coverage.counts.sum(axis=0) / np.maximum(exposure.sum(axis=0), 1e-9))
    totals, weekdays, expected = (
        each[expected > 0] for each in (coverage.counts.sum(axis=1), coverage.weekdays, expected)
    )
    days, day = np.unique(weekdays, return_inverse=True)
    ratios = np.bincount(day, totals) / np.bincount(day, expected)
    between, within = len(days) - 1, len(totals) - len(days)
    if between and within:
        spread = ((totals - ratios[day] * expected) ** 2 / expected).sum() / within
        f = (expected * (ratios[day] - 1) ** 2).sum() / between / max(1, spread)
        if stats.f.sf(f, between, within) < _FALSE_ALARMS:
            factors[days] = 1 + (1 - 1 / f) * (ratios - 1)
    return None if (factors == 1).all() else factors / factors.mean()


def _mention_shorter_days(counts: Floats, fitted: Floats, weekdays: Ints, notes: Notes) -> None:
    """Factors cannot show a weekday that has other opening hours."""
    shorter = []
    for day, name in enumerate(WEEKDAYS):
        came, expected = (each[weekdays == day].sum(axis=0) for each in (counts, fitted))
        if expected[(came == 0) & (expected > 4)].sum() > max(15, 0.05 * expected.sum()):
            shorter.append(name)
    if shorter:
        notes.caution(
            "weekdays",
            "On {days}, nobody arrives in some hours that are busy on other days. Here every "
            "weekday has the same shape, so patients come in those hours too.",
            "Use {--weekly} to give each its own rates.",
            days=shorter,
        )


def observed_waits(visits: pd.DataFrame) -> pd.DataFrame:
    """`hour mean_wait_min`, by the hour of arrival."""
    means = (visits.wait / 60).groupby((visits.arrival % DAY // 3600).astype(int)).mean()
    return means.reindex(range(24)).rename_axis("hour").reset_index(name="mean_wait_min")


def fit_patience(visits: pd.DataFrame) -> Interval | None:
    """The mean, in hours. It needs no time of leaving, which logs seldom know.

    At a rate r of leaving, one in exp(r·w) of those who would wait w is still there. So each
    patient seen after w stands for exp(r·w) - 1 who left, and r makes the total right.
    """
    hours, left = visits.wait.dropna().to_numpy() / 3600, int(visits.left.sum())
    if not left or not hours.any():
        return None
    share_timed = len(hours) / (len(visits) - left)

    def mean_if(leavers: float) -> float:
        target = math.log(len(hours) + leavers * share_timed)
        highest = 1.01 * (target - math.log(len(hours))) / hours.mean()
        return 1 / optimize.brentq(
            lambda r: special.logsumexp(r * hours) - target, 0, highest, rtol=1e-6
        )

    most, fewest = special.gammaincinv([left + 1, left], [0.975, 0.025])
    return Interval(mean_if(left), mean_if(most), mean_if(fewest))
