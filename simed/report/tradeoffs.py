"""Wait against hours or cost, for the cells of a sweep or the trials of a search."""

from collections.abc import Iterator
from typing import Any

import pandas as pd

from simed.model.metrics import metric_of
from simed.report.style import INK, Chart, Pen, Spec, axis, dots, layout, text
from simed.results import wording
from simed.results.manifest import Manifest, SearchFacts
from simed.results.results import Results
from simed.results.wording import COST, WAIT, Price

_KINDS = "Squares are fixed rosters, and circles have policies. Bars are 95% intervals."
_MOST_PANELS, _MOST_LINES = 9, 40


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


def _points(plan: str, pen: Pen, own: pd.DataFrame, x: Any, manifest: Manifest) -> Spec:
    trace = dots(plan, pen, x, own["mean"], (own.ci_low, own.ci_high))
    trace["marker"] |= {
        "symbol": "circle" if manifest.plans[plan].policies else "square",
        "size": 9,
    }
    return trace | {"text": list(map(text, own.words)), "hovertemplate": "%{y:.1f} min %{text}"}


def _frame(summary: pd.DataFrame, metric: str = WAIT, **y: Any) -> Spec:
    return layout(
        axis(wording.heading(Price.of(summary).metric, summary)),
        axis(wording.label(metric), rangemode="tozero", **y),
        height=340,
    )


def sweep_charts(results: Results, pens: dict[str, Pen]) -> Iterator[Chart]:
    """Cells with different departments do not compete, so each department has its own panel."""
    manifest, keys = results.manifest, results.manifest.swept
    rows = cell_figures(results.summary, keys)
    outside = [key for key in keys if not key.startswith("plans.")]
    panels = {"": rows}
    if 0 < len(outside) < len(keys):
        groups = dict(iter(rows.groupby(cell_figures(results.summary, outside).words, sort=False)))
        panels = groups if len(groups) <= _MOST_PANELS else panels
    for name, panel in panels.items():
        traces = []
        for plan, own in panel.groupby("plan", sort=False):
            own = own.sort_values("price")
            traces.append(_points(plan, pens[plan], own, own.price, manifest))
            if len(keys) - len(outside) == 1 and (name or not outside):
                traces[-1]["mode"] = "lines+markers"
        title = f"Wait against {Price.of(results.summary).noun}" + f": {name}" * bool(name)
        frame = _frame(
            results.summary, range=[0, 1.08 * max([1.0, *rows["mean"].dropna().nlargest(1)])]
        )
        yield Chart(
            f"tradeoff/{name}".rstrip("/"), title, traces, frame, dict(pens), _KINDS, not name
        )
    for key in keys:
        others = [other for other in keys if other != key]
        lines = rows.groupby(["plan", cell_figures(results.summary, others).words], sort=False)
        if (
            pd.api.types.is_numeric_dtype(rows[key])
            and rows[key].dtype != bool
            and len(lines) <= _MOST_LINES
        ):
            traces = []
            for (plan, _), own in lines:
                own = own.sort_values(key)
                traces.append(
                    _points(plan, pens[plan], own, own[key], manifest) | {"mode": "lines+markers"}
                )
            name = wording.short_keys(keys)[key]
            frame = layout(axis(text(name)), axis(wording.label(WAIT), rangemode="tozero"))
            note = "A line for each setting of the other keys." if others else ""
            yield Chart(f"swept/{key}", f"Wait against {name}", traces, frame, dict(pens), note)


def search_chart(results: Results, facts: SearchFacts, pens: dict[str, Pen]) -> Chart:
    asked = [name for name in [*facts.minimize, *facts.at_most] if metric_of(name).unit == "min"]
    metric, pen, trials = [*asked, WAIT][0], pens[facts.plan], results.trials
    plans, price = cell_figures(results.summary, [], metric), Price.of(results.summary)
    top = 2.2 * max([1.0, facts.at_most.get(metric, 0), *plans["mean"].dropna()])
    top = min(
        top if len(facts.minimize) < 2 else float("inf"),
        1.1 * max([top / 2.2, *trials[metric].dropna()]),
    )
    shown, traces = trials[trials[metric] <= top], []
    for meets, own in shown.groupby("feasible"):
        marker = {
            "color": pen.tint(0.55 if meets else 1),
            "size": 7,
            "symbol": "circle" if meets else "x-thin-open",
        }
        words = [
            text(", ".join(wording.value(row[key]) for key in facts.values))
            for row in own.to_dict("records")
        ]
        name = "Meets the target" if meets else "Misses it"
        traces.append(
            dots(
                name,
                pen,
                own[price.metric],
                own[metric],
                marker=marker,
                text=words,
                hoverinfo="text+name",
            )
        )
    for plan, own in plans.groupby("plan", sort=False):
        traces.append(_points(plan, pens[plan], own, own.price, results.manifest))
        if plan == facts.plan:
            traces[-1]["marker"] |= {
                "symbol": "star",
                "size": 18,
                "line": {"color": INK, "width": 1},
            }
    frame = _frame(results.summary, metric, range=[0, top]) | _limits(facts, metric, price)
    hidden = f" {len(trials) - len(shown)} with far longer waits, or no result, are not shown." * (
        len(shown) < len(trials)
    )
    note = (
        f"Dots are trials that meet the target, and crosses miss it.{hidden} The star is the "
        f"{'chosen' if facts.met else 'nearest'} one, on fresh replications. Squares are fixed "
        "rosters."
    )
    title = f"{'Stay' if 'stay' in metric else 'Wait'} against {price.noun}"
    return Chart("tradeoff", title, traces, frame, dict(pens), note, True)


def _limits(facts: SearchFacts, metric: str, price: Price) -> Spec:
    shapes, notes = [], []
    for name, along, across in [(metric, "x", "y"), (price.metric, "y", "x")]:
        if (limit := facts.at_most.get(name)) is not None:
            place = {
                f"{along}ref": "paper",
                f"{along}0": 0,
                f"{along}1": 1,
                f"{across}0": limit,
                f"{across}1": limit,
            }
            shapes.append({"type": "line", "line": Pen(INK, "dash").line(1), **place})
            label = {"text": f"Target: at most {limit:g}", "showarrow": False, "xanchor": "right"}
            notes.append(
                label
                | {
                    f"{along}ref": "paper",
                    along: 1,
                    across: limit,
                    "yanchor": "bottom" if along == "x" else "top",
                }
            )
    return {"shapes": shapes, "annotations": notes}


def sweep_sentences(results: Results) -> list[str]:
    keys = results.manifest.swept
    rows, names = cell_figures(results.summary, keys), wording.short_keys(keys)
    cells, baseline = rows.cell.nunique(), rows.plan.iloc[0]
    sentences = [f"{cells:,} settings of {' and '.join(names.values())} were tried."]
    price = Price.of(results.summary)
    base_price = rows.groupby("cell").price.transform("first")
    dearer = rows.price > base_price * (1 + wording.SAME_PRICE)
    lwbs = results.summary[results.summary.metric == "lwbs_rate"].reset_index(drop=True)
    for plan, own in rows.groupby("plan", sort=False):
        waits, hours, leaving = (
            wording.span(metric, values.min(), values.max()) or wording.number(metric, values.min())
            for metric, values in [
                (WAIT, own["mean"]),
                (price.metric, own.price),
                ("lwbs_rate", lwbs["mean"][own.index]),
            ]
        )
        spent = f"a cost of {hours}" if price.metric == COST else f"{hours} {price.noun}"
        more = "cost" if price.metric == COST else "hours"
        sentence = (
            f"'{plan}' has a mean wait of {waits} min and {leaving}% LWBS, with {spent} a day."
        )
        shorter = own.diff_high < 0
        free, loses = shorter & ~dearer[own.index], lwbs.diff_low[own.index] > 0
        counts = {
            f"shorter at no more {more}": free & ~loses,
            "shorter but with more LWBS": shorter & loses,
            f"shorter but bought with more {more}": shorter & ~free & ~loses,
            "longer": own.diff_low > 0,
            "within the noise": (own.diff_low <= 0) & (own.diff_high >= 0),
            "without an interval": own.diff_low.isna(),
        }
        if plan != baseline:
            parts = ", ".join(
                f"{words} in {held.sum()}" for words, held in counts.items() if held.any()
            )
            sentence += f" Against '{baseline}' its mean wait is {parts}."
        sentences.append(sentence)
    return sentences
