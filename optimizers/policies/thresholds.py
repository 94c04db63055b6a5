"""From a solver to a table of thresholds that the cap on the queue does not bend."""

import math
from collections.abc import Callable
from typing import Literal, NamedTuple

import numpy as np

from optimizers.arrays import Floats
from optimizers.policies.model import Model, count_histories
from optimizers.policies.solvers import Operators, Strategy
from simed import InputError

MAX_STATES = 30_000_000
MAX_TABLE = 5_000_000
_FIRST_CAP_HOURS = 14  # of mean arrivals
_MOST_DOUBLINGS = 4

Solver = Callable[[Operators, Floats], Strategy]


class Thresholds(NamedTuple):
    min_waiting: Floats
    """As `ThresholdTable` holds them. Histories that cannot occur, or leave no choice, are NaN."""
    cap: int
    value: float
    """The discounted cost from an empty department at the start of the cycle."""
    warnings: tuple[str, ...] = ()


def first_cap(arrivals_per_day: float) -> int:
    return 50 * max(1, math.ceil(_FIRST_CAP_HOURS * arrivals_per_day / 24 / 50))


def check_size(kinds: list[int], depth: int, cap: int, mend: str) -> None:
    """The cap is always doubled once, so there must be room for that."""
    states = count_histories(kinds, depth) * (2 * cap + 1)
    entries = len(kinds) * max(kinds) ** depth * (max(kinds) - 1)
    for size, limit, unit in [(states, MAX_STATES, "states"), (entries, MAX_TABLE, "thresholds")]:
        if size > limit:
            raise InputError(f"this would have {size:,} {unit}; the limit is {limit:,}.", mend=mend)


def find_thresholds(
    model: Model, solver: Solver, cap: int, *, fixed_cap: bool, report: Callable[[int], None]
) -> Thresholds:
    """Double the cap until that changes no threshold. A fixed cap is checked in the same way."""
    histories = count_histories(model.dynamics.kinds, model.dynamics.depth)
    guess = Operators(model, cap).queue_cost(0)
    found: list[Thresholds] = []
    while True:
        report(cap)
        solved = solver(Operators(model, cap), guess)
        found.append(_read_off(model, solved, cap))
        moved = len(found) < 2 or not np.array_equal(found[-2][0], found[-1][0], equal_nan=True)
        # Two low caps agree on "never" if the true threshold is above both.
        doubtful = len(found) < 3 and np.isinf(found[-1].min_waiting).any()
        no_room = len(found) > _MOST_DOUBLINGS or histories * (2 * cap + 1) > MAX_STATES
        if len(found) > 1 and (fixed_cap or no_room or not (moved or doubtful)):
            break
        values = solved.values[0]
        slope = (values[:, -1:] - values[:, [cap // 2]]) / (cap - cap // 2)
        guess, cap = np.hstack([values, values[:, -1:] + slope * np.arange(1, cap + 1)]), 2 * cap
    answer = found[0] if fixed_cap else found[-1]
    if not moved:
        return answer
    before, after = found[-2].min_waiting, found[-1].min_waiting
    differ = (before != after) & ~np.isnan(before)
    warning = (
        f"Doubling the cap on the queue to {cap} moved {differ.sum():,} thresholds, the lowest at "
        f"{np.minimum(before, after)[differ].min():.0f} waiting. From there up the policy may "
        f"not be the best. {'Raise or remove max_waiting.' if fixed_cap else 'Lower alpha.'}"
    )
    return answer._replace(warnings=(*answer.warnings, warning))


def _read_off(model: Model, solved: Strategy, cap: int) -> Thresholds:
    dynamics = model.dynamics
    base = max(dynamics.kinds)
    table = np.full((len(dynamics.hours), base**dynamics.depth, base - 1), np.nan)
    reversals = []
    for hour, actions in enumerate(solved.actions):
        rows = np.zeros(1, dtype=int)
        for radix in reversed(dynamics.radices(hour)):
            rows = (base * rows[:, None] + np.arange(radix)).ravel()
        for action in range(1, dynamics.kinds[hour]):
            acts = actions >= action
            table[hour, rows, action - 1] = np.where(acts.any(axis=1), acts.argmax(axis=1), np.inf)
        table[hour, rows[model.is_spent(hour)]] = np.nan
        # Near the cap, patients who do not fit cost nothing, so acting stops paying.
        reversals += np.nonzero(np.diff(actions[:, : cap // 3], axis=1) < 0)[1].tolist()
    warnings = []
    if reversals:
        warnings.append(
            f"The best action is not a threshold everywhere: in {len(reversals):,} states it "
            f"falls as the queue grows, first at {min(reversals) + 1} waiting. The table acts from "
            "the first number at which acting pays."
        )
    return Thresholds(table, cap, float(solved.values[0][0, 0]), tuple(warnings))


def simplified(min_waiting: Floats, to: Literal["hourly", "single"]) -> Floats:
    """The mean threshold over histories, or over everything. It is never if most are."""
    axes = (1,) if to == "hourly" else (0, 1, 2)
    finite = np.isfinite(min_waiting)
    count = finite.sum(axis=axes, keepdims=True)
    mean = np.where(finite, min_waiting, 0).sum(axis=axes, keepdims=True) / np.maximum(1, count)
    never = count <= np.isinf(min_waiting).sum(axis=axes, keepdims=True)
    shape = (len(min_waiting), 1, min_waiting.shape[2])
    return np.broadcast_to(np.where(never, np.inf, np.floor(mean + 0.5)), shape)
