"""Each part of the app, in Chromium."""

import json
import re

import pandas as pd
import pytest

import simed
from simed.results import wording
from tests.simed.app.driving import drag, settle
from tests.support import ROOT, is_alive, small, wait_until, write

expect = pytest.importorskip("playwright.sync_api").expect
expect.set_options(timeout=120_000)
MARKUP = "<img src=x onerror=alert(1)>"
ONE_AT_NIGHT = ["01:00-09:00", "06:00-14:00", "14:00-22:00", "17:00-01:00", "22:00-06:00"]
RULES = [
    {"method": "extension-threshold", "waiting": 14},
    {"method": "surge-threshold", "waiting": 20, "shift_hours": 8},
]


def department(server, name, policies=(), replications=12):
    productivity = {"method": "typical", "patients_per_hour": 1.75}
    data = small(ONE_AT_NIGHT, policies, days=28, replications=replications, name=name)
    return write(server.folder, data | {"productivity": productivity}, f"{name}.yaml")


def shown(page):
    return [
        row.get_attribute("aria-label").split(" ", 1)[1] for row in page.locator(".shift").all()
    ]


def saved(path, name="draft"):
    blocks = simed.load_scenario(path).plans[name].schedule.shifts
    return sorted(str(shift) for block in blocks for shift in block.shifts())


def assert_the_figures_are_those_of_a_run(page, path):
    settle(page)
    figures = wording.figures_of(simed.evaluate(path, engine="compiled", jobs=1).summary)["draft"]
    for metric in ("mean_wait_min", "p90_wait_min", "lwbs_rate", "physician_hours_per_day"):
        own, text = figures[metric], page.locator(f".tile[data-metric={metric}]")
        assert text.locator("b").inner_text() == wording.number(metric, own.mean)
        assert text.locator(".change").inner_text() == wording.number(metric, own.diff, signed=True)
        assert wording.span(metric, own.diff_low, own.diff_high, signed=True) in text.inner_text()


def test_an_export_is_corrected_fitted_and_deleted(tab, server, tmp_path):
    log = pd.read_csv(ROOT / "scenarios" / "example-log.csv", header=1).head(3400)
    log = log.rename(columns={"Physician": MARKUP})
    log.to_csv(tmp_path / "visits.csv", index=False)
    page = tab()
    page.set_input_files("#start input[type=file]", tmp_path / "visits.csv")
    page.wait_for_selector("form[data-read=yes]")
    assert page.locator("#rows tr").nth(1).locator("td").first.inner_text() == log.iloc[0, 0]
    assert page.inner_text("[data-field=physician] option:checked") == "None found"
    assert len(server.uploads()) == 1
    page.select_option("[data-field=physician] select", MARKUP)
    expect(page.locator("#rows th.used", has_text=MARKUP)).to_contain_text("Who saw them")
    page.select_option("[data-field=acuity] select", label="None: ignore that column")
    expect(page.locator("[data-field=acuity] option:checked")).to_have_text("None found")
    page.fill("#naming input", f"../{MARKUP}")
    page.click("text=Fit the model")
    expect(page.locator("#basis")).to_contain_text("Tested on weeks that it had not seen")
    assert page.inner_text("#department h1") == f"../{MARKUP}"
    assert "--" not in page.inner_text("#basis")
    assert server.uploads() == []
    scenario = simed.load_scenario(server.folder / "img-src-x-onerror-alert-1.yaml")
    assert "current" in scenario.plans
    assert not scenario.acuity


def test_a_bad_file_and_a_bad_field_get_their_messages(tab, server):
    page = tab()
    page.fill("#typed [data-field=visits] input", "many")
    page.click("text=Make the model")
    expect(page.locator("[data-field=visits] .problem")).to_contain_text("'many' is not a number")
    file = {
        "name": "x.csv",
        "mimeType": "text/csv",
        "buffer": b"colour,size\nred,big\nblue,small\n",
    }
    page.set_input_files("#start input[type=file]", file)
    message = page.locator("#export .problem").inner_text()
    assert "arrival" in message
    assert "--" not in message
    assert ".simed" not in message
    page.click("#discard")
    page.wait_for_selector("#start:not([hidden])")
    assert server.uploads() == []


def test_typed_numbers_and_costs_become_a_scenario(tab, server):
    page = tab()
    for key, text in {"name": "typed", "visits": "14,600", "shifts": "7a-7p x2, 7p-7a"}.items():
        page.fill(f"#typed [data-field={key}] input", text)
    page.click("text=Make the model")
    page.get_by_label("physician: cost an hour").fill("200")
    page.click("#settings .main")
    expect(page.locator("#saved")).to_have_text("Saved")
    assert simed.load_scenario(server.folder / "typed.yaml").arrivals.per_day == 40
    page.click("nav >> text=Try a roster")
    expect(page.locator(".tile[data-metric=cost_per_day] b")).to_have_text("7,200")


def test_an_edit_to_one_day_is_said_truly_and_its_pieces_join_again(tab, server):
    department(server, "pieces", replications=2)
    page = tab("roster/pieces.yaml")
    settle(page)
    page.select_option("#day", "Sat")
    page.locator(".shift").first.press("ArrowRight")
    expect(page.locator("#change")).to_have_text(
        "On Saturday, move the 01:00-09:00 shift to 01:30."
    )
    page.locator(".shift").first.press("ArrowLeft")
    expect(page.locator("#change")).to_contain_text("today's roster")
    page.select_option("#day", index=0)
    expect(page.locator(".shift")).to_have_count(len(ONE_AT_NIGHT))


def test_the_timeline_by_mouse_and_keyboard(tab, server):
    path = department(server, "timeline")
    path.write_text(f"# Mine\n{path.read_text()}# The end\n")
    page = tab("roster/timeline.yaml")
    settle(page)
    drag(page, 0, 8)
    drag(page, 1, 1, "finish")
    page.keyboard.press("ArrowDown")
    page.keyboard.press("ArrowLeft")
    page.keyboard.press("Shift+ArrowRight")
    assert_the_figures_are_those_of_a_run(page, path)
    assert saved(path)[:3] == ["06:00-15:00", "09:00-17:00", "13:30-22:00"]
    page.keyboard.press("l")
    page.keyboard.press("Delete")
    page.select_option("#day", "Sat")
    page.locator(".shift").first.press("Delete")
    page.click("#add")
    assert_the_figures_are_those_of_a_run(page, path)
    assert {"09:00-17:00 Mon,Tue,Wed,Thu,Fri,Sun", "12:00-21:00 Sat"} < set(saved(path))
    page.fill("#keep input", MARKUP)
    page.click("#keep button >> nth=0")
    expect(page.locator("#versions li span")).to_have_text(MARKUP)
    page.click("#undo")
    page.click("#undo")
    settle(page)
    assert (len(saved(path)), len(saved(path, MARKUP))) == (5, 6)
    page.reload()
    settle(page)
    assert "13:30\N{EN DASH}22:00 locked" in shown(page)
    assert re.findall("#.*", path.read_text()) == ["# Mine", "# The end"]


def test_the_best_next_move_leaves_a_locked_shift(tab, server):
    path = department(server, "moves")
    page = tab("roster/moves.yaml")
    page.click("#next-move")
    expect(page.locator("#move")).to_contain_text("Move the 01:00-09:00 shift to ")
    page.click("#undo")
    page.locator(".shift").first.press("l")
    page.click("#next-move")
    expect(page.locator("#move")).to_contain_text("wait")
    settle(page)
    assert "01:00-09:00" in saved(path, list(simed.load_scenario(path).plans)[-1])


def test_a_late_answer_never_overwrites_a_newer_one(tab, server):
    path, held = department(server, "late"), []
    page = tab("roster/late.yaml")
    settle(page)
    page.route("**/first-figures", lambda route: held.append((route, route.fetch())), times=1)
    drag(page, 0, 2)
    while not held:
        page.wait_for_timeout(20)
    drag(page, 0, 7)
    settle(page)
    route, late = held[0]
    assert late.json()["answer"]["tiles"][0]["value"] != page.inner_text(".tile b >> nth=0")
    with page.expect_event("requestfinished", lambda request: request is route.request):
        route.fulfill(response=late)
    assert_the_figures_are_those_of_a_run(page, path)


def test_a_second_tab_cannot_overwrite_what_the_first_saved(tab, server):
    path = department(server, "tabs")
    first, second = tab("roster/tabs.yaml"), tab("roster/tabs.yaml")
    second.route(
        "**/revision", lambda route: route.fulfill(json={})
    )  # as if never in the background
    settle(second)
    settle(first)
    drag(first, 0, 8)
    settle(first)
    drag(second, 1, 2)
    expect(second.locator("#notice")).to_contain_text("changed in another tab")
    assert_the_figures_are_those_of_a_run(second, path)
    assert saved(path)[:2] == ["06:00-14:00", "09:00-17:00"]


def test_from_a_recommendation_to_tonight_and_the_files(tab, server, tmp_path):
    path = department(server, "whole", RULES, replications=10)
    page = tab("recommend/whole.yaml")
    page.get_by_label("Calls answered (%)").fill("300")
    page.click("#terms .main")
    expect(page.locator("[data-field=response_rate] .problem")).to_contain_text("0 to 100")
    page.get_by_label("Calls answered (%)").fill("30")
    page.click("#terms .main")
    expect(page.locator(".proposal h3").first).to_contain_text("1. Move the 01:00-09:00 shift")
    expect(page.locator("#proposals > .warning.caution")).to_contain_text("never matched")
    assert "simed" not in page.inner_text("#proposals")
    page.click(".proposal >> text=Open in the timeline")
    assert_the_figures_are_those_of_a_run(page, path)
    assert "01:00-09:00" not in saved(path)

    page.click("nav >> text=Tonight")
    page.select_option("[data-field=day] select", "Mon")
    page.select_option("[data-field=at] select", "14:00")
    page.get_by_label("Waiting to be seen").fill("21")
    page.click("#now .main")
    expect(page.locator("#advice")).to_contain_text("the threshold is 20 waiting, and there are 21")
    found = simed.forecast(path, at="Mon 14:00", waiting=21)
    for sentence in [found.answer[0], found.decision, *found.reasons, *found.details]:
        assert sentence in page.inner_text("#outlook")
    page.get_by_label("Called in").fill("14:00")
    page.click("#now .main")
    expect(page.locator("#advice h2")).to_have_text("Do nothing more for now.")

    page.click("nav >> text=Take away")
    page.click("#run")
    for name in ("report.html", "results.xlsx", "card-1-current.html"):
        with page.expect_download() as download:
            page.click(f"[data-kind=run] [data-name='{name}'] >> text=Download")
        download.value.save_as(tmp_path / name)
    assert "draft" in set(
        pd.read_excel(tmp_path / "results.xlsx", "roster", engine="openpyxl").iloc[:, 0]
    )
    with page.expect_download() as download:
        page.click("[data-name='whole.yaml'] >> text=Download")
    assert download.value.path().read_bytes() == path.read_bytes()
    with page.expect_popup() as report:
        page.click("[data-kind=recommendation] [data-name='report.html'] >> text=Open")
    report.value.wait_for_selector("body.drawn")


def test_cancel_stops_the_work_even_after_a_reload(tab, server):
    department(server, "slow", replications=100_000)
    page = tab("away/slow.yaml")
    page.wait_for_selector("#run")
    before = set(server.process.children())
    page.click("#run")
    expect(page.locator("#job")).to_contain_text("Simulating")
    (job,) = set(server.process.children()) - before
    workers = [job, *job.children(recursive=True)]
    page.reload()
    page.click("#job >> text=Cancel")
    expect(page.locator("#job")).to_be_hidden()
    wait_until(lambda: not any(map(is_alive, workers)), 20)
    assert json.load(server.request("/activity"))["answer"]["job"]["outcome"] == {"dropped": True}
    assert not list(server.folder.glob("results/slow-*/manifest.json"))


def test_typed_settings_wait_to_be_saved_and_a_mended_file_reopens(tab, server):
    path = department(server, "unsaved")
    page = tab("department/unsaved.yaml")
    page.get_by_label("Mean wait today (min)").fill("41")
    page.click("nav >> text=Try a roster")
    settle(page)
    drag(page, 0, 8)
    settle(page)
    expect(page.locator("#saved")).to_have_text("Settings not saved")
    page.click("nav >> text=Your department")
    page.click("#settings .main")
    expect(page.locator("#saved")).to_have_text("Saved")
    assert simed.load_scenario(path).observed.mean_wait_min == 41

    page.click("nav >> text=Try a roster")
    settle(page)
    path.write_text((whole := path.read_text()) + "foo: [")
    drag(page, 0, 1)
    expect(page.locator("#notice")).to_contain_text("unsaved.yaml, line")
    path.write_text(whole)
    page.evaluate("dispatchEvent(new Event('focus'))")
    expect(page.locator("#notice")).to_be_hidden()
    assert_the_figures_are_those_of_a_run(page, path)
