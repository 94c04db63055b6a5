"""The `simulation` schedule method: any metric of the full model, with the policies in the loop."""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Annotated, Any, ClassVar, Self

from pydantic import Field, model_validator

from optimizers.staffing.builder import RosterBuilder
from optimizers.staffing.choices.edits import Edits
from optimizers.staffing.choices.request import cost_per_day
from optimizers.staffing.choices.space import Choice, Space
from optimizers.staffing.choices.week import Days, Week
from optimizers.staffing.sampled.enumeration import best_of, few_choices
from optimizers.staffing.sampled.local_search import local_search
from optimizers.staffing.sampled.sample import Sample
from optimizers.staffing.sampled.sampling import Sampling, draw_sample
from optimizers.staffing.simulated.editing import WORTH_SAYING, Edited, Editor
from optimizers.staffing.simulated.scores import REPORTING, Scorer
from optimizers.staffing.simulated.search import (
    Ending,
    Found,
    SimulatedSearch,
    starts_by_provider_type,
)
from simed import Context, InputError, Outline, Solution
from simed.toolkit import (
    PHYSICIAN,
    WEEKDAYS,
    Count,
    Department,
    Positive,
    Roster,
    Whole,
    change_in_words,
    check_measured,
    closed_and_empty,
    cycle_hours,
    interval,
    joined,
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
    """Give each weekday its own starts, and let hours pass between days. The default is true if the
    arrivals or `like` differ by weekday, unless the cost or the changes to `like` are limited."""
    trades: Whole | None = None
    """Under `weekly`: the most shifts that may be dropped on some days to pay for one on others."""
    replications: Annotated[Count, Field(ge=2, le=100_000)] = 40
    """For each candidate."""
    evaluations: Annotated[Whole, Field(le=1_000_000)] = 400
    """The most candidates to try."""
    time_limit_seconds: Positive | None = None

    @model_validator(mode="after")
    def _trade_only_by_weekday(self) -> Self:
        if self.trades and self.weekly is False:
            raise InputError("a trade needs weekly: true. Remove one of them.", at=("trades",))
        return self

    def outline(self, department: Department, others: Mapping[str, Outline]) -> Outline:
        with under("minimize"):
            check_measured(self.minimize, department)
        return super().outline(department, others)

    def spaces(self, model: Roster, department: Department) -> list[Space]:
        return [space for space in self._week(model, department).spaces if space]

    def _week(self, model: Roster, department: Department) -> Week:
        differs = cycle_hours(model) > 24 or len(department.arrivals.rates()) > 24
        is_limited = self.changes_asked_for() or self.total_cost
        by_default = self.trades or (differs and not is_limited)
        if not (by_default if self.weekly is None else self.weekly):
            return Week([self.space(model, department)])
        if self._days_are_alike(model, department):
            spaces: list[Space | None] = [self.space(model, department)] * 7
        else:
            spaces = [self._one_day(model, day, department) for day in range(7)]
        types = {shift.provider for space in spaces if space for shift in space.every_shift}
        return Week(spaces, self.rules(model, department, types))

    def _days_are_alike(self, model: Roster, department: Department) -> bool:
        empty = closed_and_empty(department, model).reshape(7, -1)
        return bool(cycle_hours(model) == 24 and self.days is None and (empty == empty[0]).all())

    def _one_day(self, model: Roster, day: int, department: Department) -> Space | None:
        """As if every day were this one. Where there is a `model`, cover is left to the week."""
        changing = [d for d in self.open_days(department) if not model or shifts_on(model, d)]
        if not (own := shifts_on(model, day)) and day not in changing:
            return None
        keys: dict[str, Any] = {"keep": shifts_on(self.kept(model), day), "days": None}
        if day not in changing:
            keys |= {"keep": own, "add": 0, "remove": 0, "hours": None, "total_cost": None}
        elif self.total_cost:  # each day has its share of what the week has to spare
            spare = (self.total_cost - cost_per_day(model, department)) * 7 / len(changing)
            keys["total_cost"] = max(cost_per_day(own, department) + spare, 1e-9)
        department = department.on_weekday(day)
        if model:
            keys["min_on_duty"], department = 0, _without_cover(department)
        try:
            return self.model_copy(update=keys).space(own, department)
        except InputError as error:
            fault = error.findings[0].after("on {weekday},", weekday=WEEKDAYS[day])
            raise InputError(fault, at=error.at) from None

    def solve(self, context: Context) -> Solution[Roster]:
        deadline = working_time() + (self.time_limit_seconds or math.inf)
        context.report(0, "finding a start")
        model = self.model_roster(context)
        week = self._week(model, context.department)
        is_alike = len(week.spaces) == 1 or self._days_are_alike(model, context.department)
        space = next(filter(None, week.spaces)) if is_alike else None
        sample = draw_sample(context.department, space, Sampling(), context.seed) if space else None
        starts = self._starts(week, sample, context)
        first = week.roster(starts[0])
        today = first if self.like is not None and starts[0] == week.unchanged else model
        quick = tuple(policy.for_many_rosters(first, context) for policy in context.policies)
        scorer = Scorer(replace(context, policies=quick), self.replications, self.minimize)
        if self._only_edits(week) and starts[0] == week.unchanged:
            roster, ending, notes = self._edited(model, week, starts, scorer, deadline)
        else:
            trading = self.evaluations // 4 * self._may_trade(week)
            search = SimulatedSearch(week, scorer, self.evaluations - trading, today, deadline)
            found = search.improve(starts)
            roster, ending, notes = week.roster(found.days), found.ending, _if_exact(found)
            if trading:
                editor = Editor(scorer, trading, None, self.trades, deadline)
                traded = self._traded(model, roster, editor)
                ending = Ending.TIME_LIMIT if traded.ending is Ending.TIME_LIMIT else ending
                roster = traded.roster if scorer.confirms(roster, traded.roster) else roster
        (chosen,), (fresh,) = scorer.scores([roster]), scorer.scores([roster], REPORTING)
        timed_out, sign = ending is Ending.TIME_LIMIT, sign_of(self.minimize)
        warning = "The time limit ended the search, so another run may find another roster."
        moves = None
        if sample and len(week.spaces) == 1:
            moves = self.moves_to(found.days[0], roster, sample, context, self.minimize)
        return Solution(
            roster,
            objective=sign * chosen.mean,
            fresh=interval(sign * fresh.values),
            status=ending.value,
            warnings=self.cautions(context) + (warning,) * timed_out,
            notes=notes,
            change=self.change_to(roster, context),
            moves=moves,
            repeatable=not timed_out,
        )

    def _only_edits(self, week: Week) -> bool:
        """Whether all that is asked is to move the shifts of `like`, within or between days."""
        asks_more = self.has_new_shifts or self.remove or self.providers
        return len(week.spaces) > 1 and not asks_more

    def _may_trade(self, week: Week) -> bool:
        by_default = self.max_moves is None
        return len(week.spaces) > 1 and (by_default if self.trades is None else self.trades > 0)

    def _edited(
        self, model: Roster, week: Week, starts: list[Days], scorer: Scorer, deadline: float
    ) -> tuple[Roster, Ending, tuple[str, ...]]:
        """A few edits of today's roster, unless retiming it whole gives clearly more."""
        starts = list(dict.fromkeys(starts))
        today, *scores = scorer.scores(list(map(week.roster, starts)))
        retimed = sorted(
            (each for each in zip(starts[1:], scores, strict=True) if each[1].keeps_within(today)),
            key=lambda each: each[1].mean,
        )
        daily = next((score for days, score in retimed if len(set(days)) == 1), None)
        edits = Edits(self, model, model, scorer.context.department, may_move=self.max_moves != 0)
        editor = Editor(scorer, self.evaluations, self.max_moves, self.trades, deadline)
        found = editor.improve(edits, today, daily)
        for days, score in retimed:
            enough = (1 + WORTH_SAYING) * (today.mean - found.score.mean)
            if score.beats(found.score) and (score is daily or today.mean - score.mean >= enough):
                found = Edited(week.roster(days), score, found.ending)
                if self._may_trade(week):
                    found = self._traded(model, found.roster, editor)
                break
        if joined(found.roster) == joined(model):
            return model, found.ending, ()
        if not scorer.confirms(model, found.roster):
            return model, found.ending if found.ending is Ending.TIME_LIMIT else Ending.NO_GAIN, ()
        if found.passed_over is None:
            return found.roster, found.ending, ()
        further, gain = found.passed_over
        note = (
            f"One more edit would improve {self.minimize} by about {gain:.2g}: "
            f"{change_in_words(found.roster, further)}. To allow such edits, give max_moves."
        )
        return found.roster, found.ending, (note,)

    def _traded(self, model: Roster, roster: Roster, editor: Editor) -> Edited:
        """From a `roster` whose starts have been chosen already."""
        edits = Edits(self, model, roster, editor.scorer.context.department, may_move=False)
        return editor.improve(edits, *editor.scorer.scores([roster]))

    def _starts(self, week: Week, sample: Sample | None, context: Context) -> list[Days]:
        """The rosters to begin with, today's first. `sample` serves every day, if one can."""
        department, seed, starts = context.department, context.seed, []
        keeps_its_shifts = self.like is not None and not (self.add or self.remove)
        if keeps_its_shifts and all(each.affords(each.unchanged) for each in week.spaces if each):
            starts.append(week.unchanged)
            if self._only_edits(week) and self.max_moves == 0 and not week.shortfall(starts[0]):
                return starts
        if sample:
            for choice in [_best_on(sample, seed), *starts_by_provider_type(sample, seed)]:
                starts.append(tuple(choice if space else () for space in week.spaces))
        if not sample or (len(week.spaces) > 1 and len(department.arrivals.rates()) > 24):
            samples = (
                space and draw_sample(department.on_weekday(day), space, Sampling(), seed)
                for day, space in enumerate(week.spaces)
            )
            starts.append(tuple(_best_on(own, seed) if own else () for own in samples))
        starts = list(map(week.covered, starts))
        if all(map(week.shortfall, starts)):
            nearest = week.roster(min(starts, key=week.shortfall))
            broken = dict.fromkeys(
                rule.name for rule in week.rules if rule.shortfall_of(nearest).any()
            )
            raise InputError(
                f"no way was found to meet {' and '.join(broken)} all week with these shifts.",
                mend="Add shifts, or loosen that.",
            )
        return [days for days in starts if not week.shortfall(days)]


def _if_exact(found: Found) -> tuple[str, ...]:
    if found.ending is not Ending.EXACT:
        return ()
    exact = f"The answer is exact: all {found.tried} rosters were simulated on the same patients."
    if found.ruled_out:
        exact += f" {found.ruled_out} did better, but with more LWBS, added hours or overload."
    return (exact,)


def _without_cover(department: Department) -> Department:
    providers = department.named_providers.items()
    unsupervised = {name: replace(each, supervised_by=None) for name, each in providers}
    return replace(department, cover={PHYSICIAN: {}}, named_providers=unsupervised)


def _best_on(sample: Sample, seed: int) -> Choice:
    if (few := few_choices(sample)) is not None:
        return best_of(sample, few)
    return local_search(sample, seed=seed, restarts=_RESTARTS)
