"""Stored shifts, as a roster again."""

from typing import TYPE_CHECKING

from simed.model.clock import parse_weekday
from simed.model.roster import Roster, Shift

if TYPE_CHECKING:
    import pandas as pd


def roster_of(shifts: "pd.DataFrame") -> Roster:
    return tuple(
        Shift(row.start_hour, row.hours, tuple(map(parse_weekday, row.days.split(","))))
        for row in shifts.itertuples()
    )
