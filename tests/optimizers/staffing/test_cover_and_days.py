"""`cover`, `supervised_by`, `days` and trades, against enumeration and a count of each minute."""

from collections import Counter
from dataclasses import replace
from functools import partial
from itertools import combinations_with_replacement, product

import numpy as np
import pytest

import simed
from optimizers.staffing import simulation
from optimizers.staffing.sampled import enumeration
from optimizers.staffing.sampled.sampling import Sampling
from optimizers.staffing.simulated import editing
from optimizers.staffing.simulated.scores import Scorer
from simed import Shift
from simed.scenario.solving.methods import Context
from simed.toolkit import change_in_words
from tests.optimizers.staffing import plain
from tests.support import small, solved

TYPICAL = {"method": "typical", "patients_per_hour": 2}
RESIDENT = {"cost_per_hour": 40, "productivity": {"method": "typical", "patients_per_hour": 1.4}}
TODAY = (Shift(7, 12), Shift(19, 12), Shift(10, 8), Shift(22.5, 8, provider="resident"))
STARTS = [7, 13, 19]
SOLVERS = {
    "local-search": {"method": "local-search", "restarts": 4},
    "tree": {"method": "benders", "gap": 0, "restarts": 0},
    "classic": {"method": "benders", "gap": 0, "restarts": 0, "algorithm": "classic"},
    "extensive": {"method": "benders", "gap": 0, "restarts": 0, "algorithm": "extensive"},
    "simulation": {"method": "simulation", "replications": 4, "weekly": False},
}


@pytest.fixture(autouse=True)
def _small_samples(monkeypatch):
    monkeypatch.setattr(simulation, "Sampling", partial(Sampling, paths=8, days=7))
    monkeypatch.setattr(simulation, "_RESTARTS", 1)
    monkeypatch.setattr(editing, "_SAMPLING", Sampling(paths=32, days=14))


def teaching(schedule, shifts=TODAY, supervised=True, **keys):
    supervision = {"supervised_by": "physician", "per_supervisor": 1} if supervised else {}
    data = small(
        list(shifts),
        arrivals={"per_day": 68, "by_weekday": [1.3, 1.1, 1, 1, 1, 0.8, 0.8]},
        productivity=TYPICAL,
        providers={"physician": {"cost_per_hour": 200}, "resident": RESIDENT | supervision},
    )
    if schedule.get("method") in ("local-search", "benders"):
        schedule = {"scenarios": 3, "horizon_days": 7} | schedule
    data["plans"]["built"] = {"schedule": schedule}
    return data | keys


def heads(roster, provider=None):
    """Those on duty in each minute of the week."""
    count = np.zeros(10080, int)
    for shift in (each for each in roster if provider in (None, each.provider)):
        for day in shift.days:
            first = 1440 * day + round(60 * shift.start_hour)
            count[np.arange(first, first + round(60 * shift.hours)) % 10080] += 1
    return count


def by_day(roster):
    """However it is cut into pieces."""
    pieces = ((day, s.start_hour, s.hours, s.provider) for s in roster for day in s.days)
    return tuple(sorted(pieces))


def on(shift, days):
    return replace(shift, days=tuple(day for day in shift.days if day in days))


def edited(place, days, new_start=None):
    """Today's roster with one shift moved, or else dropped, on some days."""
    shift, others = TODAY[place], TODAY[:place] + TODAY[place + 1 :]
    moved = [] if new_start is None else [replace(on(shift, days), start_hour=new_start)]
    return (*others, on(shift, set(range(7)) - set(days)), *moved)


def is_lawful(roster, evenings=1):
    physicians, clock = heads(roster, "physician"), np.arange(10080) % 1440 / 60
    needed = np.where((clock >= 15.5) & (clock < 17), evenings, 1)
    return (physicians >= needed).all() and (heads(roster, "resident") <= physicians).all()


ALL, WEEKEND = range(7), (5, 6)
TWO_LATE = {"cover": {"physician": {"00:00-24:00": 1, "15:30-17:00": 2}}}
ANY_MOVE = [(place, start) for place in range(3) for start in STARTS]
CASES = {
    "add on days": (
        {"add": 1, "hours": 8, "days": ["Mon", "Tue"], "max_moves": 0},
        {},
        [(*TODAY, Shift(start, 8, (0, 1))) for start in STARTS],
    ),
    "remove on days": (
        {"remove": 1, "days": "weekends", "max_moves": 0},
        {},
        [edited(place, WEEKEND) for place in range(4)],
    ),
    "move on days": (
        {"days": "weekends", "max_moves": 1},
        {},
        [TODAY, *(edited(place, WEEKEND, start) for place, start in ANY_MOVE)],
    ),
    "cover": (
        {"max_moves": 1},
        TWO_LATE,
        [TODAY, *(edited(place, ALL, start) for place, start in ANY_MOVE)],
    ),
    "supervision": (
        {"add": 2, "hours": 3, "provider": "resident", "max_moves": 0},
        {},
        [
            (*TODAY, *(Shift(start, 3, provider="resident") for start in starts))
            for starts in combinations_with_replacement(STARTS, 2)
        ],
    ),
}


@pytest.mark.parametrize("solver", SOLVERS)
@pytest.mark.parametrize("name", CASES)
def test_each_method_finds_the_best_of_the_lawful_rosters(name, solver):
    options, keys, rosters = CASES[name]
    lawful = {by_day(each): each for each in rosters if is_lawful(each, 2 if keys else 1)}
    assert len(lawful) > 1
    assert name == "add on days" or len(lawful) < len(set(map(by_day, rosters)))
    schedule = {"like": "current", "allowed_starts": STARTS, **SOLVERS[solver], **options}
    data = teaching(schedule, **keys)
    solution = solved(data)["built"].schedule
    assert by_day(solution.answer) in lawful
    if solver == "simulation":
        scorer = Scorer(Context.of(simed.load_scenario(data)), 4)
        whole = [tuple(sorted(s for s in each if s.days)) for each in lawful.values()]
        best = min(scorer.scores(whole), key=lambda score: score.mean)
        assert solution.status == "exact"
        assert not best.beats(*scorer.scores([solution.answer]))
    else:
        sample = plain.sample_of(data)
        choices = list(plain.every_choice(replace(sample.space, rules=())))
        choices = [each for each in choices if by_day(sample.space.roster(each)) in lawful]
        assert {by_day(sample.space.roster(each)) for each in choices} == set(lawful)
        assert solution.objective == pytest.approx(min(map(sample.objective, choices)), rel=1e-5)


def test_a_trade_is_as_good_as_the_best_that_simulating_them_all_finds():
    today = (Shift(7, 12), Shift(19, 12), Shift(10, 8), Shift(13, 8))
    schedule = {"like": "current", "trades": 1, "max_moves": 0, "allowed_starts": [10, 18]}
    data = teaching(schedule | {"replications": 6, "evaluations": 8}, today)
    days = [(day,) for day in ALL] + [(0, 1), WEEKEND]
    trades = [
        (*today[:place], on(today[place], set(ALL) - set(quiet)), *today[place + 1 :], added)
        for place, quiet, busy in product((2, 3), days, days)
        if len(busy) <= len(quiet) and not set(busy) & set(quiet)
        for added in (Shift(10, 8, busy), Shift(18, 8, busy))
    ]
    scorer = Scorer(Context.of(simed.load_scenario(data)), 6)
    answer = solved(data)["built"].schedule.answer
    found, before, *others = scorer.scores([tuple(sorted(r)) for r in (answer, today, *trades)])
    assert before.mean - found.mean > 0.8 * (before.mean - min(each.mean for each in others)) > 0
    assert heads(answer).sum() <= heads(today).sum()
    assert Counter(day for day, *_ in by_day(answer))[0] == 5


def test_weekly_makes_few_edits_unless_more_are_allowed():
    today = (Shift(7, 12), Shift(19, 12), Shift(10, 8), Shift(2, 8))
    solutions = []
    for limit in ({}, {"max_moves": 4}):
        schedule = {"like": "current", "weekly": True, "evaluations": 32}
        schedule |= {"allowed_starts": [9, 16, 19], "replications": 20}
        solution = solved(teaching(schedule | limit, today))["built"].schedule
        assert heads(solution.answer).sum() <= heads(today).sum()
        solutions.append(solution)
    few, more = solutions
    assert more.objective < few.objective
    assert "give max_moves" in few.notes[-1]


def random_department(rng):
    start, half = int(rng.integers(5, 9)), 0.5 * rng.integers(2)
    shifts = [Shift(start + half, 12), Shift(start + half + 12, 12), Shift(11, 8), Shift(14, 8)]
    shifts += [
        Shift(int(hour), 8, provider="resident") for hour in rng.choice([0, 8, 16], 2, False)
    ]
    options = {"like": "current", "max_moves": int(rng.integers(3))}
    options |= [
        {},
        {"remove": 1},
        {"add": 1, "providers": ["physician", "resident"]},
        {"providers": ["physician", "resident"], "total_cost": 7600},
        {"max_moves": None, "days": "Fri-Sun"},
    ][rng.integers(5)]
    options |= [
        {"method": "local-search", "restarts": 2},
        {"method": "benders", "restarts": 1, "gap": 0.3},
        {"method": "simulation", "replications": 2, "evaluations": 8, "weekly": rng.random() < 0.6},
    ][rng.integers(3)]
    if options.get("weekly") is not None:
        options["weekly"] = bool(options["weekly"])
    stated = bool(rng.integers(2))
    return teaching(options, shifts, stated, **TWO_LATE if stated else {}), stated


@pytest.mark.parametrize("seed", range(16))
def test_no_result_breaks_a_rule_or_takes_the_last_physician(seed, monkeypatch):
    monkeypatch.setattr(enumeration, "_MOST_CHOICES", 500 * (seed % 2))
    data, stated = random_department(np.random.default_rng(seed))
    try:
        plans = solved(data)
    except simed.InputError as error:
        assert "total_cost: 7600" in str(error)
        return
    solution = plans["built"].schedule
    for roster in (solution.answer, *(solution.moves.rosters.values() if solution.moves else ())):
        assert heads(roster, "physician").min() >= 1
        assert not stated or is_lawful(roster, evenings=2)
    if "days" in data["plans"]["built"]["schedule"]:
        early = [[p for p in by_day(each.plan.roster) if p[0] < 4] for each in plans.values()]
        assert early[0] == early[1]


def test_the_last_physician_goes_only_if_cover_allows_it():
    nights = (*TODAY[:2], *[Shift(19, 12, provider="resident")] * 2)
    schedule = {"method": "local-search", "like": "current", "max_moves": 1}
    schedule |= {"keep": [nights[-1]] * 2}
    for cover, fewest in [({}, 1), ({"physician": 0}, 0)]:
        roster = solved(teaching(schedule, nights, False, cover=cover))["built"].plan.roster
        assert heads(roster, "physician").min() == fewest


@pytest.mark.parametrize("method", ["local-search", "benders", "simulation"])
def test_a_budget_buys_a_lawful_mix(method):
    schedule = {"method": method, "hours": 12, "providers": ["physician", "resident"]}
    schedule |= {"total_cost": 6000, "allowed_starts": STARTS}
    schedule |= {"replications": 2, "evaluations": 8}
    roster = solved(teaching(schedule, cover={"physician": 1}))["built"].plan.roster
    assert is_lawful(roster)
    assert heads(roster, "resident").min() == 1


@pytest.mark.parametrize(
    ("options", "keys", "words"),
    [
        (
            {"remove": 2, "provider": "physician"},
            {"supervised": False, "shifts": [*TODAY, Shift(0, 24, provider="resident")]},
            "both remove: 2 and a physician wherever there is one now.*cover: {physician: 0}",
        ),
        (
            {"remove": 1, "provider": "physician"},
            TWO_LATE,
            "all of remove: 1, .*cover.physician: 2 in 15:30-17:00",
        ),
        (
            {"add": 3, "hours": 12, "provider": "resident"},
            {},
            "both add: 3 and providers.resident.per_supervisor: 1",
        ),
        ({}, {"cover": {"physician": 2}}, "meets cover.physician: 2. .*takes 48 physician hours"),
        ({"like": None, "count": 3, "hours": 8, "days": "Mon"}, {}, "Name it with 'like: PLAN'"),
        ({"add": 1, "days": "Mondy"}, {}, "days: 'Mondy' is not a weekday"),
        ({"weekly": True}, {}, "weekly: .*Use method: simulation"),
    ],
)
def test_what_cannot_be_met_is_refused_by_name(options, keys, words):
    with pytest.raises(simed.InputError, match=words):
        simed.load_scenario(teaching({"method": "benders", "like": "current"} | options, **keys))


@pytest.mark.parametrize("method", ["local-search", "benders", "simulation"])
def test_no_shift_is_placed_where_the_clinic_is_closed_and_empty(method):
    """The evening rush would draw a long shift into the night."""
    rates = ([0] * 8 + [1] * 11 + [9] * 3 + [0] * 2) * 5 + ([0] * 8 + [2] * 4 + [0] * 12) * 2
    schedule = {"method": method, "like": "current", "add": 1, "hours": 8, "max_moves": 0}
    schedule |= {"allowed_starts": ["06:00-23:00"], "replications": 2}
    today = (Shift(8, 14, (0, 1, 2, 3, 4)), Shift(8, 4, WEEKEND))
    roster = solved(teaching(schedule, today, arrivals={"per_hour": rates}))["built"].plan.roster
    assert change_in_words(today, roster) == "add a shift from 16:00 to 00:00 on weekdays"


def test_a_new_week_keeps_to_each_days_opening_and_to_the_weeks_cost():
    rates = ([0] * 8 + [4] * 12 + [0] * 4) * 5 + ([0] * 8 + [2] * 5 + [0] * 11) + [0] * 24
    schedule = {"hours": 6, "total_cost": 3200, "weekly": True, "replications": 2, "evaluations": 8}
    roster = solved(teaching(schedule, arrivals={"per_hour": rates}))["built"].plan.roster
    hours = heads(roster).reshape(168, 60)
    assert hours[np.array(rates) > 0].min() >= 1
    assert not hours[5 * 24 + 15 :].any()
    assert hours.sum() / 60 * 200 <= 7 * 3200


def test_as_now_keeps_each_hour_that_has_someone():
    today = (Shift(2, 8), Shift(10, 8), Shift(10, 8))
    schedule = {"method": "local-search", "like": "current", "min_on_duty": "as-now"}
    roster = solved(teaching(schedule, today))["built"].plan.roster
    assert roster != today
    assert (heads(roster) >= (heads(today) > 0)).all()


@pytest.mark.parametrize(
    ("options", "method", "status"),
    [
        ({"add": 1, "days": "Mon", "max_moves": 0}, "benders", "exact"),
        ({"max_moves": 1, "restarts": 0}, "benders", "gap reached"),
        ({"add": 1, "max_moves": 0, "minimize": "p90_wait_min"}, "simulation", "exact"),
    ],
)
def test_with_no_method_one_is_chosen_that_is_exact_where_it_can_be(options, method, status):
    built = solved(teaching({"like": "current", "replications": 2, **options}))["built"]
    assert (built.recipe.schedule.method, built.schedule.status) == (method, status)
