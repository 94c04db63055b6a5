"""The thesis's chapter 4, on surge calls, and our own question: what is flexibility worth?"""

from typing import Any

from studies import claims
from studies.curves import HOURS, P90, WAIT, Curve, Statistic, estimate, percent
from studies.plots import panels
from studies.running import curve

RATES = (0.05, 0.1, 0.2, 0.3, 0.5, 1.0)
FLEXIBILITY = {
    "Thesis: 15 shifts of 6 h with extensions, against 3 of them at 8 h": ("extensions", "static"),
    "Thesis: 14 shifts with surge calls, against 15": ("surge", "static"),
    "Calgary: 12 shifts with surge calls, against its 13 retimed": ("calgary", "retimed"),
}


def calls(rate: float) -> Curve:
    return curve("surge-calls", response_rate=rate)


def against_fixed(rate: float, shifts: int, metric: str) -> Statistic:
    fixed = curve("fixed-shifts", count=shifts).mean(metric)
    return percent(calls(rate).at(HOURS, 7 * shifts, metric), fixed)


def study() -> dict[str, Any]:
    _draw()
    changes = {
        (rate, shifts, metric): estimate(against_fixed(rate, shifts, metric))
        for rate in RATES
        for shifts in (15, 16, 17)
        for metric in (WAIT, P90)
    }
    found = [
        claims.always(
            "At 15 effective shifts, calls beat the fixed roster's 90th percentile, at rates "
            "from 10%",
            sum(changes[rate, 15, P90].high < 0 for rate in RATES[1:]),
            len(RATES) - 1,
        ),
        *(
            claims.higher(
                f"At 16, a fixed roster beats calls answered {rate:.0%} of the time",
                changes[rate, 16, P90],
            )
            for rate in (0.1, 0.2)
        ),
        claims.lower("At 16, calls answered 30% of the time beat it", changes[0.3, 16, P90]),
        claims.higher(
            "At 17, a fixed roster beats even calls that are always answered", changes[1.0, 17, P90]
        ),
        claims.level(
            "Effective shifts with free calls at 10%",
            16.4,
            estimate(_shifts(calls(0.1).where(alpha=0))),
            within=1.003,
        ),
        claims.Claim(
            "Surge shifts a day at alpha = 400 and a rate of 30%",
            "0",
            claims.written(
                rare := estimate(calls(0.3).where(alpha=400).mean("surge_shifts_per_day")),
                digits=2,
                sign="",
            ),
            claims.HOLDS if rare.high < 0.05 else claims.FAILS,
        ),
    ]
    paying = {
        shifts: next(
            (f"{r:.0%}" for r in RATES if all(changes[r, shifts, m].high < 0 for m in (WAIT, P90))),
            "none",
        )
        for shifts in (15, 16, 17)
    }
    table = [
        (
            f"{rate:.0%}",
            *(
                claims.written(changes[rate, n, m], digits=0)
                for n in (15, 16, 17)
                for m in (WAIT, P90)
            ),
        )
        for rate in RATES
    ]
    return {"claims": found, "table": table, "paying": paying}


def _shifts(cell: Curve) -> Statistic:
    hours = cell.mean(HOURS)
    return lambda picks: hours(picks) / 7


def flexibility() -> list[tuple[str, ...]]:
    rows = []
    for words, (name, rival) in FLEXIBILITY.items():
        for cv in (0, 0.077):
            cells = curve(f"flexibility-{name}", daily_cv=cv)
            static = cells.where(plan=rival, cell=cells.rows.cell.min())
            flexible, hours = cells.where(plan="flexible"), static.values(HOURS).mean()
            changes = (percent(flexible.at(HOURS, hours, m), static.mean(m)) for m in (WAIT, P90))
            wait = f"{static.values(WAIT).mean():.0f}"
            rows.append(
                (
                    words * (not cv),
                    f"{cv:g}",
                    wait,
                    *(claims.written(estimate(c), "%", 0) for c in changes),
                )
            )
    return rows


def _draw() -> None:
    with panels("surge", 1, 2) as axes:
        for each, metric, name in zip(
            axes, (WAIT, P90), ("Mean wait", "90th percentile wait"), strict=True
        ):
            for rate in RATES[1:]:
                hours, waits = calls(rate).points(HOURS, metric)
                each.plot(hours / 7, waits, ".-", label=f"{rate:.0%} answered")
            hours, waits = curve("fixed-shifts").points(HOURS, metric)
            each.plot(hours / 7, waits, "ks", label="Fixed roster")
            each.set(xlabel="Effective shifts a day", ylabel=f"{name} (min)", xlim=(13.9, 17.2))
