import json
import os
import signal
import subprocess
import sys
from contextlib import ExitStack

import pandas as pd
import pytest

import simed
from optimizers.staffing.local_search import LocalSearch
from tests.support import SIX_SHIFTS, command, evaluate, plan, posix_only, small, wait_until, write

WAITING = "plans.rule.policies.0.waiting"
COMPILED = ("--engine", "compiled")
TABLES = ("replications", "summary", "hourly", "shifts", "thresholds")


def growth(cells=2, **options):
    data = small(**options)
    schedule = {"method": "local-search", "like": "current", "scenarios": 8, "restarts": 1}
    data["plans"]["retimed"] = {"schedule": schedule}
    data["plans"]["rule"] = plan(SIX_SHIFTS, {"method": "extension-threshold", "waiting": 5})
    data["plans"]["rule"]["schedule"] = {"from": "retimed"}
    return data | {"sweep": {"arrivals.scale": [1, 1.4], WAITING: list(range(cells))}}


def assert_same(a, b):
    for name in TABLES:
        pd.testing.assert_frame_equal(*(pd.read_parquet(f / f"{name}.parquet") for f in (a, b)))


def cells_done(folder):
    return list(folder.glob(".simed/**/*.zip"))


def test_each_cell_is_the_run_that_it_stands_for(tmp_path, monkeypatch):
    solves, solve = [], LocalSearch.solve
    monkeypatch.setattr(LocalSearch, "solve", lambda *a: solves.append(a) or solve(*a))
    results = simed.sweep(growth(), out=tmp_path, jobs=1, patients=True)
    assert len(solves) == 2
    alone = evaluate(growth(), **{"arrivals.scale": 1.4, WAITING: 0})
    for name in TABLES:
        table = pd.read_parquet(tmp_path / f"{name}.parquet")
        cell = table[(table["arrivals.scale"] == 1.4) & (table[WAITING] == 0)].iloc[:, 3:]
        pd.testing.assert_frame_equal(
            cell.reset_index(drop=True), alone.table(name), check_dtype=False
        )
    assert len(results.patients) == results.replications.arrivals.sum()
    assert "In 2 of 4 cells, first arrivals.scale=1.4" in results.warnings[0]
    assert set(results.table("cautions").query("kind == 'overloaded'").cell) == {2, 3}


def test_any_key_can_be_swept(tmp_path):
    classes = [{"name": "a", "share": 0.5}, {"name": "b", "share": 0.5}]
    models = [{"method": "weibull"}, {"method": "constant", "patients_per_hour": 2}]
    sweep = {"acuity": [[], classes], "productivity": models, "patience": [None, {"mean_hours": 9}]}
    results = simed.sweep(small(replications=2, sweep=sweep), out=tmp_path / "a", jobs=1)
    rows = results.replications
    assert list(rows.mean_wait_min_a.notna()) == [False] * 8 + [True] * 8
    assert json.loads(rows.productivity[0]) == models[0]
    assert list(results.acuity.acuity.unique()) == ["a", "b"]
    again = simed.sweep(tmp_path / "a/resolved.yaml", out=tmp_path / "b", jobs=1)
    assert again.manifest.fingerprint == results.manifest.fingerprint


@pytest.mark.parametrize(
    ("sweep", "words"),
    [
        (None, "nothing to sweep"),
        ({"arrivals.scale": [1, -1]}, r"sweep \(line \d+\) arrivals.scale=-1: .*0 or more"),
        ({"arrivals.scael": [1]}, "Did you mean 'scale'"),
        ({"arrivals.scale": [1, 1.0]}, "listed twice"),
        ({"patience.mean_hours": [1], "patience": [None]}, "List it first"),
        ({"arrivals.scale": 1}, "expected a list"),
        (
            {"simulation.seed": [*range(101)], "simulation.days": [*range(1, 101)]},
            "limit is 10,000",
        ),
    ],
)
def test_a_bad_grid_is_refused_before_any_work(tmp_path, sweep, words):
    with pytest.raises(simed.InputError, match=words):
        simed.sweep(write(tmp_path, small(sweep=sweep)), out=tmp_path / "out")
    assert not (tmp_path / "out").exists()


def test_set_adds_an_axis_and_is_never_overruled_by_one(tmp_path):
    data = small(sweep={"arrivals.scale": [1, 2]})
    assert len(simed.check(data, overrides={"sweep.patience.mean_hours": [1, 2]}).sweep) == 2
    with pytest.raises(simed.InputError, match="this key is varied"):
        simed.sweep(data, out=tmp_path, overrides={"arrivals.scale": 3})


@pytest.fixture(scope="module")
def longer(tmp_path_factory):
    """A scenario file, and the folder of its unbroken sweep."""
    folder = tmp_path_factory.mktemp("unbroken")
    path = write(folder, growth(8, days=70, replications=8))
    return path, simed.sweep(path, out=folder / "out", engine="compiled", jobs=1).folder


@posix_only
@pytest.mark.slow
def test_a_killed_sweep_is_finished_by_two_processes_at_once(tmp_path, longer):
    arguments = command("sweep", longer[0], "--out", tmp_path, *COMPILED, "--jobs", 2)
    first = subprocess.Popen(arguments, start_new_session=True)
    wait_until(lambda: len(cells_done(tmp_path)) >= 2)
    os.killpg(first.pid, signal.SIGKILL)
    first.wait()
    kept = {path: path.stat().st_mtime_ns for path in cells_done(tmp_path)}
    assert len(kept) < 16
    assert not (tmp_path / "manifest.json").exists()
    rivals = [subprocess.Popen([*arguments[:-1], "1"]) for _ in range(2)]
    assert [rival.wait() for rival in rivals] == [0, 0]
    assert kept == {path: path.stat().st_mtime_ns for path in kept}
    assert_same(tmp_path, longer[1])


@pytest.mark.slow
def test_a_dask_cluster_that_loses_a_worker_gives_the_local_results(tmp_path, longer):
    def start(name, *arguments):
        (tmp_path / name).mkdir()  # nobody shares a working folder
        line = [sys.executable, "-m", "dask", *map(str, arguments), "--host", "127.0.0.1"]
        process = subprocess.Popen(
            [*line, "--no-dashboard", "--dashboard-address", "127.0.0.1:0"], cwd=tmp_path / name
        )
        stack.callback(process.wait)
        stack.callback(process.kill)
        return process

    with ExitStack() as stack:
        card = tmp_path / "scheduler.json"
        start("scheduler", "scheduler", "--port", 0, "--scheduler-file", card)
        wait_until(lambda: card.exists() and card.read_text().strip().endswith("}"))
        address = json.loads(card.read_text())["address"]
        workers = [start(name, "worker", address, "--nthreads", 3, "--no-nanny") for name in "ab"]
        out = tmp_path / "out"
        client = subprocess.Popen(
            command("sweep", longer[0], "--out", out, *COMPILED, "--scheduler", address)
        )
        stack.callback(client.kill)
        wait_until(lambda: len(cells_done(out)) >= 3)
        workers[0].kill()
        assert len(cells_done(out)) < 16
        assert client.wait(120) == 0
        assert_same(out, longer[1])
        remote = simed.evaluate(small(), engine="compiled", scheduler=address)
        pd.testing.assert_frame_equal(remote.summary, evaluate(small()).summary)

        # The worker that is left has several threads, as Dask's have by default.
        schedule = {"method": "benders", "hours": 6, "count": 7, "scenarios": 4, "horizon_days": 3}
        block = {"vary": {"plans.current.schedule.count": [6, 7, 8]}, "at_most": {"lwbs_rate": 0.1}}
        data = small(plans={"current": {"schedule": schedule | {"restarts": 1}}}, search=block)
        here = simed.search(data, out=tmp_path / "here", jobs=1)
        there = simed.search(data, out=tmp_path / "there", scheduler=address)
        for name in ("trials", "summary", "shifts"):
            pd.testing.assert_frame_equal(there.table(name), here.table(name))


def test_an_address_that_is_none_is_refused():
    with pytest.raises(simed.InputError, match="no Dask scheduler answers"):
        simed.evaluate(small(), scheduler="nonsense://127.0.0.1:1")
