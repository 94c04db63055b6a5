"""The busy and the quiet days of a week, by their arrivals against the shifts that they have."""

from typing import NamedTuple

import numpy as np

from simed.model.clock import WEEKDAYS
from simed.model.department import Department, loads_by_day
from simed.model.roster import Roster

_NOTICEABLE = 0.05  # of the mean load
_PART_OF_THE_WAY = 0.25  # from the mean to the most extreme day


class Weekdays(NamedTuple):
    busy: list[str]
    busiest: list[str]
    """Those of the busy days that stand out from the rest, which may be all."""
    quiet: list[str]


def busy_and_quiet(department: Department, roster: Roster) -> Weekdays | None:
    """None if the days on which it is open are much alike."""
    loads = loads_by_day(department, roster)
    days = np.flatnonzero(loads)
    if len(days) < 2 or np.ptp(above := loads[days] / loads[days].mean() - 1) < _NOTICEABLE:
        return None
    busy, quiet = above >= _PART_OF_THE_WAY * above.max(), above <= _PART_OF_THE_WAY * above.min()
    busiest = busy & (above > above.max() - _NOTICEABLE)
    return Weekdays(*([WEEKDAYS[day] for day in days[own]] for own in (busy, busiest, quiet)))
