import numpy as np
import pytest

import simed
from simed.engines.ticks import HOUR
from simed.model.productivity import mean_counts
from tests.support import CURVES, HOURLY, both_engines, small, trace_of


def saturated(productivity, hours, engine, policies=()):
    """Mean new patients in each hour of the day, from 40 shifts a day that start at midnight."""
    data = small(
        [{"start": 0, "hours": hours, "count": 40}],
        policies,
        days=100,
        arrivals={"per_hour": [0] * 23 + [900]},
        productivity=productivity,
        patience=None,
    )
    seen_hour = trace_of(data, engine)[2].seen_at / HOUR
    measured = seen_hour[(seen_hour >= 48) & (seen_hour < 48 + 2400)]
    return np.bincount(measured.astype(int) % 24, minlength=24) / 4000


def model_of(productivity):
    return simed.load_scenario(small([], productivity=productivity)).productivity


@both_engines
@pytest.mark.parametrize("curve", [CURVES[8], [0.4, 3.0, 0.0, 0.1, 6.0, 0.0]])
def test_saturated_counts_equal_the_curve(engine, curve):
    productivity = {"method": "hourly", "patients_per_hour": {len(curve): curve}, "factor": 1.1}
    expected = 1.1 * np.pad(curve, (0, 24 - len(curve)))
    counts = saturated(productivity, len(curve), engine)
    assert (abs(counts - expected) <= 4 * np.sqrt(expected / 4000)).all()
    assert mean_counts(model_of(productivity), len(curve)) == pytest.approx(expected[: len(curve)])


def test_an_extended_shift_follows_the_longer_curve_from_the_decision():
    always = {"method": "extension-threshold", "waiting": 0}
    counts = saturated(HOURLY, 6, "compiled", [always])
    assert counts[:9] == pytest.approx([*CURVES[6][:4], *CURVES[8][4:], 0], abs=0.09)


def test_weibull_gives_the_published_first_and_last_hours():
    counts = saturated({"method": "weibull"}, 7, "compiled")
    assert counts[[0, 6]] == pytest.approx([3.45, 0.36], abs=0.07)
    assert counts[:7] == pytest.approx(mean_counts(model_of({"method": "weibull"}), 7), abs=0.07)


@pytest.mark.parametrize("factor", [0.8, 1.0, 1.25])
def test_the_weibull_factor_multiplies_the_mean_total(factor):
    model = model_of({"method": "weibull", "factor": factor})
    assert mean_counts(model, 24).sum() == pytest.approx(11 * factor, rel=0.01)


def test_a_part_hour_gets_its_part_of_the_rate():
    model = model_of({"method": "constant", "patients_per_hour": 2})
    assert mean_counts(model, 2.5) == pytest.approx([3, 2, 1])
