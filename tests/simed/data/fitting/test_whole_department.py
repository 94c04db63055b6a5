"""Fit a simulated whole department, and validate on days of it that the fit has not seen."""

import json
import math

import numpy as np
import pytest

import simed
from studies.example_log import DEPARTMENT, WHOLE_DEPARTMENT, export
from tests.simed.data.fitting.test_recovery import roster_of
from tests.support import ROOT, cli


def log_of(data, days, seed=1):
    return export(data | {"simulation": {"days": days, "warmup_days": 7, "seed": seed}})


@pytest.fixture(scope="module")
def year():
    return log_of(WHOLE_DEPARTMENT, 364)[0]


def test_every_part_comes_back(fit, year):
    found, truth = fit(year.to_parquet()), simed.load_scenario(WHOLE_DEPARTMENT)
    scenario = found.scenario
    assert roster_of(scenario) == roster_of(truth)
    assert scenario.resolved()["beds"] == 30
    assert scenario.providers["pa"].sees == ["4"]
    assert scenario.productivity_by_start == {"21:00-05:00": pytest.approx(1.25, abs=0.08)}
    for shift in roster_of(truth):
        fitted, real = (each.department.capacity((shift,)).sum() for each in (scenario, truth))
        assert fitted == pytest.approx(real, rel=0.05)
    assert [each.immediate for each in scenario.acuity] == [True, False, False, False]
    assert scenario.acuity[1].patience_hours == "never"
    left = year[year.Disposition == "LWBS"].Acuity.value_counts()
    for own, real in zip(scenario.acuity[2:], truth.acuity[2:], strict=True):
        error = 4 / math.sqrt(left[own.name])
        assert own.patience_hours == pytest.approx(real.patience_hours, rel=error)
    assert [step.method for step in scenario.pathway] == [step.method for step in truth.pathway]
    assert scenario.pathway[0].minutes.mean == pytest.approx(12, abs=0.5)
    for place in (3, 4):
        needs = (each.pathway[place].needs(each.department) for each in (scenario, truth))
        for visits, (share, minutes), (real, time) in zip(
            found.stays.visits[1:], *needs, strict=True
        ):
            assert share == pytest.approx(real, abs=4 * math.sqrt(real * (1 - real) / visits))
            assert minutes.mean == pytest.approx(
                time.mean, abs=4 * time.sd / math.sqrt(visits * real)
            )
    calibrated = simed.calibrate(
        scenario,
        mean_wait=scenario.observed.mean_wait_min,
        lwbs=scenario.observed.lwbs_rate,
        overrides={"simulation.replications": 30},
        jobs=1,
    )
    assert calibrated.factor == pytest.approx(1, abs=0.03)
    assert [each.weight for each in calibrated.scenario.acuity[1:]] == pytest.approx(
        [4, 1.5, 1], rel=0.2
    )
    assert list(calibrated.table.after) == pytest.approx(list(calibrated.table.observed), rel=0.06)


def test_fewer_columns_give_less_and_say_what_was_assumed(fit, year):
    log = year[:15000]
    found = fit(log.drop(columns=["Roomed Time", "Decision To Admit", "Physician"]).to_parquet())
    intake, _, _, boarding = found.scenario.pathway
    assert intake.minutes.mean == pytest.approx(12, abs=2.5)
    assert boarding.by_acuity["3"].minutes.mean == pytest.approx(240, rel=0.1)
    assert found.scenario.beds is None
    assert any("what an admitted patient's stay adds" in note for note in found.notes)
    names = {
        "Roomed Time": "a",
        "Decision To Admit": "b",
        "Departure Time": "c",
        "Provider Type": "d",
    }
    flags = {"roomed": "a", "decided": "b", "departed": "c", "role": "d", "beds": 28}
    named, plain = fit(log.rename(columns=names).to_parquet(), **flags), fit(log.to_parquet())
    assert named.scenario.pathway == plain.scenario.pathway
    assert named.scenario.providers == plain.scenario.providers
    assert named.scenario.resolved()["beds"] == 28


def test_nothing_is_found_that_is_not_there(fit):
    scenario = fit(log_of(DEPARTMENT, 364)[0].to_parquet()).scenario
    assert (scenario.priority, scenario.pathway, scenario.productivity_by_start) == (
        "strict",
        None,
        {},
    )
    assert not any(each.immediate or each.patience_hours for each in scenario.acuity)


def test_physicians_who_work_only_nights_do_not_spoil_the_regression(fit):
    log = log_of(DEPARTMENT, 56)[0]
    seen = log["Seen By Physician"]
    night = (seen.dt.hour == 23) | (seen.dt.hour < 7)
    log.loc[night, "Physician"] = "N" + ((seen[night] + np.timedelta64(2, "h")).dt.day % 2).astype(
        str
    )
    found = fit(log)
    assert "falls" in found.findings[-1]
    assert "night shift" not in set(found.regression.term)
    assert found.regression.standard_error.max() < 0.3


def test_validate_passes_the_example_log_and_ends_in_words(tmp_path):
    log = ROOT / "scenarios/example-log.csv"
    done = cli("validate", log, "--json", "--jobs", 1, "--out", "v.html", cwd=tmp_path, check=True)
    found = json.loads(done.stdout)
    assert found["passed"]
    assert "Replaying" in done.stderr
    checks = {row["check"]: row for row in found["checks"]}
    assert set(checks) >= {
        "wait by hour",
        "wait by class",
        "wait by day",
        "spread of waits",
        "LWBS",
    }
    assert checks["wait by day"]["error"] < checks["wait by day"]["naive_error"]
    assert np.mean([row["low"] <= row["observed"] <= row["high"] for row in found["table"]]) > 0.8
    assert "On days that it had not seen, the model predicts" in (tmp_path / "v.html").read_text(
        encoding="utf-8"
    )


@pytest.mark.slow
def test_the_wait_is_not_predicted_where_the_last_third_has_fewer_staff_than_was_told(tmp_path):
    data = DEPARTMENT | {"arrivals": DEPARTMENT["arrivals"] | {"scale": 0.88}}
    shifts = data["plans"]["current"]["schedule"]["shifts"]
    fewer = data | {"plans": {"current": {"schedule": {"shifts": shifts[:3] + shifts[4:]}}}}
    (full, told), (short, really) = log_of(data, 84), log_of(fewer, 84)
    late = full["Arrival Time"] >= "2025-03-03"
    log = full.mask(late, short).drop(columns="Physician")
    log.to_csv(tmp_path / "log.csv", index=False)

    def validate(roster):
        roster.to_csv(tmp_path / "roster.csv", index=False)
        return simed.validate(tmp_path / "log.csv", roster=tmp_path / "roster.csv", jobs=1)

    misled = validate(told)
    assert misled.checks.set_index("check").verdict["mean wait"] != "predicts"
    assert misled.table.high[0] < misled.table.observed[0]
    truth = told[(told.Start < "2025-03-03") | told.Start.isin(really.Start)]
    mean = validate(truth).table.iloc[0]
    assert mean.low < mean.observed < mean.high
    assert mean.naive == pytest.approx(
        (full["Seen By Physician"] - full["Arrival Time"])[~late].mean().total_seconds() / 60
    )
    assert mean.naive < mean.low


@pytest.mark.parametrize(
    ("days", "dropped", "words"),
    [
        (14, [], "covers 14 whole days, and validating needs at least 21"),
        (21, ["Seen By Physician"], "no waits to predict"),
        (21, ["Physician"], "give --roster or --shifts"),
    ],
)
def test_a_log_that_cannot_be_validated_says_what_is_needed(tmp_path, days, dropped, words):
    log_of(DEPARTMENT, days)[0].drop(columns=dropped).to_csv(tmp_path / "log.csv", index=False)
    with pytest.raises(simed.InputError, match=words):
        simed.validate(tmp_path / "log.csv")
