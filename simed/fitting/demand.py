"""Estimates about patients: their arrivals, acuity, waits and patience."""

import math
import re
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import optimize, special, stats

from simed.errors import InputError
from simed.model.arrays import Floats
from simed.model.clock import WEEKDAYS
from simed.reading.coverage import Coverage, closed_days
from simed.reading.names import words
from simed.reading.request import Notes
from simed.reading.stamps import DAY
from simed.statistics import Interval

_MOST_CLASSES = 20
_URGENCY = (
    "resuscitation resus immediate critical red, emergent emergency veryurgent orange high, "
    "urgent yellow medium moderate, semiurgent lessurgent standard green low minor, nonurgent blue"
)


class Demand(NamedTuple):
    rates: pd.DataFrame
    """`hour per_hour low high`"""
    daily_cv: float
    daily_totals: Floats


def fit_arrivals(coverage: Coverage, weekly: bool, source: str, notes: Notes) -> Demand:
    counts, exposure, weekdays = coverage.counts, coverage.exposure, coverage.weekdays
    if weekly and (absent := [WEEKDAYS[day] for day in range(7) if day not in weekdays]):
        raise InputError(
            f"{source}: it covers no whole {' or '.join(absent)}. Export more weeks, or leave out "
            "--weekly."
        )
    if not weekly and (closed := closed_days(coverage)):
        notes.warnings.append(
            f"Nobody arrives on {' or '.join(closed)}. These rates are those of the other days; "
            "add --weekly to model the week as it is."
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
        notes.warnings.append(
            f"The log covers only {len(counts)} whole days, so every estimate is rough."
        )
    if not weekly:
        _mention_weekdays(totals, weekdays, notes)
    # A Poisson interval, widened for the variation between days.
    size = np.maximum(hours, 1e-9) / (1 + cv**2 * rates)
    low, high = (
        special.gammaincinv(rates * size + 1e-300, 0.025),
        special.gammaincinv(rates * size + 1, 0.975),
    )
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
        notes.warnings.append(
            f"Weekdays differ, from {min(means):.0f} to {max(means):.0f} arrivals a day. Here that "
            "counts as chance variation; add --weekly to give each its own rates."
        )


def fit_acuity(visits: pd.DataFrame, named: bool, notes: Notes) -> pd.DataFrame:
    """`acuity share`, the most urgent first."""
    empty = pd.DataFrame({"acuity": [], "share": []})
    if "acuity" not in visits:
        return empty
    groups = visits.groupby("acuity", observed=True)
    sizes = groups["count"].sum()
    if not 0 < len(sizes) <= _MOST_CLASSES or not sizes.sum():
        notes.read(f"The acuity column has {len(sizes):,} different values, and was not used.")
        return empty
    ranks = {name: _urgency(name) for name in sizes.index}
    unranked = sum(map(math.isinf, ranks.values())) > len(ranks) / 2
    if unranked and not named:  # they could be anything, such as the triage nurses' names
        notes.read("The acuity column holds no usual levels. Name it with --acuity to use it.")
        return empty
    if 0 in ranks.values():
        notes.warnings.append(
            "Acuity 0 is listed as the most urgent. If it means untriaged, move it."
        )
    notes.leave_out(visits.acuity.isna().sum(), "no acuity", "the acuity mix")
    waits = groups.wait.mean() if "wait" in visits else None
    order = sorted(ranks, key=lambda name: (ranks[name], name))
    if unranked:
        order = order if waits is None else list(waits.sort_values().index)
        by = "name" if waits is None else "mean wait"
        notes.assumptions.append(
            f"The acuity classes' urgency is not known. They are in order of {by}."
        )
    elif waits is not None and waits[order[0]] > 1.2 * waits[order[-1]]:
        notes.warnings.append(
            f"Class '{order[0]}' is listed as the most urgent, but waits longer than "
            f"'{order[-1]}'. "
            "Check the order under acuity."
        )
    return pd.DataFrame({"acuity": order, "share": (sizes[order] / sizes.sum()).to_numpy()})


def _urgency(name: str) -> float:
    if digits := re.search(r"(?<!\d)\d(?!\d)|(?<=^0)\d$", name):
        return float(digits[0])
    levels = [level.split() for level in _URGENCY.split(", ")]
    levels = [
        [*level, numeral]
        for level, numeral in zip(levels, ("i", "ii", "iii", "iv", "v"), strict=True)
    ]
    return next((n for n, level in enumerate(levels, 1) if "".join(words(name)) in level), math.inf)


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
