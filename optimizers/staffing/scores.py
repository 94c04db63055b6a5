"""Rosters scored on the full simulation."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import NamedTuple

import numpy as np

from simed.engines.choice import can_be_compiled
from simed.errors import InputError
from simed.experiment.capacity import provider_load
from simed.experiment.replications import Experiment, compile_the_kernels
from simed.experiment.workers import in_order
from simed.model.arrays import Floats
from simed.model.metrics import sign_of
from simed.model.roster import Roster, hours_per_day
from simed.model.streams import Draws
from simed.planning.methods import Context, ScheduleMethod, Solution
from simed.planning.solving import Recipe, solve_policies
from simed.progress import silent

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

    def beats(self, other: "Score", clear: float = CLEAR) -> bool:
        gain = other.values - self.values
        return bool(gain.mean() > clear * gain.std(ddof=1) / math.sqrt(len(gain)))


@dataclass(frozen=True)
class Scorer:
    """Each roster has the plan's policies solved for it, and meets the same patients."""

    method: ScheduleMethod
    context: Context
    replications: int
    metric: str = "mean_wait_min"

    def scores(self, rosters: Sequence[Roster], draws: Draws = Draws.MOVING_SHIFTS) -> list[Score]:
        compile_the_kernels("compiled")
        quiet = replace(self, context=replace(self.context, progress=silent, jobs=1))
        tasks = (partial(quiet._score, roster, draws) for roster in rosters)
        threads = not self.context.policies and can_be_compiled(self.context.department)
        return list(in_order(tasks, self.context.jobs, brief=len(rosters) < 3, threads=threads))

    def _score(self, roster: Roster, draws: Draws) -> Score:
        context = self.context
        try:
            recipe = Recipe(context.department, self.method, context.policies)
            plan = solve_policies(recipe, Solution(roster), context, {})
        except InputError:  # it is reported for the roster that is chosen, if it holds there too
            return Score(np.full(self.replications, np.nan), np.nan, np.nan)
        experiment = Experiment.of({"": plan}, context, "compiled", draws)
        tally = experiment.replicate(self.replications).tallies[""]
        means, values = tally.means(), np.nan_to_num(tally.metrics()[self.metric])
        added = means["physician_hours_per_day"] - hours_per_day(roster)
        return Score(
            sign_of(self.metric) * values,
            means["lwbs"] + means["unseen"],
            added,
            provider_load(tally).share >= 1,
        )
