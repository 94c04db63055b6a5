import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from simed.experiment.counting import LWBS, SEEN, spread_of
from simed.model.sorting import times_in_order


@given(st.lists(st.sampled_from([0.0, 0.5, 3.0, 9e5]) | st.floats(0, 500), min_size=3))
def test_the_spread_equals_numpys(values):
    outcome = np.array([LWBS, *[SEEN] * (len(values) - 1)], np.int8)
    kept = np.array(values[1:])
    expected = kept.mean(), np.median(kept), kept.std(ddof=1), np.quantile(kept, 0.9), kept.max()
    assert spread_of(np.array(values), outcome) == pytest.approx(expected, abs=1e-9)


def test_arrivals_sorted_by_hour_equal_one_sort():
    rng = np.random.default_rng(0)
    counts = rng.poisson(3, 200)
    fractions = rng.random(counts.sum())
    expected = np.sort(np.repeat(np.arange(200), counts) + fractions)
    assert list(times_in_order(counts, fractions)) == list(expected)
