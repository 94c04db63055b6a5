"""Shifts, days and shares as people type them."""

import dataclasses
import pickle

import jsonschema
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import simed
from simed import Shift
from simed.experiment.solution_store import SolutionStore
from simed.model.roster import make_roster, roster_by_weekday, shifts_on
from simed.model.shift_blocks import ShiftBlock, written
from simed.results.tables import roster_of
from simed.scenario.yaml_file import parse_value
from tests.support import cli, evaluate, messages, refusal, small, write

WEEKDAYS, WEEKEND = (0, 1, 2, 3, 4), (5, 6)
CONSTANT = {"method": "constant", "patients_per_hour": 3}


@pytest.mark.parametrize(
    ("text", "shift"),
    [
        ("0700-1600", Shift(7, 9)),
        ("700-1530", Shift(7, 8.5)),
        ("1500-2400", Shift(15, 9)),
        ("7a-4p", Shift(7, 9)),
        ("7P - 7A", Shift(19, 12)),
        ("12a-12p", Shift(0, 12)),
        ("730a-4:15 p.m.", Shift(7.5, 8.75)),
        ("noon to midnight", Shift(12, 12)),
        ("7a-4p Mon-Fri", Shift(7, 9, WEEKDAYS)),
        ("07:00-16:00 Sat,Sun", Shift(7, 9, WEEKEND)),
        ("{start: 0700, end: 1600}", Shift(7, 9)),
        ("{start: 0015, end: 0800}", Shift(0.25, 7.75)),
        ('{start: "22:00", end: "06:00", days: weekdays}', Shift(22, 8, WEEKDAYS)),
        ("{start: 7, hours: 9, days: Weekends}", Shift(7, 9, WEEKEND)),
        ("{start: 7, hours: 9, days: Fri-Mon}", Shift(7, 9, (0, 4, 5, 6))),
        ("{start: 7, hours: 9, days: [Mon-Wed, Saturdays]}", Shift(7, 9, (0, 1, 2, 5))),
    ],
)
def test_a_shift_is_read_as_it_was_meant(text, shift):
    data = small([parse_value(text)], productivity=CONSTANT)
    (block,) = simed.load_scenario(data).plans["current"].schedule.shifts
    assert (block.shifts(), block.misreading()) == ([shift], None)
    jsonschema.validate(data, simed.scenario_schema())


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("0760-1600", "'0760' is not a time"),
        ("13p-4p", "'13p' is not a time"),
        ("{start: 7, end: 16, hours: 9}", "0.end: give either"),
        ("{start: 7, end: late}", "0.end: 'late' is not a time"),
        ("{start: 7, hours: 9, days: [weekdays, Fri]}", "listed twice"),
        ("{start: 7, hours: 9, days: wekends}", "Did you mean 'weekends'"),
    ],
)
def test_what_is_no_shift_is_refused(text, words):
    assert words in str(refusal(simed.check, small([parse_value(text)], productivity=CONSTANT)))


@pytest.mark.parametrize(
    ("text", "hours", "offer"),
    [
        ("7-4", 21, "07:00-16:00"),
        ("7:30-4:30", 21, "07:30-16:30"),
        ("11am-7", 20, "11:00-19:00"),
        ("3-11pm", 20, "15:00-23:00"),
        ("{start: 9, end: 5}", 20, "09:00-17:00"),
        ("07:00-04:00", 21, None),
        ("7-10pm", 15, None),
        ("19-7", 12, None),
    ],
)
def test_a_twelve_hour_clock_keeps_its_meaning_and_gets_a_warning(text, hours, offer):
    results = evaluate(small([parse_value(text)], productivity=CONSTANT, replications=1))
    assert list(results.shifts.hours) == [hours]
    warning = messages(results, "shift").get("current")
    assert warning.endswith(f'write "{offer}".') if offer else warning is None


def test_check_gives_that_warning_with_its_line(tmp_path):
    path = write(tmp_path, small(["7-4"], productivity=CONSTANT))
    line = 1 + next(n for n, text in enumerate(path.read_text().split("\n")) if "7-4" in text)
    assert cli("check", path).stderr.startswith(f"warning: {path}, line {line}: plans.current")


def test_percent_stands_wherever_a_share_does():
    def scenario(write):
        surge = {"method": "surge-threshold", "waiting": 5, "shift_hours": 6}
        surge |= {"response_rate": write(33.3), "on_call": "16-20", "standby_cost": write(25)}
        data = small(policies=[surge], observed={"lwbs_rate": write(2.9)})
        data["acuity"] = [{"name": "a", "share": write(7)}, {"name": "b", "share": write(93)}]
        data["arrivals"] |= {"scale": write(110), "daily_cv": write(8)}
        data["simulation"]["precision"] = {"metric": "lwbs_rate", "half_width": write(0.5)}
        data["plans"]["b"] = {"schedule": {"method": "benders", "like": "current", "gap": write(4)}}
        data["search"] = {"vary": {"arrivals.daily_cv": {"low": write(1), "high": write(20)}}}
        data["search"] |= {"at_most": {"lwbs_rate": write(2)}}
        return simed.check(data).resolved()

    assert scenario(lambda n: f"{n} %") == scenario(lambda n: round(n / 100, 4))
    too_much = small(acuity=[{"name": "a", "share": "130%"}])
    assert "at most 1" in str(refusal(simed.check, too_much))


def test_calibrate_takes_percent():
    found = simed.calibrate(small(replications=2), mean_wait=40, lwbs="3%", jobs=1)
    assert found.scenario.observed.lwbs_rate == 0.03


shifts = st.builds(
    Shift,
    start_hour=st.integers(0, 95).map(lambda quarter: quarter / 4),
    hours=st.integers(1, 120).map(lambda quarters: quarters / 4),
    days=st.sets(st.integers(0, 6), min_size=1).map(lambda days: tuple(sorted(days))),
    provider=st.sampled_from(["physician", "pa"]),
)


@given(st.lists(shifts, max_size=5).map(make_roster))
def test_a_shift_survives_every_place_that_writes_one(tmp_path_factory, roster):
    drawn = {"start_hour", "hours", "days", "provider"}
    assert {field.name for field in dataclasses.fields(Shift)} == drawn
    blocks = map(ShiftBlock.model_validate, written(roster)["shifts"])
    assert make_roster(shift for block in blocks for shift in block.shifts()) == roster
    assert roster_of(pd.DataFrame(map(Shift.as_row, roster))) == roster
    folder = tmp_path_factory.mktemp("solutions")
    SolutionStore(folder)["key"] = simed.Solution(roster)
    assert SolutionStore(folder)["key"].answer == roster
    days = [shifts_on(roster, day) for day in range(7)]
    assert [sorted(shifts_on(roster_by_weekday(days), d)) for d in range(7)] == list(
        map(sorted, days)
    )


def test_an_error_keeps_each_problems_key_and_line(tmp_path):
    path = tmp_path / "bad.yaml"
    path.write_text(
        "arrivals: {per_hour: [1]}\nproductivity: {method: weibull}\nplans:\n  a:\n"
        "    schedule:\n      shifts:\n        - 7-14\n        - soon\n"
    )
    error = pickle.loads(pickle.dumps(refusal(simed.check, path)))
    assert [(each.key, each.line, each.file) for each in error.problems] == [
        (("arrivals", "per_hour"), 1, str(path)),
        (("plans", "a", "schedule", "shifts", 1), 8, str(path)),
    ]
    assert error.problems[0].message.startswith("found 1 rates")
    path.write_text("a: 1\na: 2\n")
    assert [each.line for each in refusal(simed.check, path).problems] == [2]
