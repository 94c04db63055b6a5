"""One plan of a scenario, alone and with its shifts written out: what changes are made to."""

from copy import deepcopy
from typing import Any

from simed.errors import InputError, suggest
from simed.experiment.evaluation import context_of
from simed.model.exponential_gaps import HourlyProductivity
from simed.model.shift_blocks import written
from simed.planning.solving import Solved, needed_for, solve_plans
from simed.progress import Progress, silent
from simed.scenario import dotted
from simed.scenario.scenario import Scenario, load_scenario


def pinned(
    scenario: Scenario,
    plan: str | None = None,
    *,
    jobs: int = 1,
    progress: Progress = silent,
    solved: Solved | None = None,
) -> Scenario:
    """The plan, by default the first, whose `changes` become the department's own.

    Curves may stretch to other lengths, which changes no figure for the lengths that they have.
    """
    name = next(iter(scenario.plans)) if plan is None else plan
    if name not in scenario.plans:
        raise InputError(f"there is no plan '{name}'. {suggest(name, scenario.plans)}")
    recipes = needed_for(name, scenario.recipes)
    if not recipes[name].schedule.simulates:
        recipes[name] = recipes[name]._replace(policies=())
    with scenario.placing_errors():
        plans = solve_plans(recipes, context_of(scenario, jobs, progress), solved)
    data = {
        k: v for k, v in deepcopy(scenario.as_written()).items() if k not in ("sweep", "search")
    }
    own: dict[str, Any] = {"schedule": written(plans[name].plan.roster)}
    if scenario.plans[name].policies:
        own["policies"] = dotted.look_up(data, f"plans.{name}.policies") or list(
            scenario.plans[name].policies
        )
    alone = load_scenario(data | {"plans": {name: own}}, scenario.plans[name].changes)
    hourly = [
        key for key, m in alone.productivity_models().items() if type(m) is HourlyProductivity
    ]
    return alone.with_values({f"{key}.other_lengths": "stretch" for key in hourly})
