"""Waits, from times seen or as durations, and which of them can be trusted."""

import re

import numpy as np
import pandas as pd

from simed.model.arrays import Flags, Floats
from simed.reading import names
from simed.reading.columns import Moments
from simed.reading.misreadings import check_outcomes
from simed.reading.request import Notes
from simed.reading.stamps import DAY, amounts, blanks, each_distinct, tick
from simed.reading.table import Table

_LONGEST_WAIT = 48 * 3600
_ROLLS_OVER = 6 * 3600  # a clock time this far before the arrival is one of the next day


def waits_until(arrival: Moments, seen: Moments, notes: Notes) -> tuple[Floats, Flags]:
    wall, blank = seen.wall, seen.blank
    midnight = (wall % DAY == 0) & (not seen.dated)
    if midnight.sum() > 5 + 10 * len(wall) * tick(wall) / DAY:
        notes.read("A time seen of 0:00 is too common to be real, and was read as none.")
        wall, blank = np.where(midnight, np.nan, wall), blank | midnight
    if not seen.dated:
        return (wall - arrival.wall + _ROLLS_OVER) % DAY - _ROLLS_OVER, blank
    waits = wall - arrival.wall - clock_change(arrival, seen)
    days_later, far_back = wall // DAY - arrival.wall // DAY, waits < -_ROLLS_OVER
    if (far_back & (days_later == 0)).sum() > (days_later == 1).sum():
        notes.read("Times seen after midnight carry the arrival's date. They were moved on a day.")
        return np.where(far_back & (days_later == 0), waits + DAY, waits), blank
    return waits, blank


def clock_change(arrival: Moments, seen: Moments) -> Floats:
    """How far the clocks went forward during each wait; 0 unless both times know their zone."""
    return np.nan_to_num(seen.offset - arrival.offset)


def durations(table: Table, column: str, notes: Notes) -> Floats:
    def from_clock(text: str) -> float:
        match = re.fullmatch(r"(-?)(?:(\d+) days? )?(\d+):(\d\d)(?::(\d\d))?", text)
        parts = [int(part or 0) for part in match.groups()[1:]] if match else [np.nan] * 4
        return float(np.dot(parts, [DAY, 3600, 60, 1])) * (-1 if text[:1] == "-" else 1)

    cells, unit = table.columns[column], names.seconds_per_unit(column)
    values = amounts(table, column)
    if unit is None and np.isfinite(values).any():
        notes.read(f"'{column}' was read as minutes. Put another unit in its name to change that.")
    seconds = np.where(np.isfinite(values), values * (unit or 60), each_distinct(cells, from_clock))
    if (bad := np.isnan(seconds) & ~blanks(cells)).mean() > 0.2:
        fault = (
            f"cannot read '{cells[int(bad.argmax())].as_py()[:40]}' as a wait. Write minutes, "
            "such as 42."
        )
        raise table.error(fault, bad.argmax(), column)
    return seconds


def settle_outcomes(visits: pd.DataFrame, notes: Notes) -> pd.DataFrame:
    """Decide who left, and keep only the waits that can be trusted."""
    if "wait" not in visits:
        return visits
    if assumed := "left" not in visits:
        visits = visits.assign(left=visits.blank)
        if visits.left.any():
            notes.assumptions.append(
                "Every visit with no time seen is taken to have left without being seen."
            )
    notes.warnings += check_outcomes(visits, assumed)
    good = ~visits.left
    notes.leave_out((visits.left & visits.wait.notna()).sum(), "left, yet has a time seen", "waits")
    for reason, bad in {
        "no time seen, yet did not leave": visits.blank,
        "the time seen is unreadable": visits.wait.isna(),
        "seen before arrival": visits.wait < 0,
        "a wait of over 48 hours": visits.wait > _LONGEST_WAIT,
    }.items():
        notes.leave_out((good & bad).sum(), reason, "waits")
        good &= ~bad
    if (doubtful := (~good & ~visits.left).mean()) > 0.1:
        notes.warnings.append(
            f"{doubtful:.0%} of visits have no usable wait, so productivity is understated and the "
            "waits may be biased. Check the column of times seen."
        )
    return visits.assign(wait=visits.wait.where(good), seen=visits.seen.where(good))
