import errno
import itertools
import json
import os
import shutil
import time
from pathlib import Path

import pandas as pd
import pytest

import simed
from simed.results import results, store
from tests.released import STORED
from tests.support import ROOT, evaluate, posix_only, refusal, small


def run(out, seed=1, **options):
    overrides = {"simulation.seed": seed}
    return simed.run(small(replications=2), out=out, overrides=overrides, jobs=1, **options)


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir() if path.is_file()}


def test_stored_results_open_and_repeat(tmp_path):
    first = run(tmp_path / "a")
    again = simed.run(tmp_path / "a" / "resolved.yaml", out=tmp_path / "b")
    pd.testing.assert_frame_equal(simed.load_results(tmp_path / "a").summary, again.summary)
    assert first.manifest.fingerprint == again.manifest.fingerprint


def test_the_default_folder_stays_inside_results(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    folder = simed.run(small(name="../../up", replications=2)).folder
    assert (folder.parent, folder.name[:3]) == (Path("results"), "up-")


def test_a_different_run_is_replaced_only_by_force_and_other_files_stay(tmp_path):
    run(tmp_path, patients=True)
    (tmp_path / "notes.txt").write_text("mine")
    before = contents(tmp_path)
    with pytest.raises(simed.InputError, match=r"different run.*--force"):
        run(tmp_path, seed=2)
    assert contents(tmp_path) == before
    run(tmp_path, seed=2, force=True)
    assert set(before) - set(contents(tmp_path)) == {"patients.parquet"}
    run(tmp_path, seed=2)


def test_running_again_keeps_the_patients(tmp_path):
    count = len(run(tmp_path, patients=True).patients)
    assert len(run(tmp_path).patients) == count


def test_someone_elses_report_is_not_overwritten(tmp_path):
    (tmp_path / "report.html").write_text("mine")
    with pytest.raises(simed.InputError, match=r"already holds report\.html"):
        run(tmp_path)


EDITABLE = ["resolved.yaml", "report.html", "results.xlsx", "roster.csv", "summary.parquet"]


def edit(path):
    path.write_bytes(path.read_bytes() + b"\n# mine\n")
    return path.read_bytes()


def test_an_edited_file_is_refused_before_any_work_unless_forced(tmp_path):
    run(tmp_path)
    for name in EDITABLE:
        edit(tmp_path / name)
    before, said = contents(tmp_path), []
    error = refusal(run, tmp_path, progress=lambda *each: said.append(each))
    assert error.findings[0].figures["files"] == sorted(EDITABLE)
    assert (contents(tmp_path), said) == (before, [])
    run(tmp_path, force=True)
    assert not [name for name, raw in contents(tmp_path).items() if raw.endswith(b"# mine\n")]
    run(tmp_path)


def test_a_file_edited_during_the_run_is_kept_beside_the_new_one(tmp_path):
    run(tmp_path)
    run(tmp_path, progress=lambda *_: (tmp_path / "roster.csv").write_text("mine"))
    assert (tmp_path / "roster-earlier-1.csv").read_text() == "mine"
    run(tmp_path)


def test_a_rebuilt_report_replaces_only_what_simed_wrote(tmp_path):
    folder, page = run(tmp_path / "a").folder, tmp_path / "page.html"
    for out, path in [(None, folder / "results.xlsx"), (page, page)]:
        simed.build_report(folder, out=out)
        simed.build_report(folder, out=out)
        mine = edit(path)
        assert refusal(simed.build_report, folder, out=out).findings[0].kind == "changed file"
        assert path.read_bytes() == mine
        simed.build_report(folder, out=out, force=True)
        assert path.read_bytes() != mine
    run(folder)


def test_a_forecast_replaces_only_an_unedited_forecast(tmp_path):
    def forecast(waiting, **options):
        simed.forecast(
            small(), at="14:00", waiting=waiting, out=tmp_path, replications=2, **options
        )

    forecast(3)
    forecast(4)
    mine = edit(tmp_path / "forecast.html")
    assert refusal(forecast, 5).findings[0].figures["files"] == ["forecast.html"]
    assert (tmp_path / "forecast.html").read_bytes() == mine
    forecast(5, force=True)
    assert pd.read_parquet(tmp_path / "forecast.parquet").waiting[0] == 5


@pytest.mark.parametrize("name", ["options.yaml", "scenario.yaml", "fit.html", "gains.parquet"])
def test_a_recommendation_leaves_a_users_own_file(tmp_path, name):
    (tmp_path / name).write_text("mine")
    error = refusal(simed.recommend, ROOT / "scenarios/example-log.csv", out=tmp_path)
    assert error.findings[0].figures["files"] == [name]
    assert [path.name for path in tmp_path.iterdir()] == [name]


@pytest.fixture
def old_advice(tmp_path):
    """As a release left it a day ago, with no record of what it wrote."""
    folder = shutil.copytree(STORED / "86deeaa/recommendation", tmp_path / "advice")
    for path in folder.iterdir():
        os.utime(path, (time.time() - 86_400,) * 2)
    return folder


def test_an_edit_in_a_folder_of_a_release_is_told_by_its_time(old_advice):
    mine = edit(old_advice / "options.yaml")
    simed.build_report(old_advice)
    terms = {"target": {"mean_wait_min": 0.5}, "worth": 1}
    error = refusal(simed.recommend, STORED / "86deeaa/rural.yaml", out=old_advice, **terms)
    assert error.findings[0].figures["files"] == ["options.yaml"]
    run(old_advice, force=True)  # which writes no options.yaml, so need not remove it
    assert (old_advice / "options.yaml").read_bytes() == mine
    assert not (old_advice / "gains.parquet").exists()


def test_what_only_seems_unedited_is_copied_before_it_is_replaced(tmp_path):
    run(tmp_path)
    shutil.rmtree(tmp_path / ".simed")
    mine = edit(tmp_path / "resolved.yaml")
    os.utime(tmp_path / "resolved.yaml", (1e9, 1e9))
    run(tmp_path)
    assert (tmp_path / ".simed/earlier/resolved.yaml").read_bytes() == mine


def test_a_page_of_a_release_is_replaced_and_a_strangers_is_not(tmp_path):
    folder, page = run(tmp_path / "a").folder, tmp_path / "comparison.html"
    page.write_text("<!doctype html><title>Mine</title>")
    assert refusal(simed.build_report, folder, out=page).findings[0].kind == "changed file"
    old = (
        (folder / "report.html")
        .read_bytes()
        .replace(b'<meta name="generator" content="simed">\n', b"")
    )
    page.write_bytes(old)
    simed.build_report(folder, out=page)
    assert page.read_bytes() != old == (tmp_path / ".simed/earlier" / page.name).read_bytes()


def test_an_input_that_the_last_command_wrote_stays_when_forced(old_advice):
    path, overrides = old_advice / "options.yaml", {"plans": small()["plans"]}
    before = path.read_bytes()
    simed.run(path, out=old_advice, overrides=overrides, force=True, jobs=1)
    assert path.read_bytes() == before


def test_a_run_is_repeated_in_place_from_its_resolved_scenario(tmp_path):
    first, path = run(tmp_path), tmp_path / "resolved.yaml"
    mine = edit(path)
    for force in (False, True):
        again = simed.run(path, out=tmp_path, force=force, jobs=1)
        pd.testing.assert_frame_equal(again.summary, first.summary)
    assert path.read_bytes() == mine


def test_no_command_is_forced_to_write_over_an_input(tmp_path, monkeypatch):
    run(tmp_path)
    monkeypatch.chdir(tmp_path)
    shutil.copy("resolved.yaml", "best.yaml")
    before, log = contents(tmp_path), ROOT / "scenarios/example-log.csv"
    search = {"vary": {"arrivals.scale": [1, 2]}, "minimize": "mean_wait_min"}
    for command, source, options in [
        (simed.run, "resolved.yaml", {"overrides": {"simulation.seed": 2}}),
        (simed.search, "best.yaml", {"overrides": {"search": search}}),
        (simed.recommend, "resolved.yaml", {}),
        (simed.recommend, "summary.csv", {}),
        (simed.recommend, log, {"roster": "roster.csv"}),
        (simed.fit, log, {"roster": "roster.csv", "out": tmp_path / "roster.csv"}),
    ]:
        error = refusal(command, source, force=True, **{"out": tmp_path} | options)
        assert "would replace an input" in str(error)
    assert contents(tmp_path) == before


def test_a_full_disk_leaves_the_old_results_whole(tmp_path, monkeypatch):
    run(tmp_path)
    before = contents(tmp_path)

    def full(path):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(store, "flush", full)
    with pytest.raises(OSError, match="No space"):
        run(tmp_path, seed=2, force=True)
    assert contents(tmp_path) == before


def failing_moves(monkeypatch, fails):
    """`fails(source, target)` gives the error for a rename, if any."""
    replace = Path.replace

    def move(source, target):
        if error := fails(source, Path(target)):
            raise error
        return replace(source, target)

    monkeypatch.setattr(Path, "replace", move)


@pytest.mark.parametrize("moves", [0, 4, 13, 20])
def test_an_interruption_while_files_move_leaves_the_old_results(tmp_path, monkeypatch, moves):
    run(tmp_path)
    before, counter = contents(tmp_path), itertools.count()

    def fails(source, target):
        outer = tmp_path in (source.parent, target.parent)
        return outer and next(counter) == moves and KeyboardInterrupt()

    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        failing_moves(patch, fails)
        run(tmp_path, seed=2, force=True)
    assert contents(tmp_path) == before


def test_a_kill_while_files_move_leaves_nothing_finished(tmp_path, monkeypatch):
    run(tmp_path)
    counter = itertools.count()

    def fails(source, target):  # nor can anything be moved back
        return tmp_path in (source.parent, target.parent) and next(counter) > 15 and SystemExit()

    with monkeypatch.context() as patch, pytest.raises(SystemExit):
        failing_moves(patch, fails)
        run(tmp_path, seed=2, force=True)
    assert not (tmp_path / "report.html").exists()
    with pytest.raises(simed.InputError, match="no finished results"):
        simed.load_results(tmp_path)
    assert run(tmp_path, seed=2).manifest.scenario["simulation"]["seed"] == 2


def test_a_workbook_opened_during_the_run_loses_neither_set_of_results(tmp_path, monkeypatch):
    run(tmp_path)
    before, workbook = contents(tmp_path), tmp_path / "results.xlsx"
    with monkeypatch.context() as patch:
        failing_moves(patch, lambda *ends: workbook in ends and PermissionError(errno.EACCES, ""))
        message = str(refusal(run, tmp_path, seed=2, force=True))
        assert "close it" in str(refusal(simed.build_report, tmp_path))
    assert message.startswith(f"{workbook} cannot be replaced") and "close it" in message
    assert contents(tmp_path) == before
    kept = simed.load_results(message.rpartition(" are in ")[2].removesuffix("."))
    pd.testing.assert_frame_equal(kept.summary, run(tmp_path, seed=2, force=True).summary)
    assert not kept.folder.exists()


def test_a_workbook_that_is_open_already_stops_the_run_before_it_begins(tmp_path, monkeypatch):
    run(tmp_path)
    open_file, said = Path.open, []

    def locked(path, mode="r", *rest, **options):
        if path == tmp_path / "results.xlsx" and mode != "rb":
            raise PermissionError(errno.EACCES, "in use")
        return open_file(path, mode, *rest, **options)

    monkeypatch.setattr(Path, "open", locked)
    assert "results.xlsx" in str(refusal(run, tmp_path, progress=lambda *a: said.append(a)))
    assert not said


def test_open_results_keep_their_own_tables_when_the_folder_is_replaced(tmp_path, monkeypatch):
    expected = evaluate(small(replications=2)).summary
    first = run(tmp_path, patients=True)
    monkeypatch.setattr(results, "_MOST_BYTES_TO_COPY", 0)
    too_large = simed.load_results(tmp_path)
    run(tmp_path, seed=2, force=True, patients=True)
    pd.testing.assert_frame_equal(first.summary, expected)
    assert "was replaced" in str(refusal(lambda: too_large.patients))
    assert "was replaced" in str(refusal(simed.build_report, first))


@pytest.mark.parametrize("job", [simed.run, simed.sweep])
@pytest.mark.parametrize("out", ["~/out", "~draft", pytest.param("dec:21", marks=posix_only)])
def test_a_tilde_or_a_colon_in_the_folder(tmp_path, monkeypatch, job, out):
    monkeypatch.chdir(tmp_path)
    for name in ("HOME", "USERPROFILE"):
        monkeypatch.setenv(name, str(tmp_path / "home"))
    job(small(replications=2, sweep={"arrivals.scale": [1]}), out=out, patients=True, jobs=1)
    assert (tmp_path / out.replace("~/", "home/") / "patients.parquet").exists()
    assert len(simed.load_results(out).patients)


def test_a_folder_that_windows_refuses_is_refused_at_once(tmp_path, monkeypatch):
    def too_long(path):
        raise OSError(errno.EINVAL, "The filename or extension is too long")

    monkeypatch.setattr(Path, "touch", too_long)
    assert "160 characters" in str(refusal(run, tmp_path))


def test_a_sweep_adds_little_to_the_length_of_a_path(tmp_path, monkeypatch):
    paths = []
    failing_moves(monkeypatch, lambda *ends: paths.extend(ends))
    simed.sweep(small(replications=2, sweep={"arrivals.scale": [1]}), out=tmp_path, patients=True)
    assert any(path.suffix == ".zip" for path in paths)
    assert max(len(str(path.relative_to(tmp_path))) for path in paths) <= 60


def test_results_from_a_newer_simed_are_refused(tmp_path):
    (tmp_path / "manifest.json").write_text(json.dumps({"format_version": 99}))
    with pytest.raises(simed.InputError, match="Upgrade simed"):
        simed.load_results(tmp_path)
