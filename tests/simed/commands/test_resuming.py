"""What an interrupted command left is used only if it is whole, and the code is the same."""

import subprocess
import sys

import pandas as pd
import pytest

import simed
from simed import fingerprints
from simed.decisions.recommending.checkpoints import Checkpoints
from simed.results import manifest
from tests.support import SIX_SHIFTS, plan, small

every_damage = pytest.mark.parametrize(
    "damage",
    [
        lambda raw: b"",
        pytest.param(lambda raw: raw[: len(raw) // 2], marks=pytest.mark.slow),
        lambda raw: b"\xff\x00 no\n" * 9,
        pytest.param(lambda raw: b"{}\n", marks=pytest.mark.slow),
        pytest.param(lambda raw: raw + b"no\n", marks=pytest.mark.slow),
    ],
    ids=["empty", "cut", "garbage", "other data", "added to"],
)
JOBS = {
    "sweep": {"arrivals.scale": [1, 1.1]},
    "search": {"vary": {"arrivals.scale": [1, 1.1]}, "minimize": "mean_wait_min"},
}


def job(command, out, **options):
    data = small(plans={"current": plan(SIX_SHIFTS)}, replications=2, **{command: JOBS[command]})
    return getattr(simed, command)(data, out=out, jobs=1, engine="compiled", **options)


@every_damage
@pytest.mark.parametrize(("command", "suffix"), [("sweep", ".zip"), ("search", ".journal")])
def test_damaged_work_is_done_again(tmp_path, command, suffix, damage):
    first = job(command, tmp_path)
    (tmp_path / ".simed/moving.json").write_text("[]")  # as a release may have left
    kept = [path for path in tmp_path.glob(".simed/**/*.*") if path.is_file()]
    assert {path.suffix for path in kept} == {suffix, ".json"}
    for path in kept:
        path.write_bytes(damage(path.read_bytes()))
    pd.testing.assert_frame_equal(job(command, tmp_path).summary, first.summary)


@every_damage
def test_a_step_is_redone_if_its_checkpoint_or_its_file_is_damaged(tmp_path, damage):
    def step():
        (tmp_path / "page.html").write_text("page")
        return next(counts)

    def once():
        return Checkpoints(tmp_path).once("step", step, leaves="page.html")

    counts = iter(range(9))
    assert (once(), once()) == (0, 0)
    for count, path in enumerate([tmp_path / "step.json", tmp_path / "page.html"], start=1):
        path.write_bytes(damage(path.read_bytes()))
        assert (once(), once()) == (count, count)


@pytest.mark.parametrize("package", ["simed", "optimizers"])
def test_nothing_is_reused_after_an_edit_to_the_source(tmp_path, monkeypatch, request, package):
    def cells():
        return len(list(tmp_path.glob("sweep/.simed/**/*.zip")))

    job("sweep", tmp_path / "sweep")
    simed.run(small(replications=2), out=tmp_path / "run", patients=True, jobs=1)
    source_of = fingerprints._source_of
    monkeypatch.setattr(fingerprints, "_source_of", lambda p: [source_of(p), p == package])
    request.addfinalizer(manifest.versions.cache_clear)
    manifest.versions.cache_clear()
    job("sweep", tmp_path / "sweep")
    simed.run(small(replications=2), out=tmp_path / "run", jobs=1)
    assert cells() == 4
    assert not (tmp_path / "run/patients.parquet").exists()


def test_any_file_of_a_plugins_package_is_part_of_its_source(tmp_path, monkeypatch):
    def source(text):
        (tmp_path / "own_package/deep/helper.py").write_text(text)
        fingerprints._source_of.cache_clear()
        return fingerprints.source_fingerprint(["own_package.plugin", "__main__"])

    (tmp_path / "own_package/deep").mkdir(parents=True)
    monkeypatch.syspath_prepend(tmp_path)
    assert source("GAP = 1") == source("GAP = 1") != source("GAP = 2")


def test_a_class_with_annotations_has_one_fingerprint_in_every_process():
    script = """
import dataclasses, pydantic
from simed.fingerprints import code_fingerprint
@dataclasses.dataclass
class Gap:
    hours: float = 1
class Own(pydantic.BaseModel):
    factor: float = 2
    def gap(self, kind: str) -> float:
        return Gap().hours if kind in {"a", "b"} else super().gap(kind)
print(code_fingerprint(Own()))
"""
    assert len({subprocess.check_output([sys.executable, "-c", script]) for _ in range(2)}) == 1
