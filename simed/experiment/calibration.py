"""The productivity factor, patience and weights at which a plan gives what was observed.

Every evaluation meets the same patients, so the figures change smoothly with the values. A root
finder brackets the factor on a few replications. Newton's method then settles all the values
together, first on those few and last on all.
"""

import math
from collections.abc import Callable
from functools import cache
from typing import NamedTuple, TypeGuard

import numpy as np

from simed.errors import InputError
from simed.experiment.replications import Experiment
from simed.model.acuity import NEVER
from simed.model.arrays import Floats
from simed.model.streams import Draws
from simed.model.weibull import WeibullProductivity
from simed.progress import Progress
from simed.scenario.scenario import Scenario
from simed.scenario.solving.methods import Context
from simed.scenario.solving.plans import needed_for, solve_plans, solve_policies

FACTOR = "productivity.factor"
_FACTORS = (0.1, 10.0)
_FEW_DAYS = 700  # simulated, for a rough figure
_MOST_STEPS = 8
_MOST_WEIGHT = 500.0


class _Unknown(NamedTuple):
    """All but `limits` are logarithms."""

    start: float
    limits: tuple[float, float]
    nudge: float
    """For its slope."""
    longest_step: float
    tolerance: float
    """Of the figure that it sets."""


class Baseline:
    """A scenario's first plan, whose roster stays as it is whatever the other values."""

    def __init__(self, scenario: Scenario, jobs: int, progress: Progress) -> None:
        self.scenario, self.jobs, self.name = scenario, jobs, next(iter(scenario.plans))
        context = Context.of(scenario, jobs, progress)
        with scenario.placing_errors():
            calibrated = ("productivity", "patience", "providers", "acuity")
            for key in scenario.plans[self.name].changes:
                if key.partition(".")[0] in calibrated:
                    raise InputError(
                        "calibration sets this for the whole scenario. Move it to the top level.",
                        at=("plans", self.name, "changes", key),
                    )
            self.solved = solve_plans(needed_for(self.name, scenario.recipes), context)[self.name]

    def simulate(
        self, values: dict[str, object], draws: Draws = Draws.REPORTED, *, roughly: bool = False
    ) -> Experiment:
        varied = self.scenario.with_values(values, by="calibrate")
        context, simulation = Context.of(varied, self.jobs), varied.simulation
        plan = solve_policies(varied.recipes[self.name], self.solved.schedule, context, {})
        experiment = Experiment.of({self.name: plan}, context, "compiled", draws)
        few = min(simulation.replications, math.ceil(_FEW_DAYS / simulation.days))
        return experiment.replicate(few if roughly else simulation.replications, jobs=self.jobs)


def weighed_classes(scenario: Scenario) -> dict[str, float]:
    """The observed wait of each class whose weight can be set, if there are two or more."""
    observed = (scenario.observed and scenario.observed.wait_by_class_min) or {}
    names = [each.name for each in scenario.acuity if each.share and each.immediate < 1]
    waits = {name: observed[name] for name in names if observed.get(name)}
    return waits if len(waits) > 1 and scenario.priority == "accumulating" else {}


class Calibrator:
    """Its unknowns are the factor; the mean patience, given an LWBS share above 0; and the weights
    of all weighed classes but the last."""

    def __init__(
        self, baseline: Baseline, wait: float, lwbs: float | None, progress: Progress
    ) -> None:
        self._baseline, self._scenario, self._progress = baseline, baseline.scenario, progress
        self._wait, self._lwbs, self._by_class = wait, lwbs, weighed_classes(baseline.scenario)
        scenario = self._scenario
        factor, limits = _factor_and_its_limits(scenario)
        self._unknowns = [_Unknown(math.log(factor), limits, 0.02, 0.1, 0.003)]
        if lwbs:
            has_own = any(_is_a_number(group.patience_hours) for group in scenario.acuity)
            patience = _usual_patience(scenario) if has_own else wait / 60 / lwbs
            self._unknowns.append(_Unknown(math.log(patience), (1e-4, 1e7), 0.3, 1.0, 0.005))
        self._main = len(self._unknowns)
        weights = {each.name: each.weight for each in scenario.acuity}
        for name in list(self._by_class)[:-1]:
            start = math.log(weights[name] / weights[list(self._by_class)[-1]])
            self._unknowns.append(_Unknown(start, (1 / _MOST_WEIGHT, _MOST_WEIGHT), 0.3, 1.0, 0.02))
        self._errors = cache(self._errors_at)
        self._done = 0.0

    def values(self) -> dict[str, object]:
        """By dotted key."""
        point = self._with_its_factor(
            np.array([each.start for each in self._unknowns]), roughly=True
        )
        point = self._settled(point, self._slopes(point), roughly=True)
        point = self._settled(point, self._slopes(point), roughly=False)
        if abs(self._errors(tuple(point), False)[0]) > self._unknowns[0].tolerance:
            point = self._with_its_factor(point, roughly=False)  # the mean wait matters most
        self._progress("Calibrating", 1, "")
        return self._values_at(tuple(point))

    def _values_at(self, point: tuple[float, ...]) -> dict[str, object]:
        scenario, amounts = self._scenario, list(map(math.exp, point))
        values = _factor_values(scenario, round(amounts[0], 4))
        if self._lwbs is not None:
            values |= _patience_values(scenario, amounts[1] if self._lwbs else None)
        weights = dict(zip(self._by_class, [*amounts[self._main :], 1.0], strict=False))
        for place, group in enumerate(scenario.acuity):
            if group.name in weights:
                values[f"acuity.{place}.weight"] = float(f"{weights[group.name]:.3g}")
        return values

    def _errors_at(self, point: tuple[float, ...], roughly: bool) -> Floats:
        """For each unknown, the logarithm of the simulated figure over the observed."""
        experiment = self._baseline.simulate(self._values_at(point), roughly=roughly)
        means = experiment.tallies[self._baseline.name].means()
        self._done += (1 - self._done) * (0.02 if roughly else 0.25)
        status = f"factor {math.exp(point[0]):.4f}: mean wait {means['mean_wait_min']:.1f} min"
        self._progress("Calibrating", min(0.99, self._done), status)
        ratios = [(means["mean_wait_min"] + 1e-6) / self._wait]
        ratios += [max(means["lwbs_rate"] / self._lwbs, 0.05)] if self._lwbs else []
        classes = [(means[f"mean_wait_min_{n}"] + 1e-6) / own for n, own in self._by_class.items()]
        errors = np.log(ratios + [each / classes[-1] for each in classes[:-1]])
        return np.where(np.isnan(errors), np.eye(len(errors))[0] * 10, errors)  # nobody was seen

    def _with_its_factor(self, point: Floats, *, roughly: bool) -> Floats:
        def wait_at(factor: float) -> float:
            return self._wait * math.exp(self._errors((math.log(factor), *point[1:]), roughly)[0])

        start, limits = math.exp(point[0]), self._unknowns[0].limits
        factor = _solve(wait_at, self._wait, start, limits, 3e-3 if roughly else 1e-4)
        return np.array([math.log(factor), *point[1:]])

    def _slopes(self, point: Floats) -> Floats:
        """`[error, unknown]`"""
        here = self._errors(tuple(point), True)
        nudges = np.diag([each.nudge for each in self._unknowns])
        nudges[0, 0] *= 1 if math.exp(point[0] + nudges[0, 0]) < self._unknowns[0].limits[1] else -1
        changes = [self._errors(tuple(point + nudge), True) - here for nudge in nudges]
        return np.array(changes).T / nudges.diagonal()

    def _settled(self, point: Floats, slopes: Floats, *, roughly: bool) -> Floats:
        """The best of some steps. A weight that can do no more does not hold the others up."""
        main = self._main
        found: list[tuple[float, float, int, Floats]] = []
        tolerances = np.array([each.tolerance for each in self._unknowns]) * (4 if roughly else 1)
        longest = np.array([each.longest_step for each in self._unknowns])
        limits = np.log([each.limits for each in self._unknowns]).T
        for _ in range(_MOST_STEPS):
            errors = self._errors(tuple(point), roughly)
            if found:  # Broyden's correction of the slopes, by what the last step did
                moved = (point - found[-1][-1]) / longest
                change = errors - self._errors(tuple(found[-1][-1]), roughly)
                surprise = change - slopes @ (moved * longest)
                slopes = slopes + np.outer(surprise, moved / longest) / (moved @ moved + 1e-4)
            misses = np.abs(errors) / tolerances
            found.append((max(1.0, misses[:main].max()), misses.max(), len(found), point))
            is_stuck = len(found) > 2 and found[-1][1] > 0.8 * found[-2][1]
            if misses.max() <= 1 or (misses[:main].max() <= 1 and is_stuck):
                break
            step = np.zeros(len(point))
            for part in (slice(main), slice(main, None), slice(main)):
                step[part] = 0
                wanted = _damped(slopes[part, part], -(errors + slopes @ step)[part])
                step[part] = wanted / max(1.0, (np.abs(wanted) / longest[part]).max(initial=0))
                step = np.clip(point + step, *limits) - point
            point = point + step
        return min(found)[-1]


def _damped(slopes: Floats, wanted: Floats) -> Floats:
    """The step that gives a change, but a short one in any direction that does nearly nothing."""
    return np.linalg.solve(slopes.T @ slopes + 1e-3 * np.eye(len(wanted)), slopes.T @ wanted)


def with_the_wait(
    scenario: Scenario, wait: float, wait_of: Callable[[Scenario], float]
) -> Scenario:
    """With the productivity factor alone changed, so that `wait_of` gives about that wait."""

    def at(factor: float) -> Scenario:
        return scenario.with_values(_factor_values(scenario, factor), by="calibrate")

    start, limits = _factor_and_its_limits(scenario)
    return at(_solve(cache(lambda factor: wait_of(at(factor))), wait, start, limits, 1e-3))


def _factor_and_its_limits(scenario: Scenario) -> tuple[float, tuple[float, float]]:
    models, (low, high) = scenario.productivity_models(), _FACTORS
    by_start = [1.0, *scenario.productivity_by_start.values()]
    for key, model in models.items():
        if not hasattr(model, "factor"):
            with scenario.placing_errors(*key.split(".")):
                raise InputError("this method has no 'factor' to calibrate. Use another.")
        if isinstance(model, WeibullProductivity):
            least, most = (
                np.array(model.factor_range()) * models["productivity"].factor / model.factor
            )
            low, high = max(low, least / min(by_start)), min(high, most / max(by_start))
    return models["productivity"].factor, (float(low * 1.001), float(high * 0.999))


def _factor_values(scenario: Scenario, factor: float) -> dict[str, object]:
    """Types with a productivity of their own keep their ratio to the scenario's."""
    models = scenario.productivity_models()
    change = factor / models["productivity"].factor
    return {f"{key}.factor": round(model.factor * change, 4) for key, model in models.items()}


def _is_a_number(hours: object) -> TypeGuard[float]:
    return isinstance(hours, float)


def _usual_patience(scenario: Scenario) -> float:
    """The scenario's mean or, where only classes have one, the first of theirs."""
    own = (group.patience_hours for group in scenario.acuity if _is_a_number(group.patience_hours))
    return float(getattr(scenario.patience, "mean_hours", None) or next(own, None) or 1.0)


def _patience_values(scenario: Scenario, hours: float | None) -> dict[str, object]:
    """Classes with a patience of their own keep their ratios. None means that nobody leaves."""
    values: dict[str, object] = {}
    for index, group in enumerate(scenario.acuity):
        if _is_a_number(group.patience_hours):
            own = hours and group.patience_hours * hours / _usual_patience(scenario)
            values[f"acuity.{index}.patience_hours"] = float(f"{own:.4g}") if own else NEVER
    if scenario.patience or not values:
        values["patience"] = hours and {"mean_hours": float(f"{hours:.4g}")}
    return values


def _solve(
    wait_at: Callable[[float], float],
    wait: float,
    start: float,
    limits: tuple[float, float],
    within: float,
) -> float:
    from scipy.optimize import brentq

    def excess(factor: float) -> float:
        found = wait_at(round(factor, 4))
        return 10.0 if math.isnan(found) else math.log((found + 1e-3) / wait)

    near, step = start, 1.02 if excess(start) > 0 else 1 / 1.02
    while excess(far := min(max(near * step, limits[0]), limits[1])) * excess(near) > 0:
        if far in limits:
            raise InputError(
                f"no productivity factor gives a mean wait of {wait:g} min: at {far:.2f}, the end "
                f"of its range, the wait is {wait_at(round(far, 4)):.1f}. Check the wait's unit, "
                "the roster, the patience, and any beds or steps before the assessment."
            )
        near, step = far, step**2
    return round(float(brentq(excess, near, far, xtol=within)), 4)
