"""Charts of how long patients wait, overall and by acuity."""

import numpy as np
import pandas as pd

from simed.results.report.style import Chart, Pen, axis, dots, layout, line, shortened


def distribution_chart(waits: pd.DataFrame, pens: dict[str, Pen]) -> Chart:
    nearly_all = waits.seen_within >= 0.99 * waits.groupby("plan").seen_within.transform("max")
    longest = max([10.0, *waits[nearly_all].groupby("plan").wait_min.min()])
    traces = []
    for plan, pen in pens.items():
        own = waits[(waits.plan == plan) & (waits.wait_min <= longest)]
        hover = "%{y:.1f}% within %{x} min"
        traces.append(line(plan, pen, own.wait_min, 100 * own.seen_within, hovertemplate=hover))
    frame = layout(axis("Wait (min)", range=[0, longest]), axis("Seen by then (%)", range=[0, 101]))
    note = "Of all who arrive. Those who leave are never seen."
    return Chart("wait_distribution", "How soon patients are seen", traces, frame, dict(pens), note)


def target_chart(acuity: pd.DataFrame, pens: dict[str, Pen]) -> Chart:
    classes = acuity.drop_duplicates("acuity")
    place = {name: row for row, name in enumerate(classes.acuity)}
    traces = []
    for index, (plan, pen) in enumerate(pens.items()):
        own = acuity[acuity.plan == plan]
        rows = own.acuity.map(place).astype(float) + 0.7 * ((index + 0.5) / len(pens) - 0.5)
        middle, ends = 100 * own.within_target, (100 * own.within_low, 100 * own.within_high)
        traces.append(dots(plan, pen, rows, middle, ends, hovertemplate="%{y:.1f}%"))
    names = [
        f"{shortened(row.acuity)}<br>{row.target_minutes:g} min" for row in classes.itertuples()
    ]
    ticks = {"tickvals": np.arange(len(names)).tolist(), "ticktext": names, "showgrid": False}
    frame = layout(
        axis("Class and its target", range=[-0.5, len(names) - 0.5], **ticks),
        axis("Seen within target (%)", range=[0, 102]),
    )
    return Chart(
        "acuity_targets", "Acuity targets met", traces, frame, dict(pens), "With 95% intervals."
    )
