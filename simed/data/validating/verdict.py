"""What a validation shows, in plain words and as a page."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from simed.data.validating.checks import BY_DAY, CLASS, HOUR, LWBS, MEAN, SPREAD, STAY
from simed.prose import listed
from simed.results.report.html import render
from simed.results.report.style import (
    GREY,
    INK,
    Chart,
    Pen,
    axis,
    band,
    dots,
    layout,
    line,
    pens_for,
    text,
)

# Each check as a sentence names it, and the answers that rest on it.
_ABOUT = {
    MEAN: ("the mean wait", "the level of the waits, or the minutes that any change saves"),
    HOUR: ("the wait by hour", "advice on when shifts should start"),
    CLASS: ("the wait by class", "figures by class, or advice on PAs and a fast track"),
    BY_DAY: ("the wait on each day", "what one more shift, extensions or surge calls would gain"),
    SPREAD: ("the spread of waits", "percentiles, or the share seen within a target"),
    LWBS: ("the share who leave unseen", "figures for LWBS"),
    STAY: ("the length of stay", "figures for stays, or advice on beds and boarding"),
}
_VAGUE = 0.25  # half the mean wait's interval, as a share of it
(_PREDICTED,) = pens_for("a").values()


def figure(check: str, value: float) -> str:
    if check == LWBS:
        return f"{value:.2%}"
    return f"{value:.2f} min" if abs(value) < 3 else f"{value:.1f} min"


def conclusions(table: pd.DataFrame, checks: pd.DataFrame) -> list[str]:
    mean = table[table.check == MEAN].iloc[0]
    sentences = [
        f"On the held-out days the mean wait was {figure(MEAN, mean.observed)}. The model "
        f"predicted {figure(MEAN, mean.predicted)} (95% interval {figure(MEAN, mean.low)[:-4]} to "
        f"{figure(MEAN, mean.high)[:-4]}), and the earlier days' own mean was "
        f"{figure(MEAN, mean.naive)}."
    ]
    good, poor = (list(checks.check[checks.passed == each]) for each in (True, False))
    if good:
        sentences.append(f"It predicts well: {_listed(good)}.")
    if poor:
        sentences.append(f"It does not predict: {_listed(poor)}.")
        sentences.append(f"So do not trust {'; or '.join(_ABOUT[check][1] for check in poor)}.")
    level = checks.check.isin([MEAN, LWBS, STAY])  # these it was matched to, as the naive one is
    if unbeaten := list(
        checks.check[checks.passed & ~level & (checks.error > 1.5 * checks.naive_error)]
    ):
        sentences.append(f"The earlier days alone came clearly nearer for {_listed(unbeaten)}.")
    if (mean.high - mean.low) / 2 > _VAGUE * mean.predicted:
        sentences.append(
            "These days are few, so only a large error could show. More weeks would tell more."
        )
    if untested := [check for check in (CLASS, LWBS, STAY) if check not in set(checks.check)]:
        sentences.append(f"The log cannot test {_listed(untested, 'or')}.")
    return [*sentences, "No roster but the one that was worked has been tested."]


def _listed(checks: list[str], last: str = "and") -> str:
    return listed([_ABOUT[check][0] for check in checks], last)


def validation_page(table: pd.DataFrame, checks: pd.DataFrame, **values: Any) -> str:
    """`values` are the page's `name`, `method`, `sentences`, `warnings` and `assumptions`."""
    figures = table[~table.check.isin([HOUR, BY_DAY])]
    charts = list(validation_charts(table))
    return render(
        "validation.html", figures=figures, checks=checks, charts=charts, figure=figure, **values
    )


def validation_charts(table: pd.DataFrame) -> Iterator[Chart]:
    legend = {"Observed": Pen(INK), "Predicted": _PREDICTED, "Naive": Pen(GREY, "dot")}
    for check in (HOUR, BY_DAY, CLASS, SPREAD):
        if not len(own := table[table.check == check]):
            continue
        x = np.arange(len(own))
        names = [text(name.replace("th percentile", "th")) for name in own.group]
        predicted = [dots("Predicted", _PREDICTED, x + 0.12, own.predicted, (own.low, own.high))]
        if check in (HOUR, BY_DAY):
            predicted = [
                band(_PREDICTED, x, own.low, own.high),
                line("Predicted", _PREDICTED, x, own.predicted),
            ]
        traces = [*predicted, line("Naive", legend["Naive"], x, own.naive)]
        traces.append(dots("Observed", legend["Observed"], x, own.observed))
        step = -(-len(own) // (4 if check in (HOUR, BY_DAY) else 6))
        ticks = {"tickvals": x[::step].tolist(), "ticktext": names[::step]}
        title = {HOUR: "Hour of arrival", BY_DAY: "Day", CLASS: "Class", SPREAD: "Percentile"}[
            check
        ]
        frame = layout(axis(title, **ticks), axis("Wait (min)", rangemode="tozero"))
        yield Chart(check, check.capitalize(), traces, frame, legend)
