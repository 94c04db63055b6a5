"""The finished steps of a long job, which outlive an interruption."""

import json
from collections.abc import Callable
from pathlib import Path
from typing import Any

from simed.files import write_atomically
from simed.fingerprints import storable


class Checkpoints:
    """Each is plain data, in a file of its own."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder

    def __contains__(self, name: str) -> bool:
        return self._path(name).exists()

    def __getitem__(self, name: str) -> Any:
        return json.loads(self._path(name).read_text(encoding="utf-8"))

    def __setitem__(self, name: str, data: Any) -> None:
        write_atomically(self._path(name), json.dumps(data, default=storable))

    def once(self, name: str, step: Callable[[], Any]) -> Any:
        """What the step gives, or gave."""
        if name not in self:
            self[name] = step()
        return self[name]

    def _path(self, name: str) -> Path:
        return self.folder / f"{name}.json"
