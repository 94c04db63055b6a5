"""A scenario at one cell of its sweep, or one trial of its search."""

from collections.abc import Iterable
from typing import Any

from simed.errors import refusal
from simed.scenario.scenario import Scenario

Varied = dict[str, Any]
"""The value of each varied key."""


def refuse_overriding(varied: Iterable[str], overrides: Iterable[str], block: str) -> None:
    if key := next((key for key in overrides if key in varied), None):
        raise refusal(
            "{name}: this key is varied.",
            "Use {--set:'{block}.{name}=[...]'}.",
            option="set",
            name=key,
            block=block,
        )


def variation(scenario: Scenario, values: Varied, block: str) -> Scenario:
    """The scenario with some values of its `sweep` or `search` block."""
    at = ("sweep",) if block == "sweep" else ("search", "vary")
    line = scenario.line_of(at)
    by = f"{block}{f' (line {line})' if line else ''}"
    return scenario.with_values(values | {"sweep": None, "search": None}, by=by)
