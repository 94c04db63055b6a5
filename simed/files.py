"""Writing files so that none is ever seen half written, and telling their encoding."""

import codecs
import os
import re
import unicodedata
import uuid
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from simed.errors import InputError

PathLike = str | os.PathLike[str]
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def user_path(path: PathLike) -> Path:
    """A path as someone typed it. Windows shells and Python leave `~` for the program to expand."""
    given = Path(path)
    return given.expanduser() if given.parts[:1] == ("~",) else given


def arrow_file(path: Path, mode: str = "rb") -> Any:
    """A file opened for Parquet.

    Given a name, Arrow would take `a:b` for a URL. Given a Python file, its threads may still hold
    that as Python exits, which aborts the process.
    """
    import pyarrow

    return pyarrow.OSFile(str(path.absolute()), mode)


def marked_encoding(raw: bytes) -> str | None:
    """UTF-16 or UTF-32, where the first bytes show it."""
    if marked := next((name for mark, name in _MARKS if raw.startswith(mark)), None):
        return marked
    return None if raw[:2].count(0) != 1 else "utf-16-le" if raw[0] else "utf-16-be"


def check_free(paths: Iterable[Path], *, force: bool) -> None:
    for path in paths:
        if path.is_dir():
            raise InputError(f"{path} is a folder. Give --out the name of a file.")
        if path.exists() and not force:
            raise InputError(
                f"{path} exists. Choose another with --out, or replace it with --force."
            )


def write_atomically(path: Path, content: str | bytes) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.with_name(f".{uuid.uuid4().hex[:8]}.part")
    try:
        draft.write_bytes(content.encode() if isinstance(content, str) else content)
        move_into_place(draft, path)
    except PermissionError:
        if not path.is_file():
            raise
        raise InputError(cannot_replace(path)) from None
    finally:
        draft.unlink(missing_ok=True)


def cannot_replace(path: Path) -> str:
    """Windows refuses to replace a file that is open."""
    return (
        f"{path} cannot be replaced. If it is open in another program, such as Excel, close it. "
        "Then run the command again."
    )


def move_into_place(draft: Path, path: Path) -> None:
    flush(draft)
    draft.replace(path)


def flush(path: Path) -> None:
    """Some file systems report a full disk only now."""
    with path.open("r+b") as file:
        os.fsync(file.fileno())


def safe_name(name: str, fallback: str) -> str:
    """Part of a file name from any text: it cannot leave its folder or upset Windows."""
    plain = unicodedata.normalize("NFKD", name).encode("ascii", "ignore").decode()
    return re.sub(r"[^A-Za-z0-9_]+", "-", plain)[:60].strip("-") or fallback
