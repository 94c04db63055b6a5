"""Why no roster meets a request: the fewest of its limits that are in conflict."""

from typing import Any

from optimizers.staffing.choices.feasibility import any_choice
from optimizers.staffing.choices.request import RosterRequest
from optimizers.staffing.choices.space import Space
from simed import InputError, Shift
from simed.toolkit import WEEKDAYS, Department, Roster, format_time, hours_per_day

# Each limit with the value that lifts it. Of two that would do, the later one is named.
_LIFTED: dict[str, Any] = {
    "max_move_hours": None,
    "allowed_starts": ["00:00-00:00"],
    "keep": [],
    "max_moves": None,
    "total_hours": None,
    "total_cost": None,
    "add": 0,
    "remove": 0,
    "min_on_duty": 0,
}


def conflict(request: RosterRequest, model: Roster, department: Department) -> InputError:
    """Lift each limit in turn, and leave it lifted if there is still no roster."""
    named, as_asked = [], request.described_space(model, department)
    for key, lifted in _LIFTED.items():
        if getattr(request, key) in (None, lifted):
            continue
        looser = request.model_construct(**vars(request) | {key: lifted} | _room(request, key))
        if any_choice(looser.described_space(model, department)) is None:
            request = looser
        else:
            named.append(key)
    limits = [_written(request, key) for key in named]
    space = request.described_space(model, department) if "min_on_duty" in named else as_asked
    reason = _reason(space, named)
    if len(limits) == 1:
        fault = f"no roster of these shifts meets {limits[0]}."
        mend = "Add shifts or hours, or lower it." if named == ["min_on_duty"] else "Loosen it."
    else:
        every = "both" if len(limits) == 2 else "all of"
        fault = f"no roster meets {every} {', '.join(limits[:-1])} and {limits[-1]}."
        mend = "Loosen one of them."
    if "min_on_duty" in named:
        mend += " min_on_duty: 0 allows hours with nobody on duty."
    return InputError(f"{fault} {reason}" if reason else fault, mend=mend, at=tuple(named[:1]))


def _room(request: RosterRequest, lifted: str) -> dict[str, Any]:
    """What must change with a limit, lest lifting it describe other shifts."""
    if lifted == "add":
        return {"hours": None, "provider": None, "providers": None}
    if lifted in ("total_hours", "total_cost") and not request.add and request.has_new_shifts:
        enough = min(40, 24 * max(1, request.min_on_duty))
        return {"count": request.count or enough} if request.like is None else {"add": enough}
    return {}


def _written(request: RosterRequest, key: str) -> str:
    value = getattr(request, key)
    return key if isinstance(value, list) else f"{key}: {value:g}"


def _reason(space: Space, named: list[str]) -> str:
    if "min_on_duty" not in named:
        if "total_cost" not in named:
            return ""
        return f"The cheapest roster costs {_least_cost(space):,.0f} a day."
    needed = space.min_on_duty * 24 * sum(space.open_hours) / len(space.open_hours)
    longest = sorted(max(hours_per_day((s,)) for s in own.values()) for own in space.shifts)
    most = min(sum(longest[space.remove :]), space.total_hours or sum(longest))
    if most < needed:
        return (
            f"Keeping {space.min_on_duty} on duty takes {needed:.4g} physician hours a day, but "
            f"these shifts cover at most {most:.4g}."
        )
    reached = space.covers.any(axis=(0, 1))
    if reached.all():
        return ""
    team, moment = divmod(int(reached.argmin()), len(space.moments))
    hour = space.moments[moment] / 60
    day = f"{WEEKDAYS[int(hour // 24)]} " if space.moments.max() >= 24 * 60 else ""
    everyone = {shift.provider for shift in space.every_shift}
    who = "shift" if space.teams[team] == everyone else " or ".join(sorted(space.teams[team]))
    return f"No {who} can be on duty at {day}{format_time(hour)}."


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
