"""A forecast in words. `table` and `summary` are those of a `Forecast`."""

import math
from collections.abc import Iterator

import pandas as pd

from simed.decisions.tonight.courses import Course, Now, Turn
from simed.decisions.tonight.present import Census
from simed.findings import Finding, danger
from simed.model import clock
from simed.model.department import Department
from simed.model.plan import Plan


def situation(
    standing: Course,
    now: Now,
    census: Census,
    missing: list[Turn],
    weekday: int | None,
    time: float,
) -> str:
    """Such as "Mon 14:00, under 'current', with 21 waiting"."""
    day = "" if weekday is None else f"{clock.WEEKDAYS[weekday]} "
    facts = [f"{census.waiting} waiting", *(_absence(turn, now) for turn in missing)]
    if standing.department.beds:
        facts.append(f"{census.in_beds} in beds ({census.boarding} boarding)")
    return f"{day}{clock.format_time(time)}, under '{standing.name}', with {', '.join(facts)}."


def about_overload(department: Department, plan: Plan, summary: pd.DataFrame) -> Iterator[Finding]:
    arrivals, capacity = department.arrivals_per_day(), department.capacity(plan.roster).sum() / 7
    if capacity < arrivals and not (department.overtime or plan.controllers):
        says = "The roster can take {capacity:.0f} patients a day, and {arrivals:.0f} come."
        yield danger("overloaded", says, capacity=capacity, arrivals=arrivals)
    if summary.unreached[0] >= 0.5:
        yield danger(
            "unseen",
            "About {count:.0f} are still waiting when the simulation ends, days later. They count "
            "with their wait so far, so the waits and savings here are too low.",
            count=summary.unreached[0],
        )


def as_things_stand(table: pd.DataFrame, summary: pd.DataFrame, time: float) -> Iterator[str]:
    own, whole = table[table.plan == summary.plan[0]], summary.iloc[0]
    if own.waiting.max() > own.waiting.iloc[0] + 0.5:
        row, verb = own.loc[own.waiting.idxmax()], "peaks at"
    else:
        row, verb = own.loc[own.waiting.idxmin()], "falls to"
    yield (
        f"As things stand, the queue {verb} about {row.waiting:.0f} at "
        f"{_ahead(time, row.hours_ahead)} "
        f"({row.waiting_low:.0f} to {row.waiting_high:.0f} on nine days in ten)."
    )
    if not math.isnan(whole.mean_wait_min):
        worst = own.loc[own.mean_wait_min.idxmax()]
        yield (
            f"Those who come in the next 24 hours wait {whole.mean_wait_min:.0f} min on average, "
            f"and longest at {_ahead(time, worst.hours_ahead)} ({worst.mean_wait_min:.0f} min)."
        )
    if whole.lwbs >= 1.5:
        yield f"About {whole.lwbs:.0f} leave without being seen."


def gains(possible: list[Course], summary: pd.DataFrame) -> Iterator[str]:
    """Of each course but the first, in which nothing is done."""
    for course, row in zip(possible[1:], summary[1:].itertuples(), strict=True):
        if not row.saved_low > 0:
            yield f"{course.words} makes no clear difference."
            continue
        decimals = 1 if row.saved_hours < 10 else 0
        effect = (
            f"saves {row.saved_hours:.{decimals}f} hours of waiting in all, or "
            f"{row.saved_hours / row.added_hours:.1f} for each hour worked"
        )
        if not math.isnan(row.mean_wait_min):
            effect = f"brings the mean wait to {row.mean_wait_min:.0f} min. It {effect}"
        yield f"{course.words} {effect}."


def assumptions(possible: list[Course], plan: Plan) -> Iterator[str]:
    if len(possible) > 1:
        yield "A call is taken to be answered, and whoever is asked to stay does."
    if plan.controllers:
        yield "The plan's policies act from now on, with no recent action behind them."
    yield (
        "Everyone on duty has been busy since their shift began, and those waiting are past any "
        "triage."
    )
    yield (
        "Arrivals from now on are those of a usual day, with its usual variation: a busy morning "
        "is not taken as a sign of a busy night."
    )
    yield "The band covers the luck of the day, not error in the model."


def _ahead(time: float, hours: float) -> str:
    return clock.format_time(time + hours) + (" tomorrow" if time + hours >= 24 else "")


def _absence(turn: Turn, now: Now) -> str:
    days = int(turn.start // 24 - now.hour // 24)
    whose = {0: "today's", 1: "tomorrow's"}.get(days, "the present")
    return f"{whose} {turn.shift.label} absent"
