import json
import os
import subprocess
import sys

import numpy as np
import pytest

import simed
from simed import toolkit
from simed.registry import KINDS, installed, load_plugin
from tests.support import CURVES, ROOT, SIX_SHIFTS, cli, plan, small, write

SAMPLED = {"like": "current", "scenarios": 4, "horizon_days": 3, "restarts": 1}
OPTIONS = {
    "poisson": {"per_hour": list(np.linspace(0, 5, 168)), "daily_cv": 0.2},
    "constant": {"patients_per_hour": 2},
    "hourly": {"patients_per_hour": CURVES},
    "weibull": {},
    "typical": {"patients_per_hour": 2},
    "assessment": {},
    "bed": {},
    "task": {"staff": 1, "minutes": {"mean": 20, "sd": 10, "distribution": "gamma"}},
    "boarding": {"share": 0.3, "minutes": 100},
    "exponential": {"mean_hours": 3},
    "fixed": {"shifts": ["08:00-16:00"]},
    "from": {"from": "current"},
    "local-search": SAMPLED,
    "benders": SAMPLED | {"gap": 0.5},
    "simulation": {"like": "current", "replications": 2, "evaluations": 2},
    "extension-threshold": {"waiting": 2},
    "extension-mdp": {"alpha": 5},
    "extension-lookahead": {"alpha": 1},
    "surge-threshold": {"waiting": 4},
    "surge-mdp": {"alpha": 20},
    "optuna": {"vary": {"a": [1, 2], "b": {"low": 0, "high": 1}}, "trials": 12},
}


@pytest.mark.parametrize(
    ("kind", "method"), [(k, m) for k in KINDS for m in installed(k) if m in OPTIONS]
)
def test_the_built_ins_keep_the_contract(kind, method):
    simed.check_plugin(load_plugin(kind, method).model_validate(OPTIONS[method]))


class OwnDice(simed.Patience):
    def draw(self, rng, patients):
        return np.random.default_rng().exponential(0.2, patients)

    def share_staying(self):
        return 0.5


class Redrawn(simed.Productivity):
    def draw_work(self, rng, *, hours, shifts, enough):
        return rng.exponential(0.5, (shifts, 10 * round(enough))).T


class AlwaysMonday(simed.Arrivals):
    def rates(self):
        return np.repeat([4.0, 1, 1, 1, 1, 1, 1], 24)

    def draw(self, rng, *, first_weekday, days):
        return np.repeat(np.arange(24.0 * days), rng.poisson(self.rates_from(0, days)))


@pytest.mark.parametrize(
    ("plugin", "words"),
    [(OwnDice, "one seed"), (Redrawn, "only add rows"), (AlwaysMonday, "from first_weekday")],
)
def test_a_plugin_that_breaks_it_is_told_how(plugin, words):
    with pytest.raises(AssertionError, match=words):
        simed.check_plugin(plugin())


@pytest.mark.slow
def test_the_example_package_installs_and_works(tmp_path):
    pip = [sys.executable, "-m", "pip", "install", "-q", "--no-index", "--no-build-isolation"]
    subprocess.run([*pip, "--target", tmp_path / "site", ROOT / "examples/plugin"], check=True)
    options = {"env": os.environ | {"PYTHONPATH": str(tmp_path / "site")}, "check": True}
    contract = [sys.executable, "-m", "pytest", "-q", ROOT / "examples/plugin/check_example.py"]
    subprocess.run(contract, **options)
    data = small(productivity={"method": "lognormal"})
    data["plans"]["rule"] = plan(SIX_SHIFTS, {"method": "longest-wait", "minutes": 30})
    data["plans"]["mdp"] = plan(SIX_SHIFTS, {"method": "extension-mdp", "alpha": 3})
    flags = ["--out", tmp_path / "out", "--engine", "compiled", "--json", "--verbose"]
    done = cli("run", write(tmp_path, data), *flags, **options)
    waits = [row for row in json.loads(done.stdout)["summary"] if row["metric"] == "mean_wait_min"]
    assert [row["diff_high"] < 0 for row in waits] == [False, True, True]
    assert "Plan 'rule': It ran in the SimPy engine" in done.stderr
    assert simed.load_results(tmp_path / "out").manifest.versions["simed-example"] == "1.0"


class ByClass(simed.Step):
    def build(self, ed, rng):
        def visit(patient):
            yield ed.timeout(minutes={"a": 5, "b": 9}[patient.acuity])

        return visit


class OneShift(simed.ScheduleMethod):
    hours: float = 8
    provider: str = "physician"

    def solve(self, context):
        return simed.Solution((simed.Shift(7, self.hours, provider=self.provider),))


class Overeager(simed.Policy):
    def solve(self, roster, context):
        table = toolkit.ThresholdTable.uniform(simed.ExtensionTerms(), np.ones(24, int), 5)
        return simed.Solution(table)


def test_a_plugin_is_checked_in_a_department_that_suits_it():
    classes = [{"name": name, "share": 0.5} for name in "ab"]
    own = small(acuity=classes, providers={"pa": {}})
    with pytest.raises(AssertionError, match="KeyError"):
        simed.check_plugin(ByClass())
    with pytest.raises(simed.InputError, match="'pa'"):
        simed.check_plugin(OneShift(provider="pa"))
    for plugin in (ByClass(), OneShift(provider="pa")):
        simed.check_plugin(plugin, scenario=own)


@pytest.mark.parametrize(
    ("plugin", "words"),
    [(OneShift(hours=-3), "shift of -3 hours"), (Overeager(), "Mon 00:00, when 0 can be extended")],
)
def test_an_answer_that_makes_no_sense_is_refused(plugin, words):
    with pytest.raises(simed.InputError, match=words):
        simed.check_plugin(plugin)
