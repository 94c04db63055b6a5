"""Both engines beside Ciw, on one queue: 161 arrivals a day, 72 days, 4 servers, abandonment."""

import subprocess
import sys
import tempfile
from collections.abc import Callable
from functools import partial
from typing import Any

import simed
from benchmarks.harness import heading, in_new_process, median_seconds, row, side_by_side

RATE, SERVERS, SERVICE, PATIENCE_HOURS = 161 / 24, 4, 1.8, 70


def scenario(replications: int, days: int = 70) -> dict[str, Any]:
    shifts = [{"start": 0, "hours": 168, "days": ["Mon"], "count": SERVERS}]
    return {
        "arrivals": {"per_hour": [RATE] * 24},
        "productivity": {"method": "constant", "patients_per_hour": SERVICE},
        "patience": {"mean_hours": PATIENCE_HOURS},
        "simulation": {"days": days, "warmup_days": 2, "replications": replications},
        "plans": {"queue": {"schedule": {"shifts": shifts}}},
    }


def run_ciw() -> None:
    import ciw

    network = ciw.create_network(
        arrival_distributions=[ciw.dists.Exponential(RATE)],
        service_distributions=[ciw.dists.Exponential(SERVICE)],
        reneging_time_distributions=[ciw.dists.Exponential(1 / PATIENCE_HOURS)],
        number_of_servers=[SERVERS],
    )
    ciw.seed(1)
    ciw.Simulation(network).simulate_until_max_time(72 * 24)


def run_simed(engine: Any, replications: int, days: int = 70) -> Callable[[], Any]:
    """Drawing, simulating and measuring, with the set-up and the tables."""
    return partial(simed.evaluate, scenario(replications, days), engine=engine, jobs=1)


def run_with_patients(replications: int) -> None:
    with tempfile.TemporaryDirectory() as out:
        simed.run(scenario(replications), out=out, engine="compiled", jobs=1, patients=True)


def main() -> None:
    heading("Engines")
    engines = [("simpy", 20, 4), ("compiled", 300, 100)]
    peer, *totals = side_by_side([run_ciw, *(run_simed(name, n) for name, n, _ in engines)], 9)
    row("Ciw, a replication", f"{1000 * peer:.0f} ms")
    for (engine, replications, target), total in zip(engines, totals, strict=True):
        seconds = total / replications
        result = f"{1000 * seconds:.2f} ms, {peer / seconds:.1f} times faster"
        row(f"{engine}, a replication", result, f"{target} times", peer / seconds >= target)
        growth = 10 * median_seconds(run_simed(engine, replications // 10, 718)) / total
        row(f"{engine}, ten times the days", f"{growth:.1f} times as long", "linear", growth < 14)
    few, many = (in_new_process(run_with_patients, count)[1] for count in (200, 2000))
    result = f"{few:.0f} and {many:.0f} MB"
    row("memory, 200 and 2,000 replications, `--patients`", result, "flat", many < 1.15 * few)
    ask = partial(subprocess.run, [sys.executable, "-m", "simed", "--help"], capture_output=True)
    seconds = median_seconds(ask, 5)
    row("`simed --help`", f"{seconds:.2f} s", "0.5 s", seconds < 0.5)


if __name__ == "__main__":
    main()
