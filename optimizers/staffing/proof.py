"""Where an exact algorithm stands: the best roster so far, and a bound that none can beat."""

import math
import time
from collections.abc import Callable
from dataclasses import dataclass, field

from optimizers.staffing.sample import Sample
from optimizers.staffing.space import Choice
from simed.planning.methods import relative_gap

ROUNDING = 1e-6  # a gap this small counts as none


@dataclass
class Proof:
    sample: Sample
    best: Choice
    wanted_gap: float
    deadline: float = math.inf
    """On the clock of `time.monotonic`."""
    on_change: Callable[["Proof"], None] = lambda proof: None
    lower: float = 0.0
    upper: float = field(init=False)

    def __post_init__(self) -> None:
        self.upper = self.sample.objective(self.best)

    def offer(self, choice: Choice) -> None:
        """Keep a roster if it is allowed and better. Both are checked here, whoever found it."""
        if self.sample.space.allows(choice := self.sample.space.choice(choice)):
            value = self.sample.objective(choice)
            if value < self.upper:
                self.best, self.upper, self.lower = choice, value, min(self.lower, value)

    def raise_bound(self, lower: float) -> None:
        self.lower = min(self.upper, max(self.lower, lower))
        self.on_change(self)

    @property
    def gap(self) -> float:
        return relative_gap(self.upper, self.lower)

    @property
    def cutoff(self) -> float:
        """Rosters that cannot beat this need not be looked at."""
        return self.upper * (1 - self.wanted_gap * (1 - ROUNDING))

    @property
    def closed(self) -> bool:
        return self.gap <= max(self.wanted_gap, ROUNDING) or self.upper < ROUNDING

    @property
    def seconds_left(self) -> float:
        return max(0.0, self.deadline - time.monotonic())

    @property
    def over(self) -> bool:
        return self.closed or not self.seconds_left
