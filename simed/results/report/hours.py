"""Charts over the hours of the day or week."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from simed.model.clock import WEEKDAYS
from simed.results.hourly import daily_waits
from simed.results.report.style import (
    GREY,
    INK,
    Chart,
    Pen,
    axis,
    band,
    clock_axis,
    dots,
    hour_name,
    hourly_line,
    layout,
    line,
    numbers,
)

_MOST_BANDS = 4  # more would hide the lines


def capacity_charts(hourly: pd.DataFrame, pens: dict[str, Pen], cycle: int) -> Iterator[Chart]:
    top = 1.08 * float(hourly[["arrivals", "capacity"]].max().max()) or 1
    for plan, pen in pens.items():
        own = hourly[hourly.plan == plan]
        names = [hour_name(hour, cycle) for hour in range(cycle + 1)]
        traces = []
        for name, ink, values in [("Arrivals", Pen(GREY), own.arrivals), (plan, pen, own.capacity)]:
            trace = line(name, ink, range(cycle + 1), [*values, values.iloc[-1]], text=names)
            trace["line"]["shape"] = "hv"
            traces.append(trace | {"hovertemplate": "%{text}: %{y:.1f} an hour"})
        traces[0] |= {"fill": "tozeroy", "fillcolor": Pen(GREY).tint(0.15)}
        frame = layout(
            clock_axis("Time", cycle), axis("Patients an hour", range=[0, top]), height=220
        )
        legend = {"Arrivals": Pen(GREY), "Capacity": pen}
        yield Chart(f"capacity/{plan}", plan, traces, frame, legend, wide=cycle > 24)


def wait_chart(hourly: pd.DataFrame, pens: dict[str, Pen], cycle: int) -> Chart:
    middles = [hour + 0.5 for hour in range(cycle)]
    bands, lines = [], []
    for plan, pen in pens.items():
        own = hourly[hourly.plan == plan]
        if len(pens) <= _MOST_BANDS:
            bands.append(band(pen, middles, own.wait_low, own.wait_high))
        lines.append(hourly_line(plan, pen, own.mean_wait_min, "%{y:.1f} min"))
    frame = layout(
        clock_axis("Time of arrival", cycle),
        axis("Mean wait (min)", rangemode="tozero"),
        height=320,
    )
    note = "Shading shows 95% intervals." if bands else ""
    return Chart("wait_by_hour", "Wait by hour", bands + lines, frame, dict(pens), note, wide=True)


def observed_chart(own: pd.DataFrame, plan: str, pen: Pen, observed: list[float | None]) -> Chart:
    middles = np.arange(24) + 0.5
    simulated = daily_waits(own)
    seen = np.array(observed, dtype=float)
    traces = [line(plan, pen, middles, simulated), dots("Observed", Pen(INK), middles, seen)]
    frame = layout(clock_axis("Time of arrival"), axis("Mean wait (min)", rangemode="tozero"))
    note = (
        f"The two differ by {((simulated - seen) ** 2).mean() ** 0.5:.0f} min (root mean square)."
    )
    legend = {f"{plan}, simulated": pen, "Observed": Pen(INK, "points")}
    return Chart("observed", "The model against what was observed", traces, frame, legend, note)


def heat_maps(hourly: pd.DataFrame, pens: dict[str, Pen]) -> Iterator[Chart]:
    peaks = hourly.mean_wait_min.fillna(0).groupby(hourly.plan).max()
    # One bad plan must not bleach the rest.
    top = float(min(peaks.max(), 1.5 * peaks.median())) or 1
    for plan, pen in pens.items():
        waits = hourly[hourly.plan == plan].mean_wait_min.to_numpy().reshape(7, 24)
        trace = {
            "type": "heatmap",
            "x": list(range(25)),
            "y": list(WEEKDAYS),
            "z": [numbers(day, 1) for day in waits],
            "zmin": 0,
            "zmax": top,
            "colorscale": [[0, "white"], [1, pen.colour]],
            "colorbar": {"title": {"text": "Mean wait (min)", "side": "right"}, "thickness": 10},
            "hovertemplate": "%{y}: %{z} min<extra></extra>",
        }
        frame = layout(clock_axis("Time of arrival"), {"autorange": "reversed"}, height=240)
        note = f"The longest, {peaks[plan]:.0f} min, is off the scale." if peaks[plan] > top else ""
        yield Chart(f"heat_map/{plan}", f"{plan}: wait by weekday", [trace], frame, note=note)
