import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from simed.engines.measuring.counts import BINS
from simed.engines.measuring.spread import spread_of
from simed.jit import compiled
from simed.model.sorting import times_in_order


@compiled()
def _spread(values, near, in_bin, found):
    spread_of(values, near, in_bin, found)


@given(st.lists(st.sampled_from([0.0, 0.5, 3.0, 9e5]) | st.floats(0, 500), min_size=2))
def test_the_spread_equals_numpys(values):
    kept, found = np.array(values), np.empty(5)
    expected = kept.mean(), np.median(kept), kept.std(ddof=1), np.quantile(kept, 0.9), kept.max()
    _spread(kept, np.empty(len(kept) + 1), np.empty(BINS + 1, np.int64), found)
    assert list(found) == pytest.approx(expected, abs=1e-9)


def test_arrivals_sorted_by_hour_equal_one_sort():
    rng = np.random.default_rng(0)
    counts = rng.poisson(3, 200)
    fractions = rng.random(counts.sum())
    expected = np.sort(np.repeat(np.arange(200), counts) + fractions)
    assert list(times_in_order(counts, fractions)) == list(expected)
