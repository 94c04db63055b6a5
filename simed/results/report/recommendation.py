"""The report of a recommendation: its first page, every option, and the evidence."""

from functools import partial
from typing import Any

import pandas as pd

from simed.results import proposals, wording
from simed.results.option_kinds import minutes
from simed.results.report.labels import LEAST_WIDTH_PX, Point, labelled_layout
from simed.results.report.style import GREY, INK, Chart, Pen, dots
from simed.results.results import Results
from simed.results.wording import COST, WAIT


def plans_to_chart(results: Results) -> list[str]:
    """Today's, and those that are recommended."""
    chosen = results.options.dropna(subset="rank").sort_values("rank").plan
    return [next(iter(results.manifest.plans)), *chosen]


def page_values(results: Results) -> dict[str, Any]:
    """What `recommend.html` needs beyond any report's values."""
    options, gains = results.options, results.gains
    today = gains[gains.plan == next(iter(results.manifest.plans))]
    return {
        "page": proposals.first_page(results),
        "alerts": proposals.alerts_of(results),
        "alerts_about": partial(proposals.alerts_about, results),
        "options": proposals.option_rows(results),
        "minutes": minutes,
        "waits_today": dict(zip(today.model, today.mean_wait_min, strict=True)),
        "gains": {plan: gains[gains.plan == plan].gain_min.tolist() for plan in options.plan},
    }


def options_chart(results: Results, pens: dict[str, Pen]) -> Chart:
    """Options of about one price stand side by side, so that their bars can be told apart."""
    facts, baseline = results.manifest.recommendation, next(iter(results.manifest.plans))
    assert facts is not None
    wait, options = wording.figures_of(results.summary)[baseline][WAIT].mean, results.options
    extra = pd.Series([0.0, *options.extra_price.fillna(0)])
    prices = facts.price + _spread(extra, extra.max() - extra.min() or 1)
    marker = {"color": INK, "size": 11, "symbol": "square"}
    traces = [dots(baseline, Pen(INK), [prices[0]], [wait], marker=marker)]
    points = [(Point(prices[0], wait, wait, wait, "today"), INK)]
    for x, row in zip(prices[1:], options.itertuples(), strict=True):
        is_chosen = pd.notna(row.rank)
        pen = pens[row.plan] if is_chosen else Pen(GREY)
        point = Point(x, wait - row.gain_min, wait - row.gain_high, wait - row.gain_low, row.plan)
        middle, low, high = (pd.Series([each]) for each in (point.y, point.low, point.high))
        trace = dots(row.plan, pen, [x], middle, (low, high), hovertemplate="%{y:.0f} min")
        trace["marker"] |= {"size": 15, "symbol": "star"} if is_chosen else {}
        traces.append(trace)
        points.append((point, pen.colour))
    is_money = wording.is_measured(results.summary, COST)
    cost = "Cost a day" if is_money else "Cost a day, in rostered hours"
    note = (
        "Stars are recommended. Bars show the range of the gain across the models. Options of "
        "about one cost are set a little apart, and those with no price stand at today's."
    )
    frame = labelled_layout(cost, "Mean wait (min)", points)
    return Chart(
        "options",
        "Cost against wait",
        traces,
        frame,
        note=note,
        wide=True,
        least_width=LEAST_WIDTH_PX,
    )


def _spread(prices: pd.Series, width: float) -> pd.Series:
    """Each group fans out to either side of its first member. Today's stays where it is."""
    step = width / 60
    groups = (prices.sort_values().diff() > step).cumsum()
    grouped = prices.groupby(groups)
    turn = grouped.cumcount()
    return grouped.transform("first") + step * ((turn + 1) // 2) * (2 * (turn % 2) - 1)
