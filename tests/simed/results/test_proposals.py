"""A recommendation's first page, from a stored folder whose facts are changed."""

import json
import shutil

import pytest

import simed
from simed.cli.deciding import _show_recommendation
from simed.findings import caution, danger, note
from tests.released import STORED


@pytest.fixture
def stored(tmp_path):
    folder = shutil.copytree(STORED / "86deeaa" / "recommendation", tmp_path / "advice")

    def with_facts(*warnings, **facts):
        manifest = json.loads((folder / "manifest.json").read_text(encoding="utf-8"))
        manifest["recommendation"] |= facts
        manifest["warnings"] += [each.model_dump() for each in warnings]
        (folder / "manifest.json").write_text(json.dumps(manifest), encoding="utf-8")
        return simed.load_results(folder)

    return with_facts


def test_dangers_come_first_and_notes_only_when_asked_for(stored, capsys):
    alerts = [note("a", "It was read so."), caution("b", "It is rough.")]
    overload = danger("overloaded", "It is full.").but(plan="current")
    results = stored(overload, alerts=[each.model_dump() for each in alerts])
    page = simed.first_page(results)
    assert page.doubts == ["Today's roster: It is full.", "It is rough."]
    assert page.headline.endswith("but read the warning first.")
    assert results.manifest.recommendation.doubts == ["It is rough."]

    shown = ["!! DANGER: Today's roster: It is full.", "warning: It is rough."]
    _show_recommendation(results, as_json=False, verbose=False)
    assert capsys.readouterr().err.strip().splitlines() == shown
    _show_recommendation(results, as_json=False, verbose=True)
    assert capsys.readouterr().err.splitlines()[:3] == [*shown, "note: It was read so."]

    first, rest = simed.build_report(results).read_text("utf-8").split("<h2>", 1)
    assert "<b>Danger.</b> Today&#39;s roster: It is full." in first
    assert "It was read so." not in first
    assert "It was read so." in rest.split("What this rests on")[1]


def test_doubts_that_were_stored_before_levels_are_dangers(stored):
    results = stored(doubts=["It fails {every} check."])
    facts = results.manifest.recommendation
    assert [each.level for each in facts.alerts] == ["danger"]
    assert facts.doubts == simed.first_page(results).doubts == ["It fails {every} check."]


@pytest.mark.parametrize(
    ("aim", "missed"),
    [
        ({"target": {"mean_wait_min": 60}}, None),
        ({"target": {"mean_wait_min": 0.5}}, "the target"),
        ({"target": {}, "budget": 9700}, "the budget"),  # it adds three shifts to today's 9,600
        ({"target": {}, "budget": 50_000}, None),
    ],
)
def test_a_missed_aim_is_found_from_the_figures(stored, aim, missed):
    lead = [each for each in simed.first_page(stored(**aim)).lead if "search" in each]
    assert lead == [f"No plan that the search tried meets {missed}."] * bool(missed)


def test_a_stored_first_page_keeps_its_own_words_and_figures(stored):
    page = simed.first_page(stored())
    assert page.lead[0] == "No plan that the search tried meets the target."
    assert page.proposals[0].gain.startswith("The mean wait falls by 21 min, to 43 (by 14 to 22 ")
    drop, search, trade = page.others
    assert drop == "Losing the least missed shift would add 50 min."
    assert search.startswith("The search's plan was to add a shift from 00:00 to 08:00, add a ")
    assert trade.endswith("would save 7 min, but not surely or not enough.")
