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
    def blank(cls, steps: int, patients: int, timetable: Timetable) -> "Trace":
        return cls(
            joined=np.full((steps, patients), np.inf),
            began=np.full((steps, patients), np.inf),
            ended=np.full((steps, patients), np.inf),
            departed=np.full(patients, np.inf),
            bed=np.full(patients, NO_BED, dtype=np.int8),
            seen_at=np.full(patients, np.inf),
            seen_by=np.zeros(patients, dtype=np.int32),
            provider_idle_since=np.full(patients, np.inf),
            idle_from=timetable.start.copy(),
            finished=timetable.start.copy(),
            went_home=timetable.start.copy(),
            extended=np.zeros(len(timetable.start), dtype=bool),
            called=np.zeros(timetable.total_hours, dtype=bool),
            in_use=np.full(steps, np.nan),
        )

    def difference_from(self, other: "Trace") -> str | None:
        """The first thing in which two traces differ, if any."""
        for name, own, others in zip(self._fields, self, other, strict=True):
            unequal = np.argwhere((own != others) & ((own == own) | (others == others)))
            if len(unequal):
                place = tuple(unequal[0].tolist())
                return (
                    f"{name}{list(place)} is {own[place]} in one and {others[place]} in the other"
                )
        return None
