"""Checks and solves a scenario's plans, each after those it refers to, and nothing twice."""

import math
import time
from collections.abc import Callable, Iterable, Mapping, MutableMapping
from dataclasses import dataclass, replace
from functools import partial
from graphlib import CycleError, TopologicalSorter
from typing import Any, NamedTuple

from simed.errors import InputError, suggest, under
from simed.fingerprints import fingerprint
from simed.model.clock import WEEKDAYS, format_time
from simed.model.control import Controller
from simed.model.department import Department
from simed.model.plan import Plan
from simed.model.roster import Roster, make_roster
from simed.model.thresholds import ThresholdTable
from simed.registry import method_name
from simed.scenario.solving.methods import (
    EXTENDING,
    Context,
    Outline,
    Policy,
    ScheduleMethod,
    Solution,
)

_MOST_ROUNDS = 10

Solutions = MutableMapping[str, Solution[Any]]
"""Solutions by the fingerprint of the method and all that it was given."""


class Recipe(NamedTuple):
    department: Department
    """The scenario's, with the plan's own changes."""
    schedule: ScheduleMethod
    policies: tuple[Policy, ...] = ()


@dataclass(frozen=True)
class SolvedPlan:
    recipe: Recipe
    schedule: Solution[Roster]
    policies: tuple[Solution[Controller], ...]
    plan: Plan

    def solutions(self) -> list[tuple[str, Solution[Any]]]:
        """Each method's name and its solution, the schedule first."""
        methods = [method_name(self.recipe.schedule), *self.policy_names()]
        return list(zip(methods, [self.schedule, *self.policies], strict=True))

    def policy_names(self) -> list[str]:
        """Stored thresholds are found by these, so two policies of one class get numbers."""
        names = list(map(method_name, self.recipe.policies))
        return [
            f"{name} ({place})" if names.count(name) > 1 else name
            for place, name in enumerate(names, start=1)
        ]


def solving_order(recipes: Mapping[str, Recipe]) -> list[str]:
    needs = {name: recipe.schedule.references() for name, recipe in recipes.items()}
    for name, references in needs.items():
        for key, other in references.items():
            if other not in recipes:
                raise InputError(
                    f"there is no plan '{other}'. {suggest(other, set(recipes) - {name})}",
                    at=("plans", name, "schedule", key),
                )
    try:
        return list(TopologicalSorter({n: r.values() for n, r in needs.items()}).static_order())
    except CycleError as error:
        circle = error.args[1][::-1]
        raise InputError(
            f"this plan refers to itself ({' -> '.join(circle)}). "
            "Refer to a plan that has shifts of its own.",
            at=("plans", circle[0], "schedule", next(iter(needs[circle[0]]))),
        ) from None


def needed_for(plan: str, recipes: Mapping[str, Recipe]) -> dict[str, Recipe]:
    """One plan, and as much of the others as its roster depends on."""
    needed = {plan: recipes[plan]}
    for other in recipes[plan].schedule.references().values():
        for name, recipe in needed_for(other, recipes).items():
            needed[name] = recipe if recipe.schedule.simulates else recipe._replace(policies=())
    return needed


def check_plans(recipes: Mapping[str, Recipe]) -> dict[str, Outline]:
    outlines: dict[str, Outline] = {}
    for name in solving_order(recipes):
        department, schedule, policies = recipes[name]
        with under("plans", name, "schedule"):
            outline = outlines[name] = schedule.outline(department, outlines)
            _check_lengths(outline.lengths)
            _check_roster(outline.roster or (), recipes[name])
        for index, policy in enumerate(policies):
            with under("plans", name, "policies", index):
                if policy.action and policy.action in [each.action for each in policies[:index]]:
                    raise InputError(
                        f"two policies {policy.action}.",
                        mend="Keep one, and give the other its own plan.",
                    )
                policy.check(department, outlines[name])
    return outlines


def solve_plans(
    recipes: Mapping[str, Recipe], context: Context, solved: Solutions | None = None
) -> dict[str, SolvedPlan]:
    solved = {} if solved is None else solved
    plans: dict[str, SolvedPlan] = {}
    for name in solving_order(recipes):
        rosters = {other: plan.plan.roster for other, plan in plans.items()}
        here = replace(context, task=f"Solving {name}")
        with under("plans", name):
            key, solve = schedule_task(recipes[name], rosters, here)
            schedule = _once(key, solve, solved, here)
            plans[name] = solve_policies(recipes[name], schedule, here, solved)
    return {name: plans[name] for name in recipes}


def schedule_task(
    recipe: Recipe, rosters: Mapping[str, Roster], context: Context
) -> tuple[str, Callable[[], Solution[Roster]]]:
    """The key of a schedule's solution, and a call that finds it on any machine."""
    method = recipe.schedule
    needed = {name: rosters[name] for name in method.references().values()}
    context = replace(context, department=recipe.department, rosters=needed)
    if method.simulates:
        context = replace(context, policies=recipe.policies)
    return fingerprint(method, context), partial(_solve_schedule, recipe, context)


def _solve_schedule(recipe: Recipe, context: Context) -> Solution[Roster]:
    with under("schedule"):
        solution = _timed(recipe.schedule.solve, context)
        _check_roster(solution.answer, recipe)
    return replace(solution, answer=make_roster(solution.answer))


def _check_lengths(lengths: Iterable[float]) -> None:
    """Those of a scenario's own shifts are checked as they are read, but not those of a plugin."""
    for hours in lengths:
        if not 0 < hours < math.inf:
            raise InputError(f"it gives a shift of {hours:g} hours. A length must be above 0.")


def _check_roster(roster: Roster, recipe: Recipe) -> None:
    """Each shift must have a type and a curve, and each class someone who sees it."""
    department = recipe.department
    _check_lengths(shift.hours for shift in roster)
    for shift in set(roster):
        department.productivity_of(shift).pace(shift.hours)
    if not roster or any(policy.action != EXTENDING for policy in recipe.policies):
        return  # whoever is called in may see the rest
    rostered = [department.providers[name] for name in {shift.provider for shift in roster}]
    for index, group in enumerate(department.acuity):
        if group.share and not any(provider.sees[index] for provider in rostered):
            able = [name for name, each in department.providers.items() if each.sees[index]]
            raise InputError(
                f"nobody on this roster sees the class '{group.name}'.",
                mend=f"Add a shift with provider: {' or '.join(able)}.",
            )


def solve_policies(
    recipe: Recipe, schedule: Solution[Roster], context: Context, solved: Solutions
) -> SolvedPlan:
    roster, policies = schedule.answer, []
    context = replace(context, department=recipe.department)
    for index, policy in enumerate(recipe.policies):
        with under("policies", index):
            policy.check(context.department, Outline.of(roster, solved=True))
            solve = partial(_timed, policy.solve, roster, context)
            policies.append(_once(fingerprint(policy, roster, context), solve, solved, context))
            _check_choices(policies[-1].answer, roster, context.department)
    with under("policies"):
        Plan(roster, tuple(each.answer for each in policies))  # refuses two that do the same
    policies = _settled(policies, roster, replace(context, policies=recipe.policies))
    plan = Plan(roster, tuple(each.answer for each in policies))
    return SolvedPlan(recipe, schedule, tuple(policies), plan)


def _check_choices(controller: Controller, roster: Roster, department: Department) -> None:
    """A table that offers more shifts than there are would put false advice on the card."""
    if not (isinstance(controller, ThresholdTable) and controller.extension):
        return
    offers = controller.extension.offers(roster, department.productivity_of)
    for hour, offered in enumerate(offers):
        if (choices := controller.choices[hour % len(controller.choices)]) > len(offered):
            raise InputError(
                f"its table has {choices} in `choices` for {WEEKDAYS[hour // 24]} "
                f"{format_time(hour)}, when {len(offered)} can be extended. Count the shifts of "
                "each hour in ExtensionTerms.offers."
            )


def _settled(
    first: list[Solution[Controller]], roster: Roster, context: Context
) -> list[Solution[Controller]]:
    """Each policy responds to the others in turn, until none changes."""
    policies, solutions, unchanged = context.policies, list(first), 0
    for turn in range(_MOST_ROUNDS * len(policies) if len(policies) > 1 else 0):
        own, began = turn % len(policies), time.perf_counter()
        others = tuple(each.answer for place, each in enumerate(solutions) if place != own)
        with under("policies", own):
            response = policies[own].respond(solutions[own], others, roster, context)
        if response is solutions[own]:
            unchanged += 1
        else:
            seconds = solutions[own].seconds + time.perf_counter() - began
            solutions[own], unchanged = replace(response, seconds=seconds), 1
        if unchanged == len(policies):
            context.progress(context.task, 1.0, "")
            return solutions
    if len(policies) > 1:
        warning = f"The policies were still adjusting to each other after {_MOST_ROUNDS} rounds."
        solutions[0] = replace(solutions[0], warnings=(*solutions[0].warnings, warning))
    return solutions


def _once(
    key: str, solve: Callable[[], Solution[Any]], solved: Solutions, context: Context
) -> Solution[Any]:
    if key not in solved:
        solved[key] = solve()
        context.progress(context.task, 1.0, solved[key].status)
    return solved[key]


def _timed(solve: Callable[..., Solution[Any]], *arguments: Any) -> Solution[Any]:
    began = time.perf_counter()
    solution = solve(*arguments)
    return replace(solution, seconds=time.perf_counter() - began)
