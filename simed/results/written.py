"""Which of a folder's files are as simed wrote them. Only those are its own to replace."""

import shutil
from collections.abc import Iterable, Mapping
from contextlib import suppress
from hashlib import sha256
from pathlib import Path

from simed.errors import InputError, refusal
from simed.files import file_hash, read_checked, write_atomically, write_checked
from simed.results.handouts.week import is_a_workbook_name
from simed.results.manifest import MANIFEST, read_manifest
from simed.results.results import REPORT

HIDDEN = ".simed"
REBUILT = (REPORT, "roster.csv", "summary.csv", "results.xlsx")
"""`simed report` writes these again, with the cards and the rosters' workbooks."""
_OLD_PAGE_HEAD = b'initial-scale=1">\n<link rel="icon" href="data:,">\n<title>'
_SECONDS_TO_COPY = 2


class Written:
    """The record of them. Releases up to 86deeaa kept none, so their files are judged by time."""

    def __init__(self, folder: Path) -> None:
        self._folder, self._record = folder, folder / HIDDEN / "written.json"
        self._hashes: dict[str, list[str]] = read_checked(self._record) or {}
        self._listed: list[str] = []
        with suppress(InputError):
            self._listed = [MANIFEST, *read_manifest(folder).files]

    def is_someone_elses(self, name: str) -> bool:
        if not (path := self._folder / name).is_file():
            return path.exists()
        if name in self._hashes:
            return file_hash(path) not in self._hashes[name]
        return not self._seems_untouched(path)

    def refuse_to_replace(self, names: Iterable[str]) -> None:
        if changed := sorted(filter(self.is_someone_elses, set(names))):
            raise refusal(
                "{folder} already holds {files}, which simed did not write or someone has changed.",
                "Move or rename what you want to keep.",
                "Or choose another place with {--out}, or replace it with {--force}.",
                kind="changed file",
                folder=self._folder,
                files=changed,
            )

    def expect(self, hashes: Mapping[str, str], others: Iterable[str] = ()) -> None:
        """Call this before writing: after a kill, the old files and the new are both known.

        `hashes` are the new files', by name, and `others` more names to record as they stand.
        """
        for name in {*hashes, *others}:
            path, known = self._folder / name, [hashes[name]] if name in hashes else []
            if path.is_file() and not self.is_someone_elses(name):
                known.append(file_hash(path))
                if name not in self._hashes and path.suffix != ".parquet":  # it only seemed so
                    (earlier := self._folder / HIDDEN / "earlier").mkdir(
                        exist_ok=True, parents=True
                    )
                    shutil.copy2(path, earlier)
            self._hashes[name] = known
        write_checked(self._record, self._hashes)

    def _seems_untouched(self, path: Path) -> bool:
        if path.name not in self._listed:  # a forecast or a comparison has no manifest
            page = path.with_suffix(".html")
            is_a_result = page.name == REPORT  # there, it would be listed
            return not is_a_result and page.is_file() and _OLD_PAGE_HEAD in page.read_bytes()[:200]
        written = (self._folder / MANIFEST).stat().st_mtime
        if path.name in REBUILT or path.match("card*.html") or is_a_workbook_name(path.name):
            rebuilt = [each for name in REBUILT if (each := self._folder / name).exists()]
            if len(rebuilt) > 2:
                written = max(written, min(each.stat().st_mtime for each in rebuilt))
        return path.suffix == ".parquet" or path.stat().st_mtime <= written + _SECONDS_TO_COPY


def write_own(folder: Path, files: Mapping[str, str | bytes], *, force: bool) -> None:
    """Write `files`, by name. Unless forced, each may replace only what simed wrote."""
    written = Written(folder)
    if not force:
        written.refuse_to_replace(files)
    raw = {name: each.encode() if isinstance(each, str) else each for name, each in files.items()}
    written.expect({name: sha256(content).hexdigest() for name, content in raw.items()})
    for name, content in raw.items():
        write_atomically(folder / name, content)
