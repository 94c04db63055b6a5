"""The search for the cheapest plan that meets a target, or the best that a budget buys."""

import math
from typing import Any

from simed.decisions.recommending.candidates import Option
from simed.decisions.recommending.preferences import Terms
from simed.decisions.recommending.today import Block, Today
from simed.errors import InputError, about_option
from simed.model.change_words import change_in_words
from simed.model.metrics import check_measured
from simed.model.shift_blocks import written
from simed.results import wording
from simed.results.results import Results
from simed.results.tables import roster_of
from simed.scenario.scenario import Scenario
from simed.scenario.solving.methods import CALLING

_PLAN = "searched"
_TRIALS, _MOST_MOVES, _CALL_HOURS = 30, 3, 6
_ALPHAS = {"low": 1, "high": 10_000, "log": True}  # from calling nearly always to never
_HARDLY_ANY = 0.02  # calls answered in a day


def check_target(scenario: Scenario, terms: Terms) -> None:
    with about_option("target"):
        for metric in terms.target:
            check_measured(metric, scenario.department)


def search_scenario(today: Today, figures: dict[str, float]) -> Scenario:
    """It varies the number of shifts, and how readily someone is called.

    Args:
        today: With a target or a budget among its terms.
        figures: Today's metrics, which say whether shifts must be added or can go.
    """
    terms, main, department = today.terms, today.main_type, today.department
    priced = today.priced_types if department.has_costs else []
    a_shift = min(
        min(terms.lengths or [today.usual_length(name)]) * today.price_of_an_hour(name)
        for name in priced or [main]
    )
    spare = (terms.budget or 0) - figures[wording.COST if department.has_costs else wording.HOURS]
    needs_more = not terms.meets_the_target(figures) if terms.target else spare >= a_shift
    most = max(2, math.ceil(len(today.roster) / 2))
    if terms.budget and not terms.target:
        cheapest = min(a_shift, *(today.price_of((shift,)) for shift in today.roster))
        most = min(math.ceil(abs(spare) / max(cheapest, 1e-9)) + 1, 2 * len(today.roster))
    key, at = "add" if needs_more else "remove", f"plans.{_PLAN}"
    hours = {"hours": terms.lengths or None, "provider": main} if needs_more else {}
    most = most if needs_more else _most_that_can_go(today, most)
    schedule = today.schedule(max_moves=_MOST_MOVES, **{key: min(1, most)}, **hours)
    vary: dict[str, Any] = {f"{at}.schedule.{key}": {"low": 0, "high": most}}
    if not most:
        vary = {f"{at}.schedule.max_moves": [0, _MOST_MOVES]}
    if needs_more and len(priced) > 1:
        vary[f"{at}.schedule.provider"] = priced
    policies = list(today.plan.get("policies", []))
    if call := _call(today):
        vary[f"{at}.policies.{len(policies)}.alpha"] = _ALPHAS
        policies.append(call)
    search = {
        "plan": _PLAN,
        "vary": vary,
        "minimize": wording.COST if terms.target else wording.WAIT,
        "at_most": terms.limits("less") | ({wording.COST: terms.budget} if terms.budget else {}),
        "at_least": terms.limits("more"),
        "trials": _TRIALS,
    }
    # With no costs, a rostered hour costs 1, so that a flexible one can cost more.
    costs = {f"providers.{name}.cost_per_hour": 1 for name in department.providers if not priced}
    plans = today.with_plans({_PLAN: today.safe_plan(schedule) | {"policies": policies}})
    return plans.with_values(costs | {"search": search}, by="recommend")


def _most_that_can_go(today: Today, at_most: int) -> int:
    """Shifts, with everyone still covered."""
    for count in range(1, at_most + 1):
        try:
            today.with_plans(
                {_PLAN: today.safe_plan(today.schedule(max_moves=_MOST_MOVES, remove=count))}
            )
        except InputError:
            return count - 1
    return at_most


def _call(today: Today) -> Block | None:
    """A surge policy, if today's plan can take one."""
    terms = today.terms
    policy = {
        "method": "surge-mdp",
        "alpha": 100,
        "simplify": "card",
        "provider": today.main_type,
        "shift_hours": min(today.usual_length(today.main_type), _CALL_HOURS),
        "response_rate": terms.response_rate,
        "cost_factor": terms.cost_factor,
    }
    has_one = any(each.action == CALLING for each in today.scenario.plans[today.name].policies)
    try:
        today.with_plans({_PLAN: {"schedule": written(today.roster), "policies": [policy]}})
    except InputError:
        return None
    return None if has_one or not terms.response_rate else policy


def option_from(today: Today, searched: Results) -> Option:
    assert searched.manifest.search is not None
    roster = roster_of(searched.shifts[searched.shifts.plan == _PLAN])
    plan = today.plan | {"schedule": written(roster)}
    alphas = [value for key, value in searched.manifest.search.values.items() if "alpha" in key]
    calls = wording.figures_of(searched.summary)[_PLAN]["surge_shifts_per_day"].mean
    clause = change_in_words(today.roster, roster) if roster != today.roster else ""
    hours = None
    if alphas and calls > _HARDLY_ANY and (call := _call(today)):
        plan["policies"] = [*plan.get("policies", []), call | {"alpha": alphas[0]}]
        hours = calls * call["shift_hours"]
    return Option("target", clause, plan, hours)
