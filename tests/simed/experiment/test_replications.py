import numpy as np
import pandas as pd
import pytest
from scipy import stats

import simed
from simed.experiment import replications
from simed.results.columns import COLUMNS
from tests.support import ROOT, SIX_SHIFTS, evaluate, figure, plan, small

ACUITY = [{"name": "a", "share": 0.4, "target_minutes": 20}, {"name": "b", "share": 0.6}]


def two_plans(**keys):
    data = small(acuity=ACUITY, **keys)
    data["plans"]["more"] = plan([*SIX_SHIFTS, "10:00-18:00"])
    return data


def test_results_depend_on_neither_jobs_nor_engine(monkeypatch):
    alone = evaluate(two_plans(replications=9), "compiled")
    monkeypatch.setattr(replications, "_WORTH_A_PROCESS_SECONDS", 0)
    monkeypatch.setattr(replications, "_TASK_SECONDS", 0)
    shared = simed.evaluate(two_plans(replications=9), jobs=2)
    for name in COLUMNS:
        pd.testing.assert_frame_equal(alone.table(name), shared.table(name), check_exact=True)


def test_a_plan_does_not_depend_on_its_company_or_the_order_of_its_shifts():
    alone = evaluate(small(["10:00-18:00", *SIX_SHIFTS[::-1]], acuity=ACUITY)).replications
    beside = evaluate(two_plans()).replications.query("plan == 'more'")
    assert list(alone.mean_wait_min) == list(beside.mean_wait_min)


def test_intervals_and_paired_differences_equal_scipys():
    results = evaluate(two_plans())
    waits = results.replications.pivot(index="replication", columns="plan", values="mean_wait_min")
    row = figure(results, "mean_wait_min", "more")
    assert (row.ci_low, row.ci_high) == pytest.approx(
        stats.ttest_1samp(waits.more, 0).confidence_interval()
    )
    assert (row.diff_low, row.diff_high) == pytest.approx(
        stats.ttest_rel(waits.more, waits.current).confidence_interval()
    )
    assert figure(results, "arrivals", "more").diff_high == 0


def test_every_table_follows_from_the_patients(tmp_path):
    results = simed.run(small(acuity=ACUITY), out=tmp_path, patients=True, engine="compiled")
    patients = results.patients
    seen = patients[patients.outcome == "seen"]
    waits = seen.groupby("replication").wait_min
    expected = [waits.mean(), waits.median(), waits.std(), waits.quantile(0.9), waits.max()]
    for name, values in zip(["mean", "median", "sd", "p90", "max"], expected, strict=True):
        assert list(results.replications[f"{name}_wait_min"]) == pytest.approx(list(values))
    by_hour = seen.groupby(seen.arrival_hour.astype(int) % 24).wait_min.mean()
    assert list(results.hourly.mean_wait_min) == pytest.approx(list(by_hour))
    urgent = patients[patients.acuity == "a"]
    in_time = ((urgent.outcome == "seen") & (urgent.wait_min <= 20)).groupby(urgent.replication)
    assert results.acuity.within_target[0] == pytest.approx(in_time.mean().mean())
    within_an_hour = results.waits.set_index("wait_min").seen_within[60]
    assert within_an_hour == pytest.approx((seen.wait_min <= 60).sum() / len(patients))
    assert 14 * 6 * results.shifts.patients.sum() == pytest.approx(len(seen), rel=0.01)


def test_hourly_intervals_are_as_wide_as_the_spread_between_seeds():
    runs = [evaluate(small(replications=20), simulation__seed=seed).hourly for seed in range(25)]
    spread = np.std([run.mean_wait_min for run in runs], axis=0, ddof=1).mean()
    half = np.mean([run.wait_high - run.mean_wait_min for run in runs])
    assert half == pytest.approx(stats.t.ppf(0.975, 19) * spread, rel=0.2)


def test_calgarys_roster_waits_about_as_long_as_was_observed():
    results = evaluate(
        ROOT / "scenarios/calgary.yaml", plans__retimed__schedule={"from": "current"}
    )
    assert figure(results, "mean_wait_min")["mean"] == pytest.approx(106.4, abs=6)
    assert not results.warnings
