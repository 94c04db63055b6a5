"""Solves and simulates the trials of a search."""

from dataclasses import dataclass, field
from typing import Any

from simed.engines.choice import Engine
from simed.errors import InputError
from simed.experiment.cautions.diagnostics import is_unstable
from simed.experiment.precision import replicate
from simed.experiment.replications import Experiment
from simed.findings import TERMINAL
from simed.fingerprints import fingerprint
from simed.model.cover import UNCOVERED, breaches
from simed.model.streams import Draws
from simed.model.thresholds import ThresholdTable
from simed.progress import Progress
from simed.scenario.scenario import Scenario
from simed.scenario.solving.methods import Context
from simed.scenario.solving.plans import Solutions, SolvedPlan, needed_for, solve_plans
from simed.scenario.solving.searches import Trial
from simed.scenario.variations import variation


@dataclass(frozen=True)
class Evaluator:
    """Every trial meets the same patients, and nothing in `solved` is solved again."""

    scenario: Scenario
    plan: str
    engine: Engine
    jobs: int
    solved: Solutions
    progress: Progress
    _simulated: dict[str, tuple[dict[str, float], str]] = field(default_factory=dict)

    def __call__(self, values: dict[str, Any], draws: Draws = Draws.REPORTED) -> Trial:
        try:
            varied = variation(self.scenario, values, "search")
            if self.plan not in varied.plans:
                raise InputError(
                    f"these values leave no plan '{self.plan}'. Keep it in each choice."
                )
            context = Context.of(varied, self.jobs, self.progress)
            with varied.placing_errors():
                plans = solve_plans(needed_for(self.plan, varied.recipes), context, self.solved)
        except InputError as error:
            return Trial(values, {}, str(error))
        own = plans[self.plan]
        # Values that are close often give the very same roster and thresholds.
        key = fingerprint(own.plan, own.recipe.department, varied.simulation, draws)
        is_plain_data = all(type(each) is ThresholdTable for each in own.plan.controllers)
        if key not in self._simulated or not is_plain_data:
            engine = "compiled" if self.engine == "auto" else self.engine  # the choice is checked
            experiment = Experiment.of({self.plan: own}, context, engine, draws)
            tally = replicate(experiment, varied.simulation, jobs=self.jobs).tallies[self.plan]
            fault = "The department cannot keep up with arrivals." if is_unstable(tally) else ""
            self._simulated[key] = tally.means(), fault
        metrics, fault = self._simulated[key]
        return Trial(values, metrics, self._breach(own, values) or fault)

    def _breach(self, own: SolvedPlan, values: dict[str, Any]) -> str:
        """One that no trial could mend is no reason to prefer any, and is only warned of."""
        if not any(map(_bears_on_cover, values)):
            return ""
        found = breaches(own.recipe.department, own.plan.roster)
        if getattr(own.recipe.schedule, "min_on_duty", None) == "as-now":  # it leaves no new gap
            found = [each for each in found if each.finding.kind != UNCOVERED]
        return " ".join(TERMINAL.reason(each.finding) for each in found)


def _bears_on_cover(key: str) -> bool:
    top, *below = key.split(".")
    return "policies" not in below if top == "plans" else top in ("cover", "providers", "arrivals")
