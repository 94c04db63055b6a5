"""The page of a forecast."""

import pandas as pd

from simed.model.clock import format_time
from simed.results.report.style import Chart, axis, band, layout, line, pens_for

_BANDS = "The shading holds nine days in ten, as things stand."


def forecast_charts(table: pd.DataFrame, time: float) -> list[Chart]:
    """`time` is now, in hours since midnight."""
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
        legend = {"as things stand" if name == first else name: pen for name, pen in pens.items()}
        charts.append(Chart(f"forecast/{key}", title, traces, frame, legend, _BANDS))
    return charts
