"""Files with a column, row or cell that looks like what `fit` wants, and is something else."""

import numpy as np
import pandas as pd
import pytest

import simed
from tests.simed.data.forms import ARRIVAL, SEEN, minutes

SPANS = ["07:00-15:00"] * 2 + ["11:00-19:00"] + ["15:00-23:00"] * 2 + ["23:00-07:00"]
TITLES = ["Day 07:00-15:00", "Mid 11:00-19:00", "Eve 15:00-23:00", "Night 23:00-07:00"]
PEOPLE = ["Lee", "Patel", "Ng", "Smith", "Khan", "Roy", "Diaz", "Wu"]
DAYS = [f"2025-03-{day:02}" for day in range(3, 17)]
KEY = "\nD,07:00-15:00\nM,11:00-19:00\nE,15:00-23:00\nN,23:00-07:00\n"


def by_people(cells, off=""):
    turn = [*cells, off, off]
    rows = [[turn[(person + day) % 8] for day in range(14)] for person in range(8)]
    return pd.DataFrame(rows, PEOPLE, DAYS).to_csv(index_label="Name")


def by_shifts(titles, cells=lambda people: people):
    rows = [cells(list(np.roll(PEOPLE, day)))[: len(titles)] for day in range(14)]
    return pd.DataFrame(rows, DAYS, titles).to_csv(index_label="Date")


def paired(mark):
    return by_shifts(TITLES, lambda p: [mark.join(p[:2]), p[2], mark.join(p[3:5]), p[5]])


def with_others(role, task):
    own = [
        (day, PEOPLE[i], *span.split("-"), "MD", "ED")
        for day in DAYS
        for i, span in enumerate(SPANS)
    ]
    others = [(day, "Zed", "08:00", "17:00", role, task) for day in DAYS]
    columns = ["Date", "Employee", "Start Time", "End Time", "Role", "Task"]
    return pd.DataFrame(own + others, columns=columns).to_csv(index=False)


COUNTED = "07:00-15:00,2\n11:00-19:00,1\n15:00-23:00,2\n23:00-07:00,1\n"
ROSTERS = {
    "a 12-hour clock": by_shifts(["7-3", "7-3", "11-7", "3-11", "Eve 3-11", "Night 11-7"]),
    "merged headings": by_shifts([TITLES[0], "", *TITLES[1:3], "", TITLES[3]]),
    "someone on call": by_shifts([*SPANS, "On call 19:00-07:00"]),
    "commas": paired(", "),
    "and": paired(" and "),
    "leave with times": by_people(SPANS, "Annual leave 09:00-17:00"),
    "digits for codes": by_people("112334") + KEY.translate(str.maketrans("DMEN", "1234")),
    "a key on one row": by_people("DDMEEN") + "\n" + KEY.strip().replace("\n", ","),
    "a key with words": by_people("DDMEEN") + KEY.replace(",", " - Shift "),
    "nurses": with_others("RN", "ED"),
    "vacations": with_others("MD", "Vacation"),
    "counts with no title": COUNTED,
    "a headcount": "Shift,Headcount\n" + COUNTED,
    "a count beside a start": "Start,End,No. of doctors\n" + COUNTED.replace("-", ","),
    "counts in brackets": COUNTED.replace(",2", " (2 doctors)").replace(",1", ""),
    "counts by weekday": "Start,End,Mon,Tue,Wed,Thu,Fri,Sat,Sun\n"
    + COUNTED.replace("-", ",").replace(",2\n", ",2" * 7 + "\n").replace(",1\n", ",1" * 7 + "\n"),
}


@pytest.fixture(scope="module")
def log(visits):
    return visits[visits[ARRIVAL] < visits[ARRIVAL].min().normalize() + pd.Timedelta(days=8)][
        [ARRIVAL, SEEN]
    ]


def spans(found):
    return [str(shift) for shift in found.scenario.plans["current"].schedule.solve(None).answer]


@pytest.mark.parametrize("layout", ROSTERS)
def test_a_roster_keeps_its_six_shifts(fit, log, tmp_path, layout):
    (tmp_path / "r.csv").write_text(ROSTERS[layout])
    assert spans(fit(log[[ARRIVAL]], roster=tmp_path / "r.csv")) == SPANS


def test_a_night_that_is_lost_is_named(fit, log, tmp_path):
    (tmp_path / "r.csv").write_text(by_people("DDMEEN") + KEY.replace("N,23:00-07:00", ""))
    warnings = " ".join(fit(log[[ARRIVAL]], roster=tmp_path / "r.csv").warnings)
    assert "no times for G2 (N)," in warnings
    assert "Nobody is on duty in 23:00-07:00" in warnings
    with pytest.raises(simed.InputError, match=r"(?s)nobody on duty in 23:00-07:00.*G2 \(N\)"):
        fit(log, roster=tmp_path / "r.csv")


def test_typed_shifts_take_counts_names_and_weekdays(fit, log):
    found = fit(log, shifts="Mon, Tue 07:00-19:00 (2), Night 7-7, Wed-Sun 8-8")
    roster = found.scenario.plans["current"].schedule.solve(None).answer
    assert sorted((s.start_hour, s.hours, len(s.days)) for s in roster) == [
        (7, 12, 2),
        (7, 12, 2),
        (8, 12, 5),
        (19, 12, 7),
    ]


def waits(name, write):
    return lambda log: log.drop(columns=SEEN).assign(**{name: minutes(log).map(write, "ignore")})


def outcomes(**columns):
    return lambda log: log.assign(
        **{name: each(log[SEEN].isna()) for name, each in columns.items()}
    )


def some(left):
    return np.arange(len(left)) % 4 == 0


def events(log):
    kinds = {"ARR": log[ARRIVAL], "With Doctor": log[SEEN], "DC": log[SEEN] + pd.Timedelta("95min")}
    rows = [pd.DataFrame({"ref": log.index, "what": k, "when": at}) for k, at in kinds.items()]
    return pd.concat(rows).dropna().sort_values("when")


SAME_OUTCOMES = {
    "mm:ss": waits("Wait (mm:ss)", lambda m: f"{m:.0f}:00"),
    "HHMM": waits("Wait (HHMM)", lambda m: f"{m // 60:.0f}{m % 60:02.0f}"),
    "days": waits("Wait (days)", lambda m: m / 1440),
    "1h20": waits("Wait", lambda m: f"{m // 60:.0f}h{m % 60:02.0f}"),
    "999 for none": lambda log: waits("Wait (min)", float)(log).fillna({"Wait (min)": 999}),
    "a flag called waiting": lambda log: waits("Minutes until seen", float)(log).assign(
        Waiting=log.index % 2
    ),
    "not LWBS": outcomes(Status=lambda left: np.where(left, "LWBS", "Not LWBS")),
    "-1 for yes": outcomes(LWBS=lambda left: -1 * left),
    "left after being seen": outcomes(
        Outcome=lambda left: np.select(
            [left, some(left)], ["Left prior to MD eval", "LBTC"], "Home"
        )
    ),
    "a callback": outcomes(
        Outcome=lambda left: np.where(left, "L.W.B.S.", "Home"),
        Callback=lambda left: np.where(some(left), "No answer", "Reached"),
    ),
    "two flags": outcomes(
        LeftBeforeTriage=lambda left: left & some(left),
        LeftAfterTriage=lambda left: left & ~some(left),
    ),
    "events with no known names": events,
}


@pytest.mark.parametrize("form", SAME_OUTCOMES)
def test_waits_and_leaving_survive(fit, log, form):
    found = fit(SAME_OUTCOMES[form](log), duplicates="keep").scenario.observed
    assert found.mean_wait_min == pytest.approx(minutes(log).mean(), abs=0.3)
    assert found.lwbs_rate == pytest.approx(log[SEEN].isna().mean(), abs=0.001)


@pytest.mark.parametrize(("unit", "size"), [("seconds", 1 / 60), ("hours", 60), ("days", 1440)])
def test_waits_in_another_unit_are_refused(fit, log, unit, size):
    other = waits("Wait", lambda m: m / size)(log)
    with pytest.raises(simed.InputError, match=f"look like {unit}"):
        fit(other)


def test_a_time_of_triage_is_doubted_beside_an_earlier_one(fit, log):
    log = log.assign(Triage=log[ARRIVAL] + pd.Timedelta("9min")).rename(columns={ARRIVAL: "Came"})
    assert "it could be Came" in " ".join(fit(log).warnings)


@pytest.fixture(scope="module")
def hourly(log):
    counts = log.set_index(ARRIVAL, drop=False).resample("h").size()
    return pd.DataFrame({"Date": counts.index.date, "Hour": counts.index.hour, "New": counts.array})


def test_a_level_is_no_count(fit, hourly):
    census, running = (
        hourly.New.rolling(6, 1).sum().astype(int),
        hourly.groupby("Date").New.cumsum(),
    )
    for level in ({"Patients": census}, {"Total": running}):
        with pytest.raises(simed.InputError, match="The candidates are: New"):
            fit(hourly.assign(**level))


def test_counts_are_neither_doubled_nor_dropped(fit, hourly):
    truth, rows = fit(hourly).arrivals, hourly.rename(columns={"New": "Arrivals"})
    few = hourly.New // 3
    parts = {"Child": few, "Adult": hourly.New - few}
    groups = [rows.assign(Age=age, Arrivals=n) for age, n in (parts | {"All": hourly.New}).items()]
    grid = hourly.pivot(index="Date", columns="Hour", values="New").fillna(0).reset_index()
    for found in (
        fit(pd.concat(groups)),
        fit(hourly.drop(columns="New").assign(**parts), count="Child+Adult"),
        fit(pd.concat([grid.assign(Measure=name) for name in ("Arrivals", "Departures")])),
    ):
        assert found.arrivals.per_hour.sum() == pytest.approx(truth.per_hour.sum(), rel=0.01)


def test_a_profile_of_totals_or_shares_is_not_taken_for_means(fit, hourly):
    totals = hourly.groupby("Hour").New.sum().rename("Total arrivals").reset_index()
    means = totals["Total arrivals"] / 8
    assert fit(totals.assign(Average=means)).columns["count"] == "Average"
    assert "whole numbers" in " ".join(fit(totals).warnings)
    with pytest.raises(simed.InputError, match="shares of a day"):
        fit(totals[["Hour"]].assign(Percent=(100 * means / means.sum()).round(1)))


def test_times_seen_in_another_zone_are_not_moved_on_a_day(fit, log):
    found = fit(log.assign(**{SEEN: log[SEEN] - pd.Timedelta(hours=9)}), seen=SEEN)
    assert "another zone" in " ".join(found.warnings)
