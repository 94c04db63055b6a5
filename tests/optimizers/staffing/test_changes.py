"""`keep`, moves, `add`, `remove`, half hours and provider types, in every method."""

import re
from collections import Counter
from dataclasses import replace
from itertools import combinations, permutations, product

import numpy as np
import pytest
from hypothesis import HealthCheck, given, reject, settings
from hypothesis import strategies as st

import simed
from optimizers.staffing import local_search as methods
from optimizers.staffing.choices.neighbours import THOROUGH
from optimizers.staffing.sampled import enumeration
from optimizers.staffing.sampled.descent import Descent
from simed.experiment.solution_store import SolutionStore
from tests.optimizers.staffing import plain
from tests.optimizers.staffing.plain import on_duty, optimum, sample_of, tiny
from tests.optimizers.staffing.test_benders import assert_solves, exact
from tests.support import ROOT, evaluate, figure, messages, plan, small, solved

TODAY = ["01:00-04:00", "05:30-14:30", "12:00-21:00", "12:00-21:00"]
PRICES = {"physician": 100, "pa": 45}
FEW = ["02:00-03:30", "19:00"]
REQUESTS = {
    "keep": {"keep": ["12:00-21:00", "01:00-04:00"], "allowed_starts": FEW},
    "max_moves": {"max_moves": 2, "allowed_starts": FEW},
    "max_move_hours": {"max_move_hours": 1},
    "add": {
        "add": 2,
        "hours": [3, 5.5],
        "max_moves": 0,
        "allowed_starts": ["07:30", "22:00-01:00"],
    },
    "remove": {"remove": 1, "max_moves": 1, "max_move_hours": 2},
    "remove freely": {"remove": 2, "allowed_starts": ["01:00", "05:30", "12:00", "19:00"]},
    "exchange": {"add": 1, "remove": 1, "provider": "pa", "max_moves": 0, "allowed_starts": FEW},
    "types": {"providers": list(PRICES), "total_cost": 2400, "max_move_hours": 0},
    "budget": {
        "hours": 3,
        "providers": list(PRICES),
        "total_cost": 3440,
        "max_moves": 0,
        "allowed_starts": FEW,
    },
    "cover": {"min_on_duty": 1, "max_moves": 2, "max_move_hours": 8, "keep": "05:30-14:30"},
}
each_request = pytest.mark.parametrize("name", REQUESTS)


def with_a_pa(data):
    slower = data["productivity"] | {"factor": 0.6}
    providers = {name: {"cost_per_hour": price} for name, price in PRICES.items()}
    providers["pa"]["productivity"] = slower
    keys = {"productivity_by_start": {"19:00-03:00": 1.2}, "cover": {"physician": 0}}
    return data | {"providers": providers, **keys}


def asking(name, build=exact, **options):
    options |= {"like": "current", "shifts": TODAY, "scenarios": 3, "horizon_days": 2}
    return with_a_pa(build(**options | REQUESTS[name]))


def may_start(hour, written):
    spans = [[int(t[:2]) + int(t[3:]) / 60 for t in each.split("-")] for each in written or ()]
    return not spans or any((hour - each[0]) % 24 <= (each[-1] - each[0]) % 24 for each in spans)


def is_allowed(roster, before, options):
    """Whether some way of pairing the shifts meets the options, as the manual words them."""
    keep = np.ravel(options.get("keep", [])).tolist()
    if Counter(keep) - Counter(map(str, roster)) or on_duty(roster) < options["min_on_duty"]:
        return False
    if plain.cost(roster, PRICES) > options.get("total_cost", np.inf):
        return False
    staying, starts = len(before) - options.get("remove", 0), options.get("allowed_starts")
    if len(roster) != staying + options.get("add", 0) and "total_cost" not in options:
        return False
    types = options.get("providers", [options.get("provider", "physician")])

    def can_become(old, new):
        hours = abs((new.start_hour - old.start_hour + 12) % 24 - 12)
        retyped = "providers" in options and "hours" not in options
        return (
            replace(new, start_hour=old.start_hour, provider=old.provider) == old
            and (retyped or new.provider == old.provider)
            and hours % 1 == 0
            and hours <= options.get("max_move_hours", 12)
            and (hours == 0 or may_start(new.start_hour, starts))
        )

    def can_be_new(shift):
        fits = shift.hours in np.ravel(options.get("hours", 9)) and shift.provider in types
        return fits and may_start(shift.start_hour, starts)

    for olds, order in product(combinations(before, staying), permutations(roster)):
        pairs = list(zip(olds, order, strict=False))
        unmoved = Counter(str(old) for old, new in pairs if old == new)
        if (
            all(can_become(*pair) for pair in pairs)
            and all(map(can_be_new, order[staying:]))
            and staying - unmoved.total() <= options.get("max_moves", 99)
            and not Counter(keep) - unmoved
        ):
            return True
    return False


@pytest.mark.parametrize("algorithm", ["tree", "classic", "extensive"])
@each_request
def test_every_option_equals_enumeration_in_every_algorithm(name, algorithm):
    assert_solves(asking(name, algorithm=algorithm))


@each_request
def test_few_choices_are_all_tried_and_the_search_finds_as_good(name, monkeypatch):
    data = asking(name, tiny, restarts=8)
    sample, tried = sample_of(data), solved(data)["built"].schedule
    listed = enumeration.every_choice(sample.space, 10**5)
    assert sorted(map(tuple, listed.tolist())) == sorted(plain.every_choice(sample.space))
    assert (tried.status, tried.gap) == ("exact", 0)
    assert f"exact: all {len(listed)} choices" in tried.notes[-1]
    assert tried.objective == pytest.approx(optimum(sample))
    monkeypatch.setattr(methods, "few_choices", lambda sample: None)
    assert solved(data)["built"].schedule.objective == pytest.approx(tried.objective)


def test_an_exchange_reaches_the_optimum_from_any_allowed_roster():
    sample = sample_of(asking("exchange", tiny))
    starts = plain.every_choice(sample.space)
    ends = [sample.objective(Descent(sample).from_(start, THOROUGH)) for start in starts]
    assert len(ends) > 1
    assert ends == pytest.approx([optimum(sample)] * len(ends))


@pytest.mark.parametrize("name", ["keep", "max_moves", "max_move_hours", "remove", "types"])
def test_the_choices_are_the_rosters_that_the_manual_allows(name):
    data = asking(name)
    options, space = data["plans"]["built"]["schedule"], sample_of(data).space
    before = solved(small(TODAY, productivity=data["productivity"]))["current"].plan.roster
    reach = options.get("max_move_hours")
    hours = (0, *range(1, 24)) if reach is None else range(-reach, reach + 1)
    places = [
        [
            replace(old, start_hour=(old.start_hour + later) % 24, provider=provider)
            for later, provider in product(hours, options.get("providers", ["physician"]))
            if not later or may_start((old.start_hour + later) % 24, options.get("allowed_starts"))
        ]
        for old in before
    ]
    some = combinations(places, len(before) - options.get("remove", 0))
    rosters = {tuple(sorted(roster)) for each in some for roster in product(*each)}
    expected = {roster for roster in rosters if is_allowed(roster, before, options)}
    assert set(map(space.roster, plain.every_choice(space))) == expected


@st.composite
def requests(draw):
    optional = {
        "keep": st.lists(st.sampled_from(TODAY[:3]), unique=True, max_size=2),
        "max_moves": st.integers(0, 3),
        "max_move_hours": st.sampled_from([1, 2.5, 6]),
        "add": st.integers(0, 1),
        "remove": st.integers(0, 2),
        "allowed_starts": st.sampled_from([FEW, ["06:00-23:00"], ["20:30-08:00"]]),
    }
    options = draw(st.fixed_dictionaries({"min_on_duty": st.integers(0, 1)}, optional=optional))
    if options.get("add") and draw(st.booleans()):
        options |= {"hours": [3, 9], "providers": list(PRICES), "total_cost": 3300}
    method = draw(st.sampled_from(["local-search", "benders", "simulation"]))
    effort = {"restarts": 2, "scenarios": 4, "horizon_days": 2}
    if method != "local-search":
        effort = (
            effort | {"gap": 0.2} if method == "benders" else {"replications": 2, "evaluations": 8}
        )
    return {"method": method, "like": "current", **effort, **options}


@settings(max_examples=40, suppress_health_check=[HealthCheck.filter_too_much])
@given(requests(), st.booleans())
def test_no_result_breaks_a_limit(options, enumerated):
    data = with_a_pa(tiny(shifts=TODAY))
    data["plans"]["built"]["schedule"] = options
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(enumeration, "_MOST_CHOICES", 2000 * enumerated)
        try:
            plans = solved(data)
        except simed.InputError as error:
            assert "no roster" in str(error)
            reject()
    before, solution = plans["current"].plan.roster, plans["built"].schedule
    assert is_allowed(solution.answer, before, options)
    for moves, roster in solution.moves.rosters.items() if solution.moves else ():
        assert is_allowed(roster, before, options | {"max_moves": moves})


@pytest.mark.parametrize(
    "options",
    [
        {"method": "local-search", "stochastic": False},
        {"method": "local-search", "stochastic": False, "max_moves": 1},
        {"method": "benders", "stochastic": False, "restarts": 0},
        {"method": "simulation", "replications": 3, "evaluations": 20},
    ],
)
def test_of_equal_rosters_the_one_that_changes_least_is_returned(options):
    shifts = ["03:00-11:00", "11:00-19:00", "19:00-03:00", "05:00-11:00", "13:00-19:00"]
    rate = 0.1 if "stochastic" in options else 1e-9
    data = small(shifts, arrivals={"per_hour": [rate] * 24})
    data["plans"]["built"] = {"schedule": {"like": "current", **options}}
    plans = solved(data)
    assert plans["built"].plan.roster == plans["current"].plan.roster
    assert plans["built"].schedule.change == "Against 'current': no change."


def test_only_the_move_that_helps_is_made():
    shifts = ["00:00-08:00", "00:00-08:00", "16:00-24:00", "01:00-07:00", "17:00-23:00"]
    data = small(shifts, arrivals={"per_hour": [0.1] * 24})
    data["plans"]["built"] = {
        "schedule": {"method": "benders", "like": "current", "stochastic": False}
    }
    assert solved(data)["built"].schedule.change.endswith(": move one 00:00-08:00 shift to 08:00.")


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"min_on_duty": 1, "max_moves": 0}, "both max_moves: 0 and min_on_duty: 1.*at 00:00"),
        ({"min_on_duty": 1, "max_move_hours": 1}, "both max_move_hours: 1 and min_on_duty: 1"),
        ({"min_on_duty": 1, "remove": 2}, "both remove: 2 and min_on_duty: 1.*at most 18"),
        ({"min_on_duty": 1, "keep": TODAY[1:], "max_moves": 3}, "both keep and min_on_duty: 1"),
        ({"keep": TODAY[1:], "remove": 2}, "both keep and remove: 2"),
        ({"keep": TODAY, "remove": 1}, "both keep and remove: 1"),
        ({"add": 1, "total_cost": 3100}, "both total_cost: 3100 and add: 1.*costs 3,900"),
        ({"total_cost": 2000}, "meets total_cost: 2000. The cheapest roster costs 3,000"),
        ({"remove": 4}, "has only 4 shifts"),
        ({"keep": "12:00-22:00"}, "keep.*has no shift 12:00-22:00. Did you mean '12:00-21:00'"),
        ({"keep": TODAY[:1] * 2}, "has only 1 of 01:00-04:00"),
        ({"add": 1, "provider": "np"}, "provider: there is no provider type 'np'"),
        ({"add": 1, "hours": 4}, "hours: there is no productivity curve"),
        ({"hours": 3}, "how many shifts to 'add'"),
        ({"like": None, "count": 3, "hours": 9, "max_moves": 1}, "Name it with 'like: PLAN'"),
        ({"allowed_starts": ["06:00-25:00"]}, "not a time of day"),
    ],
)
def test_limits_in_conflict_are_named(options, words):
    with pytest.raises(simed.InputError, match=words):
        simed.load_scenario(with_a_pa(tiny(**{"like": "current", "shifts": TODAY} | options)))


def test_options_that_may_not_do_what_was_meant_get_a_warning():
    data = tiny(like="current", shifts=TODAY, keep="12:00-21:00", allowed_starts=["03:00"])
    first, second = solved(data)["built"].schedule.warnings
    assert "keep holds 1 of the 2 shifts 12:00-21:00" in first
    assert second.startswith("05:30-14:30 cannot move")


def test_cover_is_not_needed_on_a_day_when_the_department_is_closed():
    rates = ([0] * 8 + [1] * 9 + [0] * 7) * 5 + [0] * 48
    data = tiny(like="current", shifts=["10:00-19:00 Mon-Fri"], rates=rates, min_on_duty=1)
    assert list(map(str, solved(data)["built"].plan.roster)) == ["08:00-17:00 Mon,Tue,Wed,Thu,Fri"]


def test_a_large_weekly_roster_keeps_its_half_hours_and_days():
    shifts = [
        {"start": "07:30", "hours": 8.5, "days": "Mon-Fri", "count": 5},
        {"start": "15:30", "hours": 8.5, "days": "Mon-Fri", "count": 4},
        {"start": "22:30", "hours": 9.5, "count": 4},
        {"start": "07:30", "hours": 9.5, "days": "weekends", "count": 4},
        {"start": "14:30", "hours": 9.5, "days": "weekends", "count": 5},
    ]
    constant = {"method": "constant", "patients_per_hour": 1.5}
    data = small(shifts, arrivals={"per_day": 160}, productivity=constant)
    retimed = {"method": "local-search", "like": "current", "restarts": 1, "scenarios": 16}
    data["plans"]["retimed"] = {"schedule": retimed}
    before, after = (each.plan.roster for each in solved(data).values())
    assert plain.kinds(after) == plain.kinds(before)
    assert figure(evaluate(data), "mean_wait_min", "retimed").diff_high < -10


def test_the_gain_by_moves_is_that_of_those_rosters_and_is_charted(tmp_path):
    data = small(["00:00-06:00"] * 3 + ["06:00-12:00", "12:00-18:00", "18:00-24:00"])
    for name, most in [("one", 1), ("free", None)]:
        options = {"method": "local-search", "like": "current", "max_moves": most, "restarts": 2}
        data["plans"][name] = {"schedule": options}
    results = simed.run(data, out=tmp_path, engine="compiled", jobs=1)
    for name, rows in results.moves.groupby("plan"):
        assert list(rows.moves[:2]) == [0, 1]
        assert list(rows.changes.str.count("move")[:2]) == [0, 1]
        whole = figure(results, "mean_wait_min", name)
        assert list(rows.iloc[-1][["diff", "diff_low"]]) == [whole["diff"], whole.diff_low]
    assert "free: what each move gains" in (tmp_path / "report.html").read_text(encoding="utf-8")
    solution, folder = solved(data)["free"].schedule, tmp_path / "store"
    folder.mkdir()
    SolutionStore(folder)["key"] = solution
    assert SolutionStore(folder)["key"] == solution
    assert simed.load_results(ROOT / "tests/stored/format-1/run").moves.empty


def erlang_c_queue(rate, servers, service):
    load = rate / service
    terms = np.cumprod(np.append(1, load / np.arange(1, servers + 1)))
    waits = terms[-1] / (1 - load / servers)
    return waits / (terms[:-1].sum() + waits) * load / (servers - load)


@pytest.mark.parametrize("method", ["local-search", "benders", "simulation"])
@pytest.mark.parametrize("minor", [5.0, 6.4])
def test_a_pa_is_chosen_exactly_when_two_queues_say_that_it_pays(method, minor):
    major, rates = 9.0, {"physician": 6.0, "pa": 4.0}

    def queue(physicians, pas):
        return erlang_c_queue(major, physicians, 6.0) + erlang_c_queue(minor, pas, 4.0)

    data = small(
        [{"start": 0, "hours": 24, "count": 2, "provider": name} for name in rates],
        arrivals={"per_hour": [major + minor] * 24},
        patience=None,
        acuity=[
            {"name": name, "share": rate / (major + minor)}
            for name, rate in [("major", major), ("minor", minor)]
        ],
        providers={
            name: {"sees": sees, "productivity": {"method": "constant", "patients_per_hour": rate}}
            for (name, rate), sees in zip(rates.items(), ["major", "minor"], strict=True)
        },
        days=28,
    )
    options = {"like": "current", "add": 1, "max_moves": 0, "providers": list(rates)}
    data["plans"]["built"] = {"schedule": {"method": method, "allowed_starts": 0, **options}}
    solution = solved(data)["built"].schedule
    pas = sum(shift.provider == "pa" for shift in solution.answer)
    assert (pas == 3) == (queue(2, 3) < queue(3, 2)) == (minor > 6)
    if method != "simulation":
        assert "gap covers the one-queue reduction only" in solution.caveats[0]


def test_a_budget_buys_the_mix_that_two_queues_say_is_best():
    """One queue would spend it all on PAs, who give more for the money."""
    data = small(
        arrivals={"per_hour": [14.0] * 24},
        productivity={"method": "constant", "patients_per_hour": 5},
        patience=None,
        acuity=[{"name": "major", "share": 0.6}, {"name": "minor", "share": 0.4}],
        providers={
            "physician": {"sees": "major", "cost_per_hour": 200},
            "pa": {"sees": "minor", "cost_per_hour": 100},
        },
    )
    options = {"hours": 24, "providers": ["physician", "pa"], "total_cost": 800 * 24}
    options |= {"allowed_starts": 0, "evaluations": 4}
    data["plans"] = {"built": {"schedule": {"method": "benders", **options}}}
    queues = {n: erlang_c_queue(8.4, n, 5) + erlang_c_queue(5.6, 8 - 2 * n, 5) for n in (2, 3)}
    results = evaluate(data)
    assert (results.shifts.provider == "physician").sum() == min(queues, key=queues.get)
    assert "improved on the full simulation" in messages(results, "solver")["built"]


@pytest.mark.parametrize("metric", ["within_target_all", "p90_wait_min", "cost_per_day"])
def test_simulation_seeks_the_best_of_any_metric(metric):
    classes = [{"name": "all", "share": 1, "target_minutes": 30}]
    data = with_a_pa(small(acuity=classes, replications=30))
    today = data["plans"]["current"]["schedule"]["shifts"]
    added = {f"{h} {p}": {"start": h, "hours": 6, "provider": p} for h in (2, 13) for p in PRICES}
    options = {"like": "current", "add": 1, "max_moves": 0, "allowed_starts": [2, 13]}
    options |= {"providers": list(PRICES), "minimize": metric, "replications": 20}
    data["plans"] |= {name: plan([*today, shift]) for name, shift in added.items()}
    data["plans"]["built"] = {"schedule": {"method": "simulation", **options}}
    results = evaluate(data)
    means = [figure(results, metric, name)["mean"] for name in added]
    best = max(means) if metric.startswith("within") else min(means)
    assert figure(results, metric, "built")["mean"] == best
    assert results.solves.status[0] == "exact"
    assert results.solves.objective[0] == pytest.approx(best, rel=0.1)


@pytest.mark.parametrize(
    ("metric", "words"),
    [("mean_stay_min", "only a scenario with a pathway"), ("cost_per_day", "needs providers")],
)
def test_a_metric_that_is_not_measured_is_refused(metric, words):
    data = small()
    data["plans"]["built"] = {
        "schedule": {"method": "simulation", "like": "current", "minimize": metric}
    }
    with pytest.raises(simed.InputError, match=f"minimize: .*{words}"):
        simed.load_scenario(data)


def clinic(**options):
    data = small(
        ["08:00-16:00 Mon-Fri", "10:00-18:00 Mon-Fri"],
        arrivals={"per_hour": ([0] * 8 + [3] * 10 + [0] * 6) * 5 + [0] * 48},
        overtime="until-empty",
    )
    data["plans"]["built"] = {"schedule": {"replications": 3, "evaluations": 8, **options}}
    return data


@pytest.mark.parametrize(
    "options",
    [
        {"method": "local-search", "like": "current", "add": 1, "max_moves": 0},
        {"method": "local-search", "count": 2, "hours": 8},
        {"method": "simulation", "count": 2, "hours": 8},
    ],
)
def test_no_shift_is_built_for_a_day_when_nobody_comes(options):
    solution = solved(clinic(**options))["built"].schedule
    assert {day for shift in solution.answer for day in shift.days} == set(range(5))
    assert options["method"] == "simulation" or "how long overtime lasts" in solution.caveats[0]


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"remove": 1, "provider": "pa", "max_moves": 0}, r"drop the 03:00-12:00 shift \(pa\)"),
        ({"remove": 1, "add": 1, "max_moves": 0}, "add a shift from .* and drop the .*"),
        (
            {"providers": list(PRICES), "max_move_hours": 0},
            r"give the 03:00-12:00 shift \(pa\) to a physician",
        ),
        ({"add": 0, "provider": "pa", "hours": 3, "max_moves": 0}, "no change"),
    ],
)
def test_the_answer_is_worded_as_it_was_asked(options, words):
    shifts = ["01:00-10:00", "02:00-11:00", {"start": 3, "hours": 9, "provider": "pa"}]
    data = with_a_pa(tiny(like="current", shifts=shifts, rates=[3] * 24, **options))
    assert re.fullmatch(f"Against 'current': {words}\\.", solved(data)["built"].schedule.change)


def test_a_gain_from_the_factor_of_a_start_is_warned_of():
    data = with_a_pa(small())
    data["plans"]["late"] = plan([{"start": hour, "hours": 6} for hour in (0, 6, 9, 12, 19, 20)])
    (warning,) = messages(evaluate(data), "starts").values()
    assert f"{2 * 0.2 * 11.73:.1f} more patients a day" in warning


def test_a_search_takes_whole_shifts_from_none_up(tmp_path):
    data = tiny(like="current", max_moves=0, hours=3)
    vary = {f"plans.built.schedule.{key}": {"low": 0, "high": 1} for key in ("add", "remove")}
    data["plans"]["built"]["schedule"]["add"], data["search"] = 0, {"vary": vary}
    assert len(simed.search(data, out=tmp_path, jobs=1).trials) == 4
