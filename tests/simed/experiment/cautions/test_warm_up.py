import math

import pytest

from tests.support import evaluate, figure, kinds_of_warning, small, textbook

PLENTY_OF_PROVIDERS = ["00:00-12:00", "12:00-24:00"] * 4


def department(*steps, **keys):
    return small(
        PLENTY_OF_PROVIDERS,
        arrivals={"per_hour": [2] * 24},
        productivity={"method": "constant", "patients_per_hour": 3},
        patience=None,
        pathway=list(steps),
        **keys,
    )


def boarding(days):
    minutes = {"mean": days * 24 * 60, "distribution": "exponential"}
    return {"method": "boarding", "share": 0.25, "minutes": minutes}


def warning_in(results):
    return next((each for each in results.manifest.warnings if each.kind == "warm-up"), None)


def test_long_stays_leave_the_department_as_short_as_the_closed_form_says():
    """M/M/∞ from empty lacks exp(-t / stay) of its usual number. One replication cannot show it."""
    data = department({"method": "assessment"}, boarding(days=5), replications=1)
    results = evaluate(data)
    warning = warning_in(results)
    assert "unfinished" in kinds_of_warning(results)  # which must not hide it
    assert (warning.level, warning.figures["cause"]) == ("danger", "these stays")
    exact = 5 / 14 * (math.exp(-2 / 5) - math.exp(-16 / 5))
    assert warning.figures["bias"] == pytest.approx(exact, rel=0.1)
    assert not warning_in(evaluate(data, simulation__warmup_days=warning.figures["enough"]))


@pytest.mark.parametrize(
    "data",
    [
        department({"method": "bed"}, {"method": "assessment"}, boarding(days=1.5), beds=20),
        department(
            {"method": "task", "staff": 1, "minutes": {"mean": 29, "sd": 40}},
            {"method": "assessment"},
        ),
    ],
    ids=["beds", "staff"],
)
def test_a_queue_that_fills_slowly_is_named_from_a_few_replications(data):
    assert warning_in(evaluate(data, simulation__replications=4))
    short, long = (
        evaluate(data, simulation__warmup_days=days, simulation__replications=100)
        for days in (2, 200)
    )
    assert figure(short, "mean_wait_min").ci_high < 0.95 * figure(long, "mean_wait_min")["mean"]
    assert not warning_in(long)


def test_ordinary_stays_and_loads_get_no_warning():
    triage = {"method": "task", "staff": 1, "minutes": {"mean": 20, "sd": 10}}
    steps = triage, {"method": "bed"}, {"method": "assessment"}, boarding(days=0.4)
    for seed in range(5):
        assert not warning_in(evaluate(department(*steps, beds=8), simulation__seed=seed))


def test_a_warm_up_too_short_for_the_load_gets_a_warning():
    data = textbook(3.9, 4, days=14, replications=3)
    assert "warm-up" in kinds_of_warning(evaluate(data))
    assert not kinds_of_warning(evaluate(data, simulation__warmup_days=100))
