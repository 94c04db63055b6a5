"""Writing a results folder, so that it is either finished or plainly not.

Files are drafted in a hidden subfolder, which also holds any work that can be resumed. They
replace the old results only when all are complete, and the manifest goes last.
"""

import json
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from itertools import count
from pathlib import Path

from filelock import FileLock, Timeout

from simed.errors import InputError
from simed.files import flush, move_into_place, write_atomically
from simed.progress import Progress
from simed.results.columns import COLUMNS
from simed.results.manifest import MANIFEST, Manifest, read_manifest
from simed.results.results import REPORT

RESOLVED, BEST, PATIENTS = "resolved.yaml", "best.yaml", "patients.parquet"
_HIDDEN = ".simed"
_OURS = (MANIFEST, REPORT, RESOLVED, PATIENTS, *(f"{name}.parquet" for name in COLUMNS))
_OURS += ("roster.csv", "summary.csv", "results.xlsx", "card.html")


class Store:
    """A results folder that this process alone is writing."""

    def __init__(self, folder: Path, fingerprint: str) -> None:
        self.folder = folder
        self.fingerprint = fingerprint
        self.drafts = folder / _HIDDEN / "drafts"
        self.work = folder / _HIDDEN / f"work-{fingerprint}"
        """For finished parts of a long job. It outlives an interruption."""
        self._moving = folder / _HIDDEN / "moving.json"

    def refuse_other_work(self) -> None:
        other = None
        if (self.folder / MANIFEST).exists():
            held = self._finished()
            if held is None or held.fingerprint != self.fingerprint:
                other = f"a different run ('{held.name}')" if held else f"another {MANIFEST}"
        elif self._others_work():
            other = "a different run that is not finished"
        elif not self._moving.exists():
            other = next((name for name in _OURS if (self.folder / name).exists()), None)
        if other:
            raise InputError(
                f"{self.folder} already holds {other}. Choose another folder with --out, or "
                "replace it with --force."
            )

    def commit(self, manifest: Manifest) -> Manifest:
        """Replace the folder's results with the drafts."""
        self._keep_what_would_be_lost(manifest)
        names = sorted(
            (path.name for path in self.drafts.iterdir()), key=lambda n: (n == REPORT, n)
        )
        manifest = manifest.model_copy(update={"fingerprint": self.fingerprint, "files": names})
        (self.drafts / MANIFEST).write_text(manifest.model_dump_json(indent=1), encoding="utf-8")
        for draft in self.drafts.iterdir():
            flush(draft)
        held = self._finished()
        stale = {*(held.files if held else ()), *self._half_moved()}
        write_atomically(self._moving, json.dumps([*stale, *names]))
        for name in [MANIFEST, REPORT, *_OURS, *stale]:
            (self.folder / Path(name).name).unlink(missing_ok=True)
        for name in [*names, MANIFEST]:
            move_into_place(self.drafts / name, self.folder / name)
        self._moving.unlink()
        for work in self._others_work():
            shutil.rmtree(work)
        return manifest

    def _keep_what_would_be_lost(self, manifest: Manifest) -> None:
        """The same run's patients, if not asked for again, and a best.yaml that would change."""
        held, patients = self._finished(), self.folder / PATIENTS
        same = held and (held.fingerprint, held.versions) == (self.fingerprint, manifest.versions)
        if (
            same
            and manifest.search is None
            and patients.exists()
            and not (self.drafts / PATIENTS).exists()
        ):
            shutil.copyfile(patients, self.drafts / PATIENTS)
        old, new = self.folder / BEST, self.drafts / BEST
        if old.exists() and new.exists() and old.read_bytes() != new.read_bytes():
            earlier = (self.folder / f"best-earlier-{number}.yaml" for number in count(1))
            shutil.copyfile(old, next(path for path in earlier if not path.exists()))

    def _finished(self) -> Manifest | None:
        with suppress(InputError):
            return read_manifest(self.folder)
        return None

    def _half_moved(self) -> list[str]:
        return json.loads(self._moving.read_text()) if self._moving.exists() else []

    def _others_work(self) -> list[Path]:
        return [path for path in self.work.parent.glob("work-*") if path != self.work]


@contextmanager
def claim(folder: Path, fingerprint: str, *, force: bool, progress: Progress) -> Iterator[Store]:
    """Take a folder for writing, after any other process has finished with it."""
    store = Store(folder, fingerprint)
    if not force:
        store.refuse_other_work()
    try:
        store.drafts.parent.mkdir(parents=True, exist_ok=True)
    except (PermissionError, NotADirectoryError, FileExistsError) as error:
        raise InputError(
            f"cannot write to {folder} ({error.strerror}). Choose another folder with --out."
        ) from None
    with _locked(folder / _HIDDEN / "lock", progress):
        if not force:
            store.refuse_other_work()
        shutil.rmtree(store.drafts, ignore_errors=True)
        store.drafts.mkdir()
        try:
            yield store
        finally:
            shutil.rmtree(store.drafts, ignore_errors=True)


@contextmanager
def _locked(path: Path, progress: Progress) -> Iterator[None]:
    lock = FileLock(path)
    try:
        lock.acquire(timeout=0)
    except Timeout:
        task = "Waiting for another simed that is writing this folder"
        progress(task, 0, "")
        lock.acquire()
        progress(task, 1, "")
    try:
        yield
    finally:
        lock.release()
