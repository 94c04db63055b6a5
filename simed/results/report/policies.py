"""Charts of a policy's thresholds."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from simed.model.clock import format_time
from simed.results.manifest import PolicyFacts
from simed.results.report.style import Chart, Pen, Spec, axis, clock_axis, dots, layout, numbers
from simed.results.tables import MOST_RECENT, recent_words, with_recent

_MARKS = (("circle", "●"), ("triangle-up", "▲"), ("square", "■"), ("x", "✖"))
_REGIONS = {"Never": 0.08, "Maybe": 0.4, "Always": 0.9}


def policy_charts(plan: str, pen: Pen, policy: PolicyFacts, table: pd.DataFrame) -> Iterator[Chart]:
    table = with_recent(table, policy.pool)
    finite = table.min_waiting[np.isfinite(table.min_waiting)]
    top = 1.15 * max([5.0, *finite.nlargest(1)])
    has_ranges = (table.groupby(["hour", "recent", "action"]).min_waiting.nunique() > 1).any()
    yield _thresholds(plan, pen, policy, table, top, has_ranges=has_ranges)
    if policy.surge and has_ranges:
        yield _by_hour(plan, pen, policy, table, top)
        for hour in (0, 12):
            yield _by_capacity(plan, pen, policy, table[table.hour == hour], top)


def _thresholds(
    plan: str, pen: Pen, policy: PolicyFacts, table: pd.DataFrame, top: float, *, has_ranges: bool
) -> Chart:
    traces, key = [], []
    acting = table[np.isfinite(table.min_waiting)]
    for (recent, first), own in acting.groupby(["recent", acting.action == 1]):
        spread = (
            own.groupby(["hour", "action"]).min_waiting.agg(["median", "min", "max"]).reset_index()
        )
        (symbol, glyph), name = _MARKS[recent], recent_words(recent)
        x = spread.hour + (0.2 * recent - 0.1 * MOST_RECENT) * bool(policy.depth)
        trace = dots(name, pen, x, spread["median"], (spread["min"], spread["max"]))
        trace["marker"] |= {
            "symbol": symbol if first else f"{symbol}-open",
            "size": 7 if policy.cycle_hours == 24 else 4,
        }
        trace |= {
            "text": list(map(format_time, spread.hour)),
            "hovertemplate": "%{text}: %{y} waiting",
        }
        traces.append(trace)
        if first:
            key.append(f"{glyph} {name}")
    what = "extensions" if policy.extension else "answered calls"
    notes = []
    if policy.depth and key:
        notes.append(f"By {what} in the last {policy.depth} hours: {', '.join(key)}.")
    if has_ranges:
        notes.append("Bars show how much it matters when they came.")
    if (acting.action > 1).any():
        notes.append("Hollow marks are for a further shift in the same hour.")
    if len(acting) < len(table):
        notes.append("Where there is no mark, it never acts.")
    time = clock_axis("Time of the decision", policy.cycle_hours) | {
        "range": [-0.8, policy.cycle_hours]
    }
    frame = layout(time, axis("Patients waiting", range=[0, top]))
    action = "extend a shift" if policy.extension else f"call {policy.someone} in"
    title = f"{plan}: when to {action}"
    return Chart(
        f"thresholds/{plan}/{policy.method}", title, traces, frame, note=" ".join(notes), wide=True
    )


def _regions(pen: Pen, places: Any, spread: pd.DataFrame, top: float) -> list[Spec]:
    """Stacked bars: below every history's threshold, between them, and above all."""
    edges = np.minimum(
        [np.zeros(len(spread)), spread["min"], spread["max"], np.full(len(spread), top)], top
    )
    return [
        {
            "type": "bar",
            "name": name,
            "x": numbers(places),
            "base": numbers(edges[index]),
            "y": numbers(edges[index + 1] - edges[index]),
            "width": 1,
            "marker": {"color": pen.tint(shade), "line": {"width": 0}},
            "hoverinfo": "name",
        }
        for index, (name, shade) in enumerate(_REGIONS.items())
    ]


def _map(
    key: str, title: str, pen: Pen, traces: list[Spec], x: Spec, top: float, note: str
) -> Chart:
    frame = layout(x, axis("Patients waiting", range=[0, top]), barmode="overlay")
    legend = {name: Pen(pen.tint(shade), "area") for name, shade in _REGIONS.items()}
    return Chart(key, title, traces, frame, legend, note)


def _by_hour(plan: str, pen: Pen, policy: PolicyFacts, table: pd.DataFrame, top: float) -> Chart:
    spread = table.groupby("hour").min_waiting.agg(["min", "max"])
    traces = _regions(pen, spread.index + 0.5, spread, top)
    time = clock_axis("Time", policy.cycle_hours)
    note = "Maybe: it depends on the calls answered lately."
    chart = _map(f"surge_map/{plan}", f"{plan}: call or not, by hour", pen, traces, time, top, note)
    chart.wide = True
    return chart


def _by_capacity(
    plan: str, pen: Pen, policy: PolicyFacts, table: pd.DataFrame, top: float
) -> Chart:
    hour, lead = int(table.hour.iloc[0]), (policy.surge or {})["lead_hours"]
    by_age = np.append(np.zeros(int(lead)), policy.surge_counts)[1:]
    histories = np.array([history.split(",") for history in table.history], dtype=float)
    capacity = np.round(policy.rostered_capacity[hour] + histories @ by_age[: policy.depth])
    spread = table.min_waiting.groupby(capacity).agg(["min", "max"])
    when = ("Monday " if policy.cycle_hours > 24 else "") + format_time(hour)
    x = axis("Patients an hour that those on duty can take")
    note = "Maybe: it depends on who is on the way, or about to go."
    traces = _regions(pen, spread.index, spread, top)
    return _map(
        f"surge_map/{plan}/{hour}", f"{plan}: call or not, at {when}", pen, traces, x, top, note
    )
