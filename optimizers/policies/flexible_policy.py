"""The options and checks that all extension policies share, and all surge policies."""

from typing import Annotated, ClassVar, Self

import numpy as np
from pydantic import AfterValidator, BeforeValidator, Field, PlainSerializer, model_validator

from optimizers.arrays import Ints
from simed import ExtensionTerms, InputError, Outline, Policy, Shift, SurgeTerms
from simed.toolkit import (
    CALLING,
    EXTENDING,
    OR_PERCENT,
    PHYSICIAN,
    WEEK_HOURS,
    Count,
    Department,
    NonNegative,
    Positive,
    Roster,
    Share,
    ShiftLike,
    Whole,
    as_list,
    cycle_hours,
    hours_per_day,
    newer_key,
    under,
)

Rates = Annotated[
    list[Share],
    BeforeValidator(as_list, json_schema_input_type=list[Share] | Share),
    PlainSerializer(lambda rates: rates[0] if len(rates) == 1 else rates),
]


def _in_quarters(hours: float) -> float:
    if hours * 4 % 1:
        nearest = max(0.25, round(4 * hours) / 4)
        raise InputError(
            f"found {hours:g}.", mend=f"Give whole, half or quarter hours, such as {nearest:g}."
        )
    return hours if hours % 1 else int(hours)


SurgeHours = Annotated[
    Positive, Field(ge=1, le=24), AfterValidator(_in_quarters), PlainSerializer(lambda hours: hours)
]
LeadHours = Annotated[
    NonNegative, Field(le=12), AfterValidator(_in_quarters), PlainSerializer(lambda hours: hours)
]


class FlexiblePolicy(Policy):
    cost_factor: Annotated[NonNegative, Field(le=100), OR_PERCENT] = newer_key(1.0)
    """The price of an hour that it adds, against a rostered one."""

    def cautions(self, roster: Roster, department: Department) -> tuple[str, ...]:
        return ()


class ExtensionPolicy(FlexiblePolicy):
    action: ClassVar[str] = EXTENDING

    notice_hours: Annotated[Whole, Field(le=12)] = 2
    """How long before a shift ends the decision is made."""
    extra_hours: Annotated[Count, Field(le=12)] = 2
    """How much longer an extended shift runs."""
    provider: str | None = None
    """Extend only the shifts of this type."""

    def terms(self) -> ExtensionTerms:
        return ExtensionTerms(
            notice_hours=self.notice_hours,
            extra_hours=self.extra_hours,
            provider=self.provider,
            cost_factor=self.cost_factor,
        )

    def check(self, department: Department, outline: Outline) -> None:
        if self.provider is not None:
            with under("provider"):
                department.provider(self.provider)
        if not outline.solved:  # afterwards, `cautions` says which shifts are never extended
            self._check_some_shift_extends(department, outline)
        super().check(department, outline)

    def _check_some_shift_extends(self, department: Department, outline: Outline) -> None:
        shifts = outline.roster
        if shifts is None:
            if not outline.lengths:
                return
            types = [self.provider] if self.provider else department.providers
            priced = [
                name
                for name in types
                if not department.has_costs or department.providers[name].cost_per_hour is not None
            ]
            shifts = tuple(Shift(0, h, provider=name) for h in outline.lengths for name in priced)
        if self.provider and not (shifts := self._its_own(shifts)):
            raise InputError(
                f"no shift is worked by a '{self.provider}'.",
                mend="Add one, or remove this.",
                at=("provider",),
            )
        terms = self.terms()
        if any(terms.allows(shift, department.productivity_of(shift)) for shift in shifts):
            return
        long_enough = sorted({each.hours for each in shifts if terms.decided_after(each) > 0})
        if not long_enough:
            raise InputError(
                f"no shift can be extended, as none is longer than the {self.notice_hours} hours "
                "of notice.",
                mend="Lower notice_hours, or roster longer shifts.",
            )
        longer = " or ".join(f"{hours + self.extra_hours:g}" for hours in long_enough)
        raise InputError(
            f"no shift can be extended: there is no productivity curve for {longer} hours.",
            mend="Add one under productivity.patients_per_hour, or change extra_hours.",
        )

    def _its_own(self, roster: Roster) -> Roster:
        return tuple(shift for shift in roster if self.provider in (None, shift.provider))

    def choices(self, roster: Roster, department: Department) -> Ints:
        """How many shifts come up for a decision in each hour of the roster's cycle."""
        offers = self.terms().offers(roster, department.productivity_of)
        return np.array([len(shifts) for shifts in offers[: cycle_hours(roster)]])

    def cautions(self, roster: Roster, department: Department) -> tuple[str, ...]:
        terms, model_of = self.terms(), department.productivity_of
        own = self._its_own(roster)
        left_out = sorted({each.hours for each in own if not terms.allows(each, model_of(each))})
        return tuple(
            f"The {hours:g}-hour shifts are never extended: that needs a productivity curve for "
            f"{hours + self.extra_hours:g} hours, and a shift longer than the notice."
            for hours in left_out
        )


class SurgePolicy(FlexiblePolicy):
    action: ClassVar[str] = CALLING

    response_rate: Rates = Field(default=[1.0])
    """The chance that a call is answered: one value, or one for each hour of the day or week."""
    lead_hours: LeadHours = 2
    """How long after the call the physician starts: 0.5 is 30 minutes."""
    shift_hours: SurgeHours = 7
    """How long they work."""
    on_call: Annotated[list[ShiftLike], BeforeValidator(as_list)] = Field(default=[])
    """The hours in which a call is sure to be answered, written as shifts are."""
    standby_cost: Annotated[NonNegative, OR_PERCENT] = 0.0
    """The physician hours paid for each hour on call."""
    provider: str = newer_key(PHYSICIAN)
    """The type of whoever is called."""
    pool: Count | None = None
    """The most who can be on their way or at work on a call at once."""

    @model_validator(mode="after")
    def _fit_the_hours(self) -> Self:
        if len(self.response_rate) not in (1, 24, WEEK_HOURS):
            raise InputError(
                f"found {len(self.response_rate)} rates. Give one, 24 (from midnight) or 168 "
                "(from Monday 00:00).",
                at=("response_rate",),
            )
        for index, block in enumerate(self.on_call):
            if block.shifts()[0].start_hour % 1 or block.hours % 1:
                raise InputError(
                    "calls go out on the hour. Start and end on the hour.", at=("on_call", index)
                )
        if self.standby_cost and not self.on_call:
            raise InputError(
                'nobody is on call. Add hours, such as on_call: ["16:00-24:00"].',
                at=("standby_cost",),
            )
        return self

    def terms(self) -> SurgeTerms:
        on_call = tuple(shift for block in self.on_call for shift in block.shifts())
        rates = np.resize(self.response_rate, WEEK_HOURS)
        for shift in on_call:
            hours = np.add.outer(shift.week_starts, np.arange(int(shift.hours)))
            rates[hours.astype(int) % WEEK_HOURS] = 1
        cycle = max(len(self.response_rate), cycle_hours(on_call) if on_call else 1)
        return SurgeTerms(
            response_rates=tuple(rates[:cycle].tolist()),
            standby_hours_per_day=self.standby_cost * hours_per_day(on_call),
            lead_hours=self.lead_hours,
            shift_hours=self.shift_hours,
            provider=self.provider,
            cost_factor=self.cost_factor,
            pool=self.pool,
        )

    def check(self, department: Department, outline: Outline) -> None:
        super().check(department, outline)
        with under("provider"):
            department.provider(self.provider)
        with under("shift_hours"):
            department.productivity_of(self.terms().shift(0)).pace(self.shift_hours)
