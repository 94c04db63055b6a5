"""The charts and sentences of a sweep."""

from collections.abc import Iterator

import pandas as pd

from simed.model.cover import BREACHES
from simed.results import wording
from simed.results.report.style import Chart, Pen, axis, layout, text
from simed.results.report.tradeoffs import ABOUT_THE_MARKS, cell_figures, plan_points, price_layout
from simed.results.results import Results
from simed.results.wording import COST, WAIT, Price

_MOST_PANELS, _MOST_LINES = 9, 40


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
            traces.append(plan_points(plan, pens[plan], own, own.price, manifest))
            if len(keys) - len(outside) == 1 and (name or not outside):
                traces[-1]["mode"] = "lines+markers"
        title = f"Wait against {Price.of(results.summary).noun}"
        if name:
            title += f": {name}"
        frame = price_layout(
            results.summary, range=[0, 1.08 * max([1.0, *rows["mean"].dropna().nlargest(1)])]
        )
        yield Chart(
            f"tradeoff/{name}".rstrip("/"),
            title,
            traces,
            frame,
            dict(pens),
            ABOUT_THE_MARKS,
            not name,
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
                    plan_points(plan, pens[plan], own, own[key], manifest)
                    | {"mode": "lines+markers"}
                )
            name = wording.short_keys(keys)[key]
            frame = layout(axis(text(name)), axis(wording.label(WAIT), rangemode="tozero"))
            note = "A line for each setting of the other keys." if others else ""
            yield Chart(f"swept/{key}", f"Wait against {name}", traces, frame, dict(pens), note)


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
        unsafe = own.cell.isin(_unsafe_cells(results, str(plan)))
        shorter = (own.diff_high < 0) & ~unsafe
        free, loses = shorter & ~dearer[own.index], lwbs.diff_low[own.index] > 0
        counts = {
            f"shorter at no more {more}": free & ~loses,
            "shorter but with more LWBS": shorter & loses,
            f"shorter but bought with more {more}": shorter & ~free & ~loses,
            "shorter but unsafe": (own.diff_high < 0) & unsafe,
            "longer": own.diff_low > 0,
            "within the noise": (own.diff_low <= 0) & (own.diff_high >= 0),
            "without an interval": own.diff_low.isna(),
        }
        if plan != baseline:
            parts = ", ".join(
                f"{words} in {held.sum()}" for words, held in counts.items() if held.any()
            )
            sentence += f" Against '{baseline}' its mean wait is {parts}."
        if unsafe.any():
            sentence += f" It breaks a rule of cover in {unsafe.sum():,} of the {cells:,} settings."
        sentences.append(sentence)
    return sentences


def _unsafe_cells(results: Results, plan: str) -> list[int]:
    if not wording.is_unsafe(plan, results.manifest):
        return []
    cautions = results.table("cautions")
    return list(cautions.cell[(cautions.plan == plan) & cautions.kind.isin(BREACHES)])
