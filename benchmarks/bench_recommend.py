"""A recommendation as a whole command, beside a plain run."""

import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from functools import partial
from itertools import pairwise
from pathlib import Path

import psutil

from benchmarks.harness import SCENARIOS, heading, row, timed


def line(*arguments: object) -> list[str]:
    return [sys.executable, "-m", "simed", *map(str, arguments)]


def watched(command: list[str], folder: str) -> tuple[float, float, float]:
    """Its seconds, the peak MB of all its processes together, and its longest silence."""
    log, began, peak = Path(folder) / "progress", time.perf_counter(), 0.0
    spoke, size = [began], 0
    with log.open("w") as stderr:
        process = psutil.Popen(command, cwd=folder, stdout=subprocess.DEVNULL, stderr=stderr)
        while process.poll() is None:
            with suppress(psutil.Error):
                family = [process, *process.children(recursive=True)]
                memory = [each.memory_full_info() for each in family]
                peak = max(peak, sum(getattr(each, "pss", each.uss) for each in memory) / 2**20)
            if size < (size := log.stat().st_size):
                spoke.append(time.perf_counter())
            time.sleep(0.5)
    assert process.returncode == 0, log.read_text()
    spoke.append(time.perf_counter())
    return spoke[-1] - began, peak, max(b - a for a, b in pairwise(spoke))


def main() -> None:
    heading("Recommending")
    calgary = SCENARIOS / "calgary.yaml"
    with tempfile.TemporaryDirectory() as folder:
        run = partial(subprocess.run, cwd=folder, check=True, capture_output=True)
        run(line("run", calgary))  # it compiles
        seconds, _ = timed(partial(run, line("run", calgary, "--force")))
        row("`run`, Calgary and its shifts retimed", f"{seconds:.0f} s")
        for source, target in [("example-log.csv", 90), ("calgary.yaml", 180)]:
            seconds, peak, silence = watched(line("recommend", SCENARIOS / source), folder)
            result = f"{seconds:.0f} s, {peak:.0f} MB in all, silent for at most {silence:.0f} s"
            row(
                f"`recommend {source}`",
                result,
                f"{target} s, 1 GB",
                seconds <= target and peak <= 1024,
            )


if __name__ == "__main__":
    main()
