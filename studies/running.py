"""Runs a study's scenario, or opens its results if they are there."""

from functools import cache

import simed
from simed.cli.progress import showing_progress
from simed.fingerprints import digest
from studies.curves import Curve
from studies.plots import ROOT


@cache
def results_of(name: str) -> simed.Results:
    scenario = simed.load_scenario(ROOT / "scenarios/studies" / f"{name}.yaml")
    out = ROOT / "results/studies" / f"{name}-{digest(scenario.resolved())[:8]}"
    if (out / "manifest.json").exists():
        return simed.load_results(out)
    print(f"Running {name}", flush=True)
    with showing_progress() as progress:
        return (simed.sweep if scenario.sweep else simed.run)(scenario, out=out, progress=progress)


def curve(name: str, **values: object) -> Curve:
    return Curve(results_of(name).replications).where(**values)
