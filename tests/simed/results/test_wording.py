"""What the results say in words, and the warnings that keep a number from misleading."""

import re

import pytest

import simed
from simed.model.metrics import METRICS
from simed.results import wording
from simed.results.favourite import favourite_of
from simed.results.flow import flow_sentences
from simed.statistics import interval
from tests.support import (
    CURVES,
    HOURLY,
    SIX_SHIFTS,
    evaluate,
    figure,
    messages,
    plan,
    refusal,
    small,
)

CONSTANT = {"method": "constant", "patients_per_hour": 2}


def back_to_back(hours, copies=1):
    return plan([{"start": s, "hours": hours, "count": copies} for s in range(0, 24, hours)])


def test_an_interval_carries_its_unit_and_stands_apart_from_the_percentage():
    data = small()
    data["plans"]["more"] = plan([*SIX_SHIFTS, "12:00-18:00"])
    results = evaluate(data)
    verdict = wording.verdicts(results.summary, results.manifest)["more"]
    pattern = r"([\d.]+) min shorter than 'current' \(95% interval (\S+) to (\S+) min\), or (\S+)%"
    wait, before = figure(results, "mean_wait_min", "more"), figure(results, "mean_wait_min")
    expected = [wait["diff"], wait.diff_high, wait.diff_low, 100 * wait["diff"] / before["mean"]]
    found = [-float(each) for each in re.search(pattern, verdict).groups()]
    assert found == pytest.approx(expected, abs=0.051)


@pytest.mark.parametrize("name", ["moderate", "visits_per_day", "under_5_min", "lwbs_rate"])
def test_a_classs_name_does_not_change_how_its_metrics_are_shown(name):
    wait, within = f"mean_wait_min_{name}", f"within_target_{name}"
    assert (wording.label(wait), wording.number(wait, 12.345)) == (
        f"Mean wait, {name} (min)",
        "12.3",
    )
    assert wording.label(within) == f"Within target, {name} (%)"
    assert wording.number(within, 0.5) == "50.00"


def test_a_metrics_unit_agrees_with_its_name():
    for name, metric in METRICS.items():
        assert (metric.unit == "min") == ("min" in name.split("_"))


def test_two_overloaded_plans_are_called_that_and_neither_loses_patients():
    plans = {"thin": plan(SIX_SHIFTS[:1]), "less thin": plan(SIX_SHIFTS[:2])}
    results = evaluate(small(patience=None, plans=plans, days=28))
    answer = favourite_of(results)
    assert answer.sentences[0].startswith("Both plans are overloaded")
    assert answer.remarks[0].startswith("'less thin' leaves fewer unseen than 'thin'")
    plans["enough"] = plan(SIX_SHIFTS)
    answer = favourite_of(evaluate(small(patience=None, plans=plans, days=28)))
    assert answer.plan == "enough"
    assert list(answer.remarks) == [
        "Unsafe, and so never recommended: 'less thin'. See the dangers."
    ]


@pytest.mark.parametrize(
    ("shifts", "rates", "hours"),
    [
        (["07:00-02:00"], [1] * 24, "02:00-07:00"),
        (["06:10-12:00", "12:30-22:00"], [1] * 24, "12:00-12:30 and 22:00-06:10"),
        (["00:00-24:00 Mon-Sat", "06:00-24:00 Sun"], [1] * 24, "Sun 00:00-Sun 06:00"),
        (["08:00-20:00"], [0] * 8 + [1] * 13 + [0] * 3, "20:00-21:00"),
        (["08:00-22:00"], [0] * 8 + [1] * 13 + [0] * 3, None),
        (["07:20-19:20", "19:20-07:20"], [1] * 24, None),
    ],
)
def test_hours_with_patients_and_nobody_on_duty_are_named(shifts, rates, hours):
    data = small(shifts, arrivals={"per_hour": rates}, productivity=CONSTANT, replications=1)
    warning = messages(evaluate(data), "uncovered").get("current")
    assert f"during {hours}, though" in warning if hours else warning is None


def test_a_gain_from_the_free_first_patient_says_so():
    plans = {"long": back_to_back(12), "short": back_to_back(4), "doubled": back_to_back(12, 2)}
    results = evaluate(
        small(
            arrivals={"per_hour": [1.5] * 24}, productivity=CONSTANT, plans=plans, replications=40
        )
    )
    warnings = messages(results, "lengths")
    assert list(warnings) == ["short"]
    assert "constant productivity" in warnings["short"] and "typical" in warnings["short"]
    assert "may not be real" in " ".join(favourite_of(results).remarks)


@pytest.mark.parametrize(
    ("productivity", "words"),
    [
        (HOURLY, None),
        (HOURLY | {"assumed": [6]}, "shifts of 6 hours, which is assumed"),
        (
            HOURLY | {"patients_per_hour": CURVES | {8: [3, 2, 1.5, 1, 1, 1, 1, 0.5]}},
            "6-hour curve holding more patients (11.7) than the 8-hour one (11.0)",
        ),
    ],
)
def test_a_gain_from_changing_lengths_is_doubted_if_the_curves_are(productivity, words):
    plans = {"eights": back_to_back(8, 2), "sixes": back_to_back(6, 2), "more": back_to_back(8, 3)}
    data = small(arrivals={"per_hour": [2.5] * 24}, productivity=productivity, plans=plans)
    warnings = messages(evaluate(data), "lengths")
    assert list(warnings) == ["sixes"] * bool(words)
    assert not words or words in warnings["sixes"]


def with_triage(changes, *later, **keys):
    """One nurse, who holds patients up, and a plan with some `changes`."""
    triage = {"method": "task", "name": "triage", "staff": 1, "minutes": 16, **keys}
    data = small(
        pathway=[triage, {"method": "assessment"}, *later],
        providers={"physician": {"cost_per_hour": 200}},
        stay_target_hours=4,
    )
    data["plans"]["other"] = {"schedule": {"from": "current"}, "changes": changes}
    return data


def verdicts(results):
    return wording.verdicts(results.summary, results.manifest, results.replications)


def everything_said(results):
    answer = favourite_of(results)
    flow = flow_sentences(results, "current")
    return " ".join([*answer.sentences, *answer.remarks, *verdicts(results).values(), *flow])


def test_a_nurse_with_no_cost_is_not_said_to_cost_nothing():
    results = evaluate(with_triage({"pathway.0.staff": 2}))
    said = everything_said(results)
    assert "with 24 more hours a day for triage, whose staff have no cost_per_hour" in said
    assert "the same" not in said
    assert favourite_of(results).plan == "current"


def test_a_nurse_with_a_cost_is_paid_for_and_ranked_like_a_shift():
    by_day = [1] * 8 + [2] * 12 + [1] * 4
    results = evaluate(with_triage({"pathway.0.staff": by_day}, cost_per_hour=50))
    assert figure(results, "cost_per_day")["mean"] == 36 * 200 + 24 * 50
    assert figure(results, "cost_per_day", "other")["diff"] == 12 * 50
    assert "and it costs 600 more a day" in verdicts(results)["other"]
    assert favourite_of(results).plan == "other"


@pytest.mark.parametrize(
    ("keys", "words"),
    [({"pathway.0.staff": None}, "nobody to pay"), ({"providers": {}}, "providers have no cost")],
)
def test_a_tasks_cost_needs_staff_and_providers_with_costs(keys, words):
    assert words in str(refusal(simed.load_scenario, with_triage({}, cost_per_hour=50), keys))


def test_a_change_that_costs_more_is_priced_once():
    changes = {"productivity.factor": 1.2, "providers.physician.cost_per_hour": 225}
    said = everything_said(evaluate(with_triage(changes)))
    assert re.findall(r"costs [^.]*|price[^.]*", said) == ["costs 900 more a day", "priced"]
    assert "Only staff are priced." in said


def test_with_no_step_after_the_assessment_nothing_is_called_a_stay():
    results = evaluate(with_triage({"pathway.0.staff": 2}))
    assert "stay" not in everything_said(results) + " ".join(wording.headline(results.summary))
    results = evaluate(with_triage({"pathway.0.staff": 2}, {"method": "task", "minutes": 30}))
    assert "Of a mean stay" in everything_said(results)
    assert "the mean stay falls" in everything_said(results).lower()


def test_plans_that_make_the_same_change_are_compared_with_each_other():
    data, winter = small(), {"changes": {"arrivals.scale": 1.3}}
    data["plans"]["winter"] = plan(SIX_SHIFTS) | winter
    data["plans"]["ready"] = plan([*SIX_SHIFTS, "12:00-18:00"]) | winter
    results = evaluate(data)
    waits = results.replications.pivot(index="replication", columns="plan", values="mean_wait_min")
    gain, low, high = interval(waits.winter - waits.ready)
    assert verdicts(results)["ready"].startswith(
        f"Its mean wait is {gain:.1f} min shorter than 'winter' (95% interval {low:.1f} to "
        f"{high:.1f} min)"
    )
    assert "longer than 'current'" in verdicts(results)["winter"]
    assert "'ready' does most for each added hour" in favourite_of(results).remarks[1]
