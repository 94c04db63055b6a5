"""Short runs whose every event is known."""

import numpy as np
import pytest

import simed
from simed.engines.choice import simulator
from simed.engines.draws import Patients, Staff
from simed.engines.ticks import HOUR
from simed.model.department import Department
from simed.model.horizon import Horizon
from simed.model.plan import Plan
from simed.model.thresholds import ThresholdTable
from tests.support import both_engines

NEVER = np.inf
pytestmark = both_engines


class Clockwork(simed.Productivity):
    """Free at the start, then exactly 20 minutes with each patient."""

    def draw_work(self, rng, *, hours, shifts, enough):
        return np.vstack([np.zeros(shifts), np.full((int(3 * enough) + 3, shifts), 1 / 3)])


def story(engine, shifts, arrivals, deadlines=None, acuity=None, controllers=()):
    """When each patient is seen, in hours from Monday 00:00, with no warm-up."""
    department = Department(None, Clockwork())
    staff = Staff(Plan(tuple(shifts), controllers), department, Horizon(1, 0, 1))
    patients = Patients(
        np.round(np.array(arrivals, dtype=float) * HOUR),
        np.round(np.array(deadlines or [NEVER] * len(arrivals), dtype=float) * HOUR),
        np.array(acuity or [0] * len(arrivals), dtype=np.int8),
        2,
    )
    trace = simulator(engine)(staff, patients, staff.draw(1, 0))
    first_day = (staff.timetable.start >= 0) & (staff.timetable.start < 24 * HOUR)
    return list(trace.seen_at / HOUR), trace.patients[first_day], trace.idle[first_day] / HOUR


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


def test_a_called_physician_starts_after_the_lead_time(engine):
    terms = simed.SurgeTerms(lead_hours=2, shift_hours=1)
    table = ThresholdTable.uniform(terms, np.ones(24, dtype=int), 2)
    seen, _, _ = story(engine, [], [3.5, 4.5], controllers=(table,))
    assert seen == pytest.approx([7, 7 + 1 / 3])
