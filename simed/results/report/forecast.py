"""The page of a forecast."""

import math
from collections.abc import Mapping
from typing import Any, NamedTuple

import pandas as pd

from simed.model.clock import format_time
from simed.results.report.style import Chart, axis, band, layout, line, pens_for

_BANDS = "The shading holds nine days in ten, as things stand."


class Choices(NamedTuple):
    """The table of what was tried, in words."""

    header: list[str]
    rows: list[list[str]]
    chosen: int


def choices_of(summary: pd.DataFrame) -> Choices:
    header = [
        "Choice",
        "Verdict",
        "Hours added",
        "Mean wait",
        "Hours of waiting saved",
        "Must save",
    ]
    is_short, rows = bool(summary.short_hours.any()), []
    for place, row in enumerate(summary.to_dict("records")):
        cells = [row["action"], "", "", minutes(row["mean_wait_min"]), "", ""]
        if place:
            saved = [_hours(row[f"saved_{part}"]) for part in ("hours", "low", "high")]
            cells[1:3] = _verdict(row, summary.short_hours[0]), f"{row['added_hours']:.3g}"
            cells[4:] = "{} ({} to {})".format(*saved), _hours(max(0, row["must_save_hours"]))
        rows.append(cells + [f"{row['short_hours']:.3g}"] * is_short)
    return Choices(header + ["Hours short"] * is_short, rows, int(summary.chosen.argmax()))


def _verdict(row: Mapping[Any, Any], short_hours: float) -> str:
    if row["short_hours"] > short_hours:
        return "breaks cover"
    if row["verdict"] == "better":
        return "better" if row["saved_hours"] > row["must_save_hours"] else "better, not worth it"
    return "worse" if row["verdict"] == "worse" else "no clear difference"


def _hours(hours: float) -> str:
    return f"{hours:z.{1 if abs(hours) < 10 else 0}f}"


def minutes(wait: float) -> str:
    return "-" if math.isnan(wait) else f"{wait:.0f} min"


def forecast_charts(table: pd.DataFrame, summary: pd.DataFrame, time: float) -> list[Chart]:
    """Of things as they stand, and of the decision. `time` is now, in hours since midnight."""
    table = table[table.plan.isin([summary.plan[0], *summary.plan[summary.chosen]])]
    pens, charts = pens_for(table.plan.unique()), []
    first = next(iter(pens))
    standing = table[table.plan == first]
    clock = [format_time(time + hours) for hours in standing.hours_ahead]
    ticks = {"tickvals": list(range(0, 25, 3)), "ticktext": ["now", *clock[3::3]], "range": [0, 24]}
    for key, title, unit, columns in [
        ("queue", "Patients waiting", "Patients", ("waiting", "waiting_low", "waiting_high")),
        (
            "wait",
            "The wait of those who come then",
            "Mean wait (min)",
            ("mean_wait_min", "wait_low", "wait_high"),
        ),
    ]:
        mean, low, high = columns
        traces = [band(pens[first], standing.hours_ahead, standing[low], standing[high])]
        for name, own in table.groupby("plan", sort=False):
            hover = {"text": clock, "hovertemplate": "%{text}: %{y:.0f}"}
            traces.append(line(name, pens[name], own.hours_ahead, own[mean], **hover))
        frame = layout(axis("Time", **ticks), axis(unit, rangemode="tozero"))
        legend = {
            "as things stand" if name == first else "as decided": pen for name, pen in pens.items()
        }
        charts.append(Chart(f"forecast/{key}", title, traces, frame, legend, _BANDS))
    return charts
