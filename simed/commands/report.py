"""Reports and charts, from stored results."""

from pathlib import Path
from typing import TYPE_CHECKING

from simed.errors import refusal
from simed.files import PathLike, user_path
from simed.results.combining import combine
from simed.results.report.page import report_files, report_page
from simed.results.report.sections import pens_of, sections_of
from simed.results.report.style import text
from simed.results.results import REPORT, Results, load_results
from simed.results.written import write_own

if TYPE_CHECKING:
    from plotly.graph_objects import Figure

COMPARISON = "comparison.html"


def build_report(
    results: PathLike | Results,
    *others: PathLike | Results,
    out: PathLike | None = None,
    force: bool = False,
) -> Path:
    """Write a report, and return its path.

    One folder gets its `report.html`, cards and spreadsheets again. Several get one page that
    compares them, by default `comparison.html`. With `out`, only that page is written.

    Args:
        results: A run's `Results`, or its folder.
        *others: More of them, to compare with the first.
        out: The page to write.
        force: Replace files even if simed did not write them, or someone has changed them.

    Example:
        >>> results = simed.run("scenarios/urgent-care.yaml", out="results/clinic")
        >>> simed.build_report(results, out="clinic.html").name
        'clinic.html'
    """
    runs = [load_results(each) for each in (results, *others)]
    if out is None and not others:
        if runs[0].folder is None:
            raise refusal(
                "these results have no folder.", "Name the page to write, with {key:out=}."
            )
        runs[0].check_folder()
        write_own(runs[0].folder, report_files(runs[0]), force=force)
        return runs[0].folder / REPORT
    path = user_path(out or COMPARISON)
    if path.is_dir() or path.suffix.lower() not in (".html", ".htm"):
        raise refusal(
            "{path} is no page.",
            "Give {--out} the name of an HTML file, such as comparison.html.",
            path=path,
        )
    shown, named = combine(runs) if others else (runs[0], {runs[0].manifest.name: runs[0]})
    write_own(path.parent, {path.name: report_page(shown, named, [])}, force=force)
    return path


def charts(results: PathLike | Results, *others: PathLike | Results) -> dict[str, "Figure"]:
    """The report's charts as Plotly figures, by names such as "wait_by_hour" or "roster/PLAN".

    Args:
        results: A run's `Results`, or its folder.
        *others: More of them, to compare with the first.

    Example:
        >>> figures = simed.charts(simed.evaluate("scenarios/urgent-care.yaml"))
        >>> figures["wait_by_hour"].write_html("waits.html")
    """
    from plotly.graph_objects import Figure

    runs = [load_results(each) for each in (results, *others)]
    shown = combine(runs)[0] if others else runs[0]
    figures = {}
    for section in sections_of(shown, pens_of(shown)).values():
        for chart in section:
            figure = figures[chart.key] = Figure(chart.spec())
            size = {"height": chart.layout["height"] + 50, "margin": {"t": 50}}
            figure.update_layout(title=text(chart.title), showlegend=bool(chart.legend), **size)
    return figures
