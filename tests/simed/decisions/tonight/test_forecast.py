"""A forecast against the transient solution of birth-death chains."""

import json

import numpy as np
import pandas as pd
import pytest
from scipy.linalg import expm
from scipy.stats import poisson

import simed
from simed.decisions.tonight.census import Counts
from simed.decisions.tonight.outlook import Outlook
from simed.progress import silent
from tests.simed.decisions.tonight.nights import tonight_of
from tests.support import ROOT, SIX_SHIFTS, cli, refusal, small, textbook, write

SIZE, RUNS = 120, 600


def transient(start, rate, leaving_by_hour):
    """`[hour, number in the system]`. `leaving_by_hour(hour)` gives each state's rate down."""
    chances = [np.eye(SIZE)[start]]
    for hour in range(24):
        rates = np.diag(np.full(SIZE - 1, float(rate)), 1) + np.diag(leaving_by_hour(hour)[1:], -1)
        chances.append(chances[-1] @ expm(rates - np.diag(rates.sum(axis=1))))
    return np.array(chances)


def erlang_a(servers, patience):
    waiting = np.maximum(0, np.arange(SIZE) - servers)
    return waiting, np.minimum(np.arange(SIZE), servers) + waiting / patience


def assert_follows(rows, chances, waiting):
    mean = chances @ waiting
    error = np.sqrt(np.maximum(chances @ waiting**2 - mean**2, 0) / RUNS)
    assert (np.abs(rows.waiting - mean) <= 4 * error + 1e-9).all()
    assert error.max() < 0.3


@pytest.mark.parametrize(("at", "absent"), [("Tue 14:00", 0), ("Mon 00:00", 0), ("Thu 03:20", 1)])
def test_the_queue_follows_the_chain(at, absent):
    data = textbook(3.5, 4, patience=10)
    found = simed.forecast(data, at=at, waiting=15, absent=["00:00"] * absent, replications=RUNS)
    waiting, leaving = erlang_a(4 - absent, 10)
    chances = transient(15 + 4 - absent, 3.5, lambda hour: leaving)
    rows = found.table[found.table.plan == "current"]
    assert rows.hours_ahead.tolist() == list(range(25))
    assert_follows(rows, chances, waiting)
    for column, share in {"waiting_low": 0.05, "waiting_high": 0.95}.items():
        exact = waiting[(chances.cumsum(axis=1) >= share).argmax(axis=1)]
        assert np.abs(rows[column] - exact).max() <= 2


@pytest.mark.parametrize("waiting", [1, 6, 20])
def test_a_queue_that_nobody_joins_waits_as_the_closed_form_says(waiting):
    """With c busy at a rate of m, the k-th waits k / cm, so all wait n(n + 1) / 2cm."""
    options = {"at": "Tue 14:00", "waiting": waiting, "replications": RUNS}
    tonight = tonight_of(textbook(0, 3, service=2), 38)
    outlook = Outlook(tonight, Counts(waiting, np.ones(1)), 1, RUNS, silent)
    outlook.simulate([()])
    hours = outlook.days[()].waiting_hours
    deviation = np.sqrt((np.arange(1, waiting + 1) ** 2).sum()) / 6
    assert hours.mean() == pytest.approx(
        waiting * (waiting + 1) / 12, abs=4 * deviation / RUNS**0.5
    )
    assert hours.std() == pytest.approx(deviation, rel=0.15)
    queue = simed.forecast(textbook(0, 3, service=2), **options).table.waiting[:4]
    left = np.maximum(0, waiting - np.arange(SIZE))
    exact = [poisson.pmf(np.arange(SIZE), 6 * hour) @ left for hour in range(4)]
    assert queue.tolist() == pytest.approx(exact, abs=0.6)


def test_the_wait_is_that_of_the_queue_ahead_and_a_call_adds_a_server():
    found = simed.forecast(textbook(3, 4), at="Tue 14:00", waiting=40, replications=RUNS)
    standing, called = (found.table[found.table.plan == p] for p in ("current", "call now"))
    # Someone who comes in the first hour finds 40 - t ahead, and is next after them all.
    assert standing.mean_wait_min.iloc[0] == pytest.approx(60 * (40 - 0.5 + 1) / 4, rel=0.02)
    # Whoever is called takes one patient at 16:00, and one an hour from then on.
    fewer = standing.waiting.to_numpy() - called.waiting.to_numpy()
    assert fewer[:3].tolist() == [0, 0, 0]
    assert fewer[3:8] == pytest.approx([2, 3, 4, 5, 6], abs=0.35)


@pytest.mark.slow
def test_beds_empty_as_the_chain_says():
    """With a provider always free, the beds are the servers."""
    stay = {"minutes": {"mean": 60, "distribution": "exponential"}}
    steps = [{"method": "bed"}, {"method": "assessment"}, {"method": "task", **stay}]
    data = textbook(4.5, 1, service=900, patience=10, beds=5, pathway=steps)
    data["plans"]["current"]["schedule"]["shifts"] = ["00:00-12:00", "12:00-24:00"]
    data["productivity"]["patients_per_hour"] = 300
    found = simed.forecast(data, at="01:00", waiting=12, in_beds=5, replications=RUNS)
    waiting, leaving = erlang_a(5, 10)
    chances = transient(17, 4.5, lambda hour: leaving)
    assert_follows(found.table[found.table.plan == "current"], chances, waiting)


@pytest.mark.parametrize(("boarding", "freed"), [(10, 5), (4, 2), (0, 0)])
def test_a_boarder_is_equally_likely_to_be_anywhere_in_their_ten_hours(boarding, freed):
    later = [{"method": "task", "minutes": 200}, {"method": "boarding", "share": 1, "minutes": 600}]
    data = textbook(0, 2, beds=10, pathway=[{"method": "bed"}, {"method": "assessment"}, *later])
    data["productivity"]["patients_per_hour"] = 10
    found = simed.forecast(
        data, at="Tue 14:00", waiting=20, in_beds=10, boarding=boarding, replications=100
    )
    assert found.table.waiting[5] == pytest.approx(20 - freed, abs=0.5)


def test_a_policy_acts_from_the_next_hour_and_not_before():
    call = {"method": "surge-threshold", "waiting": 30, "shift_hours": 6}
    extend = {"method": "extension-threshold", "waiting": 30}

    def queue(waiting, *policies):
        table = simed.forecast(
            small(SIX_SHIFTS, policies), at="16:00", waiting=waiting, replications=20
        ).table
        return table[table.plan == "current"].waiting.to_numpy()

    assert (queue(2, call, extend) == queue(2)).all()
    assert queue(40, call, extend)[8] < queue(40)[8] - 10


def test_a_step_of_ones_own_is_walked_only_by_those_who_have_yet_to_reach_it():
    class Registration(simed.Step):
        def build(self, ed, rng):
            def visit(patient):
                yield ed.timeout(minutes=90)

            return visit

    data = textbook(3, 2, service=30, pathway=[Registration(), {"method": "assessment"}])
    table = simed.forecast(data, at="Tue 14:00", waiting=5, replications=4).table
    assert (
        simed.forecast(data, at="Tue 14:00", waiting=0, replications=4).table.waiting[1]
        == table.waiting[1]
    )
    assert table.mean_wait_min[0] == pytest.approx(90, abs=2)


def test_someone_on_overtime_sees_those_who_wait_after_closing():
    found = simed.forecast(
        ROOT / "scenarios/urgent-care.yaml", at="22:30", waiting=3, replications=40
    )
    assert found.table.waiting[0] == 3
    assert found.table.waiting[6] < 0.1
    assert "An extension was not tried: nobody is on duty." in found.sentences


@pytest.mark.parametrize(
    ("options", "argument", "words"),
    [
        ({"at": "25:00"}, "at", "--at"),
        ({"waiting": -1}, "waiting", "whole number"),
        ({"absent": "01:00-07:00"}, "absent", "Choose from: 12:00-18:00"),
        ({"in_beds": 3}, "in_beds", "no beds"),
        ({"replications": 10**9}, "replications", "from 2 to 20,000"),
        ({"worth": -1}, "worth", "0 or more"),
        ({"extended": "18:00-00:00"}, "extended", "Choose from: 09:00-15:00, 12:00-18:00, 15:00"),
        ({"extended": "12:00", "absent": "12:00"}, "extended", "only someone who is can stay"),
        ({"extended": ["12:00", "12:00"]}, "extended", "no other shift"),
        ({"called": "soon"}, "called", "not a time"),
        ({"called": "17:00"}, "called", "as in 17:00-23:00"),
        ({"called": "17:00-23:00 (vet)"}, "called", "no provider type 'vet'"),
    ],
)
def test_a_bad_argument_is_named(options, argument, words):
    error = refusal(simed.forecast, small(), **{"at": "16:00", "waiting": 1} | options)
    assert words in str(error)
    assert error.problems[0].key == (argument,)


def test_a_weekly_department_needs_the_day():
    assert "Give the day" in str(refusal(simed.forecast, textbook(1, 2), at="14:00", waiting=1))


def test_the_command_writes_the_table_and_a_page(tmp_path):
    flags = ["--at", "Mon 14:00", "--waiting", 9, "--replications", 20, "--json", "--out", tmp_path]
    done = json.loads(cli("forecast", write(tmp_path, small(name="<b>ours")), *flags).stdout)
    table = pd.read_parquet(tmp_path / "forecast.parquet")
    assert list(table)[:6] == [
        "plan",
        "hours_ahead",
        "waiting",
        "waiting_low",
        "waiting_high",
        "mean_wait_min",
    ]
    assert table.plan.unique().tolist()[:3] == ["current", "call now", "extend now"]
    assert [row["waiting"] for row in done["table"]] == table.waiting.tolist()
    assert "&lt;b&gt;ours" in (tmp_path / "forecast.html").read_text(encoding="utf-8")


def test_waits_that_outlast_the_simulation_are_said_to_be_too_low():
    data = small(patience=None, arrivals={"per_day": 100})
    sentences = simed.forecast(data, at="14:00", waiting=500, replications=5).sentences
    assert sentences[0] == "The roster can take 70 patients a day, and 100 come."
    assert "too low" in sentences[1]


def test_an_absence_names_its_day_and_a_shared_start_is_refused():
    data = small(["06:00-12:00", "06:00-14:00", "14:00-22:00", "22:00-06:00"])
    options = {"at": "13:00", "waiting": 3, "replications": 2}
    situation = simed.forecast(data, absent=["06:00-12:00", "06:00-14:00"], **options).situation
    assert "tomorrow's 06:00-12:00 absent, today's 06:00-14:00 absent" in situation
    assert "could be" in str(refusal(simed.forecast, data, absent="06:00", **options))


def test_an_absence_may_be_written_as_its_shift_is_printed():
    shifts = ["00:00-24:00", "10:00-16:00", "10:00-16:00 (pa) Sat,Sun"]
    productivity = {"method": "typical", "patients_per_hour": 2.4}
    data = small(shifts, providers={"pa": {}}, productivity=productivity)
    options = {"waiting": 3, "replications": 2}
    found = simed.forecast(data, at="Sat 11:00", absent=shifts[2], **options)
    assert "today's 10:00-16:00 (pa) absent" in found.situation
    error = refusal(simed.forecast, data, at="Tue 11:00", absent="10:00-16:00 Sat,Sun", **options)
    assert "no shift" in str(error)
