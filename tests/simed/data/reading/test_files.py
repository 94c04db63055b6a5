"""A file as people save it gives the clean file's result."""

import numpy as np
import pandas as pd
import pytest

import simed
from simed.model.roster import on_duty
from tests.simed.data.forms import (
    ARRIVAL,
    FORMS,
    SEEN,
    ZONE,
    as_events,
    essence,
    minutes,
    split,
    written,
)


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
    assert daily.scenario.arrivals.by_weekday == [1.4] * 5 + [0] * 2
    assert daily.scenario.arrivals.rates() == pytest.approx(day * 5 + [0] * 48, abs=0.001)
    assert "Nobody arrives on Sat or Sun" in daily.findings[1]
    shifts = daily.scenario.plans["proposed"].schedule.solve(None).answer
    assert {shift.days for shift in shifts} == {(0, 1, 2, 3, 4)}
    assert np.array_equal(on_duty(shifts, 1) > 0, daily.scenario.arrivals.rates() > 0)


@pytest.mark.parametrize("zeros", [True, False])
def test_hourly_counts(fit, zeros):
    hours = pd.date_range("2025-01-06", periods=24 * 60, freq="h")
    counts = np.random.default_rng(0).poisson(1.5 + hours.hour / 8)
    log = pd.DataFrame({"Date": hours.date, "Hour": hours.hour, "Arrivals": counts})
    log = log[(hours < "2025-01-20") | (hours >= "2025-02-03")]
    found = fit(log[zeros | (log.Arrivals > 0)])
    assert list(found.arrivals.per_hour) == pytest.approx(list(log.groupby("Hour").Arrivals.mean()))
    assert list(found.scenario.plans) == ["proposed"]


def test_counts_in_blocks_with_totals_and_a_week_of_zeros(fit):
    times = pd.date_range("2025-01-06", periods=6 * 35, freq="4h")
    counts = np.where((times >= "2025-01-13") & (times < "2025-01-20"), 0, 4 + times.hour)
    log = pd.DataFrame({"Time": times, "Total Arrivals": counts})
    sites = [log.assign(Site="A"), log.assign(Site="B"), log.assign(Site="Total")]
    found = fit(pd.concat(sites))
    assert found.scenario.arrivals.per_hour == list(np.repeat([2, 4, 6, 8, 10, 12], 4))
    assert "--where" in found.warnings[0]


def test_a_file_that_is_not_what_it_seems_is_refused(fit, visits):
    hours = pd.date_range("2025-01-06", periods=200, freq="h")
    unknown = as_events(visits).replace({"Event": {"Arrival": "QR", "Triage": "T"}})
    for log, words in [
        (pd.DataFrame({"time": hours, "antall": 5}), "--count"),
        (unknown, "arrival event was not found. Name it with --arrival"),
        (written(visits, "%Y-%m-%d %I:%M"), "12-hour clock"),
        (written(visits, "week %W of %Y"), "cannot read 'week 01"),
    ]:
        with pytest.raises(simed.InputError, match=words):
            fit(log)


def test_free_text_never_reaches_the_scenario_or_the_report(fit, visits, tmp_path):
    log = visits.rename(columns={"Acuity": "Triage"}).assign(
        Triage=visits.Physician.str.replace("MD", "Zed")
    )
    log.loc[5, "Disposition"] = "LWBS, Zed called twice"
    events = as_events(visits)
    events["Event"] = events.Event.where(
        events.Event != "Seen by physician", "Seen by Dr Zed" + events.Physician
    )
    for each in (log, events):
        found = fit(each, out=tmp_path / "s.yaml", force=True)
        assert found.scenario.observed.mean_wait_min > 0
        page = found.report.read_text(encoding="utf-8").partition("<script>")[0]
        assert "zed" not in (found.path.read_text() + page).lower()


@pytest.mark.parametrize("ending", [{"end": "1600"}, {"Hours": 8}, {"Hours": "8:00"}])
def test_a_roster_of_clock_numbers_with_a_gap_and_a_closed_weekend(fit, tmp_path, ending):
    days = pd.bdate_range("2025-01-06", periods=30)
    arrival = pd.DatetimeIndex(
        [day + pd.Timedelta(minutes=m) for day in days for m in range(480, 960, 20)]
    )
    log = pd.DataFrame(
        {"arrival": arrival, "seen": arrival + pd.Timedelta(minutes=5), "doctor": "NA"}
    )
    roster = pd.DataFrame({"date": days, "physician": "na", "start": "0800"} | ending)
    roster.drop(range(10, 15)).to_csv(tmp_path / "roster.csv", index=False)
    found = fit(log, roster=tmp_path / "roster.csv", weekly=True)
    (shift,) = found.scenario.plans["current"].schedule.shifts
    assert (shift.start, shift.hours, shift.days) == (
        "08:00",
        8,
        ["Mon", "Tue", "Wed", "Thu", "Fri"],
    )
    assert any("belong to no shift" in warning for warning in found.warnings)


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
