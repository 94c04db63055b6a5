"""Steps that a user writes."""

import random

import pandas as pd
import pytest
import simpy

import simed
from simed.engines.simpy_engine import own_steps
from simed.experiment import replications
from tests.support import birth_death, evaluate, figure, messages, refusal, small, textbook

ASSESSMENT = {"method": "assessment"}


class Imaging(simed.Step):
    scanners: int = 1
    minutes: float = 12

    def build(self, ed, rng):
        scanner = simpy.Resource(ed.env, self.scanners)

        def visit(patient):
            with scanner.request() as turn:
                yield turn
                yield ed.timeout(minutes=rng.exponential(self.minutes))

        return visit


class Scripted(simed.Step):
    """Its visit does one wrong thing."""

    fault: str

    def build(self, ed, rng):
        def in_the_background():
            yield ed.timeout(hours=200)
            raise KeyError("nurse")

        def visit(patient):
            if self.fault == "raises":
                yield ed.timeout(minutes=1 / (patient.id - 7) ** 2)
            elif self.fault == "waits for ever":
                yield ed.env.event()
            elif self.fault == "yields a number":
                yield 5
            while self.fault in ("polls", "spins"):
                yield ed.timeout(minutes=30 * (self.fault == "polls"))
            while self.fault == "loops":
                pass

        if self.fault == "background":
            ed.env.process(in_the_background())
        return {"no function": None, "no yield": lambda patient: None}.get(self.fault, visit)


def test_a_simpy_resource_is_measured_and_follows_erlang_c():
    data = textbook(7, 12, 100, days=56, replications=6, pathway=[ASSESSMENT, Imaging(scanners=2)])
    results = simed.evaluate(data, jobs=1)
    row = results.steps.set_index("step").loc["Imaging"]
    assert row.mean_wait_min == pytest.approx(birth_death(7, 2, 5)[1], rel=0.1)
    assert (row.utilisation, row.mean_time_min) == pytest.approx((0.7, 12), rel=0.02)
    assert results.manifest.plans["current"].engine == "simpy"
    assert not messages(results, "engine")


@pytest.mark.slow
def test_a_notebooks_step_runs_on_several_workers_and_only_its_plan_leaves_the_compiled_engine(
    monkeypatch,
):
    class Local(Imaging):
        pass

    monkeypatch.setattr(replications, "_WORTH_A_PROCESS_SECONDS", 0)
    data = small(pathway=[ASSESSMENT])
    data["plans"]["scan"] = {
        "schedule": {"from": "current"},
        "changes": {"pathway": [ASSESSMENT, Local(name="scan")]},
    }
    one, two = (simed.evaluate(data, jobs=jobs) for jobs in (1, 2))
    pd.testing.assert_frame_equal(one.summary, two.summary)
    assert [plan.engine for plan in two.manifest.plans.values()] == ["compiled", "simpy"]
    assert figure(two, "mean_wait_min", "scan")["diff"] == 0
    assert list(two.steps.step) == ["assessment", "assessment", "scan"]


def test_a_step_before_the_assessment_may_use_the_departments_queue():
    class Registration(simed.Step):
        def build(self, ed, rng):
            at_the_desk = set()
            queue = ed.queue(has_room=lambda _: not at_the_desk, serve=at_the_desk.add)

            def visit(patient):
                yield queue.turn(patient)
                yield ed.timeout(minutes=15)
                at_the_desk.remove(patient)

            return visit

    built_in = {"method": "task", "staff": 1, "minutes": 15}
    own, same = (
        evaluate(small(pathway=[step, ASSESSMENT], patience={"mean_hours": 2}, replications=2))
        for step in (Registration(), built_in)
    )
    pd.testing.assert_frame_equal(own.replications, same.replications)
    assert list(own.steps.mean_wait_min) == list(same.steps.mean_wait_min)


def test_a_resource_that_cannot_keep_up_is_flagged_by_name():
    results = evaluate(small(pathway=[ASSESSMENT, Imaging(minutes=60)], replications=2))
    assert "step 'Imaging' is in use 100.0%" in messages(results, "overloaded")["current"]
    assert "at the step 'Imaging'" in messages(results, "unfinished")["current"]


@pytest.mark.parametrize(
    ("fault", "words"),
    [
        ("raises", "test_own_steps.py (ZeroDivisionError"),
        ("background", "KeyError: 'nurse'"),
        ("waits for ever", "it never ends: no patient came out"),
        ("polls", "it never ends: after 7 days"),
        ("spins", "it never ends"),
        ("loops", "the clock has stopped"),
        ("yields a number", "it yielded 5"),
        ("no function", "must return a function"),
        ("no yield", "must `yield`"),
    ],
)
def test_a_step_that_fails_or_never_ends_is_named(monkeypatch, fault, words):
    monkeypatch.setattr(own_steps, "MOST_SECONDS_AT_ONE_INSTANT", 2 if fault == "loops" else 30)
    pathway = [Scripted(fault="none"), ASSESSMENT, Scripted(fault=fault, name="lab"), Imaging()]
    message = str(refusal(evaluate, small(pathway=pathway, replications=1)))
    # A process that a step starts by itself shows only which class it is of.
    names = "'Scripted' or 'lab'" if fault == "background" else "'lab'"
    assert message.startswith(f"the step {names} failed")
    assert words in message


def test_check_plugin_covers_steps():
    class OwnDice(simed.Step):
        def build(self, ed, rng):
            def visit(patient):
                yield ed.timeout(minutes=random.random())

            return visit

    simed.check_plugin(Imaging())
    with pytest.raises(AssertionError, match="one seed"):
        simed.check_plugin(OwnDice())
    with pytest.raises(AssertionError, match="never ends"):
        simed.check_plugin(Scripted(fault="waits for ever"))
