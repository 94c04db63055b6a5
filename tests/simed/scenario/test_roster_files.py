"""`schedule: {file: ...}`, used as a scheduler would: run, edit the workbook, run again."""

import json

import jsonschema
import openpyxl
import pandas as pd
import pytest

import simed
from simed import Shift
from simed.experiment.pinning import roster_of
from simed.results.handouts.week import template
from simed.scenario.yaml_file import read_yaml
from tests.support import SIX_SHIFTS, evaluate, figure, messages, refusal, small, write

QUICK = {"engine": "compiled", "jobs": 1}
TYPICAL = {"method": "typical", "patients_per_hour": 2.4}
THREE = "shift\n07:00-15:00\n15:00-23:00\n23:00-07:00\n"
FOUR = f"{THREE}10:00-18:00\n"


def with_a_file(folder, text=THREE, **keys):
    (folder / "roster.csv").write_text(text)
    plans = {"current": {"schedule": {"file": "roster.csv"}}}
    return write(folder, small(productivity=TYPICAL, days=7, replications=2, plans=plans) | keys)


def read(path, **keys):
    plans = {"current": {"schedule": {"file": path, **keys}}}
    scenario = simed.load_scenario(small(productivity=TYPICAL, providers={"pa": {}}, plans=plans))
    return roster_of(scenario, "current"), " ".join(text for _, text in scenario.misreadings())


def edited(path, content=None, **cells):
    """The template's shifts are in rows 7 to 10."""
    path.write_bytes(content or template())
    book = openpyxl.load_workbook(path)
    for cell, value in cells.items():
        book.active[cell] = value
    book.save(path)
    return path


def test_a_workbook_gives_the_figures_of_its_plan_and_an_edit_makes_another_run(
    tmp_path, monkeypatch
):
    monkeypatch.chdir(tmp_path)
    shifts = [*SIX_SHIFTS, "10:20-16:20 (pa) Mon-Fri", "10:20-16:20 (pa) Sat,Sun"]
    data = small(shifts, providers={"pa": {}}, days=7, replications=2)
    first = simed.run(data, **QUICK)
    workbook = first.folder / "roster-1-current.xlsx"
    data["plans"]["current"] = {"schedule": {"file": f"../{workbook.as_posix()}"}}
    (tmp_path / "elsewhere").mkdir()
    scenario = write(tmp_path / "elsewhere", data)
    second = simed.run(scenario, **QUICK)
    pd.testing.assert_frame_equal(second.summary, first.summary)

    for name in ("roster.csv", "results.xlsx"):
        assert read(first.folder / name) == read(workbook)

    top = next(c.row for c in openpyxl.load_workbook(workbook).active["A"] if c.value == "Start")
    edited(workbook, workbook.read_bytes(), **{f"E{top + 1}": 2})  # a second night on Mondays
    third = simed.run(scenario, **QUICK)
    assert third.folder != second.folder
    hours = [figure(each, "physician_hours_per_day")["mean"] for each in (second, third)]
    assert hours[1] - hours[0] == pytest.approx(6 / 7)
    assert "roster-1-current.xlsx" in str(refusal(simed.build_report, first.folder))
    assert "input" in str(refusal(simed.run, scenario, out=first.folder, force=True, **QUICK))

    workbook.unlink()
    again = simed.run(second.folder / "resolved.yaml", **QUICK)
    assert again.folder == second.folder
    pd.testing.assert_frame_equal(again.summary, first.summary)


@pytest.mark.parametrize(
    ("cells", "change"),
    [
        ({"B7": "4pm"}, [Shift(7, 9)]),
        ({"B7": None, "C7": 7.5}, [Shift(7, 7.5)]),
        ({"C7": 32}, [Shift(7, 32)]),
        ({"D7": "PA"}, [Shift(7, 8, provider="pa")]),
        ({"K7": None, "J7": 2}, [Shift(7, 8, (0, 1, 2, 3, 4, 5)), Shift(7, 8, (5,))]),
        ({"A40": "0930", "B40": "24:00", "G40": 1}, [Shift(7, 8), Shift(9.5, 14.5, (2,))]),
        ({"L6": "Notes", "L7": "ask about 09:00-17:00"}, [Shift(7, 8)]),
    ],
)
def test_an_edit_changes_just_its_shift(tmp_path, cells, change):
    others = [Shift(15, 8), Shift(15, 8, (0, 1, 2, 3, 4)), Shift(23, 8)]
    assert read(edited(tmp_path / "a.xlsx", **cells)) == (tuple(sorted(change + others)), "")


@pytest.mark.parametrize(
    ("cell", "value"),
    [("E7", "two"), ("F8", 1.5), ("G9", -1), ("A7", "25:00"), ("B7", None), ("C7", 10)],
)
def test_a_cell_that_cannot_be_read_is_named(tmp_path, cell, value):
    error = refusal(read, edited(tmp_path / "a.xlsx", **{cell: value}))
    assert f"a.xlsx, cell {cell}: " in str(error)
    assert error.problems[0].key == ("plans", "current", "schedule", "file")


def test_what_is_doubtful_in_a_workbook_is_said(tmp_path):
    path = tmp_path / "a.xlsx"
    assert "Row 11" in read(edited(path, A11="09:00", B11="17:00"))[1]
    assert 'write "07:00-16:00"' in read(edited(path, A7="7", B7="4"))[1]
    assert "no provider type 'np'" in str(refusal(read, edited(path, D7="np")))


def test_any_roster_that_fit_reads(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["00:00-24:00"])
    sheet = book.create_sheet("March")
    sheet.append(["Name", *(f"2027-03-{day:02}" for day in range(1, 15))])
    for name, codes in {"Ames": "DDDDD--" * 2, "Bell": "N" * 14, "Cho": "-----EE" * 2}.items():
        sheet.append([name, *codes])
    book.save(path := tmp_path / "a.xlsx")
    assert "shift_codes: " in str(refusal(read, path, sheet="March"))
    assert "'March'" in str(refusal(read, path, sheet="Marhc"))
    codes = {"D": "07:00-19:00", "E": "09:00-19:00", "N": "19:00-07:00"}
    week = (Shift(7, 12, (0, 1, 2, 3, 4)), Shift(9, 10, (5, 6)), Shift(19, 12))
    assert read(path, sheet="March", shift_codes=codes) == (week, "")
    sheet["D3"] = "E"
    book.save(path)
    assert "2027-03-03" in read(path, sheet="March", shift_codes=codes)[1]


def test_the_readers_warnings_reach_every_answer(tmp_path):
    scenario = with_a_file(tmp_path, "shift\n7-3\n3-11\n11-7\n")
    assert "roster.csv" in messages(evaluate(scenario), "roster clock")["current"]
    found = simed.forecast(scenario, at="14:00", waiting=3, replications=4)
    assert "roster clock" in [each.kind for each in found.alerts]
    table = simed.shifts(scenario, since="2027-03-01", until="2027-03-01", jobs=1)
    assert [each["kind"] for each in table.attrs["warnings"]] == ["roster clock"]


def test_other_plans_build_on_it(tmp_path):
    more = {"method": "local-search", "like": "current", "add": 1, "max_moves": 0}
    plans = {"plans.same.schedule": {"from": "current"}, "plans.more.schedule": more}
    results = simed.evaluate(with_a_file(tmp_path, FOUR), overrides=plans, **QUICK)
    assert results.shifts.plan.value_counts().to_dict() == {"current": 4, "same": 4, "more": 5}


def test_a_sweep_over_files_follows_each_and_repeats_without_them(tmp_path):
    (tmp_path / "b.csv").write_text(FOUR)
    scenario = with_a_file(tmp_path, sweep={"plans.current.schedule.file": ["roster.csv", "b.csv"]})
    swept = simed.sweep(scenario, out=tmp_path / "out", **QUICK)
    assert swept.shifts.groupby("cell").size().tolist() == [3, 4]
    assert not list(swept.folder.glob("roster-*.xlsx"))
    assert "several rosters" in str(refusal(read, swept.folder / "roster.csv"))
    (tmp_path / "b.csv").write_text(f"{FOUR}12:00-20:00\n")
    assert "different run" in str(refusal(simed.sweep, scenario, out=swept.folder, **QUICK))
    (tmp_path / "b.csv").unlink()
    assert "b.csv" in str(refusal(simed.check, scenario))
    again = simed.sweep(swept.folder / "resolved.yaml", out=tmp_path / "again", **QUICK)
    pd.testing.assert_frame_equal(again.summary, swept.summary)
    assert again.manifest.fingerprint == swept.manifest.fingerprint


def test_a_search_chooses_among_files_and_its_best_says_when_it_is_out_of_date(tmp_path):
    (tmp_path / "b.csv").write_text(FOUR)
    vary = {"plans.current.schedule.file": ["roster.csv", "b.csv"]}
    scenario = with_a_file(tmp_path, search={"vary": vary, "minimize": "mean_wait_min"})
    found = simed.search(scenario, out=tmp_path / "out", **QUICK)
    (found.folder / "best.yaml").rename(tmp_path / "best.yaml")
    assert not list(simed.load_scenario(tmp_path / "best.yaml").misreadings())
    (tmp_path / "b.csv").write_text(THREE)
    best = evaluate(tmp_path / "best.yaml")
    assert len(best.shifts) == 4
    assert "b.csv has changed" in messages(best, "roster file")["current"]


def test_a_calibrated_copy_in_another_folder_still_follows_the_file(tmp_path):
    out = tmp_path / "deep" / "er" / "calibrated.yaml"
    simed.calibrate(with_a_file(tmp_path, FOUR), mean_wait=40, out=out, jobs=1)
    (tmp_path / "roster.csv").write_text(THREE)
    assert len(roster_of(simed.load_scenario(out), "current")) == 3


def test_the_app_follows_the_file(tmp_path):
    scenario, workspace = with_a_file(tmp_path), simed.Workspace(tmp_path)
    bench = workspace.open(scenario.name)
    bench.save_draft(simed.Draft((*bench.draft().shifts, Shift(9, 8))))
    assert read_yaml(scenario)[0]["plans"]["current"] == {"schedule": {"file": "roster.csv"}}
    bench.run()
    assert "roster-2-draft.xlsx" in workspace.open(scenario.name, bench.revision).downloads()["run"]
    (tmp_path / "roster.csv").write_text(FOUR)
    assert "changed" in str(refusal(workspace.open, scenario.name, bench.revision))
    assert "run" not in workspace.open(scenario.name).downloads()
    assert len(workspace.open(scenario.name).draft("current").shifts) == 4


def test_the_schema_knows_it(tmp_path):
    scenario, schema = simed.check(with_a_file(tmp_path)), simed.scenario_schema()
    for data in (read_yaml(tmp_path / "scenario.yaml")[0], scenario.resolved()):
        jsonschema.validate(json.loads(json.dumps(data)), schema)
