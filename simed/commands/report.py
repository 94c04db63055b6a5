"""Rebuild a report from stored results."""

import os
from pathlib import Path

from simed.report.page import write_report
from simed.results.results import load_results


def build_report(folder: str | os.PathLike[str]) -> Path:
    """Write the folder's `report.html` again, and return its path."""
    return write_report(load_results(folder), Path(folder))
