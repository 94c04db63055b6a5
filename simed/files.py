"""Writing files so that none is ever seen half written, and telling their encoding."""

import codecs
import hashlib
import json
import os
import re
import unicodedata
import uuid
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path
from typing import Any

from simed.errors import InputError, refusal
from simed.fingerprints import digest, storable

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


def check_free(paths: list[Path], inputs: Iterable[PathLike | None] = (), *, force: bool) -> None:
    """Even with `force`, none of the `paths` may be a folder or one of the command's `inputs`."""
    read = [user_path(each) for each in inputs if each]
    for path in paths:
        if is_among(path, read):
            raise refusal(
                "writing {path} would replace an input.", "Choose another {--out}.", path=path
            )
        if path.is_dir():
            raise refusal("{path} is a folder.", "Choose another {--out}.", path=path)
    for path in paths:
        if path.exists() and not force:
            mend = "Choose another with {--out}, or replace it with {--force}."
            raise refusal("{path} exists.", mend, path=path)


def is_among(path: Path, others: Iterable[Path]) -> bool:
    """Whether it is one of those files, by any spelling or link."""
    return path.exists() and any(each.exists() and each.samefile(path) for each in others)


def file_hash(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def write_checked(path: Path, data: Any) -> None:
    """Store plain `data` with a checksum."""
    text = json.dumps(data, default=storable)
    write_atomically(path, f'["{digest(json.loads(text))}", {text}]')


def read_checked(path: Path) -> Any:
    """What `write_checked` stored, or None if it is missing or damaged."""
    with suppress(OSError, ValueError, TypeError):
        checksum, data = json.loads(path.read_bytes())
        return data if digest(data) == checksum else None
    return None


def write_atomically(path: Path, content: str | bytes) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.with_name(f".{uuid.uuid4().hex[:8]}.part")
    try:
        draft.write_bytes(content.encode() if isinstance(content, str) else content)
        flush(draft)
        draft.replace(path)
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


def flush(path: Path) -> None:
    """Some file systems report a full disk only now."""
    with path.open("r+b") as file:
        os.fsync(file.fileno())


def safe_name(name: str, fallback: str) -> str:
    """Part of a file name from any text: it cannot leave its folder or upset Windows."""
    plain = unicodedata.normalize("NFKD", name).encode("ascii", "ignore").decode()
    return re.sub(r"[^A-Za-z0-9_]+", "-", plain)[:60].strip("-") or fallback
