"""Waits, from the times of arrival and of being seen."""

import numpy as np
import pandas as pd

from simed.data.reading.columns import Columns, Moments
from simed.data.reading.notes import Notes
from simed.data.reading.stamps import DAY, tick
from simed.model.arrays import Flags, Floats

_ROLLS_OVER = 6 * 3600  # a clock time this far before the arrival is one of the next day


def add_seen(columns: Columns, visits: pd.DataFrame, arrival: Moments, found: list[str]) -> None:
    seen = columns.moments("seen", found, need_dates=False)
    visits["wait"], visits["blank"] = waits_until(arrival, seen, columns.notes)
    visits["seen"] = arrival.wall + visits.wait + _clock_change(arrival, seen)


def waits_until(arrival: Moments, seen: Moments, notes: Notes) -> tuple[Floats, Flags]:
    """The seconds from the arrival to a later moment, and where that moment is blank."""
    wall, blank = seen.wall, seen.blank
    midnight = (wall % DAY == 0) & (not seen.dated)
    if midnight.sum() > 5 + 10 * len(wall) * tick(wall) / DAY:
        notes.read("A time of 0:00 is too common to be real, and was read as none.")
        wall, blank = np.where(midnight, np.nan, wall), blank | midnight
    if not seen.dated:
        waits = (wall - arrival.wall) % DAY
        very_long, just_before = (
            ((waits >= end - _ROLLS_OVER) & (waits < end)).sum() for end in (DAY - _ROLLS_OVER, DAY)
        )
        if very_long < max(5, just_before / 2):
            return np.where(waits >= DAY - _ROLLS_OVER, waits - DAY, waits), blank
        notes.caution(
            "undated times",
            "Some times have no date and come over 12 hours after the arrival. Any that came a "
            "day or more after it are read as too early.",
            "Export the dates too.",
        )
        return waits, blank
    waits = wall - arrival.wall - _clock_change(arrival, seen)
    days_later, far_back = wall // DAY - arrival.wall // DAY, waits < -_ROLLS_OVER
    if far_back.sum() > 0.5 * np.isfinite(waits).sum() > 10:
        says = "Most later times come hours before the arrival, as if in another zone."
        notes.danger("zones", says, "Check {--timezone} and {--utc}.")
    elif (far_back & (days_later == 0)).sum() > (days_later == 1).sum():
        notes.read("Times after midnight carry the arrival's date. They were moved on a day.")
        return np.where(far_back & (days_later == 0), waits + DAY, waits), blank
    return waits, blank


def _clock_change(arrival: Moments, seen: Moments) -> Floats:
    """How far the clocks went forward during each wait; 0 unless both times know their zone."""
    return np.nan_to_num(seen.offset - arrival.offset)
