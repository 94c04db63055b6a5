"""A draft against today's roster: its capacity at once, and then its simulated figures."""

import math
from dataclasses import dataclass
from typing import Any

import pandas as pd

from simed.app.workspace.voice import PageVoice
from simed.experiment.cautions.observed_wait import NOT_CALIBRATED
from simed.findings import Finding
from simed.model.change_words import NO_CHANGE, change_in_words
from simed.model.metrics import sign_of
from simed.model.roster import Roster, cycle_hours
from simed.prose import capitalised
from simed.results import wording
from simed.results.flow import flow_sentences
from simed.results.report.hours import capacity_charts, wait_chart
from simed.results.report.style import line, pens_for
from simed.results.results import Results
from simed.scenario.scenario import Scenario

ChartData = dict[str, Any]
_NOT_ABOUT_THE_ROSTER = ("precision", "cost factor")
_MATCH_IT = "Match it to today's mean wait under “Your department”."


@dataclass(frozen=True, kw_only=True)
class Tile:
    """One metric, in words."""

    metric: str
    label: str
    value: str
    interval: str
    today: str
    change: str
    change_interval: str
    is_better: bool | None
    """None if it is within the noise."""


@dataclass(frozen=True, kw_only=True)
class Comparison:
    tiles: list[Tile]
    sentences: list[str]
    warnings: list[str]
    alerts: list[dict[str, str]]
    """The `level` and `words` of each of the `warnings`."""
    method: str
    is_final: bool
    """Whether it has all the scenario's replications, and so equals what `run` gives."""
    chart: ChartData


def change_in_a_sentence(before: Roster, after: Roster) -> str:
    words = change_in_words(before, after)
    return "" if words == NO_CHANGE else f"{capitalised(words)}."


def capacity_chart(scenario: Scenario, rosters: dict[str, Roster]) -> ChartData:
    """Of the last of these plans, with today's as a line. It leaves out what policies add."""
    recipes, pens = scenario.recipes, pens_for(rosters)
    today, own = next(iter(rosters)), list(rosters)[-1]
    arrivals = recipes[own].department.arrivals.rates()
    cycle = max(len(arrivals), *map(cycle_hours, rosters.values()))
    capacity = {n: recipes[n].department.capacity(r)[:cycle] for n, r in rosters.items()}
    hourly = pd.concat(
        pd.DataFrame(
            {"plan": name, "arrivals": [*arrivals] * (cycle // len(arrivals)), "capacity": each}
        )
        for name, each in capacity.items()
    )
    (chart,) = capacity_charts(hourly, {own: pens[own]}, cycle)
    chart.title, chart.legend = "Arrivals against capacity", {"Arrivals": chart.legend["Arrivals"]}
    chart.legend |= pens
    if own != today:
        before = line(today, pens[today], range(cycle + 1), [*capacity[today], capacity[today][-1]])
        before["line"] |= {"shape": "hv", "width": 1}
        chart.data.insert(1, before | {"hoverinfo": "skip"})
    return chart.as_data()


def comparison_of(
    results: Results, own: str, *, is_final: bool, doubt: Finding | None
) -> Comparison:
    """`own` is the draft's name, or today's if there is no draft. A `doubt` about today's roster
    stands in place of any about the level of the waits."""
    summary, manifest = results.summary, results.manifest
    figures = wording.figures_of(summary)
    today = next(iter(figures))
    targets = [
        metric
        for metric in figures[own]
        if metric.startswith("within_target_") and wording.is_measured(summary, metric)
    ]
    tiles = [
        _tile(
            metric,
            wording.heading(metric, summary),
            figures[today][metric],
            figures[own][metric],
            own != today,
        )
        for metric in [*wording.headline(summary), *targets]
    ]
    warnings = [
        each.but(mends=(_MATCH_IT,)) if each.kind == NOT_CALIBRATED.kind else each
        for each in manifest.warnings
        if each.plan in (None, own) and each.kind not in _NOT_ABOUT_THE_ROSTER
        if each.kind != NOT_CALIBRATED.kind or (is_final and not doubt)
    ]
    if doubt:
        warnings.insert(0, doubt)
    verdict = [] if own == today else [wording.verdicts(summary, manifest)[own]]
    days = manifest.scenario["simulation"]["days"]
    pens = pens_for(dict.fromkeys([today, own]))
    return Comparison(
        tiles=tiles,
        sentences=[*verdict, *flow_sentences(results, own)],
        **PageVoice().alerts(warnings, "warnings"),
        method=f"{manifest.replications} runs of {days} days, with the same patients under each "
        "roster. The 95% intervals cover the luck of the runs, not error in the model.",
        is_final=is_final,
        chart=wait_chart(results.hourly, pens, manifest.cycle_hours).as_data(),
    )


def _tile(
    metric: str, label: str, today: wording.Figure, own: wording.Figure, is_a_draft: bool
) -> Tile:
    has_a_change = is_a_draft and not math.isnan(own.diff)
    return Tile(
        metric=metric,
        label=label,
        value=wording.number(metric, own.mean),
        interval=wording.span(metric, own.ci_low, own.ci_high),
        today=wording.number(metric, today.mean) if is_a_draft else "",
        change=wording.number(metric, own.diff, signed=True) if has_a_change else "",
        change_interval=wording.span(metric, own.diff_low, own.diff_high, signed=True),
        is_better=own.change * sign_of(metric) < 0 if own.change and abs(own.diff) > 1e-9 else None,
    )
