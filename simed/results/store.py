"""Writing a results folder, so that it is either finished or plainly not.

Files are drafted in a hidden subfolder, which also holds any work that can be resumed. They
replace the old results only when all are complete, and the manifest goes last.
"""

import os
import shutil
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from itertools import count
from pathlib import Path

from filelock import FileLock, Timeout

from simed.errors import InputError, refusal
from simed.files import cannot_replace, check_free, file_hash, flush, is_among
from simed.progress import Progress
from simed.results.columns import COLUMNS
from simed.results.handouts.week import is_a_workbook_name
from simed.results.manifest import MANIFEST, Manifest, read_manifest
from simed.results.results import REPORT
from simed.results.written import HIDDEN, REBUILT, Written

RESOLVED, BEST, PATIENTS = "resolved.yaml", "best.yaml", "patients.parquet"
_OF_EVERY_RUN = (MANIFEST, *REBUILT, RESOLVED, PATIENTS, "card.html")
_LONGEST_NAME = 80  # of a file in the drafts: the card of a plan with a long name


class Store:
    """A results folder that this process alone is writing.

    Args:
        folder: Where the results go.
        fingerprint: Of the work.
        force: Replace a different run, and files that someone has changed.
        writes: The names of the command's files, beyond those of every run.
        inputs: The files that the command reads, which stay even if it is forced.
    """

    def __init__(
        self,
        folder: Path,
        fingerprint: str,
        *,
        force: bool,
        writes: Sequence[str],
        inputs: Sequence[Path],
    ) -> None:
        self.folder, self.fingerprint, self.force = folder, fingerprint, force
        self._writes, self._inputs = writes, inputs
        self.drafts = folder / HIDDEN / "drafts"
        self.work = folder / HIDDEN / f"work-{fingerprint[:8]}"
        """For finished parts of a long job. It outlives an interruption."""
        self.keeps_resolved = False
        """Whether the folder's resolved.yaml is the input, and already describes the work."""
        self._old = folder / HIDDEN / "old"
        self._unplaced = folder / HIDDEN / "new"

    def refuse_to_lose_anything(self) -> None:
        names = self._may_write()
        check_free([self.folder / name for name in names], self._inputs, force=True)
        if self.force:
            return
        if not self._own_work():  # a job that was forced once may be resumed
            self._refuse_other_work()
        Written(self.folder).refuse_to_replace(name for name in names if name != BEST)

    def _refuse_other_work(self) -> None:
        mend = "Choose another folder with {--out}, or replace it with {--force}."
        if (held := self._finished()) and held.fingerprint != self.fingerprint:
            says = "{folder} already holds a different run ('{name}')."
            raise refusal(says, mend, folder=self.folder, name=held.name)
        if not held and self._others_work():
            says = "{folder} already holds a different run that is not finished."
            raise refusal(says, mend, folder=self.folder)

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
        self._keep_the_patients(manifest)
        names = sorted(
            (path.name for path in self.drafts.iterdir()), key=lambda n: (n == REPORT, n)
        )
        manifest = manifest.model_copy(update={"fingerprint": self.fingerprint, "files": names})
        (self.drafts / MANIFEST).write_text(manifest.model_dump_json(indent=1), encoding="utf-8")
        new = [name for name in [*names, MANIFEST] if not self._stays(name)]
        for name in new:
            flush(self.drafts / name)
        written, old = Written(self.folder), self._to_replace(new)
        for name in old:
            is_edited = not self.force and written.is_someone_elses(name)
            if is_edited or (name == BEST and name in new):
                self._keep_a_copy(self.folder / name)
        written.expect({name: file_hash(self.drafts / name) for name in new}, [*old, RESOLVED])
        self._old.mkdir(exist_ok=True)
        self._move_all(
            [(self.folder / name, self._old / name) for name in old]
            + [(self.drafts / name, self.folder / name) for name in new]
        )
        for folder in [self._old, self._unplaced, *self._others_work()]:
            shutil.rmtree(folder, ignore_errors=True)
        return manifest

    def _stays(self, name: str) -> bool:
        return name == RESOLVED and self.keeps_resolved

    def _may_write(self) -> list[str]:
        """The manifest is first, so that the folder stops being finished before it changes."""
        tables = [f"{name}.parquet" for name in COLUMNS]
        cards = [path.name for path in self.folder.glob("card-[0-9]*-*.html")]
        held = self._finished()  # no glob, which would take in a scheduler's own copies
        workbooks = filter(is_a_workbook_name, held.files if held else ())
        names = [*_OF_EVERY_RUN, *tables, *cards, *workbooks, *self._writes]
        return [name for name in dict.fromkeys(names) if not self._stays(name)]

    def _to_replace(self, new: Sequence[str] = ()) -> list[str]:
        """Those, and what only the earlier command wrote, unless it is edited or an input."""
        names = list(dict.fromkeys([*self._may_write(), *new]))
        held, written = self._finished(), Written(self.folder)
        earlier = {Path(name).name for name in held.files} - set(names) if held else ()
        for name in earlier:
            if not (written.is_someone_elses(name) or is_among(self.folder / name, self._inputs)):
                names.append(name)
        return [name for name in names if (self.folder / name).is_file()]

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

    def _keep_the_patients(self, manifest: Manifest) -> None:
        """Those of the same run under the same code, if they were not asked for again."""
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

    def _keep_a_copy(self, old: Path) -> None:
        """Of a best.yaml that would change, or a file that was edited while the command ran."""
        new = self.drafts / old.name
        if new.exists() and file_hash(old) == file_hash(new):
            return
        stem = old.stem.replace("card-", "card_")  # or it would pass for a card
        copies = (old.with_stem(f"{stem}-earlier-{number}") for number in count(1))
        shutil.copyfile(old, next(path for path in copies if not path.exists()))

    def _finished(self) -> Manifest | None:
        with suppress(InputError):
            return read_manifest(self.folder)
        return None

    def _own_work(self) -> list[Path]:
        """The first release named it by the whole fingerprint."""
        return list(self.work.parent.glob(f"{self.work.name}*"))

    def _others_work(self) -> list[Path]:
        return [path for path in self.work.parent.glob("work-*") if path not in self._own_work()]


@contextmanager
def claim(store: Store, progress: Progress) -> Iterator[None]:
    """Take its folder for writing, after any other process has finished with it."""
    try:
        if not store.drafts.parent.exists():  # so that a refusal leaves no trace
            store.refuse_to_lose_anything()
        store.drafts.parent.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise _unusable(store.folder, error) from None
    with _locked(store.folder / HIDDEN / "lock", progress):
        store.refuse_to_lose_anything()
        try:
            store.prepare()
            yield
        finally:
            shutil.rmtree(store.drafts, ignore_errors=True)


def _unusable(folder: Path, error: OSError) -> InputError:
    return refusal(
        "cannot write to {folder} ({reason}).",
        "Choose another folder with {--out}.",
        'On Windows its whole path must be under 160 characters, and hold none of < > : " | ? *.',
        folder=folder,
        reason=error.strerror,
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
