import pytest

from simed.experiment.cautions.split_shifts import split_cautions
from tests.support import plan, small, solved

DAY, NIGHT = "07:00-19:00", "19:00-07:00"
TYPICAL = {"method": "typical", "patients_per_hour": 1.8}


def cautions(baseline, other, productivity=TYPICAL):
    plans = {"a": plan(baseline), "b": plan(other)}
    return list(split_cautions(solved(small(productivity=productivity, plans=plans))))


@pytest.mark.parametrize(
    ("rest", "parts"),
    [
        ([NIGHT], ["07:00-13:00", "13:30-19:00"]),
        ([DAY], ["19:00-00:00", "00:00-07:00"]),
        ([NIGHT], ["08:00-12:00", "12:15-16:00", "16:15-20:00"]),
        ([DAY, f"{NIGHT} Mon-Sat"], ["19:00-00:00 Sun", "00:00-07:00 Mon"]),
    ],
)
def test_a_split_is_named_in_either_plan(rest, parts):
    (found,) = cautions([DAY, NIGHT], rest + parts)
    assert found.figures["parts"] == [part[:11] for part in parts]
    assert found.figures["fresh"] > found.figures["steady"]
    assert "fast first hour" in found.message
    (reverse,) = cautions(rest + parts, [DAY, NIGHT])
    assert (reverse.plan, reverse.figures["split"]) == ("b", "a")


@pytest.mark.parametrize(
    "other",
    [
        ["08:00-20:00", "20:00-08:00"],
        ["07:00-15:00", "15:00-23:00", "23:00-07:00"],
        [DAY, NIGHT, "07:00-13:00", "13:00-19:00"],
        ["07:00-11:00", "15:00-19:00", NIGHT],
    ],
)
def test_other_changes_are_no_split(other):
    assert cautions([DAY, NIGHT], other) == []


def test_a_split_that_makes_nobody_faster_needs_no_warning():
    flat = {"method": "hourly", "patients_per_hour": {6: [2] * 6, 12: [2] * 12}}
    assert cautions([DAY, NIGHT], ["07:00-13:00", "13:00-19:00", NIGHT], flat) == []
