"""The model against queueing theory. The compiled engine runs it, and SimPy checks that."""

import numpy as np
import pytest
from scipy.linalg import expm

from tests.support import (
    assert_agrees,
    birth_death,
    evaluate,
    figure,
    small,
    textbook,
)

# Rates are high so that the weekly change of shift, which frees every server, hardly matters.


def test_erlang_c():
    results = evaluate(textbook(45, 3, 20, days=28, replications=20), "auto")
    assert_agrees(figure(results, "mean_wait_min"), birth_death(45, 3, 20)[1], precision=0.08)
    idle_min = 168 * 60 * (1 - 45 / 60)
    assert_agrees(figure(results, "idle_min_per_shift"), idle_min, precision=0.03)


def test_erlang_c_tail():
    results = evaluate(textbook(30, 2, 20, days=70, replications=40))
    delayed = 2 * 0.75**2 / 1.75  # Erlang's C formula for two servers
    p90_min = 60 * np.log(delayed / 0.1) / (40 - 30)
    assert_agrees(figure(results, "p90_wait_min"), p90_min, precision=0.05)


@pytest.mark.parametrize("rate", [32, 48])
def test_erlang_a(rate):
    results = evaluate(textbook(rate, 4, 10, patience=0.25, days=28, replications=12), "auto")
    lwbs, wait_min = birth_death(rate, 4, 10, 0.25)
    assert_agrees(figure(results, "lwbs_rate"), lwbs, precision=0.06)
    assert_agrees(figure(results, "mean_wait_min"), wait_min, precision=0.06)


def test_two_priority_classes_follow_cobhams_formula():
    acuity = [{"name": "a", "share": 0.3, "target_minutes": 2}, {"name": "b", "share": 0.7}]
    results = evaluate(textbook(30, 2, 20, days=28, replications=30, acuity=acuity), "auto")
    delayed, urgent_load = 2 * 0.75**2 / 1.75, 0.3 * 0.75
    urgent_min = 60 * delayed / 40 / (1 - urgent_load)
    assert_agrees(figure(results, "mean_wait_min_a"), urgent_min, precision=0.05)
    assert_agrees(figure(results, "mean_wait_min_b"), urgent_min / (1 - 0.75), precision=0.1)
    within = 1 - delayed * np.exp(-40 * (1 - urgent_load) * 2 / 60)
    assert_agrees(figure(results, "within_target_a"), within, precision=0.03)


def test_changing_rates_and_overlapping_shifts_follow_the_integrated_chain():
    """One physician all day and one from 08:00 to 16:00, with nobody on duty from 22:00."""
    rates, service, leaving, size = [1.0] * 8 + [6.0] * 6 + [2.0] * 10, 2.5, 0.5, 40
    data = small(
        ["00:00-22:00", "08:00-16:00"],
        days=70,
        replications=60,
        arrivals={"per_hour": rates},
        productivity={"method": "constant", "patients_per_hour": service},
        patience={"mean_hours": 1 / leaving},
    )
    # A state is (waiting, each physician's status). Idle physicians are kept in order.
    crews = ["", "A", "B", "AB", "Ab", "aB", "a", "b", "ab", "ba"]  # capitals are busy
    states = {
        (n, crew): i for i, (n, crew) in enumerate((n, c) for n in range(size) for c in crews)
    }

    def settle(n, crew):
        for idle in [each for each in crew if each.islower()][:n]:
            n, crew = n - 1, crew.replace(idle, idle.upper())
        return states[
            min(n, size - 1), crew if crew.islower() else "".join(sorted(crew, key=str.lower))
        ]

    def without(crew, name):
        return crew.replace(name, "").replace(name.upper(), "")

    def hour_of(rate):
        generator = np.zeros((len(states) + 1, len(states) + 1))
        for (n, crew), i in states.items():
            moves = [(rate, settle(n + 1, crew)), (n * leaving, settle(max(0, n - 1), crew))]
            for busy in filter(str.isupper, crew):
                moves.append((service, settle(n, without(crew, busy.lower()) + busy.lower())))
            for speed, j in moves:
                generator[i, j] += speed
                generator[i, i] -= speed
            generator[i, -1] = n * leaving  # the last entry counts those who leave
        return expm(generator)

    hours = {rate: hour_of(rate) for rate in set(rates)}
    changes = {0: ("a", "a"), 8: ("b", "b"), 16: ("b", ""), 22: ("a", "")}
    chances = np.eye(len(states) + 1)[0]
    for _ in range(4):
        chances[-1] = 0
        for hour, rate in enumerate(rates):
            if hour in changes:
                name, joins = changes[hour]
                targets = [settle(n, without(crew, name) + joins) for n, crew in states]
                chances[:-1] = np.bincount(targets, chances[:-1], len(states))
            chances = chances @ hours[rate]
    exact = chances[-1] / sum(rates)
    assert_agrees(figure(evaluate(data, "auto"), "lwbs_rate"), exact, precision=0.03)


def test_intervals_cover_the_exact_answer_about_95_times_in_100():
    lwbs, _ = birth_death(48, 4, 10, 0.25)
    data = textbook(48, 4, 10, patience=0.25, days=2, replications=5)
    rows = [figure(evaluate(data, simulation__seed=seed), "lwbs_rate") for seed in range(120)]
    assert 106 <= sum(row.ci_low < lwbs < row.ci_high for row in rows) < 120
