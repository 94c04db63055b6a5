"""A scenario from a few typed numbers, for a department that has no export."""

from typing import Any

from simed.app.workspace.fields import Field, Values, number_in, refusal, text_in
from simed.data.reading.shift_cells import listed_shifts
from simed.model.roster import PHYSICIAN
from simed.model.shift_blocks import written

DAYS_A_YEAR = 365
_PATIENCE_HOURS = 60
_OTHERS_PACE = 0.5  # of a PA or an NP, against a physician (Pines and others, 2020)

FIELDS = [
    Field("name", "Name", value="Our department"),
    Field("visits", "Visits a year", "number"),
    Field(
        "pace",
        "Patients an hour",
        "number",
        "2.2",
        hint="New patients that a physician takes when there is always someone waiting.",
    ),
    Field(
        "shifts",
        "Today's shifts",
        hint="Like 07:00-15:00 x2, 3p-11p, 23:00-07:00, 10:00-20:00 Mon-Fri (pa)",
    ),
    Field(
        "wait",
        "Mean wait today (min)",
        "number",
        hint="If you know it, the model is matched to it, and deserves far more trust.",
    ),
]


def scenario_keys(values: Values, name: str) -> dict[str, Any]:
    visits = visits_in(values, "visits")
    pace = _within(values, "pace", 0.1, 20, "the new patients in an hour, such as 2.2")
    roster = listed_shifts(text_in(values, "shifts"))
    data: dict[str, Any] = {
        "name": name,
        "assumptions": [f"Mean patience of {_PATIENCE_HOURS} hours is assumed."],
        "arrivals": {"per_day": round(visits / DAYS_A_YEAR, 4)},
        "productivity": typical(pace),
        "patience": {"mean_hours": _PATIENCE_HOURS},
    }
    if others := sorted({shift.provider for shift in roster} - {PHYSICIAN}):
        own = round(_OTHERS_PACE * pace, 2)
        data["providers"] = {other: {"productivity": typical(own)} for other in others}
        data["assumptions"].append(
            "Providers other than physicians began at half a physician's pace, as PAs and NPs "
            "work in Pines and others (2020)."
        )
    if number_in(values, "wait") is not None:
        wait = _within(values, "wait", 1, 2000, "the mean wait in minutes, such as 60")
        data["observed"] = {"mean_wait_min": wait}
    return data | {"plans": {"current": {"schedule": written(roster)}}}


def visits_in(values: Values, key: str) -> float:
    return _within(values, key, 100, 1_000_000, "the visits in a year, such as 40,000")


def typical(patients_per_hour: float) -> dict[str, Any]:
    return {"method": "typical", "patients_per_hour": patients_per_hour}


def _within(values: Values, key: str, least: float, most: float, what: str) -> float:
    number = number_in(values, key)
    if number is None:
        raise refusal(key, f"Type {what}.")
    if not least <= number <= most:
        raise refusal(key, f"Type {what}. It must be from {least:,} to {most:,}.")
    return number
