import math

import numpy as np
import pandas as pd
import pytest

import simed
from optimizers.policies import dynamics, solvers
from optimizers.policies.model import Dynamics, Hour, Model, leaving_chances
from optimizers.policies.thresholds import find_thresholds
from tests.optimizers.policies import plain
from tests.support import SIX_SHIFTS, both_engines, evaluate, figure, plan, small, solved, trace_of

RATES = list(np.round(np.random.default_rng(3).uniform(0.3, 1.8, 24), 2))
SHIFTS = [(1, 4), (2, 3), (5, 9), (10, 3), (10, 3), (11, 3), (14, 4), (18, 5), (22, 4)]
CAP = 14
EXTEND = {"method": "extension-mdp", "alpha": 8}
SURGE = {"method": "surge-mdp", "alpha": 40, "shift_hours": 6, "response_rate": 0.4}


def ours(policy, rates=RATES, shifts=None):
    data = small(
        shifts or [{"start": start, "hours": hours} for start, hours in SHIFTS],
        [policy],
        arrivals={"per_hour": rates},
        productivity={"method": "hourly", "patients_per_hour": plain.CURVES},
    )
    scenario = simed.load_scenario(data)
    block = scenario.plans["current"]
    roster, (method,) = block.schedule.solve(None).answer, block.policies
    model = method.model(roster, scenario.department)
    operators = solvers.Operators(model, CAP)
    return model, method._solver(operators, operators.queue_cost(0))


def assert_equal_to(expected, model, found):
    assert len({tuple(actions) for _, actions in expected.values()}) > 2
    for (hour, history), (values, actions) in expected.items():
        radices = model.dynamics.radices(hour)
        index = np.ravel_multi_index(history[::-1], radices[::-1])
        assert found.values[hour][index] == pytest.approx(values, rel=1e-7)
        assert list(found.actions[hour][index]) == list(actions)
    for hour in model.dynamics.hours:
        assert hour.changes.sum(axis=1) == pytest.approx(1, abs=1e-12)
        assert hour.changes.min() >= 0


@pytest.mark.parametrize(
    ("notice", "extra", "leaving"), [(1, 2, True), (2, 2, False), (3, 1, True), (0, 2, True)]
)
def test_extensions_agree_with_quantecon(notice, extra, leaving):
    options = {"alpha": 5, "notice_hours": notice, "extra_hours": extra, "abandonment": leaving}
    staying = math.exp(-1 / 20) if leaving else 1
    expected = plain.extension(RATES, SHIFTS, 5, notice, extra, staying=staying, cap=CAP)
    assert_equal_to(expected, *ours(EXTEND | options))


def test_a_weekly_extension_agrees_with_quantecon():
    rates = [rate * (0.1 + day / 15) for day in range(7) for rate in RATES]
    shifts = [{"start": 8, "hours": 9}, {"start": 23, "hours": 4, "days": ["Fri", "Sat", "Sun"]}]
    week = [(24 * day + 8, 9) for day in range(7)] + [(119, 4), (143, 4), (167, 4)]
    expected = plain.extension(rates, week, 2, 2, 2, staying=math.exp(-1 / 20), cap=CAP)
    assert_equal_to(expected, *ours(EXTEND | {"alpha": 2}, rates, shifts))


@pytest.mark.parametrize(("lead", "leaving", "pool"), [(0, True, 9), (2, False, 9), (1, True, 1)])
def test_surge_calls_agree_with_quantecon(lead, leaving, pool):
    answers = [0.2] * 8 + [1.0] * 4 + [0.6] * 12
    options = {"alpha": 12, "lead_hours": lead, "shift_hours": 3, "abandonment": leaving}
    options |= {"response_rate": [0.2] * 12 + [0.6] * 12, "on_call": "08:00-12:00", "pool": pool}
    staying = math.exp(-1 / 20) if leaving else 1
    expected = plain.surge(RATES, SHIFTS, 12, answers, lead, 3, pool, staying=staying, cap=CAP)
    assert_equal_to(expected, *ours(SURGE | options))


@pytest.mark.parametrize("staying", [1e-9, 0.5, 0.99, 1])
def test_those_who_leave_are_binomial(staying):
    chances = leaving_chances(staying, 300)
    assert chances.sum(axis=0) == pytest.approx(1)
    assert np.arange(len(chances)) @ chances == pytest.approx(np.arange(301) * (1 - staying))


def table_of(policy, **keys):
    return solved(small(policies=[policy], **keys))["current"].policies[0]


@pytest.mark.parametrize("policy", [EXTEND, SURGE, EXTEND | {"method": "extension-lookahead"}])
def test_a_huge_alpha_gives_exactly_the_fixed_rosters_results(policy):
    data = small()
    data["plans"]["dear"] = plan(SIX_SHIFTS, policy | {"alpha": 1e9})
    results = evaluate(data)
    assert np.isinf(results.thresholds.min_waiting).all()
    fixed, dear = (rows.drop(columns="plan") for _, rows in results.replications.groupby("plan"))
    pd.testing.assert_frame_equal(fixed, dear.set_index(fixed.index), check_exact=True)


def test_nobody_answering_adds_no_shift():
    rows = evaluate(small(policies=[SURGE | {"alpha": 0, "response_rate": 0}])).replications
    assert (rows.surge_shifts_per_day == 0).all()
    assert (rows.physician_hours_per_day == 36).all()


def test_free_calls_go_out_every_hour():
    results = evaluate(small(policies=[SURGE | {"alpha": 0, "response_rate": 0.1}], days=700))
    assert figure(results, "surge_calls_per_day")["mean"] == 24
    shifts = figure(results, "surge_shifts_per_day")["mean"]
    assert shifts == pytest.approx(2.4, abs=4 * math.sqrt(24 * 0.09 / 4200))
    assert figure(results, "physician_hours_per_day")["mean"] == pytest.approx(36 + 6 * shifts)


def test_on_call_hours_are_sure_and_their_standby_is_paid():
    on_call = [{"start": "22:00", "hours": 4, "days": ["Sun"]}]
    policy = SURGE | {"alpha": 0, "response_rate": 0, "on_call": on_call, "standby_cost": 0.25}
    results = evaluate(small(policies=[policy | {"lead_hours": 0}]))
    assert list(results.replications.surge_shifts_per_day) == pytest.approx([4 / 7] * 6)
    assert figure(results, "physician_hours_per_day")["mean"] == pytest.approx(36 + 25 / 7)
    assert set(results.thresholds.query("min_waiting == 0").hour) == {166, 167, 0, 1}


def test_a_long_lookahead_approaches_the_optimal_policy():
    best = table_of(EXTEND).answer.min_waiting

    def distance(steps):
        found = table_of(EXTEND | {"method": "extension-lookahead", "steps": steps})
        return np.abs(np.minimum(found.answer.min_waiting, 99) - np.minimum(best, 99)).sum()

    assert distance(1) > distance(8) > distance(30) >= distance(200) == 0


def test_one_step_ahead_weighs_the_next_hours_gain_alone():
    ahead = EXTEND | {"method": "extension-lookahead", "steps": 1}
    cheap, dear = (table_of(ahead | {"alpha": 0.99 * 0.21 * by}).answer for by in (0.98, 1.02))
    assert all(math.isfinite(row[3]) for row in cheap.rows())
    assert all(math.isinf(row[3]) for row in dear.rows())


def test_simpler_tables_are_means_of_the_full_one():
    shifts = [*SIX_SHIFTS, {"start": 10, "hours": 6}]
    data = small(shifts, [EXTEND])
    for to in ("hourly", "single"):
        data["plans"][to] = plan(shifts, EXTEND | {"simplify": to})
    rows = dict(iter(evaluate(data).thresholds.groupby("plan")))
    means = rows["current"].groupby("hour").min_waiting.mean()
    assert list(rows["hourly"].min_waiting) == list(np.floor(means + 0.5))
    assert set(rows["single"].min_waiting) == {round(rows["current"].min_waiting.mean())}


def test_the_chosen_cap_is_high_enough_and_a_low_one_is_caught():
    chosen, high, low = (table_of(SURGE | {"max_waiting": cap}) for cap in (None, 600, 20))
    np.testing.assert_array_equal(chosen.answer.min_waiting, high.answer.min_waiting)
    assert chosen.warnings == high.warnings == ()
    assert "Raise or remove max_waiting" in low.warnings[0]


def test_a_policy_that_is_no_threshold_is_found_and_reported():
    # Doing nothing takes 0 or 10 patients; acting takes 4 for sure, which is better for few.
    changes = np.zeros((2, 11))
    changes[0, [0, 10]], changes[1, 6] = 0.5, 1
    hours = (Hour(changes, -7, np.array([0.0, 1.0])),) * 24
    model = Model(Dynamics(hours, (2,) * 24, 0), [np.eye(2)] * 24, 1.0, 0.01, 0.9)
    solver = solvers.monotone_policy_iteration
    found = find_thresholds(model, solver, 50, fixed_cap=False, report=lambda cap: None)
    assert "not a threshold" in found.warnings[0]


def test_another_alpha_or_response_rate_reuses_the_dynamics(monkeypatch):
    table_of(SURGE)
    monkeypatch.setattr(dynamics, "make_hour", None)
    assert table_of(SURGE | {"alpha": 3, "response_rate": 1}).objective > 0


@pytest.mark.parametrize("productivity", [{"method": "weibull"}, None])
def test_both_policies_run_alike_in_both_engines(productivity):
    shifts = [*SIX_SHIFTS[:-1], {"start": 9, "hours": 6, "days": ["Mon"]}]
    surge = SURGE | {"lead_hours": 1, "alpha": 10}
    data = small(shifts, [EXTEND | {"alpha": 1}, surge])
    data["productivity"] = productivity or data["productivity"]
    slow, fast = (trace_of(data, engine)[2] for engine in ("simpy", "compiled"))
    assert slow.extended.any()
    assert slow.called.any()
    for name, values in slow._asdict().items():
        np.testing.assert_array_equal(values, getattr(fast, name), err_msg=name)


@pytest.mark.parametrize(
    "policy",
    [EXTEND, EXTEND | {"simplify": "single"}, {"method": "extension-threshold", "waiting": 1}],
)
@both_engines
def test_a_solver_that_chooses_no_shift_to_extend_gets_a_warning(policy, engine, tmp_path):
    schedule = {
        "method": "local-search",
        "count": 5,
        "hours": [6, 8],
        "scenarios": 8,
        "restarts": 1,
    }
    data = small(plans={"a": {"schedule": schedule, "policies": [policy]}}, replications=2)
    results = simed.run(data, out=tmp_path, engine=engine, jobs=1)
    assert figure(results, "physician_hours_per_day")["mean"] == 40
    assert any("8-hour shifts are never extended" in text for text in results.warnings)


@pytest.mark.parametrize(
    ("shifts", "policy", "words"),
    [
        (["00:00-08:00"], EXTEND, "no productivity curve for 10 hours"),
        (SIX_SHIFTS, EXTEND | {"notice_hours": 6}, "Lower notice_hours"),
        (SIX_SHIFTS, {"method": "surge-mdp"}, "'alpha' is missing.*hours_per_day"),
        (SIX_SHIFTS, EXTEND | {"hours_per_day": 3}, "either 'hours_per_day' or 'alpha'"),
        (SIX_SHIFTS, EXTEND | {"provider": "pa"}, "no provider type 'pa'"),
        (SIX_SHIFTS, SURGE | {"provider": "pa"}, "no provider type 'pa'"),
        (SIX_SHIFTS, SURGE | {"shift_hours": 6.1}, "whole, half or quarter"),
        (SIX_SHIFTS, SURGE | {"lead_hours": 12}, "states; the limit is 30,000,000. Lower lead"),
        (SIX_SHIFTS, SURGE | {"shift_hours": 7}, "no productivity curve for a 7-hour"),
        (SIX_SHIFTS, SURGE | {"response_rate": [0.5] * 23}, "found 23 rates"),
        (SIX_SHIFTS, SURGE | {"standby_cost": 0.2}, "nobody is on call"),
        (SIX_SHIFTS, SURGE | {"on_call": "08:30-12:00"}, "on the hour"),
    ],
)
def test_what_cannot_be_solved_is_refused_at_once(shifts, policy, words):
    with pytest.raises(simed.InputError, match=words):
        simed.load_scenario(small(shifts, [policy]))
