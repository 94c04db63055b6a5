import datetime as dt

import openpyxl
import pandas as pd
import pytest
from icalendar import Calendar

import simed
from simed.experiment.pinning import roster_of
from tests.support import ROOT, SIX_SHIFTS, cli, plan, refusal, small

SHIFTS = ["07:00-19:00 x2", "19:00-07:00", "10:30-18:00 (=b) Sat,Sun"]
TYPICAL = {"method": "typical", "patients_per_hour": 2.4}
DATA = small(SHIFTS, productivity=TYPICAL, providers={"=b": {}})
MARCH = {"since": "2027-03-01", "until": "2027-03-31", "jobs": 1}


def events(path, **options):
    simed.shifts(DATA, out=path, force=True, **MARCH | options)
    return Calendar.from_ical(path.read_bytes()).walk("VEVENT")


def test_the_list_has_both_days_and_keeps_names_as_text(tmp_path):
    simed.shifts(DATA, since=dt.date(2027, 3, 5), until="2027-03-06", out=tmp_path / "a.csv")
    assert (tmp_path / "a.csv").read_text("utf-8-sig").splitlines() == [
        "date,start,end,hours,provider",
        *["2027-03-05,07:00,19:00,12,physician"] * 2,
        "2027-03-05,19:00,07:00,12,physician",
        *["2027-03-06,07:00,19:00,12,physician"] * 2,
        "2027-03-06,10:30,18:00,7.5,'=b",
        "2027-03-06,19:00,07:00,12,physician",
    ]


def test_the_grid_has_each_shift_under_its_date(tmp_path):
    simed.shifts(DATA, since="2027-03-05", until="2027-03-08", out=tmp_path / "a.xlsx")
    sheet = openpyxl.load_workbook(tmp_path / "a.xlsx").active
    saturday = [cell.value for cell in sheet["F"] if cell.value]
    day = ["07:00-19:00", "07:00-19:00", "10:30-18:00 (=b)", "19:00-07:00"]
    assert saturday == [dt.datetime(2027, 3, 6), *day]
    assert "f" not in {cell.data_type for row in sheet for cell in row}


@pytest.mark.parametrize(
    ("zone", "night", "hours"),
    [("Europe/Oslo", "2027-03-27", 11), ("Australia/Sydney", "2027-04-03", 13)],
)
def test_a_night_keeps_its_times_when_the_clocks_change(tmp_path, zone, night, hours):
    found = events(tmp_path / "a.ics", timezone=zone, since="2027-03-25", until="2027-04-05")
    nights = [each for each in found if each.start.hour == 19]
    lengths = {
        str(e.start.date()): (e.end.timestamp() - e.start.timestamp()) / 3600 for e in nights
    }
    assert len(lengths) == 12
    assert {date: own for date, own in lengths.items() if own != 12} == {night: hours}
    assert {(each.end.hour, str(each.end.tzinfo)) for each in nights} == {(7, zone)}
    assert f"BEGIN:VTIMEZONE\nTZID:{zone}" in (tmp_path / "a.ics").read_text()


def test_a_shift_keeps_its_uid_in_any_export(tmp_path):
    whole = {e.uid: (e.start, e["summary"]) for e in events(tmp_path / "a.ics")}
    part = {e.uid: (e.start, e["summary"]) for e in events(tmp_path / "a.ics", since="2027-03-20")}
    assert (len(whole), len(part)) == (31 * 3 + 8, 12 * 3 + 4)
    assert part.items() < whole.items()
    assert (dt.datetime(2027, 3, 6, 10, 30), "Open shift: =b") in whole.values()


@pytest.mark.parametrize("name", ["a.csv", "a.xlsx"])
def test_fit_and_a_schedule_read_it_back(tmp_path, name):
    simed.shifts(DATA, out=tmp_path / name, **MARCH)
    back = simed.load_scenario(DATA, {"plans.current.schedule": {"file": tmp_path / name}})
    fitted = simed.fit(ROOT / "scenarios/example-log.csv", roster=tmp_path / name).scenario
    rosters = [roster_of(each, "current") for each in (simed.load_scenario(DATA), back, fitted)]
    assert rosters[1:] == [rosters[0]] * 2


def test_a_list_that_a_spreadsheet_has_saved_again(tmp_path):
    table = simed.shifts(DATA, **MARCH)
    table = table.assign(date=[f"{d.month}/{d.day}/{d.year}" for d in table.date])
    table.assign(start=table.start.str.lstrip("0")).to_csv(path := tmp_path / "a.csv", index=False)
    back = simed.load_scenario(DATA, {"plans.current.schedule": {"file": path}})
    assert roster_of(back, "current") == roster_of(simed.load_scenario(DATA), "current")


def test_a_list_with_months_missing_and_one_shift_dropped(tmp_path):
    table = pd.concat(
        [simed.shifts(DATA, **MARCH), simed.shifts(DATA, since="2027-09-01", until="2027-09-03")]
    )
    table.iloc[1:].to_csv(path := tmp_path / "a.csv", index=False)
    back = simed.load_scenario(DATA, {"plans.current.schedule": {"file": path}})
    assert roster_of(back, "current") == roster_of(simed.load_scenario(DATA), "current")
    ((_, warning),) = back.misreadings()
    assert "The shifts of 2027-03-01 differ" in warning


def test_from_a_results_folder(tmp_path):
    rule = {"method": "extension-threshold", "waiting": 7}
    data = small(replications=2, plans={"a": plan(SIX_SHIFTS[:5]), "b": plan(SIX_SHIFTS, rule)})
    folder = simed.run(data, out=tmp_path / "run", engine="compiled", jobs=1).folder
    week = ["--since", "2027-03-01", "--until", "2027-03-07"]
    done = cli("shifts", folder, "--plan", "b", *week, "--out", tmp_path / "b.csv", check=True)
    assert "'b' has 42 open shifts, of 252 hours" in done.stdout
    assert "extends shifts" in done.stderr
    assert len(pd.read_csv(tmp_path / "b.csv")) == 42
    assert "danger" in [each["level"] for each in simed.shifts(folder, **MARCH).attrs["warnings"]]
    taken = {"out": folder / "roster.csv", "force": True}
    assert "would replace an input" in str(refusal(simed.shifts, folder, **MARCH, **taken))


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"since": "01/03/2027"}, "--since: '01/03/2027' is not a date"),
        ({"until": "2027-02-30"}, "--until: '2027-02-30' is not a date"),
        ({"until": "2027-02-28"}, "Swap them"),
        ({"until": "2072-03-31"}, "Check the year"),
        ({"since": "0001-01-01"}, "not a year"),
        ({"plan": "curent"}, "Did you mean 'current'"),
        ({"timezone": "Europe/Olso"}, "Europe/Oslo"),
        ({"out": "a.pdf"}, ".csv, .xlsx or .ics"),
        ({"out": "mine.csv"}, "--force"),
        ({"out": "mine.csv/a.csv"}, "cannot write"),
        ({"overrides": {"plans.current.schedule.shifts": []}}, "has no shift"),
    ],
)
def test_bad_input_is_refused_and_nothing_is_lost(tmp_path, monkeypatch, options, words):
    monkeypatch.chdir(tmp_path)
    (mine := tmp_path / "mine.csv").write_text("mine")
    assert words in str(refusal(simed.shifts, DATA, **{"out": "a.ics"} | MARCH | options))
    assert (list(tmp_path.iterdir()), mine.read_text()) == ([mine], "mine")
