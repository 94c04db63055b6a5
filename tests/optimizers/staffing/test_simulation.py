import numpy as np
import pytest

import simed
from optimizers.policies.mdp import ExtensionMdp
from optimizers.staffing.simulated.scores import Score
from tests.optimizers.staffing.plain import on_duty
from tests.support import DAYTIME, evaluate, figure, plan, small, solved

QUICK = {"method": "simulation", "replications": 6, "evaluations": 24}


def test_it_finds_the_simulated_best_of_a_space_that_can_be_listed():
    rates = [0.1] * 9 + [1.6] * 5 + [0.1] * 10
    starts = [6, 9, 12, 15]
    data = small(arrivals={"per_hour": rates}, days=28, replications=60)
    data["plans"] = {str(start): plan([{"start": start, "hours": 8}]) for start in starts}
    waits = evaluate(data).summary.query("metric == 'mean_wait_min'").set_index("plan")["mean"]
    schedule = QUICK | {"like": waits.idxmax(), "min_on_duty": 0, "allowed_starts": starts}
    data["plans"]["built"] = {"schedule": schedule}
    assert solved(data)["built"].plan.roster[0].start_hour == int(waits.idxmin())


def test_policies_are_solved_again_as_the_roster_moves(monkeypatch):
    rosters, solve = set(), ExtensionMdp.solve
    monkeypatch.setattr(ExtensionMdp, "solve", lambda s, r, c: rosters.add(r) or solve(s, r, c))
    policy = {"method": "extension-mdp", "alpha": 8}
    data = small(["00:00-06:00"] * 3 + ["06:00-12:00", "12:00-18:00", "18:00-24:00"], [policy])
    data["plans"]["joint"] = {"schedule": QUICK | {"like": "current"}, "policies": [policy]}
    results = evaluate(data)
    assert len(rosters) > 15
    for metric in ("mean_wait_min", "lwbs_rate", "physician_hours_per_day"):
        assert figure(results, metric, "joint").diff_high < 0


@pytest.mark.slow
def test_weekdays_get_their_own_starts():
    data = small(arrivals={"per_hour": DAYTIME * 5 + [*np.roll(DAYTIME, 9)] * 2}, replications=30)
    for name, weekly in [("current", False), ("weekly", None)]:
        data["plans"][name] = {"schedule": QUICK | {"count": 6, "hours": 6, "weekly": weekly}}
    results, roster = evaluate(data), solved(data)["weekly"].plan.roster
    assert figure(results, "mean_wait_min", "weekly").diff_high < 0
    assert [sum(day in shift.days for shift in roster) for day in range(7)] == [6] * 7
    assert on_duty(roster) == 1


def test_with_no_trades_a_weekly_roster_keeps_each_days_shifts():
    shifts = ["00:00-08:00", "08:00-16:00", "16:00-24:00", {"start": 2, "hours": 6, "days": "Mon"}]
    data = small(shifts, arrivals={"per_hour": DAYTIME, "scale": 0.6})
    data["plans"]["built"] = {"schedule": QUICK | {"like": "current", "trades": 0}}
    roster = solved(data)["built"].plan.roster
    by_day = [sorted(shift.hours for shift in roster if day in shift.days) for day in range(7)]
    assert by_day == [[6, 8, 8, 8]] + [[8, 8, 8]] * 6
    assert on_duty(roster) == 1
    data["plans"]["built"]["schedule"]["min_on_duty"] = 2
    with pytest.raises(simed.InputError, match="no way was found to meet min_on_duty: 2"):
        evaluate(data)


def test_shorter_waits_do_not_count_if_bought_or_lucky():
    start = Score(np.array([50.0, 60, 70]), lwbs=10, added_hours=2)
    shorter = start._replace(values=start.values - [4, 5, 6])
    assert shorter.beats(start)
    assert shorter.keeps_within(start)
    assert not shorter._replace(lwbs=10.1).keeps_within(start)
    assert not shorter._replace(added_hours=2.1).keeps_within(start)
    assert not start._replace(values=start.values - [9, -8, 2]).beats(start)
