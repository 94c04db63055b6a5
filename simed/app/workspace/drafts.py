"""The roster on the timeline, and its place among a scenario's plans."""

from copy import deepcopy
from dataclasses import dataclass
from typing import Any

from simed.errors import InputError
from simed.experiment.pinning import with_stretching_curves
from simed.model.roster import Roster, make_roster
from simed.model.shift_blocks import written
from simed.results.wording import value
from simed.scenario.scenario import Scenario, load_scenario
from simed.scenario.solving.methods import EXTENDING
from simed.scenario.yaml_file import parse_value
from simed.scenario.yaml_text import to_yaml

Data = dict[str, Any]


@dataclass(frozen=True)
class Draft:
    """A roster that is being tried.

    Args:
        shifts: In any order.
        locked: Those of them that the best next move must leave alone.
        extras: The plan's `policies` and `changes`, as YAML.

    Example:
        >>> night = simed.Shift(19, 12)
        >>> simed.Draft((simed.Shift(7, 12), night), locked=(night,)).locked[0].span
        '19:00-07:00'
    """

    shifts: Roster
    locked: Roster = ()
    extras: str = ""


def today_in(scenario: Scenario) -> str:
    return next(iter(scenario.plans))


def draft_name(scenario: Scenario) -> str:
    return "draft 2" if today_in(scenario) == "draft" else "draft"


def extras_of(plan: Data) -> str:
    return to_yaml({key: each for key, each in plan.items() if key != "schedule" and each})


def plan_of(draft: Draft) -> Data:
    if not draft.shifts:
        raise InputError("A roster needs at least one shift.")
    extras = parse_value(draft.extras) if draft.extras else {}
    return {"schedule": written(make_roster(draft.shifts)), **extras}


def with_plan(scenario: Scenario, name: str, plan: Data | None) -> Data:
    """The scenario's keys, with a plan replaced, added or, by None, removed.

    If the plan needs a curve that there is not, the curves are let stretch. The results say so.
    """
    data = _with_plan(scenario, name, plan)
    try:
        load_scenario(data)
    except InputError:
        return _with_plan(with_stretching_curves(scenario), name, plan)
    return data


def _with_plan(scenario: Scenario, name: str, plan: Data | None) -> Data:
    data = deepcopy(scenario.as_written())
    plans = {**data["plans"], name: plan}
    return data | {"plans": {key: each for key, each in plans.items() if each is not None}}


def extras_in_words(scenario: Scenario, name: str) -> list[str]:
    """What a plan has beside its shifts."""
    plan = scenario.plans[name]
    policies = [
        "extensions" if each.action == EXTENDING else "surge calls" for each in plan.policies
    ]
    changes = [
        f"{value(setting)} beds" if key.startswith("beds") else f"changed {key.partition('.')[0]}"
        for key, setting in plan.changes.items()
    ]
    return list(dict.fromkeys([*policies, *changes]))
