"""The productivity factor and mean patience at which a plan gives an observed wait and LWBS share.

Every evaluation meets the same patients, so the wait falls steadily with the factor, and a root
finder applies. At a given wait the LWBS share is nearly inverse to patience, so a few rounds settle
both.
"""

import math
from collections.abc import Callable
from functools import cache

from simed.errors import InputError
from simed.experiment.evaluation import context_of
from simed.experiment.replications import Experiment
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
            self.solved = solve_plans(needed_for(self.name, scenario.recipes), context)[self.name]

    def simulate(self, values: dict[str, object], draws: Draws = Draws.REPORTED) -> Experiment:
        varied = self.scenario.with_values(values, by="calibrate")
        context = context_of(varied, self.jobs)
        plan = solve_policies(self.solved.recipe, self.solved.schedule, context, {}).plan
        experiment = Experiment.of({self.name: plan}, context, "compiled", draws)
        return experiment.replicate(varied.simulation.replications, jobs=self.jobs)


def calibrated_values(
    baseline: Baseline, wait: float, lwbs: float | None, progress: Progress
) -> dict[str, object]:
    """By dotted key."""
    scenario, values = baseline.scenario, dict[str, object]()
    if not hasattr(model := scenario.productivity, "factor"):
        with scenario.placing_errors():
            raise InputError(
                "this method has no 'factor' to calibrate. Use another.", at=("productivity",)
            )
    low, high = model.factor_range() if isinstance(model, WeibullProductivity) else _FACTORS
    factor, patience = model.factor, wait / 60 / lwbs if lwbs else None
    for done in range(_ROUNDS):
        if lwbs is not None:
            values["patience"] = patience and {"mean_hours": float(f"{patience:.4g}")}

        @cache
        def means(factor: float) -> dict[str, float]:
            found = baseline.simulate(values | {FACTOR: factor}).tallies[baseline.name].means()
            status = f"factor {factor:.4f}: mean wait {found['mean_wait_min']:.1f} min"
            progress("Calibrating", min(0.9, done / 3), status)  # noqa: B023
            return found

        factor = _solve(
            lambda f: means(f)["mean_wait_min"], wait, factor, (low * 1.001, high * 0.999)
        )
        values[FACTOR], share = factor, means(factor)["lwbs_rate"]
        if not (lwbs and patience) or abs(share / lwbs - 1) < _CLOSE:
            break
        patience *= max(share / lwbs, 0.2)
    progress("Calibrating", 1, "")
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
                "the roster and the patience."
            )
        near, step = far, step**2
    return round(float(brentq(excess, near, far, xtol=1e-4)), 4)
