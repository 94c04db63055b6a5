"""Who works when, which patients each type sees, and how fast."""

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

from simed.data.fitting import curves, regression
from simed.data.fitting.clock_hours import factors_by_hour
from simed.data.fitting.gaps import fit_weibull
from simed.data.fitting.shifts import (
    Worked,
    dated_shifts,
    doubt_the_inferred,
    given_shifts,
    inferred_shifts,
    rostered_shifts,
)
from simed.data.fitting.steadiness import gap_cv
from simed.data.fitting.usual_roster import usual_roster
from simed.data.reading.coverage import closed_weekdays
from simed.data.reading.export import Export
from simed.data.reading.notes import Notes
from simed.data.reading.stamps import DAY
from simed.errors import refusal
from simed.model import clock
from simed.model.arrays import Floats, Ints
from simed.model.clock import weekday
from simed.model.providers import MAX_TYPES
from simed.model.roster import (
    EVERY_DAY,
    PHYSICIAN,
    Roster,
    Shift,
    make_roster,
    roster_by_weekday,
    shifts_on,
)
from simed.model.speed_up import SpeedUp

Queues = dict[str, curves.ObservedQueue]
"""By type of provider: the patients whom it sees."""
_ENOUGH_SHIFTS = 10  # for a length that the usual roster does not have
_SELDOM = 0.1  # of its share of all patients: a type that sees so few of a class does not see it


@dataclass(frozen=True)
class Speeds:
    """What a log shows that says who saw patients when."""

    curves: pd.DataFrame
    """Those of `curves.curve`, with `provider`."""
    by_start: dict[str, float]
    main_type: str
    commonest_hours: float
    patients_per_shift: pd.Series
    """The share of the main type's shifts of the commonest length that have each total."""
    regression: pd.DataFrame
    weibull: dict[str, Any] | None
    gap_cv: float
    by_hour: list[float] | None = None


@dataclass(frozen=True)
class Staffing:
    roster: Roster = ()
    """Empty if nothing shows it."""
    speeds: Speeds | None = None
    sees: dict[str, list[str]] = field(default_factory=dict)
    """For each type that does not see every class."""
    worked: Worked | None = None
    queues: Queues = field(default_factory=dict)
    """These two are what the `speeds` were measured on."""


def classes_seen(visits: pd.DataFrame, classes: list[str]) -> dict[str, list[str]]:
    """For each type that does not see every class, those that it does."""
    if "role" not in visits or not classes or "wait" not in visits:
        return {}
    seen = visits[visits.wait.notna()]
    counts = pd.crosstab(seen.role, seen.acuity).reindex(columns=classes, fill_value=0)
    expected = np.outer(counts.sum(axis=1), counts.sum(axis=0)) / max(1, counts.to_numpy().sum())
    avoids = (counts < _SELDOM * expected) & (expected >= 5)
    # Too few of the most urgent may have come to show that a type never sees them either.
    avoids |= (counts == 0) & avoids.iloc[:, ::-1].cummax(axis=1).iloc[:, ::-1]
    return {str(name): list(own.index[~own]) for name, own in avoids.iterrows() if own.any()}


def worked_shifts(export: Export) -> Worked | None:
    """Shifts with their patients, if the log names who saw each. A roster that was given says
    which shifts there were, and only without one are they inferred."""
    log, days, roster = export.log, export.coverage.inner_days(), export.roster
    if not log.physicians or not len(days):
        return None
    if not (log.visits.seen.notna() & (log.visits.physician >= 0)).any():
        return None
    if roster is not None and _names_people_on_dates(roster):
        return rostered_shifts(export, roster, days)
    if given := _given(export):
        return given_shifts(log, _day_by_day(given, export), days, export.notes)
    return inferred_shifts(log, days, export.notes)


def _day_by_day(given: Roster, export: Export) -> pd.DataFrame:
    """`provider start hours`. A roster file's own shifts stand on the days that it lists."""
    days = np.union1d(export.coverage.days - 1, export.coverage.days)
    tables = []
    if export.roster is not None and len(dated := dated_shifts(export.roster)):
        tables.append(dated[["provider", "start", "hours"]])
        days = days[~np.isin(days, dated.start // DAY)]
    for shift in given:
        start = DAY * days[np.isin(weekday(days), shift.days)] + np.round(3600 * shift.start_hour)
        columns = {"provider": shift.provider, "start": start, "hours": float(shift.hours)}
        tables.append(pd.DataFrame(columns))
    return pd.concat(tables)


def _names_people_on_dates(roster: pd.DataFrame) -> bool:
    return bool(((roster.day >= 0) & (roster.person != "")).mean() > 0.5)


def fit_staffing(export: Export, ready: Floats, sees: dict[str, list[str]]) -> Staffing:
    """`ready` is when each patient could first have been seen, and `sees` is `classes_seen`."""
    notes, coverage, visits = export.notes, export.coverage, export.log.visits
    closed, given = _closed(export), _given(export)
    _check_the_cover(given, coverage.counts.sum(axis=0), notes)
    if (worked := worked_shifts(export)) is None:
        return Staffing(given, None, sees)
    usual: Roster = ()
    if len(worked.patients) >= 0.3 * visits.seen.notna().sum():
        usual = given or usual_roster(worked.shifts, coverage.inner_days(), closed, notes)
    if not usual and given:
        notes.danger(
            "roster contradicted",
            "Most patients were seen by physicians who fit none of the shifts that were given, so "
            "their speed was not measured.",
            "Check the roster and {--physician}, or leave the roster out to have it inferred.",
        )
    elif not usual:
        mend = "Check {--physician}, or give {--roster}."
        notes.danger("no shifts", "No shifts could be made out.", mend)
    if not usual:
        return Staffing(given, None, sees)
    if not given and export.roster is None:
        doubt_the_inferred(worked, usual, notes)
    if (share := notes.lost["productivity"] / visits.seen.notna().sum()) > 0.05:
        notes.caution(
            "outside shifts",
            "{share:.0%} of the patients seen belong to no shift, so productivity or the roster is "
            "understated.",
            "Check the physicians' names, and the shifts and dates of any roster that was given.",
            share=share,
        )
    queues = _queues(worked, visits, ready, sees)
    speeds = _speeds(worked, usual, queues)
    if (speeds.curves.capacity == speeds.curves.taken).mean() > 0.25:
        notes.caution(
            "seldom busy",
            "Patients waited too seldom to show how fast physicians can work, so parts of the "
            "curves are only what they took.",
            "Export more weeks.",
        )
    return Staffing(usual, speeds, sees, worked, queues)


def _closed(export: Export) -> Ints:
    """The days of the log that fall on a weekday on which nobody ever comes."""
    coverage = export.coverage
    return coverage.days[np.isin(coverage.weekdays, closed_weekdays(coverage))]


def _given(export: Export) -> Roster:
    """One that names no weekdays is worked on those on which the place is open."""
    closed = _closed(export)
    given = export.shifts or _from_the_file(export, closed)
    if not len(closed) or any(shift.days != EVERY_DAY for shift in given):
        return given
    return roster_by_weekday(() if day in weekday(closed) else given for day in range(7))


def _check_the_cover(roster: Roster, arrivals: Floats, notes: Notes) -> None:
    """Many who come while nobody works are the surest sign of a roster that was misread."""
    middles = np.arange(24) + 0.5
    covered = [any((hour - s.start_hour) % 24 < s.hours for s in roster) for hour in middles]
    empty = np.logical_not(covered) & (arrivals > 0)
    if roster and (share := arrivals[empty].sum() / arrivals.sum()) >= 0.05:
        notes.danger(
            "roster gap",
            "Nobody is on duty in {spans}, when {share:.0%} of patients arrive.",
            "Check the roster: write a night as 23:00-07:00 or 11p-7a.",
            spans=clock.format_spans(np.tile(empty, 7).tolist()),
            share=share,
        )


def _from_the_file(export: Export, closed: Ints) -> Roster:
    """Unless its shifts are matched with their patients, which tells more."""
    roster, notes = export.roster, export.notes
    if roster is None or (export.log.physicians and _names_people_on_dates(roster)):
        return ()
    if roster.role.nunique() >= MAX_TYPES:
        fault, mend = "it has too many roles.", "Give under {most}."
        raise refusal(fault, mend, file=export.request.roster, most=MAX_TYPES)
    if len(dated := dated_shifts(roster)):
        days: Ints = np.unique(dated.start // DAY).astype(np.int64)
        if len(shared := np.intersect1d(days, export.coverage.days)) >= min(7, len(days)):
            days = shared
        elif days.min() >= 0:
            says = "The roster file is for other dates than the log."
            notes.caution("roster dates", says, "Check that the same shifts were worked.")
        return usual_roster(dated, days, closed, notes, is_given=True)
    shifts = make_roster(
        Shift(row.start_hour, row.hours, row.weekdays, row.role or PHYSICIAN)
        for row in roster.itertuples()
    )
    return roster_by_weekday(shifts_on(shifts, day) for day in range(7))


def allowing_for_the_pace(staffing: Staffing, speed_up: SpeedUp | None) -> Staffing:
    """With its speeds measured apart from a `speed_up`, and from any factors by the clock."""
    assert staffing.worked
    assert staffing.speeds
    worked, usual = staffing.worked, staffing.roster

    def queues(by_hour: list[float] | None) -> Queues:
        return {name: own.at_the_pace(speed_up, by_hour) for name, own in staffing.queues.items()}

    by_hour = factors_by_hour(list(_by_kind(worked, usual, queues(None)).values()))
    table, by_start = _curves(_by_kind(worked, usual, queues(by_hour)))
    speeds = replace(staffing.speeds, curves=table, by_start=by_start, by_hour=by_hour)
    return replace(staffing, speeds=speeds)


def _queues(
    worked: Worked, visits: pd.DataFrame, ready: Floats, sees: dict[str, list[str]]
) -> Queues:
    seen, queues = visits.seen.to_numpy(), {}
    for name in worked.shifts.provider.unique():
        own = visits.acuity.isin(sees[name]).to_numpy() if name in sees else slice(None)
        queues[name] = curves.ObservedQueue(ready[own], seen[own])
    return queues


def _by_kind(
    worked: Worked, usual: Roster, queues: Queues
) -> dict[tuple[str, float], curves.HoursOfShifts]:
    """By type of provider and length of shift."""
    sizes = worked.shifts.groupby(["provider", "hours"]).size()
    kinds = {(s.provider, s.hours) for s in usual} & set(sizes.index)
    kinds = kinds | set(sizes.index[sizes >= _ENOUGH_SHIFTS]) or set(sizes.index)
    return {
        kind: curves.by_shift_hour(worked, kind[0], kind[1], queues[kind[0]])
        for kind in sorted(kinds)
    }


def _curves(
    found: dict[tuple[str, float], curves.HoursOfShifts],
) -> tuple[pd.DataFrame, dict[str, float]]:
    """The `curves` and `by_start` of some `Speeds`."""
    by_start = curves.factors_by_start(list(found.values()))
    tables = (curves.curve(own, by_start).assign(provider=kind[0]) for kind, own in found.items())
    return pd.concat(tables, ignore_index=True), by_start


def _speeds(worked: Worked, usual: Roster, queues: Queues) -> Speeds:
    found = _by_kind(worked, usual, queues)
    table, by_start = _curves(found)
    main = max(found, key=lambda kind: (kind[0] == PHYSICIAN, kind[1] * len(found[kind].shifts)))
    totals = pd.Series(found[main].taken.sum(axis=1).astype(int)).value_counts(normalize=True)
    own_hours = worked.shifts.hours.where(worked.shifts.provider == main[0])
    return Speeds(
        curves=table,
        by_start=by_start,
        main_type=main[0],
        commonest_hours=main[1],
        patients_per_shift=totals.sort_index(),
        regression=regression.regress(found[main]),
        weibull=fit_weibull(worked._replace(shifts=worked.shifts.assign(hours=own_hours)), main[1]),
        gap_cv=gap_cv(worked, queues),
    )
