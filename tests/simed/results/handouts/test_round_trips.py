"""Any roster that simed writes or prints is read back the same."""

import datetime as dt
from collections import Counter

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from simed import Shift
from simed.data.reading.handouts import read_handout
from simed.data.reading.notes import Notes
from simed.data.reading.request import Request
from simed.data.reading.rosters import read_roster
from simed.data.reading.shift_cells import listed_shifts
from simed.model.roster import make_roster
from simed.model.shift_blocks import ShiftBlock
from simed.results.handouts import dated, week

TYPES = ["physician", "pa", "NP", "=1+1", "fast (week), x2", "007", "'q", "médecin", "on call"]
shifts = st.builds(
    lambda start, minutes, days, provider: Shift(
        start // 60 + start % 60 / 60, minutes / 60, tuple(sorted(days)), provider
    ),
    st.integers(0, 1439) | st.sampled_from([0, 420, 600, 1200, 1380]),
    st.integers(15, 168 * 60) | st.integers(15, 1440) | st.sampled_from([480, 960, 1440, 2880]),
    st.just(range(7)) | st.sets(st.integers(0, 6), min_size=1),
    st.sampled_from(TYPES),
)
rosters = st.lists(st.tuples(shifts, st.integers(1, 3)), min_size=1, max_size=6).map(
    lambda counted: make_roster(shift for shift, count in counted for _ in range(count))
)


@pytest.fixture(scope="module")
def read_back(tmp_path_factory):
    path = tmp_path_factory.mktemp("handouts") / "roster"

    def read(content):
        path.write_bytes(content)
        roster = read_handout(path, Request(), notes := Notes())
        return roster, {each.kind for each in notes.findings}

    return read


def worked(roster):
    return Counter((day, s.start_hour, s.hours, s.provider) for s in roster for day in s.days)


@settings(max_examples=40)
@given(rosters)
def test_the_week(read_back, roster):
    content = week._workbook("A", roster, remarks=["B"], warnings=(), figures={})
    assert read_back(content) == (roster, set())


@pytest.mark.parametrize("write", [dated.as_a_list, dated.as_a_grid])
@settings(max_examples=30)
@given(rosters, st.dates(dt.date(2020, 1, 1), dt.date(2040, 1, 1)), st.integers(7, 23))
def test_dated_shifts(read_back, write, roster, since, days):
    until = since + dt.timedelta(days - 1)
    laid = dated.OpenShifts(department="A", plan="B", roster=roster, since=since, until=until)
    found, kinds = read_back(write(laid))
    assert worked(found) == worked(roster)
    # A list does not show the days before its first shift and after its last.
    assert kinds <= ({"part of a week"} if write is dated.as_a_list else set())


@given(shifts, st.integers(1, 3))
def test_a_shift_as_it_is_printed(shift, count):
    assert ShiftBlock.model_validate(str(shift)).shifts() == [shift]
    as_in_a_chart = f"{count} \N{MULTIPLICATION SIGN} {shift}"
    assert ShiftBlock.model_validate(as_in_a_chart).shifts() == [shift] * count


@pytest.mark.parametrize(
    "shift",
    [
        Shift(10, 10, (5, 6), "pa"),
        Shift(10, 24),
        Shift(20, 16, (0, 2), "np"),
    ],
    ids=str,
)
def test_a_printed_shift_in_a_flag_and_in_a_cell(tmp_path, shift):
    weekend = Shift(21, 36.5, (4,))
    assert listed_shifts(f"{shift}, {weekend}") == (shift, weekend)
    (path := tmp_path / "a.csv").write_text(f'shift\n"{shift}"\n')
    entries = read_roster(path, Request(), 2027, Notes())
    found = [
        Shift(row.start_hour, row.hours, row.weekdays, row.role or "physician")
        for row in entries.itertuples()
    ]
    assert worked(found) == worked([shift])
