"""Test a fitted model on days that it has not seen."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, get_args

import pandas as pd

from simed.commands.logs import export_of, takes_log_options
from simed.data.fitting.calibration import on_its_own_days
from simed.data.fitting.estimates import estimate
from simed.data.fitting.real_days import RealDays
from simed.data.fitting.writing import scenario_data
from simed.data.reading.export import Export, showing_columns
from simed.data.validating.held_out import HoldOut, days_held_out, tested
from simed.data.validating.verdict import conclusions, validation_page
from simed.errors import check_choice
from simed.experiment.workers import workers
from simed.files import PathLike, check_free, user_path, write_atomically
from simed.findings import Finding, gravest_first
from simed.progress import Progress, silent
from simed.scenario.scenario import Scenario, load_scenario


@dataclass(frozen=True, kw_only=True)
class Validation:
    """What `validate` found.

    Example:
        >>> found = simed.validate("scenarios/example-log.csv")
        >>> found.passed == all(found.checks.passed)
        True
    """

    passed: bool
    """Whether no check was missed. Some may still be unclear."""
    sentences: list[str]
    """What the model predicts, what it does not, and so which answers not to trust."""
    checks: pd.DataFrame
    """`check error naive_error within_interval passed verdict miss limit noise more_weeks
    naive_misses_too`. A verdict is `predicts`, `misses` or `unclear`."""
    table: pd.DataFrame
    """`check group observed predicted low high naive`. Waits and stays are in minutes."""
    method: str
    """Which days were fitted and held out, and on which shifts."""
    scenario: Scenario
    """As fitted and calibrated on the days that were not held out."""
    columns: dict[str, str]
    """By role: the column that was taken for it."""
    warnings: list[str]
    """Those of the fit and the calibration."""
    report: Path | None
    """The page, if one was written."""
    alerts: list[Finding] = field(default_factory=list)
    """The `warnings` as data, each with its `level` and `kind`."""


@takes_log_options
def validate(
    log: PathLike,
    *,
    out: PathLike | None = None,
    hold_out: HoldOut = "last",
    jobs: int | None = None,
    force: bool = False,
    progress: Progress = silent,
    **options: Any,
) -> Validation:
    """Fit and calibrate on two thirds of a log, then predict the rest from its real arrivals.

    Args:
        log: As for `fit`. It needs waits, and 21 whole days.
        out: The page to write, or a folder for it as `report.html`.
        hold_out: The "last" third of the days, or "every-third-week", which tests the model apart
            from any slow change in the department.
        jobs: How many cores to use. The default is all of them.
        force: Replace that page.
        progress: Called with a task, the share done and a status.
        **options: Any of `fit`'s for reading a log, such as `roster` or `seen`.

    Example:
        >>> found = simed.validate("scenarios/example-log.csv", out="validation.html")
        >>> found.method
        'Fitted and calibrated on ... Tested on ...'
    """
    check_choice("hold_out", hold_out, get_args(HoldOut))
    report = None if out is None else user_path(out)
    if report:
        report = report if report.suffix.lower() in (".html", ".htm") else report / "report.html"
        check_free([report], [log, options.get("roster")], force=force)
    export = export_of(log, options, progress)
    name = Path(export.source).stem
    with workers(jobs, progress=progress) as count:
        return validation_of(export, hold_out, name, report, count, progress)


def validation_of(
    export: Export, hold_out: HoldOut, name: str, report: Path | None, jobs: int, progress: Progress
) -> Validation:
    """The same, of a log that has been read."""
    with showing_columns(export.notes):
        held = days_held_out(export, hold_out)
    found = estimate(export.only(~held), progress)
    fitted = load_scenario(scenario_data(found, name))
    real = RealDays(export, fitted)
    model = on_its_own_days(found, fitted, real, jobs, progress)
    table, checks, method = tested(export, real, held, model.scenario, jobs, progress)
    alerts = [each for each in export.notes.alerts + model.alerts if each.level != "note"]
    result = Validation(
        passed=bool(checks.passed.all()),
        sentences=[*conclusions(table, checks), *model.sentences],
        checks=checks,
        table=table,
        method=method,
        scenario=model.scenario,
        columns=export.notes.columns,
        warnings=[each.message for each in gravest_first(alerts)],
        report=report,
        alerts=gravest_first(alerts),
    )
    if report:
        words = {"method": method, "sentences": result.sentences, "warnings": result.alerts}
        assumed = model.scenario.assumptions
        write_atomically(
            report, validation_page(table, checks, name=name, assumptions=assumed, **words)
        )
    return result
