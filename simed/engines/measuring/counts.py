"""What the measuring pass reads and writes, as arrays. It can allocate nothing itself."""

from typing import NamedTuple, cast

import numpy as np

from simed.engines.draws import Patients, Setup
from simed.engines.ticks import HOUR, MINUTE, WEEK_MINUTES
from simed.engines.trace import Trace
from simed.model.arrays import Flags, Floats, Ints, Records
from simed.model.clock import WEEK_HOURS
from simed.model.roster import on_duty
from simed.model.steps.bed import Bed, pools_of
from simed.model.steps.task import Boarding

OUTCOMES = ("seen", "lwbs", "unseen")
SEEN, LWBS, UNSEEN = range(3)
HOURLY = ("on_duty", "idle", "waiting", "in_department", "in_beds", "boarding")
# NumPy's integers, as Numba would compile a piece anew for each of Python's.
ON_DUTY, IDLE, WAITING, IN_DEPARTMENT, IN_BEDS, BOARDING = cast(list[int], list(np.arange(6)))
SPREAD = ("mean", "median", "sd", "p90", "max")
WAIT_STEP_MIN = 5
WAIT_STEPS = 48 * 60 // WAIT_STEP_MIN
BINS = 512

OVERALL = np.dtype(
    [
        (name, float)
        for name in (
            "within_stay_target",  # patients
            "early_number",  # the mean number present at midnight, early in the run
            "late_number",  # and on the same days of the cycle, later on
            "bed_minutes",  # in use while open
            "shifts",  # worked, by the roster and by those called in
            "idle_min",  # in those shifts
            "calls",  # made, whether or not answered
            "left_at_closing",  # see `Sums`
        )
    ]
)


class Gauge(NamedTuple):
    """What stays the same in every replication of a plan."""

    first_hour: int
    hours: int
    """These two are those of the measured days."""
    end: float
    """Of the run, on the engines' clock."""
    has_a_pathway: bool
    target_min: Floats
    """By class; NaN for none."""
    stay_target_min: float
    is_bed: Flags
    is_boarding: Flags
    """These two are by step."""
    open_so_far: Floats
    """`[pool, minute of the week]`: the minutes for which it has been open since Monday."""
    shift_start: Floats
    shift_kind: Ints
    shift_type: Ints
    rostered: int
    """These four are the timetable's."""
    overtime: bool
    closings: Floats
    openings: Floats
    """When each spell with nobody rostered begins and ends. The last is at infinity."""


class Counts(NamedTuple):
    """The totals of some replications. The first axis of each is the replication."""

    outcomes: Floats
    """Patients, in the order of OUTCOMES."""
    by_hour: Floats
    """Rows for arrivals, LWBS and the minutes waited by the rest, by hour of the cycle."""
    by_class: Floats
    """The same rows, and then those seen within their target."""
    seen_by_wait: Floats
    """By the wait rounded up to a step. The last entry holds all longer waits."""
    waits: Floats
    stays: Floats
    """These two are the SPREAD of the minutes of those who stayed to be seen."""
    at_steps: Floats
    """Of the same patients, by step: rows for how many came, how many are still there, and their
    minutes in its queue and after it."""
    step_hours: Floats
    """By step: rows for the hours that anyone spent in its queue, and after it."""
    present: Floats
    """`[each of HOURLY, hour of the cycle]`: the hours that they spent then."""
    by_shift: Floats
    """By place in the roster: rows for the times worked, patients and idle minutes."""
    extended: Floats
    """`[place in the roster, weekday]`"""
    surge_calls: Floats
    """Those answered, by hour of the week."""
    by_type: Floats
    """By type of provider: rows for overtime hours, extensions, shifts of those called in, and
    patients seen in overtime."""
    overall: Records
    """A record of OVERALL."""


class Scratch(NamedTuple):
    """Room to work in. Afterwards, the first three hold each measured patient's own figures."""

    wait_min: Floats
    stay_min: Floats
    outcome: Ints
    kept: Floats
    near: Floats
    in_bin: Ints
    """These three are for quantiles."""
    by_shift: Floats
    """`[shift, patients or idle time]`"""
    begun: Floats
    part_hours: Floats
    """These two are `[each of HOURLY, measured hour]`; see `occupancy._add_by_hour`."""


class Pass(NamedTuple):
    """All of it, as each piece of the kernel gets it."""

    gauge: Gauge
    patients: Patients
    trace: Trace
    answers: Flags
    first: int
    last: int
    """The patients from `first` up to `last` came in the measured days."""
    counts: Counts
    row: int
    scratch: Scratch


def gauge_of(setup: Setup) -> Gauge:
    department, horizon, timetable = setup.department, setup.horizon, setup.timetable
    pools = pools_of(department)
    open_so_far = np.zeros((max((pool.number + 1 for pool in pools), default=0), WEEK_MINUTES + 1))
    for pool in pools:
        open_so_far[pool.number, 1:] = np.cumsum(pool.open_by_minute)
    closings, openings = _spells_with_nobody(setup)
    return Gauge(
        first_hour=horizon.measured_from,
        hours=24 * horizon.days,
        end=horizon.total_hours * HOUR,
        has_a_pathway=bool(department.pathway),
        target_min=np.array([group.target_minutes for group in department.acuity] or [None], float),
        stay_target_min=60.0 * (department.stay_target_hours or np.nan),
        is_bed=np.array([isinstance(step, Bed) for step in setup.steps]),
        is_boarding=np.array([isinstance(step, Boarding) for step in setup.steps]),
        open_so_far=open_so_far,
        shift_start=timetable.start,
        shift_kind=timetable.kind,
        shift_type=timetable.provider_type,
        rostered=timetable.rostered,
        overtime=department.overtime,
        closings=closings,
        openings=openings,
    )


def blank_counts(setup: Setup, cycle: int, replications: int) -> Counts:
    def zeros(*shape: int) -> Floats:
        return np.zeros((replications, *shape))

    steps, shifts, department = len(setup.steps), len(setup.plan.roster), setup.department
    return Counts(
        outcomes=zeros(len(OUTCOMES)),
        by_hour=zeros(3, cycle),
        by_class=zeros(4, max(1, len(department.acuity))),
        seen_by_wait=zeros(WAIT_STEPS + 2),
        waits=zeros(len(SPREAD)),
        stays=zeros(len(SPREAD)),
        at_steps=zeros(4, steps),
        step_hours=zeros(2, steps),
        present=zeros(len(HOURLY), cycle),
        by_shift=zeros(3, shifts),
        extended=zeros(shifts, 7),
        surge_calls=zeros(WEEK_HOURS),
        by_type=zeros(4, len(department.providers)),
        overall=np.zeros(replications, OVERALL),
    )


def scratch_for(gauge: Gauge, patients: int) -> Scratch:
    wait_min, stay_min, kept, near = np.empty((4, patients))
    begun, part_hours = np.empty((2, len(HOURLY), gauge.hours + 1))
    return Scratch(
        wait_min=wait_min,
        stay_min=stay_min,
        outcome=np.empty(patients, np.uint8),
        kept=kept,
        near=near,
        in_bin=np.empty(BINS + 1, np.int64),
        by_shift=np.empty((len(gauge.shift_start), 2)),
        begun=begun,
        part_hours=part_hours,
    )


def _spells_with_nobody(setup: Setup) -> tuple[Floats, Floats]:
    horizon = setup.horizon
    nobody = on_duty(setup.plan.roster, parts_of_an_hour=60) == 0
    closings = np.flatnonzero(nobody & ~np.roll(nobody, 1))
    openings = np.flatnonzero(~nobody & np.roll(nobody, 1))
    openings = np.append(openings, openings + WEEK_MINUTES)
    openings = openings[np.searchsorted(openings, closings)]
    mondays = 60 * np.arange(horizon.measured_from, horizon.measured_until + WEEK_HOURS, WEEK_HOURS)
    first, second = (
        np.append(MINUTE * np.add.outer(mondays, minutes), np.inf)
        for minutes in (closings, openings)
    )
    return first, second
