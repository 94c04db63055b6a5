"""The options that change the department and not its roster: more beds, and shorter boarding."""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

from simed.model.steps.task import Boarding
from simed.prose import plural
from simed.scenario.scenario import Scenario

_MORE_BEDS, _SHORTER_BOARDING = 0.1, 0.25


class DepartmentChange(NamedTuple):
    keys: dict[str, Any]
    """As a plan's `changes`. Empty if the department lacks what would change."""
    words: str
    """The change, or else why there is none."""


def more_beds(scenario: Scenario) -> DepartmentChange:
    """They join the largest pool."""
    if not scenario.beds:
        return DepartmentChange({}, "the model has no beds")
    name, pool = max(scenario.beds.items(), key=lambda each: each[1].count)
    more = math.ceil(_MORE_BEDS * sum(each.count for each in scenario.beds.values()))
    is_a_number = isinstance(scenario.resolved()["beds"], int)
    key, where = ("beds", "") if is_a_number else (f"beds.{name}.count", f" in '{name}'")
    return DepartmentChange(
        {key: pool.count + more}, f"open {more} more {plural('bed', more)}{where}"
    )


def shorter_boarding(scenario: Scenario) -> DepartmentChange:
    if not scenario.beds:
        return DepartmentChange({}, "the model has no beds")
    keys = {}
    for place, step in enumerate(scenario.pathway or ()):
        if isinstance(step, Boarding):
            times = {"minutes": step.minutes}
            times |= {
                f"by_acuity.{name}.minutes": own.minutes for name, own in step.by_acuity.items()
            }
            for key, minutes in times.items():
                if minutes:
                    own = minutes.model_dump(exclude_defaults=True)
                    shorter = {
                        k: round(own[k] * (1 - _SHORTER_BOARDING), 2)
                        for k in own
                        if k in ("mean", "sd")
                    }
                    keys[f"pathway.{place}.{key}"] = own | shorter
    if not keys:
        return DepartmentChange({}, "nobody boards in the model")
    return DepartmentChange(keys, f"get admitted patients to a ward {_SHORTER_BOARDING:.0%} sooner")


DEPARTMENT_CHANGES: dict[str, Callable[[Scenario], DepartmentChange]] = {
    "more beds": more_beds,
    "shorter boarding": shorter_boarding,
}
