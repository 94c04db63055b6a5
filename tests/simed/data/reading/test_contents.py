"""Columns are judged by their cells, so names that mislead or say nothing change no result."""

import datetime
import io
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest

import simed
from tests.simed.data.forms import ARRIVAL, SEEN, as_events, essence, minutes

WORDS = {"2": "Very Urgent", "3": "Urgent", "4": "Non-urgent"}


def rates(found):
    return found.scenario.arrivals.per_hour


@pytest.fixture(scope="module")
def by_hour(visits):
    return pd.crosstab(visits[ARRIVAL].dt.date, visits[ARRIVAL].dt.hour)


def in_parts(log):
    parts = ("year", "month", "day", "hour", "minute")
    columns = {part.title(): getattr(log[ARRIVAL].dt, part) for part in parts}
    return log.drop(columns=ARRIVAL).assign(**columns)


def wait_in_stages(log):
    first = minutes(log) // 3
    stages = {"Door to triage (min)": first, "Triage to doctor (min)": minutes(log) - first}
    return log.drop(columns=SEEN).assign(**stages, **{"Overall waiting time (min)": minutes(log)})


SAME_VISITS = {
    "no name for the arrival": lambda log: log.rename(columns={ARRIVAL: "Zeitpunkt"}).assign(
        Born=pd.Timestamp("1970-03-04 05:06")
    ),
    "no name for either time": lambda log: log.rename(columns={ARRIVAL: "t0", SEEN: "t1"}).assign(
        t2=log[ARRIVAL] + pd.Timedelta(hours=30)
    ),
    "words under a time's name": lambda log: log.rename(columns={ARRIVAL: "begin_ts"}).assign(
        Registration="walk in"
    ),
    "a time seen that comes first": lambda log: log.assign(
        Seen=log[ARRIVAL] - pd.Timedelta(hours=2)
    ),
    "year, month, day, hour, minute": in_parts,
    "leaving in an unnamed column": lambda log: log.assign(
        Status="Closed",
        Side="left",
        Z9=log.pop("Disposition").replace({"LWBS": "Patient didn't wait"}),
        **{SEEN: log[SEEN].fillna(log[ARRIVAL])},
    ),
    "a wait in stages": wait_in_stages,
    "a wait with fractions": lambda log: log.drop(columns=SEEN).assign(
        Wait=(log[SEEN] - log[ARRIVAL]).astype(str).str.replace(r"(\d)$", r"\1.000", regex=True)
    ),
    "a wait in words": lambda log: log.drop(columns=SEEN).assign(
        Wait=minutes(log).map(lambda m: f"{m // 60:.0f}h {m % 60:.0f}m", na_action="ignore")
    ),
    "a date only in its first row": lambda log: log.assign(
        Date=log[ARRIVAL].dt.date.mask(log[ARRIVAL].dt.date.duplicated()),
        **{ARRIVAL: log[ARRIVAL].dt.time},
    ),
    "acuity under another name": lambda log: log.rename(columns={"Acuity": "Final ESI assigned"}),
    "events with odd names and ids": lambda log: as_events(
        log.replace({"Visit ID": {log["Visit ID"][400]: "NA"}})
    ).rename(columns={"Timestamp": "Fertig", "Visit ID": "Fall"}),
}


@pytest.mark.parametrize("form", SAME_VISITS)
def test_each_gives_the_clean_result(fit, visits, clean, form):
    assert essence(fit(SAME_VISITS[form](visits.copy()))) == clean


def test_with_no_sign_of_leaving_the_share_is_unknown_and_not_zero(fit, visits):
    found = fit(visits.dropna().drop(columns="Disposition"))
    assert found.scenario.observed.lwbs_rate is None
    assert not any("left without" in sentence for sentence in found.findings)


def test_classes_are_ordered_by_their_words_or_else_asked_for(fit, visits):
    def order(names, **options):
        found = fit(visits[[ARRIVAL]].assign(Triage=visits.Acuity.map(names)), **options)
        return [each.name for each in found.scenario.acuity], " ".join(found.warnings)

    assert order(WORDS)[0] == list(WORDS.values())
    assert order(WORDS | {"2": "Life-threatening (red)"})[0][0] == "Life-threatening (red)"
    unknown = {"2": "Zulu", "3": "Mike", "4": "Alpha"}
    assert order(unknown)[0] == []
    assert "--acuity-order" in order(unknown)[1]
    assert "--acuity-order" in order(WORDS | {"2": "Zulu"})[1]
    assert order(unknown, acuity_order="zulu, mike, alpha")[0] == list(unknown.values())
    with pytest.raises(simed.InputError, match="leaves out Alpha"):
        order(unknown, acuity_order=["Zulu", "Mike"])


def long_counts(table):
    return table.stack().rename_axis(["Date", "Hour"]).reset_index(name="qty")


def am_pm(hour):
    return f"{hour % 12 or 12}{'AP'[hour % 24 // 12]}M"


COUNTS = {
    "days by hours": lambda table: table.rename(columns="{:02d}:00".format).to_csv(),
    "with totals": lambda table: table.assign(Total=table.sum(axis=1)).to_csv(sep=";"),
    "hours that end": lambda table: table.rename(columns=lambda hour: f"H{hour + 1}").to_csv(),
    "hours by days": lambda table: table.T.rename(
        index=lambda hour: f"{am_pm(hour)}-{am_pm(hour + 1)}",
        columns=lambda day: day.strftime("%m/%d/%Y"),
    ).to_csv(),
    "empty for none": lambda table: table.astype(str).replace("0", "").to_csv(),
    "an unnamed count": long_counts,
    "the day of the month too": lambda table: long_counts(table).assign(
        Day=lambda rows: pd.to_datetime(rows.Date).dt.day
    )[["Day", "Hour", "qty", "Date"]],
    "a profile": lambda table: table.mean().rename_axis("when").to_csv(header=["rate"]),
    "a profile across": lambda table: table.mean().to_frame().T.to_csv(index=False),
}


@pytest.mark.parametrize("form", COUNTS)
def test_counts_in_any_layout_give_the_same_rates(fit, by_hour, form):
    assert rates(fit(COUNTS[form](by_hour))) == pytest.approx(list(by_hour.mean()), abs=6e-4)


def test_a_profile_by_weekday_keeps_its_days_and_has_a_report(fit, by_hour, tmp_path):
    week = by_hour.groupby(pd.to_datetime(by_hour.index).day_name(), sort=False).mean()
    eighths = week + 1.125 * (week.columns == 0)  # alone, "1,125" could be over a thousand
    commas = eighths.to_csv(sep=";", decimal=",")
    assert rates(fit(commas)) == pytest.approx(eighths.to_numpy().ravel())
    for table in (week, week.T):
        found = fit(table.to_csv(), out=tmp_path / "s.yaml", force=True)
        assert rates(found) == pytest.approx(week.to_numpy().ravel())


def test_counts_by_class_are_told_from_visits_by_the_hour(fit, visits):
    rows = visits[[ARRIVAL, "Acuity"]].assign(**{ARRIVAL: visits[ARRIVAL].dt.floor("h")})
    counts = rows.value_counts().reset_index(name="x")
    ages = rows.assign(x=np.random.default_rng(0).integers(0, 99, len(rows)))
    assert rates(fit(counts)) == rates(fit(ages, duplicates="keep")) == rates(fit(visits))


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (
            lambda log: log[[ARRIVAL]].assign(**{ARRIVAL: log[ARRIVAL].dt.date}),
            r"per_day: \d\d\.\d",
        ),
        (
            lambda log: log.assign(**{ARRIVAL: log[ARRIVAL].where(log.index % 3 == 0)}),
            "only .* rows.*Columns chosen: arrival: Arrival Time; seen",
        ),
        (
            lambda log: pd.DataFrame({"a": log[ARRIVAL], "b": log[ARRIVAL][::-1].to_numpy()}),
            "--arrival.*candidates are: a and b",
        ),
        (
            lambda log: log[[ARRIVAL]].assign(wait_a=minutes(log), wait_b=2 * minutes(log)),
            "--wait. The candidates are: wait_a and wait_b. Columns chosen: arrival: Arrival Time",
        ),
        (lambda log: pd.DataFrame({"hour": range(24), "total": range(900, 924)}), "many days"),
    ],
)
def test_doubt_is_refused_with_the_candidates_and_the_columns_chosen(fit, visits, change, words):
    with pytest.raises(simed.InputError, match=words):
        fit(change(visits))


@pytest.mark.parametrize("from_1904", [False, True])
def test_waits_on_a_workbooks_clock_keep_their_sign_and_their_days(fit, visits, from_1904):
    log = visits.dropna()
    waits = minutes(log).to_numpy() + 0.005
    waits[:3] = -15, 1440, 1700
    book = openpyxl.Workbook()
    book.epoch = datetime.datetime(1904, 1, 1) if from_1904 else book.epoch
    book.active.append(["Arrival", "Wait"])
    for arrival, wait in zip(log[ARRIVAL], waits, strict=True):
        book.active.append([arrival, wait / 1440])
        book.active.cell(book.active.max_row, 2).number_format = "h:mm"
    book.save(file := io.BytesIO())
    found = fit(file.getvalue(), "log.xlsx")
    assert found.scenario.observed.mean_wait_min == pytest.approx(waits[1:].mean(), abs=0.01)
    assert "2025-01-06 to 2025-01-19" in found.findings[0]


def test_parquet_durations_and_unknown_zones(fit, visits, clean):
    import pyarrow as pa
    import pyarrow.parquet as pq

    log = visits.drop(columns=SEEN).assign(wait_min=visits[SEEN] - visits[ARRIVAL])
    assert essence(fit(log.to_parquet(), "log.parquet")) == clean
    zoned = pa.array(visits[SEEN]).cast(pa.timestamp("us", "Mars Standard Time"))
    pq.write_table(pa.table({ARRIVAL: visits[ARRIVAL], SEEN: zoned}), file := io.BytesIO())
    with pytest.raises(simed.InputError, match=f"{SEEN}.*Mars Standard Time.*--timezone"):
        fit(file.getvalue(), "log.parquet")


def open_document(rows):
    space = 'xmlns:{0}="urn:oasis:names:tc:opendocument:xmlns:{0}:1.0"'
    spaces = " ".join(map(space.format, ("office", "table", "text")))
    body = (
        f'<office:spreadsheet><table:table table:name="a">{rows}</table:table></office:spreadsheet>'
    )
    with zipfile.ZipFile(file := io.BytesIO(), "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest/>")
        archive.writestr(
            "content.xml",
            f"<office:document-content {spaces}><office:body>{body}</office:body>"
            "</office:document-content>",
        )
    return file.getvalue()


def test_an_open_document_is_read_unless_it_stands_for_too_many_cells(fit, visits):
    cell = '<table:table-cell office:value-type="string"{}><text:p>{}</text:p></table:table-cell>'
    rows = (
        f"<table:table-row>{cell.format('', x)}</table:table-row>"
        for x in ["Arrival", *visits[ARRIVAL]]
    )
    assert rates(fit(open_document("".join(rows)), "log.ods")) == rates(fit(visits))
    wide = cell.format(' table:number-columns-repeated="9000"', 1)
    vast = f'<table:table-row table:number-rows-repeated="900000">{wide}</table:table-row>'
    with pytest.raises(simed.InputError, match="cells, empty ones included; the limit"):
        fit(open_document(vast), "log.ods")
