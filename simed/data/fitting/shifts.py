"""The shifts that were worked: from a roster file, or inferred from when patients were seen."""

import math
from typing import NamedTuple

import numpy as np
import pandas as pd

from simed.data.reading.details import Log
from simed.data.reading.export import Export
from simed.data.reading.notes import Notes
from simed.data.reading.stamps import DAY
from simed.errors import refusal
from simed.model.arrays import Floats, Ints
from simed.model.roster import PHYSICIAN

_HOUR, _STEP = 3600, 1800
_BREAK = 6 * _HOUR  # a longer pause between one physician's patients ends a shift
_EARLY = 600  # physicians may take a patient this long before they are due
_LATE = 3 * _HOUR
_LONGEST_HOURS = 16


class Worked(NamedTuple):
    shifts: pd.DataFrame
    """`physician provider start hours`, for shifts that begin on the days in use."""
    patients: pd.DataFrame
    """`shift seen wait`, in order of shift and time. `shift` is a row of `shifts`."""


def _assessments(log: Log, notes: Notes) -> pd.DataFrame:
    seen = log.visits.dropna(subset="seen")
    notes.leave_out((seen.physician < 0).sum(), "no physician", "productivity")
    seen = seen[seen.physician >= 0].sort_values(["physician", "seen", "wait"])
    return seen[["physician", "seen", "wait"]].reset_index(drop=True)


def _on_days(shifts: pd.DataFrame, patients: pd.DataFrame, days: Ints, notes: Notes) -> Worked:
    kept = np.isin(shifts.start // DAY, days)
    inside = kept[patients["shift"]]
    notes.leave_out(
        (~inside).sum(), "in a shift at the edge of the log", "productivity", expected=True
    )
    patients = patients[inside].assign(shift=(np.cumsum(kept) - 1)[patients["shift"][inside]])
    shifts = shifts.loc[kept, ["physician", "provider", "start", "hours"]].reset_index(drop=True)
    return Worked(shifts, patients[["shift", "seen", "wait"]].reset_index(drop=True))


def with_types(shifts: pd.DataFrame, log: Log) -> pd.DataFrame:
    """Each shift is of the type under which its physician saw most patients, if the log says."""
    if "role" not in log.visits:
        return shifts
    counts = log.visits.groupby(["physician", "role"], observed=True).size().sort_values()
    types = dict(counts.index.to_list())
    return shifts.assign(provider=shifts.physician.map(types).fillna(shifts.provider))


def dated_shifts(roster: pd.DataFrame) -> pd.DataFrame:
    """`person provider start hours` of a roster file's shifts that have a date."""
    dated = roster[roster.day.notna()]
    start = np.round(DAY * dated.day + _HOUR * dated.start_hour)
    provider = dated.role.replace("", PHYSICIAN)
    return dated[["person", "hours"]].assign(start=start, provider=provider)


def rostered_shifts(export: Export, roster: pd.DataFrame, days: Ints) -> Worked:
    log, notes = export.log, export.notes
    shifts, seen = dated_shifts(roster), _assessments(log, notes)
    known = {person: code for code, person in enumerate(log.physicians)}
    shifts["physician"] = shifts.person.map(known).fillna(-1).astype(seen.physician.dtype)
    strangers = (shifts.physician < 0).sum()
    notes.leave_out(strangers, "a physician who is not in the log", "the roster file")
    shifts = with_types(shifts[shifts.physician >= 0], log)
    shifts = shifts.sort_values(["physician", "start"]).reset_index(drop=True)
    begins = shifts.assign(shift=shifts.index, seen=shifts.start - 3 * _EARLY).sort_values("seen")
    matched = pd.merge_asof(seen.sort_values("seen"), begins, on="seen", by="physician")
    inside = matched.seen < matched.start + (matched.hours + 1) * _HOUR
    if inside.mean() < 0.5:
        raise refusal(
            "only {share:.0%} of the patients were seen in one of these shifts.",
            "Check that both files name physicians alike, and cover the same dates on the same "
            "clock. A roster in UTC needs UTC in its columns' names.",
            file=export.request.roster,
            share=inside.mean(),
        )
    notes.leave_out((~inside).sum(), "seen outside the physician's rostered shifts", "productivity")
    patients = matched[inside].astype({"shift": int}).sort_values(["shift", "seen", "wait"])
    listed = days[(days >= shifts.start.min() // DAY) & (days <= shifts.start.max() // DAY)]
    return _on_days(shifts, patients, listed, notes)


def inferred_shifts(log: Log, days: Ints, notes: Notes) -> Worked:
    """A shift begins at the usual start before its first patient. It is as long as the longest
    that shifts with that start go on taking patients."""
    seen = _assessments(log, notes)
    seen["shift"] = ((seen.physician.diff() != 0) | (seen.seen.diff() > _BREAK)).cumsum() - 1
    shifts = seen.groupby("shift").agg(
        physician=("physician", "first"), first=("seen", "first"), last=("seen", "last")
    )
    shifts["start"] = _starts(shifts["first"].to_numpy(), days)
    spans = (shifts["last"] - shifts.start) / _HOUR
    too_long = (spans > _LONGEST_HOURS).to_numpy()
    notes.leave_out(
        too_long[seen["shift"]].sum(),
        f"in a stretch of over {_LONGEST_HOURS} hours with no break",
        "productivity",
    )
    seen = seen[~too_long[seen["shift"]]]
    shifts.loc[too_long, "start"] = -DAY
    shifts["hours"], shifts["provider"] = 0.0, PHYSICIAN
    shifts = with_types(shifts, log)
    in_use = np.isin(shifts.start // DAY, days)
    for _, group in shifts[in_use].groupby([shifts.start % DAY, shifts.provider]):
        shifts.loc[group.index, "hours"] = _lengths(spans[group.index], group.start)
    notes.assume(
        "The shifts were inferred from when each physician took patients. A last hour in which "
        "nobody is ever taken cannot be seen.",
        "Check the current roster, or give {--roster}.",
    )
    return _on_days(shifts, seen, days, notes)


def _starts(first: Floats, days: Ints) -> Floats:
    """A first patient comes at the start or, if nobody waits, ever more rarely after it. So a
    start is a half hour with more first patients than the one before."""
    steps = ((first + _EARLY) // _STEP).astype(np.int64)
    steps -= (steps % 2 == 1) & (first % _HOUR < _STEP - _EARLY / 2)  # the hour is likelier
    per_day = np.bincount(steps[np.isin(steps // 48, days)] % 48, minlength=48) / len(days)
    before, on_the_hour = np.roll(per_day, 1), np.arange(48) % 2 == 0
    rises = per_day - before * np.where(on_the_hour, 1, 1.5) > 2 * np.sqrt(before / len(days))
    usual = np.flatnonzero((rises & (per_day >= 0.06)) | (per_day >= np.maximum(0.8, 0.8 * before)))
    if not len(usual):
        return steps * float(_STEP)
    back = (steps % 48 - usual[np.searchsorted(usual, steps % 48, side="right") - 1]) % 48
    steps = np.where(back * _STEP <= _LATE, steps - back, steps)
    # A shift whose first patient came after the next start leaves one too few, and one too many.
    for start, earlier in zip(usual.tolist(), np.roll(usual, 1).tolist(), strict=True):
        if 0 < (gap := (start - earlier) % 48) * _STEP <= _LATE:
            here, there = (
                pd.Series(steps[steps % 48 == s]).value_counts() for s in (start, earlier)
            )
            normal = [
                each.reindex(days * 48 + s, fill_value=0).median()
                for each, s in [(here, start), (there, earlier)]
            ]
            short = there.reindex(here.index - gap, fill_value=0).to_numpy() < normal[1]
            moving = np.flatnonzero(np.isin(steps, here.index[(here > normal[0]) & short]))
            steps[pd.Series(first[moving], moving).groupby(steps[moving]).idxmax()] -= gap
    return steps * float(_STEP)


def _lengths(spans: pd.Series, starts: pd.Series) -> pd.Series:
    """For shifts with one clock start. Those begun together are told apart by who stops first."""

    def reach(values: pd.Series) -> int:
        return max(1, math.ceil(values.quantile(0.98, interpolation="lower") - 1 / 120))

    rank = spans.groupby(starts).rank(method="first", ascending=False)
    lengths = pd.Series(float(length := reach(spans[rank == 1])), spans.index)
    for place in range(2, int(rank.max()) + 1):
        own = spans[rank == place]
        # Were they all as long, this many days would have had that many working on past it.
        chance = (spans[rank < place] > reach(own)).sum() / (place * (rank == 1).sum())
        if reach(own) < length and len(own) * chance**place >= 3:
            lengths[rank >= place] = length = reach(own)
    return lengths
