"""The schedule methods that work on the sampled hourly queue."""

import math
from abc import abstractmethod
from dataclasses import replace
from typing import Annotated, Any, cast

from pydantic import Field, model_validator

from optimizers.staffing.builder import RosterBuilder
from optimizers.staffing.choices.space import Choice, Space
from optimizers.staffing.choices.week import Week
from optimizers.staffing.sampled.enumeration import best_of, few_choices
from optimizers.staffing.sampled.local_search import local_search
from optimizers.staffing.sampled.sample import Sample
from optimizers.staffing.sampled.sampling import Sampling, draw_sample
from optimizers.staffing.sampled.small_changes import least_changed
from optimizers.staffing.simulated.scores import Scorer
from optimizers.staffing.simulated.search import Ending, SimulatedSearch, starts_by_provider_type
from optimizers.streams import OwnPurpose
from simed import Context, InputError, Solution
from simed.toolkit import (
    Count,
    Department,
    Interval,
    OneQueue,
    Roster,
    Whole,
    interval,
    newer_key,
    working_time,
)

_FRESH_PATHS = 400
_EXACT = "The answer is exact: all {:,} choices were tried on the sampled queue."


class SampledMethod(RosterBuilder):
    scenarios: Annotated[Count, Field(le=100_000)] = 100
    """How many paths of arrivals and hourly counts are sampled."""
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
    evaluations: Annotated[Whole, Field(le=1_000_000)] = newer_key(100)
    """Where one queue is an approximation: the most rosters to try on the full simulation."""
    replications: Annotated[Count, Field(ge=2, le=100_000)] = newer_key(10)
    """For each of those."""

    @model_validator(mode="before")
    @classmethod
    def _minimise_only_the_queue(cls, data: Any) -> Any:
        if isinstance(data, dict) and "minimize" in data:
            raise InputError(
                "this method minimises the queue.",
                mend="For another metric, use method: simulation.",
                at=("minimize",),
            )
        for key in ("weekly", "trades"):
            if isinstance(data, dict) and key in data:
                raise InputError(
                    "this method gives a shift one start for all its days.",
                    mend="Use method: simulation, or name the days to change in 'days'.",
                    at=(key,),
                )
        return data

    @property
    def sampling(self) -> Sampling:
        return Sampling(
            paths=self.scenarios,
            days=self.horizon_days,
            abandonment=self.abandonment,
            stochastic=self.stochastic,
            varying_productivity=self.varying_productivity,
        )

    def space(self, model: Roster, department: Department) -> Space:
        space = super().space(model, department)
        self.sampling.check_size(space, department)
        return space

    def sample(self, context: Context) -> Sample:
        space = self.space(self.model_roster(context), context.department)
        context.report(0, "drawing the sample")
        return draw_sample(context.department, space, self.sampling, context.seed)

    def solve(self, context: Context) -> Solution[Roster]:
        began, sample = working_time(), self.sample(context)
        if self.restarts and (few := few_choices(sample)) is not None:
            context.report(0.1, f"trying all {len(few):,} choices")
            choice = best_of(sample, few, context.jobs)
            value, note = sample.objective(choice), _EXACT.format(len(few))
            found = Solution(choice, value, lower_bound=value, status="exact", notes=(note,))
        else:
            found = self.search(sample, context, began)
        fresh = self.fresh_objective(sample.space, found.answer, context)
        found = self._improved_if_need_be(found, sample, context)
        roster = sample.space.roster(found.answer)
        return replace(
            cast(Solution[Roster], found),
            answer=roster,
            fresh=fresh,
            warnings=(*self.cautions(context), *found.warnings),
            change=self.change_to(roster, context),
            moves=self.moves_to(found.answer, roster, sample, context),
        )

    @abstractmethod
    def search(self, sample: Sample, context: Context, began: float) -> Solution[Choice]:
        """For when the choices are too many to try. `began` is on the clock of `working_time`."""

    def search_locally(
        self, sample: Sample, context: Context, deadline: float = math.inf, share: float = 1.0
    ) -> Choice:
        """`share` is its part of the whole solve, for the progress bar."""
        return local_search(
            sample,
            seed=context.seed,
            restarts=self.restarts,
            threads=context.jobs,
            deadline=deadline,
            report=lambda done, best: context.report(share * done, f"best {best:.3f}"),
        )

    def fresh_objective(self, space: Space, choice: Choice, context: Context) -> Interval:
        """On new paths, with the randomness and the curve that a variant may have ignored."""
        sampling = replace(
            self.sampling, paths=_FRESH_PATHS, stochastic=True, varying_productivity=True
        )
        department, seed = context.department, context.seed
        fresh = draw_sample(department, space, sampling, seed, OwnPurpose.FRESH_SAMPLE, only=choice)
        return interval(fresh.mean_queues(choice))

    def _improved_if_need_be(
        self, found: Solution[Choice], sample: Sample, context: Context
    ) -> Solution[Choice]:
        """On the full simulation, where one queue is only an approximation."""
        space, types = sample.space, (shift.provider for shift in sample.space.every_shift)
        if not (left_out := OneQueue(context.department).leaves_out(types)):
            return found
        covers = "The objective covers" if found.lower_bound is None else "The gap covers"
        caveat = f"{covers} the one-queue reduction only, which leaves out {left_out}."
        if not self.evaluations:  # so nothing has checked the roster against what is left out
            return replace(found, warnings=(*found.warnings, caveat), notes=())
        today = self.model_roster(context)
        starts = [space.unchanged] if today and space.allows(space.unchanged) else []
        starts += [found.answer, *starts_by_provider_type(sample, context.seed)]
        scorer = Scorer(context, self.replications)
        search = SimulatedSearch(Week([space]), scorer, self.evaluations, today)
        (choice,), ending, tried, _ = search.improve([(each,) for each in starts])
        outcome = "kept it" if choice == found.answer else "chose another"
        count = f"all {tried}" if ending is Ending.EXACT else tried
        caveat += (
            f" The roster was then improved on the full simulation, which tried "
            f"{count} and {outcome}."
        )
        status = f"{found.status} on one queue, then simulated"
        return replace(found, answer=choice, status=status, caveats=(caveat,), notes=())


class LocalSearch(SampledMethod):
    """A good daily roster in seconds, by moving shifts from many starting points."""

    def search(self, sample: Sample, context: Context, began: float) -> Solution[Choice]:
        choice = least_changed(sample, self.search_locally(sample, context))
        return Solution(choice, objective=sample.objective(choice), status="local optimum")
