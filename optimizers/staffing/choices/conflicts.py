"""Why no roster meets a request: the fewest of its limits that are in conflict."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from optimizers.staffing.choices.feasibility import any_choice
from optimizers.staffing.choices.request import RosterRequest
from optimizers.staffing.choices.space import Space
from simed import InputError, Shift
from simed.toolkit import PHYSICIAN, WEEKDAYS, Department, Roster, Rule, format_time, hours_per_day

# Each limit with the value that lifts it. Of two that would do, the later one is named.
_LIFTED: dict[str, Any] = {
    "max_move_hours": None,
    "allowed_starts": ["00:00-00:00"],
    "keep": [],
    "days": None,
    "max_moves": None,
    "total_hours": None,
    "total_cost": None,
    "add": 0,
    "remove": 0,
}
_ALWAYS_OPEN = 24  # shifts, which is enough for any one provider on duty


def conflict(request: RosterRequest, model: Roster, department: Department) -> InputError:
    """Lift each limit and each rule in turn, and leave it lifted if there is still no roster."""
    keys, as_asked = [], request.described_space(model, department)
    for key, lifted in _LIFTED.items():
        if getattr(request, key) in (None, lifted):
            continue
        changes = {key: lifted} | _room(request, key, as_asked)
        looser = request.model_construct(**vars(request) | changes)
        if any_choice(looser.described_space(model, department)) is None:
            request = looser
        else:
            keys.append(key)
    space = request.described_space(model, department)
    for name in dict.fromkeys(rule.name for rule in space.rules):
        without = replace(space, rules=tuple(rule for rule in space.rules if rule.name != name))
        if any_choice(without) is None:
            space = without
    rules = list(dict.fromkeys(rule.name for rule in space.rules))
    limits = [*(_written(request, key) for key in keys), *rules]
    if len(limits) == 1:
        fault = f"no roster of these shifts meets {limits[0]}."
        mend = "Add shifts or hours, or loosen it." if rules else "Loosen it."
    else:
        every = "both" if len(limits) == 2 else "all of"
        fault = f"no roster meets {every} {', '.join(limits[:-1])} and {limits[-1]}."
        mend = "Loosen one of them."
    reason = _why_short(space) if rules else ""
    if "total_cost" in keys and not rules:
        reason = f"The cheapest roster costs {_least_cost(as_asked):,.0f} a day."
    kinds = {rule.danger.kind for rule in space.rules}
    if kinds & {"uncovered", "class uncovered"}:
        keys.append("min_on_duty")
        mend += " min_on_duty: 0 allows hours with nobody on duty."
    if "no physician" in kinds:
        mend += " cover: {physician: 0} allows hours with no physician."
    return InputError(f"{fault} {reason}" if reason else fault, mend=mend, at=tuple(keys[:1]))


def _room(request: RosterRequest, lifted: str, space: Space) -> dict[str, Any]:
    """What must change with a limit, lest lifting it describe other shifts."""
    if lifted == "add":
        return {"hours": None, "provider": None, "providers": None}
    if lifted in ("total_hours", "total_cost") and not request.add and request.has_new_shifts:
        enough = min(40, _ALWAYS_OPEN * int(space.demands.needed.max(initial=1)))
        return {"count": request.count or enough} if request.like is None else {"add": enough}
    return {}


def _written(request: RosterRequest, key: str) -> str:
    value = getattr(request, key)
    return key if isinstance(value, list) else f"{key}: {value:g}"


def _why_short(space: Space) -> str:
    """Where it is plain: too few hours in all, or a moment that too few shifts can reach."""
    for rule in space.rules:
        needed = rule.least * 24 * rule.during.mean()
        longest = sorted(_most_hours(space, rule))
        most = min(sum(longest[space.remove :]), space.total_hours or sum(longest))
        if 0 < most < needed:
            who = _who(rule, space) or PHYSICIAN
            return (
                f"Keeping {rule.least} on duty takes {needed:.4g} {who} "
                f"hours a day, but these shifts cover at most {most:.4g}."
            )
    moments, needs, rules, _ = space.demands
    able = space.covers.max(axis=1, where=space.usable[..., None], initial=-1).sum(axis=0)
    for row in np.flatnonzero(able < needs)[:1]:
        hour, rule = moments[row] / 60, space.rules[rules[row]]
        day = f"{WEEKDAYS[int(hour // 24)]} " if moments.max() >= 24 * 60 else ""
        how_many = f"Only {able[row]}" if able[row] > 0 else "No" if needs[row] else "Too few"
        who = _who(rule, space) or "shift"
        return f"{how_many} {who} can be on duty at {day}{format_time(hour)}."
    return ""


def _most_hours(space: Space, rule: Rule) -> Iterator[float]:
    """That each slot can give to a rule, on an average day."""
    for group in space.groups:
        shifts = group.was if group.keeps_its_mix else group.shifts
        hours = [hours_per_day((shift,)) * (shift.provider in rule.weights) for shift in shifts]
        yield from hours if group.keeps_its_mix else [max(hours)] * group.size


def _who(rule: Rule, space: Space) -> str:
    """The types that count towards it; empty if all do."""
    team = {name for name, weight in rule.weights.items() if weight > 0}
    return "" if {s.provider for s in space.every_shift} <= team else " or ".join(sorted(team))


def _least_cost(space: Space) -> float:
    def cost(shift: Shift) -> float:
        return hours_per_day((shift,)) * space.cost_per_hour[shift.provider]

    needed: list[float] = []
    removable: list[float] = []
    for group in space.groups:
        own = [min(map(cost, group.shifts))] * group.size
        if not group.optional:
            needed += map(cost, group.was) if group.keeps_its_mix else own
        elif group.was:
            removable += map(cost, group.was) if group.keeps_its_mix else own
    return sum(needed) + sum(sorted(removable, reverse=True)[space.remove :])
