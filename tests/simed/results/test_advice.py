import json

import numpy as np
import pytest

import simed
from simed.model.clock import format_time
from tests.support import cli, flexible, solved


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    return simed.run(flexible(), out=tmp_path_factory.mktemp("advice"), engine="compiled", jobs=1)


def test_advice_is_what_the_simulated_controllers_do(results):
    rng, acted = np.random.default_rng(0), set()
    tables = solved(flexible())["both"].plan.controllers
    for hour in [*range(24)] * 4:
        waiting = int(rng.integers(0, 25))
        choices = [list(table.histories(hour)) for table in tables]
        histories = [each[rng.integers(len(each))] for each in choices]
        extended, answered = (
            [format_time(hour - age) for age, n in enumerate(history, 1) for _ in range(n)]
            for history in histories
        )
        options = {"waiting": waiting, "extended": extended, "answered": answered}
        advice = simed.advise(results, plan="both", at=hour, **options)
        offered = tuple(range(tables[0].choices[hour]))
        view = simed.View(hour, waiting, (), 0, (), offered, *histories)
        extend, call = (table.decide(view) for table in tables)
        assert list(advice.action) == [len(extend.extend), call.call]
        acted.add(tuple(advice.action))
    assert {action for action, _ in acted} == {0, 1, 2}
    assert {action for _, action in acted} == {0, 1}


def test_the_command_names_the_shift_and_the_threshold(results):
    arguments = ["advise", results.folder, "--plan", "rule", "--at", "4:20 pm", "--waiting", 7]
    assert cli(*arguments).stdout == (
        "Extend the shift 12:00-18:00 by 2 h. "
        "At 16:00 the threshold is 7 waiting, and there are 7.\n"
    )
    assert json.loads(cli(*arguments[:-1], 6, "--json").stdout)[0]["advice"] == "Do not extend."


def test_a_day_on_a_recent_call_alone_does_not_make_it_old(results):
    for time in ("13:00", "Sat 13:00"):
        advice = simed.advise(results, plan="both", at="14:00", waiting=9, answered=time)
        assert advice.history[1].startswith("1,0")


def test_a_weekly_policy_needs_the_day(results):
    with pytest.raises(simed.InputError, match="Give the day"):
        simed.advise(results, plan="weekend", at="14:00", waiting=9)
    for day, action in [("Sat", 1), ("Sun", 0)]:
        assert (
            simed.advise(results, plan="weekend", at=f"{day} 14:00", waiting=9).action[0] == action
        )


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"plan": None}, "Name one with --plan: both, rule"),
        ({"plan": "current"}, "has no table of thresholds"),
        ({"plan": "bath"}, "Did you mean 'both'"),
        ({"at": "25:00"}, "--at: '25:00' is not a time"),
        ({"waiting": -1}, "0 or more"),
        ({"extended": ["12:00"]}, "names 1 at 12:00. This plan decides on 0 then"),
        ({"answered": ["12:00", "12:30"]}, "One call goes out each hour"),
        ({"answered": ["14:00"]}, "is this hour"),
    ],
)
def test_a_state_that_cannot_be_is_refused(results, options, words):
    with pytest.raises(simed.InputError, match=words):
        simed.advise(results, **{"plan": "both", "at": "14:00", "waiting": 3} | options)
