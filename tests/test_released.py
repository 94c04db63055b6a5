"""Both engines, and the public interface, against what each release gave."""

import json
import shutil

import pandas as pd
import pytest

import simed
from tests import released
from tests.released import RELEASES, STORED
from tests.support import both_engines

SCENARIOS = [
    (release, path.stem)
    for release in RELEASES
    for path in sorted((STORED / release / "scenarios").glob("*.yaml"))
]
FORMAT_1, SECOND = STORED / "format-1", STORED / "86deeaa"
every_release = pytest.mark.parametrize("release", RELEASES)


def pinned(release, name):
    return json.loads((STORED / release / name).read_text(encoding="utf-8"))


def assert_holds(now, then):
    """Every stored column, to rounding: a wait that is out by a millisecond fails."""
    then = then.reset_index(drop=True)
    for column in then.columns:
        if then[column].isna().all():
            assert column not in now or now[column].isna().all(), column
        else:
            # An interval's ends rest on SciPy's t quantile, whose last digits vary by version.
            slack = 1e-6 if column.endswith(("_low", "_high")) else 1e-9
            pd.testing.assert_series_equal(
                now[column], then[column], check_dtype=False, rtol=1e-10, atol=slack
            )


@both_engines
@pytest.mark.parametrize(("release", "name"), [*SCENARIOS, ("c681a4c", "tied")])
def test_every_patient_has_the_fate_that_the_release_gave(
    release, name, engine, tmp_path, monkeypatch
):
    monkeypatch.chdir(tmp_path)
    scenario = (
        released.tied() if name == "tied" else STORED / release / "scenarios" / f"{name}.yaml"
    )
    results = simed.run(scenario, engine=engine, patients=True, jobs=1)
    for path in (STORED / release / "results").glob("*.parquet"):
        then = pd.read_parquet(path).query("scenario == @name").drop(columns="scenario")
        assert len(results.table(path.stem)) == len(then)
        assert_holds(results.table(path.stem), then)
    if name != "tied":
        assert results.folder.name == pinned(release, "folders.json")[name]


def test_a_controller_sees_what_it_saw():
    views = []
    simed.evaluate(released.tied(views.append), jobs=1)
    then = (STORED / "c681a4c/views.jsonl").read_text(encoding="utf-8").splitlines()
    hours = 24 * (1 + 7)  # the warm-up and the measured days
    assert list(map(released.plain_view, views[:hours])) == list(map(json.loads, then[:hours]))


@both_engines
def test_the_stored_scenario_gives_its_stored_patients(engine, tmp_path):
    results = simed.run(
        FORMAT_1 / "scenario.yaml", out=tmp_path, engine=engine, patients=True, jobs=1
    )
    for table in ("patients", "replications"):
        # A solver may find another roster, but a fixed one keeps its patients.
        now, then = results.table(table), pd.read_parquet(FORMAT_1 / "run" / f"{table}.parquet")
        now, then = (each.query("plan == 'current'") for each in (now, then))
        assert len(now) == len(then)
        assert_holds(now.reset_index(drop=True), then)


@pytest.mark.parametrize("command", ["run", "sweep", "search"])
def test_an_old_scenario_maps_to_its_old_folder(command, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    results = getattr(simed, command)(FORMAT_1 / "scenario.yaml", jobs=1)
    assert results.folder.name == pinned("c681a4c", "folders.json")[f"format-1 {command}"]
    assert (
        results.manifest.fingerprint == simed.load_results(FORMAT_1 / command).manifest.fingerprint
    )


@every_release
def test_a_call_that_worked_still_binds(release):
    now = released.signatures()
    for name, then in pinned(release, "signatures.json").items():
        assert_binds(name, then, now[name])


def assert_binds(name, then, now):
    positional = [[each[0] for each in own if each[1].startswith("POS")] for own in (then, now)]
    assert positional[1][: len(positional[0])] == positional[0], name
    by_name = {each[0]: each[1:] for each in now}
    for parameter, kind, default in then:
        kind_now, default_now = by_name.pop(parameter)
        assert kind_now == kind, name
        if parameter != "engine":  # every engine gives the same numbers
            assert default is None or default_now == default, name
    optional = ("VAR_POSITIONAL", "VAR_KEYWORD")
    assert all(default or kind in optional for kind, default in by_name.values()), name


def test_every_name_and_field_is_still_there():
    assert set(pinned("86deeaa", "names.json")) <= set(released.names())


@every_release
def test_every_flag_and_scenario_key_is_still_there(release):
    flags, keys = released.flags(), released.scenario_keys()
    for command, then in pinned(release, "flags.json").items():
        for flag, (required, *form) in then.items():
            assert flags[command][flag][1:] == form
            assert required or not flags[command][flag][0]
        assert not [flag for flag, own in flags[command].items() if own[0] and flag not in then]
    for block, then in pinned(release, "keys.json").items():
        assert set(then) <= set(keys[block])


def test_a_stored_recommendation_opens_whole(tmp_path):
    folder = shutil.copytree(SECOND / "recommendation", tmp_path / "advice")
    results = simed.load_results(folder)
    for path in folder.glob("*.parquet"):
        assert_holds(results.table(path.stem), pd.read_parquet(path))
    stored = json.loads((folder / "manifest.json").read_text(encoding="utf-8"))
    assert sorted(each.message for each in results.manifest.warnings) == sorted(
        each["message"] for each in stored["warnings"]
    )
    page = simed.first_page(results)
    assert [each.plan for each in page.proposals] == [
        "move two",
        "add a shift",
        "surge calls on top",
    ]
    assert "meets the target" in page.lead[0]  # no plan did
    assert stored["recommendation"]["basis"][0] in page.trust
    assert "Add a shift from 19:00 to 03:00." in simed.build_report(folder).read_text("utf-8")
    advice = simed.advise(folder, plan="surge calls on top", at="Mon 17:00", waiting=60)
    assert list(advice.action) == [1]
    assert list(simed.load_scenario(folder / "options.yaml").plans) == list(stored["plans"])


@pytest.mark.slow
def test_the_same_recommendation_may_be_made_again_in_its_stored_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    name = pinned("86deeaa", "folders.json")["rural recommend"]
    shutil.copytree(SECOND / "recommendation", tmp_path / "results" / name)
    results = simed.recommend(SECOND / "rural.yaml", target={"mean_wait_min": 0.5}, worth=1)
    assert results.folder.name == name


def test_a_folder_of_the_app_opens_whole(tmp_path):
    workspace = simed.Workspace(shutil.copytree(SECOND / "app", tmp_path / "app"))
    assert workspace.departments() == {"general.yaml": "General", "north.yaml": "North"}
    north = workspace.open("north.yaml")
    draft = north.draft()
    assert [shift.start_hour for shift in draft.shifts] == [6, 7, 11, 14, 15, 22]
    assert draft.locked == (simed.Shift(6, 8), simed.Shift(22, 8))
    assert north.overview()["versions"] == ["one more"]
    assert simed.Shift(17, 8) in north.draft("one more").shifts
    advice = north.recommendation()
    assert advice["is_current"]
    assert len(north.option("add a shift").shifts) == 7
    assert "options.yaml" in north.files()["recommendation"]
    stored = json.loads((SECOND / "app/results/general-fit/basis.json").read_text("utf-8"))
    basis = workspace.open("general.yaml").overview()["basis"]
    for key in ("sentences", "doubts", "findings", "notes", "verdict", "charts"):
        assert basis[key] == stored[key]
