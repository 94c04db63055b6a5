"""Charts of the whole department: who is in it, how busy it is, and where the time goes."""

from collections.abc import Iterator

import pandas as pd

from simed.results.flow import time_spent
from simed.results.manifest import Manifest
from simed.results.report.style import (
    INK,
    Chart,
    Pen,
    axis,
    clock_axis,
    hour_name,
    layout,
    line,
    numbers,
    text,
)

# Waiting is warm and care is cool, in colours that no plan has to itself.
_WAITING = ("#f4a582", "#d6604d", "#fddbc7", "#b2182b")
_IN_A_STEP = ("#92c5de", "#4393c3", "#c2a5cf", "#a6dba0", "#2166ac", "#5aae61")


def utilisation_chart(hourly: pd.DataFrame, pens: dict[str, Pen], cycle: int) -> Chart:
    middles = [hour + 0.5 for hour in range(cycle)]
    hover = {
        "text": [hour_name(h, cycle) for h in range(cycle)],
        "hovertemplate": "%{text}: %{y:.0f}%",
    }
    traces = [
        line(plan, pen, middles, 100 * hourly.utilisation[hourly.plan == plan], **hover)
        for plan, pen in pens.items()
    ]
    frame = layout(clock_axis("Time", cycle), axis("Time not idle (%)", range=[0, 102]))
    return Chart("utilisation", "Utilisation by hour", traces, frame, dict(pens), wide=True)


def census_charts(hourly: pd.DataFrame, pens: dict[str, Pen], cycle: int) -> Iterator[Chart]:
    top = 1.08 * float(hourly.in_department.max()) or 1
    middles = [hour + 0.5 for hour in range(cycle)]
    hover = {
        "text": [hour_name(h, cycle) for h in range(cycle)],
        "hovertemplate": "%{text}: %{y:.1f}",
    }
    for plan in pens:
        own = hourly[hourly.plan == plan]
        if own.in_department.isna().all():
            continue
        seen = own.in_department - own.waiting - own.boarding.fillna(0)
        layers = [
            ("Boarding", own.boarding, _IN_A_STEP[1]),
            ("Seen, and in care", seen, _IN_A_STEP[0]),
            ("Not yet seen", own.waiting, _WAITING[0]),
        ]
        traces, legend = [], {}
        for name, values, colour in layers:
            if values.notna().any():
                area = {"stackgroup": "all", "fillcolor": colour, "line": {"width": 0}}
                traces.append(line(name, Pen(colour), middles, values, **hover, **area))
                legend[name] = Pen(colour, "area")
        if own.in_beds.notna().any():
            legend["In a bed"] = Pen(INK, "dash")
            traces.append(line("In a bed", legend["In a bed"], middles, own.in_beds, **hover))
        frame = layout(clock_axis("Time", cycle), axis("Patients", range=[0, top]), height=240)
        yield Chart(f"census/{plan}", plan, traces, frame, legend, wide=cycle > 24)


def time_chart(steps: pd.DataFrame, pens: dict[str, Pen], manifest: Manifest) -> Chart:
    spent = {
        plan: time_spent(steps[steps.plan == plan], manifest.plans[plan].assessment)
        for plan in pens
    }
    traces, legend, used = [], {}, {True: 0, False: 0}
    for part in dict.fromkeys(part for own in spent.values() for part in own):
        waiting = part.startswith("waiting")
        colours = _WAITING if waiting else _IN_A_STEP
        colour = colours[used[waiting] % len(colours)]
        used[waiting] += 1
        legend[part] = Pen(colour, "area")
        traces.append(
            {
                "type": "bar",
                "orientation": "h",
                "name": text(part),
                "x": numbers(own.get(part, 0) for own in spent.values()),
                "y": list(range(len(spent))),
                "marker": {"color": colour, "line": {"color": "white", "width": 1}},
                "hovertemplate": "%{x:.0f} min",
            }
        )
    names = [
        text(plan if len(plan) <= 30 else f"{plan[:29]}\N{HORIZONTAL ELLIPSIS}") for plan in spent
    ]
    rows = {"tickvals": list(range(len(names))), "ticktext": names, "autorange": "reversed"}
    frame = layout(axis("Minutes"), rows | {"showgrid": False}, height=80 + 34 * len(names))
    note = "The mean over those who stay to be seen, whether or not they need a step."
    return Chart(
        "time_spent", "The mean stay", traces, frame | {"barmode": "stack"}, legend, note, wide=True
    )
