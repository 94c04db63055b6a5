"""The queue and the wait over the next day, under each course of action."""

import warnings
from typing import NamedTuple

import numpy as np
import pandas as pd

from simed.decisions.tonight.courses import HOURS_AHEAD, Course, Now
from simed.decisions.tonight.present import Census, Present, setup_of
from simed.engines.choice import check_against_simpy, engine_for, simulator
from simed.engines.draws import Replication
from simed.engines.ticks import HOUR, MINUTE
from simed.engines.trace import Trace
from simed.model.arrays import Floats
from simed.model.plan import Plan
from simed.model.streams import Draws
from simed.progress import Progress
from simed.statistics import interval

BAND = (0.05, 0.95)
_MARKS = np.arange(HOURS_AHEAD + 1)


class _Day(NamedTuple):
    """One replication. The first three are by hour ahead."""

    waiting: Floats
    stayed: Floats
    """Of those who came in the hour that begins then."""
    waited_min: Floats
    lwbs: float
    """Of those who are waiting now or come within the day."""
    unreached: float
    """Of the same patients: those who are still waiting when the run ends."""
    waiting_hours: float
    """All that anyone waits from now on, of the same patients."""


def outlook(
    courses: list[Course],
    plan: Plan,
    now: Now,
    census: Census,
    *,
    seed: int,
    replications: int,
    progress: Progress,
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The rows by hour ahead, and a row for each course. The first course changes nothing."""
    present = Present(courses[0], now, census)
    setups = [setup_of(course, plan, now, census) for course in courses]
    engine = engine_for(setups[0], "compiled")
    simulators = [simulator(setup, engine) for setup in setups]
    days: list[list[_Day]] = [[] for _ in courses]
    for number in range(replications):
        drawn = present.draw(setups, seed, Draws.FORECASTING + number)
        for setup, simulate, replication, own in zip(setups, simulators, drawn, days, strict=True):
            trace = simulate(replication)
            if not number and engine != "simpy":
                check_against_simpy(setup, replication, trace)
            own.append(_measured(replication, trace, present, now))
        progress("Forecasting", (number + 1) / replications, "")
    runs = [_Day._make(map(np.array, zip(*own, strict=True))) for own in days]
    by_hour = pd.concat(
        [_by_hour(course.name, run) for course, run in zip(courses, runs, strict=True)],
        ignore_index=True,
    )
    return by_hour, pd.DataFrame(
        [_summary(c, run, runs[0]) for c, run in zip(courses, runs, strict=True)]
    )


def _measured(replication: Replication, trace: Trace, present: Present, now: Now) -> _Day:
    marks = present.tick + HOUR * _MARKS
    real = slice(
        present.staged, int(np.searchsorted(replication.patients.arrival, marks[-1] + HOUR))
    )
    came, seen = replication.patients.arrival[real], trace.seen_at[real]
    # Whoever is still waiting when the run ends counts with their wait so far.
    until = np.minimum(np.minimum(seen, trace.departed[real]), now.horizon.total_hours * HOUR)
    left = np.isinf(seen) & np.isfinite(trace.departed[real])
    waiting = np.searchsorted(came, marks, "right") - np.searchsorted(np.sort(until), marks)
    is_new, within_the_day = (came > present.tick) & ~left, came < marks[-1]
    hour = ((came[is_new] - present.tick) // HOUR).astype(int)
    return _Day(
        waiting=waiting.astype(float),
        stayed=np.bincount(hour, minlength=len(marks)).astype(float),
        waited_min=np.bincount(hour, (until - came)[is_new] / MINUTE, len(marks)).astype(float),
        lwbs=float((left & within_the_day).sum()),
        unreached=float((np.isinf(seen) & ~left & within_the_day).sum()),
        waiting_hours=float((until - came)[within_the_day].sum() / HOUR),
    )


def _by_hour(name: str, run: _Day) -> pd.DataFrame:
    low, high = np.quantile(run.waiting, BAND, axis=0, method="inverted_cdf")
    with warnings.catch_warnings(action="ignore"):  # nobody comes in some hours
        wait = run.waited_min.sum(axis=0) / run.stayed.sum(axis=0)
        shortest, longest = np.nanquantile(run.waited_min / run.stayed, BAND, axis=0)
    return pd.DataFrame(
        {
            "plan": name,
            "hours_ahead": _MARKS,
            "waiting": run.waiting.mean(axis=0),
            "waiting_low": low,
            "waiting_high": high,
            "mean_wait_min": wait,
            "wait_low": shortest,
            "wait_high": longest,
        }
    )


def _summary(course: Course, run: _Day, standing: _Day) -> dict[str, object]:
    stayed = run.stayed[:, :HOURS_AHEAD].sum()
    saved = interval(np.subtract(standing.waiting_hours, run.waiting_hours))
    return {
        "plan": course.name,
        "mean_wait_min": run.waited_min[:, :HOURS_AHEAD].sum() / stayed if stayed else np.nan,
        "lwbs": np.mean(run.lwbs),
        "unreached": np.mean(run.unreached),
        "added_hours": course.added_hours,
        **dict(zip(("saved_hours", "saved_low", "saved_high"), saved, strict=True)),
    }
