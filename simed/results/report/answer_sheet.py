"""The workbook's first sheet: the answer in plain words, on one printed page."""

import math
import textwrap
from collections.abc import Sequence
from typing import Any

from simed.findings import Finding, gravest_first
from simed.model.metrics import is_share, metric_of
from simed.results import proposals, wording
from simed.results.favourite import answer_of
from simed.results.report.sweep import sweep_sentences
from simed.results.results import Results

ANSWER = "answer"
_FIRST_WIDTH, _OTHER_WIDTHS = 23, 84  # of the columns, in characters
_MOST_WARNINGS, _MOST_PLANS = 6, 16
_TYPE, _TALLEST_ROW = 11, 409  # points
_STYLES: dict[str, dict[str, Any]] = {
    "plain": {},
    "quiet": {"font_color": "#59626e"},
    "title": {"bold": True, "font_size": 16},
    "heading": {"bold": True, "font_size": 12, "top": 1},
    "column": {"bold": True, "bottom": 1, "valign": "bottom"},
    "danger": {"bg_color": "#fdecea", "bold": True},
    "caution": {"bg_color": "#fff6e0"},
}
_PLAIN_HEADINGS = {
    "p90_wait_min": "9 in 10 seen within (min)",
    "lwbs_rate": "Leave unseen (%)",
}
_SHEETS = {
    "options": "every change that was tried",
    "gains": "what each gained under other assumptions",
    "roster": "each plan's shifts",
    "summary": "every figure, with its 95% interval",
    "hourly": "figures by the hour",
    "steps": "the queue at each step",
}


def write_answer(book: Any, results: Results, data_sheets: Sequence[str]) -> None:
    """Add it to an XlsxWriter `book`, which will also have the `data_sheets`."""
    manifest, metrics = results.manifest, wording.headline(results.summary)
    sheet = _Sheet(book, len(metrics))
    sheet.say(f"{manifest.name}: emergency department staffing, simulated{_when(results)}", "quiet")
    if manifest.recommendation:
        _recommendation(sheet, results)
    elif manifest.swept:
        _opening(sheet, sweep_sentences(results), manifest.warnings)
    else:
        answer = answer_of(results)
        _opening(sheet, [*answer.sentences, *answer.remarks], manifest.warnings)
        first = dict.fromkeys([next(iter(manifest.plans)), answer.plan, *manifest.plans])
        _figures(sheet, results, {plan: plan for plan in list(first)[:_MOST_PLANS]})
        if (more := len(first) - _MOST_PLANS) > 0:
            sheet.say(f"The sheet 'summary' has the other {more}.", "quiet")
    sheet.skip()
    sheet.say(
        "The wait runs from arrival to first seeing a provider. LWBS is left without being seen. "
        "This supports a staffing decision, and is not clinical advice.",
        "quiet",
    )
    others = "; ".join(f"'{name}' has {_SHEETS[name]}" for name in data_sheets if name in _SHEETS)
    sheet.say(f"The other sheets are data for an analyst: {others}.", "quiet")


def _when(results: Results) -> str:
    return f" on {wording.date(made)}" if (made := results.manifest.made_on) else ""


def _opening(sheet: "_Sheet", sentences: Sequence[str], findings: Sequence[Finding]) -> None:
    sheet.say(sentences[0], "title")
    sheet.say(" ".join(sentences[1:]))
    _warnings(sheet, findings)


def _warnings(sheet: "_Sheet", findings: Sequence[Finding]) -> None:
    warnings = [each for each in gravest_first(findings) if each.level != "note"]
    for each in warnings[:_MOST_WARNINGS]:
        sheet.say(f"{each.level.capitalize()}. {each}", each.level)
    if rest := warnings[_MOST_WARNINGS:]:
        sheet.say(f"The report has more warnings: {len(rest)}.", rest[0].level)


def _recommendation(sheet: "_Sheet", results: Results) -> None:
    page = proposals.first_page(results)
    _opening(sheet, [page.headline, *page.lead], proposals.alerts_of(results))
    names = {next(iter(results.manifest.plans)): "Today"}
    for number, each in enumerate(page.proposals, start=1):
        names[each.plan] = f"With change {number}"
        sheet.skip()
        sheet.say(f"{number}. {each.change}", "heading")
        sheet.say(each.gain, label="Gain")
        sheet.say(each.cost, label="Cost")
        sheet.say(each.worse_off, label="Who is worse off")
        sheet.say(each.plan, "quiet", label="Name on the other sheets")
        _warnings(sheet, proposals.alerts_about(results, each.plan))
    _figures(sheet, results, names)
    sheet.skip()
    sheet.say(" ".join(page.trust), label="How far to trust it")


def _figures(sheet: "_Sheet", results: Results, names: dict[str, str]) -> None:
    """`names` has each row's heading, by plan."""
    summary, figures = results.summary, wording.figures_of(results.summary)
    metrics = wording.headline(summary)
    sheet.skip()
    sheet.headings([_PLAIN_HEADINGS.get(m) or wording.heading(m, summary) for m in metrics])
    for plan, name in names.items():
        sheet.figures(name, {metric: figures[plan][metric].mean for metric in metrics})


class _Sheet:
    """Written from the top down. No spreadsheet fits a row to a merged cell, so this does."""

    def __init__(self, book: Any, columns: int) -> None:
        self._book, self._sheet, self._row = book, book.add_worksheet(ANSWER), 0
        self._columns, self._width = columns, _OTHER_WIDTHS / columns
        self._sheet.set_column(0, 0, _FIRST_WIDTH)
        self._sheet.set_column(1, columns, self._width)
        self._sheet.hide_gridlines(2)
        self._sheet.set_margins(0.5, 0.5, 0.5, 0.5)
        self._sheet.fit_to_pages(1, 1)

    def say(self, words: str, style: str = "plain", *, label: str = "") -> None:
        if not words:
            return
        first, look = int(bool(label)), self._format(style)
        width = _OTHER_WIDTHS + _FIRST_WIDTH * (not label)
        if label:
            self._sheet.write_string(self._row, 0, label, self._format("quiet"))
        self._sheet.merge_range(self._row, first, self._row, self._columns, "", look)
        self._sheet.write_string(self._row, first, words, look)  # so that it is never a formula
        self._end_row(
            max(row_height(words, width, style), row_height(label, _FIRST_WIDTH, "quiet"))
        )

    def headings(self, headings: list[str]) -> None:
        look = self._format("column", align="center")
        for column, words in enumerate(["", *headings]):
            self._sheet.write_string(self._row, column, words, look)
        self._end_row(max(row_height(words, self._width, "column") for words in headings))

    def figures(self, name: str, means: dict[str, float]) -> None:
        self._sheet.write_string(self._row, 0, name, self._format("plain"))
        for column, (metric, mean) in enumerate(means.items(), start=1):
            digits = "#,##0.0" if metric_of(metric).digits else "#,##0"
            look = self._format("plain", num_format=digits, align="center")
            if math.isfinite(mean):
                shown = 100 * mean if is_share(metric) else mean
                self._sheet.write_number(self._row, column, shown, look)
        self._end_row(row_height(name, _FIRST_WIDTH, "plain"))

    def skip(self) -> None:
        self._end_row(8)

    def _end_row(self, height: float) -> None:
        self._sheet.set_row(self._row, height)
        self._row += 1

    def _format(self, style: str, **more: str) -> Any:
        return self._book.add_format({"text_wrap": True, "valign": "top"} | _STYLES[style] | more)


def row_height(words: str, width: float, style: str = "plain") -> float:
    """In points. A column's width counts digits, which are wider than the usual letter."""
    size = _STYLES[style].get("font_size", _TYPE)
    letters = width * _TYPE / size * (0.97 if _STYLES[style].get("bold") else 1.03)
    lines = max(1, len(textwrap.wrap(words, int(letters))))
    return float(min(_TALLEST_ROW, 1.3 * size * lines + 3))
