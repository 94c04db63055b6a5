"""A scenario file that several tabs, and an editor, may all be changing."""

import hashlib
from pathlib import Path
from typing import Any

from filelock import FileLock

from simed.errors import InputError
from simed.files import write_atomically
from simed.fingerprints import digest
from simed.scenario.scenario import Scenario, as_saved, load_scenario
from simed.scenario.yaml_text import rewritten

REVISION = "revision"


class ScenarioFile:
    """As it was when opened, or last saved from here."""

    def __init__(self, path: Path, lock: Path) -> None:
        self.path = path
        lock.parent.mkdir(parents=True, exist_ok=True)
        self._lock = FileLock(lock)
        with self._lock:
            self._load()

    def _load(self) -> None:
        self._text = self._text_now()
        self.scenario: Scenario = load_scenario(self.path)

    @property
    def revision(self) -> str:
        """Of its text, and of any roster files that it names."""
        return self._with_rosters(self._text)

    def _with_rosters(self, text: str) -> str:
        rosters = self.scenario.roster_files
        return digest([text, rosters]) if rosters else text

    def expect(self, revision: str) -> None:
        """Refuse to go on from an older state of the file than this."""
        if revision != self.revision:
            raise InputError(
                "This department was changed in another tab or program, so your last change was "
                "not saved. The page now shows what is saved.",
                at=(REVISION,),
            )

    def save(self, data: dict[str, Any]) -> None:
        """Check these keys and write them, with the file's comments."""
        if data == self.scenario.as_written():
            return
        load_scenario(data)
        with self._lock:
            self.expect(self._with_rosters(self._text_now()))
            saved = as_saved(self.scenario, data, self.path)
            write_atomically(self.path, rewritten(self.path, saved))
            self._load()

    def _text_now(self) -> str:
        return hashlib.sha256(self.path.read_bytes()).hexdigest()[:16] if self.path.exists() else ""
