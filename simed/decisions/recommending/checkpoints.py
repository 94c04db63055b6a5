"""The finished steps of a long job, which outlive an interruption."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

from simed.files import file_hash, read_checked, write_checked


class Checkpoints:
    """Each is plain data, in a file of its own. One that is damaged counts as not done."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder

    def __contains__(self, name: str) -> bool:
        return read_checked(self._path(name)) is not None

    def __getitem__(self, name: str) -> Any:
        return read_checked(self._path(name))

    def __setitem__(self, name: str, data: Any) -> None:
        write_checked(self._path(name), data)

    def once(self, name: str, step: Callable[[], Any], leaves: str = "") -> Any:
        """What the step gives, or gave. It is redone if the files that match `leaves` changed."""

        def files() -> list[str]:
            return list(map(file_hash, sorted(self.folder.glob(leaves)))) if leaves else []

        if name not in self or self[name]["files"] != files():
            self[name] = {"gave": step(), "files": files()}
        return self[name]["gave"]

    def _path(self, name: str) -> Path:
        return self.folder / f"{name}.json"
