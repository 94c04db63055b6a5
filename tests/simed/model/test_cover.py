"""The rules of cover, against a count of who is on duty in each minute."""

import numpy as np
import pytest

import simed
from simed import Shift
from simed.model.cover import breaches

TEACHING = {
    "arrivals": {"per_day": 60},
    "productivity": {"method": "typical", "patients_per_hour": 2},
    "acuity": [{"name": "urgent", "share": 0.3}, {"name": "minor", "share": 0.7}],
    "providers": {
        "pa": {"sees": ["minor"]},
        "resident": {"supervised_by": "physician", "per_supervisor": 2},
    },
    "plans": {"current": {"schedule": {"shifts": ["07:00-19:00", "19:00-07:00"]}}},
}
CLINIC = {"arrivals": {"per_hour": [0] * 8 + [3] * 12 + [0] * 4}}


def department(**keys):
    return simed.load_scenario(TEACHING | keys).department


def spans(own, *shifts):
    return {each.finding.kind: each.finding.figures["spans"] for each in breaches(own, shifts)}


def test_each_danger_names_its_hours():
    day = Shift(7, 16)
    assert spans(department(), day, Shift(23, 8)) == {}
    assert spans(department(), day) == {"uncovered": ["23:00-07:00"]}
    assert spans(department(), day, Shift(23, 8, provider="pa")) == {
        "class uncovered": ["23:00-07:00"],
        "no physician": ["23:00-07:00"],
    }
    assert spans(department(), day, Shift(20, 8), Shift(23, 8, provider="resident")) == {
        "supervision": ["04:00-07:00"]
    }
    two = department(cover={"physician": {"00:00-24:00": 1, "22:30-02:00 Sun": 2}})
    assert spans(two, day, Shift(23, 8)) == {"cover": ["Sun 22:30-Mon 02:00"]}


def test_cover_of_physicians_says_when_others_may_be_alone():
    shifts = Shift(7, 16), Shift(23, 8, provider="pa")
    assert "no physician" in spans(department(cover={"pa": 0}), *shifts)
    for allowed in (0, {"07:00-23:00": 1}):
        assert list(spans(department(cover={"physician": allowed}), *shifts)) == ["class uncovered"]


def test_one_number_holds_only_while_patients_come_and_a_span_as_written():
    assert spans(department(cover={"physician": 1}, **CLINIC), Shift(8, 12)) == {}
    later = department(cover={"physician": {"08:00-21:00": 1}}, **CLINIC)
    assert spans(later, Shift(8, 12)) == {"cover": ["20:00-21:00"]}


@pytest.mark.parametrize("seed", range(10))
def test_the_minutes_are_those_of_a_plain_count(seed):
    rng = np.random.default_rng(seed)
    own = department(cover={"physician": {"00:00-24:00": 1, "10:20-22:00 Mon-Fri": 2}})
    shifts, there = [], {name: [0] * 10080 for name in own.providers}
    for name in rng.choice(list(there), 9).tolist():
        start, length = int(rng.integers(1440)), int(rng.integers(240, 900))
        days = tuple(np.flatnonzero(rng.random(7) < 0.8).tolist())
        shifts.append(Shift(start / 60, length / 60, days, name))
        for minute in (1440 * day + start + m for day in days for m in range(length)):
            there[name][minute % 10080] += 1
    expected = {"uncovered": set(), "class uncovered": set(), "cover": set(), "supervision": set()}
    for minute, (physicians, pas, residents) in enumerate(zip(*there.values(), strict=True)):
        is_busy = minute < 5 * 1440 and 620 <= minute % 1440 < 1320
        for kind, is_broken in {
            "uncovered": not physicians + pas + residents,
            "class uncovered": pas and not physicians + residents,
            "cover": physicians < 1 + is_busy,
            "supervision": residents > 2 * physicians,
        }.items():
            if is_broken:
                expected[kind].add(minute)
    found = {kind: set() for kind in expected}
    for each in breaches(own, shifts):
        found[each.finding.kind] |= set(np.flatnonzero(each.during).tolist())
    assert found == expected


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"cover": {"physican": 1}}, "Did you mean 'physician'"),
        ({"cover": {"physician": -1}}, "cover.physician: expected a number up to"),
        ({"cover": {"physician": {"nights": 1}}}, "not a start and an end"),
        ({"cover": {"physician": {"7-4": 1}}}, 'write "07:00-16:00"'),
        ({"providers": {"resident": {"supervised_by": "attending"}}}, "no provider type"),
        ({"providers": {"resident": {"supervised_by": "resident"}}}, "supervise itself"),
        ({"providers": {"resident": {"per_supervisor": 2}}}, "Add supervised_by"),
    ],
)
def test_a_slip_is_refused(keys, message):
    with pytest.raises(simed.InputError, match=message):
        department(**keys)
