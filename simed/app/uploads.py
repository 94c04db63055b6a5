"""The export and the roster that are waiting to be fitted. They hold patients' data."""

import asyncio
import secrets
import shutil
from collections.abc import AsyncIterator, Callable
from pathlib import Path

import simed

SAMPLE = "sample"
_SECONDS_TO_KEEP = 1800


class TooLarge(Exception):
    pass


class Uploads:
    """One of each kind is held, under a name that is made here.

    Args:
        workspace: In whose hidden folder they go. What a killed server left there is removed.
        are_in_use: Whether a fit is reading them.
    """

    def __init__(self, workspace: "simed.Workspace", are_in_use: Callable[[], bool]) -> None:
        self._workspace, self._are_in_use = workspace, are_in_use
        self._folder = workspace.folder / ".simed" / "uploads"
        self._held: dict[str, str] = {}
        self._expiry: asyncio.TimerHandle | None = None
        self.remove_all()

    async def receive(self, kind: str, declared: int, chunks: AsyncIterator[bytes]) -> str:
        """Store a file as it arrives, and return its id. Raises TooLarge as soon as it is."""
        most, size = self._workspace.MOST_BYTES[kind], 0
        if declared > most:
            raise TooLarge
        self._folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        path = self._folder / secrets.token_hex(8)
        try:
            with path.open("xb") as file:
                async for chunk in chunks:
                    if (size := size + len(chunk)) > most:
                        raise TooLarge
                    file.write(chunk)
        except BaseException:
            path.unlink(missing_ok=True)
            raise
        self.remove(kind)
        self._held[kind] = path.name
        self._keep_a_while()
        return path.name

    def path_of(self, kind: str, upload: object) -> Path | None:
        """None unless this is the id of the one that is held."""
        if kind == "export" and upload == SAMPLE:
            return self._workspace.sample_export()
        if upload is None or upload != self._held.get(kind):
            return None
        self._keep_a_while()
        return self._folder / self._held[kind]

    def remove(self, kind: str) -> None:
        if name := self._held.pop(kind, None):
            (self._folder / name).unlink(missing_ok=True)

    def remove_all(self) -> None:
        self._held.clear()
        shutil.rmtree(self._folder, ignore_errors=True)

    def _keep_a_while(self) -> None:
        if self._expiry:
            self._expiry.cancel()
        self._expiry = asyncio.get_running_loop().call_later(_SECONDS_TO_KEEP, self._expire)

    def _expire(self) -> None:
        if self._are_in_use():
            self._keep_a_while()
        else:
            self.remove_all()
