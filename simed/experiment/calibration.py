"""The productivity factor and mean patience at which a plan gives an observed wait and LWBS share.

Every evaluation meets the same patients, so the wait falls steadily with the factor, and a root
finder applies. At a given wait the LWBS share is nearly inverse to patience, so a few rounds settle
both.
"""

import math
from collections.abc import Callable
from functools import cache
from typing import Any, TypeGuard

import numpy as np

from simed.errors import InputError
from simed.experiment.evaluation import context_of
from simed.experiment.replications import Experiment
from simed.model.acuity import NEVER
from simed.model.streams import Draws
from simed.model.weibull import WeibullProductivity
from simed.planning.solving import needed_for, solve_plans, solve_policies
from simed.progress import Progress
from simed.scenario.scenario import Scenario

FACTOR = "productivity.factor"
_FACTORS = (0.1, 10.0)
_ROUNDS, _CLOSE = 8, 0.005


class Baseline:
    """A scenario's first plan, whose roster stays as it is whatever the other values."""

    def __init__(self, scenario: Scenario, jobs: int, progress: Progress) -> None:
        self.scenario, self.jobs, self.name = scenario, jobs, next(iter(scenario.plans))
        context = context_of(scenario, jobs, progress)
        with scenario.placing_errors():
            calibrated = ("productivity", "patience", "providers", "acuity")
            for key in scenario.plans[self.name].changes:
                if key.partition(".")[0] in calibrated:
                    raise InputError(
                        "calibration sets this for the whole scenario. Move it to the top level.",
                        at=("plans", self.name, "changes", key),
                    )
            self.solved = solve_plans(needed_for(self.name, scenario.recipes), context)[self.name]

    def simulate(self, values: dict[str, object], draws: Draws = Draws.REPORTED) -> Experiment:
        varied = self.scenario.with_values(values, by="calibrate")
        context = context_of(varied, self.jobs)
        plan = solve_policies(varied.recipes[self.name], self.solved.schedule, context, {})
        experiment = Experiment.of({self.name: plan}, context, "compiled", draws)
        return experiment.replicate(varied.simulation.replications, jobs=self.jobs)


def calibrated_values(
    baseline: Baseline, wait: float, lwbs: float | None, progress: Progress
) -> dict[str, object]:
    """By dotted key."""
    scenario, values = baseline.scenario, dict[str, object]()
    factor, limits = _factor_and_its_limits(scenario)
    own_patience = any(_is_a_number(group.patience_hours) for group in scenario.acuity)
    patience = None
    if lwbs:
        patience = _usual_patience(scenario) if own_patience else wait / 60 / lwbs
    for done in range(_ROUNDS):
        if lwbs is not None:
            values |= _patience_values(scenario, patience)

        @cache
        def means(factor: float) -> dict[str, float]:
            experiment = baseline.simulate(values | _factor_values(scenario, factor))  # noqa: B023
            found = experiment.tallies[baseline.name].means()
            status = f"factor {factor:.4f}: mean wait {found['mean_wait_min']:.1f} min"
            progress("Calibrating", min(0.9, done / 3), status)  # noqa: B023
            return found

        factor = _solve(lambda f: means(f)["mean_wait_min"], wait, factor, limits)
        share = means(factor)["lwbs_rate"]
        values |= _factor_values(scenario, factor)
        if not (lwbs and patience) or abs(share / lwbs - 1) < _CLOSE:
            break
        patience *= max(share / lwbs, 0.2)
    progress("Calibrating", 1, "")
    return values


def _models(scenario: Scenario) -> dict[str, Any]:
    """Each productivity model that the scenario gives, by its key."""
    own = {
        f"providers.{name}.productivity": block.productivity
        for name, block in scenario.providers.items()
        if block.productivity
    }
    return {"productivity": scenario.productivity, **own}


def _factor_and_its_limits(scenario: Scenario) -> tuple[float, tuple[float, float]]:
    models, (low, high) = _models(scenario), _FACTORS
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
    models = _models(scenario)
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
    wait_at: Callable[[float], float], wait: float, start: float, limits: tuple[float, float]
) -> float:
    from scipy.optimize import brentq

    def excess(factor: float) -> float:
        found = wait_at(round(factor, 4))
        return math.log((found + 1e-3) / wait) if found == found else 10.0

    near, step = start, 1.02 if excess(start) > 0 else 1 / 1.02
    while excess(far := min(max(near * step, limits[0]), limits[1])) * excess(near) > 0:
        if far in limits:
            raise InputError(
                f"no productivity factor gives a mean wait of {wait:g} min: at {far:.2f}, the end "
                f"of its range, the wait is {wait_at(round(far, 4)):.1f}. Check the wait's unit, "
                "the roster, the patience, and any beds or steps before the assessment."
            )
        near, step = far, step**2
    return round(float(brentq(excess, near, far, xtol=1e-4)), 4)
