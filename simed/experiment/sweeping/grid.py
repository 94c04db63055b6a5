"""The cells that a `sweep:` block stands for."""

import math
from collections.abc import Iterator, Mapping
from itertools import product
from typing import Any

from simed.errors import InputError
from simed.scenario.limits import MAX_CELLS
from simed.scenario.scenario import Scenario
from simed.scenario.variations import Varied, variation


def describe(values: Mapping[str, Any]) -> str:
    return ", ".join(
        f"{key}={value:g}" if isinstance(value, float) else f"{key}={value}"
        for key, value in values.items()
    )


def grid(scenario: Scenario) -> dict[str, list[Any]]:
    with scenario.placing_errors():
        if not scenario.sweep:
            raise InputError(
                "there is nothing to sweep. Add a block such as sweep: {arrivals.scale: [1, 1.1]}.",
                at=("sweep",),
            )
        if (size := math.prod(map(len, scenario.sweep.values()))) > MAX_CELLS:
            raise InputError(
                f"this grid has {size:,} cells; the limit is {MAX_CELLS:,}. List fewer values.",
                at=("sweep",),
            )
    return scenario.sweep


def cells(scenario: Scenario) -> Iterator[Varied]:
    """The last key changes fastest."""
    axes = grid(scenario)
    return (dict(zip(axes, values, strict=True)) for values in product(*axes.values()))


def checked_cells(scenario: Scenario) -> list[Varied]:
    """All of them at once, so that a bad last cell does not wait for the others to run."""
    found = list(cells(scenario))
    for values in found:
        variation(scenario, values, "sweep")
    return found
