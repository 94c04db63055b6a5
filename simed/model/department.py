"""The department: all that a plan cannot change."""

from dataclasses import dataclass

import numpy as np
from pydantic import Field

from simed.model.arrays import Floats
from simed.model.arrivals import Arrivals
from simed.model.clock import WEEK_HOURS
from simed.model.patience import Patience
from simed.model.productivity import Productivity, mean_counts
from simed.model.roster import Roster, over_the_week
from simed.options import NonNegative, Options, Share


class AcuityClass(Options):
    """Patients of one urgency."""

    name: str = Field(min_length=1)
    share: Share
    """Its share of arrivals."""
    target_minutes: NonNegative | None = None
    """The wait within which its patients should be seen."""


@dataclass(frozen=True)
class Department:
    arrivals: Arrivals
    productivity: Productivity
    patience: Patience | None = None
    acuity: tuple[AcuityClass, ...] = ()

    def arrivals_per_day(self) -> float:
        with np.errstate(over="ignore"):
            return 24 * float(self.arrivals.rates().mean())

    def share_staying(self) -> float:
        """The share of waiting patients who stay another hour."""
        return self.patience.share_staying() if self.patience else 1.0

    def capacity(self, roster: Roster) -> Floats:
        """New patients that the roster could take in each of the week's 168 hours."""
        capacity = np.zeros(WEEK_HOURS)
        for shift in roster:
            curve = mean_counts(self.productivity, shift.hours)
            for start in shift.week_starts:
                capacity += over_the_week(start, curve)
        return capacity
