"""Short runs whose every event is known."""

import numpy as np
import pytest

import simed
from simed.engines.choice import simulator
from simed.engines.draws import Patients, Setup
from simed.engines.ticks import HOUR, MINUTE
from simed.model.horizon import Horizon
from simed.model.plan import Plan
from simed.model.thresholds import ThresholdTable
from tests.support import both_engines, small

NEVER = np.inf
TWO_CLASSES = [{"name": "a", "share": 0.5}, {"name": "b", "share": 0.5}]
BED, ASSESSMENT = {"method": "bed"}, {"method": "assessment"}
pytestmark = both_engines


class Clockwork(simed.Productivity):
    """Free at the start, then exactly 20 minutes with each patient."""

    def draw_work(self, rng, *, hours, shifts, enough):
        return np.vstack([np.zeros(shifts), np.full((int(3 * enough) + 3, shifts), 1 / 3)])


def task(minutes, **keys):
    return {"method": "task", "minutes": minutes, **keys}


def run(engine, shifts, arrivals, deadlines=None, classes=None, controllers=(), **keys):
    """The timetable and the trace. Times are in hours from Monday 00:00, with no warm-up."""
    data = small(["00:00-24:00"], productivity=Clockwork(), acuity=TWO_CLASSES) | keys
    department = simed.load_scenario(data).department
    setup = Setup(Plan(tuple(sorted(shifts)), controllers), department, Horizon(1, 0, 1))
    patients = Patients(
        np.round(np.array(arrivals, dtype=float) * HOUR),
        np.round(np.array(deadlines or [NEVER] * len(arrivals), dtype=float) * HOUR),
        np.array(classes or [0] * len(arrivals), dtype=np.uint8),
        np.ones(len(arrivals)),
        np.array([department.acuity[own].immediate for own in classes or ()], bool),
    )
    return setup.timetable, simulator(setup, engine)(setup.draw(1, 0, patients))


def story(engine, shifts, arrivals, deadlines=None, acuity=None, controllers=(), **keys):
    """When each patient is seen, and the patients and idle hours of the first day's shifts."""
    timetable, trace = run(engine, shifts, arrivals, deadlines, acuity, controllers, **keys)
    first_day = (timetable.start >= 0) & (timetable.start < 24 * HOUR)
    seen = np.isfinite(trace.seen_at)
    by, size = trace.seen_by[seen], len(first_day)
    idle = np.bincount(by, trace.seen_at[seen] - trace.provider_idle_since[seen], size)
    idle = idle + trace.finished - trace.idle_from
    patients = np.bincount(by, minlength=size)
    return list(trace.seen_at / HOUR), patients[first_day], idle[first_day] / HOUR


def minutes_after_eight(times):
    return list(times / MINUTE - 8 * 60)


def test_nobody_is_taken_by_a_physician_who_comes_free_exactly_at_the_end(engine):
    seen, patients, idle = story(engine, [simed.Shift(8, 1)], [7, 7, 7, 7])
    assert seen == pytest.approx([8, 8 + 1 / 3, 8 + 2 / 3, 32])
    assert (list(patients), list(idle)) == ([3], [0])


def test_a_patient_who_arrives_exactly_at_the_end_waits_for_the_next_shift(engine):
    seen, _, idle = story(engine, [simed.Shift(8, 1), simed.Shift(11, 1)], [9])
    assert seen == [11]
    assert idle == pytest.approx([1, 2 / 3])


def test_patience_that_ends_exactly_at_assignment_means_lwbs(engine):
    seen, _, _ = story(engine, [simed.Shift(8, 1)], [7, 7.5], deadlines=[8, 8.001])
    assert seen == [NEVER, 8]


def test_sundays_night_shift_covers_the_first_monday_morning(engine):
    seen, _, _ = story(engine, [simed.Shift(22, 6, days=(6,))], [1, 4])
    assert seen == [1, NEVER]


def test_the_physician_free_longest_goes_first(engine):
    shifts = [simed.Shift(8, 4), simed.Shift(8.5, 4)]
    _, patients, idle = story(engine, shifts, [8.25, 9])  # the first is free again at 08:35
    assert list(patients) == [1, 1]
    assert idle == pytest.approx([4 - 1 / 3] * 2)


def test_urgent_patients_go_first_but_interrupt_nobody(engine):
    seen, _, _ = story(engine, [simed.Shift(8, 2)], [7, 7.5, 8.1, 8.2], acuity=[1, 1, 0, 0])
    assert seen == pytest.approx([8, 9, 8 + 1 / 3, 8 + 2 / 3])


@pytest.mark.parametrize(("threshold", "seen_today"), [(12, 15), (13, 9)])
def test_a_shift_is_extended_at_its_threshold(engine, threshold, seen_today):
    choices = np.eye(24, dtype=int)[9]  # two hours before 11:00, when 12 of 15 still wait
    table = ThresholdTable.uniform(simed.ExtensionTerms(), choices, threshold)
    _, patients, _ = story(engine, [simed.Shift(8, 3)], [7] * 15, controllers=(table,))
    assert list(patients) == [seen_today]


@pytest.mark.parametrize("lead", [2, 0.5])
def test_a_called_physician_starts_after_the_lead_time(engine, lead):
    terms = simed.SurgeTerms(lead_hours=lead, shift_hours=1)
    table = ThresholdTable.uniform(terms, np.ones(24, dtype=int), 2)
    seen, _, _ = story(engine, [], [3.5, 4.5], controllers=(table,))
    assert seen == pytest.approx([5 + lead, 5 + lead + 1 / 3])


def test_accumulating_priority_lets_a_long_wait_overtake_urgency(engine):
    classes = [TWO_CLASSES[0] | {"weight": 3}, TWO_CLASSES[1]]
    # At 08:00 the claims are 120, 90 and 45 minutes; at 08:20 the last two are 150 and 105.
    _, trace = run(
        engine,
        [simed.Shift(8, 2)],
        [6, 7.5, 7.75],
        None,
        [1, 0, 0],
        acuity=classes,
        priority="accumulating",
    )
    assert minutes_after_eight(trace.seen_at) == [0, 20, 40]


def test_the_narrowest_type_goes_first_and_sees_only_its_classes(engine):
    shifts = [simed.Shift(7, 5), simed.Shift(7.5, 4.5, provider="pa")]
    seen, patients, _ = story(
        engine, shifts, [8, 9, 9], acuity=[1, 0, 0], providers={"pa": {"sees": "b"}}
    )
    assert seen == pytest.approx([8, 9, 9 + 1 / 3])
    assert list(patients) == [2, 1]


def test_an_immediate_patient_skips_triage_takes_a_full_bed_and_adds_to_the_work(engine):
    _, trace = run(
        engine,
        [simed.Shift(8, 4)],
        [8, 8, 8.25],
        None,
        [1, 1, 0],
        acuity=[TWO_CLASSES[0] | {"immediate": True}, TWO_CLASSES[1]],
        beds=2,
        pathway=[task(10), BED, ASSESSMENT, task(600)],
    )
    # The first is seen at 08:10 and would free the provider at 08:30; the third makes it 08:50.
    assert minutes_after_eight(trace.seen_at) == [10, 50, 15]
    assert list(trace.bed) == [0, 0, 0]


def test_patience_ends_a_queue_or_a_bed_at_once_and_a_task_when_it_ends(engine):
    _, trace = run(
        engine,
        [simed.Shift(20, 1)],
        [8, 8, 8, 8],
        [8.25, 8.25, 10, 11],
        beds=1,
        pathway=[task(30, staff=1), BED, ASSESSMENT],
    )
    assert minutes_after_eight(trace.departed) == [30, 15, 120, 180]
    assert minutes_after_eight(trace.began[1]) == [NEVER, NEVER, 60, 120]


def test_the_narrowest_open_pool_is_taken_and_kept_after_it_closes(engine):
    beds = {"main": {"count": 1}, "chairs": {"count": 1, "takes": "b", "open": "08:30-10:00"}}
    _, trace = run(
        engine,
        [simed.Shift(0, 24)],
        [6, 8, 8],
        None,
        [1, 1, 1],
        beds=beds,
        pathway=[BED, ASSESSMENT, task(240)],
    )
    assert minutes_after_eight(trace.began[0]) == [-120, 30, 120]
    assert list(trace.bed) == [1, 0, 1]  # the chairs are tried first, so they are pool 0


def test_staff_who_leave_on_the_hour_finish_their_patient(engine):
    staff = [0] * 8 + [2, 1] + [0] * 14
    pathway = [task(45, staff=staff), ASSESSMENT]
    _, trace = run(engine, [simed.Shift(0, 24)], [7] * 6, pathway=pathway)
    assert minutes_after_eight(trace.began[0]) == [0, 0, 45, 45, 90, 24 * 60]


def test_the_last_provider_stays_until_nobody_waits_or_someone_comes(engine):
    def went_home(*shifts):
        timetable, trace = run(engine, shifts, [8] * 6, overtime="until-empty")
        first_day = (timetable.start >= 0) & (timetable.start < 24 * HOUR)
        return minutes_after_eight(trace.went_home[first_day]), minutes_after_eight(trace.seen_at)

    # Three patients in an hour have two gaps between them, so overtime's are of 30 minutes.
    assert went_home(simed.Shift(8, 1)) == ([120], [0, 20, 40, 60, 90, 120])
    assert went_home(simed.Shift(8, 1), simed.Shift(9.75, 1))[0] == [105, 165]
    assert went_home(simed.Shift(8, 0.5), simed.Shift(8, 1))[0] == [30, 60]
