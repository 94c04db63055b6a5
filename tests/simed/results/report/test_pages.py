"""The pages, in a real browser."""

import numpy as np
import pytest

import simed
from simed.model.clock import WEEKDAYS, format_time
from simed.results.report.cards import card_names
from tests.simed.results.report.conftest import HOSTILE
from tests.support import ROOT, figure, flexible, small

WAITING = "plans.rule.policies.0.waiting"
OVERLAPS = """() => [...document.querySelectorAll(".chart")].flatMap(chart => {
  const frame = chart.getBoundingClientRect();
  const labels = [...chart.querySelectorAll("text")].filter(t => t.textContent);
  const boxes = labels.map(label => label.getBoundingClientRect());
  const apart = (a, b) => a.right <= b.left + 1 || b.right <= a.left + 1 ||
    a.bottom <= b.top + 1 || b.bottom <= a.top + 1;
  return labels.filter((_, i) =>
    boxes[i].left < frame.left - 1 || boxes[i].right > frame.right + 1 ||
    boxes.slice(0, i).some(other => !apart(boxes[i], other))).map(label => label.textContent);
})"""


def assert_tidy(page):
    charts = page.locator(".chart").count()
    assert page.locator(".chart:has(.trace, .hm)").count() == charts > 0
    assert page.evaluate(OVERLAPS) == []
    assert page.evaluate("document.documentElement.scrollWidth") <= page.viewport_size["width"]


def shown(page, rows):
    """Each row's figures, with shares as shares."""
    cells = page.locator(f"{rows} td[data-metric] span").all_inner_texts()
    return np.reshape([float(c.replace(",", "")) for c in cells], (-1, 4)) / [1, 1, 100, 1]


def stored(summary, column, index="plan"):
    metrics = ["mean_wait_min", "p90_wait_min", "lwbs_rate", "physician_hours_per_day"]
    return summary.pivot_table(column, index, "metric", sort=False)[metrics].to_numpy()


def assert_same_figures(found, expected):
    assert (np.abs(found - expected) <= np.array([0.05, 0.05, 0.00005, 0.05]) + 1e-9).all()


def traces(page, key):
    return page.evaluate(
        "key => [...document.querySelectorAll('figure')].find(f => f.dataset.key == "
        "key).querySelector('.chart').data",
        key,
    )


@pytest.mark.parametrize("width", [1200, 375])
def test_twelve_plans_are_drawn_tidily_and_equal_the_parquet(visit, crowded, width):
    page = visit(crowded.folder / "report.html", width)
    assert_tidy(page)
    assert_same_figures(shown(page, "#comparison .level"), stored(crowded.summary, "mean"))
    assert_same_figures(shown(page, "#comparison .change"), stored(crowded.summary, "diff")[1:])
    lines = traces(page, "wait_by_hour")
    assert [y for line in lines for y in line["y"]] == pytest.approx(
        list(crowded.hourly.mean_wait_min), abs=1e-3
    )
    assert len({line["line"]["color"] for line in lines}) == 12
    assert traces(page, "idle/both")[0]["marker"]["color"] == lines[1]["line"]["color"]
    names = [name.strip() for name in page.locator("#comparison .level th").all_text_contents()]
    assert names == list(crowded.manifest.plans)
    assert page.locator("h1").text_content() == HOSTILE[0]
    assert HOSTILE[3] in page.locator("[data-key=acuity_targets] g.xtick").text_content()
    warning, answer = (page.locator(each).first.bounding_box() for each in (".warning", ".answer"))
    assert answer["y"] < warning["y"] < page.locator("#comparison").bounding_box()["y"]


def test_a_sweep_a_search_a_comparison_and_a_fit(visit, tmp_path):
    data = flexible()
    data["plans"] = {name: data["plans"][name] for name in ("current", "rule")}
    data["sweep"] = {"arrivals.scale": [1, 1.1], WAITING: [2, 5, 9]}
    data["search"] = {
        "vary": {WAITING: {"low": 0, "high": 20}},
        "at_most": {"mean_wait_min": 70},
        "trials": 6,
    }
    swept, found = (
        job(data, out=tmp_path / job.__name__, jobs=1) for job in (simed.sweep, simed.search)
    )
    page = visit(swept.folder / "report.html", 375)
    assert_tidy(page)
    assert_same_figures(shown(page, "#cells"), stored(swept.summary, "mean", ["cell", "plan"]))
    page = visit(found.folder / "report.html", 375)
    assert_tidy(page)
    (star,) = [trace for trace in traces(page, "tradeoff") if trace["marker"]["symbol"] == "star"]
    assert star["y"] == pytest.approx([figure(found, "mean_wait_min", "rule")["mean"]], abs=1e-3)
    assert "Target: at most 70" in page.locator("[data-key=tradeoff]").text_content()
    other = simed.evaluate(small(), engine="compiled", jobs=1)
    page = visit(simed.build_report(found.folder, other, out=tmp_path / "both.html"))
    assert_tidy(page)
    assert "The runs differ in arrivals" in page.locator(".warning").first.text_content()
    assert_tidy(
        visit(simed.fit(ROOT / "scenarios/example-log.csv", out=tmp_path / "f.yaml").report, 375)
    )


@pytest.mark.parametrize("name", ["both", "weekend", "=1+1"])
def test_the_card_always_agrees_with_advise(visit, crowded, name):
    page, rng = visit(crowded.folder / card_names(crowded)[name], 375), np.random.default_rng(0)
    enter = """([day, hour, waiting, ticks]) => {
      const set = (field, property, value) => {
        field[property] = value;
        field.dispatchEvent(new Event("input", {bubbles: true}));
      };
      if (!document.getElementById("day-field").hidden)
        set(document.getElementById("day"), "selectedIndex", day);
      set(document.getElementById("hour"), "selectedIndex", hour);
      set(document.getElementById("waiting"), "value", waiting);
      const boxes = [...document.querySelectorAll("#recent input")];
      boxes.forEach((box, i) => set(box, "checked", ticks[i] < 0.3));
      return [boxes.filter(box => box.checked).map(box => box.name),
              [...document.querySelectorAll("#advice p")].map(p => p.textContent)];
    }"""
    answers = set()
    for time in [*rng.integers(0, 168, 130), *range(120, 144)]:
        (day, hour), waiting = divmod(int(time), 24), int(rng.integers(0, 25))
        ticked, texts = page.evaluate(enter, [day, hour, waiting, rng.random(30).tolist()])
        recent = {
            kind: [t[-5:] for t in ticked if t.startswith(kind)]
            for kind in ("extended", "answered")
        }
        at = f"{WEEKDAYS[day]} {format_time(hour)}"
        advice = simed.advise(crowded, plan=name, at=at, waiting=waiting, **recent)
        assert texts == list(advice.advice + " " + advice.reason)
        answers |= set(advice.action > 0)
    assert answers == {True, False}
    assert page.evaluate("document.documentElement.scrollWidth") <= 375
