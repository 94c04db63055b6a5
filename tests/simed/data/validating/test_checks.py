"""The three verdicts: on made-up figures, and on logs whose truth is known."""

import numpy as np
import pandas as pd
import pytest

import simed
from simed.data.validating.checks import judged, resamples
from simed.data.validating.verdict import conclusions
from studies.example_log import DEPARTMENT, export
from tests.support import refusal

SHIFTS = DEPARTMENT["plans"]["current"]["schedule"]["shifts"]


def judge(check, observed, predicted, *, naive=None, varies_by=0.0):
    """Over eight held-out weeks, whose resamples have this standard deviation."""
    figures = {"observed": observed, "predicted": predicted, "naive": naive or observed}
    table = pd.DataFrame({key: np.atleast_1d(own) for key, own in figures.items()})
    table = table.assign(check=check, group="all", low=0, high=1e9, day=range(len(table)))
    signs = np.resize([-1, 1], (200, 1))
    return judged(table, observed + varies_by * signs * np.ones(len(table)), resamples(56), 1.0)


@pytest.mark.parametrize(
    ("check", "observed", "predicted", "varies_by", "verdict"),
    [
        ("mean wait", 100, 114, 50, "predicts"),
        ("mean wait", 100, 84, 0.1, "misses"),
        ("mean wait", 100, 75, 5, "unclear"),
        ("mean wait", 180, 112, 10, "misses"),
        ("wait by class", [4, 100], [8.9, 110], 0, "predicts"),
        ("wait by class", [4, 100], [9.5, 100], 0.1, "misses"),
        ("LWBS", 0.01, 0.0149, 0, "predicts"),
        ("LWBS", 0.01, 0.016, 0.001, "unclear"),
        ("response to load", 3.0, 2.1, 0, "predicts"),
        ("response to load", 0.1, 0.29, 0, "predicts"),
        ("response to load", 0.3, 1.4, 0.1, "misses"),
    ],
)
def test_a_level_is_judged_by_its_limit_and_the_observed_noise(
    check, observed, predicted, varies_by, verdict
):
    (row,) = judge(check, observed, predicted, varies_by=varies_by).itertuples()
    assert (row.verdict, row.passed) == (verdict, verdict != "misses")


def test_an_unclear_check_says_how_many_more_weeks_would_tell():
    (row,) = judge("mean wait", 100, 75, varies_by=5).itertuples()
    assert (
        row.noise * np.sqrt(8 / (8 + row.more_weeks))
        < 10
        < row.noise * np.sqrt(8 / (7 + row.more_weeks))
    )


def test_a_pattern_is_judged_apart_from_its_level_and_against_the_naive_forecast():
    real = 60 + 30 * np.sin(np.arange(24) / 4)
    rough, flat = list(real + np.resize([-15, 15], 24)), np.full(24, 60.0)
    assert judge("wait by hour", real, 3 * real).verdict[0] == "predicts"
    assert judge("wait by hour", real, flat, naive=list(real)).verdict[0] == "misses"
    assert judge("wait by hour", real, np.array(rough), naive=list(flat)).verdict[0] == "predicts"


def test_a_miss_that_the_naive_forecast_shares_is_a_change_in_the_department():
    table = pd.DataFrame([["mean wait", 180, 112, 100, 125, 120]])
    table.columns = ["check", "observed", "predicted", "low", "high", "naive"]
    words = " ".join(conclusions(table, judge("mean wait", 180, 112, naive=120)))
    assert "the department changed" in words
    assert "predicts" not in words
    assert "changed" not in " ".join(conclusions(table, judge("mean wait", 180, 112, naive=175)))


def log_of(days, seed=1):
    return export(DEPARTMENT | {"simulation": {"days": days, "warmup_days": 7, "seed": seed}})[0]


def with_waits_that_ignore_load(folder):
    log = log_of(126).query("Disposition != 'LWBS'")[["Arrival Time"]]
    waits = pd.to_timedelta(np.random.default_rng(0).exponential(50, len(log)), unit="min")
    log.assign(Seen=log["Arrival Time"] + waits).to_parquet(folder / "log.parquet")
    return folder / "log.parquet"


def test_every_third_week_is_held_out_if_asked_and_its_waits_play_no_part_in_the_model(tmp_path):
    log = log_of(63).drop(columns="Physician")
    held = (log["Arrival Time"] - log["Arrival Time"].min().normalize()).dt.days // 7 % 3 == 2
    waits = (log["Seen By Physician"] - log["Arrival Time"]).dt.total_seconds() / 60
    later = log.assign(
        **{"Seen By Physician": log["Seen By Physician"] + pd.to_timedelta(5 * held, unit="h")}
    )
    found = []
    for own in (log, later):
        own.to_parquet(path := tmp_path / "log.parquet")
        found.append(simed.validate(path, shifts=SHIFTS, hold_out="every-third-week", jobs=1))
    mean = found[0].table.iloc[0]
    assert (mean.observed, mean.naive) == pytest.approx((waits[held].mean(), waits[~held].mean()))
    assert found[0].scenario.productivity == found[1].scenario.productivity
    assert found[1].checks.verdict[0] == "misses"
    assert "Did you mean 'last'" in str(refusal(simed.validate, path, hold_out="lst"))


@pytest.mark.slow
def test_where_waits_ignore_load_no_shift_is_recommended_and_the_page_says_why_first(tmp_path):
    log = with_waits_that_ignore_load(tmp_path)
    results = simed.recommend(log, shifts=SHIFTS, out=tmp_path / "out")
    assert results.options["rank"].isna().all()
    assert "does not answer load as your department does" in simed.first_page(results).lead[0]


@pytest.mark.slow
def test_a_right_model_seldom_misses(tmp_path):
    missed = 0
    for seed in range(20):
        log_of(84, seed).to_parquet(tmp_path / "log.parquet")
        missed += not simed.validate(tmp_path / "log.parquet", jobs=1).passed
    assert missed < 2
