"""Descent on the sampled problem: take a better neighbour until there is none."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from optimizers.staffing.choices.neighbours import Neighbourhood, neighbours
from optimizers.staffing.choices.space import Choice, Choices
from optimizers.staffing.sampled.cuts import lower_bounds
from optimizers.staffing.sampled.sample import Sample
from simed.toolkit import working_time

TIE = 1e-6  # objectives within this share of each other are equal
_FIRST_BATCH = 6


@dataclass(frozen=True)
class Descent:
    sample: Sample
    deadline: float = math.inf
    price_of_a_gap: float | None = None
    """Of the objective, for each hour that lacks someone. With None, cover comes before all."""
    max_moves: int | None = None
    """If fewer than the space allows."""
    least_gain: float = TIE
    """The share of the objective that a move must save."""

    def from_(self, choice: Choice, neighbourhoods: Sequence[Neighbourhood]) -> Choice:
        """After each move it begins again with the first neighbourhood."""
        space, place = self.sample.space, 0
        while place < len(neighbourhoods) and working_time() <= self.deadline:
            others = neighbours(space, choice, neighbourhoods[place])
            if self.max_moves is not None:
                others = others[space.moves(others) <= self.max_moves]
            better = self._better(choice, others) if len(others) else None
            choice, place = (better, 0) if better else (choice, place + 1)
        return choice

    def _better(self, choice: Choice, others: Choices) -> Choice | None:
        """A cut shows which of them cannot be better, and which are likeliest to be."""
        sample, space, net = self.sample, self.sample.space, self.sample.net(choice)
        own = np.array([choice])
        shortfalls = space.shortfalls(np.vstack([own, others]))
        factors = 1 + (self.price_of_a_gap or 0) * shortfalls * space.hours_in_a_moment
        to_beat = factors[0] * sample.objectives(own, choice, net)[0] * (1 - self.least_gain)
        bounds = factors[1:] * lower_bounds(sample, choice, net, others)
        if self.price_of_a_gap is None:
            bounds[shortfalls[1:] > shortfalls.min()] = math.inf
            to_beat = math.inf if shortfalls[0] > shortfalls.min() else to_beat
        order, size = np.argsort(bounds, kind="stable")[: (bounds < to_beat).sum()], _FIRST_BATCH
        while len(order):
            batch, order, size = order[:size], order[size:], 2 * size
            values = factors[1:][batch] * sample.objectives(others[batch], choice, net)
            if values.min() < to_beat:
                return tuple(others[batch[values.argmin()]].tolist())
        return None
