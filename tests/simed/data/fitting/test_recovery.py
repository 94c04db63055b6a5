"""Simulate a known department, export its log, and fit it."""

import math

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import simed
from simed.data.fitting.gaps import fit_weibull
from simed.data.fitting.shifts import Worked
from simed.model import weibull_defaults
from studies.example_log import DEPARTMENT, export
from tests.support import CURVES, ROOT, cli, evaluate, figure, small

YEAR = {"days": 364, "warmup_days": 7}


def fitted(data, folder, *, roster=False, **options):
    visits, shifts = export(data)
    visits.to_parquet(folder / "log.parquet")
    shifts.to_csv(folder / "roster.csv", index=False)
    return simed.fit(
        folder / "log.parquet", roster=folder / "roster.csv" if roster else None, **options
    )


def roster_of(data):
    scenario = simed.load_scenario(data)
    return scenario.plans["current"].schedule.solve(None).answer


def assert_within_error(truth, estimate, low, high):
    """Every value within four standard errors, which are small enough to matter."""
    assert (np.abs(estimate - truth) <= high - low).all()
    assert np.median((high - low) / truth) < 0.25


@pytest.mark.parametrize(("scale", "roster"), [(1.0, False), (0.7, True), (0.8, False)])
def test_rates_roster_curves_and_patience_come_back(tmp_path, scale, roster):
    data = DEPARTMENT | {"simulation": YEAR, "arrivals": DEPARTMENT["arrivals"] | {"scale": scale}}
    found = fitted(data, tmp_path, roster=roster)
    rates, scenario = found.arrivals, found.scenario
    assert_within_error(
        scale * np.array(data["arrivals"]["per_hour"]), rates.per_hour, rates.low, rates.high
    )
    assert scenario.arrivals.daily_cv == pytest.approx(0.07, abs=0.04)
    assert roster_of(scenario) == roster_of(data)
    curves = found.productivity
    truth = np.concatenate([CURVES[6], CURVES[8]])
    assert_within_error(truth, curves.capacity, curves.capacity_low, curves.capacity_high)
    assert curves.taken.sum() < 0.97 * truth.sum()  # throughput is not capacity
    left = scenario.observed.lwbs_rate * 364 * 83 * scale
    assert scenario.patience.mean_hours == pytest.approx(40, rel=4 / math.sqrt(left))
    assert [(c.name, round(c.share, 1)) for c in scenario.acuity] == [
        ("2", 0.2),
        ("3", 0.5),
        ("4", 0.3),
    ]
    assert "Productivity falls" in found.findings[-1]


def test_shifts_that_share_a_start_half_hours_and_weekends_are_told_apart(tmp_path):
    shifts = ["00:00-08:00", "07:30-13:30", "10:00-16:00", "10:00-18:00", "16:00-24:00"]
    shifts += ["18:00-24:00", {"start": 12, "hours": 6, "days": ["Sat", "Sun"]}]
    rates = [2.9] * 120 + [3.4] * 48
    data = small(shifts, arrivals={"per_hour": rates}, days=182)
    found = fitted(data, tmp_path, weekly=True)
    assert roster_of(found.scenario) == roster_of(data)
    assert found.arrivals.per_hour[120:].mean() == pytest.approx(
        3.4, abs=4 * math.sqrt(3.4 / 48 / 26)
    )
    assert found.scenario.arrivals.daily_cv == 0
    factors = simed.fit(tmp_path / "log.parquet").scenario.arrivals.by_weekday
    assert factors == pytest.approx(np.array([2.9] * 5 + [3.4] * 2) * 7 / 21.3, abs=0.07)


def test_short_patience_is_not_flattered_by_the_waits_of_those_who_stayed(tmp_path):
    data = small(patience={"mean_hours": 1.5}, days=364, arrivals={"per_hour": [3.2] * 24})
    scenario = fitted(data, tmp_path).scenario
    assert scenario.patience.mean_hours == pytest.approx(1.5, rel=0.08)


def test_the_regression_finds_the_curve_and_no_fall_where_there_is_none(tmp_path):
    curves = {6: [3.0, 2.0, 2.0, 1.5, 1.0, 0.5], 8: [2.0] * 8}
    for hours, curve in curves.items():
        shifts = [{"start": start, "hours": hours} for start in range(0, 24, hours)]
        productivity = {"method": "hourly", "patients_per_hour": curves}
        data = small(shifts, productivity=productivity, days=182, arrivals={"per_hour": [3] * 24})
        found = fitted(data, tmp_path, roster=True)
        terms = found.regression[: hours - 1]
        errors = terms.coefficient - np.log(np.array(curve[1:]) / curve[0])
        assert (errors.abs() < 4 * terms.standard_error).all()
        assert ("falls" in found.findings[-1]) == (hours == 6)


def test_weibull_gaps_come_back_and_agree_with_scipy():
    rng, scales = np.random.default_rng(0), weibull_defaults.SCALE_MINUTES
    totals = rng.choice([5, 8, 11, 12, 16], 3000, p=[0.3, 0.3, 0.3, 0.097, 0.003])
    gaps = [np.array(scales[total]) * rng.weibull(1.5, total - 1) for total in totals]
    seen = np.concatenate([np.round(60 * np.cumsum([0, *each])) for each in gaps])
    patients = pd.DataFrame({"shift": np.repeat(range(3000), totals), "seen": seen})
    found = fit_weibull(Worked(pd.DataFrame({"hours": [7.0] * 3000}), patients), 7.0)
    assert found["shape"] == pytest.approx(1.5, abs=0.03)
    assert found["patients_per_shift"][8] == pytest.approx((totals == 8).mean(), abs=1e-5)
    assert found["scale_minutes"][11] == pytest.approx(scales[11], rel=4 / 1.5 / math.sqrt(900))
    assert found["scale_minutes"][16] == pytest.approx(scales[16], rel=0.25)  # nine shifts, pooled
    first = [each[0] for each in gaps if len(each) == 7]
    peer = stats.weibull_min.fit(first, f0=found["shape"], floc=0)[2]
    assert found["scale_minutes"][8][0] == pytest.approx(peer, abs=0.06)


def test_a_weibull_scenario_can_be_written_and_run(tmp_path):
    shifts = [{"start": start, "hours": 7} for start in (0, 7, 10, 14, 17)]
    data = small(shifts, productivity={"method": "weibull"}, days=140)
    fitted(data, tmp_path, productivity="weibull", out=tmp_path / "s.yaml")
    again = evaluate(tmp_path / "s.yaml", plans=data["plans"], simulation__replications=5)
    assert again.shifts.patients.mean() == pytest.approx(
        evaluate(data).shifts.patients.mean(), rel=0.04
    )


def test_calibration_finds_the_factor_and_patience_that_made_the_figures(tmp_path):
    truth = evaluate(small(replications=40), productivity__factor=0.9, patience__mean_hours=12)
    wait, lwbs = (figure(truth, metric)["mean"] for metric in ("mean_wait_min", "lwbs_rate"))
    found = simed.calibrate(small(replications=40), mean_wait=wait, lwbs=lwbs, jobs=1)
    assert found.factor == pytest.approx(0.9, abs=0.003)
    assert found.patience_hours == pytest.approx(12, rel=0.02)
    assert found.table.after[0] != wait  # fresh replications
    assert simed.calibrate(small(), mean_wait=wait, jobs=1).patience_hours == 20
    assert simed.calibrate(small(), mean_wait=wait, lwbs=0, jobs=1).patience_hours is None


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({}, "--mean-wait 106"),
        ({"mean_wait": 60, "lwbs": 3}, "write 0.03"),
        ({"mean_wait": 1e6}, "no productivity factor gives"),
    ],
)
def test_a_calibration_that_cannot_be_says_why(options, words):
    with pytest.raises(simed.InputError, match=words):
        simed.calibrate(small(replications=2), jobs=1, **options)


@pytest.mark.slow
def test_the_example_log_goes_to_a_recommendation_unedited(tmp_path):
    log = ROOT / "scenarios/example-log.csv"
    assert "Seen By Physician" in cli("fit", log, "--out", "ours.yaml", cwd=tmp_path).stdout
    before = (tmp_path / "ours.yaml").read_text()
    for text in (before, (tmp_path / "ours-fit.html").read_text().partition("<script>")[0]):
        assert "MD0" not in text
        assert "V100" not in text
    with pytest.raises(simed.InputError, match="--force"):
        simed.fit(log, out=tmp_path / "ours.yaml")
    quick = ["--set", "simulation.replications=20"]
    cli("calibrate", "ours.yaml", "--out", "cal.yaml", *quick, cwd=tmp_path, check=True)
    after = (tmp_path / "cal.yaml").read_text()
    assert "# Most urgent first" in after
    assert "not calibrated" not in after
    results = evaluate(tmp_path / "cal.yaml")
    observed = results.manifest.scenario["observed"]
    assert figure(results, "mean_wait_min")["mean"] == pytest.approx(
        observed["mean_wait_min"], rel=0.005
    )
    assert figure(results, "lwbs_rate")["mean"] == pytest.approx(observed["lwbs_rate"], rel=0.01)
    assert figure(results, "mean_wait_min", "retimed").diff_high < 0
