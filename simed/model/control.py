"""Controllers: what a charge nurse sees each hour, and what they may do about it."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from simed.model.roster import PHYSICIAN
from simed.model.terms import ExtensionTerms, SurgeTerms


class OnDuty(NamedTuple):
    """A provider at work. Times are on the clock of `View.time_hour`."""

    id: int
    start_hour: float
    end_hour: float
    patients: int
    extended: bool
    surge: bool
    provider: str = PHYSICIAN
    """Their type."""


class View(NamedTuple):
    """The department on the hour, before anyone who starts now has taken a patient."""

    time_hour: int
    """Hours since the first measured Monday 00:00; negative in the warm-up."""
    waiting: int
    """Patients who have not been assessed, wherever on the pathway they are."""
    waiting_by_acuity: tuple[int, ...]
    longest_wait_min: float
    on_duty: tuple[OnDuty, ...]
    extendable: tuple[OnDuty, ...]
    """Those whose extension is decided now, the one who would add most patients first."""
    extensions: tuple[int, ...]
    """Extensions granted 1, 2, ... hours ago, as far back as they still count."""
    answered_calls: tuple[int, ...]
    """1 where a call was answered 1, 2, ... hours ago, as far back as they still count."""
    beds_in_use: int = 0
    boarding: int = 0
    """Admitted patients who wait for a ward."""

    @property
    def hour_of_day(self) -> int:
        return self.time_hour % 24

    @property
    def weekday(self) -> int:
        """0 for Monday."""
        return self.time_hour // 24 % 7


@dataclass(frozen=True, kw_only=True)
class Decision:
    extend: Sequence[OnDuty] = ()
    """Some of `View.extendable`."""
    call: bool = False


class Controller(ABC):
    """Decides each hour. It may keep state: every replication gets its own copy.

    A controller states the terms of what it may do, so that the shifts it might add are
    drawn before the run.
    """

    extension: ExtensionTerms | None = None
    surge: SurgeTerms | None = None

    @abstractmethod
    def decide(self, view: View) -> Decision: ...
