"""What was read is held against the rest of the file: it is right, or questioned, or refused."""

import numpy as np
import pandas as pd
import pytest

import simed
from simed.data.reading.export import read_export
from simed.data.reading.request import Request
from simed.progress import silent

DAYS, MINUTE = 21, pd.Timedelta(minutes=1)
START = pd.Timestamp("2024-04-01")


def department(seed=0, a_day=90, staff="Quill"):
    """Invented visits. Whoever left has no time seen and no physician."""
    rng = np.random.default_rng(seed)
    shape = 1 - 0.6 * np.cos((np.arange(24 * DAYS) - 4) * np.pi / 12)
    hours = np.repeat(np.arange(24 * DAYS), rng.poisson(a_day / 24 * shape))
    size = len(hours)
    arrival = pd.Series(np.sort(START + (60 * hours + rng.integers(0, 60, size)) * MINUTE))
    ending = pd.Series(rng.choice(["home", "ward", "left"], size, p=[0.67, 0.25, 0.08]))
    seen = arrival + rng.integers(3, 90, size) * MINUTE
    stays = ending != "left"
    out = seen + (rng.integers(20, 200, size) + 300 * (ending == "ward")) * stays * MINUTE
    who = pd.Series([f"{staff}{n}" for n in (hours // 8 * 2 + rng.integers(0, 2, size)) % 10])
    columns = {"arrival": arrival, "seen": seen.where(stays), "out": out, "ending": ending}
    return pd.DataFrame(columns | {"who": who.where(stays), "dice": rng.random(size)})


D = department()
LEFT, WARD = D.ending == "left", D.ending == "ward"
WAIT, STAY = ((D[end] - D.arrival)[~LEFT].mean() / MINUTE for end in ("seen", "out"))
WAITS = (D.seen - D.arrival) / MINUTE
CLOSED = D.seen.fillna(D.out)  # as where a system fills the time in for those who left
TIMES = {"Arrived": D.arrival, "Seen by doctor": D.seen}


def called(home, ward, left):
    return D.ending.map({"home": home, "ward": ward, "left": left})


OUTCOME = {"Disposition": called("Discharged", "Admitted", "LWBS")}


@pytest.fixture
def read(tmp_path):
    def read(content, **options):
        text = content if isinstance(content, str) else pd.DataFrame(content).to_csv(index=False)
        (path := tmp_path / "log.csv").write_text(text, encoding="utf-8")
        return read_export(path, Request(**options), silent)

    return read


def said(found):
    return " ".join(found.notes.warnings)


def mean(found, moment):
    visits = found.log.visits
    return visits[moment][visits.wait.notna()].mean() / 60


def complaints(stray):
    usual = np.array(["left ankle", "cough", "chest pain", "fall"])[(4 * D.dice).astype(int)]
    return np.where(stray, "did not wait", usual)


LEAVING = {
    "stray words, and times filled in": {
        "Seen by doctor": CLOSED.mask(LEFT & (D.dice < 0.02)),
        "Departed": D.out,
        "How it ended": called("Discharged", "Admitted", "Did not wait"),
        "Presenting problem": complaints(LEFT & (D.dice < 0.06)),
    },
    "stray words under an outcome's name": {
        "Status": np.where(D.dice < 0.005, "Left", "Closed"),
        "EDDC": called("01 Usual residence", "02 Bed", "07 Walked out"),
    },
    "a callback that more did not answer": {
        "Follow-up call": np.where(LEFT | (D.dice < 0.3), "No answer", "Reached"),
        "Result": called("Home", "Ward", "Did not wait"),
    },
    "a flag with a day in its name": {
        "Seen by doctor": CLOSED,
        "Departure": D.out,
        "Same day LWBS": 1 * LEFT,
    },
    "German": {
        "Verbleib": called("Entlassen", "Stationär", "Ohne Arztkontakt gegangen"),
        "Grund": complaints(D.dice < 0.004),
    },
    "Spanish, and times filled in": {
        "Seen by doctor": CLOSED,
        "Departure": D.out,
        "Destino": called("Domicilio", "Ingreso", "Fuga"),
    },
    "codes, and times filled in": {
        "Seen by doctor": CLOSED,
        "Departure": D.out,
        "Disposition": called(1, 6, 61) + (LEFT & (D.dice < 0.3)),
    },
}


@pytest.mark.parametrize("form", LEAVING)
def test_who_left_is_read_from_the_column_that_explains_the_times(read, form):
    found = read(TIMES | LEAVING[form])
    visits = found.log.visits
    assert list(pd.to_datetime(visits.arrival[visits.left], unit="s")) == list(D.arrival[LEFT])
    assert mean(found, "wait") == pytest.approx(WAIT)
    assert not found.notes.warnings


def test_outcomes_beat_stray_words_though_those_who_left_have_times_of_their_own(read):
    seen = D.seen.fillna(D.arrival + 5 * MINUTE).mask(stray := LEFT & (D.dice < 0.05))
    ended = called("Discharged", "Admitted", "Did not wait")
    found = read(TIMES | {"Seen by doctor": seen, "Why": complaints(stray), "Ended": ended})
    assert found.log.visits.left.sum() == LEFT.sum()
    assert "Most patients who left have a time seen" in said(found)


def test_outcomes_that_nothing_settles_are_questioned(read):
    few = called("Home", "Ward", "LWBS").mask(D.dice > 0.2, "Home")
    found = read({"Arrived": D.arrival, "Status": few, "X1": called("a", "b", "Walked out")})
    assert "'X1' says so of" in said(found)
    assert "--outcome" in said(read(TIMES | {"Seen by doctor": CLOSED, "Departure": D.out}))


@pytest.mark.parametrize(
    ("more", "flag"),
    [
        ({"Physician Seen DTTM": D.seen + 30 * MINUTE}, "--seen"),
        ({"SeenByProvider": D.seen - 3 * MINUTE}, "--seen"),
        ({"ARRIVAL_TS": D.arrival - 25 * MINUTE}, "--arrival"),
        (
            {"Arrival": D.arrival + 9 * MINUTE, "Time seen": D.seen + 9 * MINUTE},
            "--arrival.*--seen",
        ),
    ],
)
def test_two_columns_that_mean_the_same_and_differ_are_a_question(read, more, flag):
    with pytest.raises(simed.InputError, match=f"mean the same.* or .*{flag}"):
        read(TIMES | more | OUTCOME)
    found = read(TIMES | more | OUTCOME, arrival="Arrived", seen="Seen by doctor")
    assert (mean(found, "wait"), said(found)) == (pytest.approx(WAIT), "")


@pytest.mark.parametrize("name", ["Seen", "Clinician seen time"])
def test_of_two_times_seen_the_one_that_is_blank_for_those_who_left_is_taken(read, name):
    found = read({name: D.arrival + 2 * MINUTE} | TIMES | OUTCOME)
    assert (mean(found, "wait"), said(found)) == (pytest.approx(WAIT), "")


@pytest.mark.parametrize(
    "columns",
    [
        TIMES | {"Provider contact": D.seen - 3 * MINUTE},
        {"Arrived": D.arrival, "Seen by doctor": D.seen.mask(WARD), "Seen by NP": D.seen[WARD]},
        {"Arrived": D.arrival, "Door to doctor": WAITS, "Wait (min)": WAITS + 20},
        TIMES | {"Registration": D.arrival - 15 * MINUTE},
        {"Check-in": D.arrival, "Seen": D.seen, "Ankunft": D.arrival - 15 * MINUTE},
        {"Arrived": D.arrival, "MD first note": D.seen, "MD at bedside": D.seen - 3 * MINUTE},
    ],
)
def test_another_column_that_would_do_is_named_in_a_warning(read, columns):
    assert f"could be {list(columns)[-1]}." in said(read(columns | OUTCOME))


ENDINGS = {
    "called the end": {"END_DTM": D.out},
    "one for each way out": {
        "Discharge time": D.out.mask(WARD),
        "Moved upstairs": D.out.where(WARD & (D.dice < 0.8)),
        "Verlegt": D.out.where(WARD & (D.dice >= 0.8)),
    },
}


@pytest.mark.parametrize("form", ENDINGS)
def test_a_departure_is_found_in_the_columns_that_were_passed_over(read, form):
    found = read(TIMES | ENDINGS[form] | OUTCOME)
    assert (mean(found, "departed"), said(found)) == (pytest.approx(STAY), "")


@pytest.mark.parametrize("times", [D.out, D.out.dt.strftime("%H:%M")])
def test_a_later_time_with_an_unknown_name_is_offered(read, times):
    log = TIMES | {"Heure de sortie": times}
    assert "If it is Heure de sortie, name it with --departed" in said(read(log))
    assert mean(read(log, departed="Heure de sortie"), "departed") == pytest.approx(STAY)


def test_departures_that_only_some_have_are_doubted(read):
    assert "have no departure" in said(read(TIMES | {"Discharged": D.out.mask(WARD)}))


def events(*endings, **more):
    steps = [("Arrival", D.arrival), ("Seen by doctor", D.seen), *endings]
    rows = [pd.DataFrame({"case": D.index, "step": s, "at": at} | more) for s, at in steps]
    return pd.concat(rows).dropna(subset="at").sort_values("at")


def test_every_event_that_ends_a_visit_is_a_departure(read):
    log = events(
        ("Discharged", D.out.where(D.ending == "home")),
        ("Transferred out", D.out.where(WARD & (D.dice < 0.1))),
        ("Admitted under Dr " + D.who, D.out.where(WARD & (D.dice >= 0.1))),
        ("LWBS", D.out.where(LEFT)),
        ("Blood test", (D.seen + 10 * MINUTE).where(D.dice < 0.5)),
    )
    found = read(log)
    assert (mean(found, "departed"), said(found)) == (pytest.approx(STAY), "")
    assert found.log.visits.admitted.sum() == (WARD & (D.dice >= 0.1)).sum()
    assert "Quill" not in str(found.notes)


def test_each_type_of_provider_sees_and_each_ending_ends(read):
    ends = ("Discharge home", D.out.mask(WARD | LEFT)), ("Transfer to ward", D.out.where(WARD))
    log = events(*ends)
    log["step"] = log.step.mask((log.step == "Seen by doctor") & (log.case % 9 == 0), "Seen by NP")
    found = read(log)
    assert (mean(found, "wait"), mean(found, "departed")) == pytest.approx((WAIT, STAY))


def test_an_event_that_names_its_provider_is_not_repeated(read):
    log = events(who=D.who)
    log["step"] = log.step.mask(log.step == "Seen by doctor", "Seen by NP " + log.pop("who"))
    found = read(log)
    assert mean(found, "wait") == pytest.approx(WAIT)
    assert "Quill" not in str(found.notes)


def test_endings_with_unknown_names_are_asked_for(read):
    log = events(("Alta", D.out.mask(WARD)), ("Ingreso", D.out.where(WARD)))
    assert "--departed A+B" in said(read(log))
    assert "have no departure" in said(read(log, departed="Alta"))
    assert mean(read(log, departed="Alta+Ingreso"), "departed") == pytest.approx(STAY)


def present(times, until="out"):
    ends = D[until].fillna(D.out).sort_values()
    return D.arrival.searchsorted(times) - ends.searchsorted(times)


def snapshots(minutes, jitter=0):
    times = pd.date_range(START, periods=DAYS * 1440 // minutes, freq=minutes * MINUTE)
    return times + np.random.default_rng(0).integers(0, jitter + 1, len(times)) * MINUTE


HOURS, SCRAPED = snapshots(60), snapshots(30, jitter=3)
CENSUSES = {
    "scraped": {"Zeit": SCRAPED, "Nord": present(SCRAPED), "Süd": present(SCRAPED) // 2},
    "with gaps": pd.DataFrame({"time": SCRAPED, "n": present(SCRAPED)}).sample(
        frac=0.9, random_state=0
    ),
    "posted waits": {"Timestamp": SCRAPED, "Wait (min)": 9 * present(SCRAPED, "seen")},
    "a row for each site": {
        "Horodatage": SCRAPED.repeat(3) + np.tile([0, 1, 2], len(SCRAPED)) * MINUTE / 9,
        "Hôpital": ["A", "B", "C"] * len(SCRAPED),
        "Civières": present(SCRAPED).repeat(3),
    },
    "many sites at once": {
        "Timestamp": HOURS.repeat(25),
        "Wait (min)": np.random.default_rng(0).integers(5, 200, 25 * len(HOURS)),
    },
    "a status in words": {"Time": HOURS, "Crowding": np.where(present(HOURS) > 15, "Busy", "Calm")},
    "on the hour": {"Datum": HOURS, "Belegung": present(HOURS)},
    "called patients": {"Date": HOURS.date, "Hour": HOURS.hour, "Patients": present(HOURS)},
    "every six hours": {"Time": HOURS[::6], "Census": present(HOURS[::6])},
    "days by hours": pd.DataFrame(present(HOURS).reshape(-1, 24), HOURS[::24].date).to_csv(),
}


@pytest.mark.parametrize("form", CENSUSES)
def test_a_census_is_refused(read, form):
    with pytest.raises(simed.InputError, match=r"census.*--count"):
        read(CENSUSES[form])


def test_a_count_that_the_user_names_is_read_and_doubted_if_it_looks_like_a_census(read):
    new = np.diff(D.arrival.searchsorted(HOURS), append=len(D))
    log = {"Time": HOURS + 7 * MINUTE, "New": new, "Here": present(HOURS)}
    found = read(log, count="New")
    assert (found.coverage.counts.sum(), said(found)) == (len(D), "")
    assert "census" in said(read(log, count="Here"))


@pytest.mark.parametrize("seed", range(4))
def test_arrivals_that_swing_from_day_to_day_are_no_census(read, seed):
    rng = np.random.default_rng(seed)
    rate = np.repeat(np.linspace(4, 14, DAYS) * rng.lognormal(0, 0.2, DAYS), 24)
    assert not said(read({"Time": HOURS, "Antal": rng.poisson(rate)}))


def test_a_clinic_that_closes_at_weekends_is_no_census(read):
    rate = 12 * (HOURS.day_of_week < 6) * (HOURS.hour >= 8) * (HOURS.hour < 20)
    rate *= (HOURS.day_of_week < 5) | (HOURS.hour < 12)
    assert not said(read({"Time": HOURS, "Antal": np.random.default_rng(0).poisson(rate)}))


@pytest.mark.parametrize(("a_day", "step"), [(8, "min"), (25, "h"), (300, "h"), (700, "15min")])
def test_visits_are_not_even_however_many_and_however_rounded(read, a_day, step):
    own = department(1, a_day)
    log = {"Tid": own.arrival.dt.floor(step), "Nr": "K" + own.index.astype(str)}
    assert not said(read(log))


def two_sites(a_day=40, locums=0.0):
    other = department(2, a_day, "Wren")
    other["who"] = other.who.mask(other.who.notna() & (other.dice < locums), "Quill3")
    both = pd.concat([D.assign(place="N"), other.assign(place="S")], ignore_index=True)
    return both.set_axis(["Arrival", "Seen", "Out", "End", "Doctor", "Dice", "Kod"], axis=1)


@pytest.mark.parametrize("log", [two_sites(), two_sites(8), two_sites(locums=0.03)])
def test_groups_that_share_no_physician_are_sites(read, log):
    assert "'Kod' share no physician" in said(read(log))
    found = read(log, where={"Kod": "N"})
    assert (len(found.log.visits), said(found)) == (len(D), "")


def test_sites_are_found_where_no_name_says_who_the_physician_is(read):
    assert "'Kod' share no physician" in said(read(two_sites().rename(columns={"Doctor": "Lege"})))


def test_types_of_provider_are_no_sites(read):
    assert not said(read(two_sites().dropna().replace({"Kod": {"N": "Attending", "S": "NP"}})))


def test_sites_are_found_among_events(read):
    side = np.where(D.dice < 0.5, "1", "2")
    assert "'Unit' share no physician" in said(read(events(Unit=side, Doctor=D.who + side)))


def test_a_full_export_has_no_warning_and_each_column_is_used_or_mentioned(read):
    number, is_night = D.who.str[-1].astype(float), D.arrival.dt.hour < 8
    log = TIMES | OUTCOME
    log |= {
        "Arrival date": D.arrival.dt.date,
        "Arrival hour": D.arrival.dt.hour,
        "Arrival time": D.arrival.dt.strftime("%H:%M"),
        "Arrival DateTime": D.arrival,
        "Arrival UTC": D.arrival + 360 * MINUTE,
        "Ambulance arrival": (D.arrival - 9 * MINUTE).where(D.dice < 0.2),
        "Symptom onset": D.arrival - 900 * MINUTE,
        "Registration": D.arrival + 3 * MINUTE,
        "Triage start": D.arrival + 6 * MINUTE,
        "Seen by nurse": D.arrival + 8 * MINUTE,
        "Provider consult": D.seen + 40 * MINUTE,
        "Treatment time": D.seen + 12 * MINUTE,
        "Provider note signed": D.out + 50 * MINUTE,
        "Discharge order": (D.out - 15 * MINUTE).mask(WARD),
        "Departure": D.out,
        "Last updated": D.out + 700 * MINUTE,
        "Physician": D.who + np.where(is_night, "n", "d"),
        "Physician sex": (number % 2).map({0: "F", 1: "M"}),
        "Shift": np.where(is_night, "Night", "Day"),
        "Sex": np.where(D.dice < 0.5, "F", "M"),
        "Isolation": np.where(D.dice < 0.05, "Y", "N"),
        "Complaint": complaints(D.dice < 0.003),
    }
    found = read(log)
    assert (mean(found, "wait"), mean(found, "departed")) == pytest.approx((WAIT, STAY))
    assert not found.notes.warnings
    told = " ".join([*found.notes.columns.values(), *map(str, found.notes.alerts)])
    assert [name for name in log if name not in told] == []


def totals(**columns):
    days = pd.crosstab(D.arrival.dt.date, D.dice < 0.3).stack().rename_axis(["Dag", "Sted"])
    return days.reset_index(name="n").assign(**columns).drop(columns="n")


@pytest.mark.parametrize(
    "log",
    [
        totals(Antall=lambda rows: rows.n),
        totals(Senger=lambda rows: 20 + rows.index % 7, num_besok=lambda rows: rows.n),
        totals(Year=2024, Attendances=lambda rows: rows.n, Admitted=lambda rows: rows.n // 4),
        pd.DataFrame({"Date": D.arrival.dt.date, "Age": (90 * D.dice).astype(int)}),
    ],
)
def test_daily_totals_are_refused_with_their_true_arrivals_a_day(read, log):
    with pytest.raises(simed.InputError, match=f"per_day: {len(D) / DAYS:.1f}"):
        read(log)


def test_daily_totals_offer_no_figure_if_two_columns_could_be_the_count(read):
    with pytest.raises(simed.InputError, match=f"per_day: N.* a {len(D) / DAYS:.1f} and b"):
        read(totals(a=lambda rows: rows.n, b=lambda rows: rows.n // 2))


@pytest.mark.parametrize("header", [False, [f"V{n}" for n in range(24)]])
def test_counts_with_no_labels_are_told_all_that_is_missing(read, header):
    counts = pd.crosstab(D.arrival.dt.date, D.arrival.dt.hour)
    with pytest.raises(simed.InputError, match="both its dates and its hours"):
        read(counts.to_csv(index=False, header=header))


@pytest.mark.parametrize("absurd", ["1e308", "-1e14", "9" * 400, "9" * 400 + " days 1:00", "1e999"])
def test_an_absurd_number_costs_only_its_row(read, absurd):
    seconds = (D.arrival - pd.Timestamp(0)).dt.total_seconds()
    compact = D.arrival.dt.strftime("%Y%m%d%H%M")
    for times in (D.arrival, seconds, seconds / 86_400 + 25_569, compact):
        log = {"Arrival": times.astype(str).mask(D.index == 99, absurd)}
        log["Wait"] = ((CLOSED - D.arrival) / MINUTE).astype(str).mask(D.index == 50, absurd)
        found = read(log, timezone="UTC", duplicates="keep")
        assert found.notes.left_out["everything", "the arrival is unreadable"] == 1
        assert found.log.visits.wait.count() == len(D) - 2


@pytest.mark.parametrize(
    ("encoding", "name", "cell"),
    [
        ("cp1252", "Médecin", "Müller\xa0\xa0\xa0\xa0"),
        ("cp1252", "Médico", "Conceição\xa0\N{EN DASH}\xa0«\xa0é\xa0»"),
        ("cp1252", "Läkare", "Väänänen…………"),
        ("cp949", "담당의사", "김민준 응급의학과 전문의"),
        ("cp1251", "Лечащий врач", "Иванова Мария Петровна"),
    ],
)
def test_a_code_page_is_told_by_its_words_and_not_by_padding(tmp_path, encoding, name, cell):
    log = pd.DataFrame(TIMES | {name: np.where(D.dice < 0.2, cell, "x")})
    log.to_csv(path := tmp_path / "log.csv", index=False, encoding=encoding)
    found = read_export(path, Request(physician=name), silent)
    assert " ".join(cell.casefold().replace("…", "...").split()) in found.log.physicians


@pytest.mark.parametrize(
    "options",
    [{"where": {"Doctor": "Lee"}}, {"seen": "Doctor"}, {"wait": "Doctor"}, {"count": "MRN"}],
)
def test_a_refusal_names_nobody(read, options):
    with pytest.raises(simed.InputError) as refused:
        read(TIMES | {"Doctor": D.who, "MRN": "Quill" + D.index.astype(str)}, **options)
    assert "Quill" not in str(refused.value)
