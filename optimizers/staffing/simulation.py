"""The `simulation` schedule method: any metric of the full model, with the policies in the loop."""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Annotated, ClassVar

from pydantic import Field

from optimizers.staffing.builder import RosterBuilder
from optimizers.staffing.choices.space import Choice, Space
from optimizers.staffing.choices.week import Days, Week
from optimizers.staffing.sampled.enumeration import best_of, few_choices
from optimizers.staffing.sampled.local_search import local_search
from optimizers.staffing.sampled.sample import Sample
from optimizers.staffing.sampled.sampling import Sampling, draw_sample
from optimizers.staffing.simulated.scores import REPORTING, Scorer
from optimizers.staffing.simulated.search import Ending, SimulatedSearch, starts_by_provider_type
from simed import Context, InputError, Outline, Solution
from simed.toolkit import (
    WEEKDAYS,
    Count,
    Department,
    Positive,
    Roster,
    Whole,
    check_measured,
    cycle_hours,
    interval,
    newer_key,
    shifts_on,
    sign_of,
    under,
    working_time,
)

_RESTARTS = 15


class SimulationSearch(RosterBuilder):
    """A roster improved on the full simulation, with the plan's policies acting."""

    simulates: ClassVar[bool] = True

    minimize: str = newer_key("mean_wait_min")
    """Any metric. One of which more is better is maximised."""
    weekly: bool | None = None
    """Give each weekday its own starts. The default is true if the arrivals or `like` do, unless
    the cost or the changes to `like` are limited."""
    replications: Annotated[Count, Field(ge=2, le=100_000)] = 40
    """For each candidate."""
    evaluations: Annotated[Whole, Field(le=1_000_000)] = 400
    """The most candidates to try."""
    time_limit_seconds: Positive | None = None

    def outline(self, department: Department, others: Mapping[str, Outline]) -> Outline:
        with under("minimize"):
            check_measured(self.minimize, department)
        return super().outline(department, others)

    def spaces(self, model: Roster, department: Department) -> list[Space]:
        return [space for space in self._week(model, department).spaces if space]

    def _week(self, model: Roster, department: Department) -> Week:
        differs = cycle_hours(model) > 24 or len(department.arrivals.rates()) > 24
        is_limited = self.changes_asked_for() or self.total_cost
        if not (differs and not is_limited if self.weekly is None else self.weekly):
            return Week([self.space(model, department)])
        if cycle_hours(model) == 24:
            spaces: list[Space | None] = [self.space(model, department)] * 7
            if not model:  # no shift is built for a day when nobody comes
                open_days = self.new_kinds(model, department)[0].days
                spaces = [each if day in open_days else None for day, each in enumerate(spaces)]
        else:
            spaces = [self._one_day(model, day, department) for day in range(7)]
        open_hours = next(space.open_hours for space in spaces if space)
        return Week(spaces, self.min_on_duty, open_hours)

    def _one_day(self, model: Roster, day: int, department: Department) -> Space | None:
        kept = list(shifts_on(self.kept(model), day))
        that_day = self.model_copy(update={"min_on_duty": 0, "keep": kept})
        try:
            return that_day.space(own, department) if (own := shifts_on(model, day)) else None
        except InputError as error:
            fault = error.findings[0].after("on {weekday},", weekday=WEEKDAYS[day])
            raise InputError(fault, at=error.at) from None

    def solve(self, context: Context) -> Solution[Roster]:
        deadline = working_time() + (self.time_limit_seconds or math.inf)
        context.report(0, "finding a start")
        model = self.model_roster(context)
        week = self._week(model, context.department)
        is_alike = len(week.spaces) == 1 or cycle_hours(model) == 24
        space = next(filter(None, week.spaces)) if is_alike else None
        sample = draw_sample(context.department, space, Sampling(), context.seed) if space else None
        starts = self._starts(week, sample, context)
        first = week.roster(starts[0])
        today = first if self.like is not None and starts[0] == week.unchanged else model
        quick = tuple(policy.for_many_rosters(first, context) for policy in context.policies)
        scorer = Scorer(replace(context, policies=quick), self.replications, self.minimize)
        found = SimulatedSearch(week, scorer, self.evaluations, today, deadline).improve(starts)
        roster = week.roster(found.days)
        (chosen,), (fresh,) = scorer.scores([roster]), scorer.scores([roster], REPORTING)
        timed_out, sign = found.ending is Ending.TIME_LIMIT, sign_of(self.minimize)
        warning = "The time limit ended the search, so another run may find another roster."
        exact = (
            f"The answer is exact: all {found.tried} rosters were simulated on the same patients."
        )
        if found.ruled_out:
            exact += f" {found.ruled_out} did better, but with more LWBS, added hours or overload."
        moves = None
        if sample and len(week.spaces) == 1:
            moves = self.moves_to(found.days[0], roster, sample, context, self.minimize)
        return Solution(
            roster,
            objective=sign * chosen.mean,
            fresh=interval(sign * fresh.values),
            status=found.ending.value,
            warnings=self.cautions(context) + (warning,) * timed_out,
            notes=(exact,) * (found.ending is Ending.EXACT),
            change=self.change_to(roster, context),
            moves=moves,
            repeatable=not timed_out,
        )

    def _starts(self, week: Week, sample: Sample | None, context: Context) -> list[Days]:
        """The rosters to begin with, today's first. `sample` serves every day, if one can."""
        department, seed, starts = context.department, context.seed, []
        keeps_its_shifts = self.like is not None and not (self.add or self.remove)
        if keeps_its_shifts and all(each.affords(each.unchanged) for each in week.spaces if each):
            starts.append(week.unchanged)
        if sample:
            for choice in [_best_on(sample, seed), *starts_by_provider_type(sample, seed)]:
                starts.append(tuple(choice if space else () for space in week.spaces))
        if not sample or (len(week.spaces) > 1 and len(department.arrivals.rates()) > 24):
            samples = (
                space and draw_sample(department.on_weekday(day), space, Sampling(), seed)
                for day, space in enumerate(week.spaces)
            )
            starts.append(tuple(_best_on(own, seed) if own else () for own in samples))
        if not (starts := [days for days in map(week.covered, starts) if not week.shortfall(days)]):
            raise InputError(
                f"no way was found to keep {self.min_on_duty} on duty all week with these shifts.",
                mend="Add shifts, or lower min_on_duty.",
                at=("min_on_duty",),
            )
        return starts


def _best_on(sample: Sample, seed: int) -> Choice:
    if (few := few_choices(sample)) is not None:
        return best_of(sample, few)
    return local_search(sample, seed=seed, restarts=_RESTARTS)
