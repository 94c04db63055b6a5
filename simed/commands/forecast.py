"""What happens in the next 24 hours, from the department as it is now."""

import math
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import pandas as pd

from simed.errors import InputError, Problem
from simed.experiment.evaluation import assumptions_of
from simed.experiment.pinning import pinned
from simed.files import PathLike, user_path, write_atomically
from simed.forecasting import courses
from simed.forecasting.census import census_of
from simed.forecasting.courses import Course, Now, Turn
from simed.forecasting.outlook import outlook
from simed.jit import announcing_compilation
from simed.model import clock
from simed.model.department import Department
from simed.model.plan import Plan
from simed.model.roster import cycle_hours
from simed.options import as_list
from simed.planning.methods import Context
from simed.planning.solving import solve_plans
from simed.progress import Progress, silent
from simed.report.forecast import forecast_charts
from simed.report.html import render
from simed.scenario.scenario import ScenarioLike, load_scenario

_ASSUMPTIONS = [
    "Everyone on duty has been busy since their shift began, and those waiting are past "
    "any triage.",
    "Arrivals from now on are those of a usual day, with its usual variation: a busy morning is "
    "not taken as a sign of a busy night.",
    "The band covers the luck of the day, not error in the model.",
]


@dataclass(frozen=True, kw_only=True)
class Forecast:
    """The first plan in each table is the scenario's own, as things stand."""

    table: pd.DataFrame
    """`plan hours_ahead waiting waiting_low waiting_high mean_wait_min wait_low wait_high`. The
    wait is that of those who come in the hour that begins then. The bands hold nine days in ten."""
    summary: pd.DataFrame
    """`plan mean_wait_min lwbs unreached added_hours saved_hours saved_low saved_high`, over the
    whole day. `unreached` are still waiting days later, when the simulation ends. `saved_hours` are
    of all patients' waiting, with their 95% interval."""
    time_hour: float
    """Now, since midnight."""
    situation: str
    sentences: list[str]
    assumptions: list[str]
    report: Path | None = None


def forecast(
    scenario: ScenarioLike,
    *,
    at: str | float,
    waiting: int,
    plan: str | None = None,
    absent: str | Sequence[str] = (),
    in_beds: int | None = None,
    boarding: int | None = None,
    out: PathLike | None = None,
    overrides: Mapping[str, Any] | None = None,
    replications: int = 200,
    progress: Progress = silent,
) -> Forecast:
    """The next 24 hours' queue and wait: as things stand, with a call now and with an extension.

    Args:
        scenario: As for `run`.
        at: Now, as "14:00" or "Mon 14:00". The day is needed if weekdays differ.
        waiting: Patients who have not yet seen a provider.
        plan: The plan being worked. The default is the first. Its policies act from now on.
        absent: Shifts that nobody will work, such as "16:00-23:00": the present or next of each.
        in_beds: Patients in beds who have been seen, boarders included. The default is the usual.
        boarding: How many of those wait for a ward. The default is the usual share.
        out: A folder for `forecast.html` and `forecast.parquet`, which replace any earlier ones.
        overrides: New values for the scenario, by dotted key.
        replications: How many times the day is simulated.
        progress: Called with a task, the share done and a status.
    """
    if replications < 2:
        raise InputError(f"--replications must be 2 or more; found {replications}.")
    loaded = pinned(load_scenario(scenario, overrides), plan, progress=progress)
    name, department, seed = next(iter(loaded.plans)), loaded.department, loaded.simulation.seed
    with announcing_compilation(progress), _naming_the_argument():
        weekday, time = _moment(at)
        worked = solve_plans(loaded.recipes, Context.of(loaded, 1, progress))[name].plan
        pools = [
            span
            for pool in department.beds.values()
            for b in pool.open or ()
            for span in b.shifts()
        ]
        if (
            weekday is None
            and max(len(department.arrivals.rates()), cycle_hours((*worked.roster, *pools))) > 24
        ):
            raise InputError(
                f'--at: weekdays differ here. Give the day, as in "Sat {at}".', at=("at",)
            )
        now = Now.of(weekday or 0, time, worked)
        turns, missing = courses.turns_of(worked, now, as_list(absent))
        standing = Course(name, "", turns, department)
        census, assumed = census_of(
            department, worked, now, seed, waiting=waiting, in_beds=in_beds, boarding=boarding
        )
        possible, impossible = _courses(standing, worked, now)
        table, summary = outlook(
            possible, worked, now, census, seed=seed, replications=replications, progress=progress
        )
    day = "" if weekday is None else f"{clock.WEEKDAYS[weekday]} "
    facts = [f"{waiting} waiting", *(_absence(turn, now) for turn in missing)]
    facts += [f"{census.in_beds} in beds ({census.boarding} boarding)"] * bool(department.beds)
    found = Forecast(
        table=table,
        summary=summary,
        time_hour=time,
        situation=f"{day}{clock.format_time(time)}, under '{name}', with {', '.join(facts)}.",
        sentences=[
            *_about_overload(department, worked, summary),
            *_as_things_stand(table, summary, time),
            *_gains(possible, summary),
            *impossible,
        ],
        assumptions=[
            *assumed,
            *_about_actions(possible, worked),
            *_ASSUMPTIONS,
            *assumptions_of(loaded),
        ],
    )
    return found if out is None else _written(found, loaded.name, user_path(out))


@contextmanager
def _naming_the_argument() -> Iterator[None]:
    """An error about an argument begins with its flag, which a page would not show."""
    try:
        yield
    except InputError as error:
        if not error.at or not str(error).startswith("--"):
            raise
        raise InputError(
            str(error), problems=[Problem(str(error).partition(": ")[2], error.at)]
        ) from None


def _moment(at: str | float) -> tuple[int | None, float]:
    try:
        return clock.parse_moment(at)
    except InputError as error:
        raise InputError(f"--at: {error}", at=("at",)) from None


def _courses(standing: Course, plan: Plan, now: Now) -> tuple[list[Course], list[str]]:
    """Those that are possible, and a sentence on each that is not."""
    possible, impossible = [standing], []
    for noun, build in {
        "A call": courses.with_a_call,
        "An extension": courses.with_an_extension,
    }.items():
        try:
            course = build(standing, plan, now)
            possible.append(
                replace(course, name=course.name + " too" * (course.name == standing.name))
            )
        except InputError as error:
            impossible.append(f"{noun} was not tried: {str(error).split('. ')[0].rstrip('.')}.")
    return possible, impossible


def _ahead(time: float, hours: float) -> str:
    return clock.format_time(time + hours) + (" tomorrow" if time + hours >= 24 else "")


def _absence(turn: Turn, now: Now) -> str:
    days = int(turn.start // 24 - now.hour // 24)
    whose = {0: "today's", 1: "tomorrow's"}.get(days, "the present")
    return f"{whose} {turn.shift.label} absent"


def _about_overload(department: Department, plan: Plan, summary: pd.DataFrame) -> Iterator[str]:
    arrivals, capacity = department.arrivals_per_day(), department.capacity(plan.roster).sum() / 7
    if capacity < arrivals and not (department.overtime or plan.controllers):
        yield f"The roster can take {capacity:.0f} patients a day, and {arrivals:.0f} come."
    if summary.unreached[0] >= 0.5:
        yield (
            f"About {summary.unreached[0]:.0f} are still waiting when the simulation ends, days "
            "later. They count with their wait so far, so the waits and savings here are too low."
        )


def _as_things_stand(table: pd.DataFrame, summary: pd.DataFrame, time: float) -> list[str]:
    own, whole = table[table.plan == summary.plan[0]], summary.iloc[0]
    peak, trough = own.loc[own.waiting.idxmax()], own.loc[own.waiting.idxmin()]
    row, verb = (
        (peak, "peaks at") if peak.waiting > own.waiting.iloc[0] + 0.5 else (trough, "falls to")
    )
    sentences = [
        f"As things stand, the queue {verb} about {row.waiting:.0f} at "
        f"{_ahead(time, row.hours_ahead)} "
        f"({row.waiting_low:.0f} to {row.waiting_high:.0f} on nine days in ten)."
    ]
    if not math.isnan(whole.mean_wait_min):
        worst = own.loc[own.mean_wait_min.idxmax()]
        sentences.append(
            f"Those who come in the next 24 hours wait {whole.mean_wait_min:.0f} min on "
            "average, and "
            f"longest at {_ahead(time, worst.hours_ahead)} "
            f"({worst.mean_wait_min:.0f} min)."
        )
    return sentences + [f"About {whole.lwbs:.0f} leave without being seen."] * bool(
        whole.lwbs >= 1.5
    )


def _gains(possible: list[Course], summary: pd.DataFrame) -> list[str]:
    sentences = []
    for course, row in zip(possible[1:], summary[1:].itertuples(), strict=True):
        effect = "makes no clear difference"
        if row.saved_low > 0:
            wait = f"brings the mean wait to {row.mean_wait_min:.0f} min. It " * (
                not math.isnan(row.mean_wait_min)
            )
            effect = (
                f"{wait}saves {row.saved_hours:.{int(row.saved_hours < 10)}f} hours of waiting in "
                f"all, or "
                f"{row.saved_hours / row.added_hours:.1f} for each hour worked"
            )
        sentences.append(f"{course.words} {effect}.")
    return sentences


def _about_actions(possible: list[Course], plan: Plan) -> list[str]:
    sentences = ["A call is taken to be answered, and whoever is asked to stay does."] * (
        len(possible) > 1
    )
    return sentences + [
        "The plan's policies act from now on, with no recent action behind them."
    ] * bool(plan.controllers)


def _written(found: Forecast, name: str, folder: Path) -> Forecast:
    page = render(
        "forecast.html",
        name=name,
        found=found,
        charts=forecast_charts(found.table, found.time_hour),
    )
    write_atomically(folder / "forecast.parquet", found.table.to_parquet(index=False))
    write_atomically(folder / "forecast.html", page)
    return replace(found, report=folder / "forecast.html")
