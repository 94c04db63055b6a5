"""A policy's best response to the other policy of its plan.

Strategy alone, each acts on queues that the other would have dealt with. Here it is solved for
other alphas than its own, and keeps the table under which the simulation, with the other acting,
gives the least of what both minimise: hours waited, plus each action at its true alpha.
"""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import cache

from optimizers.policies.budget import rehearsal_of
from simed import Context, Controller, Solution
from simed.toolkit import Roster

_STEP, _MOST_STEPS = 1.2, 12
_DAYS = 3000
_MOST_SECONDS = 4.0  # for one estimate, by the engines' rough rates and not by the clock
_LEAST_GAIN = 0.002


@dataclass(frozen=True)
class Response:
    alpha: float
    at_alpha: Callable[[float], Solution[Controller]]
    prices: Mapping[str, float]
    """The true alphas, by the metric that counts each kind of action."""
    others: tuple[Controller, ...]
    roster: Roster
    context: Context

    def respond(self, solution: Solution[Controller]) -> Solution[Controller]:
        """The same solution, unless another is clearly better."""

        @cache
        def cost_at(step: int) -> float:
            self.context.report(0.5, "solving the policies in turn")
            return self._cost(self.at_alpha(self.alpha * _STEP**step).answer)

        step, direction = 0, 1 if cost_at(1) < cost_at(0) else -1
        while abs(step) < _MOST_STEPS and cost_at(step + direction) < cost_at(step):
            step += direction
        if cost_at(step) >= (1 - _LEAST_GAIN) * self._cost(solution.answer):
            return solution
        alpha = self.alpha * _STEP**step
        note = f"Beside the other policy, it does best by acting as if alpha were {alpha:.3g}."
        return replace(self.at_alpha(alpha), notes=(note,), alpha=self.alpha)

    def _cost(self, own: Controller) -> float:
        """A day's, in hours of one patient's waiting."""
        rehearsal = rehearsal_of((own, *self.others), self.roster, self.context)
        enough = math.ceil(_DAYS / rehearsal.days)
        affordable = int(_MOST_SECONDS / rehearsal.seconds)
        metrics = rehearsal.metrics(max(2, min(enough, affordable)))
        actions = sum(price * metrics[name].mean() for name, price in self.prices.items())
        return float(24 * rehearsal.mean_waiting() + actions)
