"""Logs whose shifts are known, and the shifts that are made of them."""

from collections import Counter

import numpy as np
import pandas as pd
import pytest

import simed
from simed.data.fitting.staffing import worked_shifts
from simed.data.reading.export import read_export
from simed.data.reading.request import Request
from tests.support import ROOT

MONDAY = pd.Timestamp("2025-01-06")
THREE = [(7, 8), (11, 8), (15, 8), (23, 8)]
COUNTS = {7: 8, 9: 8, 11: 7, 13: 5, 15: 8, 17: 8, 19: 5, 21: 4, 23: 7}


def repeated(roster, days, who=lambda day, place: (day % 3, place)):
    """`(start in hours, length, physician)`"""
    return [
        (24 * day + start, hours, who(day, place))
        for day in range(-1, days + 1)
        for place, (start, hours) in enumerate(roster)
    ]


def log_of(shifts, per_day, days):
    """Nights are quiet. Each patient goes to one of those on duty, who slow down as they tire."""
    rng = np.random.default_rng(0)
    rates = per_day / 24 * (1 + 0.5 * np.sin((np.arange(24 * days) - 9) * np.pi / 12))
    arrival = np.repeat(np.arange(24 * days), rng.poisson(rates))
    arrival = np.sort(arrival + rng.random(len(arrival)))
    seen = arrival + rng.exponential(0.1, len(arrival))
    start, hours = np.array([shift[:2] for shift in shifts]).T
    chosen = []
    for time in seen:
        on = np.flatnonzero((start <= time) & (time < start + hours))
        keenness = 3 - 2.5 * (time - start[on]) / hours[on]
        chosen.append(on[(rng.exponential(size=len(on)) / keenness).argmin()])
    names = {who: f"Dr {n}" for n, who in enumerate(dict.fromkeys(each[2] for each in shifts))}
    times = {"Arrival": arrival, "Seen": seen}
    stamps = {name: (MONDAY + pd.to_timedelta(t, "h")).floor("min") for name, t in times.items()}
    return pd.DataFrame(stamps | {"Physician": [names[shifts[each][2]] for each in chosen]})


@pytest.fixture
def saved(tmp_path):
    def saved(log):
        log.to_parquet(tmp_path / "log.parquet")
        return tmp_path / "log.parquet"

    return saved


def share_found(path, shifts, /, **options):
    """Of the true shifts or of those found, whichever are more."""
    export = read_export(path, Request(**options), lambda *_: None)
    worked, days = worked_shifts(export).shifts, export.coverage.inner_days()
    true = [(MONDAY.timestamp() + 3600 * start, hours) for start, hours, _ in shifts]
    true = Counter(shift for shift in true if shift[0] // 86400 in days)
    found = Counter(zip(worked.start, worked.hours, strict=True))
    return (true & found).total() / max(true.total(), found.total())


def roster_of(found):
    return found.scenario.plans["current"].schedule.solve(None).answer


def kinds_of(found):
    return {each.kind for each in found.alerts if each.level != "note"}


@pytest.mark.parametrize(
    ("roster", "per_day", "days", "who"),
    [
        pytest.param([(7, 24)], 8, 120, None, id="24 hours"),
        pytest.param([(9, 24)], 12, 120, lambda day, _: day // 4 % 3, id="24 hours in a row"),
        pytest.param([(7, 12), (19, 12)], 9, 120, lambda d, n: (d // 7 % 2, n), id="12 in a row"),
        pytest.param([(7, 24), (10, 12)], 25, 70, None, id="24 and 12"),
        pytest.param(THREE, 50, 56, lambda day, n: (day % 3, n % 3), id="back after 8 hours"),
        pytest.param([(7, 12), (15, 10), *THREE], 90, 56, None, id="two lengths at a start"),
        pytest.param([(6.5, 8), (7, 8), (14.5, 8), (22.5, 9)], 70, 56, None, id="half hours"),
        pytest.param([(h, 8) for h in Counter(COUNTS).elements()], 600, 28, None, id="large"),
    ],
)
def test_the_shifts_and_the_roster_come_back(saved, roster, per_day, days, who):
    shifts = repeated(roster, days, *filter(None, [who]))
    path = saved(log_of(shifts, per_day, days))
    assert share_found(path, shifts) > 0.95
    assert roster_of(simed.fit(path)) == tuple(sorted(simed.Shift(*each) for each in roster))


def test_absences_and_one_off_shifts_are_found_on_their_days(saved):
    rng = np.random.default_rng(1)
    usual = repeated(THREE, 84)
    shifts = [each for each in usual if each[0] % 24 != 11 or rng.random() > 0.15]
    shifts += [(24 * day + rng.integers(9, 19), 8, "extra") for day in range(0, 84, 3)]
    path = saved(log_of(shifts, 70, 84))
    assert share_found(path, shifts) > 0.95 > share_found(path, usual)
    assert roster_of(simed.fit(path)) == tuple(simed.Shift(*each) for each in THREE)


def test_a_long_log_learnt_from_a_part_keeps_a_shift_that_is_only_in_the_rest(saved, monkeypatch):
    monkeypatch.setattr("simed.data.fitting.slots._TO_LEARN_FROM", 200)
    shifts = repeated(THREE, 84) + [(24 * day + 17, 8, "extra") for day in range(16, 27)]
    assert share_found(saved(log_of(shifts, 70, 84)), shifts) > 0.98


def test_patients_under_a_wrong_name_make_no_shifts(saved):
    shifts, rng = repeated(THREE, 42), np.random.default_rng(1)
    log = log_of(shifts, 60, 42)
    names = log.Physician.where(rng.random(len(log)) > 0.02, rng.permutation(log.Physician))
    assert share_found(saved(log.assign(Physician=names)), shifts) > 0.95


def test_times_that_few_patients_show_are_doubted(saved):
    for days, is_doubted in [(14, True), (182, False)]:
        found = simed.fit(saved(log_of(repeated([(7, 24)], days), 8, days)))
        assert ("unsure shifts" in kinds_of(found)) == is_doubted


def test_a_name_that_everyone_shares_gives_no_shifts(saved):
    found = simed.fit(
        saved(log_of(repeated(THREE, 28, lambda *_: 0), 60, 28)), physician="Physician"
    )
    assert "no shifts" in kinds_of(found)


def test_the_example_log_keeps_its_roster():
    spans = [shift.span for shift in roster_of(simed.fit(ROOT / "scenarios/example-log.csv"))]
    assert " ".join(spans) == (
        "07:00-15:00 07:00-15:00 09:00-15:00 12:00-18:00 15:00-23:00 17:00-23:00 23:00-07:00"
    )


@pytest.mark.parametrize("option", ["shifts", "roster"])
def test_a_roster_that_is_given_sets_the_shifts_and_the_curves(saved, tmp_path, option):
    """Nobody is taken in the last hour of a shift, which only the roster can show."""
    path, spans = saved(log_of(repeated(THREE, 42), 60, 42)), ["07:00-16:00", "11:00-20:00"]
    spans += ["15:00-00:00", "23:00-08:00"]
    pd.DataFrame({"shift": spans}).to_csv(tmp_path / "roster.csv", index=False)
    given = {option: ", ".join(spans) if option == "shifts" else tmp_path / "roster.csv"}
    assert share_found(path, repeated([(start, 9) for start, _ in THREE], 42), **given) == 1
    found = simed.fit(path, **given)
    assert list(found.scenario.productivity.patients_per_hour) == [9]
    assert found.productivity.taken.iloc[-1] == 0
    assert found.productivity.taken.sum() == pytest.approx(60 / 4, rel=0.05)
    assert not kinds_of(found) & {"roster contradicted", "outside shifts"}


@pytest.mark.parametrize(
    ("typed", "kind", "named"),
    [
        ("07:00-15:00, 11:00-19:00 x2", "roster contradicted", ["11:00-19:00"]),
        ("07:00-15:00, 11:00-22:00", "roster contradicted", ["11:00-22:00"]),
        ("07:00-15:00, 12:00-20:00", "roster contradicted", ["12:00-20:00"]),
        ("07:00-15:00", "outside shifts", None),
    ],
)
def test_a_roster_that_the_log_contradicts_is_used_with_a_warning(saved, typed, kind, named):
    path = saved(log_of(repeated(THREE, 28), 70, 28))
    found = simed.fit(path, shifts=f"{typed}, 15:00-23:00, 23:00-07:00")
    (warning,) = (each for each in found.alerts if each.kind == kind)
    assert warning.figures.get("shifts") == named
    assert {shift.span for shift in roster_of(found)} >= set(named or ())
