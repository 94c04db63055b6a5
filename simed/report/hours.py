"""Charts over the hours of the day or week."""

from collections.abc import Iterator

import pandas as pd

from simed.report.style import GREY, Chart, Pen, axis, band, clock_axis, hour_name, layout, line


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
        frame = layout(clock_axis("Time", cycle), axis("Patients an hour", range=[0, top]))
        legend = {"Arrivals": Pen(GREY), "Capacity": pen}
        yield Chart(
            f"capacity/{plan}", plan, traces, frame | {"height": 240}, legend, wide=cycle > 24
        )


def wait_chart(hourly: pd.DataFrame, pens: dict[str, Pen], cycle: int) -> Chart:
    middles = [hour + 0.5 for hour in range(cycle)]
    names = [hour_name(hour, cycle) for hour in range(cycle)]
    bands, lines = [], []
    for plan, pen in pens.items():
        own = hourly[hourly.plan == plan]
        bands.append(band(pen, middles, own.wait_low, own.wait_high))
        hover = {"text": names, "hovertemplate": "%{text}: %{y:.1f} min"}
        lines.append(line(plan, pen, middles, own.mean_wait_min, **hover))
    frame = layout(
        clock_axis("Time of arrival", cycle),
        axis("Mean wait (min)", rangemode="tozero"),
        height=340,
    )
    note = "Shading shows 95% intervals."
    return Chart("wait_by_hour", "Wait by hour", bands + lines, frame, dict(pens), note, wide=True)
