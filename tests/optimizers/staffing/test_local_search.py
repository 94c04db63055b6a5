import pytest

import simed
from optimizers.staffing import local_search as methods
from tests.optimizers.staffing.plain import on_duty, optimum, sample_of, tiny
from tests.support import evaluate, figure, small, solved

SPACES = [
    {"count": 3, "hours": 9},
    {"like": "current"},
    {"count": 3, "hours": [3, 5.5, 9], "total_hours": 15, "allowed_starts": list(range(0, 24, 3))},
    {
        "count": 4,
        "hours": [5.5, 9],
        "total_hours": 30,
        "min_on_duty": 1,
        "allowed_starts": [1, 5, 10, 14, 19, 23],
    },
    {"count": 3, "hours": 9, "min_on_duty": 1},
]


@pytest.mark.parametrize("seed", [1, 2])
@pytest.mark.parametrize("space", SPACES)
def test_it_finds_the_enumerated_optimum_of_small_problems(space, seed, monkeypatch):
    monkeypatch.setattr(methods, "few_choices", lambda sample: None)
    data = tiny(seed=seed, **space)
    solution = solved(data)["built"].schedule
    assert solution.objective == pytest.approx(optimum(sample_of(data)))
    assert on_duty(solution.answer) >= space.get("min_on_duty", 0)


def test_it_repairs_a_badly_timed_roster_with_the_same_shifts():
    data = small(
        ["00:00-06:00", "01:00-07:00", "02:00-10:00", "10:00-18:00", "18:00-24:00", "03:00-09:00"]
    )
    data["plans"]["retimed"] = {"schedule": {"method": "local-search", "like": "current"}}
    results = evaluate(data)
    assert figure(results, "mean_wait_min", "retimed").diff_high < -30
    assert sorted(results.shifts.query("plan == 'retimed'").hours) == [6, 6, 6, 6, 8, 8]


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"count": 2, "hours": 9, "min_on_duty": 1}, "takes 24 physician hours.*at most 18"),
        (
            {"count": 4, "hours": 9, "min_on_duty": 1, "allowed_starts": [0, 9]},
            "both allowed_starts and min_on_duty: 1.*at 18:00",
        ),
        ({"count": 3, "hours": 9, "min_on_duty": 1, "allowed_starts": [0, 6, 12, 18]}, "no roster"),
        ({"count": 3, "hours": 4}, "no productivity curve"),
        ({"count": 3}, "say which shifts"),
        ({"hours": 9, "total_hours": 8}, "describes no shifts"),
        ({"like": "current", "count": 3}, "Remove either"),
        ({"count": 99, "hours": 9, "scenarios": 99999, "horizon_days": 300}, "Lower scenarios"),
    ],
)
def test_an_impossible_request_says_why(options, words):
    with pytest.raises(simed.InputError, match=words):
        simed.load_scenario(tiny(**options))
