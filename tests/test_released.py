"""Both engines, and the public interface, against what the last release gave."""

import json

import pandas as pd
import pytest

import simed
from tests import released
from tests.released import PINNED
from tests.support import ROOT, both_engines

SCENARIOS = sorted(path.stem for path in (PINNED / "scenarios").glob("*.yaml"))
FORMAT_1 = ROOT / "tests/stored/format-1"


def pinned(name):
    return json.loads((PINNED / name).read_text(encoding="utf-8"))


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
@pytest.mark.parametrize("name", [*SCENARIOS, "tied"])
def test_every_patient_has_the_fate_that_the_release_gave(name, engine, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    scenario = released.tied() if name == "tied" else PINNED / "scenarios" / f"{name}.yaml"
    results = simed.run(scenario, engine=engine, patients=True, jobs=1)
    for path in (PINNED / "results").glob("*.parquet"):
        then = pd.read_parquet(path).query("scenario == @name").drop(columns="scenario")
        assert len(results.table(path.stem)) == len(then)
        assert_holds(results.table(path.stem), then)
    if name != "tied":
        assert results.folder.name == pinned("folders.json")[name]


def test_a_controller_sees_what_it_saw():
    views = []
    simed.evaluate(released.tied(views.append), jobs=1)
    then = (PINNED / "views.jsonl").read_text(encoding="utf-8").splitlines()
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
    assert results.folder.name == pinned("folders.json")[f"format-1 {command}"]
    assert (
        results.manifest.fingerprint == simed.load_results(FORMAT_1 / command).manifest.fingerprint
    )


@pytest.mark.parametrize("name", pinned("signatures.json"))
def test_a_call_that_worked_still_binds(name):
    then, now = pinned("signatures.json")[name], released.signatures()[name]
    positional = [[each[0] for each in own if each[1].startswith("POS")] for own in (then, now)]
    assert positional[1][: len(positional[0])] == positional[0]
    by_name = {each[0]: each[1:] for each in now}
    for parameter, kind, default in then:
        kind_now, default_now = by_name.pop(parameter)
        assert kind_now == kind
        if parameter != "engine":  # every engine gives the same numbers
            assert default is None or default_now == default
    assert [new for new, (_, default) in by_name.items() if default is None] == []


def test_every_flag_and_scenario_key_is_still_there():
    flags, keys = released.flags(), released.scenario_keys()
    for command, then in pinned("flags.json").items():
        for flag, (required, *form) in then.items():
            assert flags[command][flag][1:] == form
            assert required or not flags[command][flag][0]
        assert not [flag for flag, own in flags[command].items() if own[0] and flag not in then]
    for block, then in pinned("keys.json").items():
        assert set(then) <= set(keys[block])
