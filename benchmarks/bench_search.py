"""Searches, sweeps, and what optimising a roster with its policy in the loop gains."""

import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

import simed
from benchmarks.harness import SCENARIOS, heading, in_new_process, row, timed
from benchmarks.release import RELEASE, released_environment
from simed.model.shift_blocks import written
from simed.scenario.yaml_text import to_yaml
from simed.statistics import interval

ALPHA = "plans.flexible.policies.0.alpha"


def given_roster() -> dict[str, Any]:
    """The extension example's flexible plan alone, with its shifts written out."""
    from simed.scenario.solving.methods import Context

    scenario = simed.load_scenario(SCENARIOS / "extension.yaml")
    roster = scenario.plans["flexible"].schedule.solve(Context.of(scenario)).answer
    plan = scenario.as_written()["plans"]["flexible"]
    policy = {key: each for key, each in plan["policies"][0].items() if key != "simplify"}
    plan = {"schedule": written(roster), "policies": [policy]}  # as the release can run it
    return scenario.as_written() | {"plans": {"flexible": plan}}


def command(name: str, data: dict[str, Any], *flags: str, environment: Any = None) -> None:
    """The whole of it, with each release's own defaults."""
    with tempfile.TemporaryDirectory() as folder:
        (Path(folder) / "s.yaml").write_text(to_yaml(data), encoding="utf-8")
        line = [sys.executable, "-P", "-m", "simed", name, "s.yaml", *flags]
        subprocess.run(line, cwd=folder, env=environment, check=True, capture_output=True)


def against_the_release(measure: str, works: list[Any], repeats: int) -> float:
    rounds = [[timed(work)[0] for work in works] for _ in range(repeats)]
    before, now = np.median(rounds, axis=0)
    result = f"{now:.1f} s against {before:.1f} s for {RELEASE}: {before / now:.2f} times faster"
    row(measure, result, "3 times", before >= 3 * now)
    return float(now)


def sweep(data: dict[str, Any], cells: int) -> None:
    overrides = {
        "sweep": {ALPHA: np.geomspace(2, 40, cells).tolist()},
        "simulation.replications": 10,
    }
    with tempfile.TemporaryDirectory() as out:
        simed.sweep(data, out=out, overrides=overrides, jobs=1)


def joint_gain(data: dict[str, Any]) -> str:
    """On 1,000 replications that neither method saw, with the other's wait at the same hours."""
    plan = data["plans"]["flexible"]
    plans = {
        "flexible": plan,
        "joint": plan
        | {"schedule": {"method": "simulation", "like": "flexible", "replications": 100}},
    }
    for name, alpha in [("cheaper", 7), ("dearer", 9)]:
        plans[name] = plan | {"policies": [{"method": "extension-mdp", "alpha": alpha}]}
    overrides = {"plans": plans, "simulation.replications": 1000}
    results = simed.evaluate(data, overrides=overrides, engine="compiled")
    rows = results.replications.pivot(index="replication", columns="plan")
    waits, hours = rows.mean_wait_min, rows.physician_hours_per_day.mean()
    other = "dearer" if hours.joint < hours.flexible else "cheaper"
    share = (hours.joint - hours.flexible) / (hours[other] - hours.flexible)
    gain = interval((1 - share) * waits.flexible + share * waits[other] - waits.joint)
    status = results.solves.query("method == 'simulation'").status.item()
    ends = f"{gain.low:.2f} to {gain.high:.2f}"
    return f"{gain.mean:.2f} min ({ends}) of {waits.flexible.mean():.1f}; {status}"


def main() -> None:
    heading("Searches and sweeps")
    data = given_roster()
    search = {
        "vary": {ALPHA: {"low": 1, "high": 200, "log": True}},
        "at_most": {"mean_wait_min": 45},
    }
    grid = data | {"sweep": {ALPHA: np.geomspace(2, 40, 200).tolist()}}
    with released_environment() as released:

        def both(name: str, scenario: dict[str, Any]) -> list[Any]:
            return [partial(command, name, scenario, environment=e) for e in (released, None)]

        for compiling in both("search", data | {"search": search | {"trials": 1}}):
            compiling()
        against_the_release("a search of 40 trials", both("search", data | {"search": search}), 3)
        two = against_the_release("a sweep of 200 cells", both("sweep", grid), 1)
    one = timed(partial(command, "sweep", grid, "--jobs", "1"))[0]
    row(
        "that sweep on one core",
        f"{one:.0f} s, {one / two:.2f} times as long",
        "1.7 times",
        one >= 1.7 * two,
    )
    few, many = (in_new_process(sweep, data, cells)[1] for cells in (40, 400))
    row("memory, 40 and 400 cells", f"{few:.0f} and {many:.0f} MB", "flat", many < 1.2 * few)
    row("wait saved by joint optimisation, at equal hours", joint_gain(data))


if __name__ == "__main__":
    main()
