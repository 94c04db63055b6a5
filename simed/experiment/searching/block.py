"""A scenario's `search:` block, checked against the rest of it."""

from collections.abc import Mapping

from simed.errors import InputError, suggest
from simed.model.metrics import is_share
from simed.scenario import dotted
from simed.scenario.scenario import Scenario
from simed.scenario.solving.searches import Range, SearchMethod
from simed.scenario.variations import variation


def search_of(scenario: Scenario) -> tuple[SearchMethod, str, frozenset[str]]:
    """The checked search, its plan, and its keys that take whole numbers."""
    with scenario.placing_errors():
        if (search := scenario.search) is None:
            raise InputError(
                "there is nothing to search. Add a search block, as target-wait.yaml has "
                "('simed init' copies it).",
                at=("search",),
            )
        plan = list(scenario.plans)[-1] if search.plan is None else search.plan
        if plan not in scenario.plans:
            mend = suggest(plan, scenario.plans)
            raise InputError(f"there is no plan '{plan}'. {mend}", at=("search", "plan"))
        for key in ("minimize", "at_most", "at_least"):
            for metric in getattr(search, key):
                scenario.check_metric(metric, at=("search", key), plan=plan)
        for key in ("at_most", "at_least"):
            for metric, limit in getattr(search, key).items():
                if limit > 1 and is_share(metric):
                    mend = f"For {limit:g}%, write {limit / 100:g}."
                    raise InputError(f"this is a share. {mend}", at=("search", key, metric))
    # Both corners, since a key that is at its default may be left out of a resolved scenario.
    corners = [corner.resolved() for corner in _corners(scenario, search.vary)]
    whole = {key for key in search.vary for own in corners if type(dotted.look_up(own, key)) is int}
    for key, each in search.vary.items():  # nobody means a shift of 6.118 hours
        in_hours = key.startswith("plans.") and key.endswith((".hours", ".total_hours", ".start"))
        if in_hours and not any((end or 0) % 1 for end in (each.low, each.high, each.step)):
            whole.add(key)
    return search, plan, frozenset(whole)


def _corners(scenario: Scenario, vary: Mapping[str, Range]) -> list[Scenario]:
    """A corner may be impossible, such as too few shifts. If both are, the block is at fault."""
    corners, errors = [], []
    for end in (0, -1):
        values = {key: (each.choices or [each.low, each.high])[end] for key, each in vary.items()}
        try:
            corners.append(variation(scenario, values, "search"))
        except InputError as error:
            errors.append(error)
    if not corners:
        raise errors[0]
    return corners
