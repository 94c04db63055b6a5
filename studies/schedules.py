"""The thesis's chapter 2: what it gains to plan for randomness and for falling productivity."""

from typing import Any

import numpy as np

from studies import claims
from studies.curves import Statistic, estimate, minus, percent
from studies.plots import on_the_clock, panels
from studies.running import curve, results_of

VARIANTS = ("NV-deterministic", "V-deterministic", "NV-stochastic", "V-stochastic")
PUBLISHED = {  # Tables 2.4 and 2.5: the mean wait in hours, and LWBS in percent
    15: [(3.99, 5.9), (3.99, 5.8), (3.78, 5.6), (3.23, 4.5)],
    16: [(2.03, 3.1), (1.85, 2.9), (1.87, 2.6), (1.67, 2.2)],
    17: [(1.38, 2.1), (1.25, 1.9), (1.34, 2.1), (1.16, 1.6)],
}


def mean(count: int, variant: str, metric: str = "mean_wait_min") -> Statistic:
    return curve("variants", plan=f"{count} {variant}").mean(metric)


def change(count: int, new: str, old: str, metric: str = "mean_wait_min") -> Statistic:
    return percent(mean(count, new, metric), mean(count, old, metric))


def study() -> dict[str, Any]:
    plain, varying, random, both = VARIANTS
    found = [
        claims.sized(
            f"{both} against {plain}, {count} shifts", size, estimate(change(count, both, plain))
        )
        for count, size in {15: -20, 16: -18, 17: -16}.items()
    ]
    for new, old, size in [
        (both, random, -11),
        (both, varying, -10),
        (random, plain, -8),
        (varying, plain, -9),
    ]:
        found.append(
            claims.sized(f"{new} against {old}, 16 shifts", size, estimate(change(16, new, old)))
        )
    scarcer = minus(change(15, both, plain), change(17, both, plain))
    found += [
        claims.lower(
            f"The curve matters more than randomness: {varying} against {random}, 16 shifts",
            estimate(change(16, varying, random)),
        ),
        claims.lower(
            "The gain is greater with 15 shifts than with 17", estimate(scarcer), " points"
        ),
        claims.lower(
            f"Idle time is less under {both} than {plain}, 16 shifts",
            estimate(change(16, both, plain, "idle_min_per_shift")),
        ),
    ]
    return {"claims": found + _by_shift_and_hour(), "levels": _levels()}


def _levels() -> list[tuple[Any, ...]]:
    gaps, rows = results_of("variants").solves.set_index("plan").gap, []
    for count, figures in PUBLISHED.items():
        for variant, (hours, lwbs) in zip(VARIANTS, figures, strict=True):
            wait, left = estimate(mean(count, variant)), estimate(mean(count, variant, "lwbs_rate"))
            ours = claims.written(wait, sign=""), f"{100 * left.mean:.1f}"
            gap = f"{gaps[f'{count} {variant}']:.1%}"
            rows.append((count, variant, f"{60 * hours:.0f}", ours[0], lwbs, ours[1], gap))
    return rows


def _by_shift_and_hour() -> list[claims.Claim]:
    results, spreads = results_of("variants"), {}
    with panels("variants", 1, 2) as (by_hour, by_shift):
        for variant in VARIANTS:
            hourly, shifts = (
                t[t.plan == f"16 {variant}"] for t in (results.hourly, results.shifts)
            )
            by_hour.plot(hourly.hour + 0.5, hourly.mean_wait_min, label=variant)
            by_shift.plot(shifts.start_hour, shifts.idle_min, "o", label=variant, markersize=4)
            spreads[variant] = shifts.idle_min.min(), shifts.idle_min.max()
        by_hour.set(title="Wait by hour, 16 shifts", ylabel="Mean wait (min)")
        by_shift.set(title="Idle time, 16 shifts", ylabel="Idle minutes in a shift")
        on_the_clock(by_hour, "Time of arrival")
        on_the_clock(by_shift, "Start of the shift")
    ranges = [np.ptp(spreads[variant]) for variant in VARIANTS]
    even = "{:.1f} to {:.1f} min; ".format(*spreads["V-stochastic"])
    even += "NV-deterministic {:.1f} to {:.1f}".format(*spreads["NV-deterministic"])
    busiest, quietest = (
        own(6, "arrivals").mean_wait_min.mean() for own in (hourly.nlargest, hourly.nsmallest)
    )
    return [
        claims.Claim(
            "Idle time is more even between shifts under V-stochastic than under either NV",
            "14.9 to 22.6 min",
            even,
            claims.HOLDS if ranges[3] < min(ranges[0], ranges[2]) else claims.FAILS,
        ),
        claims.Claim(
            "Under V-stochastic, waits are shorter in the six busiest hours than the six quietest",
            "shorter",
            f"{busiest:.0f} against {quietest:.0f} min",
            claims.HOLDS if busiest < quietest else claims.FAILS,
        ),
    ]
