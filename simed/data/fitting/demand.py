"""Estimates about patients: their arrivals, waits and patience."""

import math
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import optimize, special, stats

from simed.data.reading.coverage import Coverage, closed_days
from simed.data.reading.notes import Notes
from simed.data.reading.stamps import DAY
from simed.errors import refusal
from simed.model.arrays import Floats
from simed.model.clock import WEEKDAYS
from simed.statistics import Interval


class Demand(NamedTuple):
    rates: pd.DataFrame
    """`hour per_hour low high`"""
    daily_cv: float
    daily_totals: Floats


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
    if not weekly and (closed := closed_days(coverage)):
        notes.caution(
            "weekdays",
            "Nobody arrives on {days:or}. These rates are those of the other days.",
            "Use {--weekly} to model the week as it is.",
            days=closed,
        )
        kept = ~np.isin(weekdays, [WEEKDAYS.index(day) for day in closed])
        counts, exposure, weekdays = counts[kept], exposure[kept], weekdays[kept]
    groups = weekdays if weekly else np.zeros(len(counts), int)
    total, hours = (
        np.array([a[groups == g].sum(axis=0) for g in np.unique(groups)])
        for a in (counts, exposure)
    )
    rates = total / np.maximum(hours, 1e-9)
    totals, expected = counts.sum(axis=1), (rates[groups] * exposure).sum(axis=1)
    cv = _daily_cv(totals[expected > 0], expected[expected > 0], int(rates.any(axis=1).sum()))
    if len(counts) < 28:
        says = "The log covers only {days} whole days, so every estimate is rough."
        notes.caution("few days", says, days=len(counts))
    if not weekly:
        _mention_weekdays(totals, weekdays, notes)
    # A Poisson interval, widened for the variation between days.
    size = np.maximum(hours, 1e-9) / (1 + cv**2 * rates)
    low = special.gammaincinv(rates * size + 1e-300, 0.025)
    high = special.gammaincinv(rates * size + 1, 0.975)
    table = {"hour": range(rates.size), "per_hour": rates, "low": low / size, "high": high / size}
    return Demand(
        pd.DataFrame({name: np.ravel(values) for name, values in table.items()}), cv, totals
    )


def _daily_cv(totals: Floats, expected: Floats, means: int) -> float:
    """What the daily totals vary beyond Poisson, if that is more than chance."""
    freedom, dispersion = len(totals) - means, float(((totals - expected) ** 2 / expected).sum())
    if freedom < 1 or stats.chi2.sf(dispersion, freedom) > 0.05:
        return 0.0
    return min(2.0, math.sqrt((dispersion / freedom - 1) / expected.mean()))


def _mention_weekdays(totals: Floats, weekdays: np.ndarray, notes: Notes) -> None:
    groups = [totals[weekdays == day] for day in np.unique(weekdays)]
    means = [group.mean() for group in groups]
    if len(groups) < 2 or min(map(len, groups)) < 3 or max(means) < 1.1 * min(means):
        return
    if not all(map(np.var, groups)) or stats.f_oneway(*groups).pvalue < 0.01:
        notes.caution(
            "weekdays",
            "Weekdays differ, from {fewest:.0f} to {most:.0f} arrivals a day. Here that counts as "
            "chance variation.",
            "Use {--weekly} to give each its own rates.",
            fewest=min(means),
            most=max(means),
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
