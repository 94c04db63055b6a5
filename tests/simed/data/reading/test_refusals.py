"""A file that is ambiguous, broken or too large gets a message that names the cause."""

import zipfile

import openpyxl
import pandas as pd
import pytest

import simed
from simed.data.reading import table as tables
from tests.simed.data.forms import (
    ARRIVAL,
    essence,
    written,
)


def test_dates_that_could_be_either_need_the_flag(fit, visits):
    week = visits[visits[ARRIVAL] < "2025-01-12"]
    with pytest.raises(simed.InputError, match=r"row 2.*--dates day-first or --dates month-first"):
        fit(written(week, "%d/%m/%Y %H:%M"))
    assert essence(fit(written(week, "%d/%m/%Y %H:%M"), dates="day-first")) == essence(fit(week))
    mixed = pd.concat(
        [written(visits[::2], "%d/%m/%Y %H:%M"), written(visits[1::2], "%m/%d/%Y %H:%M")]
    )
    with pytest.raises(simed.InputError, match="in one form"):
        fit(mixed)


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (b"", "no header"),
        (b"arrival,seen\n", "no rows"),
        (b"2025-01-01 10:00,3\n2025-01-01 11:00,4\n", "no header"),
        (b"when,who\n2025-01-01 10:00,a\n", "--arrival.*when and who"),
        (b"arrival\n10:00\n11:00\n", "no dates"),
        (b'arrival,note\n2025-01-01 10:00,"open\n2025-01-01 11:00,b\n', "row 2: a quote"),
        (b"date,hour,count\n2025-01-01,0,-3\n", "row 2, column 'count': '-3' is not a count"),
        (b"\x00\x00\x01\x02" * 99, "not a table"),
        (b"PK\x03\x04broken", "not a workbook"),
        (b"PAR1broken", "damaged"),
        ("arrival\n" + "\n".join(f"{year}-03-04 10:07" for year in range(2110, 2190)), "shifted"),
    ],
)
def test_a_file_that_cannot_be_used_says_why(fit, content, words):
    with pytest.raises(simed.InputError, match=f"log.csv.*{words}"):
        fit(content)


def test_a_file_past_a_limit_is_refused_unread(fit, visits, tmp_path, monkeypatch):
    book = openpyxl.Workbook()
    book.active["A1"], book.active["XFD1048576"] = "arrival", 1
    book.save(tmp_path / "far.xlsx")
    with pytest.raises(simed.InputError, match="cells, empty ones included; the limit"):
        fit(None, "far.xlsx")
    monkeypatch.setattr(tables, "MAX_BYTES", 50_000)
    with zipfile.ZipFile(tmp_path / "big.xlsx", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/sharedStrings.xml", "x" * 60_000)
    with pytest.raises(simed.InputError, match="bytes once unpacked; the limit"):
        fit(None, "big.xlsx")
    with pytest.raises(simed.InputError, match="bytes; the limit is 50,000"):
        fit(visits)
