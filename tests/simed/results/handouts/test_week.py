import shutil

import openpyxl

import simed
from tests.support import SIX_SHIFTS, plan, refusal, small

QUICK = {"engine": "compiled", "jobs": 1}


def test_each_plan_has_a_workbook_of_its_own_with_its_name_as_text(tmp_path):
    names = ["=1+1", "a/b", "A:B", "../a b", "急" * 200]
    plans = {name: plan(SIX_SHIFTS[: 2 + n]) for n, name in enumerate(names)}
    results = simed.run(small(name="=x", plans=plans, replications=2), out=tmp_path, **QUICK)
    paths = sorted(tmp_path.glob("roster-*.xlsx"))
    assert len({path.name.lower() for path in paths}) == len(names)
    for name, path in zip(names, paths, strict=True):
        sheet = openpyxl.load_workbook(path).active
        assert (sheet["A1"].value, sheet["A1"].data_type) == (f"=x: {name}", "s")
        patients = [cell.value for cell in sheet["L"] if isinstance(cell.value, int | float)]
        assert patients == results.shifts[results.shifts.plan == name].patients.round(1).tolist()
    assert openpyxl.load_workbook(paths[0]).active["A2"].value.startswith("Danger")


def test_a_schedulers_work_is_not_replaced(tmp_path):
    data, workbook = small(days=7, replications=2), tmp_path / "roster-1-current.xlsx"
    simed.run(data, out=tmp_path, **QUICK)
    copy = shutil.copy(workbook, tmp_path / "roster-1-current-mine.xlsx")
    workbook.write_bytes(b"edited")
    assert workbook.name in str(refusal(simed.run, data, out=tmp_path, **QUICK))
    assert workbook.read_bytes() == b"edited"
    simed.run(data, out=tmp_path, force=True, **QUICK)
    assert copy.exists()


def test_a_sweep_has_those_of_the_plans_that_it_does_not_change(tmp_path):
    plans = {"same": plan(SIX_SHIFTS), "moved": plan(SIX_SHIFTS)}
    grid = {"plans.moved.schedule.shifts.2.start": [9, 10]}
    simed.sweep(small(days=7, replications=2, plans=plans, sweep=grid), out=tmp_path, **QUICK)
    assert [path.name for path in tmp_path.glob("roster-*")] == ["roster-1-same.xlsx"]
    week = {"since": "2027-03-01", "until": "2027-03-07"}
    assert len(simed.shifts(tmp_path, **week)) == 42
    assert "differs" in str(refusal(simed.shifts, tmp_path, plan="moved", **week))
