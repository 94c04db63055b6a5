"""One plan of a scenario, alone and with its shifts written out: what changes are made to."""

from copy import deepcopy
from typing import Any

from simed.errors import InputError, suggest
from simed.model.exponential_gaps import HourlyProductivity
from simed.model.roster import Roster
from simed.model.shift_blocks import written
from simed.progress import Progress, silent
from simed.scenario import dotted
from simed.scenario.scenario import Scenario, load_scenario
from simed.scenario.solving.methods import Context, Solution
from simed.scenario.solving.plans import Solutions, needed_for, solve_plans


def pinned(
    scenario: Scenario,
    plan: str | None = None,
    *,
    jobs: int = 1,
    progress: Progress = silent,
    solved: Solutions | None = None,
) -> Scenario:
    """The plan, by default the first, whose `changes` become the department's own.

    Curves may stretch to other lengths, which changes no figure for the lengths that they have.
    """
    name = next(iter(scenario.plans)) if plan is None else plan
    if name not in scenario.plans:
        raise InputError(f"there is no plan '{name}'. {suggest(name, scenario.plans)}")
    roster = roster_of(scenario, name, jobs=jobs, progress=progress, solved=solved)
    data = {
        k: v for k, v in deepcopy(scenario.as_written()).items() if k not in ("sweep", "search")
    }
    own: dict[str, Any] = {"schedule": written(roster)}
    if scenario.plans[name].policies:
        own["policies"] = dotted.look_up(data, f"plans.{name}.policies") or list(
            scenario.plans[name].policies
        )
    alone = load_scenario(data | {"plans": {name: own}}, scenario.plans[name].changes)
    return with_stretching_curves(alone)


def roster_of(
    scenario: Scenario,
    plan: str,
    *,
    jobs: int = 1,
    progress: Progress = silent,
    solved: Solutions | None = None,
) -> Roster:
    return schedule_of(scenario, plan, jobs=jobs, progress=progress, solved=solved).answer


def schedule_of(
    scenario: Scenario,
    plan: str,
    *,
    jobs: int = 1,
    progress: Progress = silent,
    solved: Solutions | None = None,
) -> Solution[Roster]:
    """It solves no more than that takes."""
    recipes = needed_for(plan, scenario.recipes)
    if not recipes[plan].schedule.simulates:
        recipes[plan] = recipes[plan]._replace(policies=())
    with scenario.placing_errors():
        return solve_plans(recipes, Context.of(scenario, jobs, progress), solved)[plan].schedule


def with_stretching_curves(scenario: Scenario) -> Scenario:
    """One in which a shift may have any length."""
    models = scenario.productivity_models().items()
    hourly = [
        key
        for key, model in models
        if type(model) is HourlyProductivity and model.other_lengths != "stretch"
    ]
    values = {f"{key}.other_lengths": "stretch" for key in hourly}
    return scenario.with_values(values) if values else scenario


def only_plans(scenario: Scenario, *names: str) -> Scenario:
    """These, and those that their rosters depend on. Each gives the figures that it gave."""
    recipes, data = scenario.recipes, scenario.as_written()
    needed = {other for name in names for other in needed_for(name, recipes)}
    plans = {name: plan for name, plan in data["plans"].items() if name in needed}
    kept = {key: value for key, value in data.items() if key not in ("sweep", "search")}
    return load_scenario(kept | {"plans": plans})
