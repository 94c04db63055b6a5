"""Writing a results folder, so that it is either finished or plainly not.

Files are drafted in a hidden subfolder, which also holds any work that can be resumed. They
replace the old results only when all are complete, and the manifest goes last.
"""

import json
import os
import shutil
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from itertools import count
from pathlib import Path

from filelock import FileLock, Timeout

from simed.errors import InputError
from simed.files import cannot_replace, flush, write_atomically
from simed.progress import Progress
from simed.results.columns import COLUMNS
from simed.results.manifest import MANIFEST, Manifest, read_manifest
from simed.results.results import REPORT

RESOLVED, BEST, PATIENTS = "resolved.yaml", "best.yaml", "patients.parquet"
_HIDDEN = ".simed"
_OURS = (MANIFEST, REPORT, RESOLVED, PATIENTS, *(f"{name}.parquet" for name in COLUMNS))
_OURS += ("roster.csv", "summary.csv", "results.xlsx", "card.html")
_LONGEST_NAME = 80  # of a file in the drafts: the card of a plan with a long name


class Store:
    """A results folder that this process alone is writing."""

    def __init__(self, folder: Path, fingerprint: str, *, force: bool) -> None:
        self.folder = folder
        self.fingerprint = fingerprint
        self.force = force
        self.drafts = folder / _HIDDEN / "drafts"
        self.work = folder / _HIDDEN / f"work-{fingerprint[:8]}"
        """For finished parts of a long job. It outlives an interruption."""
        self._old = folder / _HIDDEN / "old"
        self._unplaced = folder / _HIDDEN / "new"
        self._moving = folder / _HIDDEN / "moving.json"

    def refuse_other_work(self) -> None:
        if self.force or self._own_work():  # a job that was forced once may be resumed
            return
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

    def prepare(self) -> None:
        """Make room for the drafts, and find out now what would fail after the simulation."""
        for folder in [self.drafts, *(self._own_work() if self.force else ())]:
            shutil.rmtree(folder, ignore_errors=True)
        try:
            self.drafts.mkdir()
            probe = self.drafts / ("x" * _LONGEST_NAME)
            probe.touch()
            probe.unlink()
        except OSError as error:
            raise _unusable(self.folder, error) from None
        for name in self._to_replace():
            path = self.folder / name
            try:
                if os.access(path, os.W_OK):  # yet Windows refuses, if Excel has it open
                    path.open("r+b").close()
            except PermissionError:
                raise InputError(cannot_replace(path)) from None

    def commit(self, manifest: Manifest) -> Manifest:
        """Replace the folder's results with the drafts. If that fails, neither is lost."""
        self._keep_what_would_be_lost(manifest)
        names = sorted(
            (path.name for path in self.drafts.iterdir()), key=lambda n: (n == REPORT, n)
        )
        manifest = manifest.model_copy(update={"fingerprint": self.fingerprint, "files": names})
        (self.drafts / MANIFEST).write_text(manifest.model_dump_json(indent=1), encoding="utf-8")
        for draft in self.drafts.iterdir():
            flush(draft)
        old_names = self._to_replace(names)
        self._old.mkdir(exist_ok=True)
        write_atomically(self._moving, json.dumps([*old_names, *names]))
        self._move_all(
            [(self.folder / name, self._old / name) for name in old_names]
            + [(self.drafts / name, self.folder / name) for name in [*names, MANIFEST]]
        )
        self._moving.unlink()
        for folder in [self._old, self._unplaced, *self._others_work()]:
            shutil.rmtree(folder, ignore_errors=True)
        return manifest

    def _to_replace(self, new_names: Sequence[str] = ()) -> list[str]:
        """The manifest is first, so that the folder stops being finished before it changes."""
        held = self._finished()
        names = [MANIFEST, REPORT, *_OURS, *(held.files if held else ()), *self._half_moved()]
        unique = dict.fromkeys(Path(name).name for name in [*names, *new_names])
        return [name for name in unique if (self.folder / name).is_file()]

    def _move_all(self, moves: list[tuple[Path, Path]]) -> None:
        """All of them or none."""
        done: list[tuple[Path, Path]] = []
        try:
            for source, target in moves:
                source.replace(target)
                done.append((source, target))
        except BaseException as error:
            for back_to, moved in reversed(done):
                moved.replace(back_to)
            if not isinstance(error, OSError):
                raise
            shutil.rmtree(self._unplaced, ignore_errors=True)
            shutil.copytree(self.drafts, self._unplaced, dirs_exist_ok=True)
            raise InputError(
                f"{cannot_replace(self.folder / source.name)} The old results are as they were, "
                f"and the new ones are in {self._unplaced}."
            ) from None

    def _keep_what_would_be_lost(self, manifest: Manifest) -> None:
        """The same run's patients, if not asked for again, and a best.yaml that would change."""
        held, patients = self._finished(), self.folder / PATIENTS
        same = held and (held.fingerprint, held.versions) == (self.fingerprint, manifest.versions)
        if (
            same
            and not self.force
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

    def _own_work(self) -> list[Path]:
        """The first release named it by the whole fingerprint."""
        return list(self.work.parent.glob(f"{self.work.name}*"))

    def _others_work(self) -> list[Path]:
        return [path for path in self.work.parent.glob("work-*") if path not in self._own_work()]


@contextmanager
def claim(folder: Path, fingerprint: str, *, force: bool, progress: Progress) -> Iterator[Store]:
    """Take a folder for writing, after any other process has finished with it."""
    store = Store(folder, fingerprint, force=force)
    try:
        store.refuse_other_work()
        store.drafts.parent.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise _unusable(folder, error) from None
    with _locked(folder / _HIDDEN / "lock", progress):
        store.refuse_other_work()
        try:
            store.prepare()
            yield store
        finally:
            shutil.rmtree(store.drafts, ignore_errors=True)


def _unusable(folder: Path, error: OSError) -> InputError:
    return InputError(
        f"cannot write to {folder} ({error.strerror}). Choose another folder with --out. On "
        'Windows its whole path must be under 160 characters, and hold none of < > : " | ? *.'
    )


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
