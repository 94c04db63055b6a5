import numpy as np
import pytest

import simed
from optimizers.staffing.sampled import sampling
from simed.toolkit.one_queue import OneQueue
from tests.optimizers.staffing.plain import SHORT_CURVES, mean_queue, net_arrivals, sample_of, tiny
from tests.support import evaluate, figure, textbook

MIXED = {"count": 4, "hours": [3, 5.5, 9]}


@pytest.mark.parametrize(
    "options",
    [{}, {"abandonment": False}, {"stochastic": False}, {"scenarios": 131}, {"horizon_days": 1}],
)
def test_the_kernels_equal_the_plain_recursion(options):
    sample = sample_of(tiny(**MIXED, **options))
    rng = np.random.default_rng(0)
    for choice in [(0, 70, 71, 72), *(sorted(rng.integers(0, 73, 4)) for _ in range(5))]:
        expected = pytest.approx(mean_queue(sample, choice), rel=1e-5)
        assert sample.objective(choice) == expected
        assert sample.objectives(np.array([(3, 4, 5, 6), choice]), (9, 9, 9, 9))[1] == expected


@pytest.mark.parametrize("stochastic", [True, False])
@pytest.mark.parametrize("varying", [True, False])
def test_each_variant_has_the_mean_capacity_it_should(stochastic, varying):
    options = {"stochastic": stochastic, "varying_productivity": varying, "scenarios": 700}
    sample = sample_of(tiny(count=1, hours=5.5, rates=[0] * 24, **options))
    capacity = -net_arrivals(sample, (22,)).reshape(-1, 24).mean(axis=0)
    part = np.array([1, 1, 1, 1, 1, 0.5])
    curve = SHORT_CURVES[5.5] * part
    expected = curve if varying else curve.sum() / 5.5 * part
    assert np.roll(capacity, 2) == pytest.approx(np.pad(expected, (0, 18)), abs=0.1)


def test_weekly_arrivals_keep_their_days():
    sample = sample_of(tiny(count=1, hours=3, rates=list(range(168)), stochastic=False))
    assert list(net_arrivals(sample, (24,))[0]) == list(range(72))


@pytest.mark.parametrize("by_the_clock", [True, False])
def test_a_late_start_has_the_counts_of_its_type_and_time(by_the_clock, monkeypatch):
    monkeypatch.setattr(sampling, "_MOST_COUNTS_BY_THE_CLOCK", 10**9 * by_the_clock)
    options = {"count": 1, "hours": 3, "provider": "pa", "allowed_starts": ["10:30", "22:30"]}
    data = tiny(rates=[0] * 24, scenarios=3000, **options)
    data["providers"] = {"pa": {"productivity": {"method": "constant", "patients_per_hour": 4}}}
    data["productivity_by_start"] = {"22:00-02:00": 1.5}
    sample = sample_of(data)
    for start, rate in [(10, 4), (22, 6)]:
        net = np.array(sample.hourly(sample.net((start,))))
        counts, poisson = -net[:, start : start + 4], rate * np.array([0.5, 1, 1, 0.5])
        assert counts.mean(axis=0) == pytest.approx(np.add(poisson, [1, 0, 0, 0]), abs=0.15)
        assert np.cov(counts.T) == pytest.approx(np.diag(poisson), abs=0.45)


@pytest.mark.parametrize("priority", ["strict", "accumulating"])
def test_the_one_queue_loses_patients_as_fast_as_the_classes_do(priority):
    classes = [
        {"name": "a", "share": 0.5, "patience_hours": "never", "weight": 3},
        {"name": "b", "share": 0.5, "patience_hours": 15},
    ]
    data = textbook(3.5, 4, acuity=classes, priority=priority, replications=10)
    results = evaluate(data)
    leaving = figure(results, "lwbs")["mean"] / (140 * 24) / results.hourly.waiting.mean()
    staying = OneQueue(simed.load_scenario(data).department).share_staying()
    assert -np.log(staying) == pytest.approx(leaving, rel=0.15)  # by arrivals it would be 1/30
