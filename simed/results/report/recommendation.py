"""The report of a recommendation: its first page, every option, and the evidence."""

from functools import partial
from typing import Any

import pandas as pd

from simed.results import proposals, wording
from simed.results.advice import plans_with_tables
from simed.results.option_kinds import minutes
from simed.results.report.cards import sheets_of
from simed.results.report.style import GREY, INK, Chart, Pen, axis, dots, layout, text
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
    with_cards = options[options.plan.isin(plans_with_tables(results))]
    with_cards = with_cards.sort_values(["rank", "gain_min"], ascending=[True, False])
    card = next(iter(with_cards.plan), None)
    return {
        "page": proposals.first_page(results),
        "alerts": proposals.alerts_of(results),
        "alerts_about": partial(proposals.alerts_about, results),
        "options": proposals.option_rows(results),
        "minutes": minutes,
        "waits_today": dict(zip(today.model, today.mean_wait_min, strict=True)),
        "gains": {plan: gains[gains.plan == plan].gain_min.tolist() for plan in options.plan},
        "card": card,
        "sheets": sheets_of(results, card) if card else [],
    }


def options_chart(results: Results, pens: dict[str, Pen]) -> Chart:
    """Options of about one price stand side by side, so that their bars can be told apart."""
    facts, baseline = results.manifest.recommendation, next(iter(results.manifest.plans))
    assert facts is not None
    wait = wording.figures_of(results.summary)[baseline][WAIT].mean
    options = results.options.assign(extra_price=results.options.extra_price.fillna(0))
    width = (
        max(options.extra_price.max(), 0) - min(options.extra_price.min(), 0) if len(options) else 0
    )
    places = _spread(
        pd.concat([pd.Series([0.0]), options.extra_price], ignore_index=True), width or 1
    )
    marker = {"color": INK, "size": 11, "symbol": "square"}
    traces = [dots(baseline, Pen(INK), [facts.price + places[0]], [wait], marker=marker)]
    labels = [_label("today", facts.price + places[0], wait, INK)]
    for place, row in zip(places[1:], options.itertuples(), strict=True):
        is_chosen = pd.notna(row.rank)
        pen, x = pens[row.plan] if is_chosen else Pen(GREY), facts.price + place
        middle, low, high = (
            pd.Series([wait - each]) for each in (row.gain_min, row.gain_high, row.gain_low)
        )
        trace = dots(row.plan, pen, [x], middle, (low, high), hovertemplate="%{y:.0f} min")
        trace["marker"] |= {"size": 15, "symbol": "star"} if is_chosen else {}
        traces.append(trace)
        labels.append(_label(row.plan, x, wait - row.gain_min, pen.colour))
    is_money = wording.is_measured(results.summary, COST)
    frame = layout(
        axis("Cost a day" if is_money else "Cost a day, in rostered hours"),
        axis("Mean wait (min)", rangemode="tozero"),
        height=440,
        annotations=labels,
    )
    note = (
        "Stars are recommended. Bars show the range of the gain across the models. Options of "
        "about one cost are set a little apart, and those with no price stand at today's."
    )
    return Chart("options", "Cost against wait", traces, frame, note=note, wide=True)


def _spread(prices: pd.Series, width: float) -> pd.Series:
    """Each group fans out to either side of its first member. Today's stays where it is."""
    step = width / 48
    groups = (prices.sort_values().diff() > step).cumsum()
    grouped = prices.groupby(groups)
    turn = grouped.cumcount()
    return grouped.transform("first") + step * ((turn + 1) // 2) * (2 * (turn % 2) - 1)


def _label(name: str, x: float, y: float, colour: str) -> dict[str, Any]:
    place = {"x": x, "y": y, "xanchor": "right", "yanchor": "bottom", "xshift": -1, "yshift": 6}
    font = {"size": 11, "color": colour}
    return place | {"text": text(name), "showarrow": False, "textangle": -90, "font": font}
