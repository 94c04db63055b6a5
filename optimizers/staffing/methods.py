"""The schedule methods that work on the sampled hourly queue."""

import math
from dataclasses import replace
from typing import Annotated

from pydantic import Field

from optimizers.staffing.local_search import local_search
from optimizers.staffing.options import RosterBuilder
from optimizers.staffing.sample import Sample, Sampling, draw_sample
from optimizers.staffing.space import Choice, Space
from simed.model.department import Department
from simed.model.roster import Roster
from simed.model.streams import Purpose
from simed.options import Count
from simed.planning.methods import Context, Solution
from simed.statistics import Interval, interval

_FRESH_SCENARIOS = 400


class SampledMethod(RosterBuilder):
    scenarios: Annotated[Count, Field(le=100_000)] = 100
    """How many scenarios are sampled."""
    horizon_days: Annotated[Count, Field(le=366)] = 30
    """The length of each."""
    abandonment: bool = True
    """Whether the sampled queue loses patients who run out of patience."""
    stochastic: bool = True
    """False plans for mean arrivals and mean productivity alone."""
    varying_productivity: bool = True
    """False plans as if a physician were equally fast all shift."""
    restarts: Annotated[Count, Field(le=10_000)] = 30
    """How many random rosters the local search starts from."""

    @property
    def sampling(self) -> Sampling:
        return Sampling(
            scenarios=self.scenarios,
            days=self.horizon_days,
            abandonment=self.abandonment,
            stochastic=self.stochastic,
            varying_productivity=self.varying_productivity,
        )

    def space(self, model: Roster | None, department: Department) -> Space:
        space = super().space(model, department)
        self.sampling.check_size(space)
        return space

    def sample(self, context: Context) -> tuple[Sample, Choice | None]:
        """The problem, and the roster that it is to be like."""
        model = self.model_roster(context)
        (space,) = self.spaces(model, context.department)
        context.report(0, "drawing scenarios")
        sample = draw_sample(context.department, space, self.sampling, context.seed)
        return sample, space.nearest(model) if model else None

    def search_locally(
        self,
        sample: Sample,
        start: Choice | None,
        context: Context,
        deadline: float = math.inf,
        share: float = 1.0,
    ) -> Choice:
        """`share` is its part of the whole solve, for the progress bar."""
        return local_search(
            sample,
            seed=context.seed,
            restarts=self.restarts,
            start=start,
            deadline=deadline,
            report=lambda done, best: context.report(share * done, f"best {best:.3f}"),
        )

    def fresh_objective(self, space: Space, choice: Choice, context: Context) -> Interval:
        """On new scenarios, with the randomness and the curve that a variant may have ignored."""
        sampling = replace(
            self.sampling, scenarios=_FRESH_SCENARIOS, stochastic=True, varying_productivity=True
        )
        fresh = draw_sample(context.department, space, sampling, context.seed, Purpose.FRESH_SAMPLE)
        return interval(fresh.mean_queues(choice))


class LocalSearch(SampledMethod):
    """A good daily roster in seconds, by moving shifts from many starting points."""

    def solve(self, context: Context) -> Solution[Roster]:
        sample, start = self.sample(context)
        choice = self.search_locally(sample, start, context)
        return Solution(
            sample.space.roster(choice),
            objective=sample.objective(choice),
            fresh=self.fresh_objective(sample.space, choice, context),
            status="local optimum",
        )
