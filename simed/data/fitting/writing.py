"""The commented scenario that some estimates make."""

import math
from collections import Counter
from typing import Any

import numpy as np
import pandas as pd

from simed.data.fitting.demand import Demand
from simed.data.fitting.estimates import Estimates
from simed.data.fitting.provider_keys import THESIS_CURVES, provider_keys
from simed.data.reading.notes import ASSUMPTION
from simed.experiment.calibrating.outcome import NO_PATIENCE, UNCALIBRATED
from simed.findings import TERMINAL
from simed.model.arrays import Floats
from simed.model.clock import WEEKDAYS, format_time
from simed.model.roster import Roster
from simed.model.shift_blocks import written
from simed.scenario.yaml_text import to_yaml

_ABOUT_PRODUCTIVITY = {
    "hourly": "New patients in each hour of a shift while anyone waits, by its length.",
    "weibull": "The chance of each total for a shift, and the scales of its gaps.",
    "typical": "The mean over an 8-hour shift. It is a first guess, until calibrated.",
}
_NEXT = ", then calibrate it with: simed calibrate"
_LAST = ("observed", "simulation", "plans")
_PATIENTS_A_DAY = 20_000  # over all the replications
_PROPOSED_LOAD = 0.85
_MOST_TO_OPTIMISE = 40  # shifts a day


def scenario_data(found: Estimates, name: str) -> dict[str, Any]:
    rates, notes = found.demand.rates.per_hour.round(3).tolist(), found.notes
    data: dict[str, Any] = {"name": name, "assumptions": []}
    data["arrivals"] = {"per_hour": rates, "daily_cv": round(found.demand.daily_cv, 3)}
    if found.demand.by_weekday is not None:
        data["arrivals"]["by_weekday"] = found.demand.by_weekday.round(3).tolist()
    data |= provider_keys(found, found.export.request.productivity)
    notes.assume(UNCALIBRATED)
    if found.patience:
        data["patience"] = {"mean_hours": float(f"{found.patience.mean:.3g}")}
    else:
        notes.assume(NO_PATIENCE)
    data |= _class_keys(found) | _pathway_keys(found)
    if found.observed:
        data["observed"] = dict(sorted(found.observed.items()))
    # A large department is slower to simulate, and its figures settle sooner.
    replications = int(np.clip(round(_PATIENTS_A_DAY / (24 * np.mean(rates)), -1), 20, 100))
    data["simulation"] = {"days": 70, "warmup_days": 7, "replications": replications, "seed": 1}
    roster = found.staffing.roster
    data["plans"] = _compared(roster) if roster else _proposed(found.demand, rates)
    # Without their mends, as a scenario is shown where those cannot be made.
    return data | {"assumptions": list(map(TERMINAL.reason, notes.of_kind(ASSUMPTION)))}


def _class_keys(found: Estimates) -> dict[str, Any]:
    classes = []
    for row in found.classes.table.itertuples():
        own = {"name": str(row.acuity), "share": round(row.share, 4)}
        own |= {"immediate": True} if row.immediate else {}
        own |= {"patience_hours": row.patience_hours} if pd.notna(row.patience_hours) else {}
        own |= {"weight": row.weight} if found.classes.accumulating and not row.immediate else {}
        classes.append(own)
    if len(classes) > 1 and "mean_wait_min" not in found.observed:
        found.notes.assume(
            "The log has no waits, so the classes are taken to be seen in strict order. That "
            "overstates how much longer the less urgent wait."
        )
    priority = {"priority": "accumulating"} if found.classes.accumulating else {}
    return {"acuity": classes, **priority} if classes else {}


def _pathway_keys(found: Estimates) -> dict[str, Any]:
    steps: list[dict[str, Any]] = [{"method": "assessment"}]
    keys: dict[str, Any] = {}
    if beds := found.beds:
        keys["beds"] = beds.number
        steps.insert(0 if beds.before_the_assessment else 1, {"method": "bed"})
        if beds.evidence:
            found.notes.assume(
                "There are taken to be {beds} beds, always open to every class: {evidence}.",
                "{--beds} changes that.",
                beds=beds.number,
                evidence=beds.evidence,
            )
    if (delay := found.delay).mean:
        steps.insert(
            0, {"method": "task", "name": "intake", "minutes": _minutes(delay.mean, delay.sd)}
        )
        found.notes.assume(
            "Intake takes {minutes:.0f} minutes on average however many are on duty. That is "
            "estimated from patients who came when the fewest were waiting.",
            minutes=delay.mean,
        )
    if found.stays:
        table = found.stays.table.set_index("acuity")
        steps.append({"method": "task", "name": "treatment", **_by_class(table, "treatment")})
        if table.boarding_min.iloc[0] > 0:
            steps.append({"method": "boarding", **_by_class(table, "boarding")})
        found.notes.assume(
            "Treatment and boarding take as long as they did in the log, whatever the staffing."
        )
    return keys | {"pathway": steps} if len(steps) > 1 else {}


def _by_class(table: pd.DataFrame, step: str) -> dict[str, Any]:
    def keys(row: pd.Series) -> dict[str, Any]:
        share = {"share": round(float(row.admitted), 4)} if step == "boarding" else {}
        return share | {"minutes": _minutes(row[f"{step}_min"], row[f"{step}_sd"])}

    table = table.fillna({"admitted": table.admitted.iloc[0]})
    own = {str(name): keys(row) for name, row in table.iloc[1:].iterrows()}
    return {"by_acuity": own} if own else keys(table.iloc[0])


def _minutes(mean: float, sd: float) -> dict[str, float]:
    return {"mean": round(float(mean), 1), "sd": round(float(np.nan_to_num(sd)), 1)}


def _compared(roster: Roster) -> dict[str, Any]:
    plans = {"current": {"schedule": written(roster)}}
    if len(roster) <= _MOST_TO_OPTIMISE:
        retimed = {"like": "current", "min_on_duty": "as-now"}
        plans["retimed"] = {"schedule": {"method": "local-search"} | retimed}
    return plans


def _proposed(demand: Demand, rates: list[float]) -> dict[str, Any]:
    by_day = np.reshape(rates, (-1, 24))
    count = math.ceil(demand.a_day.max() / sum(THESIS_CURVES[8]) / _PROPOSED_LOAD)
    always_open = int(bool(by_day.any(axis=0).all()))
    count = max(count, 3 * always_open)
    schedule = {"method": "local-search", "count": count, "hours": 8, "min_on_duty": always_open}
    open_days = [name for name, total in zip(WEEKDAYS, demand.a_day, strict=True) if total]
    if count > _MOST_TO_OPTIMISE or len(open_days) < 7:
        days = {"days": open_days} if len(open_days) < 7 else {}
        shifts = [
            {"start": format_time(hour), "hours": 8, "count": number} | days
            for hour, number in sorted(Counter(_starts(by_day.sum(axis=0), count)).items())
        ]
        schedule = {"method": "fixed", "shifts": shifts}
    return {"proposed": {"schedule": schedule}}


def _starts(rates: Floats, count: int) -> list[int]:
    """Of 8-hour shifts that follow the 24 `rates`, and keep within any opening hours."""
    opens = int(np.argmax((rates > 0) & (np.roll(rates, 1) == 0)))
    rates = np.roll(rates, -opens)
    open_hours = int(np.flatnonzero(rates)[-1]) + 1
    count = max(count, math.ceil(open_hours / 8))
    hours = np.searchsorted(np.cumsum(rates) / rates.sum(), (np.arange(count) + 0.5) / count)
    if open_hours == 24:
        return [int(hour - 1) % 24 for hour in hours]
    latest = max(0, open_hours - 8)
    starts = np.clip(hours - 4, 0, latest)
    starts[[0, -1]] = 0, latest
    return [int(opens + hour) % 24 for hour in starts]


def scenario_text(data: dict[str, Any], found: Estimates) -> str:
    first = "Monday 00:00" if len(found.demand.rates) > 24 else "midnight"
    factors = "" if found.demand.by_weekday is None else " by_weekday starts on Monday."
    comments = {
        "assumptions": "These are shown with every result.",
        "arrivals": f"Patients an hour, from {first}. daily_cv is the variation between days."
        + factors,
        "productivity": _ABOUT_PRODUCTIVITY[data["productivity"]["method"]],
        "productivity_by_start": "Shifts that start in these spans are faster or slower.",
        "providers": "Add cost_per_hour to each, and to physician, to compare plans at equal cost.",
        "speed_up": "Providers work faster when more wait. At an exponent of 0 they do not.",
        "productivity_by_hour": "Factors on the pace of whoever is on duty, from midnight.",
        "productivity_daily_cv": "How much the pace varies between days.",
        "priority": "Next is the greatest weight times wait. simed calibrate sets the weights.",
        "beds": "To tell chairs from beds, or to close some at night, give pools.",
        "pathway": "The steps of a visit. Add stay_target_hours to see how often a stay meets it.",
        "patience": "From the waits, and the share who left without being seen.",
        "acuity": "Most urgent first. Add target_minutes to a class to see how often it is met.",
        "observed": "What the log showed. simed calibrate aims for it, and the report draws it.",
        "plans": "The first plan is the baseline.",
    }
    is_calibrated = "usual_wait_ratio" in data.get("observed", {})
    header = (
        f"Written by simed fit, from {period(found)}.\n"
        f"Check it against the fit report{'.' if is_calibrated else _NEXT}"
    )
    plans_last = dict(sorted(data.items(), key=lambda each: each[0] in _LAST))
    return to_yaml(plans_last, comments, header=header)


def period(found: Estimates) -> str:
    coverage = found.export.coverage
    days = coverage.days
    if found.export.log.is_a_profile:
        return f"the mean arrivals in each hour of a {'week' if len(days) > 1 else 'day'}"
    first, last = days[[0, -1]].astype("datetime64[D]")
    return f"{coverage.counts.sum():,.0f} arrivals on {len(days):,} days, {first} to {last}"
