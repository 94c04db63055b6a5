"""A roster in any layout gives the same current plan."""

import io

import pandas as pd
import pytest

import simed
from simed.data.reading.notes import Notes
from simed.data.reading.request import Request
from simed.data.reading.rosters import read_roster
from studies.example_log import DEPARTMENT, export
from tests.simed.data.fitting.test_recovery import roster_of
from tests.simed.data.forms import essence

SPANS = DEPARTMENT["plans"]["current"]["schedule"]["shifts"]
CODES = dict(zip(dict.fromkeys(SPANS), ["D", "D2", "M", "E", "E2", "N"], strict=True))
KEY = "".join(f"\n{code},{span}" for span, code in CODES.items())


@pytest.fixture(scope="module")
def worked():
    shifts = export(DEPARTMENT | {"simulation": {"days": 14}})[1]
    spans = shifts.Start.dt.strftime("%H:%M-") + shifts.End.dt.strftime("%H:%M")
    return shifts.assign(Date=shifts.Start.dt.date, Shift=spans)


@pytest.fixture
def with_roster(fit, tmp_path):
    def with_roster(log, content, **options):
        (tmp_path / "r").write_bytes(content.encode() if isinstance(content, str) else content)
        return fit(log, roster=tmp_path / "r", **options)

    return with_roster


def by_shifts(worked):
    return worked.groupby(["Date", "Shift"]).Physician.agg("/".join).unstack()


def by_people(worked, codes=None):
    grid = worked.pivot(index="Physician", columns="Date", values="Shift")
    return grid.replace(codes or {}).fillna("OFF")


def week_by_week(worked):
    grid = by_people(worked).rename(columns=lambda day: day.strftime("%a %d %b"))
    return "\n".join(grid.iloc[:, first : first + 10].to_csv() for first in range(0, 30, 10))


def key_on_a_sheet(worked):
    with pd.ExcelWriter(file := io.BytesIO()) as book:
        key = [(code, *span.split("-")) for span, code in CODES.items()]
        pd.DataFrame(key, columns=["Code", "Start", "End"]).to_excel(book, sheet_name="Key")
        by_people(worked, CODES).to_excel(book, sheet_name="Rota", startrow=2)
    return file.getvalue()


NAMED = {
    "a span for each": lambda w: w[["Date", "Shift", "Physician"]].to_csv(index=False),
    "dates written once": lambda w: w.assign(Date=w.Date.mask(w.Date.duplicated()))[
        ["Date", "Physician", "Shift"]
    ].to_csv(index=False),
    "dates by shifts": lambda w: by_shifts(w).add_suffix(" A").to_csv(),
    "shifts by dates": lambda w: by_shifts(w).T.to_csv(sep=";"),
    "coded shifts": lambda w: by_shifts(w).rename(columns=CODES).to_csv() + KEY,
    "people by dates": lambda w: "January rota\n" + by_people(w).to_csv(),
    "dates by people": lambda w: by_people(w).T.to_csv(),
    "codes and a key": lambda w: by_people(w, CODES).to_csv() + KEY,
    "a key in a sentence": lambda w: (
        by_people(w, CODES).to_csv() + " ".join(f"{c} = {s};" for s, c in CODES.items())
    ),
    "a key on a sheet": key_on_a_sheet,
    "week by week, with no year": week_by_week,
}
NAMELESS = {
    "a bare list": "\n".join(SPANS),
    "on a 12-hour clock": "Shift\n7-3 x2\n9a-3p\nnoon-6pm\n3p-11p\n5-11pm\n11p-7a",
    "with counts": "Shift,Count\n" + "\n".join(f"{s},{SPANS.count(s)}" for s in CODES),
    "starts and ends": "start,end\n" + "\n".join(SPANS).replace("-", ","),
    "counts by weekday": "Shift,Mon,Tue,Wed,Thu,Fri,Sat,Sun\n"
    + "\n".join(span + f",{SPANS.count(span)}" * 7 for span in CODES),
}


@pytest.mark.parametrize("form", NAMED)
def test_each_layout_gives_the_same_shifts_and_curves(with_roster, visits, worked, form):
    plain = with_roster(visits, worked[["Physician", "Start", "End"]].to_csv(index=False))
    assert roster_of(plain.scenario) == roster_of(DEPARTMENT)
    assert essence(with_roster(visits, NAMED[form](worked))) == essence(plain)
    anonymous = with_roster(visits.drop(columns="Physician"), NAMED[form](worked))
    assert roster_of(anonymous.scenario) == roster_of(DEPARTMENT)


@pytest.mark.parametrize("form", NAMELESS)
def test_a_list_needs_no_names_here_or_in_the_log(with_roster, visits, form):
    found = with_roster(visits.drop(columns="Physician"), NAMELESS[form])
    assert roster_of(found.scenario) == roster_of(DEPARTMENT)
    assert list(found.scenario.plans) == ["current", "retimed"]
    assert found.scenario.productivity.method == "typical"


def test_typed_shifts_with_days_and_types_and_lengths_that_the_log_lacks(fit, visits):
    typed = "07:00-19:00 x2, 7p-7a, 10:00-18:30 Mon,Wed (PA)"
    for log in (visits, visits.iloc[:, :2]):
        roster = roster_of(fit(log, shifts=typed).scenario)
        expected = ["07:00-19:00", "07:00-19:00", "10:00-18:30 (pa) Mon,Wed", "19:00-07:00"]
        assert list(map(str, roster)) == expected
    with pytest.raises(simed.InputError, match="--shifts: '9 till late' is not a shift"):
        fit(visits, shifts="07:00-15:00, 9 till late")


def test_codes_with_no_key_are_asked_for(with_roster, visits, worked):
    grid = by_people(worked, CODES).to_csv()
    with pytest.raises(simed.InputError, match=r"no times were found for D, .*--shift-codes"):
        with_roster(visits, grid)
    found = with_roster(visits, grid, shift_codes=",".join(f"{c}={s}" for s, c in CODES.items()))
    assert roster_of(found.scenario) == roster_of(DEPARTMENT)
    with pytest.raises(simed.InputError, match="no shifts were found"):
        with_roster(visits, "name,phone\nA,123\n")


def read(tmp_path, text):
    (tmp_path / "r.csv").write_text(text)
    notes = Notes()
    return read_roster(tmp_path / "r.csv", Request(), 2025, notes), notes.warnings


@pytest.mark.parametrize("turned", [False, True])
def test_a_grid_needs_no_names_but_a_line_without_one_is_told_of(tmp_path, worked, turned):
    def grid(names):
        table = by_people(worked, {span: span for span in SPANS})
        table = table.set_axis(names(list(table.index)))
        return (table.T if turned else table).to_csv()

    named, warnings = read(tmp_path, grid(lambda names: names))
    assert (len(named), warnings) == (len(worked), [])
    nameless, warnings = read(tmp_path, grid(lambda names: [""] * len(names)))
    times = ["day", "start_hour", "hours"]
    assert (nameless[times].equals(named[times]), warnings) == (True, [])
    fewer, (warning,) = read(tmp_path, grid(lambda names: [*names[:-1], ""]))
    assert 0 < len(fewer) < len(worked)
    assert warning.startswith("These cells of the roster were not understood:")
    assert ("W2 (OFF)" if turned else "B23 (OFF)") in warning


@pytest.mark.parametrize("titles", [",", "Key,", "Code,Times"])
def test_a_key_beside_the_grid_is_nobodys_shifts(tmp_path, titles):
    key = ["D,07:00-19:00", "N,19:00-07:00", *[","] * 5]
    rows = [f"2025-01-{6 + day:02},D,N,,{beside}" for day, beside in enumerate(key)]
    shifts, warnings = read(tmp_path, "\n".join([f"Date,Ames,Brook,,{titles}", *rows]))
    assert shifts.groupby(["person", "start_hour"]).size().to_dict() == {
        ("ames", 7): 7,
        ("brook", 19): 7,
    }
    assert warnings == []


def test_someone_who_works_only_a_code_with_no_times_is_told_of(tmp_path):
    rows = [f"2025-01-{6 + day:02},D,D,N,3" for day in range(7)]
    _, (warning,) = read(tmp_path, "\n".join(["Date,A,B,C,Total", *rows, "D = 07:00-19:00"]))
    assert warning.startswith("The roster gives no times for D2 (N), D3 (N),")
