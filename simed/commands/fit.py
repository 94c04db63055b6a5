"""From a visit log to a scenario and a fit report."""

import inspect
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, TypeVar

import pandas as pd

from simed.commands.logs import export_of, takes_log_options
from simed.data.fitting.calibration import on_its_own_days
from simed.data.fitting.estimates import Estimates, estimate
from simed.data.fitting.page import findings, fit_page
from simed.data.fitting.real_days import RealDays
from simed.data.fitting.roster_check import given_week, week_table
from simed.data.fitting.writing import scenario_data, scenario_text
from simed.data.reading.request import LOG_OPTIONS, Request
from simed.experiment.workers import workers
from simed.files import PathLike, check_free, user_path, write_atomically
from simed.findings import Finding
from simed.progress import Progress, silent
from simed.scenario.scenario import Scenario, load_scenario

Command = TypeVar("Command", bound=Callable[..., Any])


@dataclass(frozen=True, kw_only=True)
class Fit:
    """What `fit` found. A table is empty where the log's columns did not allow it.

    Example:
        >>> list(simed.fit("scenarios/example-log.csv").arrivals.columns)
        ['hour', 'per_hour', 'low', 'high']
    """

    scenario: Scenario
    """It is calibrated only if that was asked for."""
    columns: dict[str, str]
    """By role: what was taken for it."""
    arrivals: pd.DataFrame
    """`hour per_hour low high`"""
    productivity: pd.DataFrame
    """`provider hours shift_hour shifts`, and `taken` and `capacity` with `_low` and `_high`."""
    regression: pd.DataFrame
    """What goes with a provider's new patients in an hour, such as the hour of the shift."""
    left_out: pd.DataFrame
    """`of reason rows`"""
    findings: list[str]
    """What the log shows, in sentences."""
    notes: list[str]
    """How the file was read, and what was assumed."""
    warnings: list[str]
    """Doubts about the log or the estimates, the gravest first."""
    path: Path | None
    """The scenario file, if one was written."""
    report: Path | None
    """The page beside it."""
    classes: pd.DataFrame = field(default_factory=pd.DataFrame)
    """`acuity share mean_wait_min lwbs_rate immediate patience_hours weight`"""
    stays: pd.DataFrame = field(default_factory=pd.DataFrame)
    """`acuity visits treatment_min treatment_sd admitted boarding_min boarding_sd`"""
    alerts: list[Finding] = field(default_factory=list)
    """The `warnings` and then the `notes` as data, each with its `level` and `kind`."""
    week: pd.DataFrame = field(default_factory=pd.DataFrame)
    """Any given roster, as it was read: `shift`, and how many work it from `Mon` to `Sun`."""


def _with_each_option(command: Command) -> Command:
    """Spell the `**options` out in its signature and its docstring, for `help` to show."""
    signature = inspect.signature(command)
    *own, _ = signature.parameters.values()
    every = [*own, *inspect.signature(Request).parameters.values()]
    vars(command)["__signature__"] = signature.replace(parameters=every)
    lines = "\n    ".join(f"{name}: {option.help}" for name, option in LOG_OPTIONS.items())
    command.__doc__ = (inspect.getdoc(command) or "").format(options=lines)
    return command


@_with_each_option
@takes_log_options
def fit(
    log: PathLike,
    *,
    out: PathLike | None = None,
    calibrate: bool = False,
    jobs: int | None = None,
    force: bool = False,
    progress: Progress = silent,
    **options: Any,
) -> Fit:
    """Estimate what a log allows: arrivals, classes, shifts, productivity, stays and beds.

    Columns are found by their names and cells. Name one only if the choice is wrong, and a date
    and a time as "DATE+TIME". `where` maps each column to the values of the rows to use.

    Args:
        log: A CSV, Excel, OpenDocument or Parquet file, of visits, events or hourly counts.
        out: The scenario file to write. A report goes beside it.
        calibrate: Also match the model to the log, on a replay of its own days and shifts.
        jobs: How many cores to use for that. The default is all of them. It changes no number.
        force: Replace the files at `out`.
        progress: Called with a task, the share done and a status.
        {options}

    Example:
        >>> found = simed.fit("scenarios/example-log.csv", out="ours.yaml")
        >>> list(found.scenario.plans)[0]
        'current'
    """
    path = None if out is None else user_path(out)
    report = path and path.with_name(f"{path.stem}-fit.html")
    if path and report:
        check_free([path, report], [log, options.get("roster")], force=force)
    name = path.stem if path else "fitted"
    export = export_of(log, options, progress)
    found = estimate(export, progress)
    scenario = load_scenario(scenario_data(found, name))
    if calibrate:
        with workers(jobs, progress=progress) as count:
            real = RealDays(export, scenario, found.staffing.worked)
            scenario, _, alerts = on_its_own_days(found, scenario, real, count, progress)
        found.notes.add(*alerts)
    return fit_of(found, scenario, (path, report))


def fit_of(found: Estimates, scenario: Scenario, files: tuple[Path | None, Path | None]) -> Fit:
    """What was `found`, and the `scenario` made of it. `files` are its own and the report's."""
    path, report = files
    notes, speeds = found.notes, found.staffing.speeds
    reasons = [(of, reason, rows) for (of, reason), rows in notes.left_out.items()]
    left_out = pd.DataFrame(reasons, columns=["of", "reason", "rows"])
    if path and report:
        write_atomically(report, fit_page(found, scenario.name, left_out))
        write_atomically(path, scenario_text(scenario.as_written(), found))
    return Fit(
        scenario=scenario,
        columns=notes.columns,
        arrivals=found.demand.rates,
        productivity=speeds.curves if speeds else pd.DataFrame(),
        regression=speeds.regression if speeds else pd.DataFrame(),
        left_out=left_out,
        findings=findings(found),
        notes=[each.message for each in notes.alerts if each.level == "note"],
        alerts=notes.alerts,
        warnings=notes.warnings,
        classes=found.classes.table,
        stays=found.stays.table if found.stays else pd.DataFrame(),
        week=week_table(given_week(found.export)),
        path=path,
        report=report,
    )
