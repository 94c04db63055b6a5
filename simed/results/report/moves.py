"""The gain against the number of shifts moved."""

from collections.abc import Iterator
from textwrap import wrap

import pandas as pd

from simed.model.metrics import metric_of, sign_of
from simed.results.report.style import GREY, Chart, Pen, axis, dots, layout, text


def moves_charts(moves: pd.DataFrame, pens: dict[str, Pen]) -> Iterator[Chart]:
    for plan, pen in pens.items():
        if len(own := moves[moves.plan == plan]):
            yield _moves_chart(plan, pen, own)


def _moves_chart(plan: str, pen: Pen, rows: pd.DataFrame) -> Chart:
    metric = metric_of(name := rows.metric.iloc[0])
    factor = -sign_of(name) * (100 if metric.unit == "%" else 1)
    gain, ends = factor * rows["diff"], [factor * rows.diff_low, factor * rows.diff_high]
    low, high = ends if factor > 0 else ends[::-1]
    words = ["<br>".join(map(text, wrap(each, 60, max_lines=12))) for each in rows.changes]
    trace = dots(plan, pen, rows.moves, gain, (low, high), mode="lines+markers", text=words)
    trace["hovertemplate"] = "%{y:.3~r}<br>%{text}<extra></extra>"
    unit = {"%": " (points)", "min": " (min)", "": ""}[metric.unit]
    frame = layout(
        axis("Shifts moved", tickvals=rows.moves.tolist()),
        axis(
            text(f"{metric.label}: gain{unit}"),
            rangemode="tozero",
            zeroline=True,
            zerolinecolor=GREY,
        ),
    )
    note = (
        "The best roster found with each number of moves, against the one that it changes, with "
        "95% intervals. No policy acts."
    )
    return Chart(f"moves/{plan}", f"{plan}: what each move gains", [trace], frame, note=note)
