"""The keys of a fitted scenario that say how fast each type of provider works."""

from typing import Any

import pandas as pd

from simed.data.fitting.estimates import Estimates
from simed.data.fitting.staffing import Speeds
from simed.errors import refusal
from simed.model.roster import PHYSICIAN, hours_per_day

THESIS_CURVES = {  # Table 3.3 of Ganjoughaghi (2024)
    6: [3.48, 2.39, 1.79, 1.52, 1.24, 1.31],
    8: [3.17, 2.45, 1.83, 1.57, 1.45, 1.39, 1.01, 0.53],
}
_FIRST_GUESS_AT_THE_LOAD = 0.85
_OTHERS_SPEED = 0.5  # of a physician's: 1.1 against 2.2 an hour (Pines and others, 2020)
Block = dict[str, Any]


def provider_keys(found: Estimates, method: str) -> Block:
    """`productivity` and, where the log shows them, `productivity_by_start` and `providers`."""
    staffing, speeds = found.staffing, found.staffing.speeds
    if method == "weibull" and (speeds is None or speeds.weibull is None):
        raise refusal(
            "weibull needs times seen, physicians, and 15 or more shifts of one length with up to "
            "60 patients each.",
            "Leave {--productivity} out.",
            option="productivity",
        )
    if not staffing.roster:
        found.notes.assume(
            "The log does not show who saw patients when. Productivity is that of a Calgary "
            "department (Ganjoughaghi 2024, Table 3.3), and the plan is a proposal, not your "
            "roster.",
            "Give yours with {--roster} or {--shifts}.",
        )
        curves = {"method": "hourly", "patients_per_hour": dict(THESIS_CURVES)}
        return {"productivity": curves | {"assumed": list(THESIS_CURVES), "factor": 1.0}}
    blocks = _measured(found, speeds, method) if speeds else _typical(found)
    main = PHYSICIAN if PHYSICIAN in blocks else speeds.main_type if speeds else min(blocks)
    keys: Block = {"productivity": blocks[main]}
    if speeds and speeds.by_start and method == "hourly":
        keys["productivity_by_start"] = speeds.by_start
    if speeds and speeds.by_hour:
        keys["productivity_by_hour"] = speeds.by_hour
    providers: dict[str, Block] = {
        name: {} if name == main else {"productivity": own} for name, own in blocks.items()
    }
    for name, classes in _classes_seen(found).items():
        providers[name] = {"sees": classes} | providers[name]
    if providers := {name: own for name, own in providers.items() if own or name != PHYSICIAN}:
        keys["providers"] = providers
    return keys


def _classes_seen(found: Estimates) -> dict[str, list[str]]:
    """Of the types on the roster, unless that would leave a class to nobody."""
    types, classes = {s.provider for s in found.staffing.roster}, list(found.classes.table.acuity)
    sees = {name: own for name, own in found.staffing.sees.items() if name in types}
    seen = {each for name in types for each in sees.get(name, classes)}
    if others := sorted(types - {PHYSICIAN}) if "role" not in found.export.log.visits else []:
        found.notes.assume(
            "The log does not show which classes a {types:or} sees. They are taken to see all.",
            "If they do not, list their classes under {key:providers}.",
            types=others,
        )
    return sees if seen == set(classes) else {}


def _measured(found: Estimates, speeds: Speeds, method: str) -> dict[str, Block]:
    roster = found.staffing.roster
    by_type = {str(name): own for name, own in speeds.curves.groupby("provider")}
    blocks = {}
    for name in sorted({shift.provider for shift in roster} | set(by_type)):
        lengths = {shift.hours for shift in roster if shift.provider == name}
        blocks[name] = _hourly(by_type.get(name, by_type[speeds.main_type]), lengths)
        if speeds.gap_cv < 1:
            blocks[name]["gap_cv"] = speeds.gap_cv
        if name not in by_type:
            blocks[name]["factor"] = 1.0 if name == PHYSICIAN else _OTHERS_SPEED
            found.notes.assume(
                "The log shows no shifts of a {name}. Their speed is assumed.", name=name
            )
    if method == "weibull" and speeds.weibull:
        blocks[speeds.main_type] = speeds.weibull | {"factor": 1.0}
    return blocks


def _hourly(curves: pd.DataFrame, needed: set[float]) -> Block:
    by_length = {
        int(hours) if hours % 1 == 0 else hours: own.round(2).tolist()
        for hours, own in curves.groupby("hours").capacity
    }
    derived = {"other_lengths": "stretch"} if needed - set(by_length) else {}
    return {"method": "hourly", "patients_per_hour": by_length, **derived, "factor": 1.0}


def _typical(found: Estimates) -> dict[str, Block]:
    """Fast enough to keep up. Types share the work as the log's roles do, if it has them."""
    roster, visits = found.staffing.roster, found.export.log.visits
    types = sorted({shift.provider for shift in roster})
    hours = pd.Series(
        {t: hours_per_day(tuple(s for s in roster if s.provider == t)) for t in types}
    )
    work = hours * [1 if name == PHYSICIAN else _OTHERS_SPEED for name in types]
    if "role" in visits and (seen := visits.role.value_counts().reindex(types)).gt(0).all():
        work = seen
    elif len(types) > 1:
        found.notes.assume(
            "Other types are taken to see half as many patients an hour as physicians (Pines and "
            "others, 2020)."
        )
    a_day = 24 * found.demand.rates.per_hour.mean() * (1 - found.observed.get("lwbs_rate", 0))
    rates = (a_day / _FIRST_GUESS_AT_THE_LOAD * work / work.sum() / hours).clip(0.01, 1000)
    found.notes.assume(
        "The log does not show who saw patients when, so the speed of work is not measured. It is "
        "set to keep up with arrivals."
    )
    return {
        name: {"method": "typical", "patients_per_hour": float(f"{rate:.3g}"), "factor": 1.0}
        for name, rate in zip(types, rates, strict=True)
    }
