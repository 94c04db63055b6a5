"""Puts the report together, with the cards and spreadsheets that go beside it."""

from collections.abc import Mapping

import pandas as pd

from simed.model.metrics import METRICS
from simed.model.roster import PHYSICIAN
from simed.results import wording
from simed.results.favourite import answer_of
from simed.results.flow import flow_sentences, has_a_pathway
from simed.results.handouts.week import roster_workbooks
from simed.results.report import recommendation, sweep
from simed.results.report.cards import card_pages, cards_of
from simed.results.report.html import render
from simed.results.report.sections import MOST_PLANS, pens_of, sections_of
from simed.results.report.spreadsheets import spreadsheets
from simed.results.results import REPORT, Results

_MOST_CELLS = 500


def report_files(results: Results) -> dict[str, str | bytes]:
    """By name."""
    beside = spreadsheets(results) | roster_workbooks(results) | card_pages(results)
    return beside | {REPORT: report_page(results, {results.manifest.name: results}, list(beside))}


def report_page(results: Results, runs: Mapping[str, Results], beside: list[str]) -> str:
    """`runs` are those that the results come from, and `beside` the files in the page's folder."""
    manifest, pens = results.manifest, pens_of(results)
    values = {"manifest": manifest, "pens": pens, "runs": runs, "solves": results.solves}
    values |= {"sections": sections_of(results, pens), "beside": beside}
    summary = results.summary
    values |= {"headline": {m: wording.heading(m, summary) for m in wording.headline(summary)}}
    values |= {"has_a_pathway": has_a_pathway(results), "has_stays": wording.has_stays(summary)}
    values |= {"further": _further_metrics(summary)}
    if manifest.swept:
        cells = wording.first_cells(results.summary, manifest.swept, _MOST_CELLS)
        more = results.summary.cell.nunique() - len(cells)
        return render(
            "sweep.html",
            sentences=sweep.sweep_sentences(results),
            cells=cells,
            more=more,
            **values,
        )
    figures = wording.figures_of(results.summary)
    if manifest.recommendation:
        values |= recommendation.page_values(results)
        return render("recommend.html", figures=figures, cards=cards_of(results), **values)
    return render(
        "run.html",
        answer=answer_of(results),
        figures=figures,
        verdicts=wording.verdicts(summary, manifest, results.replications),
        flow={plan: flow_sentences(results, plan) for plan in list(figures)[:MOST_PLANS]},
        steps=results.steps,
        moves=results.moves,
        acuity=results.acuity,
        cards=cards_of(results) if beside else {},
        most_plans=MOST_PLANS,
        **values,
    )


def _further_metrics(summary: pd.DataFrame) -> dict[str, list[str]]:
    """Tables of them, by title, for the parts that the scenario has."""
    types = wording.other_types(summary)
    staffing = [f"hours_per_day_{name}" for name in [PHYSICIAN, *types] if types]
    if (summary["mean"][summary.metric == "overtime_min_per_day"] > 0).any():
        staffing.append("overtime_min_per_day")
    if wording.is_measured(summary, wording.COST):
        staffing.append(wording.COST)
    stays = [name for name, metric in METRICS.items() if metric.needs_a_pathway]
    stays = stays if wording.has_stays(summary) else ["bed_occupancy"]
    tables = {
        "Staffing": [*staffing, "utilisation"] if staffing else [],
        "Stays and beds": [name for name in stays if wording.is_measured(summary, name)],
    }
    return {title: metrics for title, metrics in tables.items() if metrics}
