"""Both engines beside Ciw: 161 arrivals a day for 72 days, in one queue and in a department."""

import os
import subprocess
import sys
import tempfile
from collections.abc import Callable
from functools import partial
from typing import Any

import simed
from benchmarks.harness import heading, in_new_process, median_seconds, row, side_by_side
from simed.cache import forget

RATE, SERVERS, SERVICE, PATIENCE_HOURS = 161 / 24, 4, 1.8, 70
NURSES, BEDS, TRIAGE_MIN, TREATMENT_MIN, ADMITTED, BOARDING_MIN = 2, 40, 6, 150, 0.3, 300


def scenario(replications: int, days: int = 70, size: int = 1) -> dict[str, Any]:
    """Four servers and abandonment."""
    shifts = [{"start": 0, "hours": 168, "days": ["Mon"], "count": SERVERS * size}]
    return {
        "arrivals": {"per_hour": [RATE * size] * 24},
        "productivity": {"method": "constant", "patients_per_hour": SERVICE},
        "patience": {"mean_hours": PATIENCE_HOURS},
        "simulation": {"days": days, "warmup_days": 2, "replications": replications},
        "plans": {"queue": {"schedule": {"shifts": shifts}}},
    }


def department(replications: int, days: int = 70, size: int = 1) -> dict[str, Any]:
    """The same, with triage, beds, treatment and boarding."""

    def minutes(mean: float) -> dict[str, Any]:
        return {"mean": mean, "distribution": "exponential"}

    pathway = [
        {
            "method": "task",
            "name": "triage",
            "staff": NURSES * size,
            "minutes": minutes(TRIAGE_MIN),
        },
        {"method": "bed"},
        {"method": "assessment"},
        {"method": "task", "name": "treatment", "minutes": minutes(TREATMENT_MIN)},
        {"method": "boarding", "share": ADMITTED, "minutes": minutes(BOARDING_MIN)},
    ]
    return scenario(replications, days, size) | {"beds": BEDS * size, "pathway": pathway}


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


def run_ciw_network() -> None:
    """Five stages in series. Ciw cannot keep a bed through later stages, so it takes no time."""
    import ciw

    rates = [60 / TRIAGE_MIN, 3600, SERVICE, 60 / TREATMENT_MIN, 60 / BOARDING_MIN]
    onward = [1.0, 1.0, 1.0, ADMITTED, 0.0]
    patience = ciw.dists.Exponential(1 / PATIENCE_HOURS)
    network = ciw.create_network(
        arrival_distributions=[ciw.dists.Exponential(RATE), *[None] * 4],
        service_distributions=[ciw.dists.Exponential(rate) for rate in rates],
        reneging_time_distributions=[*[patience] * 3, None, None],
        number_of_servers=[NURSES, BEDS, SERVERS, float("inf"), float("inf")],
        routing=[[share * (to == at + 1) for to in range(5)] for at, share in enumerate(onward)],
    )
    ciw.seed(1)
    ciw.Simulation(network).simulate_until_max_time(72 * 24)


def ten_plans(replications: int) -> dict[str, Any]:
    """Each changes shift at another hour."""
    data = scenario(replications)
    (shift,) = data["plans"]["queue"]["schedule"]["shifts"]
    plans = {
        f"at {hour}": {"schedule": {"shifts": [shift | {"start": hour}]}} for hour in range(10)
    }
    return data | {"plans": plans}


def run_simed(engine: Any, data: dict[str, Any], jobs: int = 1) -> Callable[[], Any]:
    """Drawing, simulating and measuring, with the set-up and the tables."""

    def run() -> Any:
        forget()  # or each repeat would reuse the last one's
        return simed.evaluate(data, engine=engine, jobs=jobs)

    return run


def against_ciw(name: str, ciw: Callable[[], None], runs: list[tuple[Any, ...]]) -> None:
    """`runs` has an engine, a scenario, its cores, and how much faster than Ciw it should be."""
    peer, *totals = side_by_side([ciw, *(run_simed(*run[:3]) for run in runs)], 7)
    row(f"{name}: Ciw, a replication", f"{1000 * peer:.0f} ms")
    for (engine, data, jobs, target), total in zip(runs, totals, strict=True):
        plans = len(data["plans"])
        each = total / data["simulation"]["replications"] / plans
        how = f"{engine}, {jobs} core{'s' * (jobs > 1)}" + f", for each of {plans} plans" * (
            plans > 1
        )
        result = f"{1000 * each:.2f} ms, {peer / each:.1f} times faster"
        row(f"{name}: {how}", result, f"{target} times" if target else "", peer / each >= target)


def growth(
    name: str, build: Callable[..., Any], engine: str, replications: int, **more: int
) -> None:
    small, large = side_by_side(
        [run_simed(engine, build(replications, **keys)) for keys in ({}, more)], 2
    )
    row(f"{engine}, {name}", f"{large / small:.1f} times as long", "15 times", large < 15 * small)


def first_compile_seconds() -> float:
    code = (
        "import time; from simed.experiment.replications import compile_the_kernels; "
        "began = time.perf_counter(); compile_the_kernels('compiled'); print(time.perf_counter() "
        "- began)"
    )
    with tempfile.TemporaryDirectory() as cache:
        environment = os.environ | {"NUMBA_CACHE_DIR": cache}
        return float(subprocess.check_output([sys.executable, "-c", code], env=environment))


def run_with_patients(replications: int) -> None:
    with tempfile.TemporaryDirectory() as out:
        simed.run(scenario(replications), out=out, engine="compiled", jobs=1, patients=True)


def main() -> None:
    heading("Engines")
    queues = [
        ("simpy", scenario(8), 1, 1.5),
        ("compiled", scenario(400), 1, 100),
        ("compiled", scenario(400), 2, 200),
        ("compiled", ten_plans(100), 2, 400),
    ]
    against_ciw("one queue", run_ciw, queues)
    departments = [("simpy", department(2), 1, 0), ("compiled", department(200), 1, 100)]
    against_ciw("a department", run_ciw_network, departments)
    for engine, replications in [("simpy", 1), ("compiled", 50)]:
        growth("ten times the days", scenario, engine, replications, days=718)
        growth("ten times the arrivals, staff and beds", department, engine, replications, size=10)
    seconds = first_compile_seconds()
    row("the first compile", f"{seconds:.1f} s", "20 s", seconds < 20)
    few, many, most = (in_new_process(run_with_patients, n)[1] for n in (200, 2000, 4000))
    result = f"{few:.0f} and {many:.0f} MB"
    row("memory, 200 and 2,000 replications, `--patients`", result, "flat", many < 1.15 * few)
    row("and 4,000, with the kept draws at their cap", f"{most:.0f} MB", "flat", most < 1.05 * many)
    ask = partial(subprocess.run, [sys.executable, "-m", "simed", "--help"], capture_output=True)
    seconds = median_seconds(ask, 5)
    row("`simed --help`", f"{seconds:.2f} s", "0.5 s", seconds < 0.5)


if __name__ == "__main__":
    main()
