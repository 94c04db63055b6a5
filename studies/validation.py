"""Simulated against observed wait by hour in Calgary, with only the mean wait calibrated."""

from typing import Any

import numpy as np

import simed
from studies.plots import ROOT, on_the_clock, panels

MODELS = {"varying": "calgary.yaml", "flat": "studies/calgary-flat.yaml"}


def study() -> dict[str, Any]:
    found = {}
    with panels("validation", 1, 1) as (axes,):
        for name, file in MODELS.items():
            scenario = simed.load_scenario(ROOT / "scenarios" / file)
            observed, current = scenario.observed, scenario.as_written()["plans"]["current"]
            alone = {"plans": {"current": current}, "simulation.replications": 400}
            calibrated = simed.calibrate(
                scenario, mean_wait=observed.mean_wait_min, overrides=alone
            )
            hourly = simed.evaluate(calibrated.scenario).hourly
            errors = hourly.mean_wait_min - observed.wait_by_hour_min
            found[name] = {
                "factor": calibrated.factor,
                "rmse": float(np.sqrt((errors**2).mean())),
                "noise": float((hourly.wait_high - hourly.mean_wait_min).mean()),
                "worst": errors[errors.abs().idxmax()],
                "worst_hour": errors.abs().idxmax(),
            }
            axes.plot(
                hourly.hour + 0.5, hourly.mean_wait_min, label=f"Simulated, {name} productivity"
            )
            axes.fill_between(
                hourly.hour + 0.5,
                hourly.wait_low,
                hourly.wait_high,
                alpha=0.2,
                color=axes.lines[-1].get_color(),
            )
        axes.plot(
            hourly.hour + 0.5, observed.wait_by_hour_min, "ko", label="Observed", markersize=4
        )
        axes.set(ylabel="Mean wait (min)")
        on_the_clock(axes, "Time of arrival")
    return found
