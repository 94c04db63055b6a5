"""The terms on which a shift is extended or a physician is called in."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from simed.errors import InputError
from simed.model.arrays import Floats
from simed.model.clock import WEEK_HOURS
from simed.model.productivity import Productivity, mean_counts, work_by_hour
from simed.model.roster import PHYSICIAN, Roster, Shift


@dataclass(frozen=True, kw_only=True)
class ExtensionTerms:
    """What a controller may do to a rostered shift.

    Example:
        >>> simed.ExtensionTerms(notice_hours=2).decided_after(simed.Shift(7, 8))
        6
    """

    notice_hours: int = 2
    """How long before the shift ends it is decided."""
    extra_hours: int = 2
    """How much longer it then runs."""
    provider: str | None = None
    """The only type whose shifts are extended, if not all."""
    cost_factor: float = 1.0
    """The price of an added hour, against a rostered one."""

    @property
    def memory_hours(self) -> int:
        """For how many hours after a decision it still affects capacity. It is one more for a
        shift that does not end on the hour."""
        return self.notice_hours + self.extra_hours - 1

    def decided_after(self, shift: Shift) -> float:
        """Hours from the start of a `shift` to its decision, which falls on the hour."""
        end = round(shift.start_hour + shift.hours, 6)
        return math.floor(end - self.notice_hours) - shift.start_hour

    def allows(self, shift: Shift, productivity: Productivity) -> bool:
        """Whether a `shift` can be extended, which needs a `productivity` curve for the longer
        one."""
        try:
            productivity.pace(shift.hours + self.extra_hours)
        except InputError:
            return False
        return self.decided_after(shift) > 0 and self.provider in (None, shift.provider)

    def pace(self, shift: Shift, productivity: Productivity) -> Floats:
        """The `productivity` of a `shift` until the decision, and the longer shift's after it."""
        switch = math.ceil(self.decided_after(shift))
        longer = productivity.pace(shift.hours + self.extra_hours)
        return np.concatenate([productivity.pace(shift.hours)[:switch], longer[switch:]])

    def work_by_hour(self, shift: Shift, productivity: Productivity) -> Floats:
        """The work that each hour allows an extended `shift`, at this `productivity`."""
        return work_by_hour(self.pace(shift, productivity), shift.hours + self.extra_hours)

    def gain(self, shift: Shift, productivity: Productivity) -> Floats:
        """The new patients that an extension adds to each hour of a `shift`, at this
        `productivity`."""
        extended = mean_counts(productivity, shift.hours, self.work_by_hour(shift, productivity))
        rostered = mean_counts(productivity, shift.hours)
        return extended - np.append(rostered, np.zeros(self.extra_hours))

    def offers(
        self, roster: Roster, productivity: Productivity | Callable[[Shift], Productivity]
    ) -> list[list[int]]:
        """For each hour of the week, the roster's shifts that are decided then, best gain first.

        Args:
            roster: The shifts.
            productivity: One model for them all, or a function that gives each shift's.
        """
        models = [
            productivity if isinstance(productivity, Productivity) else productivity(shift)
            for shift in roster
        ]
        allowed = [i for i, shift in enumerate(roster) if self.allows(shift, models[i])]
        offers: list[list[int]] = [[] for _ in range(WEEK_HOURS)]
        gains: dict[tuple[int, float, float], float] = {}  # most shifts are alike in this

        def total_gain(index: int) -> float:
            shift, model = roster[index], models[index]
            if (key := (id(model), shift.hours, self.decided_after(shift))) not in gains:
                gains[key] = float(self.gain(shift, model).sum())
            return gains[key]

        for index in sorted(allowed, key=lambda index: -total_gain(index)):
            for start in roster[index].week_starts:
                offers[round(start + self.decided_after(roster[index])) % WEEK_HOURS].append(index)
        return offers


@dataclass(frozen=True, kw_only=True)
class SurgeTerms:
    """Each hour one call may go out. Whoever answers starts `lead_hours` later.

    Example:
        >>> simed.SurgeTerms(lead_hours=2, shift_hours=6).shift(call_hour=14).span
        '16:00-22:00'
    """

    response_rates: tuple[float, ...] = (1.0,)
    """The chance of an answer: one value, or one for each hour of the day or week."""
    lead_hours: float = 2
    """From the call to the start of work, such as 0.5 for 30 minutes."""
    shift_hours: float = 7
    """How long they then work."""
    standby_hours_per_day: float = 0.0
    """Physician hours paid for being on call, whether called or not."""
    provider: str = PHYSICIAN
    """The type of whoever is called."""
    cost_factor: float = 1.0
    """The price of an hour that they work, against a rostered one."""
    pool: int | None = None
    """The most who can be on their way or at work at once. With them all in, no call goes out."""

    @property
    def memory_hours(self) -> int:
        """For how many hours after a call it still affects capacity."""
        return math.ceil(self.lead_hours + self.shift_hours) - 1

    def shift(self, call_hour: int) -> Shift:
        """The shift that a call brings, by its `call_hour` of the day or week."""
        return Shift(
            float((call_hour + self.lead_hours) % 24), self.shift_hours, provider=self.provider
        )
