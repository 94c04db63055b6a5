"""Speed-up, hourly factors, slow days and the immediate share, against what theory gives."""

import numpy as np
import pytest
from scipy import stats

import simed
from simed import Shift, toolkit
from simed.engines.ticks import HOUR
from tests.simed.engines.test_stories import run
from tests.support import (
    assert_agrees,
    both_engines,
    evaluate,
    figure,
    kinds_of_warning,
    refusal,
    small,
    textbook,
    trace_of,
)

CLASSES = [{"name": "a", "share": 0.3}, {"name": "b", "share": 0.7}]


def mean_wait_with_speed_up(arrivals, service, exponent, usual, size=300):
    """One server, by the Markov chain of the number waiting as each patient is taken."""
    waiting = np.arange(1, size + 1)
    rates = service * np.clip((waiting / usual) ** exponent, 0.5, 2)
    moves = np.zeros((size, size))
    for row, rate in enumerate(rates):
        come = stats.geom.pmf(np.arange(size) + 1, rate / (rate + arrivals))
        np.add.at(moves[row], np.clip(row + np.arange(size), 1, size) - 1, come)
    chances = np.linalg.matrix_power(moves, 2**14)[0]
    # Those whom a patient leaves behind came during that patient's wait.
    return 60 * (chances @ (waiting - 1)) / chances.sum() / arrivals


@pytest.mark.parametrize(("arrivals", "exponent", "usual"), [(17, 0.25, 4), (26, 0.6, 3)])
def test_speed_up_follows_its_embedded_markov_chain(arrivals, exponent, usual):
    speed_up = {"exponent": exponent, "usual_waiting": usual}
    results = evaluate(textbook(arrivals, 1, 20, days=70, replications=20, speed_up=speed_up))
    exact = mean_wait_with_speed_up(arrivals, 20, exponent, usual)
    assert_agrees(figure(results, "mean_wait_min"), exact, precision=0.05)
    assert "overloaded" not in kinds_of_warning(results)


def test_no_speed_up_saves_a_department_with_over_twice_its_capacity():
    data = textbook(45, 1, 20, days=7, replications=2, patience=2)
    results = evaluate(data | {"speed_up": {"exponent": 1, "usual_waiting": 2}})
    assert "overloaded" in kinds_of_warning(results)
    assert figure(results, "seen")["mean"] == pytest.approx(7 * 24 * 40, rel=0.04)


@both_engines
def test_only_those_who_are_ready_and_whom_the_provider_sees_hurry_them(engine):
    keys = {
        "acuity": CLASSES,
        "speed_up": {"exponent": 1, "usual_waiting": 1},
        "providers": {"pa": {"sees": ["b"]}},
        "pathway": [{"method": "task", "minutes": 6}, {"method": "assessment"}],
    }
    came, classes = [7, 7, 7, 8.15, 8.16], [0, 1, 1, 1, 1]
    _, trace = run(engine, [Shift(8, 8, provider="pa")], came, classes=classes, **keys)
    # Two wait at 08:00, so 20 minutes' work takes 10. At 08:10 the last two are still in triage.
    assert list((trace.seen_at[1:] / HOUR - 8) * 60) == pytest.approx([0, 10, 30, 40])


@both_engines
def test_hourly_factors_go_by_the_clock_and_not_by_the_hour_of_the_shift(engine):
    factors = [1] * 8 + [1, 0, 2] + [1] * 13
    _, trace = run(engine, [Shift(8.5, 8)], [8] * 5, productivity_by_hour=factors)
    assert list((trace.seen_at / HOUR - 8) * 60) == pytest.approx([30, 50, 125, 135, 145])


def test_the_optimisers_and_the_simulation_count_the_same_capacity_by_hour():
    factors = [0.5, 1, 1.5] * 8
    data = small(["07:30-15:30"], arrivals={"per_hour": [9] * 24}, productivity_by_hour=factors)
    data |= {"patience": {"mean_hours": 2}, "simulation": {"days": 1400, "replications": 1}}
    seen = (trace := trace_of(data, "compiled")[2]).seen_at[np.isfinite(trace.seen_at)]
    by_hour = np.bincount((seen // HOUR % 24).astype(int))[7:] / 1402
    department = simed.load_scenario(data).department
    assert toolkit.OneQueue(department).mean_counts(Shift(7.5, 8)) == pytest.approx(
        by_hour, abs=0.17
    )
    assert department.curve_of(Shift(7.5, 8)).sum() == pytest.approx(by_hour.sum(), rel=0.03)


def test_slow_days_keep_the_mean_and_add_their_variance_to_a_saturated_day():
    data = textbook(200, 4, 10, patience=0.1, days=350, productivity_daily_cv="20%")
    seen = (trace := trace_of(data, "compiled")[2]).seen_at[np.isfinite(trace.seen_at)]
    by_day = np.bincount((seen // (24 * HOUR)).astype(int))[:350]
    assert by_day.mean() == pytest.approx(960, rel=4 * 0.2 / 350**0.5)
    assert by_day.std() == pytest.approx(np.hypot(0.2 * 960, 960**0.5), rel=0.15)


def test_an_immediate_share_never_waits_or_leaves_and_the_rest_of_its_class_do():
    acuity = [CLASSES[0] | {"immediate": "60%"}, CLASSES[1]]
    data = textbook(40, 2, 20, patience=0.2, days=14, acuity=acuity)
    _, patients, trace = trace_of(data, "compiled")
    measured = patients.arrival < 16 * 24 * HOUR
    waits, own = (trace.seen_at - patients.arrival)[measured], patients.acuity[measured] == 0
    hurried = patients.immediate[measured]
    assert not hurried[~own].any()
    assert hurried[own].mean() == pytest.approx(0.6, abs=0.03)
    assert (waits[hurried] == 0).all()
    assert (waits[own & ~hurried] > 0).mean() > 0.5
    assert np.isinf(waits[own & ~hurried]).any()


def test_keys_that_change_nothing_give_the_same_patients():
    idle = {
        "speed_up": {"exponent": 0, "usual_waiting": 4},
        "productivity_by_hour": [1] * 24,
        "arrivals": small()["arrivals"] | {"by_weekday": [1] * 7},
    }
    plain, other = (trace_of(data, "compiled")[2] for data in (small(), small(**idle)))
    assert other.difference_from(plain) is None


def test_weekday_factors_begin_on_monday():
    arrivals = {"per_day": 100, "by_weekday": [2, 1, 1, 1, 1, 0, "50%"]}
    hourly = evaluate(small(arrivals=arrivals, days=28)).hourly
    by_day = hourly.arrivals.to_numpy().reshape(7, 24).sum(axis=1)
    assert by_day == pytest.approx([200, 100, 100, 100, 100, 0, 50], rel=0.12)


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"arrivals": {"per_hour": [1] * 168, "by_weekday": [1] * 7}}, "168 rates already"),
        ({"arrivals": {"per_day": 50, "by_weekday": [1] * 5}}, "Give 7, from Monday"),
        ({"productivity_by_hour": [1] * 12}, "Give 24"),
        ({"productivity_by_hour": [0] * 24}, "no work is ever done"),
        ({"productivity_daily_cv": 10}, "at most 1"),
        ({"speed_up": {"exponent": 0.2}}, "usual_waiting"),
        ({"acuity": [{"name": "a", "share": 1, "immediate": 60}]}, "a share such as 60%"),
    ],
)
def test_a_slip_in_one_of_these_keys_is_named(keys, words):
    assert words in str(refusal(simed.check, small(**keys)))
