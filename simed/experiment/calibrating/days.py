"""The days on which a model is calibrated: a log's own, or usual ones."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial
from typing import TypeVar

import numpy as np

from simed.engines.choice import engine_for, simulator
from simed.engines.draws import Setup
from simed.engines.ticks import HOUR, MINUTE
from simed.errors import InputError
from simed.experiment.calibrating import figures
from simed.experiment.calibrating.figures import Name, Outcomes, Ruler, quietest_hour
from simed.experiment.pinning import only_plans, with_stretching_curves
from simed.experiment.replications import compile_the_kernels
from simed.experiment.workers import in_order
from simed.model.arrays import Floats, Ints
from simed.model.clock import weekday
from simed.model.horizon import Horizon
from simed.model.plan import Plan
from simed.model.roster import PHYSICIAN, Roster, Shift, make_roster, shifts_on
from simed.model.streams import Draws
from simed.progress import Progress
from simed.scenario.blocks import Observed
from simed.scenario.scenario import Scenario
from simed.scenario.solving.methods import Context
from simed.scenario.solving.plans import SolvedPlan, needed_for, solve_plans, solve_policies

Measured = TypeVar("Measured")
Worked = Mapping[int, list[Shift]]
"""The shifts that start on each day since 1970."""

_FEW_DAYS, _MANY_DAYS = 700, 3500  # simulated, for a rough figure and for a good one
_MOST_PATIENTS = 1_000_000  # for a good one; a large department's figures settle sooner
_WARM_UP_DAYS = _DRAIN_DAYS = 3
_DAYS_IF_NOT_KNOWN = 182
_FEWEST_PATIENTS = 10  # for an observed mean
_CALIBRATED = ("productivity", "patience", "providers", "acuity")


class Days(ABC):
    """What was observed on some days, and a way to simulate days like them."""

    ruler: Ruler
    observed: dict[Name, float]
    observed_days: int
    few: int
    many: int
    """The replications for a rough figure, and for a good one."""
    draws: Draws
    first_day = 0
    """That on which a simulation begins."""

    def __init__(self, scenario: Scenario, jobs: int) -> None:
        self.scenario, self.jobs = scenario, jobs

    @abstractmethod
    def setup(self, scenario: Scenario) -> Setup: ...

    def lean(self) -> Scenario:
        """The scenario without its other plans, which each trial would check again."""
        return only_plans(self.scenario, next(iter(self.scenario.plans)))

    def measure(
        self, scenario: Scenario, numbers: range, measure: Callable[[Outcomes], Measured]
    ) -> list[Measured]:
        """Each of these replications of a `scenario`."""
        setup = self.setup(scenario)
        compile_the_kernels(engine := engine_for(setup, "compiled"))
        run = partial(_measured, setup, scenario.simulation.seed, self.first_day, measure)
        size = math.ceil(len(numbers) / self.jobs)
        tasks = [partial(run, numbers[at : at + size]) for at in range(0, len(numbers), size)]
        batches = in_order(tasks, self.jobs, brief=len(tasks) < 2, threads=engine != "simpy")
        return [each for batch in batches for each in batch]

    def totals(self, scenario: Scenario, count: int) -> Floats:
        """`[replication, day, column]`. Every call meets the same luck."""
        numbers = range(self.draws, self.draws + count)
        return np.array(self.measure(scenario, numbers, self.ruler.totals))


def _measured(
    setup: Setup, seed: int, first_day: int, measure: Callable[[Outcomes], Measured], numbers: range
) -> list[Measured]:
    simulate = simulator(setup, engine_for(setup, "compiled"))
    end, found = setup.horizon.total_hours * HOUR, []
    for number in numbers:
        replication = setup.draw(seed, number)
        trace, patients = simulate(replication), replication.patients
        left = np.isinf(trace.seen_at) & (patients.deadline <= end)
        wait, stay = (
            np.where(left, np.nan, (np.minimum(until, end) - patients.arrival) / MINUTE)
            for until in (trace.seen_at, trace.departed)
        )
        hour = patients.arrival / HOUR + 24 * first_day
        found.append(measure(Outcomes(hour, patients.acuity.astype(np.int64), wait, left, stay)))
    return found


class UsualDays(Days):
    """The runs of a scenario's first plan, whose roster stays the same whatever else changes."""

    draws = Draws.REPORTED

    def __init__(
        self, scenario: Scenario, observed: Observed, jobs: int, progress: Progress
    ) -> None:
        super().__init__(scenario, jobs)
        self.name, simulation = next(iter(scenario.plans)), scenario.simulation
        with scenario.placing_errors():
            for key in scenario.plans[self.name].changes:
                if key.partition(".")[0] in _CALIBRATED:
                    raise InputError(
                        "calibration sets this for the whole scenario. Move it to the top level.",
                        at=("plans", self.name, "changes", key),
                    )
            context = Context.of(scenario, jobs, progress)
            self.solved = solve_plans(needed_for(self.name, scenario.recipes), context)[self.name]
        department, roster = self.solved.recipe.department, self.solved.plan.roster
        self.ruler = Ruler(
            simulation.warmup_days + np.arange(simulation.days),
            tuple(group.name for group in department.acuity),
            quietest_hour(department.arrivals.rates()),
            np.resize([_hours_of(shifts_on(roster, day)) for day in range(7)], simulation.days),
        )
        self.observed = _by_name(observed, self.ruler)
        self.observed_days = observed.days or _DAYS_IF_NOT_KNOWN
        self.many = simulation.replications
        self.few = min(self.many, math.ceil(_FEW_DAYS / simulation.days))

    def plan(self, scenario: Scenario) -> SolvedPlan:
        """Its policies are solved anew."""
        context = Context.of(scenario, self.jobs)
        return solve_policies(scenario.recipes[self.name], self.solved.schedule, context, {})

    def setup(self, scenario: Scenario) -> Setup:
        solved = self.plan(scenario)
        return Setup(solved.plan, solved.recipe.department, scenario.simulation.horizon)


def _by_name(observed: Observed, ruler: Ruler) -> dict[Name, float]:
    hours = (name for name in ruler.names if name[0] == figures.BY_HOUR)
    by_class = observed.wait_by_class_min or {}
    found = {
        figures.MEAN_WAIT: observed.mean_wait_min,
        figures.LWBS: observed.lwbs_rate,
        figures.RESPONSE: observed.response_to_load,
        figures.BETWEEN_DAYS: observed.spread_between_days,
        **{(figures.BY_CLASS, name): by_class.get(name) for name in ruler.classes},
        **dict(zip(hours, observed.wait_by_hour_min or (), strict=False)),
    }
    return {name: value for name, value in found.items() if value is not None}


class Replay(Days):
    """A log's days again: the patients who came, on the shifts that were worked.

    Only their patience and the providers' work are drawn.

    Args:
        scenario: The model.
        real: Every visit in the log, since the days just before these leave patients over.
        days: Those that are measured, since 1970.
        worked: A day that it lacks has the `usual` roster.
        usual: The roster.
        jobs: How many threads to use.
    """

    draws = Draws.REPLAYING

    def __init__(
        self,
        scenario: Scenario,
        real: Outcomes,
        days: Ints,
        worked: Worked,
        usual: Roster,
        jobs: int,
    ) -> None:
        super().__init__(scenario, jobs)
        first = int(days[0]) - _WARM_UP_DAYS
        self.first_day = first - weekday(first)
        self._horizon = Horizon(int(days[-1]) + 1 - self.first_day, 0, _DRAIN_DAYS)
        hours = real.hour - 24 * self.first_day
        inside = (hours >= 0) & (hours < self._horizon.total_hours)
        self._came = hours[inside] + 1e-9, real.acuity[inside]  # nudged, as ticks round down
        types = scenario.department.providers
        dated = [
            # A type that the model lacks works as a physician.
            (day, shift if shift.provider in types else replace(shift, provider=PHYSICIAN))
            for day in range(-1, self._horizon.total_days)
            for shift in shifts_of(self.first_day + day, worked, usual)
        ]
        kinds = {shift: place for place, shift in enumerate(make_roster({s for _, s in dated}))}
        self._plan, self._dated = Plan(tuple(kinds)), [(day, kinds[s]) for day, s in dated]
        classes = tuple(group.name for group in scenario.acuity)
        self._real, self.ruler = real, ruler_of(real, days, classes, worked, usual)
        self.observed, self.observed_days = observed_in(real, self.ruler), len(days)
        self.few = math.ceil(min(_FEW_DAYS / len(days), _MOST_PATIENTS / 5 / inside.sum()))
        self.many = max(4, math.ceil(min(_MANY_DAYS / len(days), _MOST_PATIENTS / inside.sum())))

    def setup(self, scenario: Scenario) -> Setup:
        department = with_stretching_curves(scenario).department
        return Setup(self._plan, department, self._horizon, self._dated, self._came)

    def lean(self) -> Scenario:
        return with_stretching_curves(super().lean())

    def expect(self, scenario: Scenario) -> None:
        """Measure the days against the waits that this model expects of them, from now on."""
        first = self.draws + self.many  # so that the luck of the other replays is not in them
        waits = self.measure(scenario, range(first, first + self.many), self.ruler.daily)
        by_day = np.ma.masked_invalid([own for _, own in waits]).mean(axis=0)
        self.ruler = replace(self.ruler, expected_waits=by_day.filled(np.nan))
        self.observed = observed_in(self._real, self.ruler)


def ruler_of(
    real: Outcomes, days: Ints, classes: tuple[str, ...], worked: Worked, usual: Roster
) -> Ruler:
    """For these `days` of a log. With no roster, each day counts as having the same hours."""
    by_hour = np.bincount(np.floor(real.hour).astype(int) % 24, minlength=24).astype(float)
    hours = np.array([_hours_of(shifts_of(day, worked, usual)) for day in days.tolist()])
    return Ruler(days, classes, quietest_hour(by_hour), hours if hours.any() else hours + 1)


def observed_in(real: Outcomes, ruler: Ruler) -> dict[Name, float]:
    """The figures that enough patients stand behind."""
    found = ruler.figures(ruler.totals(real).sum(axis=0), _FEWEST_PATIENTS).tolist()
    return {name: own for name, own in zip(ruler.names, found, strict=True) if math.isfinite(own)}


def shifts_of(day: int, worked: Worked, usual: Roster) -> list[Shift]:
    return worked.get(day) or list(shifts_on(usual, weekday(day)))


def _hours_of(shifts: Roster | list[Shift]) -> float:
    return float(sum(shift.hours for shift in shifts))
