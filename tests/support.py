"""Small departments, and ways to run them."""

import inspect
import os
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import psutil
import pytest

import simed
from simed import toolkit
from simed.engines.choice import simulator
from simed.engines.draws import Setup
from simed.scenario.solving.methods import Context
from simed.scenario.solving.plans import solve_plans
from simed.scenario.yaml_text import to_yaml

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
CURVES = {
    6: [3.48, 2.39, 1.79, 1.52, 1.24, 1.31],
    8: [3.17, 2.45, 1.83, 1.57, 1.45, 1.39, 1.01, 0.53],
}
HOURLY = {"method": "hourly", "patients_per_hour": CURVES}
SIX_SHIFTS = [{"start": hour, "hours": 6} for hour in (0, 6, 9, 12, 15, 18)]
DAYTIME = [1.5] * 8 + [3.2] * 12 + [2.0] * 4
posix_only = pytest.mark.skipif(os.name != "posix", reason="it sends POSIX signals")
both_engines = pytest.mark.parametrize("engine", ["simpy", "compiled"])


def plan(shifts, *policies):
    return {"schedule": {"method": "fixed", "shifts": shifts}, "policies": list(policies)}


def small(shifts=SIX_SHIFTS, policies=(), *, days=14, replications=6, **keys):
    """A department at 83% load, unless the keys change that."""
    return {
        "name": "small",
        "arrivals": {"per_hour": DAYTIME},
        "productivity": HOURLY,
        "patience": {"mean_hours": 20},
        "simulation": {"days": days, "warmup_days": 2, "replications": replications},
        "plans": {"current": plan(shifts, *policies)},
    } | keys


def flexible():
    """A fixed roster, both decision processes, a rule of thumb and a weekly rule."""
    shifts = [*SIX_SHIFTS, {"start": 9, "hours": 6}]
    data = small(shifts, replications=3, arrivals={"per_hour": DAYTIME, "scale": 1.2})
    rule = {"method": "extension-threshold", "waiting": 7}
    surge = {"method": "surge-mdp", "alpha": 25, "shift_hours": 6, "response_rate": 0.5}
    data["plans"] |= {
        "both": plan(shifts, {"method": "extension-mdp", "alpha": 6}, surge),
        "rule": plan(shifts, rule),
        "weekend": plan([*shifts, {"start": 10, "hours": 6, "days": ["Sat"]}], rule),
    }
    return data


def textbook(rate, servers, service=1.0, *, patience=None, days=140, replications=30, **keys):
    """An M/M/c queue, but for one change of shift a week."""
    shifts = [{"start": 0, "hours": 168, "days": ["Sun"], "count": servers}]
    return small(
        shifts,
        days=days,
        replications=replications,
        arrivals={"per_hour": [rate] * 24},
        productivity={"method": "constant", "patients_per_hour": service},
        patience=patience and {"mean_hours": patience},
        **keys,
    )


def evaluate(scenario, engine="compiled", **overrides):
    dotted = {key.replace("__", "."): value for key, value in overrides.items()}
    return simed.evaluate(scenario, engine=engine, jobs=1, overrides=dotted)


def figure(results, metric, plan=None):
    summary = results.summary
    return summary[(summary.metric == metric) & (summary.plan == (plan or summary.plan[0]))].iloc[0]


def kinds_of_warning(results, plan=None):
    """But for the one that every made-up department gets."""
    kinds = {each.kind for each in results.manifest.warnings if plan in (None, each.plan)}
    return kinds - {"not calibrated"}


def assert_agrees(row, exact, *, precision):
    """Within four standard errors, in a run long enough to notice an error of `precision`."""
    allowed = row.ci_high - row.ci_low
    assert allowed < precision * exact
    assert row["mean"] == pytest.approx(exact, abs=allowed)


def solved(data):
    scenario = simed.load_scenario(data)
    return solve_plans(scenario.recipes, Context.of(scenario))


def trace_of(data, engine, replication=0):
    """The first plan's setup, patients and trace."""
    scenario, first = simed.load_scenario(data), next(iter(solved(data).values()))
    setup = Setup(first.plan, first.recipe.department, scenario.simulation.horizon)
    drawn = setup.draw(scenario.simulation.seed, replication)
    return setup, drawn.patients, simulator(setup, engine)(drawn)


def write(folder, data, name="scenario.yaml"):
    (folder / name).write_text(to_yaml(data), encoding="utf-8")
    return folder / name


def command(*arguments):
    return [sys.executable, "-m", "simed", *map(str, arguments)]


def cli(*arguments, **options):
    return subprocess.run(command(*arguments), capture_output=True, text=True, **options)


def wait_until(condition, seconds=120):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def is_alive(process):
    try:
        return process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


def birth_death(rate, servers, service=1.0, patience=np.inf, size=600):
    """The exact Erlang A (or C) queue: its LWBS share, and the mean wait of those seen."""
    waiting = np.maximum(0, np.arange(size) - servers)
    deaths = np.minimum(np.arange(size), servers) * service + waiting / patience
    chances = np.cumprod(np.append(1, rate / deaths[1:]))
    chances /= chances.sum()
    # With k ahead, a patient moves up at c·μ + k·θ and leaves at θ.
    ahead = np.arange(size - servers)
    moving = servers * service + ahead / patience
    survives = np.cumprod(moving / (moving + 1 / patience))
    hours = np.cumsum(1 / (moving + 1 / patience))
    lwbs = chances @ waiting / patience / rate
    return lwbs, 60 * chances[servers:] @ (survives * hours) / (1 - lwbs)


def refusal(job, *arguments, **options):
    with pytest.raises(simed.InputError) as caught:
        job(*arguments, **options)
    return caught.value


def messages(results, kind):
    return {each.plan: each.message for each in results.manifest.warnings if each.kind == kind}


def public_objects():
    """The functions and classes of `simed` and its toolkit, by their full names."""
    found = {}
    for module in (simed, toolkit):
        for name in module.__all__:
            own = getattr(module, name)
            if (inspect.isclass(own) or inspect.isfunction(own)) and own.__module__[:6] == "simed.":
                found[f"{module.__name__}.{name}"] = own
    return found
