"""`simed fit` on a simulated log, beside pandas reading the same file and its times."""

import tempfile
from functools import partial
from pathlib import Path

import pandas as pd

import simed
from benchmarks.harness import heading, in_new_process, row, timed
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


def fit(path: Path) -> float:
    """With the imports, the scenario and the report."""
    return timed(lambda: simed.fit(path, out=path.with_suffix(".yaml")))[0]


def main() -> None:
    heading("Fitting")
    with tempfile.TemporaryDirectory() as folder:
        paths = {visits: Path(folder) / f"{visits}.csv" for visits in (10**5, 10**6, 2 * 10**6)}
        for visits, path in paths.items():
            write_log(path, visits)
        (few, _), (seconds, memory), (many, _) = (in_new_process(fit, p) for p in paths.values())
        peer = timed(partial(pd.read_csv, paths[10**6], parse_dates=TIMES, dayfirst=True))[0]
    row("pandas, only reading a million visits", f"{peer:.1f} s")
    met = seconds <= 15 and memory <= 1500
    row("`fit`, a million visits", f"{seconds:.1f} s, {memory:.0f} MB", "15 s, 1.5 GB", met)
    row("`fit`, 0.1 and 2 million", f"{few:.1f} and {many:.1f} s", "linear", many < 2.4 * seconds)


if __name__ == "__main__":
    main()
