"""A file as people save it gives the clean file's result, or a message that names the cause."""

import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest

import simed
from simed.fitting import table as tables
from studies.example_log import DEPARTMENT, export

ARRIVAL, SEEN = TIMES = ["Arrival Time", "Seen By Physician"]
ZONE = "America/Edmonton"


@pytest.fixture(scope="module")
def visits():
    arrivals = DEPARTMENT["arrivals"] | {"scale": 0.85}
    log = export(DEPARTMENT | {"arrivals": arrivals, "simulation": {"days": 14}})[0]
    return log.assign(**{name: log[name].dt.floor("min") for name in TIMES})


@pytest.fixture
def fit(tmp_path):
    def fit(content, name="log.csv", **options):
        if isinstance(content, pd.DataFrame):
            content = content.to_csv(index=False)
        if content is not None:
            (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return simed.fit(tmp_path / name, **options)

    return fit


def essence(found):
    return found.scenario.model_dump(exclude={"assumptions"})


@pytest.fixture(scope="module")
def clean(visits, tmp_path_factory):
    visits.to_csv(path := tmp_path_factory.mktemp("clean") / "log.csv", index=False)
    return essence(simed.fit(path))


def written(log, form):
    return log.assign(**{name: log[name].dt.strftime(form) for name in TIMES})


def split(log, date="%d.%m.%Y", time="%H:%M"):
    clocks = {"Date": log[ARRIVAL].dt.strftime(date), "Triage Time": log[ARRIVAL].dt.strftime(time)}
    return log.drop(columns=TIMES).assign(**clocks, SeenTime=log[SEEN].dt.strftime("%H:%M:%S"))


def minutes(log):
    return (log[SEEN] - log[ARRIVAL]).dt.total_seconds() / 60


def serial(log):
    days = {name: (log[name] - pd.Timestamp("1899-12-30")) / pd.Timedelta(days=1) for name in TIMES}
    return log.assign(**days)


def as_events(log):
    steps = {"Triage": ARRIVAL, "Arrival": ARRIVAL, "Seen by physician": SEEN}
    parts = [log.assign(Event=name, Timestamp=log[column]) for name, column in steps.items()]
    return (
        pd.concat(parts)
        .dropna(subset="Timestamp")
        .drop(columns=TIMES)
        .sample(frac=1, random_state=0)
    )


def accented(log):
    return log.assign(Physician=log.Physician.str.replace("MD", "Dr Müller "))


FORMS = {
    "bom": lambda log: log.to_csv(index=False).encode("utf-8-sig"),
    "utf-16 tabs": lambda log: log.to_csv(index=False, sep="\t", lineterminator="\r\n").encode(
        "utf-16"
    ),
    "code page": lambda log: accented(log).to_csv(index=False).encode("cp1252"),
    "sep line": lambda log: "sep=;\n" + log.to_csv(index=False, sep=";"),
    "title, blanks and total": lambda log: (
        "Arrival times, ED,,,,\nPrinted 2025-02-01\n\n"
        + log.to_csv(index=False).replace("\nV10070", "\n,,,,,\nV10070")
        + f"\nTotal,{len(log)}\n"
    ),
    "padded headers": lambda log: log.rename(
        columns=lambda name: f" {name.upper()}\N{NO-BREAK SPACE}"
    ),
    "snake case": lambda log: log.rename(columns={ARRIVAL: "arrival_dttm", SEEN: "provider_time"}),
    "day first": lambda log: written(log, "%d/%m/%Y %H:%M"),
    "month first": lambda log: written(log, "%m/%d/%y %I:%M %p"),
    "named months": lambda log: written(log, "%a, %d %b %Y %H:%M"),
    "dotted clock": lambda log: written(log, "%d.%m.%Y %H.%M"),
    "local offset": lambda log: written(log, "%Y-%m-%dT%H:%M:%S.000-07:00"),
    "compact": lambda log: written(log, "%Y%m%d%H%M"),
    "serial, decimal comma": lambda log: serial(log).to_csv(index=False, sep=";", decimal=","),
    "date apart, seen past midnight": split,
    "yymmdd and hhmm": lambda log: split(log, "%y%m%d", "%H%M"),
    "seen on the arrival's date": lambda log: log.assign(
        **{SEEN: log[ARRIVAL].dt.normalize() + (log[SEEN] - log[SEEN].dt.normalize())}
    ),
    "zero for no time": lambda log: (
        split(log).fillna({"SeenTime": "0:00:00"}).drop(columns="Disposition")
    ),
    "wait": lambda log: (
        log.drop(columns=SEEN)
        .assign(**{"Wait (min)": minutes(log)})
        .to_csv(index=False, sep=";", decimal=",")
    ),
    "wait in seconds": lambda log: log.drop(columns=SEEN).assign(wait_seconds=60 * minutes(log)),
    "unsorted duplicates": lambda log: pd.concat([log, log[::7]]).sample(frac=1, random_state=0),
    "left with a time seen": lambda log: log.fillna({SEEN: log[ARRIVAL] + pd.Timedelta(hours=3)}),
    "an id spelt NA": lambda log: log.replace({"Physician": {"MD03": "NA"}}),
    "a flag for leaving": lambda log: log.assign(
        LWBS=log.pop("Disposition").eq("LWBS").astype(int)
    ),
    "events": as_events,
}


@pytest.mark.parametrize("form", FORMS)
def test_each_form_gives_the_clean_result(fit, visits, clean, form):
    log = visits[minutes(visits).fillna(0) < 1080]
    assert len(log) == len(visits)  # so a clock time seen is enough to tell the wait
    assert essence(fit(FORMS[form](log.copy()))) == clean


def test_workbooks_and_parquet(fit, visits, clean, tmp_path):
    with pd.ExcelWriter(tmp_path / "log.xlsx") as book:
        pd.DataFrame({"Notes": ["About this export"]}).to_excel(book, sheet_name="Cover")
        visits.to_excel(book, sheet_name="Visits", index=False, startrow=3, startcol=2)
    assert essence(fit(None, "log.xlsx")) == clean
    assert essence(fit(visits.to_parquet(), "log.data")) == clean


def test_named_columns_and_a_site(fit, visits, clean):
    both = pd.concat([split(visits).assign(Site=" Main"), split(visits[::3]).assign(Site="East")])
    names = {"Date": "Dag", "Triage Time": "Kom", "SeenTime": "Sett", "Physician": "Lege"}
    log = both.rename(columns=names).replace({"Disposition": {"LWBS": "Gikk"}})
    options = {"arrival": "dag+kom", "seen": "Sett", "physician": "Lege", "left": "Gikk"}
    found = fit(log, where={"site": "main"}, **options)
    assert essence(found) == clean
    assert found.left_out.rows[0] == len(visits[::3])
    with pytest.raises(simed.InputError, match=r"no row has 'Mian'\. Did you mean 'Main'"):
        fit(log, where={"Site": "Mian"}, **options)


@pytest.mark.parametrize("monday", ["2025-03-03", "2025-10-27"])
def test_utc_across_a_change_of_the_clocks(fit, monday):
    local = pd.date_range(
        monday,
        pd.Timestamp(monday) + pd.Timedelta(days=14),
        freq="20min",
        tz=ZONE,
        inclusive="left",
    )
    log = pd.DataFrame({"arrival": local.tz_convert("UTC")})
    log["seen"] = log.arrival + pd.Timedelta(minutes=90)
    naive = log.apply(lambda column: column.dt.tz_localize(None))
    for found in (fit(log, timezone=ZONE), fit(naive, timezone=ZONE, utc=True)):
        assert found.scenario.arrivals.per_hour == [3.0] * 24
        assert found.scenario.observed.wait_by_hour_min == [90.0] * 24
    with pytest.raises(simed.InputError, match=r"row 2, column 'arrival'.*--timezone"):
        fit(log)


def test_partial_days_missing_weeks_and_a_stray_year_do_not_dilute(fit):
    times = pd.date_range("2025-01-01 15:00", "2025-03-20 08:00", freq="15min")
    times = times[(times < "2025-01-20 13:00") | (times > "2025-02-11 09:00")]
    found = fit(pd.DataFrame({"arrival": times.append(pd.to_datetime(["2052-01-05 10:00"]))}))
    assert found.scenario.arrivals.per_hour == [4.0] * 24
    assert list(found.left_out.rows) == [36 + 52 + 59 + 33 + 1]


def test_closed_hours_and_days_are_zero_and_not_missing(fit):
    times = pd.date_range("2025-01-06", "2025-02-09 23:59", freq="10min")
    log = pd.DataFrame(
        {"arrival": times[(times.hour >= 8) & (times.hour < 18) & (times.day_of_week < 5)]}
    )
    day = [0.0] * 8 + [6.0] * 10 + [0.0] * 6
    assert fit(log, weekly=True).scenario.arrivals.per_hour == day * 5 + [0.0] * 48
    daily = fit(log)
    assert daily.scenario.arrivals.per_hour == day
    assert any("Nobody arrives on Sat or Sun" in warning for warning in daily.warnings)


@pytest.mark.parametrize("zeros", [True, False])
def test_hourly_counts(fit, zeros):
    hours = pd.date_range("2025-01-06", periods=24 * 60, freq="h")
    counts = np.random.default_rng(0).poisson(1.5 + hours.hour / 8)
    log = pd.DataFrame({"Date": hours.date, "Hour": hours.hour, "Arrivals": counts})
    log = log[(hours < "2025-01-20") | (hours >= "2025-02-03")]
    found = fit(log[zeros | (log.Arrivals > 0)])
    assert list(found.arrivals.per_hour) == pytest.approx(list(log.groupby("Hour").Arrivals.mean()))
    assert list(found.scenario.plans) == ["proposed"]


def test_patients_of_one_minute_are_not_duplicates(fit):
    minute = np.random.default_rng(0).integers(0, 20 * 1440, 8000)
    log = pd.DataFrame({"arrival": pd.Timestamp("2025-01-06") + pd.to_timedelta(minute, "min")})
    assert fit(log).arrivals.per_hour.sum() == pytest.approx(400)
    with pytest.raises(simed.InputError, match="--duplicates keep"):
        fit(pd.concat([log, log[:2000]]))


def test_duplicates_are_found_without_an_id(fit, visits):
    log = visits.drop(columns="Visit ID").drop_duplicates()
    assert essence(fit(pd.concat([log, log[::7]]))) == essence(fit(log))


def test_every_row_left_out_is_counted(fit, visits):
    log = visits.astype({ARRIVAL: str})
    seen = log.index[log[SEEN].notna()][200:]
    log.loc[seen[:3], SEEN] -= pd.Timedelta(days=2)
    log.loc[seen[3:5], ARRIVAL] = ["soon", ""]
    log.loc[seen[5], SEEN] = pd.NaT
    counts = fit(log).left_out.set_index("reason").rows
    reasons = ["seen before arrival", "the arrival is unreadable", "no time of arrival"]
    assert list(counts[[*reasons, "no time seen, yet did not leave"]]) == [3, 1, 1, 1]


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
        (b"when,who\n2025-01-01 10:00,a\n", "--arrival.*when, who"),
        (b"arrival\n10:00\n11:00\n", "no dates"),
        (b'arrival,note\n2025-01-01 10:00,"open\n2025-01-01 11:00,b\n', "row 2: a quote"),
        (b"date,hour,count\n2025-01-01,0,-3\n", "row 2, column 'count': '-3' is not a count"),
        (b"\x00\x00\x01\x02" * 99, "not a table"),
        (b"PK\x03\x04broken", "not a workbook"),
        (b"PAR1broken", "damaged"),
        ("arrival\n" + "\n".join(f"{year}-03-04 10:00" for year in range(2110, 2190)), "shifted"),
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
