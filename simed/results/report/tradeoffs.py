"""Wait against hours or cost: what the charts of a sweep and of a search share."""

from typing import Any

import pandas as pd

from simed.results import wording
from simed.results.manifest import Manifest
from simed.results.report.style import Pen, Spec, axis, dots, layout, text
from simed.results.wording import WAIT, Price

ABOUT_THE_MARKS = "Squares are fixed rosters, and circles have policies. Bars are 95% intervals."


def cell_figures(summary: pd.DataFrame, keys: list[str], metric: str = WAIT) -> pd.DataFrame:
    """The rows of one metric, with each one's `price`, and its cell in `words`."""
    rows = summary[summary.metric == metric].reset_index(drop=True)
    names = wording.short_keys(keys)
    words = [
        ", ".join(f"{names[k]} = {wording.value(row[k])}" for k in keys)
        for row in rows.to_dict("records")
    ]
    price = summary[summary.metric == Price.of(summary).metric]
    keyed = [column for column in ("cell", "plan") if column in summary]
    prices = rows[keyed].merge(price[[*keyed, "mean"]], on=keyed)["mean"]
    return rows.assign(price=prices, words=words)


def plan_points(plan: str, pen: Pen, own: pd.DataFrame, x: Any, manifest: Manifest) -> Spec:
    trace = dots(plan, pen, x, own["mean"], (own.ci_low, own.ci_high))
    trace["marker"] |= {
        "symbol": "circle" if manifest.plans[plan].policies else "square",
        "size": 9,
    }
    return trace | {"text": list(map(text, own.words)), "hovertemplate": "%{y:.1f} min %{text}"}


def price_layout(summary: pd.DataFrame, metric: str = WAIT, **y: Any) -> Spec:
    return layout(
        axis(wording.heading(Price.of(summary).metric, summary)),
        axis(wording.label(metric), rangemode="tozero", **y),
        height=340,
    )
