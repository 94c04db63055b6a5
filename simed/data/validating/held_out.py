"""Which of a log's days are held out, and what a model predicts of them."""

import math
from functools import partial
from typing import Literal, NamedTuple

import numpy as np
import pandas as pd

from simed.data.fitting.real_days import RealDays, check_waits, period_of
from simed.data.reading.export import Export
from simed.data.reading.stamps import tick
from simed.data.validating.checks import judged, resamples
from simed.data.validating.measures import BY_DAY, CHECKS, LWBS, RESPONSE, STAY, Measures, rows_of
from simed.errors import refusal
from simed.experiment.calibrating.figures import Outcomes, Ruler
from simed.model.arrays import Flags, Floats
from simed.model.clock import weekday
from simed.model.steps.assessment import assessment_in, steps_of
from simed.model.streams import Draws
from simed.progress import Progress
from simed.scenario.scenario import Scenario

HoldOut = Literal["last", "every-third-week"]
FEWEST_DAYS = 21
_PATIENTS_TO_REPLAY, _REPLAYS = 3_000_000, (20, 100)
_FEWEST_PATIENTS = 10
_LWBS_FLOOR = 0.003


class Tested(NamedTuple):
    """These are those of a `Validation`."""

    table: pd.DataFrame
    checks: pd.DataFrame
    method: str


def days_held_out(export: Export, hold_out: HoldOut) -> Flags:
    """By day: a third of them. Raises InputError if either part has too little to go on."""
    check_waits(export)
    if len(days := export.coverage.days) < FEWEST_DAYS:
        raise refusal(
            "it covers {days} whole days, and validating needs at least {fewest}: two weeks to fit "
            "and one to test.",
            "Three months tell far more.",
            file=export.source,
            days=len(days),
            fewest=FEWEST_DAYS,
        )
    place = np.arange(len(days))
    held = place >= round(2 * len(days) / 3) if hold_out == "last" else place // 7 % 3 == 2
    for part in (~held, held):
        check_waits(export.only(part))
    return held


def tested(
    export: Export, real: RealDays, held: Flags, scenario: Scenario, jobs: int, progress: Progress
) -> Tested:
    """A `scenario` that was calibrated on the days that are not `held` out."""
    progress("Replaying", 0, f"{held.sum()} days")
    days = export.coverage.days
    replay, earlier = (real.replay(scenario, days[own], jobs) for own in (held, ~held))
    ruler, first = replay.ruler, Draws.VALIDATING
    count = int(np.clip(_PATIENTS_TO_REPLAY / len(real.outcomes.hour), *_REPLAYS))
    replays = replay.measure(scenario, range(first, first + count), partial(_measured, ruler))
    observed = Measures(ruler, real.outcomes, _FEWEST_PATIENTS)
    table = rows_of(ruler).assign(observed=observed.of())
    table = table.assign(**_predicted(table, np.array(replays), held.sum() / (~held).sum()))
    table["naive"] = _naive(ruler, earlier.ruler, real.outcomes)
    table["day"] = (table.check == BY_DAY).cumsum() - 1
    table = table[table.check.isin(CHECKS) & table.observed.notna() & table.predicted.notna()]
    steps = steps_of(scenario.department)
    if assessment_in(steps) == len(steps) - 1:  # the model ends there, so it knows no stay
        table = table[table.check != STAY]
    table = table.sort_values("check", key=lambda own: own.map(CHECKS.index), kind="stable")
    progress("Replaying", 0.7, "resampling the weeks")
    samples = resamples(int(held.sum()))
    resampled = np.array(list(map(observed.of, samples.times_counted)))[:, table.index]
    table, waits = table.reset_index(drop=True), export.log.visits.wait.dropna().to_numpy()
    checks = judged(table, resampled, samples, tick(waits) / 60)
    progress("Replaying", 1, "")
    return Tested(table.drop(columns="day"), checks, _method(export, real, held, count))


def _measured(ruler: Ruler, outcomes: Outcomes) -> Floats:
    return Measures(ruler, outcomes).of()


def _predicted(
    table: pd.DataFrame, replays: Floats, held_for_each_fitted: float
) -> dict[str, Floats]:
    """The mean of the replays, and a 95% interval that also holds the luck of the fitted days.

    Waits are skewed, so the interval is worked out on their logarithms.
    """
    floor = np.where(table.check == LWBS, _LWBS_FLOOR, 0.1 * table.observed[0] + 1e-3)
    is_a_slope, is_a_day = ((table.check == check).to_numpy() for check in (RESPONSE, BY_DAY))
    scaled = pd.DataFrame(np.where(is_a_slope, replays, np.log(np.abs(replays) + floor)))
    centre, spread = scaled.mean().to_numpy(), scaled.std().to_numpy()
    # No single day was fitted, so a day inherits only the luck in the overall level.
    inherited = math.sqrt(held_for_each_fitted) * np.where(is_a_day, spread[0], spread)
    ends = centre + 1.96 * np.hypot(spread, inherited) * np.array([[-1], [1]])
    low, high = np.where(is_a_slope, ends, (np.exp(ends) - floor).clip(min=0))
    return {"predicted": pd.DataFrame(replays).mean().to_numpy(), "low": low, "high": high}


def _naive(ruler: Ruler, earlier: Ruler, real: Outcomes) -> Floats:
    """The fitted days' own figures. A day gets the mean of the fitted ones of its weekday."""
    before = rows_of(earlier).assign(value=Measures(earlier, real).of())
    rows = rows_of(ruler)
    naive = rows.merge(before, how="left").value.to_numpy().copy()
    by_day = before.value[before.check == BY_DAY]
    by_weekday = by_day.groupby(weekday(earlier.days)).mean().reindex(range(7))
    naive[rows.check == BY_DAY] = by_weekday.fillna(by_day.mean()).to_numpy()[weekday(ruler.days)]
    return np.asarray(naive)


def _method(export: Export, real: RealDays, held: Flags, replays: int) -> str:
    days = export.coverage.days
    known = int(np.isin(days[held], list(real.worked)).sum())
    if known == held.sum():
        shifts = "the shifts worked"
    elif known:
        shifts = f"the shifts worked on {known} of them, and else the usual"
    else:
        shifts = "the usual shifts"
    fitted, tested = period_of(days[~held]), period_of(days[held])
    if not held[held.argmax() :].all():
        fitted = f"two weeks in three of {period_of(days)}"
        tested = f"every third week ({held.sum()} days)"
    return (
        f"Fitted and calibrated on {fitted}. Tested on {tested}: the real arrivals, simulated "
        f"{replays} times on {shifts}."
    )
