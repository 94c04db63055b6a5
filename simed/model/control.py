"""Controllers: what a charge nurse sees each hour, and what they may do about it."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from simed.model.roster import PHYSICIAN
from simed.model.terms import ExtensionTerms, SurgeTerms


class OnDuty(NamedTuple):
    """A provider at work. Times are on the clock of `View.time_hour`.

    Example:
        >>> provider = simed.OnDuty(0, 7.0, 15.0, patients=9, extended=False, surge=False)
        >>> provider.end_hour - provider.start_hour
        8.0
    """

    id: int
    """Tells them from everyone else in the replication."""
    start_hour: float
    """When their shift began."""
    end_hour: float
    """When it is due to end."""
    patients: int
    """How many they have taken so far."""
    extended: bool
    """Whether it has been extended."""
    surge: bool
    """Whether they were called in."""
    provider: str = PHYSICIAN
    """Their type."""


class View(NamedTuple):
    """The department on the hour, before anyone who starts now has taken a patient.

    `extensions` and `answered_calls` go back only a few hours. A controller that has a limit for
    the day must keep its own count.

    Example:
        >>> view = simed.View(38, 12, (12,), 50.0, (), (), (), ())  # simed makes these
        >>> view.weekday, view.hour_of_day
        (1, 14)
    """

    time_hour: int
    """Hours since the first measured Monday 00:00; negative in the warm-up."""
    waiting: int
    """Patients who have not been assessed, wherever on the pathway they are."""
    waiting_by_acuity: tuple[int, ...]
    """The same, for each class in the scenario's order."""
    longest_wait_min: float
    """The longest that any of them has waited so far."""
    on_duty: tuple[OnDuty, ...]
    """Everyone at work."""
    extendable: tuple[OnDuty, ...]
    """Those whose extension is decided now, the one who would add most patients first."""
    extensions: tuple[int, ...]
    """Extensions granted 1, 2, ... hours ago, but only for the terms' `memory_hours`."""
    answered_calls: tuple[int, ...]
    """1 where a call was answered 1, 2, ... hours ago, for the terms' `memory_hours`."""
    beds_in_use: int = 0
    """0 in a department with no beds."""
    boarding: int = 0
    """Admitted patients who wait for a ward."""

    @property
    def hour_of_day(self) -> int:
        """From 0 to 23."""
        return self.time_hour % 24

    @property
    def weekday(self) -> int:
        """0 for Monday."""
        return self.time_hour // 24 % 7


@dataclass(frozen=True, kw_only=True)
class Decision:
    """What a controller does this hour. The default is nothing.

    Example:
        >>> def decide(view):  # keep whoever would add most patients
        ...     return simed.Decision(extend=view.extendable[:1])
        >>> simed.Decision().call
        False
    """

    extend: Sequence[OnDuty] = ()
    """Some of `View.extendable`."""
    call: bool = False
    """Whether to send out a call."""


class Controller(ABC):
    """Decides each hour. It may keep state: every replication gets its own copy.

    A controller states the terms of what it may do, so that the shifts it might add are
    drawn before the run.

    Example:
        >>> class CallWhenFull(simed.Controller):
        ...     surge = simed.SurgeTerms(lead_hours=1, shift_hours=6, pool=1)
        ...
        ...     def decide(self, view):
        ...         return simed.Decision(call=view.waiting >= 10)
        >>> CallWhenFull().decide(simed.View(14, 12, (12,), 50.0, (), (), (), ())).call
        True
    """

    extension: ExtensionTerms | None = None
    """Set this if it ever extends a shift."""
    surge: SurgeTerms | None = None
    """Set this if it ever calls someone in."""

    @abstractmethod
    def decide(self, view: View) -> Decision:
        """What to do this hour, given a `view` of the department."""
