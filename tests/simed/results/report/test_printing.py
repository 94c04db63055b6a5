"""What is handed out, on paper and away from its folder."""

import re
import shutil
import subprocess

import openpyxl
import pytest

import simed
from simed.findings import danger
from simed.results.report.cards import card_names
from simed.results.report.spreadsheets import spreadsheets
from tests.released import STORED
from tests.simed.results.report.conftest import HOSTILE
from tests.simed.results.report.test_pages import OVERLAPS
from tests.support import DAYTIME, SIX_SHIFTS, figure, plan, small

PAPERS = ("A4", "Letter")
DANGER = danger(
    "made up",
    "The model failed on the weeks that were held out: its waits by hour missed by {n} min, which "
    "is more than luck explains.",
    "Check the roster and the log's columns, and fit it again before you act on this.",
    n=31,
)


@pytest.fixture
def advice(tmp_path):
    """Three proposals, one of them with a card, under four more dangers."""
    results = simed.load_results(shutil.copytree(STORED / "86deeaa/recommendation", tmp_path / "a"))
    results.manifest.recommendation.alerts += [DANGER] * 4
    simed.build_report(results)
    return results


def pages(page, paper):
    return len(re.findall(rb"/Type\s*/Page\b", page.pdf(format=paper)))


def type_px(page):
    return page.evaluate(
        "parseFloat(document.querySelector('.one-page').style.getPropertyValue('--type'))"
    )


def test_the_first_page_is_one_page_and_so_is_the_card_at_the_end(visit, advice):
    page = visit(advice.folder / "report.html")
    assert page.locator("#first-page .proposal").count() == 3
    assert page.locator("#first-page .danger").count() >= 4
    assert type_px(page) >= 10
    page.add_style_tag(content="main > :not(#first-page, .handout) { display: none; }")
    assert [pages(page, paper) for paper in PAPERS] == [2, 2]


@pytest.mark.parametrize("width", [375, 1200])
def test_the_labels_of_the_options_are_apart_as_the_browser_sets_them(visit, advice, width):
    page = visit(advice.folder / "report.html", width)
    labels = page.locator("[data-key=options] .annotation-text").all_text_contents()
    assert labels == ["today", *advice.options.plan]
    assert page.evaluate(OVERLAPS) == []
    assert page.evaluate("document.documentElement.scrollWidth") <= width


def test_even_a_weekly_card_with_both_policies_prints_on_one_page(visit, crowded, tmp_path):
    shifts = [{"start": hour, "hours": 6} for hour in range(24)]
    surge = {"method": "surge-mdp", "alpha": 20, "shift_hours": 6, "lead_hours": 0}
    rates = [rate * day for day in (1.2, 1.1, 1, 0.95, 0.9, 0.8, 0.7) for rate in DAYTIME]
    data = small(arrivals={"per_hour": rates, "scale": 5}, replications=2)
    policies = [p | {"simplify": "card"} for p in ({"method": "extension-mdp", "alpha": 5}, surge)]
    data["plans"] = {"a": plan([*shifts, *SIX_SHIFTS], *policies)}
    simed.run(data, out=tmp_path, engine="compiled", jobs=1)
    for path in (tmp_path / "card.html", crowded.folder / card_names(crowded)["both"]):
        for width in (375, 1200):  # a phone prints it too
            page = visit(path, width)
            assert [pages(page, paper) for paper in PAPERS] == [1, 1]
            assert page.evaluate("document.documentElement.scrollWidth") <= width


def test_a_report_links_to_nothing_but_itself(advice, crowded):
    for results, has_links in [(advice, True), (crowded, False)]:
        html = (results.folder / "report.html").read_text(encoding="utf-8")
        html = re.sub(r"(?s)<script\b.*?</script>", "", html)
        links = set(re.findall(r'\b(?:href|src)="([^"]*)"', html)) - {"data:,"}
        assert links <= {f"#{name}" for name in re.findall(r'\bid="([^"]*)"', html)}
        assert bool(links) == has_links


def answer_rows(folder):
    sheet = openpyxl.load_workbook(folder / "results.xlsx").worksheets[0]
    assert {cell.data_type for row in sheet.rows for cell in row} <= {"s", "n"}  # no formula
    return [[each for each in row if each is not None] for row in sheet.values]


def test_the_workbook_opens_with_the_first_pages_words_and_figures(advice):
    rows, page = answer_rows(advice.folder), simed.first_page(advice)
    words = " ".join(str(cell) for row in rows for cell in row)
    for sentence in [page.headline, DANGER.message, *(p.gain for p in page.proposals)]:
        assert sentence in words
    assert not [name for name in [*advice.options, *advice.gains] if "_" in name and name in words]
    (row,) = [row for row in rows if row[:1] == ["With change 2"]]
    own = page.proposals[1].plan
    means = [figure(advice, m, own)["mean"] for m in ("mean_wait_min", "p90_wait_min", "lwbs_rate")]
    assert row[1:4] == pytest.approx([means[0], means[1], 100 * means[2]])


def test_the_first_sheet_of_a_run_keeps_names_as_text(crowded):
    assert set(HOSTILE) <= {row[0] for row in answer_rows(crowded.folder) if row}


@pytest.mark.parametrize("kind", ["run", "search", "sweep"])
def test_any_stored_results_get_a_first_sheet(kind, tmp_path):
    files = spreadsheets(simed.load_results(STORED / "format-1" / kind))
    (tmp_path / "results.xlsx").write_bytes(files["results.xlsx"])
    assert "simulated" in answer_rows(tmp_path)[0][0]


@pytest.mark.slow
@pytest.mark.skipif(
    not (shutil.which("soffice") and shutil.which("pdftotext")), reason="it needs LibreOffice"
)
def test_the_first_sheet_prints_whole_on_one_page(advice, tmp_path):
    own_settings = f"-env:UserInstallation={(tmp_path / 'settings').as_uri()}"
    convert = ["soffice", own_settings, "--headless", "--convert-to", "pdf", "results.xlsx"]
    subprocess.run(convert, cwd=advice.folder, check=True, capture_output=True)
    read = ["pdftotext", "-raw", "results.pdf", "-"]
    text = subprocess.run(read, cwd=advice.folder, check=True, capture_output=True).stdout.decode()
    first, second, *_ = ("".join(page.split()) for page in text.split("\f"))
    for cell in (cell for row in answer_rows(advice.folder) for cell in row):
        assert not isinstance(cell, str) or "".join(cell.split()) in first
    assert all(column in second for column in advice.options)  # a data sheet is one page wide
