"""The `simulation` schedule method: descent on simulated waits, with the policies in the loop."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from enum import Enum
from functools import partial
from typing import Annotated, ClassVar, NamedTuple

import numpy as np
from pydantic import Field

from optimizers.staffing.local_search import local_search
from optimizers.staffing.options import RosterBuilder
from optimizers.staffing.sample import Sampling, draw_sample
from optimizers.staffing.space import Choice, Space
from optimizers.staffing.week import Days, Week
from simed.errors import InputError
from simed.experiment.replications import Experiment, compile_the_engine
from simed.experiment.workers import in_order
from simed.jit import working_time
from simed.model.arrays import Floats
from simed.model.arrivals import PoissonArrivals
from simed.model.department import Department
from simed.model.roster import Roster, cycle_hours, hours_per_day, shifts_on
from simed.model.streams import Draws, Purpose, stream
from simed.options import Count, Positive, Whole
from simed.planning.methods import Context, Solution
from simed.planning.solving import Recipe, solve_policies
from simed.progress import silent
from simed.statistics import interval

_BATCH = 8  # fixed, so that the answer does not depend on the number of workers
_CLEAR = 1.5  # standard errors by which a move must shorten the wait
_RESTARTS = 15


class Ending(Enum):
    LOCAL_OPTIMUM = "local optimum"
    EVALUATIONS_USED = "evaluations used"
    TIME_LIMIT = "time limit"
    NO_GAIN = "no gain on new draws"


class Score(NamedTuple):
    waits: Floats
    """By replication."""
    lwbs: float
    added_hours: float
    """By the policies, a day."""

    def beats(self, other: "Score", start: "Score", clear: float = _CLEAR) -> bool:
        """Whether its wait is shorter, and not at the price of LWBS or of hours."""
        gain = other.waits - self.waits
        noise = gain.std(ddof=1) / math.sqrt(len(gain))
        free = self.lwbs <= start.lwbs and self.added_hours <= start.added_hours + 1e-9
        return bool(free and gain.mean() > clear * noise)


class SimulationSearch(RosterBuilder):
    """A roster improved on simulated waits, with the plan's policies acting."""

    simulates: ClassVar[bool] = True

    weekly: bool | None = None
    """Give each weekday its own starts. The default is true if the arrivals or `like` do."""
    replications: Annotated[Count, Field(ge=2, le=100_000)] = 40
    """For each candidate."""
    evaluations: Annotated[Whole, Field(le=1_000_000)] = 400
    """The most candidates to try."""
    time_limit_seconds: Positive | None = None

    def spaces(self, model: Roster | None, department: Department) -> list[Space]:
        if model and cycle_hours(model) > 24 and self.weekly is not False:
            return [space for space in self._by_weekday(model, department) if space]
        return super().spaces(model, department)

    def _by_weekday(self, model: Roster, department: Department) -> list[Space | None]:
        """A day's cover depends on the night before, so only the whole week is held to it."""
        free = self.model_copy(update={"min_on_duty": 0})
        return [
            free.space(own, department) if (own := shifts_on(model, day)) else None
            for day in range(7)
        ]

    def solve(self, context: Context) -> Solution[Roster]:
        deadline = working_time() + (self.time_limit_seconds or math.inf)
        context.report(0, "finding a start")
        week, starts = self._starts(context)
        first = week.roster(starts[0])
        days, ending = self._descend(week, starts, context, deadline)
        timed_out = ending is Ending.TIME_LIMIT
        roster = week.roster(days)
        before, after = self._scores([first, roster], context, Draws.CHECKING_MOVES)
        if roster != first and not after.beats(before, before, clear=0):
            roster, ending = first, ending if timed_out else Ending.NO_GAIN
        (chosen,) = self._scores([roster], context, Draws.MOVING_SHIFTS)
        (fresh,) = self._scores([roster], context, Draws.SCORING_MOVES)
        warning = "The time limit ended the search, so another run may find another roster."
        return Solution(
            roster,
            objective=float(chosen.waits.mean()),
            fresh=interval(fresh.waits),
            status=ending.value,
            warnings=(warning,) if timed_out else (),
            repeatable=not timed_out,
        )

    def _starts(self, context: Context) -> tuple[Week, list[Days]]:
        """The rosters to begin with. The first sets the limits on LWBS and added hours."""
        model, department = self.model_roster(context), context.department
        by_day = bool(model and cycle_hours(model) > 24 and self.weekly is not False)
        rates = department.arrivals.rates().reshape(-1, 24)
        weekly = (by_day or len(rates) > 1) if self.weekly is None else self.weekly
        spaces: list[Space | None] = [*self.spaces(model, department)] * (7 if weekly else 1)
        if model and by_day:
            spaces = self._by_weekday(model, department)
        starts: list[Days] = []
        if model:
            starts.append(
                tuple(
                    s.nearest(shifts_on(model, d) if by_day else model) if s else ()
                    for d, s in enumerate(spaces)
                )
            )
        if not by_day:
            starts.append((_on_the_sample(spaces[0], department, context.seed),) * len(spaces))
        if by_day or (weekly and len(rates) > 1):
            each = (PoissonArrivals(per_hour=rates[d % len(rates)].tolist()) for d in range(7))
            alone = zip(spaces, (replace(department, arrivals=a) for a in each), strict=True)
            starts.append(tuple(_on_the_sample(*day, context.seed) for day in alone))
        week = Week(spaces, self.min_on_duty)
        if not (starts := [days for days in map(week.covered, starts) if not week.shortfall(days)]):
            raise InputError(
                f"no way was found to keep {self.min_on_duty} on duty all week with these shifts. "
                "Add shifts, or lower min_on_duty.",
                at=("min_on_duty",),
            )
        return week, starts

    def _descend(
        self, week: Week, starts: list[Days], context: Context, deadline: float
    ) -> tuple[Days, Ending]:
        rng = stream(context.seed, 0, Purpose.SEARCH, 2)
        days, tried = starts[0], {starts[0]}
        (start,) = (best,) = self._scores([week.roster(days)], context, Draws.MOVING_SHIFTS)

        def untried() -> Iterator[Days]:
            nearby = list(week.neighbours(days))
            for other in [*starts, *(nearby[i] for i in rng.permutation(len(nearby)))]:
                if other not in tried and not week.shortfall(other):
                    tried.add(other)
                    yield other

        while (left := self.evaluations + 1 - len(tried)) > 0:
            if working_time() > deadline:
                return days, Ending.TIME_LIMIT
            if not (
                batch := [
                    each for _, each in zip(range(min(_BATCH, left)), untried(), strict=False)
                ]
            ):
                return days, Ending.LOCAL_OPTIMUM
            scores = self._scores(list(map(week.roster, batch)), context, Draws.MOVING_SHIFTS)
            better = [
                each for each in zip(scores, batch, strict=True) if each[0].beats(best, start)
            ]
            best, days = min(better, key=lambda each: each[0].waits.mean(), default=(best, days))
            context.report(len(tried) / self.evaluations, f"mean wait {best.waits.mean():.1f} min")
        return days, Ending.EVALUATIONS_USED

    def _scores(self, rosters: Sequence[Roster], context: Context, draws: Draws) -> list[Score]:
        compile_the_engine()
        quiet = replace(context, progress=silent, jobs=1)
        tasks = (partial(self._score, roster, quiet, draws) for roster in rosters)
        return list(in_order(tasks, context.jobs))

    def _score(self, roster: Roster, context: Context, draws: Draws) -> Score:
        try:
            recipe = Recipe(context.department, self, context.policies)
            plan = solve_policies(recipe, Solution(roster), context, {})
        except InputError:  # it is reported for the roster that is chosen, if it holds there too
            return Score(np.full(self.replications, np.nan), np.nan, np.nan)
        experiment = Experiment.of({"": plan}, context, "compiled", draws)
        tally = experiment.replicate(self.replications).tallies[""]
        means, waits = tally.means(), np.nan_to_num(tally.metrics()["mean_wait_min"])
        added = means["physician_hours_per_day"] - hours_per_day(roster)
        return Score(waits, means["lwbs"] + means["unseen"], added)


def _on_the_sample(space: Space | None, department: Department, seed: int) -> Choice:
    if space is None:
        return ()
    sample = draw_sample(department, space, Sampling(), seed)
    return local_search(sample, seed=seed, restarts=_RESTARTS)
