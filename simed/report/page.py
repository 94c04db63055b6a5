"""Puts the report together, with the cards and spreadsheets that go beside it."""

from collections.abc import Mapping
from pathlib import Path

from simed.files import write_atomically
from simed.report import tradeoffs
from simed.report.cards import card_names, card_pages
from simed.report.html import render
from simed.report.sections import MOST_PLANS, sections_of
from simed.report.spreadsheets import spreadsheets
from simed.report.style import pens_for
from simed.results import wording
from simed.results.recommendation import Recommendation, recommend
from simed.results.results import REPORT, Results
from simed.results.search_summary import search_answer

_MOST_CELLS = 500


def write_report(results: Results, folder: Path) -> Path:
    beside = spreadsheets(results) | card_pages(results)
    page = report_page(results, {results.manifest.name: results}, list(beside))
    for file, content in [*beside.items(), (REPORT, page)]:
        write_atomically(folder / file, content)
    return folder / REPORT


def report_page(results: Results, runs: Mapping[str, Results], beside: list[str]) -> str:
    """`runs` are those that the results come from, and `beside` the files in the page's folder."""
    manifest, pens = results.manifest, pens_for(results.manifest.plans)
    values = {"manifest": manifest, "pens": pens, "runs": runs, "solves": results.solves}
    values |= {"sections": sections_of(results, pens), "beside": beside}
    if manifest.swept:
        cells = wording.first_cells(results.summary, manifest.swept, _MOST_CELLS)
        more = results.summary.cell.nunique() - len(cells)
        return render(
            "sweep.html",
            sentences=tradeoffs.sweep_sentences(results),
            cells=cells,
            more=more,
            **values,
        )
    figures = wording.figures_of(results.summary)
    answer = (
        Recommendation(manifest.search.plan, search_answer(results))
        if manifest.search
        else recommend(results)
    )
    return render(
        "run.html",
        answer=answer,
        figures=figures,
        verdicts=wording.verdicts(figures, manifest),
        acuity=results.acuity,
        cards=card_names(results) if beside else {},
        most_plans=MOST_PLANS,
        **values,
    )
