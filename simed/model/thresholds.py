"""A controller that looks its decision up in a table. Both engines can run it."""

from collections.abc import Iterator, Sequence
from itertools import product

import numpy as np

from simed.model.arrays import Floats, Ints
from simed.model.control import Controller, Decision, View
from simed.model.terms import ExtensionTerms, SurgeTerms


class ThresholdTable(Controller):
    """Acts when enough patients wait, with a threshold for each hour and recent history.

    Unlike any other controller, it runs in the compiled engine, is stored, and gets a card.

    Args:
        terms: What it does: extend, or call.
        choices: For each hour of the day or week, how many shifts can be extended then, as
            `ExtensionTerms.offers` lists them. For calls, it is 1.
        min_waiting: `[hour, history, k]`: the least number waiting at which more than k actions
            are taken; infinite for never. `history_index` numbers the histories.
        depth: How many past hours make a history. With 0 there is one history.

    Example:
        >>> thresholds = np.where(np.arange(24) < 8, np.inf, 12).reshape(24, 1, 1)  # never at night
        >>> table = toolkit.ThresholdTable(simed.SurgeTerms(), np.ones(24, int), thresholds)
        >>> bool(table.decide(simed.View(14, 12, (12,), 50.0, (), (), (), ())).call)
        True
    """

    def __init__(
        self, terms: ExtensionTerms | SurgeTerms, choices: Ints, min_waiting: Floats, depth: int = 0
    ) -> None:
        if isinstance(terms, ExtensionTerms):
            self.extension = terms
        else:
            self.surge = terms
        self.choices = choices
        self.depth = depth
        self.base = int(choices.max()) + 1
        if min_waiting.shape != (shape := (len(choices), self.base**depth, self.base - 1)):
            raise ValueError(
                f"min_waiting must have the shape {shape}, of hours, histories and most choices; "
                f"found {min_waiting.shape}"
            )
        self.min_waiting = np.ascontiguousarray(min_waiting, dtype=float)

    @classmethod
    def uniform(
        cls, terms: ExtensionTerms | SurgeTerms, choices: Ints, waiting: float
    ) -> "ThresholdTable":
        """One threshold of `waiting` at all times. `terms` and `choices` are as for the class."""
        return cls(terms, choices, np.full((len(choices), 1, choices.max()), float(waiting)))

    def history_index(self, history: Sequence[int]) -> int:
        """A `history` as a number whose lowest digit is the action of one hour ago."""
        return sum(action * self.base**age for age, action in enumerate(history[: self.depth]))

    def decide(self, view: View) -> Decision:
        """Compare those waiting in the `view` with the thresholds of its hour and history."""
        history = view.extensions if self.extension else view.answered_calls
        row = self.min_waiting[view.time_hour % len(self.choices), self.history_index(history)]
        count = sum(view.waiting >= threshold for threshold in row.tolist())
        if self.extension:
            return Decision(extend=view.extendable[:count])
        return Decision(call=count > 0)

    def histories(self, hour: int) -> Iterator[tuple[int, ...]]:
        """The histories that can occur at this `hour`, the last hour's action first."""
        ages = range(1, self.depth + 1)
        return product(*(range(self.choices[(hour - age) % len(self.choices)] + 1) for age in ages))

    def rows(self) -> Iterator[tuple[int, tuple[int, ...], int, float]]:
        """Hour, history, action and threshold of every decision that can arise."""
        for hour, choices in enumerate(self.choices.tolist()):
            for history in self.histories(hour):
                thresholds = self.min_waiting[hour, self.history_index(history), :choices]
                for action, threshold in enumerate(thresholds.tolist(), start=1):
                    yield hour, history, action, threshold
