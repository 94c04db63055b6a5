"""What one replication of one plan measured."""

from typing import NamedTuple

import numpy as np

from simed.engines.draws import Replication, Setup
from simed.engines.ticks import HOUR, MINUTE
from simed.engines.trace import Trace
from simed.experiment import counting
from simed.experiment.counting import LWBS, OUTCOMES, SEEN, UNSEEN
from simed.experiment.occupancy import OccupancyMeter
from simed.experiment.staffing import StaffingMeter
from simed.model.arrays import Floats, Ints
from simed.model.metrics import metric_names
from simed.steps.task import Boarding

_SPREAD_OF_WAITS = [f"{each}_wait_min" for each in ("mean", "median", "sd", "p90", "max")]


class Visits(NamedTuple):
    """The patients who arrived in the measured days."""

    arrival_hour: Floats
    """Since the first measured Monday 00:00."""
    wait_min: Floats
    """Until seen, until patience ran out, or until the run ended."""
    outcome: Ints
    acuity: Ints
    provider: Ints | None = None
    """The type of whoever saw them; -1 for nobody."""
    stay_min: Floats | None = None
    """Until they left or the run ended. NaN with no pathway."""


class AtSteps(NamedTuple):
    """The rows of `Sums.by_step`, each by step. Those who left without being seen do not count."""

    patients: Floats
    queueing_min: Floats
    patients_squared: Floats
    patients_times_queueing: Floats
    queueing_squared: Floats
    in_step_min: Floats
    """After the queue."""
    unfinished: Floats
    """Patients who were still there when the run ended."""
    mean_queue: Floats
    in_use: Floats


class Sums(NamedTuple):
    """Totals that add up over replications."""

    by_hour: Floats
    """`[measure, hour of the cycle]`: arrivals, LWBS, n, w, n², n·w and w²; n waits total w."""
    present: Floats
    """`[measure, hour of the cycle]`: the mean number of each of `occupancy.HOURLY`."""
    by_step: Floats
    """`[measure, step]`: see `AtSteps`."""
    by_shift: Floats
    """`[measure, shift]`: times worked, patients and idle minutes."""
    extended: Floats
    """`[shift, weekday]`"""
    surge_calls: Floats
    """Those answered, by hour of the week."""
    seen_by_wait: Floats
    """Patients seen, by their wait rounded up to a step. The last entry holds all longer waits."""
    seen_in_overtime: Floats
    """By provider type."""
    left_at_closing: float
    """Patients who were still waiting when the last provider went home, and until one came."""

    @property
    def at_steps(self) -> AtSteps:
        return AtSteps(*self.by_step)

    def plus(self, other: "Sums") -> "Sums":
        return Sums._make(a + b for a, b in zip(self, other, strict=True))  # type: ignore[operator]


class Measured(NamedTuple):
    metrics: Floats
    """In the order of `metric_names`."""
    early_and_late_queue: tuple[float, float]
    sums: Sums
    visits: Visits | None


class Meter:
    """Turns a plan's traces into measurements."""

    def __init__(self, setup: Setup, cycle: int) -> None:
        self.setup, self.cycle = setup, cycle
        self.department, self.horizon = setup.department, setup.horizon
        self.names = metric_names(self.department)
        self._staffing = StaffingMeter(setup)
        self._occupancy = OccupancyMeter(setup, cycle)
        self._end = self.horizon.total_hours * HOUR
        targets = [group.target_minutes for group in self.department.acuity] or [None]
        self._targets = np.array(targets, dtype=float)

    def measure(self, replication: Replication, trace: Trace, *, keep_visits: bool) -> Measured:
        patients, horizon = replication.patients, self.horizon
        limits = [horizon.measured_from * HOUR, horizon.measured_until * HOUR]
        measured = slice(*np.searchsorted(patients.arrival, limits))
        arrival = patients.arrival[measured]
        wait, outcome = counting.waits_and_outcomes(
            arrival, patients.deadline[measured], trace.seen_at[measured], self._end
        )
        visits = Visits((arrival - limits[0]) / HOUR, wait, outcome, patients.acuity[measured])
        by_hour, by_class, by_wait = counting.count_waits(*visits[:4], self._targets, self.cycle)
        staffing = self._staffing.measure(replication, trace, measured, outcome)
        occupancy = self._occupancy.measure(patients, trace)
        times = (trace.joined[:, measured], trace.began[:, measured], trace.ended[:, measured])
        at_steps = np.array(
            [
                counting.count_at_step(joined, began, ended, outcome, self._end)
                for joined, began, ended in zip(*times, strict=True)
            ]
        ).T
        stay = None
        if self.department.pathway:
            stay = (np.minimum(trace.departed[measured], self._end) - arrival) / MINUTE
        values = _waits(visits) | self._by_class(by_class) | staffing.metrics | occupancy.metrics
        if stay is not None:
            values |= self._stays(stay, trace.departed[measured], outcome, at_steps)
        arrivals, lwbs, waited = by_hour
        came, unfinished, queueing, in_step = at_steps
        sums = Sums(
            by_hour=np.array([arrivals, lwbs, *_ratio_sums(arrivals - lwbs, waited)]),
            present=occupancy.by_hour,
            by_step=np.array(
                [
                    *_ratio_sums(came, queueing),
                    *(in_step, unfinished, occupancy.queueing, occupancy.in_use),
                ]
            ),
            by_shift=staffing.by_shift,
            extended=staffing.extended,
            surge_calls=staffing.surge_calls,
            seen_by_wait=by_wait,
            seen_in_overtime=staffing.seen_in_overtime,
            left_at_closing=staffing.left_at_closing,
        )
        return Measured(
            np.array([values[name] for name in self.names]),
            occupancy.early_and_late,
            sums,
            self._in_full(visits, trace.seen_by[measured], stay) if keep_visits else None,
        )

    def _in_full(self, visits: Visits, seen_by: Ints, stay: Floats | None) -> Visits:
        types = np.append(self.setup.timetable.provider_type, -1)
        provider = types[np.where(visits.outcome == SEEN, seen_by, -1)]
        stay = np.full(len(seen_by), np.nan) if stay is None else stay
        return visits._replace(provider=provider, stay_min=stay)

    def _by_class(self, totals: Floats) -> dict[str, float]:
        values = {}
        for group, (arrivals, lwbs, waited, within) in zip(
            self.department.acuity, totals.T.tolist(), strict=False
        ):
            has_target = group.target_minutes is not None
            values[f"mean_wait_min_{group.name}"] = _ratio(waited, arrivals - lwbs)
            values[f"within_target_{group.name}"] = _ratio(within, arrivals * has_target)
            values[f"lwbs_rate_{group.name}"] = _ratio(lwbs, arrivals)
        return values

    def _stays(
        self, stay: Floats, departed: Floats, outcome: Ints, at_steps: Floats
    ) -> dict[str, float]:
        """Those still there count with their stay so far, and as missing the target."""
        stayed = outcome != LWBS
        target = self.department.stay_target_hours
        mean, _, _, p90, _ = counting.spread_of(stay, outcome)
        within = np.nan
        if target is not None:
            within = _mean(((stay <= 60 * target) & (departed < np.inf))[stayed])
        boards = [isinstance(step, Boarding) for step in self.setup.steps]
        boarders, _, _, minutes = at_steps[:, boards].sum(axis=1)
        return {
            "mean_stay_min": mean,
            "p90_stay_min": p90,
            "within_stay_target": within,
            "mean_boarding_min": minutes / max(boarders, 1) if any(boards) else np.nan,
        }


def _waits(visits: Visits) -> dict[str, float]:
    arrivals = len(visits.outcome)
    lwbs, unseen = (int(np.count_nonzero(visits.outcome == each)) for each in (LWBS, UNSEEN))
    # The unseen count with their wait so far. Left out, they would flatter the plan that
    # failed to reach them.
    spread = counting.spread_of(visits.wait_min, visits.outcome)
    return {
        "arrivals": arrivals,
        **dict(zip(OUTCOMES, (arrivals - lwbs - unseen, lwbs, unseen), strict=True)),
        "lwbs_rate": _ratio(lwbs, arrivals),
        **dict(zip(_SPREAD_OF_WAITS, spread, strict=True)),
    }


def _ratio_sums(n: Floats, w: Floats) -> list[Floats]:
    """What `statistics.ratio_half_width` needs for the interval of Σw / Σn."""
    return [n, w, n * n, n * w, w * w]


def _ratio(total: float, count: float) -> float:
    return total / count if count else np.nan


def _mean(values: np.ndarray) -> float:
    return _ratio(float(values.sum()), len(values))
