"""Each term comes back from a log that has it, and none from a log that does not."""

import numpy as np
import pytest

import simed
from simed.model.productivity import mean_counts
from studies.effects import effects
from studies.example_log import DEPARTMENT, export
from studies.other_departments import WORLDS, changes, visits, weekly_waits
from tests.support import HOURLY, evaluate, figure, refusal, small, write

URGENT, *OTHERS = DEPARTMENT["acuity"]
SLOW_AFTERNOON = [1.05] * 12 + [0.6] * 3 + [1.05] * 9


@pytest.fixture
def log_of(tmp_path):
    def log_of(days=182, seed=1, without=(), **keys):
        simulation = {"days": days, "warmup_days": 7, "seed": seed}
        log = export(DEPARTMENT | keys | {"simulation": simulation})[0]
        log.drop(columns=list(without)).to_parquet(tmp_path / "log.parquet")
        return tmp_path / "log.parquet"

    return log_of


def calibrated(log, **options):
    return simed.fit(log, calibrate=True, jobs=1, **options)


def further_terms(scenario):
    written = scenario.as_written()
    keys = ("speed_up", "productivity_by_hour", "productivity_daily_cv", "productivity_by_start")
    found = {key for key in keys if written.get(key)}
    found |= {"gap_cv"} & set(written["productivity"])
    return found | {"immediate" for group in scenario.acuity if group.immediate}


def test_speed_up_comes_back_with_an_interval_and_no_shift_looks_fast_for_it(log_of):
    found = calibrated(log_of(speed_up={"exponent": 0.25, "usual_waiting": 6}))
    low, high = found.scenario.observed.speed_up_interval
    assert low < 0.25 < high < low + 0.25
    assert found.scenario.speed_up.exponent == pytest.approx(0.25, abs=0.08)
    assert further_terms(found.scenario) == {"speed_up"}
    assert f"about {2**found.scenario.speed_up.exponent - 1:.0%} faster" in found.findings[-1]
    assert not any("not calibrated" in each for each in found.notes + found.scenario.assumptions)
    assert "not calibrated" not in {
        each.kind for each in evaluate(found.scenario).manifest.warnings
    }


def test_slow_days_and_an_immediate_share_come_back(log_of):
    acuity = [URGENT | {"immediate": 0.6, "weight": 3}, *OTHERS]
    log = log_of(productivity_daily_cv=0.15, acuity=acuity, priority="accumulating")
    scenario = calibrated(log).scenario
    assert further_terms(scenario) == {"productivity_daily_cv", "immediate"}
    assert scenario.productivity_daily_cv == pytest.approx(0.15, abs=0.04)
    assert scenario.acuity[0].immediate == pytest.approx(0.6, abs=0.05)
    assert scenario.acuity[0].weight == pytest.approx(3, rel=0.25)


def test_hourly_factors_come_back_and_the_hours_are_named(log_of):
    found = calibrated(log_of(productivity_by_hour=SLOW_AFTERNOON))
    factors = np.array(found.scenario.productivity_by_hour)
    assert factors[12:15].mean() / np.delete(factors, [12, 13, 14]).mean() == pytest.approx(
        0.6 / 1.05, abs=0.1
    )
    assert further_terms(found.scenario) == {"productivity_by_hour"}
    assert [each.figures["spans"] for each in found.alerts if each.kind == "hours"] == [
        ["12:00-15:00"]
    ]


@pytest.mark.parametrize("days", [10, 56])
def test_a_plain_department_gives_a_plain_model(log_of, days):
    scenario = calibrated(log_of(days)).scenario
    assert not further_terms(scenario)
    assert scenario.productivity.factor == pytest.approx(1, abs=0.8 / days**0.5)


def test_steady_providers_are_found_and_keep_their_mean_counts(log_of):
    steady = DEPARTMENT["productivity"] | {"gap_cv": 0.6}
    assert 0.55 < simed.fit(log_of(productivity=steady)).scenario.productivity.gap_cv < 0.85
    model = simed.load_scenario(small(productivity=steady)).productivity
    work = model.draw_work(np.random.default_rng(0), hours=8, shifts=40_000, enough=14)
    taken = (work.cumsum(axis=0)[:, :, None] < model.pace(8).cumsum()).sum(axis=0)
    assert np.diff(taken, prepend=0).mean(axis=0) == pytest.approx(mean_counts(model, 8), abs=0.02)
    assert work[2:].std() == pytest.approx(0.6, abs=0.01)


def test_a_scenario_alone_is_calibrated_to_the_response_that_the_fit_stored(log_of, tmp_path):
    log = log_of(speed_up={"exponent": 0.25, "usual_waiting": 6})
    simed.fit(log, out=(path := tmp_path / "ours.yaml"))
    quick = {"simulation.replications": 20}
    found = simed.calibrate(path, out=path, force=True, overrides=quick, jobs=1)
    assert found.scenario.speed_up.exponent == pytest.approx(0.25, abs=0.12)
    assert "# Most urgent first" in path.read_text()
    again = simed.calibrate(path, mean_wait=50, jobs=1).scenario
    assert again.speed_up == found.scenario.speed_up
    assert sum("productivity factor" in each for each in again.assumptions) == 1


def test_a_scenario_alone_is_calibrated_to_its_hours_and_its_urgent_class():
    acuity = [{"name": "a", "share": 0.3}, {"name": "b", "share": 0.7}]
    data = small(acuity=acuity, days=70, replications=20)
    truth = evaluate(data, productivity_by_hour=SLOW_AFTERNOON, acuity__0__immediate=0.7)
    observed = {
        "mean_wait_min": figure(truth, "mean_wait_min")["mean"],
        "wait_by_hour_min": truth.hourly.mean_wait_min.tolist(),
        "wait_by_class_min": {n: figure(truth, f"mean_wait_min_{n}")["mean"] for n in "ab"},
        "days": 1400,
    }
    found = simed.calibrate(data | {"observed": observed}, jobs=1)
    assert found.scenario.acuity[0].immediate == pytest.approx(0.7, abs=0.1)
    hourly = evaluate(found.scenario, simulation__seed=2).hourly.mean_wait_min
    assert list(hourly) == pytest.approx(observed["wait_by_hour_min"], rel=0.15)
    assert "speed_up" not in found.scenario.as_written()


@pytest.mark.slow
def test_the_cores_change_no_value(log_of):
    log = log_of(28, speed_up={"exponent": 0.4, "usual_waiting": 6})
    one, two = (simed.fit(log, calibrate=True, jobs=jobs).scenario for jobs in (1, 2))
    assert one.resolved() == two.resolved()


@pytest.mark.parametrize(
    ("without", "words"), [("Seen By Physician", "no waits"), ("Physician", "--roster or --shifts")]
)
def test_a_log_that_cannot_be_replayed_says_what_it_lacks(log_of, tmp_path, without, words):
    log = log_of(21, without=[without])
    assert words in str(refusal(calibrated, log, out=tmp_path / "ours.yaml"))
    assert not (tmp_path / "ours.yaml").exists()


@pytest.mark.slow
def test_a_wait_that_no_factor_gives_recommends_nothing(tmp_path):
    intake = [{"method": "task", "minutes": 30}, {"method": "assessment"}]
    data = small(["00:00-08:00", "08:00-16:00", "08:00-16:00", "16:00-00:00"], productivity=HOURLY)
    data |= {"pathway": intake, "observed": {"mean_wait_min": 10}}
    results = simed.recommend(write(tmp_path, data), out=tmp_path / "out", jobs=1)
    assert results.options["rank"].isna().all()
    assert results.options.gain_min.max() > 30
    assert "does not match your department" in simed.first_page(results).headline


@pytest.mark.slow
@pytest.mark.parametrize("name", ["rigid", "elastic", "irregular"])
def test_a_department_that_works_otherwise_gets_its_effects_within_a_third(tmp_path, name):
    world = WORLDS[name]
    visits(world, 26, 1).to_parquet(tmp_path / "log.parquet")
    today = weekly_waits(world, 156, seed=2).mean()
    true = [
        weekly_waits(other, 156, seed=2).mean() / today - 1 for other in changes(world).values()
    ]
    model = calibrated(tmp_path / "log.parquet").scenario
    assert effects(model, world) == pytest.approx(true, rel=1 / 3)
