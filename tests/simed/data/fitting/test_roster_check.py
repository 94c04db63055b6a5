"""A roster is shown as it was read, and is held against the log."""

import pandas as pd
import pytest

import simed
from simed.cli.progress import showing_progress
from simed.commands.logs import export_of
from simed.progress import ROSTER_READ, silent
from tests.simed.data.reading import rotas

THREE = "07:00-15:00, 15:00-23:00, 23:00-07:00"


@pytest.fixture
def log(tmp_path):
    def log(an_hour=2, physicians=0):
        """A week of patients, evenly through the day."""
        count = round(168 * an_hour)
        jitter = pd.to_timedelta([n * n % 97 for n in range(count)], "s")
        times = pd.date_range("2025-02-03", "2025-02-10", count + 1)[:-1].floor("s") + jitter
        visits = pd.DataFrame({"arrival": times, "seen": times + pd.Timedelta("1min")})
        if physicians:
            visits["doctor"] = [f"P{number % physicians}" for number in range(count)]
        visits.to_csv(tmp_path / "log.csv", index=False)
        return tmp_path / "log.csv"

    return log


def doubts(log, **options):
    found = export_of(log, options, silent).notes.findings
    own = [each for each in found if each.level != "note" and each.kind != "even rows"]
    return {each.kind: each.figures for each in own}


def times(count):
    return ", ".join(f"{span} x{count}" for span in THREE.split(", "))


def test_patients_for_each_provider_hour(log):
    assert doubts(log(), shifts=THREE) == {}
    assert doubts(log(0.2), shifts=THREE) == {}  # someone must be there
    assert doubts(log(), shifts=times(4))["patients an hour"]["rate"] == pytest.approx(0.5, 0.01)
    assert doubts(log(8), shifts=THREE)["patients an hour"]["rate"] == pytest.approx(8, 0.01)
    with pytest.raises(simed.InputError, match=r"480 hours a day for 48 patients, which is 0\.1 "):
        doubts(log(), shifts=times(20))


def test_fast_providers_are_believed_if_the_log_shows_them(log):
    assert doubts(log(40, physicians=5), shifts=times(5)) == {}
    assert doubts(log(40, physicians=5), shifts=times(2))["hours worked"]["hours"] == 48
    with pytest.raises(simed.InputError, match=r"24 hours a day, but .* in 120 hours"):
        doubts(log(40, physicians=5), shifts=THREE)


def test_patients_seen_with_nobody_on_duty(log):
    assert doubts(log(), shifts="07:00-19:00, 19:00-05:00") == {}  # staying late
    assert "seen by nobody" in doubts(log(), shifts="07:00-19:00, 19:00-04:00")
    with pytest.raises(simed.InputError, match=r"--shifts: .* in 23:00-07:00, yet 23%"):
        doubts(log(), shifts="7a-3p, 3p-11p")


def test_one_person_in_two_places(log, tmp_path):
    def with_copies(count):
        rows = rotas.READ["a list"]
        later = [[day, "09:00-17:00", name] for day, span, name in rows if span == "07:00-15:00"]
        (tmp_path / "r.csv").write_bytes(rotas.as_csv(rows + later[:count]))
        return doubts(log(), roster=tmp_path / "r.csv")

    assert with_copies(0) == {}
    assert with_copies(1)["two places"]["cells"] == ["C110"]
    with pytest.raises(simed.InputError, match="In 32 of the roster's 140 shifts"):
        with_copies(32)


def test_a_count_by_the_hour_and_days_with_no_weekdays(log, tmp_path):
    hourly = [[f"{hour:02}:00-{hour + 1:02}:00", *[1] * 7] for hour in range(24)]
    (path := tmp_path / "r.csv").write_bytes(rotas.as_csv([["", *rotas.WEEKDAYS], *hourly]))
    with pytest.raises(simed.InputError, match="who is on duty in each hour"):
        doubts(log(), roster=path)
    path.write_bytes(rotas.as_csv(rotas.people(rotas.DAYS, lambda day: day.day)))
    assert list(doubts(log(), roster=path)) == ["no weekdays"]


def test_the_week_is_shown_before_the_fit_and_is_the_plan(log, tmp_path, capsys):
    (tmp_path / "r.csv").write_bytes(rotas.as_csv(rotas.READ["a month of posts"]))
    with showing_progress() as progress:
        found = simed.fit(
            log(), roster=tmp_path / "r.csv", out=tmp_path / "s.yaml", progress=progress
        )
    printed = " ".join(capsys.readouterr().err.split())
    assert printed.index(ROSTER_READ) < printed.index("Fitting")
    assert "Sat Sun 07:00-15:00 2 1 1 1 1 1 1 11:00-19:00 1 1 1 1 1 0 0" in printed
    assert found.week.set_index("shift").loc["11:00-19:00"].tolist() == [1, 1, 1, 1, 1, 0, 0]
    assert "<th>07:00-15:00</th><td>2</td><td>1</td>" in found.report.read_text(encoding="utf-8")
    plan = found.scenario.plans["current"].schedule.solve(None).answer
    assert sum(len(shift.days) for shift in plan) == rotas.WEEK.total()
    assert simed.fit(log()).week.empty
