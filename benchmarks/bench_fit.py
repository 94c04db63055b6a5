"""`simed fit` on a simulated log, beside pandas reading the same file and its times."""

import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

import pandas as pd

import simed
from benchmarks.harness import heading, in_new_process, row, timed
from simed.data.reading.export import read_export
from simed.data.reading.request import Request
from simed.progress import silent
from studies.example_log import DEPARTMENT, export

TIMES = ["Arrival Time", "Seen By Physician"]


def write_log(path: Path, visits: int) -> None:
    """Four times the example department, for as many years as it takes."""
    shifts = DEPARTMENT["plans"]["current"]["schedule"]["shifts"] * 4
    data = DEPARTMENT | {"arrivals": DEPARTMENT["arrivals"] | {"scale": 4}}
    data |= {
        "simulation": {"days": visits // 320},
        "plans": {"a": {"schedule": {"shifts": shifts}}},
    }
    export(data)[0][:visits].to_csv(path, index=False, date_format="%d/%m/%Y %H:%M:%S")


def by_simed(path: Path) -> None:
    """From the file to visits that are checked and ready to fit."""
    read_export(path, Request(), silent)


def by_pandas(path: Path) -> None:
    rows = pd.read_csv(path, parse_dates=TIMES, dayfirst=path.stem != "iso")
    assert all(pd.api.types.is_datetime64_dtype(rows[name]) for name in TIMES)


def cpu_seconds(read: Callable[[Path], None], path: Path) -> float:
    began = time.process_time()
    read(path)
    return time.process_time() - began


def reading(path: Path, dates: str) -> None:
    """CPU time, which other work on the machine changes little. The best of three turns each."""
    readers = (by_simed, by_pandas)
    turns = [[in_new_process(cpu_seconds, read, path) for read in readers] for _ in range(3)]
    (seconds, memory), (peer, _) = map(min, zip(*turns, strict=True))
    result = f"{seconds:.1f} s, {memory:.0f} MB; pandas takes {peer:.1f} s"
    met = seconds <= 2 * peer and memory <= 1500
    row(f"reading a million visits, with {dates}", result, "twice pandas, 1.5 GB", met)


def fit(path: Path) -> float:
    """With the imports, the scenario and the report."""
    return timed(lambda: simed.fit(path, out=path.with_suffix(".yaml")))[0]


def read_workbook(path: Path) -> float:
    return timed(partial(pd.read_excel, path, engine="calamine"))[0]


def main() -> None:
    heading("Fitting")
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        paths = {visits: folder / f"{visits}.csv" for visits in (2 * 10**5, 10**6)}
        for visits, path in paths.items():
            write_log(path, visits)
        (few, _), (seconds, memory) = (in_new_process(fit, path) for path in paths.values())
        reading(paths[10**6], "dates day first")
        rows = pd.read_csv(paths[10**6], parse_dates=TIMES, dayfirst=True)
        rows.to_csv(iso := folder / "iso.csv", index=False)
        reading(iso, "ISO dates")
        met = seconds <= 15 and memory <= 1500
        row("`fit`, a million visits", f"{seconds:.1f} s, {memory:.0f} MB", "15 s, 1.5 GB", met)
        row("`fit`, a fifth as many", f"{few:.1f} s", "linear", seconds < 6 * few)
        rows = pd.read_csv(paths[2 * 10**5], parse_dates=TIMES, dayfirst=True)
        rows.to_excel(book := folder / "book.xlsx", index=False, engine="xlsxwriter")
        seconds, peer = in_new_process(fit, book)[0], read_workbook(book)
        result = f"{seconds:.1f} s; pandas takes {peer:.1f} s to read it"
        row("`fit`, a workbook of 200,000 rows", result, "20 s", seconds <= 20)


if __name__ == "__main__":
    main()
