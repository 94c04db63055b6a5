"""Which days a log covers in full. A day that is missing must not count as a quiet one."""

import math
from dataclasses import dataclass

import numpy as np

from simed.data.reading.details import Log
from simed.data.reading.notes import Notes
from simed.data.reading.stamps import DAY
from simed.data.reading.zones import clock_hours
from simed.errors import refusal
from simed.model.arrays import Flags, Floats, Ints
from simed.model.clock import weekday

_CUT_SHORT = 7  # expected arrivals in an empty stretch; chance gives that once in a thousand
_LULL, _SLIVER = 0.25, 0.03  # shares of a day's arrivals that may be absent within it, or at an end


@dataclass(frozen=True)
class Coverage:
    days: Ints
    """Since 1970. Days on which the place is always closed are among them."""
    counts: Floats
    """`[day, hour]`"""
    exposure: Floats
    """`[day, hour]`: the hours in which those arrivals were counted."""

    @property
    def weekdays(self) -> Ints:
        return weekday(self.days)

    def holds(self, seconds: Floats) -> Flags:
        return np.isin(np.asarray(seconds) // DAY, self.days)

    def only(self, days: Flags) -> "Coverage":
        return Coverage(self.days[days], self.counts[days], self.exposure[days])

    def inner_days(self) -> Ints:
        """Those between two others, so that no shift on them is cut off."""
        return self.days[np.isin(self.days - 1, self.days) & np.isin(self.days + 1, self.days)]


def find_coverage(log: Log, source: str, zone: str | None, notes: Notes) -> Coverage:
    arrival = log.visits.arrival.to_numpy()
    if not len(arrival):
        raise refusal("no row has a usable time of arrival.", "Check {--arrival}.", file=source)
    first = int(arrival.min() // DAY)
    days = np.arange(first, int(arrival.max() // DAY) + 1)
    hours = (arrival // 3600).astype(np.int64) - 24 * first
    rows, counts = (
        np.bincount(hours, weights, 24 * len(days)).reshape(-1, 24).astype(float)
        for weights in (None, log.visits["count"])
    )
    if log.is_a_profile:
        counts, _ = _spread(counts, np.ones(rows.shape), rows, notes)
        return Coverage(days, counts, np.ones(rows.shape))
    _refuse_a_scattering(rows, source)
    if log.counted and (log.visits["count"] == 0).any():
        exposure = _listed_hours(rows, days, notes)
        whole = exposure.any(axis=1) & ~_filled_with_zeros(counts.sum(axis=1), days)
    else:  # a count that lists no zeros is as silent about its gaps as a list of visits
        whole = _whole_days(counts, days, np.sort(arrival) / 3600 - 24 * first, log.counted)
        exposure = np.ones(rows.shape)
        exposure[whole] = clock_hours(days[whole], zone)
    if log.counted:
        counts, exposure = _spread(counts, exposure, rows, notes)
    if not counts[whole].any():
        raise refusal("it covers no whole day with arrivals.", "Export some weeks.", file=source)
    notes.leave_out(rows[~whole].sum(), "on a day that the log covers only in part")
    if missing := int((~whole & ~counts.any(axis=1)).sum()):
        says = "{days:,} days with no arrivals were taken as missing from the export, not as quiet."
        notes.read(says, days=missing)
    return Coverage(days[whole], counts[whole], exposure[whole])


def _refuse_a_scattering(rows: Floats, source: str) -> None:
    a_day = rows.sum(axis=1)
    occupied = a_day[a_day > 0]
    if len(occupied) < 0.5 * len(a_day) and np.median(occupied) <= 2:
        raise refusal(
            "its {rows:,.0f} rows are scattered over {years:.1f} years, so arrival rates from it "
            "would be meaningless. The dates look shifted for privacy, or the rows are a sample.",
            "Export every visit of some weeks, with true dates.",
            file=source,
            rows=a_day.sum(),
            years=len(a_day) / 365.25,
        )


def _filled_with_zeros(totals: Floats, days: Ints) -> Flags:
    """Days with no arrivals, on a weekday that otherwise has too many for that to be chance."""
    open_days = np.bincount(weekday(days), totals > 0, 7)
    usual = np.bincount(weekday(days), totals, 7) / np.maximum(1, open_days)
    return (totals == 0) & (usual[weekday(days)] > 2 * _CUT_SHORT)


def _spread(counts: Floats, exposure: Floats, rows: Floats, notes: Notes) -> tuple[Floats, Floats]:
    """Counts for blocks of several hours are shared evenly among them."""
    starts = np.flatnonzero(rows.any(axis=0))
    size = 24 // len(starts)
    if not 1 < size < 24 or not np.array_equal(starts, np.arange(starts[0], 24, size)):
        return counts, exposure
    notes.read("Each count was taken to cover {size} hours, and spread evenly.", size=size)
    counts, exposure = (
        np.roll(np.repeat(a[:, starts], size, axis=1), starts[0], axis=1)
        for a in (counts, exposure)
    )
    return counts / size, exposure


def _listed_hours(rows: Floats, days: Ints, notes: Notes) -> Floats:
    """An hour with no row was not counted, unless that hour of the week never has one."""
    if (rows > 1).sum() > 0.05 * (rows > 0).sum():
        says = "Most hours have several rows. Their counts were added."
        notes.read(says, "{--where} picks among them.")
        rows = np.minimum(rows, 1)
    exposure, listed = rows.copy(), rows.sum(axis=1) > 0
    for day in range(7):
        same = weekday(days) == day
        if (same & listed).sum() > 1 or (same.sum() > 1 and not listed[same].any()):
            open_days = same & listed if listed[same].any() else same
            exposure[np.ix_(open_days, ~rows[same].any(axis=0))] = 1
    exposure[np.ix_(listed, ~rows.any(axis=0))] = 1
    return exposure


def _whole_days(counts: Floats, days: Ints, hours: Floats, counted: bool) -> Flags:
    """Not those that lose arrivals to a silence too long for chance, or to the log's ends."""
    occupied = counts.sum(axis=1) > 0
    usual = np.tile(counts[occupied].mean(axis=0), (7, 1))
    for day in range(7):
        same = weekday(days) == day
        if (same & occupied).sum() > 1:
            usual[day] = counts[same & occupied].mean(axis=0)
        elif not occupied[same].any() and _never_open(day, days, occupied):
            usual[day] = 0
    expected = np.append(0, np.cumsum(usual[weekday(days)]))

    def by(times: Floats) -> Floats:
        return np.interp(times, np.arange(len(expected)), expected)

    begins, ends = np.append(0, hours + counted), np.append(hours, 24 * len(days))
    a_day = counts[occupied].sum(axis=1).mean()
    limits = np.full(len(begins), max(math.log(counts.sum() + 1) + 6, _LULL * a_day))
    limits[[0, -1]] = cut_short = max(_CUT_SHORT, _SLIVER * a_day)
    whole, midnights = np.ones(len(days), bool), 24.0 * np.arange(len(days) + 1)
    for gap in np.flatnonzero(by(ends) - by(begins) > limits):
        inside = np.clip(midnights, begins[gap], ends[gap])
        whole &= (np.diff(by(inside)) <= cut_short) & (np.diff(inside) < 24)
    return whole


def _never_open(day: int, days: Ints, occupied: Flags) -> bool:
    """Whether a weekday with no rows lies, twice or on a weekend, between days that have some."""
    same = weekday(days) == day
    between = sum((same & np.roll(occupied, by)).sum() for by in (3, -3))
    return bool(
        between > 2 or (between == 2 and day >= 5 and len(set(weekday(days[occupied]))) == 5)
    )


def closed_weekdays(coverage: Coverage) -> list[int]:
    """Those on which nobody ever comes; 0 is Monday."""
    totals = np.bincount(coverage.weekdays, coverage.counts.sum(axis=1), 7)
    return [int(day) for day in np.unique(coverage.weekdays) if not totals[day]]
