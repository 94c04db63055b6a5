"""Rosters scored on the full simulation."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import NamedTuple

import numpy as np

from optimizers.arrays import Floats
from simed import Context, InputError
from simed.toolkit import Rehearsal, Roster, controllers_for, hours_per_day, side_by_side, sign_of

CHOOSING, CHECKING, REPORTING = 1, 2, 3  # samples, so that no roster is judged by its own luck
CLEAR = 1.5  # standard errors by which one roster must be better than another


class Score(NamedTuple):
    values: Floats
    """By replication, with the sign that makes less better."""
    lwbs: float
    added_hours: float
    """By the policies and in overtime, a day."""
    overloaded: bool = False

    @property
    def mean(self) -> float:
        return float(np.nan_to_num(self.values.mean(), nan=math.inf))

    def keeps_within(self, limits: "Score") -> bool:
        """A gain must not be bought with LWBS, with hours, or by falling behind for good."""
        free = self.lwbs <= limits.lwbs and self.added_hours <= limits.added_hours + 1e-9
        return free and self.overloaded <= limits.overloaded

    def beats(self, other: "Score") -> bool:
        gain = other.values - self.values
        return bool(gain.mean() > CLEAR * gain.std(ddof=1) / math.sqrt(len(gain)))


@dataclass(frozen=True)
class Scorer:
    """Each roster has the plan's policies solved for it, and meets the same patients."""

    context: Context
    replications: int
    metric: str = "mean_wait_min"

    def scores(self, rosters: Sequence[Roster], sample: int = CHOOSING) -> list[Score]:
        quiet = replace(self, context=self.context.quietly())
        return side_by_side(self.context, [partial(quiet._score, each, sample) for each in rosters])

    def confirms(self, before: Roster, after: Roster, *, at_no_price: bool = True) -> bool:
        """Whether a change that was chosen on some draws gains on new ones too."""
        old, new = self.scores([before, after], CHECKING)
        return new.mean < old.mean and (new.keeps_within(old) or not at_no_price)

    def _score(self, roster: Roster, sample: int) -> Score:
        try:
            controllers = controllers_for(self.context, roster)
        except InputError:  # it is reported for the roster that is chosen, if it holds there too
            return Score(np.full(self.replications, np.nan), np.nan, np.nan)
        rehearsal = Rehearsal(self.context, roster, controllers, sample=sample)
        metrics = rehearsal.metrics(self.replications)
        return Score(
            sign_of(self.metric) * np.nan_to_num(metrics[self.metric]),
            float(metrics["lwbs"].mean() + metrics["unseen"].mean()),
            float(metrics["physician_hours_per_day"].mean()) - hours_per_day(roster),
            rehearsal.load() >= 1,
        )
