"""What each option gains under each of the other models."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, cast

import numpy as np

from simed.decisions.recommending.candidates import Option
from simed.decisions.recommending.checkpoints import Checkpoints
from simed.decisions.recommending.models import FEW_ANSWERED, OtherModel, other_models
from simed.decisions.recommending.today import Today
from simed.engines.choice import can_be_compiled
from simed.engines.draws import Setup
from simed.errors import InputError
from simed.experiment.calibrating.factor import with_the_wait
from simed.experiment.replications import Experiment
from simed.experiment.workers import with_progress
from simed.model.department import Department
from simed.model.plan import Plan
from simed.model.streams import Draws
from simed.model.thresholds import ThresholdTable
from simed.progress import Progress
from simed.results.wording import HOURS, WAIT
from simed.scenario.scenario import Scenario

Row = dict[str, Any]
_DAYS_TO_SIMULATE, _FEWEST, _MOST_IN_SIMPY = 2100, 4, 6  # days and replications, for each figure
_NEAR_THE_BUDGET, _MOST_TRIES = 0.03, 7
_USUAL_ELASTICITY = -3.0  # of the hours that a policy adds, against the height of its thresholds
_GOLDEN = (math.sqrt(5) - 1) / 2


def rough_figures(
    scenario: Scenario, plan: Plan, department: Department | None = None
) -> dict[str, float]:
    """A plan's mean metrics. Every call meets the same patients, and no reported run does."""
    simulation = scenario.simulation
    setup = Setup(plan, department or scenario.department, simulation.horizon)
    runs = Experiment(
        {"": setup}, seed=simulation.seed, engine="compiled", draws=Draws.OTHER_MODELS
    )
    count = max(
        _FEWEST, min(simulation.replications, math.ceil(_DAYS_TO_SIMULATE / simulation.days))
    )
    is_slow = runs.tallies[""].engine == "simpy"
    return runs.replicate(min(count, _MOST_IN_SIMPY) if is_slow else count).tallies[""].means()


@dataclass(frozen=True)
class Reruns:
    today: Today
    options: Mapping[str, Option]
    plans: Mapping[str, Plan]
    """Today's and the options', as solved for the main model."""
    wait: float
    """What every calibrated model gives today."""

    def under_every_model(
        self, checkpoints: Checkpoints, jobs: int, progress: Progress
    ) -> tuple[list[Row], dict[str, str]]:
        """The rows of `gains.parquet`, and why any model was left out."""
        models = list(other_models(self.today.scenario, self.wait, self._lengths()))
        calls = (self.plans[name].surge for name, own in self.options.items() if own.flexible_hours)
        if any(terms and max(terms.response_rates) > 0.1 for terms in calls):
            models.append(FEW_ANSWERED)
        left_out = {model.name: model.reason for model in models if model.reason}
        usable = {f"model-{place}": model for place, model in enumerate(models) if not model.reason}
        to_do = [key for key in usable if key not in checkpoints]
        parts = {f"with {usable[key].name}": partial(self._under, usable[key]) for key in to_do}
        threads = can_be_compiled(self.today.department)
        found = with_progress("Trying other models", parts, jobs, progress, threads=threads)
        for key, own_rows in zip(to_do, found, strict=True):
            checkpoints[key] = own_rows
        rows = [row for key in usable for row in checkpoints[key]]
        failed = [model.name for key, model in usable.items() if not checkpoints[key]]
        return rows, left_out | dict.fromkeys(failed, "no productivity then gives today's wait")

    def _lengths(self) -> set[float]:
        lengths = set()
        for plan in self.plans.values():
            extras = {0, plan.extension.extra_hours if plan.extension else 0}
            lengths |= {shift.hours + extra for shift in plan.roster for extra in extras}
            lengths |= {plan.surge.shift_hours} if plan.surge else set()
        return lengths

    def _under(self, model: OtherModel) -> list[Row]:
        """No rows, if it cannot be calibrated."""
        current = self.plans[self.today.name]
        try:
            scenario = self.today.scenario.with_values(model.keys, by="recommend")
            if model.is_calibrated:
                scenario = with_the_wait(
                    scenario, self.wait, lambda s: rough_figures(s, current)[WAIT]
                )
            if model.arrivals != 1:
                scale = vars(scenario.arrivals)["scale"] * model.arrivals
                scenario = scenario.with_values({"arrivals.scale": scale}, by="recommend")
        except InputError:
            return []
        figures = {self.today.name: (base := rough_figures(scenario, current))}
        for name, option in self.options.items():
            if option.department_change:
                changes = option.department_change(scenario).keys
                figures[name] = rough_figures(
                    scenario, self.plans[name], scenario.changed(changes).department
                )
            elif option.flexible_hours:
                plan = _with_answers(self.plans[name], model.response_rate)
                figures[name] = _within_its_budget(scenario, plan, option.flexible_hours)
            else:
                figures[name] = rough_figures(scenario, self.plans[name])
        metrics = (WAIT, "lwbs_rate", HOURS, *self.today.terms.target)
        return [
            {
                "model": model.name,
                "plan": name,
                **{metric: own[metric] for metric in metrics},
                "gain_min": base[WAIT] - own[WAIT],
                "meets_target": self.today.terms.meets_the_target(own)
                if self.today.terms.target
                else math.nan,
            }
            for name, own in figures.items()
        ]


def _with_answers(plan: Plan, response_rate: float | None) -> Plan:
    """With that share of the calls of its last policy answered."""
    table = cast(ThresholdTable, plan.controllers[-1])
    if response_rate is None or table.surge is None:
        return plan
    terms = replace(table.surge, response_rates=(response_rate,))
    own = ThresholdTable(terms, table.choices, table.min_waiting, table.depth)
    return replace(plan, controllers=(*plan.controllers[:-1], own))


def _within_its_budget(scenario: Scenario, plan: Plan, hours: float) -> dict[str, float]:
    """A department would move the thresholds until the policy spent what it was given. Left as
    they are, they would buy more hours in a busier model, and that would pass for a gain."""
    table = cast(ThresholdTable, plan.controllers[-1])
    tried: list[tuple[float, float, dict[str, float]]] = []
    height, slope = 0.0, _USUAL_ELASTICITY  # a logarithm, as is the miss
    for _ in range(_MOST_TRIES):
        own = replace(plan, controllers=(*plan.controllers[:-1], _scaled(table, math.exp(height))))
        figures = rough_figures(scenario, own)
        miss = math.log(max(_hours_added(table, figures), hours / 50) / hours)
        if tried and height != tried[-1][0]:
            slope = min(-0.3, (miss - tried[-1][1]) / (height - tried[-1][0]))
        tried.append((height, miss, figures))
        if abs(miss) < _NEAR_THE_BUDGET:
            break
        height += float(np.clip(-miss / slope, -0.7, 0.7))
    return min(tried, key=lambda each: abs(each[1]))[2]


def _hours_added(table: ThresholdTable, figures: dict[str, float]) -> float:
    if table.extension:
        return figures["extensions_per_day"] * table.extension.extra_hours
    return figures["surge_shifts_per_day"] * (table.surge.shift_hours if table.surge else 0)


def _scaled(table: ThresholdTable, times: float) -> ThresholdTable:
    """Thresholds stay whole. Each hour rounds up at its own point, so spending moves smoothly.
    For calls that point is the same on every day, as a card has no room for seven tables."""
    terms = table.extension or table.surge
    assert terms is not None
    hours = np.arange(len(table.choices))
    rounding = ((hours % 24 if table.surge else hours) * _GOLDEN % 1)[:, None, None]
    return ThresholdTable(
        terms, table.choices, np.floor(table.min_waiting * times + rounding), table.depth
    )
