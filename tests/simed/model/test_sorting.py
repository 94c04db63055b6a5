import numpy as np

from simed.model.sorting import times_in_order


def test_arrivals_sorted_by_hour_equal_one_sort():
    rng = np.random.default_rng(0)
    counts = rng.poisson(3, 200)
    fractions = rng.random(counts.sum())
    expected = np.sort(np.repeat(np.arange(200), counts) + fractions)
    assert list(times_in_order(counts, fractions)) == list(expected)
