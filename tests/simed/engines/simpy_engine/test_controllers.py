"""A stranger's controller, and what it sees."""

from typing import ClassVar

import numpy as np
import pytest

import simed
from simed.engines.ticks import HOUR
from tests.support import SIX_SHIFTS, evaluate, figure, kinds_of_warning, plan, small, trace_of


class Watcher(simed.Controller):
    extension = simed.ExtensionTerms()
    views: ClassVar = []

    def decide(self, view):
        self.views.append(view)
        return simed.Decision(extend=view.extendable if view.weekday == 4 else ())


class Rogue(simed.Controller):
    def decide(self, view):
        return simed.Decision(call=True)


def policy_of(controller):
    class Given(simed.Policy):
        def solve(self, roster, context):
            return simed.Solution(controller)

    return Given


def test_a_controller_sees_the_true_queue_each_hour(install):
    install("policies", "watch", policy_of(Watcher()))
    Watcher.views.clear()
    data = small(policies=[{"method": "watch"}], patience={"mean_hours": 1})
    _, patients, trace = trace_of(data, "simpy")
    assert [view.time_hour for view in Watcher.views[:50]] == list(range(-48, 2))
    for view in Watcher.views:
        now = (view.time_hour + 48) * HOUR
        waits = (patients.arrival <= now) & (patients.deadline > now) & (trace.seen_at >= now)
        assert view.waiting == waits.sum()
        longest_min = np.max(now - patients.arrival[waits], initial=0) / HOUR * 60
        assert view.longest_wait_min == pytest.approx(longest_min)
        assert all(each.end_hour == view.time_hour + 2 for each in view.extendable)
        assert all(each.start_hour <= view.time_hour < each.end_hour for each in view.on_duty)


def test_a_controller_sees_beds_boarders_and_types(install):
    install("policies", "watch", policy_of(Watcher()))
    Watcher.views.clear()
    shifts = [*SIX_SHIFTS, {"start": 11, "hours": 6, "provider": "pa"}]
    steps = [{"method": "bed"}, {"method": "assessment"}]
    steps.append({"method": "boarding", "share": 0.5, "minutes": 200})
    data = small(shifts, [{"method": "watch"}], providers={"pa": None}, beds=8, pathway=steps)
    _, _, trace = trace_of(data, "simpy")
    for view in Watcher.views:
        now = (view.time_hour + 48) * HOUR
        here = (trace.departed > now) | (trace.seen_at == now)  # nobody is served until after it
        assert view.beds_in_use == ((trace.began[0] < now) & here).sum()
        assert view.boarding == ((trace.began[2] < now) & (trace.ended[2] > now)).sum()
        assert all((each.provider == "pa") == (each.start_hour % 24 == 11) for each in view.on_duty)
    assert max(view.beds_in_use for view in Watcher.views) == 8


def test_a_python_controller_falls_back_to_simpy_and_says_so(install):
    install("policies", "watch", policy_of(Watcher()))
    results = evaluate(small(policies=[{"method": "watch"}]), "compiled")
    assert "engine" in kinds_of_warning(results)
    assert figure(results, "extensions_per_day")["mean"] == pytest.approx(6 / 7)  # Fridays
    assert figure(results, "physician_hours_per_day")["mean"] == pytest.approx(36 + 2 * 6 / 7)


def test_a_controller_must_state_its_terms(install):
    install("policies", "rogue", policy_of(Rogue()))
    with pytest.raises(simed.InputError, match="SurgeTerms"):
        evaluate(small(policies=[{"method": "rogue"}]), "simpy")


def test_policies_that_never_act_change_nothing():
    data = small()
    idle = [{"method": "extension-threshold", "waiting": 9999}]
    idle.append({"method": "surge-threshold", "waiting": 0, "response_rate": 0, "shift_hours": 6})
    data["plans"]["idle"] = plan(data["plans"]["current"]["schedule"]["shifts"], *idle)
    summary = evaluate(data, "simpy").summary.set_index(["plan", "metric"]).loc["idle"]
    assert summary.loc["surge_calls_per_day", "mean"] == 24
    assert not summary.drop("surge_calls_per_day")[["diff_low", "diff_high"]].any().any()


def test_capacity_counts_the_hours_that_policies_add():
    always = [{"method": "extension-threshold", "waiting": 0}]
    always.append({"method": "surge-threshold", "waiting": 0, "shift_hours": 8})
    results = evaluate(small(["08:00-14:00"], always))
    extended = [3.48, 2.39, 1.79, 1.52, 1.45, 1.39, 1.01, 0.53]
    expected = 13.4 + np.pad(extended, (8, 8))  # a surge shift in each of its eight hours
    assert list(results.hourly.capacity) == pytest.approx(expected)
    assert figure(results, "physician_hours_per_day")["mean"] == 8 + 24 * 8
