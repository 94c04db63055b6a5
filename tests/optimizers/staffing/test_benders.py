from concurrent.futures import ThreadPoolExecutor
from itertools import product
from unittest.mock import patch

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import linprog

import simed
from optimizers.staffing.choices.feasibility import any_choice
from optimizers.staffing.proving import tree
from optimizers.staffing.proving.cheapest import cheapest, limit_steps_of
from optimizers.staffing.proving.classic import Master, Switches, best_within_an_hour
from optimizers.staffing.proving.proof import Proof
from optimizers.staffing.sampled.cuts import path_cuts, set_prices, worth_of
from simed.model.clock import WEEKDAYS
from simed.scenario.solving.methods import Context
from tests.optimizers.staffing.plain import (
    every_choice,
    net_arrivals,
    on_duty,
    optimum,
    sample_of,
    tiny,
)
from tests.support import ROOT, evaluate, kinds_of_warning, solved

SMALL = {"allowed_starts": [1, 10, 14, 19], "scenarios": 3, "horizon_days": 2}
SPACES = {
    "one length": {"count": 3, "hours": 9, **SMALL},
    "like": {"like": "current", **SMALL},
    "limit_steps": {"count": 3, "hours": [3, 5.5, 9], "total_hours": 15, **SMALL},
    "cover": {"count": 4, "hours": [5.5, 9], "total_hours": 30, "min_on_duty": 1, **SMALL},
    "weekly": {"count": 2, "hours": [3, 9], "abandonment": False, **SMALL, "horizon_days": 7},
}
SWITCHES = ("multi_cut", "knapsack", "jensen", "symmetry_breaking", "heuristic")


def exact(seed=1, **options):
    """With no local search, so that the algorithm has to find the optimum as well as prove it."""
    return tiny("benders", seed=seed, **{"gap": 0, "restarts": 0} | options)


def assert_solves(data):
    claimed, raise_bound = [0.0], Proof.raise_bound
    with patch.object(
        Proof,
        "raise_bound",
        lambda proof, bound: claimed.append(bound) or raise_bound(proof, bound),
    ):
        solution, best = solved(data)["built"].schedule, optimum(sample_of(data))
    assert solution.objective == pytest.approx(best, rel=1e-5)
    assert max(claimed) == pytest.approx(best, rel=1e-4, abs=1e-6)  # as given, before any rounding
    assert on_duty(solution.answer) >= data["plans"]["built"]["schedule"]["min_on_duty"]


@pytest.mark.parametrize("algorithm", ["tree", "classic", "extensive"])
@pytest.mark.parametrize("name", SPACES)
def test_every_algorithm_equals_enumeration(algorithm, name):
    rates = list(np.random.default_rng(5).uniform(0, 1.6, 168)) if name == "weekly" else None
    assert_solves(exact(algorithm=algorithm, rates=rates, **SPACES[name]))


@pytest.mark.parametrize("space", [{"like": "current"}, {"count": 3, "hours": 9, "min_on_duty": 1}])
def test_the_tree_equals_enumeration_over_every_start(space):
    assert_solves(exact(scenarios=20, **space))


@pytest.mark.parametrize(
    ("algorithm", "stochastic"), [("tree", True), ("extensive", True), ("tree", False)]
)
def test_shifts_of_some_weekdays_keep_them(algorithm, stochastic):
    options = SMALL | {"like": "current", "horizon_days": 7, "min_on_duty": 1}
    data = exact(algorithm=algorithm, stochastic=stochastic, **options)
    by_days = [{"start": 14, "hours": 9, "days": days} for days in (WEEKDAYS[:5], WEEKDAYS[5:])]
    data["plans"]["current"]["schedule"]["shifts"] = ["01:00-10:00", "01:00-10:00", *by_days]
    assert_solves(data)
    assert sorted(len(shift.days) for shift in solved(data)["built"].plan.roster) == [2, 5, 7, 7]
    sample = sample_of(data)
    weekend = sample.space.option(sample.space.groups[0], simed.Shift(10, 9, (5, 6)))
    worked = (net_arrivals(sample, (weekend,)) < net_arrivals(sample, ())).any(axis=0)
    assert set(np.flatnonzero(worked) // 24) == {5, 6}


@pytest.mark.parametrize("algorithm", ["tree", "classic"])
@pytest.mark.parametrize(("stochastic", "varying"), [(True, False), (False, True), (False, False)])
def test_every_variant_equals_enumeration(algorithm, stochastic, varying):
    variant = {"stochastic": stochastic, "varying_productivity": varying, "horizon_days": 3}
    assert_solves(exact(algorithm=algorithm, **SPACES["like"] | variant))


@pytest.mark.parametrize("rate", [0.5, 1.0, 3.0])
def test_two_cycles_stand_for_the_horizon_only_if_the_queue_empties(rate):
    rates = [0.2 * rate] * 12 + [1.8 * rate] * 12
    assert_solves(exact(stochastic=False, horizon_days=6, rates=rates, count=3, hours=9))


@pytest.mark.parametrize("on", [(), *((name,) for name in SWITCHES)])
def test_no_switch_removes_the_optimum(on):
    switches = {name: name in on for name in SWITCHES}
    assert_solves(exact(algorithm="classic", count=2, hours=[3, 9], **switches, **SMALL))


@st.composite
def problems(draw):
    starts = draw(st.lists(st.integers(0, 23), min_size=1, max_size=4, unique=True))
    space = draw(
        st.sampled_from(
            [
                {"like": "current"},
                {"count": 3, "hours": [3, 5.5, 9], "total_hours": 17},
                {"count": 4, "hours": [5.5, 9], "min_on_duty": 1},
                {"count": 4, "hours": 3},
            ]
        )
    )
    return exact(
        seed=draw(st.integers(0, 10**6)),
        allowed_starts=starts + [2, 10, 18] * ("min_on_duty" in space),
        abandonment=draw(st.booleans()),
        scenarios=draw(st.sampled_from([1, 4, 131])),
        horizon_days=2,
        gap=draw(st.sampled_from([0, 0.02, 0.3])),
        **space,
    )


@settings(max_examples=40)
@given(problems())
def test_no_bound_of_the_tree_passes_the_optimum(data):
    sample = sample_of(data)
    best, gap = optimum(sample), data["plans"]["built"]["schedule"]["gap"]
    proof = Proof(sample, any_choice(sample.space), gap)
    bounds = list(tree.Tree(proof).bounds())
    assert all(min(bound, proof.upper) <= best * (1 + 1e-6) for bound in bounds)
    assert bounds[-1] >= proof.upper * (1 - gap) * (1 - 1e-9)


@settings(max_examples=15)
@given(problems(), st.randoms())
def test_cuts_touch_where_they_are_made_and_keep_the_optimum_in_the_master(data, random):
    sample = sample_of(data)
    choices = list(every_choice(sample.space))
    best, slots = min(choices, key=sample.objective), range(sample.space.slots)
    master = Master(Proof(sample, best, 0), Switches())
    for origin in random.choices(choices, k=3):
        constants, worth = path_cuts(sample, origin)
        for choice in [origin, *random.choices(choices, k=20)]:
            cut = (constants - worth[:, slots, choice].sum(axis=1)) / 48
            assert (cut <= sample.mean_queues(choice) + 1e-4).all()
            assert choice != origin or cut == pytest.approx(sample.mean_queues(choice), abs=1e-4)
        master.add_cuts(origin)
    x = master.program.indicator(best)
    master.program.highs.changeColsBounds(len(x), np.arange(len(x), dtype=np.int32), x, x)
    answer = master.solve()
    assert answer.choice == best
    assert answer.bound <= sample.objective(best) * (1 + 1e-5)


@pytest.mark.parametrize("abandonment", [True, False])
def test_the_closed_form_duals_are_those_of_an_lp_solver(abandonment):
    sample = sample_of(exact(count=3, hours=[3, 9], abandonment=abandonment))
    choice, prices = (3, 20, 47), np.zeros_like(sample.arrivals)
    net = sample.net(choice) + np.float32(0.0137)  # off the ties, where duals are not unique
    total = set_prices(net, sample.width, sample.staying, prices)
    for change, found in zip(net_arrivals(sample, choice), sample.hourly(prices), strict=True):
        recursion = np.eye(72) - sample.staying * np.eye(72, k=-1)
        solution = linprog(np.ones(72), A_ub=-recursion, b_ub=-(change + 0.0137))
        assert found == pytest.approx(-solution.ineqlin.marginals, abs=1e-3)
    assert total == pytest.approx(float((prices * net).sum()), rel=1e-4)
    set_prices(sample.net(choice), sample.width, sample.staying, prices)
    quick = worth_of(prices, sample.capacity, sample.space.usable)
    assert quick == pytest.approx(path_cuts(sample, choice)[1].sum(axis=0), rel=1e-5)


@pytest.mark.parametrize("name", ["like", "limit_steps", "one length"])
def test_the_dynamic_program_equals_enumeration(name):
    space, rng = sample_of(exact(**SPACES[name])).space, np.random.default_rng(0)
    slots = np.arange(space.slots)
    for _ in range(10):
        cost = rng.normal(size=space.usable.shape)
        allowed = space.usable & (rng.random(cost.shape) < 0.7)
        expected = np.full(cost.shape, np.inf)
        for choice in every_choice(space):
            if allowed[slots, choice].all():
                np.minimum.at(expected, (slots, choice), cost[slots, choice].sum())
        choice, through = cheapest(cost, allowed, limit_steps_of(space))
        assert through == pytest.approx(expected)
        assert cost[slots, choice].sum() == pytest.approx(expected.min())


def test_the_heuristic_finds_the_best_roster_within_an_hour():
    sample = sample_of(exact(count=4, hours=[3, 9]))
    origin = (1, 20, 21, 48)
    near = [(*c, 48) for c in product((1, 3), (18, 20, 22), (19, 21, 23)) if c[1] <= c[2]]
    assert best_within_an_hour(Proof(sample, origin, 0), origin) == min(near, key=sample.objective)


def test_threads_and_a_full_heap_change_nothing(monkeypatch):
    scenario = simed.load_scenario(exact(count=5, hours=[3, 9], total_hours=27, gap=0.1))
    method = scenario.plans["built"].schedule
    one, two = (method.solve(Context.of(scenario, jobs)) for jobs in (1, 2))
    assert one == two
    monkeypatch.setattr(tree, "_OPEN_BYTES", 10_000)
    assert_solves(exact(**SPACES["limit_steps"]))


@pytest.mark.parametrize("algorithm", ["tree", "classic", "extensive"])
def test_a_time_limit_gives_a_roster_its_true_gap_and_a_warning(algorithm):
    schedule = {"method": "benders", "count": 17, "hours": 7, "algorithm": algorithm}
    schedule |= {"time_limit_seconds": 1, "scenarios": 10, "restarts": 1}
    plans = {"only": {"schedule": schedule}}
    results = evaluate(ROOT / "scenarios/thesis.yaml", plans=plans, simulation__replications=2)
    row = results.solves.iloc[0]
    assert (row.status, len(results.shifts)) == ("time limit", 17)
    assert row.gap == pytest.approx(1 - row.lower_bound / row.objective)
    assert row.fresh_low < row.fresh_objective < row.fresh_high
    assert "solver" in kinds_of_warning(results)


def test_an_empty_queue_needs_no_proof():
    solution = solved(exact(count=2, hours=3, rates=[0] * 24))["built"].schedule
    assert (solution.objective, solution.gap, solution.status) == (0, 0, "gap reached")


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"count": 2, "hours": 9, "min_on_duty": 1}, "takes 24 physician hours.*at most 18"),
        ({"count": 2, "hours": 9, "jensen": False}, "Set algorithm: classic"),
        ({"count": 9, "hours": 9, "algorithm": "extensive", "scenarios": 9999}, "algorithm: tree"),
    ],
)
def test_an_impossible_request_says_why(options, words):
    with pytest.raises(simed.InputError, match=words):
        simed.load_scenario(exact(**options))


def test_a_bound_above_a_known_roster_is_an_error_not_a_gap_of_zero():
    sample = sample_of(exact(**SPACES["one length"]))
    ranked = sorted(every_choice(sample.space), key=sample.objective)
    proof = Proof(sample, ranked[-1], 0)
    proof.raise_bound(proof.upper * (1 + 1e-6))
    assert proof.lower == proof.upper
    with pytest.raises(ArithmeticError, match="the proof is false"):
        proof.offer(ranked[0])
    with pytest.raises(ArithmeticError, match="the proof is false"):
        Proof(sample, ranked[0], 0).raise_bound(1.01 * sample.objective(ranked[0]))


def test_highs_solves_in_several_threads_at_once():
    problems = [exact(seed, algorithm="extensive", count=3, hours=9, **SMALL) for seed in range(4)]
    with ThreadPoolExecutor(4) as pool:
        found = [plans["built"].schedule.objective for plans in pool.map(solved, problems)]
    assert found == pytest.approx([optimum(sample_of(data)) for data in problems], rel=1e-5)
