"""Providers who work faster when more patients wait."""

from functools import lru_cache
from typing import Annotated

import numpy as np
from pydantic import Field

from simed.model.arrays import Floats
from simed.options import NonNegative, Options, Positive

SLOWEST, FASTEST = 0.5, 2.0
_LONGEST_QUEUE = 10_000  # a longer one speeds nobody up further
Exponent = Annotated[NonNegative, Field(le=2)]


class SpeedUp(Options):
    """The work after each patient is divided by (waiting / usual_waiting) ** exponent, kept
    between a half and 2. `waiting` counts that patient, and the others who are ready and whom
    that provider may see."""

    exponent: Exponent
    """At 0.2, providers work 15% faster when twice as many wait. At 0 their pace is fixed."""
    usual_waiting: Annotated[Positive, Field(le=_LONGEST_QUEUE)]
    """The number waiting at which providers work at the pace of their productivity curve."""

    @property
    def by_queue(self) -> Floats:
        """The speed for each number waiting. The last holds for any longer queue.

        Both engines read this one table, so that they agree to the last digit.
        """
        return _speeds(self.exponent, self.usual_waiting)


@lru_cache(32)
def _speeds(exponent: float, usual_waiting: float) -> Floats:
    waiting = np.arange(_LONGEST_QUEUE + 1).clip(min=1)
    speeds = np.clip((waiting / usual_waiting) ** exponent, SLOWEST, FASTEST)
    return speeds[: max(1, int(speeds.argmax())) + 1]
