"""Weekdays are fitted where they differ, and only there."""

import numpy as np
import pandas as pd
import pytest

import simed
from simed.data.fitting.demand import fit_arrivals
from simed.data.reading.coverage import Coverage
from simed.data.reading.notes import Notes

MONDAY = 20094  # 6 January 2025
FACTORS = np.array([1.2, 1.05, 1, 1, 1, 0.9, 0.85])


def demand_of(rng, factors, weeks, daily_cv):
    busy = rng.gamma(daily_cv**-2, daily_cv**2, 7 * weeks) if daily_cv else 1
    counts = rng.poisson(np.outer(np.tile(factors, weeks) * busy, np.full(24, 5))).astype(float)
    coverage = Coverage(MONDAY + np.arange(7 * weeks), counts, np.ones(counts.shape))
    return fit_arrivals(coverage, False, "log", Notes())


@pytest.mark.parametrize("daily_cv", [0, 0.1])
def test_known_factors_come_back_and_daily_cv_is_net_of_them(daily_cv):
    demand = demand_of(np.random.default_rng(0), FACTORS, 104, daily_cv)
    assert demand.by_weekday == pytest.approx(FACTORS, abs=0.04)
    assert demand.by_weekday.mean() == pytest.approx(1)
    assert demand.a_day.mean() == pytest.approx(demand.daily_totals.mean())
    assert demand.daily_cv == pytest.approx(daily_cv, abs=0.02)


@pytest.mark.parametrize(("weeks", "daily_cv"), [(1, 0.1), (3, 0), (4, 0.15), (26, 0.1)])
def test_even_weekdays_seldom_seem_to_differ(weeks, daily_cv):
    rng = np.random.default_rng(0)
    found = [demand_of(rng, np.ones(7), weeks, daily_cv).by_weekday for _ in range(300)]
    assert sum(each is not None for each in found) <= 8  # 3 are expected


def test_a_short_logs_factors_are_shrunk():
    demand = demand_of(np.random.default_rng(0), FACTORS, 6, 0)
    assert 0 < np.ptp(demand.a_day) < np.ptp(demand.daily_totals.reshape(-1, 7).mean(axis=0))


def test_a_clinic_has_no_shifts_on_its_closed_day_and_is_told_of_its_short_one(tmp_path):
    times = pd.date_range("2025-01-06", periods=42 * 48, freq="30min")
    closes = np.array([18] * 5 + [13, 0])[times.day_of_week]
    times = times[(times.hour >= 8) & (times.hour < closes)]
    doctor = [f"Dr {day % 3}" for day in times.day]
    log = pd.DataFrame({"Arrival": times, "Seen": times + pd.Timedelta("4min"), "Doctor": doctor})
    log.to_csv(tmp_path / "log.csv", index=False)
    for number, given in enumerate([{}, {"shifts": "08:00-18:00"}]):
        found = simed.fit(tmp_path / "log.csv", out=tmp_path / f"{number}.yaml", **given)
        scenario = simed.load_scenario(found.path)
        roster = scenario.plans["current"].schedule.solve(None).answer
        assert sorted(day for shift in roster for day in shift.days) == list(range(6))
        assert scenario.arrivals.by_weekday[6] == 0
        assert scenario.arrivals.rates().sum() == pytest.approx(110, rel=0.01)
        assert [a.figures["days"] for a in found.alerts if a.kind == "weekdays"] == [["Sat"]]
        assert "Arrivals by weekday" in found.report.read_text()
