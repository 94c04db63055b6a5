"""The options and checks that all extension policies share, and all surge policies."""

from typing import Annotated, ClassVar

import numpy as np
from pydantic import Field

from simed.errors import InputError, under
from simed.model.arrays import Ints
from simed.model.department import Department
from simed.model.roster import Roster, Shift, cycle_hours
from simed.model.terms import ExtensionTerms, SurgeTerms
from simed.options import Count, Share, Whole
from simed.planning.methods import Outline, Policy


class ExtensionPolicy(Policy):
    action: ClassVar[str] = "extend shifts"

    notice_hours: Annotated[Count, Field(le=12)] = 2
    """How long before a shift ends the decision is made."""
    extra_hours: Annotated[Count, Field(le=12)] = 2
    """How much longer an extended shift runs."""

    def terms(self) -> ExtensionTerms:
        return ExtensionTerms(notice_hours=self.notice_hours, extra_hours=self.extra_hours)

    def check(self, department: Department, outline: Outline) -> None:
        shifts = outline.roster
        if shifts is None:
            if not outline.lengths:
                return
            shifts = tuple(Shift(0, hours) for hours in outline.lengths)
        terms = self.terms()
        if any(terms.allows(shift, department.productivity) for shift in shifts):
            return
        long_enough = sorted({each.hours for each in shifts if terms.decided_after(each) > 0})
        if not long_enough:
            raise InputError(
                f"no shift can be extended, as none is longer than the {self.notice_hours} hours "
                "of notice. Lower notice_hours, or roster longer shifts."
            )
        longer = " or ".join(f"{hours + self.extra_hours:g}" for hours in long_enough)
        raise InputError(
            f"no shift can be extended: there is no productivity curve for {longer} hours. Add "
            "one under productivity.patients_per_hour, or change extra_hours."
        )

    def choices(self, roster: Roster, department: Department) -> Ints:
        """How many shifts come up for a decision in each hour of the roster's cycle."""
        offers = self.terms().offers(roster, department.productivity)
        return np.array([len(shifts) for shifts in offers[: cycle_hours(roster)]])

    def cautions(self, roster: Roster, department: Department) -> tuple[str, ...]:
        terms, model = self.terms(), department.productivity
        left_out = sorted({shift.hours for shift in roster if not terms.allows(shift, model)})
        return tuple(
            f"The {hours:g}-hour shifts are never extended: that needs a productivity curve for "
            f"{hours + self.extra_hours:g} hours, and a shift longer than the notice."
            for hours in left_out
        )


class SurgePolicy(Policy):
    action: ClassVar[str] = "call physicians in"

    response_rate: Share = 1.0
    """The chance that a call is answered."""
    lead_hours: Annotated[Whole, Field(le=12)] = 2
    """How long after the call the physician starts."""
    shift_hours: Annotated[Count, Field(le=24)] = 7
    """How long they work."""

    def terms(self) -> SurgeTerms:
        return SurgeTerms(
            response_rates=(self.response_rate,),
            lead_hours=self.lead_hours,
            shift_hours=self.shift_hours,
        )

    def check(self, department: Department, outline: Outline) -> None:
        with under("shift_hours"):
            department.productivity.pace(self.shift_hours)
