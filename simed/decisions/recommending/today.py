"""Today's department and roster, and the limits that any change to them must keep."""

import re
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from pydantic import ValidationError

from simed.decisions.recommending.preferences import USUAL_STARTS, Terms
from simed.errors import InputError, about_option, refusal, suggest
from simed.experiment.pinning import only_plans, with_stretching_curves
from simed.fingerprints import digest
from simed.model import clock
from simed.model.cover import CLASS_UNCOVERED, NO_PHYSICIAN, UNCOVERED, Breach, breaches
from simed.model.department import Department, top_speed
from simed.model.providers import start_factor
from simed.model.roster import (
    PHYSICIAN,
    Roster,
    Shift,
    commonest_length,
    hours_per_day,
    main_type,
    make_roster,
    on_duty,
)
from simed.model.shift_blocks import ShiftBlock, written
from simed.prose import listed
from simed.scenario.scenario import Scenario
from simed.scenario.source import explain

Block = dict[str, Any]
_A_TYPE = re.compile(r"\s*\((.*)\)")
_DAYTIME = range(6, 19)
_ASSUMED_CURVE = (
    "How productivity falls over a shift is assumed and not measured, and any gain from moving a "
    "shift rests on it."
)
_ROSTERS_TO_SIMULATE = 24  # by each solver, where one queue is only an approximation


@dataclass(frozen=True)
class Today:
    scenario: Scenario
    """It has one plan, with its shifts written out."""
    terms: Terms

    @property
    def name(self) -> str:
        return next(iter(self.scenario.plans))

    @property
    def plan(self) -> Block:
        return self.scenario.as_written()["plans"][self.name]

    @cached_property
    def department(self) -> Department:
        return self.scenario.department

    @cached_property
    def roster(self) -> Roster:
        blocks = vars(self.scenario.plans[self.name].schedule)["shifts"]
        return make_roster(shift for block in blocks for shift in block.shifts())

    @cached_property
    def main_type(self) -> str:
        """Whose hours are the yardstick, and who stays late or is called."""
        return main_type(self.roster)

    @cached_property
    def priced_types(self) -> list[str]:
        """Those that may be given a shift: all, unless only some have a cost."""
        types, has_costs = self.department.providers, self.department.has_costs
        return [name for name in types if not has_costs or types[name].cost_per_hour is not None]

    def price_of_an_hour(self, provider: str) -> float:
        """With no costs, a rostered hour is the unit."""
        cost = self.department.providers[provider].cost_per_hour
        return 1.0 if cost is None else cost

    def price_of(self, roster: Roster) -> float:
        """For an average day."""
        return sum(s.hours * len(s.days) / 7 * self.price_of_an_hour(s.provider) for s in roster)

    def endless_excess(self, roster: Roster, flexible_hours: float = 0.0) -> float:
        """By how many patients a day the queue would grow for ever. 0 if any leave, or if
        overtime or today's policies might take them."""
        department = self.department
        if (
            department.overtime
            or self.plan.get("policies")
            or department.staying_by_class().min() < 1
        ):
            return 0.0
        capacity = department.capacity(roster).sum() / 7 * top_speed(department)
        capacity *= 1 + flexible_hours / max(hours_per_day(roster), 1e-9)
        return max(0.0, department.arrivals_per_day() - float(capacity))

    def usual_length(self, provider: str) -> float:
        return commonest_length(self.roster, provider)

    @cached_property
    def faster_nights(self) -> list[str]:
        """Spans in which shifts are faster, perhaps only because they work nearly alone. A solver
        would crowd shifts into them, for a gain that the crowding would undo."""
        return [
            span
            for span, factor in self.department.productivity_by_start.items()
            if factor > 1
            and self.terms.allowed_starts is None
            and all(start_factor({span: factor}, hour) == 1 for hour in _DAYTIME)
        ]

    @cached_property
    def allowed_starts(self) -> list[str]:
        if self.terms.allowed_starts:
            return self.terms.allowed_starts
        first, hours = clock.parse_span(USUAL_STARTS)
        for span in self.faster_nights:
            hours = min(hours, (clock.parse_span(span)[0] - first) % 24 - 1 / 60)
        return [f"{clock.format_time(first)}-{clock.format_time(first + hours)}"]

    @cached_property
    def kept(self) -> Roster:
        """The shifts that must not change."""
        with about_option("keep"):
            named = {shift for text in self.terms.keep for shift in _named(text, self.roster)}
        return tuple(shift for shift in self.roster if shift in named)

    def breaches_of(self, roster: Roster) -> list[Breach]:
        """Those that bar it from being recommended. Hours with nobody on duty today do not, since a
        log may show a few arrivals before the doors open."""
        staffed = on_duty(self.roster, parts_of_an_hour=60) > 0
        return [
            each
            for each in breaches(self.department, roster)
            if each.finding.kind != UNCOVERED or (each.during & staffed).any()
        ]

    def schedule(self, method: str = "local-search", /, **keys: Any) -> Block:
        """A solver's block, which starts from today's roster."""
        block = {
            "method": method,
            "like": self.name,
            "keep": written(self.kept)["shifts"] or None,
            "allowed_starts": self.allowed_starts,
            "min_on_duty": "as-now",
            "evaluations": _ROSTERS_TO_SIMULATE,
        }
        return {key: value for key, value in (block | keys).items() if value is not None}

    def safe_plan(self, schedule: Block) -> Block:
        """A plan with a solver's `schedule`, which must also mend what today's roster breaks."""
        broken = {each.finding.kind for each in self.breaches_of(self.roster)}
        fewest = {"min_on_duty": 1} if CLASS_UNCOVERED in broken else {}
        changes = {"changes": {"cover.physician": 1}} if NO_PHYSICIAN in broken else {}
        return {"schedule": schedule | fewest, **changes}

    def terms_in_words(self) -> list[str]:
        terms = self.terms
        starts = f"A shift may newly start only in {', '.join(self.allowed_starts)}"
        if self.faster_nights:
            starts += ", so that no gain rests on night shifts being faster"
        lengths = "Shifts that move keep their lengths."
        if terms.lengths:
            lengths = (
                f"A new shift lasts {' or '.join(f'{each:g}' for each in terms.lengths)} hours."
            )
        more = "More staff"
        if terms.target or terms.budget:
            more = (
                f"Except in the answer to the {'target' if terms.target else 'budget'}, more staff"
            )
        model_of = self.department.productivity_of
        is_assumed = all(model_of(shift).is_assumed(shift.hours) for shift in self.roster)
        return [
            f"{starts}.",
            lengths,
            *(
                [f"No option changes {listed(list(dict.fromkeys(map(str, self.kept))))}."]
                if self.kept
                else []
            ),
            f"A flexible hour costs {terms.cost_factor:g} times a rostered one.",
            f"{terms.response_rate:.0%} of calls are answered, and help comes 2 hours later.",
            f"{more} must save {terms.worth:g} hours of waiting for the price of each rostered "
            "hour.",
            *([_ASSUMED_CURVE] if is_assumed else []),
        ]

    def with_plans(self, plans: dict[str, Block]) -> Scenario:
        return self.scenario.with_values({"plans": {self.name: self.plan, **plans}}, by="recommend")


def _named(text: str, roster: Roster) -> list[Shift]:
    """The shifts with the times of a `text` such as "23:00-07:00 (pa) Sat,Sun". With no type they
    are the physicians', if there are any."""
    typed = _A_TYPE.search(text)
    try:
        (wanted,) = ShiftBlock.model_validate(_A_TYPE.sub("", text)).shifts()
    except ValidationError as error:
        raise InputError(explain(error.errors()[0])[1]) from None
    alike = [s for s in roster if s.span == wanted.span and set(s.days) & set(wanted.days)]
    own = [shift for shift in alike if shift.provider == (typed[1] if typed else PHYSICIAN)]
    if not (found := own if typed else own or alike):
        hint = suggest(text, dict.fromkeys(map(str, roster)))
        raise refusal("today's roster has no shift {shift}.", "{hint}", shift=text, hint=hint)
    return found


def fingerprint_of_today(scenario: Scenario) -> str:
    """Of all that a recommendation depends on. It stretches curves whether or not they may be."""
    alone = only_plans(scenario, next(iter(scenario.plans)))
    return digest(with_stretching_curves(alone).identity() | {"name": "", "assumptions": []})
