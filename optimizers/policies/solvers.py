"""Solvers for the capped model.

The hours form a cycle, so a *sweep* goes backwards around it, each hour using the values just
found for the next. A sweep contracts the first hour's values by discount ** hours. The least and
greatest change in them bound the answer (MacQueen's bounds); iteration jumps to the middle of those
bounds, and ends when they are within the tolerance.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from optimizers.arrays import Floats, Ints
from optimizers.policies.kernels import action_values, best_actions, values_of
from optimizers.policies.model import Model, leaving_chances

TOLERANCE = 1e-9  # of the greatest value
_TIE = 1e-9  # acting wins a tie, so that what is free is always done
_MONOTONE_ROUNDS = 20

Rule = Callable[[int, Floats], Floats]
"""Turns an hour's `[history, action, waiting]` into its values."""


class Strategy(NamedTuple):
    """Both are lists by hour, of `[history, waiting]`."""

    values: list[Floats]
    actions: list[Ints]


class Operators:
    def __init__(self, model: Model, cap: int) -> None:
        self.model, self.cap = model, cap
        self.hours = range(len(model.dynamics.hours))
        self._leaving = leaving_chances(model.staying, cap)

    def backup(self, hour: int, later: Floats) -> Floats:
        """`[history, action, waiting]`"""
        model, (changes, lowest, paid) = self.model, self.model.dynamics.hours[hour]
        costs, outcomes = model.alpha * paid, model.outcomes[hour]
        values = action_values(
            changes, lowest, costs, outcomes, self._leaving, model.discount, later
        )
        if model.pool:
            values[model.is_spent(hour), 1:] = np.inf
        return values

    def queue_cost(self, hour: int) -> Floats:
        histories = np.prod(self.model.dynamics.radices(hour), dtype=int)
        return np.tile(np.arange(self.cap + 1.0), (histories, 1))

    def fixed_point(self, rule: Rule, first: Floats) -> Floats:
        """The first hour's values under a rule, starting from a guess."""
        contraction = self.model.discount ** len(self.hours)
        tail = contraction / (1 - contraction)
        while True:
            values = first
            for hour in reversed(self.hours):
                values = rule(hour, self.backup(hour, values))
            low, high = (values - first).min(), (values - first).max()
            first = values + tail * (low + high) / 2
            if tail * (high - low) <= TOLERANCE * max(1.0, first.max()):
                return first

    def improve(self, first: Floats, *, monotone: bool = False) -> Strategy:
        """One sweep of the best actions; if `monotone`, none falls as more patients wait."""
        values, actions = [first], []
        for hour in reversed(self.hours):
            options = self.backup(hour, values[-1])
            actions.append(best_actions(options, _TIE, monotone))
            values.append(values_of(options, actions[-1]))
        return Strategy(values[:0:-1], actions[::-1])

    def evaluate(self, policy: Strategy) -> Floats:
        def follow(hour: int, options: Floats) -> Floats:
            return values_of(options, policy.actions[hour])

        return self.fixed_point(follow, policy.values[0])


def _least(hour: int, options: Floats) -> Floats:
    return options.min(axis=1)


def _same(a: Strategy, b: Strategy) -> bool:
    return all(map(np.array_equal, a.actions, b.actions))


def value_iteration(operators: Operators, guess: Floats) -> Strategy:
    return operators.improve(operators.fixed_point(_least, guess))


def monotone_policy_iteration(operators: Operators, guess: Floats) -> Strategy:
    """Policy iteration among threshold policies, then a check against all policies.

    If some other policy is better, as it can be near the cap, value iteration finds it.
    """
    policy = operators.improve(guess, monotone=True)
    for _ in range(_MONOTONE_ROUNDS):
        values = operators.evaluate(policy)
        policy, before = operators.improve(values, monotone=True), policy
        if _same(policy, before):
            if _same(policy, operators.improve(values)):
                return policy
            break
    return value_iteration(operators, policy.values[0])


def lookahead(operators: Operators, steps: int) -> Strategy:
    """The best first action when only the next `steps` transitions count."""
    values = [operators.queue_cost(hour) for hour in operators.hours]
    for _ in range(steps):
        options = [operators.backup(h, values[(h + 1) % len(values)]) for h in operators.hours]
        values = [each.min(axis=1) for each in options]
    return Strategy(values, [best_actions(each, _TIE, False) for each in options])
