"""Building reports, and asking for advice, as whole commands."""

import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path

import numpy as np

import simed
from benchmarks.harness import SCENARIOS, heading, median_seconds, row


def seconds_for(*arguments: object) -> float:
    line = [sys.executable, "-m", "simed", *map(str, arguments)]
    return median_seconds(partial(subprocess.run, line, check=True, capture_output=True))


def main() -> None:
    heading("Reports")
    grid = {
        "plans.flexible.policies.0.alpha": np.geomspace(2, 40, 100).tolist(),
        "arrivals.scale": [1.03, 1.08],
    }
    with tempfile.TemporaryDirectory() as folder:
        run, sweep = Path(folder) / "run", Path(folder) / "sweep"
        simed.run(SCENARIOS / "surge.yaml", out=run, engine="compiled")
        overrides = {"sweep": grid, "simulation.replications": 5}
        simed.sweep(SCENARIOS / "growth.yaml", out=sweep, overrides=overrides)
        for name, out in [("a run with a surge policy", run), ("a sweep of 200 cells", sweep)]:
            seconds, size = seconds_for("report", out), (out / "report.html").stat().st_size / 1e6
            row(
                f"`report`, {name}",
                f"{seconds:.1f} s, {size:.1f} MB",
                "5 s, 8 MB",
                seconds <= 5 and size < 8,
            )
        seconds = seconds_for("advise", run, "--at", "14:00", "--waiting", 22)
        row("`advise`", f"{seconds:.1f} s", "about 1 s", seconds < 1.5)


if __name__ == "__main__":
    main()
