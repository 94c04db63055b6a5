"""The thesis's chapter 3: extending shifts."""

from typing import Any

import numpy as np

from studies import claims
from studies.curves import EXTENSIONS, HOURS, WAIT, Curve, estimate, minus, percent
from studies.plots import panels
from studies.running import curve

LOOKAHEAD = {4: 22, 2: 23, 1: 56}  # percent more extensions than 1.8 a day, for the same wait


def dynamic(count: int = 15) -> Curve:
    return curve("extensions", count=count)


def static(count: int) -> dict[str, Curve]:
    rows = curve(f"long-shifts-{count}").rows
    groups = rows.groupby("productivity.patients_per_hour.8", sort=False)
    return {name: Curve(own) for name, (_, own) in zip(("Fixed", "HPPH"), groups, strict=True)}


def study() -> dict[str, Any]:
    _draw()
    return {"claims": [*_over_alpha(), *_against_static(), *_other_policies()]}


def _over_alpha() -> list[claims.Claim]:
    extensions, waits = (
        np.diff(dynamic().values(each).mean(axis=1)) for each in (EXTENSIONS, WAIT)
    )
    at_60, held = dynamic().where(alpha=60), int(((extensions <= 0) & (waits >= 0)).sum())
    return [
        claims.always(
            "A higher alpha gives no more extensions and no shorter waits", held, len(waits)
        ),
        claims.level("Mean wait at alpha = 60", 120, estimate(at_60.mean()), " min"),
        claims.level("Extensions a day at alpha = 60", 2, estimate(at_60.mean(EXTENSIONS))),
    ]


def _against_static() -> list[claims.Claim]:
    def pair(count: int, rival: str, long: int) -> tuple[Any, Any]:
        hours = 6 * count + 2 * long
        return dynamic(count).at(HOURS, hours), static(count)[rival].where(total_hours=hours).mean()

    changes = [
        estimate(minus(*pair(n, "Fixed", long)))
        for n in (15, 16)
        for long in (1, 2, 3, 4, 6, 9, 12)
    ]
    return [
        claims.sized(
            "Dynamic against Fixed, 15 shifts, 3 extensions a day",
            -60,
            estimate(percent(*pair(15, "Fixed", 3))),
        ),
        claims.lower("Dynamic against HPPH, the same", estimate(percent(*pair(15, "HPPH", 3)))),
        claims.sized(
            "Dynamic against Fixed, 16 shifts, 3 extensions a day",
            -30,
            estimate(minus(*pair(16, "Fixed", 3))),
            " min",
        ),
        claims.lower("Dynamic against HPPH, the same", estimate(percent(*pair(16, "HPPH", 3)))),
        claims.always(
            "Dynamic beats Fixed at equal hours, from 1 to 12 extensions a day",
            sum(each.high < 0 for each in changes),
            len(changes),
        ),
    ]


def _other_policies() -> list[claims.Claim]:
    found, best = [], dynamic().at(EXTENSIONS, 3)
    for steps, size in LOOKAHEAD.items():
        needed = curve(f"lookahead-{steps}").at(WAIT, dynamic().at(EXTENSIONS, 1.8), EXTENSIONS)
        words = (
            f"Extensions that a {steps}-step lookahead needs, for the optimal policy's wait at "
            "1.8 a day"
        )
        found.append(claims.sized(words, size, estimate(percent(needed, lambda picks: 1.8))))
    for hours in (1, 3):
        change = percent(curve("notice", notice_hours=hours).at(EXTENSIONS, 3), best)
        words = f"Notice of {hours} h against 2 h, at 3 extensions a day"
        found.append(claims.slight(words, "marginal", estimate(change)))
    for to, size in {"hourly": "+2%", "single": "+3%"}.items():
        change = percent(curve("simple-thresholds", simplify=to).at(EXTENSIONS, 3), best)
        found.append(
            claims.slight(
                f"`simplify: {to}` costs little, at 3 extensions a day", size, estimate(change)
            )
        )
    return found


def _draw() -> None:
    with panels("extensions", 2, 2) as axes:
        for each, count in zip(axes, (15, 16), strict=False):
            each.plot(*dynamic(count).points(EXTENSIONS), ".-", label="Dynamic")
            for name, rival in static(count).items():
                hours, waits = rival.points(HOURS)
                each.plot((hours - 6 * count) / 2, waits, ".-", label=name)
            each.set(title=f"{count} shifts", xlim=(-0.3, 12.3))
        for each in axes[2:]:
            each.plot(*dynamic().points(EXTENSIONS), ".-", label="Optimal, 2 h of notice")
            each.set(xlim=(-0.2, 8))
        for steps in LOOKAHEAD:
            axes[2].plot(
                *curve(f"lookahead-{steps}").points(EXTENSIONS),
                ".-",
                label=f"{steps}-step lookahead",
            )
        for hours in (1, 3):
            axes[3].plot(
                *curve("notice", notice_hours=hours).points(EXTENSIONS),
                ".-",
                label=f"{hours} h of notice",
            )
        for to in ("hourly", "single"):
            axes[3].plot(
                *curve("simple-thresholds", simplify=to).points(EXTENSIONS),
                ".--",
                label=f"simplify: {to}",
            )
        for each in axes:
            each.set(xlabel="Extensions, or 8-hour shifts, a day", ylabel="Mean wait (min)")
