import numpy as np
import pytest

from tests.optimizers.staffing.plain import SHORT_CURVES, mean_queue, net_arrivals, sample_of, tiny

MIXED = {"count": 4, "hours": [3, 5.5, 9]}


@pytest.mark.parametrize(
    "options",
    [{}, {"abandonment": False}, {"stochastic": False}, {"scenarios": 131}, {"horizon_days": 1}],
)
def test_the_kernels_equal_the_plain_recursion(options):
    sample = sample_of(tiny(**MIXED, **options))
    rng = np.random.default_rng(0)
    for choice in [(0, 70, 71, 72), *(sorted(rng.integers(0, 73, 4)) for _ in range(5))]:
        assert sample.objective(choice) == pytest.approx(mean_queue(sample, choice), rel=1e-5)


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
