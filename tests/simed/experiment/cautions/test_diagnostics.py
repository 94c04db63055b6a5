from simed.results.wording import verdicts
from tests.support import (
    SIX_SHIFTS,
    both_engines,
    evaluate,
    figure,
    kinds_of_warning,
    plan,
    small,
    textbook,
)


@both_engines
def test_a_plan_that_reaches_only_urgent_patients_does_not_look_better(engine):
    acuity = [{"name": "urgent", "share": 0.6}, {"name": "other", "share": 0.4}]
    data = small(patience=None, acuity=acuity, days=28)
    data["plans"] |= {"thin": plan(SIX_SHIFTS[::2]), "nobody": plan([])}
    results = evaluate(data, engine)
    assert not kinds_of_warning(results, "current")
    for name in ("thin", "nobody"):
        assert kinds_of_warning(results, name) - {"uncovered"} == {"overloaded", "unseen"}
        assert "cannot keep up" in verdicts(results.summary, results.manifest)[name]
    for metric in ("mean_wait_min", "p90_wait_min"):
        waits = [figure(results, metric, name)["mean"] for name in data["plans"]]
        assert waits == sorted(waits)


def test_overload_that_patience_hides_is_flagged():
    results = evaluate(
        small(["00:00-08:00", "08:00-16:00", "16:00-24:00"], patience={"mean_hours": 0.5})
    )
    assert kinds_of_warning(results) == {"overloaded"}


def test_a_queue_still_building_under_a_policy_gets_the_same_warning():
    late = {"method": "surge-threshold", "waiting": 150, "shift_hours": 6}
    data = small(SIX_SHIFTS[:4], [late], patience=None, replications=20)
    assert "warm-up" in kinds_of_warning(evaluate(data))
    assert "warm-up" not in kinds_of_warning(evaluate(data, simulation__warmup_days=30))


def test_one_replication_and_part_weeks_get_warnings():
    results = evaluate(textbook(1, 4, days=10, replications=1))
    assert kinds_of_warning(results) == {"replications", "days"}
