"""Test a fitted model on days that it has not seen."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd

from simed.commands.calibrate import calibrate
from simed.commands.logs import export_of, takes_log_options
from simed.data.fitting.estimates import estimate
from simed.data.fitting.writing import scenario_data
from simed.data.reading.export import Export, showing_columns
from simed.data.validating.held_out import checked_on_later_days, days_to_fit
from simed.data.validating.verdict import conclusions, validation_page
from simed.errors import InputError
from simed.files import PathLike, check_free, user_path, write_atomically
from simed.progress import Progress, silent
from simed.scenario.scenario import Scenario


@dataclass(frozen=True, kw_only=True)
class Validation:
    """What `validate` found.

    Example:
        >>> found = simed.validate("scenarios/example-log.csv")
        >>> found.passed == all(found.checks.passed)
        True
    """

    passed: bool
    """Whether every check did."""
    sentences: list[str]
    """What the model predicts, what it does not, and so which answers not to trust."""
    checks: pd.DataFrame
    """`check error naive_error within_interval passed`"""
    table: pd.DataFrame
    """`check group observed predicted low high naive`. Waits and stays are in minutes."""
    method: str
    """Which days were fitted and held out, and on which shifts."""
    scenario: Scenario
    """As fitted and calibrated on the earlier days."""
    columns: dict[str, str]
    """By role: the column that was taken for it."""
    warnings: list[str]
    """Those of the fit and the calibration."""
    report: Path | None
    """The page, if one was written."""


@takes_log_options
def validate(
    log: PathLike,
    *,
    out: PathLike | None = None,
    jobs: int | None = None,
    force: bool = False,
    progress: Progress = silent,
    **options: Any,
) -> Validation:
    """Fit and calibrate on a log's first two thirds, then predict the last from its real arrivals.

    Args:
        log: As for `fit`. It needs waits, and 21 whole days.
        out: The page to write, or a folder for it as `report.html`.
        jobs: How many cores to use. The default is all of them.
        force: Replace that page.
        progress: Called with a task, the share done and a status.
        **options: Any of `fit`'s for reading a log, such as `roster` or `seen`.

    Example:
        >>> found = simed.validate("scenarios/example-log.csv", out="validation.html")
        >>> found.method
        'Fitted and calibrated on ... Tested on ...'
    """
    report = None if out is None else user_path(out)
    if report:
        report = report if report.suffix.lower() in (".html", ".htm") else report / "report.html"
        check_free([report], [log, options.get("roster")], force=force)
    export = export_of(log, options, progress)
    name = Path(export.source).stem
    return validation_of(export, name=name, report=report, jobs=jobs, progress=progress)


def validation_of(
    export: Export, *, name: str, report: Path | None, jobs: int | None, progress: Progress
) -> Validation:
    """The same, of a log that has been read."""
    with showing_columns(export.notes):
        fitted_days = days_to_fit(export)
    found = estimate(export.only(slice(fitted_days)), progress)
    if not found.staffing.roster:
        raise InputError(
            f"{export.source}: nothing shows which shifts were worked. Name the physicians' column "
            "with --physician, or give --roster or --shifts."
        )
    data = scenario_data(found, name)
    calibration = calibrate(data, jobs=jobs, progress=progress)
    table, checks, method = checked_on_later_days(export, found, calibration.scenario, progress)
    result = Validation(
        passed=bool(checks.passed.all()),
        sentences=conclusions(table, checks),
        checks=checks,
        table=table,
        method=method,
        scenario=calibration.scenario,
        columns=export.notes.columns,
        warnings=export.notes.warnings + calibration.warnings,
        report=report,
    )
    if report:
        words = {key: getattr(result, key) for key in ("method", "sentences", "warnings")}
        assumed = calibration.scenario.assumptions
        write_atomically(
            report, validation_page(table, checks, name=name, assumptions=assumed, **words)
        )
    return result
