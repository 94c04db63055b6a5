import errno
import json
from pathlib import Path

import pandas as pd
import pytest

import simed
from simed.results import store
from tests.support import small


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


def test_a_full_disk_leaves_the_old_results_whole(tmp_path, monkeypatch):
    run(tmp_path)
    before = contents(tmp_path)

    def full(path):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(store, "flush", full)
    with pytest.raises(OSError, match="No space"):
        run(tmp_path, seed=2, force=True)
    assert contents(tmp_path) == before


@pytest.mark.parametrize("moves", [0, 4, 9])
def test_an_interruption_while_files_move_leaves_nothing_finished(tmp_path, monkeypatch, moves):
    run(tmp_path)
    allowed = [store.move_into_place] * moves

    def move(draft, path):
        if not allowed:
            raise KeyboardInterrupt
        allowed.pop()(draft, path)

    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(store, "move_into_place", move)
        run(tmp_path, seed=2, force=True)
    assert not (tmp_path / "report.html").exists()
    with pytest.raises(simed.InputError, match="no finished results"):
        simed.load_results(tmp_path)
    assert run(tmp_path, seed=2).manifest.scenario["simulation"]["seed"] == 2


def test_results_from_a_newer_simed_are_refused(tmp_path):
    (tmp_path / "manifest.json").write_text(json.dumps({"format_version": 99}))
    with pytest.raises(simed.InputError, match="Upgrade simed"):
        simed.load_results(tmp_path)
