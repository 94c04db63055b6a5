"""The shifts that were worked: those of a roster, or those inferred from who saw patients when."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from simed.data.fitting.slots import common_kinds, likeliest_shifts, match
from simed.data.fitting.stints import (
    AWAY,
    BREAK,
    EARLY,
    HALF_HOUR,
    HOUR,
    Evidence,
    Kinds,
    cuts_for,
    ends,
    rough_cuts,
)
from simed.data.reading.details import Log
from simed.data.reading.export import Export
from simed.data.reading.notes import Notes
from simed.data.reading.stamps import DAY
from simed.errors import refusal
from simed.model.arrays import Flags, Ints
from simed.model.clock import weekday
from simed.model.roster import EVERY_DAY, PHYSICIAN, Roster, Shift

_NO_SHIFT = 25.0  # the cost of a stint that is none of the shifts that were given
_SHOWN_BY = 5  # patients, for a start or an end to be sure
_AT_THE_EDGE = "in a shift at the edge of the log"


class Worked(NamedTuple):
    shifts: pd.DataFrame
    """`physician provider start hours`, for shifts that begin on the days in use.
    `physician` is -1 where nobody is known to have worked one, as it had no patient."""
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
    notes.leave_out((~inside).sum(), _AT_THE_EDGE, "productivity", expected=True)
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
    start = np.round(DAY * dated.day + HOUR * dated.start_hour)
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
    begins = shifts.assign(shift=shifts.index, seen=shifts.start - 3 * EARLY).sort_values("seen")
    matched = pd.merge_asof(seen.sort_values("seen"), begins, on="seen", by="physician")
    inside = matched.seen < matched.start + (matched.hours + 1) * HOUR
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
    """The shifts that best explain who saw patients when."""
    if (seen := _of_people(log, notes)).empty:
        return _none()
    evidence, days = Evidence(seen), _named_days(log, days)
    open_days = days[np.isin(days, log.visits.arrival // DAY)]
    begins = rough = rough_cuts(evidence)
    if not len(open_days) or rough.mean() > 0.8:  # names that seldom recur are not physicians'
        return _none()
    provider = with_types(seen[["physician"]].assign(provider=PHYSICIAN), log).provider
    for _, own in _stints(seen, rough, log).groupby("provider"):
        cuts = cuts_for(common_kinds(_but_strays(own), evidence), rough, evidence)
        begins = np.where(provider == own.provider.iloc[0], cuts, begins)
    stints = _stints(seen, begins, log)
    shifts = pd.concat(
        likeliest_shifts(_but_strays(own), evidence, open_days).assign(provider=name)
        for name, own in stints.groupby("provider")
    )
    notes.assume(
        "The shifts were inferred from when each physician took patients. A last hour in which "
        "nobody is ever taken cannot be seen.",
        "Check the current roster, or give {--roster}.",
    )
    return _with_patients(shifts, stints, seen, days, notes)


def given_shifts(log: Log, shifts: pd.DataFrame, days: Ints, notes: Notes) -> Worked:
    """`shifts`, with `provider start hours`, each with the physician whose patients fit it best."""
    if (seen := _of_people(log, notes)).empty or shifts.empty:
        return _none()
    evidence, days = Evidence(seen), _named_days(log, days)
    shifts = shifts.sort_values("start", kind="stable", ignore_index=True)
    kinds = Kinds(*np.unique(np.column_stack([shifts.start % DAY, shifts.hours]), axis=0).T)
    stints = _stints(seen, cuts_for(kinds, rough_cuts(evidence), evidence), log)
    untyped = stints if "role" in log.visits else stints.drop(columns="provider")
    taken = match(untyped, shifts.assign(cost=0), np.full(len(stints), _NO_SHIFT), evidence)
    stint = np.full(len(shifts), -1)
    stint[taken[taken >= 0]] = np.flatnonzero(taken >= 0)
    in_use = np.isin(shifts.start // DAY, days)
    _doubt_the_given(shifts.set_axis(stint)[in_use], stints, evidence, notes)
    return _with_patients(shifts.set_axis(stint), stints, seen, days, notes)


def _doubt_the_given(
    shifts: pd.DataFrame, stints: pd.DataFrame, evidence: Evidence, notes: Notes
) -> None:
    """By kind of shift, since an absence or a late finish now and then is no fault of a roster.
    `shifts` has the index of each one's stint, or -1."""
    start, hours, filled = shifts.start.to_numpy(), shifts.hours.to_numpy(), shifts.index >= 0
    first, last = stints[["first", "last"]].to_numpy()[shifts.index].T
    began, to_go = evidence.seen[first] - start, start + hours * HOUR - evidence.seen[last]
    idle = np.where(
        filled, evidence.of_idling(first, last, start, hours), evidence.of_nobody(start, hours)
    )
    signs = {
        "misfit": (idle > AWAY) | (filled & (np.minimum(began, to_go) < -EARLY)),
        "at_start": filled & (began < HOUR),
        "at_end": filled & (to_go < 2 * HOUR),
    }
    by_kind = pd.DataFrame(signs).groupby([start % DAY, hours, shifts.provider.to_numpy()])
    shares, size = by_kind.mean(), by_kind.size()
    unused_end = (shares[["at_start", "at_end"]].min(axis=1) < 0.02) & (size >= 20)
    if doubted := list(size.index[unused_end | ((shares.misfit > 0.2) & (size >= 5))]):
        notes.caution(
            "roster contradicted",
            "Who saw patients when does not fit {shifts} in the roster that was given. The roster "
            "was used as it is, so the speed of work may be wrong.",
            "Check its times and counts, or leave it out to have the shifts inferred.",
            shifts=[
                Shift(start / HOUR, hours, provider=name).label for start, hours, name in doubted
            ],
        )


def doubt_the_inferred(worked: Worked, usual: Roster, notes: Notes) -> None:
    """Names the usual shifts whose start or end rests on few patients, or which are often taken
    for another that starts within an hour."""
    shifts = worked.shifts.join(worked.patients.groupby("shift").seen.agg(["min", "max"]))
    at_start = shifts["min"] < shifts.start + HALF_HOUR
    at_end = shifts["max"] > shifts.start + (shifts.hours - 1) * HOUR
    day, unsure = (shifts.start // DAY).astype(int), []
    for kind in sorted({replace(each, days=EVERY_DAY) for each in usual}):
        apart = ((shifts.start - kind.start_hour * HOUR + DAY / 2) % DAY - DAY / 2).abs()
        near = (apart <= HOUR) & (shifts.provider == kind.provider)
        own = near & (apart < 1) & (shifts.hours == kind.hours)
        counts = pd.DataFrame({"own": own, "near": near}).groupby(day).sum()
        typical = counts.groupby(weekday(counts.index.to_numpy())).transform("median")
        swapped = (counts.near == typical.near) & (counts.own != typical.own)
        if min(at_start[own].sum(), at_end[own].sum()) < _SHOWN_BY or swapped.mean() > 0.15:
            unsure.append(kind.label)
    if unsure:
        notes.caution(
            "unsure shifts",
            "The log does not show clearly when {shifts} began and ended, so those times may be "
            "wrong.",
            "Check them, or give the roster with {--shifts}.",
            shifts=unsure,
        )


def _none() -> Worked:
    shifts = pd.DataFrame(columns=["physician", "provider", "start", "hours"])
    return Worked(shifts, pd.DataFrame(columns=["shift", "seen", "wait"]))


def _of_people(log: Log, notes: Notes) -> pd.DataFrame:
    """The assessments, but for those under a name that never rests, as several must share it."""
    seen = _assessments(log, notes)
    stretch = ((seen.physician.diff() != 0) | (seen.seen.diff() > BREAK)).cumsum()
    times = seen.seen.groupby(stretch)
    shared = times.transform("last") - times.transform("first") > 8 * DAY
    notes.leave_out(shared.sum(), "in a stretch of over 8 days with no break", "productivity")
    return seen[~shared].reset_index(drop=True)


def _named_days(log: Log, days: Ints) -> Ints:
    """Without those on which patients were seen, but the log does not say by whom."""
    seen = log.visits.dropna(subset="seen")
    is_named = (seen.physician >= 0).groupby(seen.seen // DAY).any()
    return days[~np.isin(days, is_named.index[~is_named])]


def _stints(seen: pd.DataFrame, begins: Flags, log: Log) -> pd.DataFrame:
    """`first last physician provider`, where the first two are rows of `seen`."""
    first, last = ends(begins)
    stints = {"first": first, "last": last, "physician": seen.physician.to_numpy()[first]}
    return with_types(pd.DataFrame(stints).assign(provider=PHYSICIAN), log)


def _but_strays(stints: pd.DataFrame) -> pd.DataFrame:
    """A patient or two, where a shift has many, are likelier put down to the wrong name."""
    sizes = stints["last"] - stints["first"] + 1
    usual = np.median(np.repeat(sizes, sizes))
    return stints[sizes > min(2, usual / 7)]


def _with_patients(
    shifts: pd.DataFrame, stints: pd.DataFrame, seen: pd.DataFrame, days: Ints, notes: Notes
) -> Worked:
    """`shifts` has the index of each one's stint, or -1."""
    shifts = shifts.sort_index(kind="stable")
    stint, has_one = shifts.index.to_numpy(), shifts.index >= 0
    shifts = shifts.assign(physician=np.where(has_one, stints.physician.to_numpy()[stint], -1))
    row = np.full(len(stints), -1)
    row[stint[has_one]] = np.flatnonzero(has_one)
    row = np.repeat(row, stints["last"] - stints["first"] + 1)
    since = seen.seen - shifts.start.to_numpy()[row]
    inside = (row >= 0) & since.between(-3 * EARLY, (shifts.hours.to_numpy()[row] + 1) * HOUR)
    on_a_day = np.isin(seen.seen // DAY, days)
    notes.leave_out((~inside & on_a_day).sum(), "seen outside the shifts", "productivity")
    notes.leave_out((~inside & ~on_a_day).sum(), _AT_THE_EDGE, "productivity", expected=True)
    return _on_days(shifts.reset_index(drop=True), seen.assign(shift=row)[inside], days, notes)
