import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from simed.engines.measuring.counts import BINS
from simed.engines.measuring.spread import spread_of
from simed.jit import compiled


@compiled()
def _spread(values, near, in_bin, found):
    spread_of(values, near, in_bin, found)


@given(st.lists(st.sampled_from([0.0, 0.5, 3.0, 9e5]) | st.floats(0, 500), min_size=2))
def test_the_spread_equals_numpys(values):
    kept, found = np.array(values), np.empty(5)
    expected = kept.mean(), np.median(kept), kept.std(ddof=1), np.quantile(kept, 0.9), kept.max()
    _spread(kept, np.empty(len(kept) + 1), np.empty(BINS + 1, np.int64), found)
    assert list(found) == pytest.approx(expected, abs=1e-9)
