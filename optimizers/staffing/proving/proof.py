"""Where an exact algorithm stands: the best roster so far, and a bound that none can beat."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field

from optimizers.staffing.choices.space import Choice
from optimizers.staffing.sampled.sample import Sample
from simed import Solution
from simed.toolkit import working_time

ROUNDING = 1e-6  # a gap this small counts as none
_BOUND_ROUNDING = 1e-4  # of the objective: single precision, and the tolerances of HiGHS


@dataclass
class Proof:
    sample: Sample
    best: Choice
    wanted_gap: float
    deadline: float = math.inf
    """On the clock of `working_time`."""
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
                self.best, self.upper = choice, value
                self._settle_rounding()

    def raise_bound(self, lower: float) -> None:
        self.lower = max(self.lower, lower)
        self._settle_rounding()
        self.on_change(self)

    def _settle_rounding(self) -> None:
        """No roster can beat a valid bound. Cut down to size, a false one would show a gap of 0."""
        if self.lower > self.upper * (1 + _BOUND_ROUNDING) + _BOUND_ROUNDING / 10:
            raise ArithmeticError(
                f"a bound of {self.lower:.6g} is above a roster that scores {self.upper:.6g}, so "
                "the proof is false. This is a fault in simed: please report it, and use another "
                "algorithm meanwhile."
            )
        self.lower = min(self.lower, self.upper)

    @property
    def gap(self) -> float:
        return Solution(self.best, self.upper, self.lower).gap or 0.0

    @property
    def cutoff(self) -> float:
        """Rosters that cannot beat this need not be looked at."""
        return self.upper * (1 - self.wanted_gap * (1 - ROUNDING))

    @property
    def closed(self) -> bool:
        return self.gap <= max(self.wanted_gap, ROUNDING) or self.upper < ROUNDING

    @property
    def seconds_left(self) -> float:
        return max(0.0, self.deadline - working_time())

    @property
    def over(self) -> bool:
        return self.closed or not self.seconds_left
