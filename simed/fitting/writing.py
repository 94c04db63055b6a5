"""The commented scenario that some estimates make."""

import math
from typing import Any

import numpy as np

from simed.errors import InputError
from simed.fitting.estimates import Estimates, Staffing
from simed.model.clock import format_time
from simed.model.roster import Roster, on_duty
from simed.model.shift_blocks import written
from simed.scenario.yaml_text import to_yaml

UNCALIBRATED = (
    "The productivity factor is not calibrated, so the level of the waits may be far off."
)
# Table 3.3 of Ganjoughaghi (2024).
_THESIS_CURVES = {
    6: [3.48, 2.39, 1.79, 1.52, 1.24, 1.31],
    8: [3.17, 2.45, 1.83, 1.57, 1.45, 1.39, 1.01, 0.53],
}
_PROPOSED_LOAD = 0.85
_MOST_TO_OPTIMISE = 40  # shifts a day


def scenario_data(found: Estimates, name: str, productivity: str) -> dict[str, Any]:
    rates, assumptions = found.demand.rates.per_hour.round(3).tolist(), found.notes.assumptions
    data: dict[str, Any] = {"name": name, "assumptions": assumptions}
    data["arrivals"] = {"per_hour": rates, "daily_cv": round(found.demand.daily_cv, 3)}
    data["productivity"] = _productivity(found.staffing, productivity)
    if found.staffing is None:
        assumptions.append(
            "The log does not show who saw patients when. Productivity is that of a Calgary "
            "department (Ganjoughaghi 2024, Table 3.3), and the plan is a proposal, not your "
            "roster."
        )
    assumptions.append(UNCALIBRATED)
    if found.patience:
        data["patience"] = {"mean_hours": float(f"{found.patience.mean:.3g}")}
    else:
        assumptions.append(
            "Mean patience could not be estimated, so nobody leaves without being seen."
        )
    if len(found.acuity):
        shares = found.acuity.itertuples(index=False)
        data["acuity"] = [{"name": str(name), "share": round(share, 4)} for name, share in shares]
    if found.observed:
        data["observed"] = dict(sorted(found.observed.items()))
    data["simulation"] = {"days": 70, "warmup_days": 7, "replications": 100, "seed": 1}
    data["plans"] = _compared(found.staffing.roster) if found.staffing else _proposed(rates)
    return data


def _productivity(staffing: Staffing | None, method: str) -> dict[str, Any]:
    if method == "weibull":
        if staffing is None or staffing.weibull is None:
            raise InputError(
                "--productivity weibull needs times seen, physicians, and 15 or more shifts of one "
                "length with up to 60 patients each. Leave the flag out."
            )
        return staffing.weibull | {"factor": 1.0}
    curves: dict[Any, list[float]] = dict(_THESIS_CURVES)
    if staffing:
        lengths = staffing.curves.groupby("hours").capacity
        curves = {int(n) if n % 1 == 0 else n: own.round(2).tolist() for n, own in lengths}
    assumed = {} if staffing else {"assumed": list(curves)}
    return {"method": "hourly", "patients_per_hour": curves, **assumed, "factor": 1.0}


def _compared(roster: Roster) -> dict[str, Any]:
    plans = {"current": {"schedule": written(roster)}}
    if len(roster) <= _MOST_TO_OPTIMISE:
        retimed = {"like": "current", "min_on_duty": int(on_duty(roster).min() > 0)}
        plans["retimed"] = {"schedule": {"method": "local-search"} | retimed}
    return plans


def _proposed(rates: list[float]) -> dict[str, Any]:
    by_day = np.reshape(rates, (-1, 24))
    count = math.ceil(by_day.sum(axis=1).max() / sum(_THESIS_CURVES[8]) / _PROPOSED_LOAD)
    always_open = int(bool(by_day.any(axis=0).all()))
    count = max(count, 3 * always_open)
    schedule = {"method": "local-search", "count": count, "hours": 8, "min_on_duty": always_open}
    if count > _MOST_TO_OPTIMISE:
        by_hour = np.diff(np.round(np.cumsum(by_day.sum(axis=0)) / by_day.sum() * count), prepend=0)
        shifts = [
            {"start": format_time(h - 1), "hours": 8, "count": int(n)}
            for h, n in enumerate(by_hour)
            if n
        ]
        schedule = {"method": "fixed", "shifts": shifts}
    return {"proposed": {"schedule": schedule}}


def scenario_text(data: dict[str, Any], found: Estimates) -> str:
    first = "Monday 00:00" if len(found.demand.rates) > 24 else "midnight"
    comments = {
        "assumptions": "These are shown with every result.",
        "arrivals": f"Patients an hour, from {first}. daily_cv is the variation between days.",
        "productivity": "New patients in each hour of a shift while anyone waits, by its length."
        if data["productivity"]["method"] == "hourly"
        else "The chance of each total for a shift, and the scales of its gaps.",
        "patience": "From the waits, and the share who left without being seen.",
        "acuity": "Most urgent first. Add target_minutes to a class to see how often it is met.",
        "observed": "What the log showed. simed calibrate aims for it, and the report draws it.",
        "plans": "The first plan is the baseline.",
    }
    header = (
        f"Written by simed fit, from {period(found)}.\n"
        "Check it against the fit report, then calibrate it with: simed calibrate"
    )
    return to_yaml(data, comments, header=header)


def period(found: Estimates) -> str:
    days = found.coverage.days
    first, last = days[[0, -1]].astype("datetime64[D]")
    return f"{found.coverage.counts.sum():,.0f} arrivals on {len(days):,} days, {first} to {last}"
