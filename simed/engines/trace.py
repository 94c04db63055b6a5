"""What an engine hands back: the times of every patient and every shift."""

from typing import NamedTuple

import numpy as np

from simed.engines.timetable import Timetable
from simed.model.arrays import Flags, Floats, Ints

NO_BED = -1


class Trace(NamedTuple):
    """Times are on the engines' clock. A patient's are infinite for what never happened."""

    joined: Floats
    """`[step, patient]`: when they reached a step that they needed."""
    began: Floats
    """`[step, patient]`: when its queue served them, or at once if it has none."""
    ended: Floats
    """`[step, patient]`: when they moved on from it, or gave up."""
    departed: Floats
    """By patient, as are the next four."""
    bed: Ints
    """The pool, or NO_BED."""
    seen_at: Floats
    seen_by: Ints
    """The shift."""
    provider_idle_since: Floats
    """When that provider's idle time began. It equals `seen_at` if there was none."""

    idle_from: Floats
    """By shift, as are the next three: when the idle time at its end began."""
    finished: Floats
    """The end of its hours, with any extension. A shift not worked ends as it starts."""
    went_home: Floats
    """Later than `finished` by any overtime."""
    extended: Flags

    called: Flags
    """By hour."""
    in_use: Floats
    """By step: for one of a user's own, the share of its busiest resource in use. Else NaN."""

    @classmethod
    def unfilled(cls, steps: int, patients: int, timetable: Timetable) -> "Trace":
        """It holds nothing of meaning until `fill_as_blank` has been at it."""
        shifts = len(timetable.start)
        return cls(
            joined=np.empty((steps, patients)),
            began=np.empty((steps, patients)),
            ended=np.empty((steps, patients)),
            departed=np.empty(patients),
            bed=np.empty(patients, np.int8),
            seen_at=np.empty(patients),
            seen_by=np.empty(patients, np.int32),
            provider_idle_since=np.empty(patients),
            idle_from=np.empty(shifts),
            finished=np.empty(shifts),
            went_home=np.empty(shifts),
            extended=np.empty(shifts, bool),
            called=np.empty(timetable.total_hours, bool),
            in_use=np.empty(steps),
        )

    @classmethod
    def blank(cls, steps: int, patients: int, timetable: Timetable) -> "Trace":
        fill_as_blank(trace := cls.unfilled(steps, patients, timetable), timetable.start)
        return trace

    def difference_from(self, other: "Trace") -> str | None:
        """The first thing in which two traces differ, if any."""
        for name, own, others in zip(self._fields, self, other, strict=True):
            unequal = np.argwhere((own != others) & ~(np.isnan(own) & np.isnan(others)))
            if len(unequal):
                place = tuple(unequal[0].tolist())
                return (
                    f"{name}{list(place)} is {own[place]} in one and {others[place]} in the other"
                )
        return None


def fill_as_blank(trace: Trace, shift_starts: Floats) -> None:
    """Nothing has happened yet. Numba compiles this too, so that threads need not wait for it."""
    for times in (trace.joined, trace.began, trace.ended):
        times.fill(np.inf)
    for by_patient in (trace.departed, trace.seen_at, trace.provider_idle_since):
        by_patient.fill(np.inf)
    trace.bed.fill(NO_BED)
    trace.seen_by.fill(0)
    trace.extended.fill(False)
    trace.called.fill(False)
    trace.in_use.fill(np.nan)
    for shift in range(len(shift_starts)):
        start = shift_starts[shift]
        trace.idle_from[shift] = trace.finished[shift] = trace.went_home[shift] = start
