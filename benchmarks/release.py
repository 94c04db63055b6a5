"""A release, installed beside this checkout, as a peer to time against."""

import os
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path


@contextmanager
def released_environment(release: str = "c681a4c") -> Iterator[dict[str, str]]:
    """One in which `python -P -m simed` is that release, with this install's libraries."""
    with tempfile.TemporaryDirectory() as folder:
        source, site = Path(folder) / "source.tar", Path(folder) / "site"
        archive = ["git", "archive", "--prefix=simed/", "--output", source, release]
        subprocess.run(archive, cwd=Path(__file__).parent.parent, check=True)
        install = ["install", "-q", "--no-deps", "--no-build-isolation", "--target", site, source]
        subprocess.run([sys.executable, "-m", "pip", *install], check=True, capture_output=True)
        yield os.environ | {"PYTHONPATH": str(site)}
