"""Simulated against observed waits in Calgary, by hour and by class."""

from typing import Any

import numpy as np

import simed
from studies.plots import ROOT, on_the_clock, panels

# First assessments in each hour, read from Figure 1 of Sun, Liu and Ouyang (SSRN 3963226).
ASSESSMENTS = [
    7.37, 5.69, 4.53, 3.71, 3.54, 2.88, 4.11, 5.65, 6.86, 6.17, 9.48, 8.38,
    8.45, 6.98, 8.22, 6.36, 9.53, 7.42, 8.28, 6.97, 7.87, 6.03, 5.24, 6.79,
]  # fmt: skip
# Share and mean wait by class, from Table 1 of Li, Sun and Hong, "Who Is Next".
CLASSES = {"CTAS2": (0.410, 93.6), "CTAS3": (0.408, 117.9), "CTAS4-5": (0.182, 108.5)}
MODELS: dict[str, tuple[str, dict[str, Any]]] = {
    "varying, faster at night": ("calgary.yaml", {}),
    "varying": ("calgary.yaml", {"productivity_by_start": {}}),
    "flat": ("studies/calgary-flat.yaml", {}),
}


def night_factor() -> float:
    """By least squares on the assessments in each hour. The waits play no part."""
    scenario = simed.load_scenario(ROOT / "scenarios/calgary.yaml", {"productivity_by_start": {}})
    roster = [
        shift for block in scenario.plans["current"].schedule.shifts for shift in block.shifts()
    ]
    nights = [shift for shift in roster if shift.start_hour in (23, 0)]
    groups = nights, [shift for shift in roster if shift not in nights]
    curves = np.array([scenario.department.capacity(tuple(group))[:24] for group in groups])
    night, others = np.linalg.lstsq(curves.T, ASSESSMENTS, rcond=None)[0]
    return float(night / others)


def calibrated(file: str, changes: dict[str, Any]) -> simed.Calibration:
    scenario = simed.load_scenario(ROOT / "scenarios" / file)
    alone = {"plans": {"current": scenario.as_written()["plans"]["current"]}}
    overrides = alone | {"simulation.replications": 400} | changes
    return simed.calibrate(scenario, mean_wait=scenario.observed.mean_wait_min, overrides=overrides)


def waits_by_class() -> dict[str, Any]:
    """Under strict priority, equal weights, and weights calibrated to these same waits."""
    classes = {"acuity": [{"name": name, "share": share} for name, (share, _) in CLASSES.items()]}
    observed = {name: wait for name, (_, wait) in CLASSES.items()}
    accumulating = classes | {"priority": "accumulating"}
    rules = {
        "strict": classes,
        "accumulating, equal weights": accumulating,
        "accumulating, calibrated": accumulating | {"observed.wait_by_class_min": observed},
    }
    found = {"observed": {"waits": list(observed.values()), "weights": []}}
    for name, changes in rules.items():
        scenario = calibrated("calgary.yaml", changes).scenario
        weights = [each.weight for each in scenario.acuity] * (name != "strict")
        found[name] = {
            "waits": list(simed.evaluate(scenario).acuity.mean_wait_min),
            "weights": weights,
        }
    return found


def study() -> dict[str, Any]:
    return {
        "night_factor": night_factor(),
        "by_hour": waits_by_hour(),
        "by_class": waits_by_class(),
    }


def waits_by_hour() -> dict[str, Any]:
    found = {}
    with panels("validation", 1, 1) as (axes,):
        for name, (file, changes) in MODELS.items():
            calibration = calibrated(file, changes)
            observed = calibration.scenario.observed
            hourly = simed.evaluate(calibration.scenario).hourly
            errors = hourly.mean_wait_min - observed.wait_by_hour_min
            found[name] = {
                "factor": calibration.factor,
                "rmse": float(np.sqrt((errors**2).mean())),
                "noise": float((hourly.wait_high - hourly.mean_wait_min).mean()),
                "worst": errors[errors.abs().idxmax()],
                "worst_hour": errors.abs().idxmax(),
            }
            axes.plot(hourly.hour + 0.5, hourly.mean_wait_min, label=f"Simulated: {name}")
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
