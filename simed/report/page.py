"""Puts the report together as one file that needs no network."""

from functools import cache
from importlib.resources import files
from pathlib import Path

import jinja2

from simed.files import write_atomically
from simed.report.hours import capacity_charts, wait_chart
from simed.report.rosters import roster_charts
from simed.report.style import pens_for
from simed.results import wording
from simed.results.results import REPORT, Results


@cache
def _templates() -> jinja2.Environment:
    return jinja2.Environment(
        loader=jinja2.PackageLoader("simed.report"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )


def write_report(results: Results, folder: Path) -> Path:
    manifest = results.manifest
    if manifest.swept:
        write_atomically(folder / REPORT, "")
        return folder / REPORT
    pens, cycle = pens_for(manifest.plans), manifest.cycle_hours
    figures = wording.figures_of(results.summary)
    sections = {
        "Rosters": list(roster_charts(results.shifts, pens)),
        "Arrivals against capacity": list(capacity_charts(results.hourly, pens, cycle)),
        "Waits": [wait_chart(results.hourly, pens, cycle)],
    }
    page = (
        _templates()
        .get_template("report.html")
        .render(
            manifest=manifest,
            figures=figures,
            verdicts=wording.verdicts(figures, manifest),
            pens=pens,
            sections=sections,
            wording=wording,
            plotly=files("plotly")
            .joinpath("package_data/plotly.min.js")
            .read_text(encoding="utf-8"),
        )
    )
    write_atomically(folder / REPORT, page)
    return folder / REPORT
