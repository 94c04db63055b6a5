"""Charts of the whole department: who is in it, how busy it is, and where the time goes."""

import itertools
from collections.abc import Iterator

import pandas as pd

from simed.results.flow import time_spent
from simed.results.report.style import (
    INK,
    Chart,
    Pen,
    axis,
    clock_axis,
    hourly_line,
    layout,
    row_bars,
    shortened,
)
from simed.results.results import Results
from simed.results.wording import has_stays

# Waiting is warm and care is cool, in colours that no plan has to itself.
_WAITING = ("#f4a582", "#d6604d", "#fddbc7", "#b2182b")
_IN_A_STEP = ("#92c5de", "#4393c3", "#c2a5cf", "#a6dba0", "#2166ac", "#5aae61")


def utilisation_chart(hourly: pd.DataFrame, pens: dict[str, Pen], cycle: int) -> Chart:
    traces = [
        hourly_line(plan, pen, 100 * hourly.utilisation[hourly.plan == plan], "%{y:.0f}%")
        for plan, pen in pens.items()
    ]
    frame = layout(clock_axis("Time", cycle), axis("Time not idle (%)", range=[0, 102]))
    return Chart("utilisation", "Utilisation by hour", traces, frame, dict(pens), wide=True)


def census_charts(hourly: pd.DataFrame, pens: dict[str, Pen], cycle: int) -> Iterator[Chart]:
    top = 1.08 * float(hourly.in_department.max()) or 1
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
                traces.append(hourly_line(name, Pen(colour), values, "%{y:.1f}", **area))
                legend[name] = Pen(colour, "area")
        if own.in_beds.notna().any():
            legend["In a bed"] = Pen(INK, "dash")
            traces.append(hourly_line("In a bed", legend["In a bed"], own.in_beds, "%{y:.1f}"))
        frame = layout(clock_axis("Time", cycle), axis("Patients", range=[0, top]), height=240)
        yield Chart(f"census/{plan}", plan, traces, frame, legend, wide=cycle > 24)


def time_chart(results: Results, pens: dict[str, Pen]) -> Chart:
    steps, manifest = results.steps, results.manifest
    spent = {
        plan: time_spent(steps[steps.plan == plan], manifest.plans[plan].assessment)
        for plan in pens
    }
    traces, legend, warm, cool = [], {}, itertools.cycle(_WAITING), itertools.cycle(_IN_A_STEP)
    for part in dict.fromkeys(part for own in spent.values() for part in own):
        colour = next(warm if part.is_a_queue else cool)
        legend[part.name] = Pen(colour, "area")
        minutes = [own.get(part, 0) for own in spent.values()]
        marker = {"color": colour, "line": {"color": "white", "width": 1}}
        traces.append(row_bars(part.name, minutes, marker, hovertemplate="%{x:.0f} min"))
    names = list(map(shortened, spent))
    rows = {"tickvals": list(range(len(names))), "ticktext": names, "autorange": "reversed"}
    frame = layout(axis("Minutes"), rows | {"showgrid": False}, height=80 + 34 * len(names))
    note = "The mean over those who stay to be seen, whether or not they need a step."
    title = "The mean stay" if has_stays(results.summary) else "The mean wait"
    return Chart("time_spent", title, traces, frame | {"barmode": "stack"}, legend, note, wide=True)
