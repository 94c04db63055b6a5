"""Pools, budgets, prices, provider types, half hours, and two policies in turn."""

import numpy as np
import pytest

import simed
from optimizers.policies.dynamics import extension_dynamics, surge_dynamics
from tests.support import (
    SIX_SHIFTS,
    evaluate,
    figure,
    kinds_of_warning,
    messages,
    plan,
    small,
    solved,
    trace_of,
)

CONSTANT = {"method": "constant", "patients_per_hour": 2}
CALL = {"method": "surge-threshold", "waiting": 3, "lead_hours": 1, "shift_hours": 4}
CALL_MDP = {"method": "surge-mdp", "lead_hours": 1, "shift_hours": 4}
EXTEND_MDP = {"method": "extension-mdp"}
PRICED = {"physician": {"cost_per_hour": 200}, "pa": {"cost_per_hour": 80}}


def rural(*policies, shifts=("07:00-19:00", "19:00-07:00"), **keys):
    rates = [0.5] * 8 + [1.45] * 13 + [0.9] * 3
    keys = {"arrivals": {"per_hour": rates}, "productivity": CONSTANT, "patience": None} | keys
    return small(list(shifts), policies, **keys)


def same_trace(data):
    (setup, _, slow), (_, _, fast) = (trace_of(data, engine) for engine in ("simpy", "compiled"))
    assert slow.difference_from(fast) is None
    return setup, fast


@pytest.mark.parametrize("pool", [1, 2])
@pytest.mark.parametrize("policy", [CALL, CALL_MDP | {"alpha": 1}, CALL | {"shift_hours": 3.5}])
def test_no_more_than_the_pool_are_ever_in(policy, pool):
    setup, trace = same_trace(rural(policy | {"pool": pool}, arrivals={"per_day": 130}))
    calls, busy = np.flatnonzero(trace.called), 1 + policy["shift_hours"]
    since = np.arange(setup.horizon.total_hours)[:, None] - calls
    assert ((since >= 0) & (since < busy)).sum(axis=1).max() == pool
    assert (calls[pool:] - calls[:-pool]).min() == 5  # one can be called again as they leave


@pytest.mark.parametrize("policy", [CALL, CALL_MDP | {"alpha": 5}])
def test_advice_never_calls_someone_who_is_already_in(policy):
    results = evaluate(rural(policy | {"pool": 1, "provider": "pa"}, providers=PRICED))
    for answered, action in [("13:00", 0), ("10:00", 0), ("09:00", 1)]:
        (row,) = simed.advise(results, at="14:00", waiting=30, answered=answered).itertuples()
        assert row.action == action
        assert ("Call a provider (pa) in" if action else "pool of 1") in row.advice + row.reason


def test_flexible_hours_have_their_own_type_and_price():
    shifts = ["07:00-19:00", "19:00-07:00", {"start": 10, "hours": 4, "provider": "pa"}]
    extend = {"method": "extension-threshold", "waiting": 0, "provider": "pa", "cost_factor": 1.5}
    call = CALL | {"waiting": 0, "pool": 1, "shift_hours": 5, "provider": "pa", "cost_factor": 2}
    call |= {"on_call": "00:00-24:00", "standby_cost": 0.25}
    results = evaluate(rural(extend, call, shifts=shifts, providers=PRICED))
    assert figure(results, "hours_per_day_physician")["mean"] == 24
    assert figure(results, "hours_per_day_pa")["mean"] == pytest.approx(4 + 2 + 20 + 6)
    expected = 24 * 200 + 80 * (4 + 2 * 1.5 + 20 * 2 + 6)
    assert figure(results, "cost_per_day")["mean"] == pytest.approx(expected)
    unpriced = evaluate(rural(CALL | {"cost_factor": 2}))
    assert "no provider has a cost" in messages(unpriced, "cost factor")["current"]


@pytest.mark.parametrize("notice", [0, 2])
@pytest.mark.parametrize("hours", [8, 8.5])
def test_the_processes_expect_the_counts_that_half_hour_shifts_give(hours, notice):
    """With a queue that never empties, each hour's patients are the capacity of that hour."""
    always = {"method": "extension-threshold", "waiting": 0, "notice_hours": notice}
    typical = {"method": "typical", "patients_per_hour": 2}
    shifts = [{"start": "07:30", "hours": hours}]
    data = small(shifts, [always], arrivals={"per_hour": [3] * 24}, productivity=typical, days=2500)
    setup, _, trace = trace_of(data, "compiled")
    seen = trace.seen_at[np.isfinite(trace.seen_at)] // 3_600_000
    by_hour = np.bincount(seen.astype(int) % 24, minlength=24) / (seen.max() / 24)
    roster, department = setup.plan.roster, setup.department

    def capacity(dynamics, pair):
        changes = [(hour.changes[pair], hour.lowest) for hour in dynamics.hours]
        return np.array([3 - each @ (lowest + np.arange(len(each))) for each, lowest in changes])

    extension = extension_dynamics(roster, department, setup.plan.extension)
    assert capacity(extension, -1) == pytest.approx(by_hour, abs=0.12)
    surge = surge_dynamics(roster, department, simed.SurgeTerms(lead_hours=0, shift_hours=2.5))
    assert capacity(surge, 0) == pytest.approx(capacity(extension, 0))
    called = department.capacity((simed.Shift(0, 2.5),)).sum() / 7
    assert capacity(surge, -1) - capacity(surge, 0) == pytest.approx(called)


@pytest.mark.parametrize(
    ("notice", "extra", "lead", "length"), [(0, 1, 0, 1), (2, 2, 1, 2.5), (2, 2, 0.5, 3)]
)
def test_half_hours_and_no_notice_run_alike_in_both_engines(notice, extra, lead, length):
    extend = EXTEND_MDP | {"alpha": 0.5, "notice_hours": notice, "extra_hours": extra}
    call = CALL_MDP | {"alpha": 3, "lead_hours": lead, "shift_hours": length}
    data = rural(extend, call, shifts=["07:30-16:00", "16:00-00:30", "00:30-07:30"])
    _, trace = same_trace(data)
    assert trace.extended.any()
    assert trace.called.any()
    data["plans"] = {"without": plan(data["plans"]["current"]["schedule"]["shifts"])} | data[
        "plans"
    ]
    results = evaluate(data)
    assert figure(results, "mean_wait_min", "current").diff_high < 0
    assert list(simed.advise(results, at="14:00", waiting=40).action) == [int(notice == 2), 1]


def test_a_call_back_of_thirty_minutes_is_known_to_the_solver_the_desk_and_the_pool(tmp_path):
    call = CALL_MDP | {"alpha": 2, "lead_hours": 0.5, "shift_hours": 2, "pool": 1}
    setup, _, trace = trace_of(rural(call), "compiled")
    assert np.diff(np.flatnonzero(trace.called)).min() == 3  # they are out for two and a half
    dynamics = surge_dynamics(setup.plan.roster, setup.department, setup.plan.surge)
    changes = dynamics.hours[12].changes
    queue = changes @ np.arange(changes.shape[1])
    # By the age of the call: the first patient, and two an hour for 30, 60 and 30 minutes.
    assert queue[0] - queue[[1, 2, 4]] == pytest.approx([2, 2, 1], abs=1e-4)
    results = simed.run(rural(call, replications=2), out=tmp_path, jobs=1, engine="compiled")
    assert simed.advise(results, at="14:00", waiting=40).advice[0].endswith("2 h from 14:30.")
    assert simed.advise(results, at="14:00", waiting=40, answered=["12:00"]).action[0] == 0


@pytest.mark.parametrize(
    "policies",
    [
        [EXTEND_MDP | {"hours_per_day": 1}],
        [CALL_MDP | {"hours_per_day": 4, "pool": 1, "on_call": "12:00-20:00", "standby_cost": 0.1}],
        pytest.param(
            [EXTEND_MDP | {"hours_per_day": 3}, CALL_MDP | {"hours_per_day": 16, "pool": 1}],
            marks=pytest.mark.slow,
        ),
    ],
)
def test_a_policy_spends_its_hours_on_fresh_replications(policies):
    results = evaluate(rural(*policies, days=700, replications=40))
    spent = {
        "extension-mdp": (extended := 2 * figure(results, "extensions_per_day")["mean"]),
        "surge-mdp": figure(results, "physician_hours_per_day")["mean"] - 24 - extended,
    }
    for policy in policies:
        assert spent[policy["method"]] == pytest.approx(policy["hours_per_day"], rel=0.03)
    assert not kinds_of_warning(results)


def test_a_budget_that_cannot_be_spent_says_so():
    assert (
        "spends only 4"
        in solved(rural(EXTEND_MDP | {"hours_per_day": 9}))["current"].policies[0].warnings[0]
    )
    nothing = evaluate(rural(EXTEND_MDP | {"hours_per_day": 0}))
    assert figure(nothing, "extensions_per_day")["mean"] == 0


def test_two_policies_in_turn_cost_less_than_each_alone():
    extend, call = EXTEND_MDP | {"alpha": 12}, {"method": "surge-mdp", "alpha": 25}
    call |= {"shift_hours": 6, "lead_hours": 1}
    data = small(policies=[extend, call], days=350, replications=30)
    data["arrivals"]["scale"] = 1.2
    data["plans"]["in turn"] = plan(SIX_SHIFTS, extend | {"in_turn": True}, call)
    results = evaluate(data)
    means = results.replications.groupby("plan").mean()
    waited = results.hourly.groupby("plan").waiting.sum()
    cost = waited + 12 * means.extensions_per_day + 25 * means.surge_shifts_per_day
    assert cost["in turn"] < 0.99 * cost["current"]
    assert "as if alpha were" in results.manifest.plans["in turn"].notes[0]
