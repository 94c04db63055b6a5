"""How fast a physician takes new patients.

Every model is put in the same two terms. A shift holds a list of amounts of *work*: the
first stands before its first patient, and one follows each patient taken. The physician
gets through work at a *pace* that may change with each hour of the shift, and is free
whenever the current amount is done. Work is drawn before the run, so the engines share it
and a controller cannot change it. Extending a shift changes only the pace.
"""

import math
from abc import abstractmethod
from collections.abc import Hashable
from typing import ClassVar

import numpy as np

from simed.cache import remembered
from simed.fingerprints import fingerprint
from simed.model.arrays import Floats, Ints
from simed.model.streams import Purpose, stream
from simed.options import Plugin

_SAMPLED_SHIFTS = 50_000  # mean hourly counts to within about 0.005 patients


class Productivity(Plugin):
    """How fast providers take new patients: the plugin interface of the group `simed.productivity`.

    A provider takes a patient, does an amount of work at the `pace` of the hour, and is free again.
    Only `draw_work` is required.

    Example:
        >>> class Clockwork(simed.Productivity):
        ...     gap_hours: float = 0.4
        ...
        ...     def draw_work(self, rng, *, hours, shifts, enough):
        ...         work = np.full((int(enough / self.gap_hours) + 2, shifts), self.gap_hours)
        ...         work[0] = 0  # free at the start
        ...         return work
        >>> simed.check_plugin(Clockwork())
    """

    independent_hours: ClassVar[bool] = False
    """Whether a busy provider's count in one hour says nothing about that in another."""

    @abstractmethod
    def draw_work(
        self, rng: np.random.Generator, *, hours: float, shifts: int, enough: float
    ) -> Floats:
        """Amounts of work: a column for each shift, and a row for each patient.

        Row 0 comes before the first patient (0: free at the start). A provider takes no more
        patients at an infinite amount or past the last row.

        Args:
            rng: The only source of randomness to use.
            hours: The rostered length of the shifts.
            shifts: How many to draw.
            enough: No shift can do more work than this. A larger value may add rows, but must not
                change the earlier ones.
        """

    def pace(self, hours: float) -> Floats:
        """Work done in each hour of a shift of so many `hours`. At 1, the default, work is time.

        Raises InputError for a length that the model does not cover.
        """
        return np.ones(math.ceil(hours))

    def _work_key(self, hours: float) -> Hashable:
        """Equal for two models and lengths only if `draw_work` gives both the same numbers."""
        return fingerprint(self), hours

    def cautions(self, hours: float) -> list[str]:
        """Warnings about using the model for shifts of so many `hours`."""
        return []

    def is_assumed(self, hours: float) -> bool:
        """Whether the curve for shifts of so many `hours` is a stand-in, and was not measured."""
        return False

    def count_distribution(self, hours: float, work_by_hour: Floats) -> Floats:
        """`[i, n]`: the chance of n new patients in hour i, if the queue never empties.

        Estimated from a fixed sample unless a model knows it exactly.

        Args:
            hours: The rostered length of the shift.
            work_by_hour: The work that each hour allows.
        """
        return _sampled_distribution(self, hours, work_by_hour)


def work_key(model: Productivity, hours: float) -> Hashable:
    return model._work_key(hours)


@remembered(256)
def _sampled_distribution(model: Productivity, hours: float, allowed: Floats) -> Floats:
    shifts = min(_SAMPLED_SHIFTS, 500_000 // len(allowed))
    counts = saturated_counts(model, stream(0, 0, Purpose.HOURLY_COUNTS), hours, allowed, shifts)
    size = int(counts.max()) + 1
    return np.array([np.bincount(in_hour, minlength=size) for in_hour in counts]) / shifts


def work_by_hour(pace: Floats, hours: float) -> Floats:
    """The work that each hour of a shift allows. The last hour may be a part of one."""
    return pace * np.minimum(1.0, hours - np.arange(len(pace)))


def work_by_clock_hour(pace: Floats, hours: float, start_hour: float) -> Floats:
    """The same for each hour of the clock that a shift touches, if it starts at 07:30, say."""
    if not (late := start_hour % 1):
        return work_by_hour(pace, hours)
    ends = np.minimum(np.arange(math.ceil(round(late + hours, 6))) + 1 - late, hours)
    done = np.interp(ends, np.arange(len(pace) + 1), np.append(0, np.cumsum(pace)))
    return np.diff(done, prepend=0)


def saturated_counts(
    model: Productivity, rng: np.random.Generator, hours: float, allowed: Floats, shifts: int
) -> Ints:
    """`[i, shift]`: new patients in hour i of a physician who never runs out of them."""
    limits = np.cumsum(allowed)
    due = np.cumsum(model.draw_work(rng, hours=hours, shifts=shifts, enough=limits[-1]), axis=0)
    # Work that ends on the hour counts towards the next, whatever rounding says; but a
    # physician who is free at the start takes a patient even at a pace of 0.
    taken = [(due < max(limit - 1e-9, 1e-300)).sum(axis=0) for limit in limits]
    return np.diff(taken, axis=0, prepend=0)


def mean_counts(model: Productivity, hours: float, allowed: Floats | None = None) -> Floats:
    """Mean new patients in each hour of a saturated shift: the PPH curve."""
    if allowed is None:
        allowed = work_by_hour(model.pace(hours), hours)
    chances = model.count_distribution(hours, allowed)
    return chances @ np.arange(chances.shape[1])
