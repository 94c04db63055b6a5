"""What a validation shows, in plain words and as a page."""

from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np
import pandas as pd

from simed.data.validating.checks import MISSES, PREDICTS, UNCLEAR
from simed.data.validating.measures import BY_DAY, CLASS, HOUR, LWBS, MEAN, RESPONSE, SPREAD, STAY
from simed.experiment.calibrating.outcome import missed_response
from simed.findings import TERMINAL, Finding, caution, danger
from simed.prose import listed, plural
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
    RESPONSE: ("the response to a busy day", "the minutes that any change of staffing saves"),
}
_MOST_WEEKS = 52
(_PREDICTED,) = pens_for("a").values()


def figure(check: str, value: float) -> str:
    if check == LWBS:
        return f"{value:.2%}"
    if check == RESPONSE:
        return f"{value:.2f}"
    return f"{_minutes(value)} min"


def _minutes(value: float) -> str:
    return f"{value:.2f}" if abs(value) < 3 else f"{value:.1f}"


def size_of_a_miss(check: str, value: float) -> str:
    """That of a pattern is a share of its mean."""
    return f"{value:.0%}" if check in (HOUR, BY_DAY) else figure(check, value)


def score(checks: pd.DataFrame) -> str:
    """To follow "it"."""
    counts = {verdict: int((checks.verdict == verdict).sum()) for verdict in (MISSES, UNCLEAR)}
    parts = [f"predicts {(checks.verdict == PREDICTS).sum()} of {len(checks)} checks"]
    parts += [f"misses {counts[MISSES]}"] if counts[MISSES] else []
    parts += [f"is unclear on {counts[UNCLEAR]}"] if counts[UNCLEAR] else []
    return listed(parts)


def conclusions(table: pd.DataFrame, checks: pd.DataFrame) -> list[str]:
    mean = table[table.check == MEAN].iloc[0]
    sentences = [
        f"On the held-out days the mean wait was {figure(MEAN, mean.observed)}. The model gave "
        f"{figure(MEAN, mean.predicted)} (95% interval {_minutes(mean.low)} to "
        f"{_minutes(mean.high)}), and the fitted days' own mean was {figure(MEAN, mean.naive)}."
    ]
    if len(good := checks[checks.verdict == PREDICTS]):
        sentences.append(f"It predicts {_listed(good.check)}.")
    sentences += [TERMINAL.reason(each) for each in doubts(table, checks)]
    if untested := [
        each for each in (CLASS, LWBS, STAY, RESPONSE) if each not in set(checks.check)
    ]:
        sentences.append(f"The log cannot test {_listed(untested, 'or')}.")
    return [*sentences, "No roster but the one that was worked has been tested."]


def doubts(table: pd.DataFrame, checks: pd.DataFrame) -> Iterator[Finding]:
    """What was missed, and what could not be told."""
    missed, unclear = (checks[checks.verdict == each] for each in (MISSES, UNCLEAR))
    if RESPONSE in set(missed.check):
        response = table[table.check == RESPONSE].iloc[0]
        yield missed_response(response.observed, response.predicted)
    if len(missed):
        yield danger(
            "validation",
            "On weeks that it had not seen, the model misses {checks}. So do not trust {answers}.",
            "Check first that the roster is right.",
            checks=_listed(missed.check),
            answers="; or ".join(_ABOUT[check][1] for check in missed.check),
        )
    if len(unclear):
        weeks = int(unclear.more_weeks.max())
        yield caution(
            "validation",
            "We tested the model on weeks that it had not seen. It was off on {checks}, but those "
            "weeks vary so much that this could be chance. {more} would tell.",
            checks=_listed(unclear.check),
            more=f"About {weeks} more {plural('week', weeks)} to test it on"
            if weeks <= _MOST_WEEKS
            else "Only a year or more of further weeks",
        )
    if len(shared := checks[checks.naive_misses_too]):
        yield caution(
            "changed",
            "The weeks used to test the model differ in {checks} from those used to build it, so "
            "the department {changed} between them.",
            "To test the model apart from that, run {key:simed validate} with "
            "{--hold-out:every-third-week}.",
            checks=_listed(shared.check),
            changed="changed" if MISSES in set(shared.verdict) else "may have changed",
        )


def _listed(checks: Iterable[str], last: str = "and") -> str:
    return listed([_ABOUT[check][0] for check in checks], last)


def validation_page(table: pd.DataFrame, checks: pd.DataFrame, **values: Any) -> str:
    """`values` are the page's `name`, `method`, `sentences`, `warnings` and `assumptions`."""
    figures = table[~table.check.isin([HOUR, BY_DAY])]
    charts = list(validation_charts(table))
    values |= {"score": score(checks), "figure": figure, "size_of_a_miss": size_of_a_miss}
    return render("validation.html", figures=figures, checks=checks, charts=charts, **values)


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
