"""What the kernel reads and changes, as arrays. It can allocate nothing itself."""

from itertools import accumulate
from typing import Any, NamedTuple, cast

import numpy as np

from simed.engines.census import Census
from simed.engines.draws import Patients, Setup, Work
from simed.engines.ticks import MINUTE, WEEK_MINUTES
from simed.engines.timetable import Timetable
from simed.engines.trace import Trace
from simed.model.arrays import Flags, Floats, Ints, Records
from simed.model.steps.assessment import Assessment
from simed.model.steps.bed import Bed, pools_of
from simed.model.steps.task import Task
from simed.model.thresholds import ThresholdTable

# Numba compiles a function anew for each Python integer that it is given, but not for NumPy's.
NOBODY, FIRST = cast(list[int], list(np.array([-1, 0])))
DELAY, STAFFED_TASK, BED, ASSESSMENT = range(4)  # kinds of step; a delay has no queue


def _record(**fields: Any) -> np.dtype[Any]:
    return np.dtype(list(fields.items()), align=True)


# What serves as an index is unsigned, which spares Numba a test for counting from the end.
_STEP = _record(
    kind="u4",
    skipped_if_immediate="?",
    waiting="i8",
    being_served="i8",
    staff="i8",  # in this hour
)
_CLASS = _record(
    weight="f8",  # 0 is strict priority
    waiting="i8",
    ready="i8",  # of those, the ones who have reached the assessment
)
_POOL = _record(count="i8", in_use="i8", is_open="?")
_TYPE = _record(breadth="i8", on_duty="i8", free="i8")
_VISIT = _record(
    step="u2",
    in_queue="?",
    next_to_give_up="i4",  # the next patient whose patience ends in the same hour
)
_PROVIDER = _record(
    end="f8",
    busy_since="f8",
    work="f8",
    speed="f8",
    free_at="f8",
    patients="u4",
    last_patient="i8",
    place_on_duty="u4",
    on_duty="?",
    is_free="?",
    on_overtime="?",
)
_TOTALS = _record(
    events="u4",
    coming_free="u4",
    reviewed="u4",  # patients whose patience has been noted, if it had to be
    next_review="f8",
    free="i8",
    immediate_waiting="i8",
    waiting="i8",
    to_follow_up="i8",  # patients here who came before the measured days ended
    on_duty="i8",
    past_their_end="u4",
    extensions="i8",  # this and the next are histories, as `ThresholdTable` numbers them
    answered="i8",
)
_EVENT = _record(time="f8", kind="u4", subject="u4")
_LINE = _record(start="u4", front="u4", back="u4")  # places in `State.places`
_PLACE = _record(since="f8", who="u4")


class Layout(NamedTuple):
    """What stays the same in every replication."""

    assessment: int
    staff: Ints
    """`[step, hour of the day]`"""
    takes: Flags
    """`[pool, acuity class]`"""
    open_by_minute: Flags
    """`[pool, minute of the week]`"""
    pool_changes: Floats
    """Time zero, and the times at which any pool opens or closes."""
    extend_at: Floats
    call_at: Floats
    """These two are `ThresholdTable.min_waiting`."""
    steps: Records
    classes: Records
    pools: Records
    types: Records
    """These four are copied for each replication."""


class State(NamedTuple):
    timetable: Timetable
    layout: Layout
    patients: Patients
    work: Work
    census: Census
    durations: Floats
    """`[step, patient]`, for the timed steps: negative where one is not needed."""
    trace: Trace
    steps: Records
    classes: Records
    pools: Records
    types: Records
    visits: Records
    providers: Records
    totals: Records
    on_duty: Ints
    past_their_end: Ints
    """These two list shifts. `totals` has their lengths."""
    covered: Flags
    """By class, while shifts end: whether someone who is staying sees it."""
    first_to_give_up: Ints
    """By hour: a patient whose patience ends in it, who leads to the others."""
    events: Records
    free_times: Floats
    free_shifts: Ints
    """These three are explained in `events.py`."""
    lines: Records
    """The free providers of each type, then the patients at each step."""
    places: Records


def layout_of(setup: Setup) -> Layout:
    department, sees = setup.department, setup.timetable.sees
    classes = np.zeros(sees.shape[1], _CLASS)
    for index, group in enumerate(department.acuity):
        classes["weight"][index] = group.weight * (department.priority == "accumulating")
    types = np.zeros(len(sees), _TYPE)
    types["breadth"] = sees.sum(axis=1)
    steps, staff = np.zeros(len(setup.steps), _STEP), np.zeros((len(setup.steps), 24), np.int64)
    for place, step in enumerate(setup.steps):
        kind = (
            ASSESSMENT if isinstance(step, Assessment) else BED if isinstance(step, Bed) else DELAY
        )
        if isinstance(step, Task) and step.staff:
            kind, staff[place] = STAFFED_TASK, step.staff_by_hour()
        steps[place] = (kind, step.skipped_if_immediate, 0, 0, 0)
    pools = pools_of(department)
    open_by_minute = np.array([p.open_by_minute for p in pools], bool).reshape(-1, WEEK_MINUTES)
    tables = [each for each in setup.plan.controllers if isinstance(each, ThresholdTable)]
    no_table = np.empty((1, 1, 0))
    return Layout(
        assessment=setup.assessment,
        staff=staff,
        takes=np.array([pool.takes for pool in pools], bool).reshape(-1, len(classes)),
        open_by_minute=open_by_minute,
        pool_changes=_pool_changes(setup, open_by_minute),
        extend_at=next((table.min_waiting for table in tables if table.extension), no_table),
        call_at=next((table.min_waiting for table in tables if table.surge), no_table),
        steps=steps,
        classes=classes,
        pools=np.array([(pool.count, 0, True) for pool in pools], _POOL),
        types=types,
    )


def _pool_changes(setup: Setup, open_by_minute: Flags) -> Floats:
    horizon = setup.horizon
    minutes = np.flatnonzero((open_by_minute != np.roll(open_by_minute, 1, axis=1)).any(axis=0))
    mondays = np.arange(horizon.measured_from % 168 - 168, horizon.total_hours, 168)
    times = MINUTE * np.add.outer(60 * mondays, minutes)
    return np.append(0.0, times[times > 0])


def at_the_start(
    setup: Setup, layout: Layout, patients: Patients, census: Census
) -> dict[str, Any]:
    """The parts of `State` that change.

    Each has room for all that could ever be added. Memory that is not reached costs nothing.
    """
    count, shifts = len(patients.arrival), len(setup.timetable.start)
    lines, places = _empty_lines(layout, patients, shifts)
    free_times = np.empty(count + 3 * shifts + 1)
    free_times[0] = np.inf
    return {
        **{name: getattr(layout, name).copy() for name in ("steps", "classes", "pools", "types")},
        "visits": np.empty(count, _VISIT),
        "providers": np.zeros(shifts, _PROVIDER),
        "totals": _totals(setup, census),
        "on_duty": np.empty(shifts, np.int64),
        "past_their_end": np.empty(shifts, np.int64),
        "covered": np.zeros(len(layout.classes), bool),
        "first_to_give_up": np.empty(setup.timetable.total_hours + 1, np.int64),
        "events": np.empty(3 * count + 6 * shifts + len(layout.pool_changes) + 2, _EVENT),
        "free_times": free_times,
        "free_shifts": np.empty(len(free_times), np.uint32),
        "lines": lines,
        "places": places,
    }


def _totals(setup: Setup, census: Census) -> Records:
    totals = np.zeros(1, _TOTALS)
    for table in setup.plan.controllers:
        name = "extensions" if table.extension else "answered"
        if isinstance(table, ThresholdTable) and len(history := getattr(census, name)):
            totals[name] = table.history_index(history.tolist())
    return totals


def _empty_lines(layout: Layout, patients: Patients, shifts: int) -> tuple[Records, Records]:
    count, classes = len(patients.arrival), len(layout.classes)
    by_class = np.bincount(patients.acuity, minlength=classes).tolist() if classes > 1 else [count]
    room = [count + shifts] * len(layout.types)
    for kind in layout.steps["kind"].tolist():
        one_line = [count * (kind == STAFFED_TASK), *[0] * (classes - 1)]
        room += by_class if kind in (BED, ASSESSMENT) else one_line
    *starts, size = accumulate(room, initial=0)
    return np.array([(start, start, start) for start in starts], _LINE), np.empty(size, _PLACE)
