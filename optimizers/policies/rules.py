"""Rules of thumb: act whenever a given number of patients wait."""

import numpy as np

from optimizers.policies.flexible_policy import ExtensionPolicy, SurgePolicy
from simed import Context, Controller, Solution
from simed.toolkit import Roster, ThresholdTable, Whole


class ExtensionThreshold(ExtensionPolicy):
    """Extend every shift at its decision point if enough patients wait."""

    waiting: Whole
    """The least number waiting at which shifts are extended."""

    def solve(self, roster: Roster, context: Context) -> Solution[Controller]:
        choices = self.choices(roster, context.department)
        table = ThresholdTable.uniform(self.terms(), choices, self.waiting)
        return Solution(table, warnings=self.cautions(roster, context.department))


class SurgeThreshold(SurgePolicy):
    """Call for a physician each hour in which enough patients wait."""

    waiting: Whole
    """The least number waiting at which a call goes out."""

    def solve(self, roster: Roster, context: Context) -> Solution[Controller]:
        table = ThresholdTable.uniform(self.terms(), np.ones(24, dtype=int), self.waiting)
        return Solution(table, warnings=self.cautions(roster, context.department))
