"""Plugins that a notebook defines, and scenarios that a program changes."""

import subprocess
import sys
from collections.abc import Callable

import numpy as np
import pandas as pd
import pytest

import simed
from simed.model.exponential_gaps import ConstantProductivity
from simed.model.thresholds import ThresholdTable
from simed.model.weibull import WeibullProductivity
from tests.support import SIX_SHIFTS, evaluate, figure, plan, refusal, small

SETTINGS = {"gap_hours": 0.5}


def rostering(count):
    class Rostered(simed.ScheduleMethod):
        def solve(self, context):
            return simed.Solution((simed.Shift(8, 6),) * count)

    return Rostered()


def clockwork(hours):
    class Clockwork(simed.Productivity):
        factor: float = 1

        def draw_work(self, rng, *, hours, shifts, enough):
            return np.full((40, shifts), gap / self.factor)

    gap = hours
    return Clockwork()


class FromSettings(simed.Productivity):
    def draw_work(self, rng, *, hours, shifts, enough):
        return np.full((40, shifts), SETTINGS["gap_hours"])


class Table(simed.Policy):
    extends: bool
    waiting: int

    def solve(self, roster, context):
        terms, choices = simed.SurgeTerms(shift_hours=6), np.ones(24, dtype=int)
        if self.extends:
            terms = simed.ExtensionTerms()
            choices = np.array([len(each) for each in terms.offers(roster, clockwork(1))[:24]])
        return simed.Solution(ThresholdTable.uniform(terms, choices, self.waiting))


def per_day(results):
    return round(results.hourly.capacity.sum())


def test_two_classes_with_one_name_and_no_options_get_their_own_answers():
    results = evaluate(small(plans={n: {"schedule": rostering(int(n))} for n in "23"}))
    assert [figure(results, "physician_hours_per_day", n)["mean"] for n in "23"] == [12, 18]


def test_advice_keeps_two_policies_of_one_class_apart(tmp_path):
    policies = [Table(extends=True, waiting=3), Table(extends=False, waiting=9)]
    results = simed.run(small(policies=policies, replications=2), out=tmp_path, jobs=1)
    advice = simed.advise(tmp_path, at="10:00", waiting=5)
    assert advice[["policy", "min_waiting", "action"]].to_numpy().tolist() == [
        ["Table (1)", 3, 1],
        ["Table (2)", 9, 0],
    ]
    assert results.manifest.command == ""
    assert "not stored with them: Table." in results.manifest.assumptions[-1]
    assert "Python object" in str(refusal(simed.run, tmp_path / "resolved.yaml"))


def test_edited_code_is_a_different_run_and_the_same_code_resumes(tmp_path):
    def sweep(hours, **options):
        data = small(productivity=clockwork(hours), replications=2, sweep={"arrivals.scale": [1]})
        return simed.sweep(data, out=tmp_path, jobs=1, **options)

    assert per_day(sweep(0.5)) == 6 * 11
    (cell,) = tmp_path.glob(".simed/**/*.zip")
    made = cell.stat().st_mtime_ns
    assert (per_day(sweep(0.5)), cell.stat().st_mtime_ns) == (6 * 11, made)
    assert "different run" in str(refusal(sweep, 0.25))
    assert per_day(sweep(0.25, force=True)) == 6 * 23


def test_a_variable_that_the_code_reads_counts_as_code(monkeypatch):
    scenario = simed.load_scenario(small(productivity=FromSettings(), replications=2))
    assert per_day(evaluate(scenario)) == 6 * 11
    monkeypatch.setitem(SETTINGS, "gap_hours", 1.0)
    assert per_day(evaluate(scenario)) == 6 * 5
    assert simed.load_scenario(scenario).identity() != scenario.identity()


@pytest.mark.slow
def test_force_sees_a_change_that_no_fingerprint_can(tmp_path):
    file = tmp_path / "gap.txt"

    class FromFile(simed.Productivity):
        def draw_work(self, rng, *, hours, shifts, enough):
            return np.full((40, shifts), float(file.read_text()))

    data = small(productivity=FromFile(), replications=2, sweep={"arrivals.scale": [1, 2]})
    for gap, patients in [("0.5", 11), ("1", 5)]:
        file.write_text(gap)
        results = simed.sweep(data, out=tmp_path / "out", jobs=2, force=True)
        assert per_day(results) == 2 * 6 * patients


def test_an_objects_options_can_be_set_swept_searched_and_calibrated(tmp_path):
    data = small(productivity=clockwork(0.5), replications=2)
    assert per_day(evaluate(data, productivity__factor=2)) == 6 * 23
    assert "Did you mean 'factor'" in str(refusal(evaluate, data, productivity__factr=2))
    choices = {"productivity": [clockwork(1), clockwork(0.5)]}
    swept = simed.sweep(data | {"sweep": choices}, out=tmp_path / "a", jobs=1).hourly
    assert list(swept.groupby("cell").capacity.sum().round()) == [30, 66]
    question = {"vary": choices, "minimize": "mean_wait_min"}
    for _ in range(2):  # the second resumes
        found = simed.search(data | {"search": question}, out=tmp_path / "b", jobs=1)
        assert per_day(found) == 66
    calibrated = simed.calibrate(data, mean_wait=30, jobs=1, out=tmp_path / "c.yaml").scenario
    assert figure(evaluate(calibrated), "mean_wait_min")["mean"] == pytest.approx(30, abs=0.5)


def test_options_may_be_any_python_value(tmp_path):
    class Shaped(simed.Productivity):
        model_config = {"arbitrary_types_allowed": True}  # noqa: RUF012
        gaps: np.ndarray
        bend: Callable

        def draw_work(self, rng, *, hours, shifts, enough):
            return np.tile(self.bend(self.gaps)[:, None], shifts)

    model = Shaped(gaps=np.full(40, 0.25), bend=lambda gaps: 2 * gaps)
    assert per_day(simed.run(small(productivity=model, replications=2), out=tmp_path)) == 66


def test_an_installed_class_is_stored_under_its_method(tmp_path):
    data = small(productivity=ConstantProductivity(patients_per_hour=2), replications=2)
    results = simed.run(data, out=tmp_path, jobs=1)
    pd.testing.assert_frame_equal(evaluate(tmp_path / "resolved.yaml").summary, results.summary)


@pytest.mark.slow
def test_a_script_gets_the_same_folder_each_time_and_can_use_workers(tmp_path):
    script = f"""
import sys, numpy as np, simed
class Own(simed.Productivity):
    def draw_work(self, rng, *, hours, shifts, enough):
        return rng.exponential(0.4, (60, shifts)) if hours in {{6, 8}} else None
simed.check_plugin(Own())
data = {small(replications=2, sweep={"arrivals.scale": [1, 2]})!r} | {{"productivity": Own()}}
print(simed.sweep(data, jobs=int(sys.argv[1])).folder)
"""
    line = [sys.executable, "-c", script]
    assert len({subprocess.check_output([*line, jobs], cwd=tmp_path) for jobs in "21"}) == 1


@pytest.mark.parametrize("build", [simed.load_scenario, simed.Scenario.model_validate])
def test_a_copy_with_changes_is_the_scenario_that_runs(build):
    scenario, expected = build(small()), evaluate(small(), simulation__seed=7).summary
    simulation = scenario.simulation.model_copy(update={"seed": 7})
    copy = scenario.model_copy(update={"simulation": simulation})
    pd.testing.assert_frame_equal(evaluate(copy).summary, expected)
    assert scenario.simulation.seed == 1
    assert "Did you mean" in str(refusal(scenario.model_copy, update={"simulaton": {}}))


def test_a_change_made_in_place_is_not_ignored():
    scenario = simed.load_scenario(small())
    scenario.plans["thin"] = simed.load_scenario(small(SIX_SHIFTS[:5])).plans["current"]
    scenario.arrivals.per_hour[0] = 9
    data = small(plans={"current": plan(SIX_SHIFTS), "thin": plan(SIX_SHIFTS[:5])})
    data["arrivals"] = {"per_hour": [9, *data["arrivals"]["per_hour"][1:]]}
    pd.testing.assert_frame_equal(evaluate(scenario).summary, evaluate(data).summary)


def test_a_copy_of_a_plugin_forgets_what_it_had_worked_out():
    def total(model):
        work = model.draw_work(np.random.default_rng(1), hours=7, shifts=4000, enough=7)
        return np.isfinite(work).sum(axis=0).mean()

    model = WeibullProductivity()
    assert total(model) * 1.2 == pytest.approx(
        total(model.model_copy(update={"factor": 1.2})), 0.01
    )
