"""Exports a simulated department as a hospital would. `make example-log` writes the examples."""

from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

import simed
from simed.engines.choice import simulator
from simed.engines.draws import Setup
from simed.engines.ticks import HOUR
from simed.model.steps.bed import Bed
from simed.model.steps.task import Boarding
from simed.scenario.solving.methods import Context
from simed.scenario.solving.plans import solve_plans

FIRST_MONDAY = pd.Timestamp("2025-01-06")
DEPARTMENT = {
    "arrivals": {
        "per_hour": [2.6, 2.1, 1.8, 1.5, 1.5, 1.5, 1.8, 2.5, 3.2, 3.8, 4.5, 5.2,
                     4.9, 4.7, 4.7, 4.6, 4.3, 4.0, 4.1, 4.1, 3.8, 3.6, 3.4, 3.2],
        "daily_cv": 0.07,
    },
    "productivity": {
        "method": "hourly",
        "patients_per_hour": {
            6: [3.48, 2.39, 1.79, 1.52, 1.24, 1.31],
            8: [3.17, 2.45, 1.83, 1.57, 1.45, 1.39, 1.01, 0.53],
        },
    },
    "patience": {"mean_hours": 40},
    "acuity": [{"name": "2", "share": 0.2}, {"name": "3", "share": 0.5},
               {"name": "4", "share": 0.3}],
    "simulation": {"days": 56, "warmup_days": 7},
    "plans": {
        "current": {
            "schedule": {
                "shifts": ["07:00-15:00", "07:00-15:00", "09:00-15:00", "12:00-18:00",
                           "15:00-23:00", "17:00-23:00", "23:00-07:00"],
            }
        }
    },
}  # fmt: skip
WHOLE_DEPARTMENT = {
    "arrivals": {"per_day": 120, "daily_cv": 0.07},
    "acuity": [
        {"name": "1", "share": 0.02, "immediate": True},
        {"name": "2", "share": 0.2, "patience_hours": "never", "weight": 4},
        {"name": "3", "share": 0.45, "patience_hours": 40, "weight": 1.5},
        {"name": "4", "share": 0.33, "patience_hours": 12},
    ],
    "priority": "accumulating",
    "productivity": {"method": "typical", "patients_per_hour": 1.9},
    "productivity_by_start": {"21:00-05:00": 1.25},
    "providers": {
        "pa": {"sees": ["4"], "productivity": {"method": "typical", "patients_per_hour": 1.3}}
    },
    "beds": 30,
    "pathway": [
        {"method": "task", "name": "triage", "minutes": {"mean": 12, "sd": 5}},
        {"method": "bed"},
        {"method": "assessment"},
        {"method": "task", "name": "treatment", "minutes": {"mean": 160, "sd": 110},
         "by_acuity": {"4": {"minutes": {"mean": 70, "sd": 50}}}},
        {"method": "boarding", "share": 0.25, "minutes": {"mean": 240, "sd": 180},
         "by_acuity": {"1": {"share": 0.85}, "2": {"share": 0.45}, "4": {"share": 0.03}}},
    ],
    "simulation": {"days": 63, "warmup_days": 7},
    "plans": {
        "current": {
            "schedule": {
                "shifts": ["07:00-15:00", "07:00-15:00", "10:00-18:00", "13:00-21:00",
                           "15:00-23:00", "17:00-01:00", "23:00-07:00",
                           {"start": "11:00", "hours": 10, "provider": "pa"}],
            }
        }
    },
}  # fmt: skip


def export(data: Any) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The first plan's measured visits, and the shifts worked, to the second."""
    scenario = simed.load_scenario(data)
    context = Context.of(scenario)
    plan = next(iter(solve_plans(scenario.recipes, context).values())).plan
    setup = Setup(plan, context.department, context.horizon)
    replication = setup.draw(context.seed, 0)
    patients, trace = replication.patients, simulator(setup, "compiled")(replication)
    timetable, origin = setup.timetable, context.horizon.measured_from * HOUR

    def stamps(ticks: np.ndarray) -> pd.DatetimeIndex:
        seconds = (np.nan_to_num(ticks, posinf=origin) - origin) // 1000
        times = FIRST_MONDAY + pd.to_timedelta(seconds.astype(np.int64), unit="s")
        return times.where(np.isfinite(ticks))

    roles = np.array(["MD", *map(str.upper, list(context.department.providers)[1:])])
    role, who = roles[timetable.provider_type], np.empty(len(timetable.start), object)
    for name in roles:
        turns = np.arange((role == name).sum()) % (3 * len(plan.roster) + 1)
        who[role == name] = [f"{name}{turn:02d}" for turn in turns]
    seen, classes = np.isfinite(trace.seen_at), [each.name for each in scenario.acuity] or [""]
    visits = pd.DataFrame(
        {
            "Visit ID": np.char.add("V", np.arange(100_000, 100_000 + len(seen)).astype(str)),
            "Arrival Time": stamps(patients.arrival),
            "Acuity": np.array(classes)[patients.acuity],
            "Seen By Physician": stamps(trace.seen_at),
            "Physician": np.where(seen, who[trace.seen_by], ""),
            "Disposition": np.where(seen, "Treated", "LWBS"),
        }
    )
    if len(roles) > 1:
        visits["Provider Type"] = np.where(seen, role[trace.seen_by], "")
    for place, step in enumerate(context.department.pathway):
        if isinstance(step, Bed):
            visits["Roomed Time"] = stamps(trace.began[place])
        elif isinstance(step, Boarding):
            visits["Decision To Admit"] = stamps(trace.joined[place])
            visits.loc[visits["Decision To Admit"].notna(), "Disposition"] = "Admitted"
    if context.department.pathway:
        visits["Departure Time"] = stamps(trace.departed)
    measured = (patients.arrival >= origin) & (
        patients.arrival < context.horizon.measured_until * HOUR
    )
    shifts = {"Physician": who, "Start": stamps(timetable.start), "End": stamps(timetable.end)}
    return visits[measured].reset_index(drop=True), pd.DataFrame(shifts)


if __name__ == "__main__":
    title = "SIMULATED visits made by simed. No real patient or physician is in this file.\n"
    for file, data in {"example-log": DEPARTMENT, "example-log-stays": WHOLE_DEPARTMENT}.items():
        table = export(data)[0].to_csv(
            index=False, date_format="%Y-%m-%d %H:%M", lineterminator="\n"
        )
        (Path(__file__).parent.parent / f"scenarios/{file}.csv").write_text(title + table)
