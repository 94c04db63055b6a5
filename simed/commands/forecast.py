"""What happens in the next 24 hours, from the department as it is now."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import pandas as pd

from simed.decisions.tonight import courses, sentences
from simed.decisions.tonight.census import census_of
from simed.decisions.tonight.courses import Course, Now
from simed.decisions.tonight.outlook import outlook
from simed.errors import InputError, about_option, refusal
from simed.experiment.evaluation import assumptions_of
from simed.experiment.pinning import pinned
from simed.files import PathLike, user_path
from simed.findings import TERMINAL, Finding
from simed.jit import announcing_compilation
from simed.model import clock
from simed.model.department import Department
from simed.model.plan import Plan
from simed.model.roster import cycle_hours
from simed.options import as_list
from simed.progress import Progress, silent
from simed.results.report.forecast import forecast_charts
from simed.results.report.html import render
from simed.results.written import Written, write_own
from simed.scenario.scenario import ScenarioLike, load_scenario, misread_shifts
from simed.scenario.solving.methods import Context
from simed.scenario.solving.plans import solve_plans

_TABLE, _PAGE = "forecast.parquet", "forecast.html"


@dataclass(frozen=True, kw_only=True)
class Forecast:
    """What `forecast` found. The first plan in each table is the scenario's own, as things stand.

    Example:
        >>> found = simed.forecast("scenarios/urgent-care.yaml", at="14:00", waiting=9)
        >>> print(found.table.waiting[0])
        9.0
    """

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
    """What it starts from, in a sentence."""
    sentences: list[str]
    """What it predicts, and what a call or an extension would save."""
    assumptions: list[str]
    """What it rests on."""
    report: Path | None = None
    """The page, if one was written."""
    alerts: list[Finding] = field(default_factory=list)
    """What makes it unsafe to act on, such as an overloaded roster. `sentences` opens with them."""

    @property
    def answer(self) -> list[str]:
        """The `sentences` that follow those of the `alerts`."""
        return self.sentences[len(self.alerts) :]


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
    force: bool = False,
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
        force: Replace those files even if simed did not write them, or someone has changed them.
        progress: Called with a task, the share done and a status.

    Example:
        >>> found = simed.forecast("scenarios/urgent-care.yaml", at="14:00", waiting=9)
        >>> found.situation
        "14:00, under 'current', with 9 waiting."
    """
    if replications < 2:
        raise refusal("must be 2 or more; found {n}.", option="replications", n=replications)
    if out is not None and not force:
        Written(user_path(out)).refuse_to_replace([_TABLE, _PAGE])
    whole = load_scenario(scenario, overrides)
    loaded = pinned(whole, plan, progress=progress)
    name, department, seed = next(iter(loaded.plans)), loaded.department, loaded.simulation.seed
    with about_option("at"):
        weekday, time = clock.parse_moment(at)
    with announcing_compilation(progress):
        worked = solve_plans(loaded.recipes, Context.of(loaded, 1, progress))[name].plan
        if weekday is None and _weekdays_differ(department, worked):
            mend = 'Give the day, as in "Sat {time}".'
            raise refusal("weekdays differ here.", mend, option="at", time=at)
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
    alerts = list(sentences.about_overload(department, worked, summary))
    alerts += [each.but(plan=None) for each in misread_shifts(whole, name) if each.level != "note"]
    found = Forecast(
        alerts=alerts,
        table=table,
        summary=summary,
        time_hour=time,
        situation=sentences.situation(standing, now, census, missing, weekday, time),
        sentences=[
            *map(str, alerts),
            *sentences.as_things_stand(table, summary, time),
            *sentences.gains(possible, summary),
            *impossible,
        ],
        assumptions=[*assumed, *sentences.assumptions(possible, worked), *assumptions_of(loaded)],
    )
    return found if out is None else _written(found, loaded.name, user_path(out), force)


def _weekdays_differ(department: Department, plan: Plan) -> bool:
    blocks = [block for pool in department.beds.values() for block in pool.open or ()]
    openings = [span for block in blocks for span in block.shifts()]
    return max(len(department.arrivals.rates()), cycle_hours((*plan.roster, *openings))) > 24


def _courses(standing: Course, plan: Plan, now: Now) -> tuple[list[Course], list[str]]:
    """Those that are possible, and a sentence on each that is not."""
    possible, impossible = [standing], []
    for noun, build in {
        "A call": courses.with_a_call,
        "An extension": courses.with_an_extension,
    }.items():
        try:
            course = build(standing, plan, now)
            if course.name == standing.name:
                course = replace(course, name=f"{course.name} too")
            possible.append(course)
        except InputError as error:
            impossible.append(f"{noun} was not tried: {TERMINAL.reason(error.findings[0])}")
    return possible, impossible


def _written(found: Forecast, name: str, folder: Path, force: bool) -> Forecast:
    page = render(
        "forecast.html",
        name=name,
        found=found,
        charts=forecast_charts(found.table, found.time_hour),
    )
    write_own(folder, {_TABLE: found.table.to_parquet(index=False), _PAGE: page}, force=force)
    return replace(found, report=folder / _PAGE)
