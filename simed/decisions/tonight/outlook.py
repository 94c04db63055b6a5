"""The queue and the wait from now on, under any course of action."""

import warnings
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from simed.decisions.tonight.census import Counts
from simed.decisions.tonight.courses import NOTHING, Course
from simed.decisions.tonight.present import Present
from simed.decisions.tonight.timetables import LaidOut, lay_out_course
from simed.decisions.tonight.turns import HOURS_AHEAD, Tonight
from simed.engines.choice import check_against_simpy, engine_for, simulator
from simed.engines.ticks import HOUR, MINUTE
from simed.model.arrays import Floats, Ints
from simed.model.streams import Draws
from simed.progress import Progress
from simed.statistics import Interval, interval

BAND = (0.05, 0.95)
_MARKS = HOURS_AHEAD + 1
_AT_ONCE = 200  # replications


class Days(NamedTuple):
    """A row for each replication. The first three have a column for each hour ahead."""

    waiting: Floats
    stayed: Floats
    """Of those who came in the hour that begins then."""
    waited_min: Floats
    lwbs: Floats
    """Of those who are waiting now or come within the day."""
    unreached: Floats
    """Of the same patients: those who are still waiting when the run ends."""
    waiting_hours: Floats
    """All that is waited from now on, by those who are here or come before `Tonight.until`."""
    calls: Floats
    extensions: Floats
    """These two count what the plan's policies add before then."""

    @property
    def mean_wait_min(self) -> float:
        stayed = self.stayed[:, :HOURS_AHEAD].sum()
        return float(self.waited_min[:, :HOURS_AHEAD].sum() / stayed) if stayed else np.nan

    def by_hour(self) -> dict[str, Floats | Ints]:
        low, high = np.quantile(self.waiting, BAND, axis=0, method="inverted_cdf")
        with warnings.catch_warnings(action="ignore"):  # nobody comes in some hours
            wait = self.waited_min.sum(axis=0) / self.stayed.sum(axis=0)
            shortest, longest = np.nanquantile(self.waited_min / self.stayed, BAND, axis=0)
        return {
            "hours_ahead": np.arange(_MARKS),
            "waiting": self.waiting.mean(axis=0),
            "waiting_low": low,
            "waiting_high": high,
            "mean_wait_min": wait,
            "wait_low": shortest,
            "wait_high": longest,
        }


class Outlook:
    """It simulates each course once, and all on the same days."""

    def __init__(
        self, tonight: Tonight, counts: Counts, seed: int, replications: int, progress: Progress
    ) -> None:
        self.tonight, self.counts, self._seed, self._progress = tonight, counts, seed, progress
        numbers = range(Draws.FORECASTING, Draws.FORECASTING + replications)
        self._batches = [numbers[at : at + _AT_ONCE] for at in range(0, replications, _AT_ONCE)]
        self._first = Present(tonight, counts, seed, self._batches[0])
        self._engine = engine_for(tonight.setup, "compiled")
        self.days: dict[Course, Days] = {}

    def simulate(self, courses: Iterable[Course]) -> None:
        new = {c: lay_out_course(self.tonight, c) for c in courses if c not in self.days}
        parts: dict[Course, list[Days]] = {course: [] for course in new}
        for done, numbers in enumerate(self._batches if new else ()):
            present = self._first
            if done:
                present = Present(self.tonight, self.counts, self._seed, numbers)
            for place, (course, laid_out) in enumerate(new.items(), start=1):
                parts[course].append(self._run(laid_out, present))
                self._progress("Forecasting", (done + place / len(new)) / len(self._batches), "")
        for course, own in parts.items():
            self.days[course] = Days._make(map(np.concatenate, zip(*own, strict=True)))

    def saved(self, course: Course, beside: Course = NOTHING) -> Interval:
        """Hours of waiting."""
        return interval(self.days[beside].waiting_hours - self.days[course].waiting_hours)

    def check(self, course: Course) -> None:
        """That SimPy gives its first replication the same times."""
        if self._engine != "simpy":
            laid_out = lay_out_course(self.tonight, course)
            drawn = next(self._first.replications(laid_out))
            check_against_simpy(laid_out.setup, drawn, simulator(laid_out.setup, "compiled")(drawn))

    def _run(self, course: LaidOut, present: Present) -> Days:
        tonight, table = self.tonight, course.setup.timetable
        simulate, last = simulator(course.setup, self._engine), int(tonight.until)
        offered = table.offers[: table.offers_from[last + 1]]
        came, seen, departed, calls, extensions = [], [], [], [], []
        for drawn in present.replications(course):
            trace, arrival = simulate(drawn), drawn.patients.arrival
            own = slice(self.counts.in_beds, arrival.searchsorted((tonight.until + 1) * HOUR))
            came.append(arrival[own])
            seen.append(trace.seen_at[own])
            departed.append(trace.departed[own])
            calls.append(np.count_nonzero((trace.called & drawn.work.answers)[: last + 1]))
            extensions.append(np.count_nonzero(trace.extended[offered]))
        day = np.repeat(np.arange(len(came)), list(map(len, came)))
        times = np.array([np.concatenate(each) for each in (came, seen, departed)]) - present.time
        measured = self._measured(len(came), day, times, table.total_hours * HOUR - present.time)
        return Days(*measured, np.array(calls, float), np.array(extensions, float))

    def _measured(
        self, days: int, day: Ints, times: Floats, end: float
    ) -> tuple[Floats, Floats, Floats, Floats, Floats, Floats]:
        """From each patient's replication, and their three `times`, which count from now."""
        came, seen, departed = times

        def by_hour(hours: Floats, weights: Floats) -> Floats:
            cells = day * (_MARKS + 1) + np.minimum(hours, _MARKS).astype(int)
            sums = np.bincount(cells, weights, days * (_MARKS + 1)).astype(float)
            return sums.reshape(days, -1)[:, :_MARKS]

        def total(weights: Floats) -> Floats:
            return np.bincount(day, weights, days).astype(float)

        # Whoever is still waiting when the run ends counts with their wait so far.
        until, one = np.minimum(np.minimum(seen, departed), end), np.ones(len(day))
        left = np.isinf(seen) & np.isfinite(departed)
        stays, today = one * (came > 0) * ~left, one * (came < HOURS_AHEAD * HOUR)
        counted = came < (self.tonight.until - self.tonight.now) * HOUR
        joining = by_hour(np.ceil(came / HOUR), one) - by_hour(until // HOUR + 1, one)
        return (
            np.cumsum(joining, axis=1),
            by_hour(came // HOUR, stays),
            by_hour(came // HOUR, stays * (until - came) / MINUTE),
            total(today * left),
            total(today * np.isinf(seen) * ~left),
            total(counted * (until - came) / HOUR),
        )
