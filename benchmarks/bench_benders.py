"""The thesis instance: 16 shifts of 7 hours, 100 paths of 30 days, no abandonment."""

import statistics
import time
from functools import partial
from typing import Any

import numpy as np

import simed
from benchmarks.harness import SCENARIOS, heading, in_new_process, median_seconds, row, timed
from optimizers.staffing.sampled.cuts import set_prices, worth_of
from simed.scenario.solving.methods import Context

MIXED = {  # the 6- and 8-hour curves of the thesis's Table 3.3, and Sun, Liu and Ouyang's 7-hour
    "method": "hourly",
    "patients_per_hour": {
        6: [3.48, 2.39, 1.79, 1.52, 1.24, 1.31],
        7: [3.67, 2.32, 1.76, 1.57, 1.42, 1.22, 0.51],
        8: [3.17, 2.45, 1.83, 1.57, 1.45, 1.39, 1.01, 0.53],
    },
}
SWITCHES = ("multi_cut", "knapsack", "jensen", "symmetry_breaking", "heuristic")


def load(seed: int = 1, productivity: Any = None, **options: Any) -> simed.Scenario:
    overrides = {f"plans.optimised.schedule.{key}": value for key, value in options.items()}
    overrides |= {"simulation.seed": seed} | (
        {"productivity": productivity} if productivity else {}
    )
    return simed.load_scenario(SCENARIOS / "thesis.yaml", overrides)


def solve(**options: Any) -> tuple[float, Any, float]:
    """Seconds, the solution, and the seconds until a roster within 0.5% of the final one."""
    scenario, began, bests = load(**options), time.perf_counter(), []

    def note(task: str, done: float, status: str) -> None:
        if status.startswith("best"):
            bests.append((time.perf_counter() - began, float(status.split()[1].rstrip(","))))

    method = scenario.plans["optimised"].schedule
    seconds, solution = timed(partial(method.solve, Context.of(scenario, 2, note)))
    near = next((at for at, best in bests if best <= 1.005 * solution.objective), seconds)
    return seconds, solution, near


def show(name: str, **options: Any) -> None:
    (seconds, solution, _), memory = in_new_process(partial(solve, **options))
    figures = f"mean queue {solution.objective:.2f}, {memory:.0f} MB"
    row(name, f"gap {solution.gap:.1%} in {seconds:.0f} s; {figures}")


def cut_seconds(paths: int) -> float:
    scenario = load(scenarios=paths)
    sample = scenario.plans["optimised"].schedule.sample(Context.of(scenario))
    net, prices = sample.net(tuple(range(4, 20))), np.zeros_like(sample.arrivals)

    def cut() -> None:
        set_prices(net, sample.width, sample.staying, prices)
        worth_of(prices, sample.capacity, sample.space.usable)

    return median_seconds(cut, 99)


def main() -> None:
    heading("Benders")
    solve(gap=0.2)  # compiles
    runs = [in_new_process(partial(solve, seed=seed)) for seed in (1, 2, 3)]
    seconds, near = (statistics.median(run[part] for run, _ in runs) for part in (0, 2))
    memory, proved = max(mb for _, mb in runs), all(run[1].gap <= 0.01 for run, _ in runs)
    result, met = f"{seconds:.1f} s, {memory:.0f} MB", proved and seconds <= 60 and memory <= 1000
    row("`tree` to a 1% gap, median of three seeds", result, "60 s, 1 GB", met)
    row("a roster within 0.5% of the final one", f"{near:.1f} s", "5 s", near <= 5)
    few, many = cut_seconds(100), cut_seconds(1000)
    result = f"{1000 * few:.2f} and {1000 * many:.2f} ms"
    row("a full cut, 100 and 1,000 paths", result, "linear", many < 13 * few)
    show("`tree`, 15 shifts", count=15)
    show("`tree`, 17 shifts", count=17)
    show("`tree`, 1,000 paths", scenarios=1000)
    show(
        "`tree`, 14 shifts of 6 to 8 h in 98 h",
        productivity=MIXED,
        count=14,
        hours=[6, 7, 8],
        total_hours=98,
        time_limit_seconds=60,
    )
    for algorithm in ("classic", "extensive"):
        show(
            f"`{algorithm}`, ten times as long",
            algorithm=algorithm,
            time_limit_seconds=10 * seconds,
        )
    bare = {"algorithm": "classic", "restarts": 0, "time_limit_seconds": 30}
    for on in [None, *SWITCHES]:
        name = f"only `{on}`" if on else "no switch"
        show(f"`classic` with no local search, {name}", **bare, **{s: s == on for s in SWITCHES})


if __name__ == "__main__":
    main()
