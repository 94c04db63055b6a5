"""Reports and charts, from stored results."""

from pathlib import Path
from typing import TYPE_CHECKING

from simed.errors import InputError
from simed.files import PathLike, user_path, write_atomically
from simed.results.combining import combine
from simed.results.report.page import report_page, write_report
from simed.results.report.sections import pens_of, sections_of
from simed.results.report.style import text
from simed.results.results import Results, load_results

if TYPE_CHECKING:
    from plotly.graph_objects import Figure

COMPARISON = "comparison.html"


def build_report(
    results: PathLike | Results, *others: PathLike | Results, out: PathLike | None = None
) -> Path:
    """Write a report, and return its path.

    One folder gets its `report.html`, cards and spreadsheets again. Several get one page that
    compares them, by default `comparison.html`. With `out`, only that page is written.

    Args:
        results: A run's `Results`, or its folder.
        *others: More of them, to compare with the first.
        out: The page to write.

    Example:
        >>> results = simed.run("scenarios/urgent-care.yaml", out="results/clinic")
        >>> simed.build_report(results, out="clinic.html").name
        'clinic.html'
    """
    runs = [load_results(each) for each in (results, *others)]
    if out is None and not others:
        if runs[0].folder is None:
            raise InputError("these results have no folder. Name the page to write, with out=.")
        runs[0].check_folder()
        return write_report(runs[0], runs[0].folder)
    path = user_path(out or COMPARISON)
    if path.is_dir() or path.suffix.lower() not in (".html", ".htm"):
        raise InputError(f"--out {path}: name an HTML file, such as {COMPARISON}.")
    shown, named = combine(runs) if others else (runs[0], {runs[0].manifest.name: runs[0]})
    write_atomically(path, report_page(shown, named, []))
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
