"""Small changes to real rosters, each beside a search of the same problem by another method."""

from functools import partial
from itertools import product
from typing import Any

import simed
from benchmarks.harness import SCENARIOS, heading, row, timed
from simed.scenario.solving.methods import Context
from simed.scenario.solving.plans import solve_plans

WEEKLY = {  # 48 shifts on the half hour, as an English department might have them
    "arrivals": {
        "per_hour": [9, 7, 6, 5, 5, 5, 6, 8, 13, 19, 23, 24]  # noqa: RUF005
        + [23, 22, 21, 20, 20, 20, 21, 20, 17, 15, 12, 9]
    },
    "productivity": {"method": "constant", "patients_per_hour": 1.5},
    "simulation": {"replications": 20, "days": 28},
    "plans": {
        "current": {
            "schedule": {
                "shifts": [
                    {"start": start, "hours": hours, "days": days, "count": count}
                    for start, hours, days, count in [
                        ("07:30", 8.5, "weekdays", 9),
                        ("12:30", 9.5, "weekdays", 6),
                        ("15:30", 8.5, "weekdays", 7),
                        ("22:30", 9.5, "daily", 6),
                        ("07:30", 9.5, "weekends", 9),
                        ("14:30", 9.5, "weekends", 11),
                    ]
                ]
            }
        },
        "retimed": {"schedule": {"method": "local-search", "like": "current"}},
    },
}


def calgary(**options: Any) -> tuple[float, Any]:
    """The seconds to solve, and the solution."""
    schedule = {"method": "benders", "like": "current", **options}
    scenario = simed.load_scenario(SCENARIOS / "calgary.yaml", {"plans.retimed.schedule": schedule})
    seconds, plans = timed(partial(solve_plans, scenario.recipes, Context.of(scenario, 2)))
    return seconds, plans["retimed"].schedule


def main() -> None:
    heading("Small changes")
    calgary(gap=0.2)  # these two compile
    simed.evaluate(WEEKLY, overrides={"plans.retimed.schedule.restarts": 1})
    for name, options in {
        "add one": {"add": 1, "max_moves": 0},
        "remove one": {"remove": 1, "max_moves": 0},
        "move two": {"max_moves": 2},
    }.items():
        (seconds, tried), (peer, proved) = calgary(**options), calgary(**options, restarts=0, gap=0)
        met = seconds <= 3 and tried.objective <= proved.objective * (1 + 1e-6)
        result = f"{seconds:.1f} s, {tried.status}; the tree alone takes {peer:.1f} s"
        row(f"Calgary: {name}", result, "3 s", met)
    for nights, seed in product(({}, {"productivity_by_start": {}}), (1, 2, 3)):
        schedule = {"method": "benders", "like": "current", "time_limit_seconds": 60}
        overrides = {"plans.retimed.schedule": schedule, "simulation.seed": seed} | nights
        scenario = simed.load_scenario(SCENARIOS / "calgary.yaml", overrides)
        seconds, plans = timed(partial(solve_plans, scenario.recipes, Context.of(scenario, 2)))
        gap = plans["retimed"].schedule.gap
        result, met = f"gap {gap:.1%} in {seconds:.0f} s", gap <= 0.01 and seconds <= 60
        which = "with no night factor" if nights else "as it is"
        row(f"Calgary {which}: all retimed, seed {seed}", result, "1% in 60 s", met)
    seconds, _ = timed(partial(simed.evaluate, WEEKLY, jobs=2))
    row("48 weekly shifts retimed and simulated", f"{seconds:.1f} s", "10 s", seconds <= 10)


if __name__ == "__main__":
    main()
