import numpy as np
import pytest

from simed.model.arrivals import PoissonArrivals
from tests.support import both_engines, evaluate, figure, kinds_of_warning, small


def counts(days, **options):
    times = PoissonArrivals(**options).draw(np.random.default_rng(1), first_weekday=0, days=days)
    return np.bincount(times.astype(int), minlength=24 * days).reshape(days, 24)


@pytest.mark.parametrize("rates", [[0.1, 30] * 12, [5] * 23 + [0], [0] * 23 + [5], [0] * 24])
def test_each_hour_is_poisson_at_its_own_rate(rates):
    drawn, rates = counts(2000, per_hour=rates), np.array(rates)
    assert (abs(drawn.mean(axis=0) - rates) <= 4 * np.sqrt(rates / 2000)).all()
    assert drawn.var(axis=0) == pytest.approx(rates, rel=0.3)


def test_daily_cv_adds_its_variance_to_the_daily_total():
    totals = counts(8000, per_hour=[5] * 24, scale=2, daily_cv=0.1).sum(axis=1)
    assert totals.mean() == pytest.approx(240, rel=0.01)
    assert totals.var() == pytest.approx(240 + 24**2, rel=0.06)


@pytest.mark.parametrize("warmup_days", [0, 2, 9])
def test_weekly_rates_start_on_monday_whatever_the_warm_up(warmup_days):
    tuesday_at_one = [0] * 25 + [20] + [0] * 142
    data = small(arrivals={"per_hour": tuesday_at_one})
    hourly = evaluate(data, simulation__warmup_days=warmup_days).hourly
    assert list(hourly.hour[hourly.arrivals > 0]) == [25]


@both_engines
def test_a_department_where_nobody_arrives_runs_and_says_so(engine):
    results = evaluate(small(arrivals={"per_hour": [0] * 24}), engine)
    assert figure(results, "idle_min_per_shift")["mean"] == 360
    assert np.isnan(figure(results, "mean_wait_min")["mean"])
    assert kinds_of_warning(results) == {"arrivals"}
