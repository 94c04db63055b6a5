"""Beds, tasks, priorities and provider types, against queueing theory and against Ciw."""

import ciw
import numpy as np
import pytest
from scipy import integrate, stats

from simed.statistics import interval
from tests.support import (
    assert_agrees,
    birth_death,
    evaluate,
    figure,
    small,
    textbook,
    trace_of,
)

BED, ASSESSMENT = {"method": "bed"}, {"method": "assessment"}


def exponential(minutes, **keys):
    return {"method": "task", "minutes": {"mean": minutes, "distribution": "exponential"}, **keys}


def no_wait_for_providers(rate, **keys):
    return textbook(rate, 12, 100, days=70, **keys)


def test_beds_alone_follow_erlang_c():
    data = no_wait_for_providers(4, beds=10, pathway=[BED, ASSESSMENT, exponential(120)])
    results = evaluate(data, simulation__replications=120)
    wait = birth_death(4, 10, 0.5)[1]
    assert_agrees(figure(results, "mean_wait_min"), wait, precision=0.08)
    assert_agrees(figure(results, "mean_stay_min"), wait + 120, precision=0.03)
    assert_agrees(figure(results, "bed_occupancy"), 0.8, precision=0.01)
    assert results.manifest.plans["current"].wait_for_beds > 0.999


@pytest.mark.parametrize(
    ("distribution", "law"),
    [
        ("lognormal", stats.lognorm(np.log(1.5625) ** 0.5, scale=4 / 1.25)),
        ("gamma", stats.gamma(16 / 9, scale=9 / 4)),
    ],
)
def test_unlimited_beds_hold_the_infinite_server_mean_in_each_hour(distribution, law):
    rates = np.array([1.0] * 8 + [9.0] * 6 + [3.0] * 10)
    stay = {"method": "task", "minutes": {"mean": 240, "sd": 180, "distribution": distribution}}
    data = no_wait_for_providers(0, beds=1000, pathway=[BED, ASSESSMENT, stay], replications=60)
    results = evaluate(data, arrivals={"per_hour": rates.tolist()}, stay_target_hours=4)
    # Of those who come during an hour, the mean number present during the hour `lag` later.
    present = [
        integrate.quad(lambda u, lag=lag: law.sf(lag + u) * (1 - abs(u)) * (lag + u > 0), -1, 1)[0]
        for lag in range(96)
    ]
    exact = [sum(rates[(h - lag) % 24] * present[lag] for lag in range(96)) for h in range(24)]
    in_beds = results.hourly.in_beds.to_numpy().reshape(7, 24).mean(axis=0)
    assert list(in_beds) == pytest.approx(exact, rel=0.025)
    assert_agrees(figure(results, "within_stay_target"), law.cdf(4), precision=0.01)
    assert_agrees(figure(results, "p90_stay_min"), 60 * law.ppf(0.9), precision=0.02)


def test_accumulating_priority_follows_kleinrocks_formula():
    shares, weights, load = [0.2, 0.3, 0.5], [6, 2, 1], 0.8
    acuity = [{"name": f"c{i}", "share": shares[i], "weight": weights[i]} for i in range(3)]
    data = textbook(16, 1, 20, days=70, replications=60, acuity=acuity, priority="accumulating")
    results, waits = evaluate(data), {}
    first_come_first_served = 60 * load / 20 / (1 - load)
    for own in (2, 1, 0):  # from the least urgent up
        loads = [load * share for share in shares]
        passed = sum(loads[i] * waits[i] * (1 - weights[i] / weights[own]) for i in waits)
        overtaking = sum(loads[i] * (1 - weights[own] / weights[i]) for i in range(own))
        waits[own] = (first_come_first_served - passed) / (1 - overtaking)
        assert_agrees(figure(results, f"mean_wait_min_c{own}"), waits[own], precision=0.06)


def test_tasks_in_series_follow_jackson():
    pathway = [exponential(10, staff=1), ASSESSMENT, exponential(40, staff=2, share=0.5)]
    results = evaluate(textbook(4, 2, 3, days=140, replications=60, pathway=pathway))
    waits = [birth_death(4, 1, 6)[1], birth_death(4, 2, 3)[1], birth_death(2, 2, 1.5)[1]]
    assert list(results.steps.mean_wait_min) == pytest.approx(waits, rel=0.05)
    assert list(results.steps.utilisation) == pytest.approx([2 / 3] * 3, rel=0.01)
    stay = waits[0] + 10 + waits[1] + 0.5 * (waits[2] + 40)
    assert_agrees(figure(results, "mean_stay_min"), stay, precision=0.04)


def test_tasks_in_series_agree_with_a_ciw_network():
    def ciw_stay(seed):
        network = ciw.create_network(
            arrival_distributions=[ciw.dists.Exponential(4), None],
            service_distributions=[ciw.dists.Deterministic(1 / 6), ciw.dists.Gamma(4, 1 / 8)],
            number_of_servers=[1, 3],
            routing=[[0.0, 1.0], [0.0, 0.0]],
        )
        ciw.seed(seed)
        (run := ciw.Simulation(network)).simulate_until_max_time(500)
        records = [each for each in run.get_all_records() if each.arrival_date > 20]
        return 2 * 60 * np.mean([each.exit_date - each.arrival_date for each in records])

    peer = interval([ciw_stay(seed) for seed in range(10)])
    gamma = {"mean": 30, "sd": 15, "distribution": "gamma"}
    pathway = [{"method": "task", "staff": 1, "minutes": 10}, ASSESSMENT]
    pathway.append({"method": "task", "staff": 3, "minutes": gamma})
    ours = figure(evaluate(no_wait_for_providers(4, pathway=pathway)), "mean_stay_min")["mean"]
    assert peer.high - peer.low < 0.1 * ours
    assert ours == pytest.approx(peer.mean, abs=peer.high - peer.low)


def test_types_that_share_no_class_are_two_separate_queues():
    data = textbook(40, 2, 20, days=28, replications=30)
    data["acuity"] = [{"name": "major", "share": 0.75}, {"name": "minor", "share": 0.25}]
    slower = {"method": "constant", "patients_per_hour": 16}
    data["providers"] = {
        "physician": {"sees": "major", "cost_per_hour": 200},
        "pa": {"sees": "minor", "cost_per_hour": 90, "productivity": slower},
    }
    shifts = data["plans"]["current"]["schedule"]["shifts"]
    shifts.append(shifts[0] | {"count": 1, "provider": "pa"})
    results = evaluate(data)
    assert_agrees(figure(results, "mean_wait_min_major"), birth_death(30, 2, 20)[1], precision=0.08)
    assert_agrees(figure(results, "mean_wait_min_minor"), birth_death(10, 1, 16)[1], precision=0.08)
    assert_agrees(figure(results, "utilisation"), (30 / 20 + 10 / 16) / 3, precision=0.01)
    assert figure(results, "cost_per_day")["mean"] == 24 * (2 * 200 + 90)
    assert figure(results, "hours_per_day_pa")["mean"] == 24
    assert results.manifest.plans["current"].load == pytest.approx(30 / 40, rel=0.001)


def test_littles_law_holds_at_each_step_and_for_the_whole():
    pathway = [exponential(12, staff=1), BED, ASSESSMENT, exponential(90, staff=6, share=0.9)]
    pathway.append({"method": "boarding", "share": 0.3, "minutes": {"mean": 200, "sd": 100}})
    results = evaluate(small(beds=11, pathway=pathway, patience=None, days=140, replications=10))
    steps, hourly = results.steps, results.hourly
    per_minute = figure(results, "arrivals")["mean"] / (140 * 24 * 60)
    assert (steps.waiting[:4] > 0.01).all()
    assert list(steps.waiting) == pytest.approx(
        list(per_minute * steps.share * steps.mean_wait_min), rel=0.01
    )
    expected = {
        "in_department": figure(results, "mean_stay_min")["mean"],
        "waiting": figure(results, "mean_wait_min")["mean"],
        "boarding": steps.share[4] * figure(results, "mean_boarding_min")["mean"],
    }
    for column, minutes in expected.items():
        assert hourly[column].mean() == pytest.approx(per_minute * minutes, rel=0.01)
    assert hourly.in_beds.mean() == pytest.approx(11 * steps.utilisation[1])
    assert hourly.on_duty.sum() == pytest.approx(36)
    in_all = (steps.share * (steps.mean_wait_min + steps.mean_time_min)).sum()
    assert in_all == pytest.approx(expected["in_department"], rel=0.001)


def test_each_class_leaves_by_its_own_patience():
    acuity = [
        {"name": "never", "share": 0.2, "patience_hours": "never"},
        {"name": "own", "share": 0.4, "patience_hours": 0.5},
        {"name": "usual", "share": 0.4},
    ]
    _, patients, _ = trace_of(textbook(20, 1, 30, patience=3, acuity=acuity), "compiled")
    hours = (patients.deadline - patients.arrival) / 3_600_000
    means = [hours[patients.acuity == index].mean() for index in range(3)]
    assert means == pytest.approx([np.inf, 0.5, 3], rel=0.03)
    alike = [{"name": name, "share": 0.5, "patience_hours": 0.25} for name in "ab"]
    results = evaluate(textbook(48, 4, 10, days=28, replications=12, acuity=alike))
    assert_agrees(figure(results, "lwbs_rate"), birth_death(48, 4, 10, 0.25)[0], precision=0.06)
    assert figure(results, "lwbs_rate_a")["mean"] < figure(results, "lwbs_rate_b")["mean"] / 2


def test_overtime_clears_a_clinic_as_a_server_who_never_leaves_would():
    rates = [0] * 8 + [5] * 10 + [0] * 6
    keys = {"arrivals": {"per_hour": rates}, "patience": None, "days": 70, "replications": 40}
    keys["productivity"] = {"method": "constant", "patients_per_hour": 5}
    stays = evaluate(small(["08:00-18:00"], overtime="until-empty", **keys))
    always = evaluate(small(["08:00-07:00"], **keys))
    exact = figure(always, "mean_wait_min")
    assert figure(stays, "mean_wait_min")["mean"] == pytest.approx(exact["mean"], rel=0.02)
    overtime = figure(stays, "overtime_min_per_day")["mean"]
    assert 20 < overtime < 120
    assert figure(stays, "physician_hours_per_day")["mean"] == pytest.approx(10 + overtime / 60)
    assert stays.hourly.on_duty[18:].sum() + stays.hourly.on_duty[:8].sum() == pytest.approx(
        overtime / 60, rel=0.03
    )
