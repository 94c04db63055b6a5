"""Who is in the department when a run begins. Usually that is nobody; a forecast counts them."""

import math
from typing import NamedTuple

import numpy as np

from simed.engines.ticks import HOUR
from simed.engines.timetable import DAYS_BEFORE
from simed.model.arrays import Floats, Ints

SEEN_EARLIER = -1
"""In place of the shift that saw a patient, if that was before the run began."""


class Census(NamedTuple):
    """Its patients are the first of the replication's, and count as arriving at its `time`.

    Whoever has been called in or is staying on is in the timetable, with the hours that they work.
    """

    time: float = -24 * DAYS_BEFORE * HOUR
    """The controllers first decide on the hour that follows it."""

    step: Ints = np.empty(0, np.int64)
    """By patient: the step that they have reached. Those past the assessment have been seen."""
    minutes_left: Floats = np.empty(0)
    """By patient: of that step, if it is a task or boarding that they have begun. Else NaN."""
    bed: Ints = np.empty(0, np.int64)
    """By patient: the pool, or NO_BED. Only one who is past the bed step has one."""

    on_duty: Ints = np.empty(0, np.int64)
    """Of the shifts that began earlier, those at work, which include any that a policy may yet
    extend. One that is past its end is on overtime."""
    taken: Ints = np.empty(0, np.int64)
    """For each of those: the patients whom they have taken so far."""
    work_in_hand: Floats = np.empty(0)
    """For each of those: what they must do before they are free."""

    extensions: Ints = np.empty(0, np.int64)
    answered: Ints = np.empty(0, np.int64)
    """These two count what the desk has done in this hour, the one before, and so on."""

    @property
    def hour(self) -> int:
        """The one in which it falls."""
        return math.floor(self.time / HOUR)


EMPTY = Census()
