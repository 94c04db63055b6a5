"""A roster that was given, as a week, and held against the log."""

from collections import Counter

import numpy as np
import pandas as pd

from simed.data.fitting.shifts import dated_shifts
from simed.data.fitting.usual_roster import usual_roster
from simed.data.reading.export import Export
from simed.data.reading.notes import Notes
from simed.data.reading.stamps import DAY
from simed.errors import InputError
from simed.findings import Finding, caution, danger
from simed.model import clock
from simed.model.arrays import Ints
from simed.model.clock import weekday
from simed.model.roster import PHYSICIAN, Roster, Shift, hours_per_day, make_roster, on_duty

_HOUR, _QUARTER = 3600, 900
# Each pair is the figure that earns a warning, and the one that cannot be true.
_FEW_AN_HOUR, _MANY_AN_HOUR = (0.6, 0.25), (6.0, 30.0)
_ROSTERED_OF_WORKED, _SEEN_BY_NOBODY = (0.6, 0.25), (0.01, 0.05)
_MOST_IN_TWO_PLACES = 0.2
_A_PART_OF_A_SHIFT = 2  # hours
_MOST_CELLS = 5
_A_SMALL_ROSTER = 36  # hours a day. Someone must be there, however few come
_EARLY, _LATE = 2, 8  # quarters of an hour around a shift in which patients may still be seen


def given_week(export: Export) -> Roster:
    """The shifts that were typed, or the roster file's week. Empty if there is neither."""
    return export.shifts if export.roster is None else week_of(export.roster, export.coverage.days)


def week_of(entries: pd.DataFrame, logged: Ints) -> Roster:
    """The usual week of a roster file, on the days that are `logged` if it has enough of them."""
    if len(dated := dated_shifts(entries)):
        days: Ints = np.unique(dated.start // DAY).astype(np.int64)
        shared = np.intersect1d(days, logged)
        days = shared if len(shared) >= min(7, len(days)) else days
        return usual_roster(dated, days, days[:0], Notes(), is_given=True)
    return make_roster(
        Shift(row.start_hour, row.hours, row.weekdays, row.role or PHYSICIAN)
        for row in entries.itertuples()
    )


def week_table(week: Roster) -> pd.DataFrame:
    """`shift`, then how many work it on each day from `Mon` to `Sun`."""
    counts = Counter((shift.label, day) for shift in week for day in shift.days)
    labels = dict.fromkeys(shift.label for shift in week)
    rows = [(label, *(counts[label, day] for day in range(7))) for label in labels]
    return pd.DataFrame(rows, columns=["shift", *clock.WEEKDAYS])


def check_roster(export: Export, week: Roster) -> None:
    """Refuse a `week` that cannot have been worked, and warn of one that is unlikely."""
    checks = (
        _in_two_places,
        _too_short,
        _seen_by_nobody,
        _patients_an_hour,
        _hours_worked,
        _no_weekdays,
    )
    for doubt in filter(None, (check(export, week) for check in checks)):
        if doubt.level == "danger":
            file = export.request.roster
            # What was not read is the likeliest cause, and a refusal shows no warnings.
            if cells := [
                c for each in export.notes.findings for c in each.figures.get("cells", ())
            ]:
                mends, figures = (
                    (*doubt.mends, "See also {doubted}."),
                    {"doubted": cells[:_MOST_CELLS]},
                )
                doubt = doubt.but(mends=mends, figures=doubt.figures | figures)
            raise InputError(doubt.but(file=str(file)) if file else doubt.but(option="shifts"))
        export.notes.add(doubt)


def _graded(doubt: Finding, is_impossible: bool) -> Finding:
    return doubt.but(level="danger") if is_impossible else doubt


def _in_two_places(export: Export, week: Roster) -> Finding | None:
    """An overlap of up to an hour is a handover between two shifts of a double."""
    if export.roster is None or not len(named := export.roster[export.roster.person != ""]):
        return None
    start = 24 * named.day.fillna(named.weekdays.str[0]).astype(float) + named.start_hour
    shifts = named.assign(start=start, end=start + named.hours).sort_values(["person", "start"])
    busy_until = shifts.groupby("person").end.cummax().groupby(shifts.person).shift()
    clashes = shifts[shifts.start < busy_until - 1]
    if clashes.empty:
        return None
    doubt = caution(
        "two places",
        "In {count:,} of the roster's {shifts:,} shifts, someone is already on another, as in "
        "{cells}.",
        "Keep one version of each week, and tell people of the same name apart.",
        count=len(clashes),
        shifts=len(export.roster),
        cells=list(dict.fromkeys(clashes.cell))[:_MOST_CELLS],
    )
    return _graded(doubt, len(clashes) > max(2, _MOST_IN_TWO_PLACES * len(export.roster)))


def _too_short(export: Export, week: Roster) -> Finding | None:
    """Each shift has a fast first hour, so a count of those on duty is no roster."""
    short = sum(len(shift.days) for shift in week if shift.hours <= _A_PART_OF_A_SHIFT)
    if (share := short / sum(len(shift.days) for shift in week)) <= 0.5:
        return None
    return danger(
        "short shifts",
        "In the roster, {share:.0%} of the shifts last two hours or less, so it seems to count who "
        "is on duty in each hour.",
        "Give each person's whole shift, such as 07:00-15:00.",
        share=share,
    )


def _no_weekdays(export: Export, week: Roster) -> Finding | None:
    """The reader puts each day of an unknown weekday in a week of its own."""
    days = np.unique([] if export.roster is None else export.roster.day.dropna())
    if len(days) < 2 or days.max() >= 0 or np.any(np.diff(days) % 7):
        return None
    says = "The roster numbers its days but gives no weekdays, so all were taken to be alike."
    return caution("no weekdays", says, "If weekends differ, write the dates in full.")


def _seen_by_nobody(export: Export, week: Roster) -> Finding | None:
    visits = export.log.visits
    if "seen" not in visits or not len(seen := visits.seen.dropna().to_numpy()):
        return None
    staffed = on_duty(week) > 0
    reached = np.any([np.roll(staffed, later) for later in range(-_EARLY, _LATE + 1)], axis=0)
    quarters = (96 * weekday(seen // DAY) + seen % DAY // _QUARTER).astype(int)
    alone = quarters[~reached[quarters]]
    if len(alone) < max(5, _SEEN_BY_NOBODY[0] * len(seen)):
        return None
    doubt = caution(
        "seen by nobody",
        "The roster has nobody on duty in {spans}, yet {share:.0%} of patients ({count:,}) were "
        "seen then, over two hours after the last shift.",
        "Add the shifts that are missing, with any on call who see patients.",
        "Write a night as 23:00-07:00 or 11p-7a.",
        spans=clock.format_spans((~staffed).tolist()),
        share=len(alone) / len(seen),
        count=len(alone),
    )
    return _graded(doubt, len(alone) >= _SEEN_BY_NOBODY[1] * len(seen))


def _patients_an_hour(export: Export, week: Roster) -> Finding | None:
    coverage, hours = export.coverage, hours_per_day(week)
    patients = float((coverage.counts.sum(axis=0) / coverage.exposure.sum(axis=0).clip(1e-9)).sum())
    rate = patients / hours
    is_low = rate < _FEW_AN_HOUR[0] and hours > _A_SMALL_ROSTER
    # Where the log names who saw patients, it shows for itself how fast they can be.
    if not is_low and (rate <= _MANY_AN_HOUR[0] or export.log.physicians):
        return None
    doubt = caution(
        "patients an hour",
        "The roster has {hours:,.0f} hours a day for {patients:,.0f} patients, which is {rate:.2g} "
        "for each provider-hour. From 1 to 3 is usual.",
        "Check that it holds all who see this log's patients, and nobody else, once each.",
        hours=hours,
        patients=patients,
        rate=rate,
    )
    return _graded(doubt, not _FEW_AN_HOUR[1] <= rate <= _MANY_AN_HOUR[1])


def _hours_worked(export: Export, week: Roster) -> Finding | None:
    """Whoever saw a patient in an hour was on duty for some of it."""
    visits = export.log.visits
    if not export.log.physicians or "seen" not in visits:
        return None
    seen = visits[visits.seen.notna() & (visits.physician >= 0)]
    worked = (seen.seen // _HOUR).groupby(seen.physician).nunique().sum() / len(
        export.coverage.days
    )
    if (hours := hours_per_day(week)) >= _ROSTERED_OF_WORKED[0] * worked:
        return None
    doubt = caution(
        "hours worked",
        "The roster has {hours:,.0f} hours a day, but the log's providers saw patients in "
        "{worked:,.0f} hours a day between them.",
        "Give each shift as often as it is worked, as in 07:00-15:00 x2.",
        hours=hours,
        worked=worked,
    )
    return _graded(doubt, hours < _ROSTERED_OF_WORKED[1] * worked)
