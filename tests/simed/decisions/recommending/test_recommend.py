"""Departments whose right answer is known."""

import pandas as pd
import pytest

import simed
from optimizers.policies import budget
from simed.decisions.recommending import gains, target
from simed.decisions.recommending.models import other_models
from simed.model.roster import Shift
from tests.support import ROOT, figure, refusal, small

WELL_PLACED = ["06:00-14:00", "09:00-17:00", "14:00-22:00", "17:00-01:00", "22:00-06:00"]
ONE_AT_NIGHT = ["01:00-09:00", *WELL_PLACED[:1], *WELL_PLACED[2:]]
EIGHT_HOURS = {"method": "typical", "patients_per_hour": 1.75}
NO_CALLS = {"response_rate": 0, "jobs": 1}


@pytest.fixture(scope="module", autouse=True)
def _roughly():
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(budget, "_MOST_SECONDS", 0.02)
        patch.setattr(budget, "_A_LONG_RUN", 28)
        patch.setattr(budget.Budget, "_by_weekday", lambda self, *solved: solved)
        patch.setattr(gains, "_DAYS_TO_SIMULATE", 200)
        patch.setattr(target, "_TRIALS", 6)
        yield


def department(shifts, **keys):
    return small(shifts, days=42, replications=12, productivity=EIGHT_HOURS, **keys)


def chosen(results):
    return results.options.dropna(subset="rank").sort_values("rank")


@pytest.fixture(scope="module")
def misplaced(tmp_path_factory):
    return simed.recommend(department(ONE_AT_NIGHT), out=tmp_path_factory.mktemp("r"), jobs=1)


@pytest.mark.slow
def test_the_first_option_moves_the_badly_placed_shift(misplaced):
    first = simed.first_page(misplaced).proposals[0]
    assert first.change.startswith("Move the 01:00-09:00 shift to ")
    assert first.cost == "The same as today."
    assert first.worse_off.startswith("Those who come in 0")
    assert first.change in (misplaced.folder / "report.html").read_text(encoding="utf-8")


@pytest.mark.slow
def test_no_shift_newly_starts_in_the_small_hours(misplaced):
    starts = set(misplaced.shifts.start_hour)
    assert {hour for hour in starts if 0 < hour < 6} == {1}
    assert set(misplaced.shifts.hours) == {8}


@pytest.mark.slow
def test_flexible_hours_cost_what_the_dropped_shift_did(misplaced):
    options = misplaced.options.set_index("plan")
    for name in ("extensions", "surge calls"):
        assert options.extra_price[f"{name} for a shift"] == pytest.approx(0, abs=1.2)
        assert options.extra_price[f"{name} on top"] == pytest.approx(8, abs=1.2)
    spent = misplaced.gains[misplaced.gains.plan == "surge calls on top"].physician_hours_per_day
    assert spent.to_numpy() == pytest.approx(40 + 8 / 1.5, abs=0.5)


@pytest.mark.slow
def test_every_other_model_gives_todays_wait_and_bounds_the_range(misplaced):
    today = misplaced.gains.query("plan == 'current'").set_index("model").mean_wait_min
    calibrated = today[~today.index.str.contains("arrivals")]
    assert len(calibrated) == 7
    assert calibrated.max() / calibrated.min() < 1.02
    assert today["5% fewer arrivals"] < calibrated.min() < today["5% more arrivals"]
    for row in misplaced.options.itertuples():
        own = [row.gain_min, *misplaced.gains[misplaced.gains.plan == row.plan].gain_min]
        assert (row.gain_low, row.gain_high) == (min(own), max(own))
    assert (chosen(misplaced).gain_low > 0).all()


@pytest.mark.slow
def test_options_yaml_repeats_the_run_and_each_gain_holds_on_a_new_seed(misplaced):
    written = simed.load_scenario(misplaced.folder / "options.yaml")
    assert list(written.plans) == list(misplaced.manifest.plans)
    kept = {
        name: written.as_written()["plans"][name] for name in ["current", *chosen(misplaced).plan]
    }
    same, new = (
        simed.evaluate(
            written, overrides={"plans": kept, "simulation.seed": seed}, engine="compiled", jobs=1
        )
        for seed in (1, 2)
    )
    for row in chosen(misplaced).itertuples():
        assert figure(same, "mean_wait_min", row.plan)["diff"] == -row.gain_min
        again = figure(new, "mean_wait_min", row.plan)
        assert again.diff_high < 0
        assert -again["diff"] == pytest.approx(row.gain_min, abs=again.diff_high - again.diff_low)


@pytest.mark.slow
def test_the_folder_is_an_ordinary_one(misplaced):
    stored, page = simed.load_results(misplaced.folder), misplaced.folder / "report.html"
    before = page.read_bytes()
    assert simed.build_report(stored).read_bytes() == before
    assert simed.advise(stored, plan="surge calls on top", at=12, waiting=80).action[0] == 1
    assert "options" in simed.charts(stored)
    assert "options" in pd.read_excel(
        misplaced.folder / "results.xlsx", sheet_name=None, engine="openpyxl"
    )


def test_nothing_is_recommended_where_the_roster_is_at_its_best(tmp_path):
    data = department(WELL_PLACED, arrivals={"per_day": 45})
    best = {"method": "benders", "like": "current", "allowed_starts": ["06:00-00:00"]}
    data["plans"] = {"best": {"schedule": best}} | data["plans"]
    results = simed.recommend(data, out=tmp_path, **NO_CALLS)
    page = simed.first_page(results)
    assert (page.headline, page.proposals) == ("Nothing here is worth changing.", [])
    assert results.manifest.recommendation.left_out["surge calls on top"] == "no call is answered"
    assert "never matched" in page.doubts[0]


@pytest.mark.slow
def test_where_beds_are_short_no_physician_is_recommended(tmp_path):
    boarding = {"method": "boarding", "share": 0.3, "minutes": {"mean": 300, "sd": 150}}
    steps = [
        {"method": "bed"},
        {"method": "assessment"},
        {"method": "task", "minutes": 60},
        boarding,
    ]
    data = department(WELL_PLACED, beds=7, pathway=steps, observed=None)
    data["productivity"] = {"method": "hourly", "patients_per_hour": {8: [8] * 8}}
    data["simulation"]["days"] = 14
    results = simed.recommend(data, out=tmp_path, worth=0, **NO_CALLS)
    assert chosen(results).kind.iloc[0] == "department"
    assert not set(chosen(results).kind) & {"add", "flexible on top"}


@pytest.mark.slow
def test_an_interruption_loses_no_finished_step_and_a_target_is_met(tmp_path):
    data, tasks = department(WELL_PLACED, observed={"mean_wait_min": 70}), []
    options = {"out": tmp_path, "target": ["mean_wait_min=40"], **NO_CALLS}

    def interrupt(task, done, status):
        if task == "Trying other models" and done > 0.5:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        simed.recommend(data, progress=interrupt, **options)
    results = simed.recommend(data, progress=lambda *said: tasks.append(said), **options)
    assert not [task for task, *_ in tasks if task.startswith(("Calibrating", "Option", "Search"))]
    # A model that takes long is reported again, with the seconds so far.
    tried = {status.split(";")[0] for _, _, status in tasks if status.startswith("with ")}
    assert 0 < len(tried) < results.gains.model.nunique() / 2
    assert figure(results, "mean_wait_min")["mean"] == pytest.approx(70, rel=0.01)
    first = chosen(results).iloc[0]
    assert first.extra_price == 8  # no roster of five shifts comes near
    assert figure(results, "mean_wait_min", first.plan)["mean"] < 40


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"target": ["p90_wait=120"]}, "--target: there is no metric 'p90_wait'. Did you mean"),
        ({"target": ["lwbs_rate=3"]}, "Write 3% or 0.03"),
        ({"target": "120"}, "as in p90_wait_min=120"),
        ({"response_rate": 30}, "--response-rate: must be at most 1"),
        ({"allowed_starts": "early"}, "--allowed-starts: "),
        ({"seen": "Seen"}, "--seen: it is for reading a log"),
    ],
)
def test_a_bad_argument_is_refused_before_any_work(tmp_path, options, words):
    assert words in str(refusal(simed.recommend, small(), out=tmp_path / "r", **options))
    assert not (tmp_path / "r").exists()


def test_a_flatter_curve_keeps_each_shifts_total():
    scenario = simed.load_scenario(ROOT / "scenarios/community.yaml")
    keys = next(
        m for m in other_models(scenario, 60, [8.5, 12]) if m.name == "a flatter curve"
    ).keys
    for shift in (Shift(7, 8.5), Shift(7, 12, provider="pa")):
        was, now = (
            each.department.capacity((shift,)) for each in (scenario, scenario.with_values(keys))
        )
        assert now.sum() == pytest.approx(was.sum())
        assert now.max() < 0.8 * was.max()


def test_a_department_that_cannot_keep_up_is_told_what_it_lacks(tmp_path):
    data = department(["07:00-15:00", "15:00-23:00", "23:00-07:00"], patience=None)
    message = str(refusal(simed.recommend, data, out=tmp_path))
    assert "can take 42 patients a day, but 58 come" in message
    assert "at least 2 more shifts" in message


def test_a_budget_below_the_least_cover_is_said_to_be_missed(tmp_path):
    data = department(["07:00-19:00", "19:00-07:00"], arrivals={"per_day": 25})
    page = simed.first_page(simed.recommend(data, out=tmp_path, budget="20", **NO_CALLS))
    assert page.lead[:2] == [
        "The budget is 20 rostered hours a day, and today's plan takes 24 rostered hours a day.",
        "No plan that was tried is within it. The cheapest is 'current', at 24 rostered hours a "
        "day.",
    ]
    assert page.proposals == []


def test_from_a_log_with_no_roster_it_asks_for_one(tmp_path):
    log = pd.read_csv(ROOT / "scenarios" / "example-log.csv", header=1).iloc[:3000:4]
    log[["Arrival Time"]].to_csv(tmp_path / "log.csv", index=False)
    short = {"simulation.days": 14, "simulation.replications": 10}
    results = simed.recommend(tmp_path / "log.csv", out=tmp_path / "r", overrides=short, **NO_CALLS)
    assert simed.first_page(results).headline.startswith("Today's roster is needed")
    assert {"scenario.yaml", "fit.html"} < set(results.manifest.files)


@pytest.mark.slow
def test_a_dask_worker_with_several_threads_gives_the_same_recommendation(tmp_path):
    from distributed import LocalCluster

    data = small(ONE_AT_NIGHT, days=14, replications=4, productivity=EIGHT_HOURS)
    here = simed.recommend(data, out=tmp_path / "here", **NO_CALLS)
    place = {"protocol": "tcp://", "host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    with LocalCluster(n_workers=1, threads_per_worker=4, processes=False, **place) as cluster:
        options = {"scheduler": cluster.scheduler_address, "response_rate": 0, "force": True}
        there = simed.recommend(data, out=tmp_path / "there", **options)
        assert cluster.scheduler.n_tasks > 20
    for name in ("options", "gains", "summary", "thresholds"):
        pd.testing.assert_frame_equal(there.table(name), here.table(name))
