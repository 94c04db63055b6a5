"""The whole department as a scenario gives it: its keys, its errors and its results."""

import numpy as np
import openpyxl
import pandas as pd
import pytest

import simed
from simed.model.productivity import mean_counts
from simed.results.favourite import favourite_of
from simed.results.flow import flow_sentences
from simed.scenario.yaml_file import parse_value
from tests.support import (
    CURVES,
    HOURLY,
    ROOT,
    SIX_SHIFTS,
    evaluate,
    figure,
    kinds_of_warning,
    messages,
    plan,
    refusal,
    small,
    trace_of,
)

TEXT = """\
arrivals: {per_day: 60}
acuity:
  - {name: urgent, share: 0.4}
  - {name: minor, share: 0.6, patience_hours: 8}
productivity: {method: typical, patients_per_hour: 2}
providers:
  physician: {cost_per_hour: 250}
  pa: {cost_per_hour: 90, sees: [minor]}
beds:
  main: {count: 14}
  chairs: {count: 3, takes: [minor], open: ["10:00-22:00"]}
pathway:
  - {method: task, name: triage, staff: 1, minutes: {mean: 6, sd: 3}}
  - {method: bed}
  - {method: assessment}
  - {method: task, name: treatment, minutes: 100, by_acuity: {minor: {minutes: 50}}}
  - {method: boarding, share: 0.3, minutes: {mean: 300, sd: 250}}
stay_target_hours: 4
simulation: {days: 28, replications: 8}
plans:
  current:
    schedule: {shifts: ["07:00-19:00", "19:00-07:00", {start: "10:00", hours: 10, provider: pa}]}
  faster wards:
    schedule: {from: current}
    changes:
      pathway.4.minutes.mean: 150
"""


def department(**overrides):
    return simed.load_scenario(parse_value(TEXT), overrides)


def curve(productivity, hours):
    model = simed.load_scenario(small([], productivity=productivity)).productivity
    return mean_counts(model, hours)


@pytest.mark.parametrize(
    ("old", "new", "line", "words"),
    [
        ("250}\n  pa", "250, sees: [minor]}\n  pa", 7, "no provider sees the class 'urgent'"),
        ("sees: [minor]", "sees: [minr]", 8, "no acuity class 'minr'. Did you mean 'minor'"),
        ("cost_per_hour: 90, ", "", 8, "'pa' has none, so its hours would look free"),
        (
            "  physician: {cost_per_hour: 250}",
            "  np: {cost_per_hour: 9}",
            22,
            "providers.physician",
        ),
        ("provider: pa", "provider: PA", 22, "no provider type 'PA'. Did you mean 'pa'"),
        ('"07:00-19:00", "19:00-07:00", ', "", 22, "nobody on this roster sees the class 'urgent'"),
        ("count: 14}", "count: 14, takes: minor}", 9, "no bed takes the class 'urgent'"),
        ("count: 14}", "count: 0}", 9, "no bed takes the class 'urgent'"),
        ("takes: [minor]", "takes: [major]", 11, "no acuity class 'major'"),
        ("{method: bed}", "{method: task, minutes: 1}", 9, "no step uses these beds"),
        ("{method: assessment}", "{method: bed}", 12, "Add {method: assessment}"),
        (
            "{method: task, name: tr",
            "{method: assessment}\n  - {method: task, name: tr",
            16,
            "only one",
        ),
        ("name: treatment", "name: triage", 16, "two steps are named 'triage'"),
        ("{minor: {min", "{minors: {min", 16, "Did you mean 'minor'"),
        ("minutes: 100, ", "", 16, "'minutes' is missing for the class 'urgent'"),
        ("minutes: 100", "minutes: long", 16, "expected minutes, such as 20"),
        ("mean: 6, sd: 3", "mean: 6", 13, "For a fixed time, write minutes: 6"),
        ("staff: 1", "staff: 0", 13, "nobody would ever do this"),
        ("staff: 1", "staff: [1, 2]", 13, "Give one, or 24"),
        ("share: 0.3, ", "", 17, "'share' is missing"),
        ("patience_hours: 8", "patience_hours: -1", 4, "hours above 0, or never"),
        ("patience_hours: 8", "patience_hours: 8, immediate: true", 4, "never leaves"),
        ("pathway.4.minutes.mean", "pathway.4.minutes.meen", 26, "Did you mean 'mean'"),
        ("pathway.4.minutes.mean", "pathway.9.minutes.mean", 26, "It has no item '9'"),
        ("pathway.4.minutes.mean", "beds.mian.count", 26, "Did you mean 'main'"),
        ("pathway.4.minutes.mean", "simulation.days", 26, "not a key of the department"),
        ("pathway.4.minutes.mean: 150", "beds.main.count: -2", 26, "must be 0 or more"),
        ("stay_target_hours: 4", "productivity_by_start: {22-2: 1.1, 1-5: 1.2}", 18, "overlaps"),
        ("per_day: 60", "scale: 2", 1, "give the daily total as 'per_day'"),
    ],
)
def test_a_mistake_is_named_with_its_file_line_and_mend(tmp_path, old, new, line, words):
    (path := tmp_path / "ours.yaml").write_text(TEXT.replace(old, new, 1))
    error = refusal(simed.check, path)
    assert str(error).startswith(f"{path}, line {line}: ")
    assert words in str(error)


def test_the_limits_on_steps_types_and_pools():
    too_many = {
        "pathway": [{"method": "task", "minutes": 1}] * 21,
        "providers": {f"type {n}": {} for n in range(13)},
        "beds": {f"pool {n}": {"count": 1} for n in range(13)},
    }
    for key, value in too_many.items():
        assert f"at most {len(value) - 1} items" in str(refusal(department, **{key: value}))


def test_typical_is_near_the_published_curves_and_keeps_its_mean():
    published = [
        [3.67, 2.32, 1.76, 1.57, 1.42, 1.22, 0.51],
        [3.34, 2.35, 1.65, 1.31, 1.12, 1.18, 0.92, 0.30],
        CURVES[8],
    ]
    errors = []
    for rates in published:
        keys = {"patients_per_hour": float(np.mean(rates)), "shift_hours": len(rates)}
        own = curve({"method": "typical", **keys}, len(rates))
        assert own.mean() == pytest.approx(np.mean(rates))
        errors += list(own - rates)
    assert round(np.sqrt(np.mean(np.square(errors))), 2) == 0.11
    typical = {"method": "typical", "patients_per_hour": 2}
    assert curve(typical, 12).mean() / curve(typical, 9).mean() == pytest.approx(0.95, abs=0.005)
    totals = [curve(typical, quarters / 4).sum() for quarters in range(12, 50)]
    assert (np.diff(totals) > 0).all()


def test_a_stretched_curve_keeps_its_ends_and_says_that_it_was_derived():
    stretch = HOURLY | {"other_lengths": "stretch"}
    assert list(curve(stretch, 10)) == pytest.approx([*CURVES[8][:6], 1.42, 1.42, 1.01, 0.53])
    assert list(curve(stretch, 5)) == pytest.approx([*CURVES[6][:3], 1.24, 1.31])
    assert curve(stretch, 8.5).sum() == pytest.approx(sum(CURVES[8]) + 0.71)
    results = evaluate(small([*SIX_SHIFTS, "08:00-18:00"], productivity=stretch))
    assert "10 hours was derived from that for 8" in messages(results, "productivity")["current"]


@pytest.mark.parametrize("productivity", [HOURLY, {"method": "weibull", "shift_hours": 6}])
def test_a_start_in_a_span_multiplies_what_a_busy_shift_takes(productivity):
    data = small(["22:00-04:00", "02:00-08:00", "12:00-18:00"], productivity=productivity, days=140)
    results = evaluate(data, arrivals__scale=10, productivity_by_start={"22:00-02:00": 1.2})
    two, noon, ten = results.shifts.patients
    assert (two / noon, ten / noon) == pytest.approx((1, 1.2), abs=0.04)


def test_per_day_has_the_shape_of_calgarys_day_and_says_so():
    calgary = simed.load_scenario(ROOT / "scenarios/calgary.yaml").arrivals.rates()
    assert list(department().arrivals.rates()) == pytest.approx(list(60 * calgary / calgary.sum()))
    assert any("shape of the day" in text for text in evaluate(department()).manifest.assumptions)


def test_adding_a_pa_or_a_step_leaves_the_other_draws_alone():
    def drawn(data):
        setup, _, trace = trace_of(data, "compiled")
        work = setup.draw(1, 0).work
        physicians = np.flatnonzero(setup.timetable.provider_type == 0)
        treatment = (trace.ended - np.where(trace.ended < np.inf, trace.began, 0))[-1, :300]
        return [list(work.amounts[work.first[i] : work.last[i]]) for i in physicians], treatment

    steps = [{"method": "assessment"}, {"method": "task", "minutes": {"mean": 60, "sd": 30}}]
    before = drawn(small(pathway=steps, patience=None))
    shifts = [*SIX_SHIFTS, {"start": 5, "hours": 8, "provider": "pa"}]
    steps.insert(0, {"method": "task", "name": "triage", "minutes": {"mean": 5, "sd": 2}})
    after = drawn(small(shifts, pathway=steps, providers={"pa": {}}, patience=None))
    assert before[0] == after[0]
    assert list(before[1]) == list(after[1])


def test_a_plans_changes_hold_for_it_alone_and_survive_being_stored(tmp_path):
    results = simed.run(department(), out=tmp_path, patients=True, jobs=1)
    alone = evaluate(department(**{"pathway.4.minutes.mean": 150}))
    rows = results.replications.set_index("plan")
    assert list(rows.mean_stay_min["faster wards"]) == list(alone.replications.mean_stay_min[:8])
    assert figure(results, "mean_boarding_min")["mean"] == pytest.approx(300, rel=0.05)
    assert figure(results, "arrivals", "faster wards").diff_high == 0
    pd.testing.assert_frame_equal(evaluate(tmp_path / "resolved.yaml").summary, results.summary)
    assert "none is ranked" in favourite_of(results).sentences[0]
    patients = results.patients.query("plan == 'current'")
    seen = patients[patients.outcome == "seen"]
    assert set(seen[seen.provider == "pa"].acuity) == {"minor"}
    assert patients.provider.isna().sum() == len(patients) - len(seen) > 0
    assert list(seen.groupby("replication").stay_min.mean()) == pytest.approx(
        list(rows.mean_stay_min["current"])
    )
    sheets = openpyxl.load_workbook(tmp_path / "results.xlsx").sheetnames
    assert sheets == ["answer", "roster", "summary", "hourly", "steps"]


def test_a_change_can_be_set_and_swept(tmp_path):
    sweep = {"plans.faster wards.changes.beds.main.count": [14, 30]}
    results = simed.sweep(department(sweep=sweep), out=tmp_path, jobs=1)
    beds = results.summary.query("metric == 'bed_occupancy'")["mean"].tolist()
    assert beds[0] == beds[2] > beds[1] > 1.5 * beds[3]


def test_plans_are_compared_at_equal_cost_where_there_are_costs():
    pas = [{"start": start, "hours": 6, "provider": "pa"} for start in (9, 12)]
    data = small(providers={"physician": {}, "pa": {}})
    data["plans"]["two PAs"] = plan([*SIX_SHIFTS[:2], *SIX_SHIFTS[3:], *pas])
    assert (
        favourite_of(evaluate(data)).sentences[0].startswith("Only plans with more provider hours")
    )
    data["providers"] = {"physician": {"cost_per_hour": 200}, "pa": {"cost_per_hour": 100}}
    answer = favourite_of(evaluate(data)).sentences
    assert answer[0] == "'two PAs' gives the shortest waits without costing more."
    assert answer[2] == "It costs 7,200 a day, as 'current' does."


@pytest.mark.parametrize(
    ("change", "step"),
    [
        ({"beds.main.count": 3}, "bed"),
        ({"pathway.0.minutes": 30}, "triage"),
        ({"pathway.3.staff": 2}, "treatment"),
    ],
)
def test_too_few_beds_or_staff_is_an_overload_that_names_the_step(change, step):
    results = evaluate(department(**{"plans.faster wards.changes": change}))
    assert not kinds_of_warning(results, "current")
    overloads = [w for w in results.warnings if "Overloaded" in w]
    assert len(overloads) == 1 and f"at the step '{step}'" in overloads[0]
    assert figure(results, "mean_stay_min", "faster wards").diff_low > 0
    assert figure(results, "within_stay_target", "faster wards").diff_high < 0


def test_a_class_whose_providers_are_overloaded_is_named_though_others_are_idle():
    pas = {"start": 0, "hours": 24, "provider": "pa", "count": 4}
    results = evaluate(department(**{"plans.current.schedule.shifts": ["08:00-16:00", pas]}))
    assert "arrivals of urgent are 150.0% of what" in " ".join(results.warnings)


@pytest.mark.parametrize(
    ("overrides", "cause"),
    [
        ({"beds": 60}, "mostly for providers"),
        ({"beds": 9, "productivity.patients_per_hour": 9}, "mostly for beds"),
        # The beds are full, and patients queue long for them, but of people who await a provider.
        ({"beds": 14, "productivity.patients_per_hour": 1.6}, "mostly for providers"),
    ],
)
def test_the_words_say_what_patients_wait_for(overrides, cause):
    assert cause in flow_sentences(evaluate(department(**overrides)), "current")[1]


def test_a_scenario_without_these_parts_gets_no_empty_sections(tmp_path):
    titles = ("Where the time goes", "Who is in the department", "Staffing", "Stays and beds")
    for data, expected in [(small(replications=2), False), (department(), True)]:
        folder = simed.run(data, out=tmp_path / str(expected), jobs=1).folder
        page = (folder / "report.html").read_text(encoding="utf-8")
        assert [f"<h2>{title}</h2>" in page for title in titles] == [expected] * 4
        assert ("cost_per_day" in (folder / "summary.csv").read_text()) == expected
    assert simed.build_report(tmp_path / "False", tmp_path / "True", out=tmp_path / "both.html")


def test_calibration_scales_every_type_and_every_patience():
    slower = {"method": "typical", "patients_per_hour": 1.5, "factor": 0.5}
    scenario = department(**{"providers.pa.productivity": slower, "acuity.0.patience_hours": 80})
    found = simed.calibrate(scenario, mean_wait=50, lwbs=0.03, jobs=1)
    after, results = found.scenario, evaluate(found.scenario)
    assert figure(results, "mean_wait_min")["mean"] == pytest.approx(50, rel=0.01)
    assert figure(results, "lwbs_rate")["mean"] == pytest.approx(0.03, rel=0.03)
    assert after.providers["pa"].productivity.factor == pytest.approx(found.factor / 2, abs=1e-4)
    assert after.acuity[0].patience_hours / after.acuity[1].patience_hours == pytest.approx(
        10, 0.01
    )


def test_a_clinic_that_closes_is_warned_of_and_retimed_within_its_hours():
    data = small(
        ["08:00-20:00", "10:00-22:00"],
        arrivals={"per_hour": [0] * 8 + [4.5] * 14 + [0] * 2},
        productivity={"method": "constant", "patients_per_hour": 3},
        patience=None,
        replications=1,
    )
    data["plans"]["retimed"] = {"schedule": {"method": "local-search", "like": "current"}}
    results, (_, patients, trace) = evaluate(data), trace_of(data, "compiled")
    assert (results.shifts.start_hour >= 8).all()
    share = float(messages(results, "closing")["current"].partition("%")[0]) / 100
    came, seen = np.floor(np.array([patients.arrival, trace.seen_at]) / 86_400_000)
    assert share == pytest.approx((seen > came)[(came >= 2) & (came < 16)].mean(), abs=5e-4)
    assert not kinds_of_warning(
        evaluate(data, overtime="until-empty", simulation__replications=6), "current"
    )


def test_retiming_never_leaves_a_pa_alone():
    retimed = {"method": "local-search", "like": "current", "restarts": 3}
    shifts = evaluate(department(**{"plans.faster wards": {"schedule": retimed}})).shifts
    first, second = shifts.query("plan != 'current' and provider == 'physician'").start_hour
    assert second - first == 12
