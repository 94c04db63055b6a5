"""A roster is read rightly, or the reader says which cells it doubts."""

import datetime as dt
import io
import random
import re
from collections import Counter

import numpy as np
import openpyxl
import pytest
from openpyxl.utils import coordinate_to_tuple, get_column_letter

import simed
from simed.data.fitting.roster_check import week_of
from simed.data.reading.notes import Notes
from simed.data.reading.request import Request
from simed.data.reading.rosters import read_roster
from simed.data.reading.sources import read_table
from tests.simed.data.reading import rotas
from tests.simed.data.reading.rotas import DAYS, WEEKS, as_csv, as_workbook, people, posts

REMARK = "left early, 03:00-06:00 covered"


@pytest.fixture
def read(tmp_path):
    def read(content, **options):
        (tmp_path / "r").write_bytes(content if isinstance(content, bytes) else as_csv(content))
        return read_roster(tmp_path / "r", Request(**options), 2025, notes := Notes()), notes

    return read


def week(entries):
    shifts = week_of(entries, np.array([], int))
    return Counter((shift.label, day) for shift in shifts for day in shift.days)


def changed(grid, place, text):
    row, column = coordinate_to_tuple(place)
    copy = [list(line) for line in grid]
    copy[row - 1][column - 1] = text
    return copy


@pytest.mark.parametrize("layout", [*rotas.READ, *rotas.IN_WORKBOOKS])
def test_each_layout_gives_the_same_week_with_no_warning(read, layout):
    entries, notes = read(rotas.READ.get(layout) or rotas.IN_WORKBOOKS[layout]())
    assert week(entries) == rotas.WEEK
    assert notes.warnings == []


@pytest.mark.parametrize("layout", rotas.NOT_READ)
def test_a_layout_that_is_beyond_it_is_never_read_in_silence(read, layout):
    try:
        said = " ".join(read(rotas.NOT_READ[layout])[1].warnings)
    except simed.InputError as error:
        said = str(error)
    assert re.search(r"\b[A-Z]+\d+\b|roster-template", said)
    assert not any(name in said for name in rotas.PEOPLE)


@pytest.mark.parametrize(
    "layout",
    [
        "one week of dates",
        "weeks of people, stacked",
        "weeks by letter",
        "a month of posts",
        "dates by posts",
        "counts by weekday",
        "a list of weekdays",
        "a list",
    ],
)
def test_a_changed_cell_changes_only_its_own_shifts_or_is_named(read, layout):
    def shifts(entries):
        dates = entries.day.where(entries.day > 0, 0)
        return Counter(zip(entries.cell, dates, entries.weekdays, entries.start_hour, strict=True))

    grid, chance = rotas.READ[layout], random.Random(layout)
    before = shifts(read(grid)[0])
    sources = {place for place, *_ in before}
    for _ in range(20):
        row = chance.choice([number for number, line in enumerate(grid, 1) if line])
        column = chance.randrange(len(grid[row - 1])) + 1
        place = f"{get_column_letter(column)}{row}"
        is_nonsense = chance.random() < 0.6
        text = chance.choice([REMARK, "1.5", "25:00-99:00"] if is_nonsense else ["", "9a-5p", "2"])
        try:
            entries, notes = read(changed(grid, place, text))
        except simed.InputError as error:
            entries, said = None, str(error)
        else:
            said = " ".join(notes.warnings)
        if re.search(rf"\b{place}\b", said):
            continue
        assert not (is_nonsense and place in sources), (place, text)
        if place in sources or not said:  # a broken heading is told of by the cells under it
            after = shifts(entries)
            others = {coordinate_to_tuple(own) for own, *_ in (before - after) + (after - before)}
            assert all(at[0] == row or at[1] == column for at in others), (place, text)
            assert place not in sources or layout == "a list" or others <= {(row, column)}


def test_a_remark_beside_a_code_gives_it_no_times(read):
    teaching = [[name, "TCH", REMARK if name == "Fern" else "", "TCH"] for name in ("Fern", "Moss")]
    grid = rotas.CODED + teaching + rotas.KEY
    entries, notes = read(grid)
    assert week(entries) == rotas.WEEK
    assert "no times for B10 (TCH), C10, D10 (TCH)" in notes.warnings[0]
    assert "no times for C10," in read(grid, shift_codes="TCH=off")[1].warnings[0]


@pytest.mark.parametrize("count", ["1.5", "two", "-1", "1-2", "#REF!"])
def test_a_count_that_is_no_whole_number_is_refused_by_its_cell(read, count):
    with pytest.raises(simed.InputError, match="cell C3: this is not a whole number"):
        read(changed(rotas.READ["counts by weekday"], "C3", count))
    with pytest.raises(simed.InputError, match="cell C2: this is not a whole number"):
        read([["start", "end", "count"], ["07:00", "19:00", count], ["19:00", "07:00", 1]])


@pytest.mark.parametrize("word", ["OPEN", "TBD", "vacant", "?"])
def test_an_unfilled_post_is_worked_by_someone_and_is_named(read, word):
    entries, notes = read(changed(posts(WEEKS[0], rotas.weekday), "C4", word))
    assert week(entries) == rotas.WEEK
    (warning,) = notes.warnings
    assert re.search("in C4.*taken as worked", warning)


def test_posts_with_no_times_are_asked_for_and_then_read(read):
    grid = [["Date", "Registrar", "Night registrar"]]
    grid += [[day, rotas.who(day, "E"), rotas.who(day, "N")] for day in DAYS]
    with pytest.raises(simed.InputError, match="no times were found for Registrar and Night reg"):
        read(grid)
    entries, _ = read(grid, shift_codes="Registrar=7a-7p,Night registrar=7p-7a")
    assert {label for label, _ in week(entries)} == {
        "07:00-19:00 (registrar)",
        "19:00-07:00 (registrar)",
    }


def test_shifts_that_touch_are_joined_unless_they_are_a_double(read):
    rows = [["Sun", "19:00-24:00", "Lee"], ["Mon", "00:00-07:00", "Lee"], ["Mon", "7a-12p", "Wu"]]
    rows += [["Mon", "12p-3p", "Wu"], ["Tue", "7a-3p", "Wu"], ["Tue", "3p-11p", "Wu"]]
    assert week(read([["Day", "Shift", "Name"], *rows])[0]) == {
        ("19:00-07:00", 6): 1,
        ("07:00-15:00", 0): 1,
        ("07:00-15:00", 1): 1,
        ("15:00-23:00", 1): 1,
    }


def test_a_draft_and_a_weekday_out_of_turn_are_named(read):
    sheets = dict.fromkeys(["Draft", "Final"], posts(DAYS, cell=rotas.count))
    assert "Final!B2" in read(as_workbook(sheets))[1].warnings[0]
    assert "D1" in read(changed(rotas.READ["counts by weekday"], "D1", "Sun"))[1].warnings[0]


@pytest.mark.parametrize(
    "row", [["07:00", 0, "-"], ["TCH", 8, "-"], [1e300, 8, ""], [7, 1e300, ""]]
)
def test_a_row_with_no_usable_times_is_named(read, row):
    rows = [[f"{hour:02}:00", 8, ""] for hour in (7, 11, 15, 23)]
    entries, notes = read([["\u200bstart", "hours", "notes"], *rows, row])
    assert week(entries) == {(span, day): 1 for span in rotas.SPANS.values() for day in range(7)}
    assert "A6" in " ".join(notes.warnings)


def edited(content, edit):
    book = openpyxl.load_workbook(io.BytesIO(content))
    edit(book.active)
    book.save(file := io.BytesIO())
    return file.getvalue()


def test_ends_that_a_spreadsheet_dates_to_1900_are_times(read):
    def as_times(sheet):
        for (cell,) in sheet["B2:B4"]:
            cell.number_format = "h:mm"

    rows = [["start", "end"], *([dt.time(hour), (hour + 8) / 24] for hour in (8, 16, 23))]
    entries, _ = read(edited(as_workbook({"Rota": rows}), as_times))
    assert set(zip(entries.start_hour, entries.hours, strict=True)) == {(8, 8), (16, 8), (23, 8)}


def test_hidden_rows_are_told_of(read):
    def hide(sheet):
        sheet.row_dimensions[3].hidden = True

    _, notes = read(edited(as_workbook({"Rota": people(DAYS)}), hide))
    assert [each.kind for each in notes.findings] == ["hidden cells"]


def test_a_log_is_read_as_its_user_sees_it(tmp_path):
    def table(content):
        (tmp_path / "log.xlsx").write_bytes(content)
        return read_table(tmp_path / "log.xlsx", Request(), Notes())

    def format_far_cells(sheet):
        sheet["XFD1"].number_format = sheet["B1000000"].number_format = "0.0"

    def write_an_age(sheet):
        sheet["B2"], sheet["B2"].number_format = 1e10, "[h]:mm"

    log = [["arrival", "wait"], *([f"{day} 08:00", 5] for day in DAYS)]
    assert len(table(as_workbook({"Old": log + log[1:], "New": log}, hide=["Old"]))) == 28
    assert len(table(edited(as_workbook({"Log": log}), format_far_cells))) == 28
    with pytest.raises(simed.InputError, match="formatted as a time"):
        table(edited(as_workbook({"Log": log}), write_an_age))
