"""From a visit log to a scenario and a fit report."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Literal

import pandas as pd

from simed.commands.logs import LOG_OPTIONS, check_outputs, export_of
from simed.data.fitting.estimates import Estimates, estimate
from simed.data.fitting.page import findings, fit_page
from simed.data.fitting.writing import scenario_data, scenario_text
from simed.data.reading.export import Export
from simed.data.reading.request import DateOrder
from simed.files import PathLike, user_path, write_atomically
from simed.progress import Progress, silent
from simed.scenario.scenario import Scenario, load_scenario

Names = str | Sequence[str] | None


@dataclass(frozen=True, kw_only=True)
class Fit:
    """What `fit` found. A table is empty where the log's columns did not allow it.

    Example:
        >>> list(simed.fit("scenarios/example-log.csv").arrivals.columns)
        ['hour', 'per_hour', 'low', 'high']
    """

    scenario: Scenario
    """Not yet calibrated to the observed wait."""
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
    """Doubts about the log or the estimates."""
    path: Path | None
    """The scenario file, if one was written."""
    report: Path | None
    """The page beside it."""
    classes: pd.DataFrame = field(default_factory=pd.DataFrame)
    """`acuity share mean_wait_min lwbs_rate immediate patience_hours weight`"""
    stays: pd.DataFrame = field(default_factory=pd.DataFrame)
    """`acuity visits treatment_min treatment_sd admitted boarding_min boarding_sd`"""


def fit(
    log: PathLike,
    *,
    out: PathLike | None = None,
    arrival: Names = None,
    seen: Names = None,
    wait: str | None = None,
    physician: str | None = None,
    outcome: str | None = None,
    acuity: str | None = None,
    count: str | None = None,
    visit: str | None = None,
    event: str | None = None,
    time: Names = None,
    left: Names = None,
    where: Mapping[str, Any] | None = None,
    roster: PathLike | None = None,
    weekly: bool = False,
    productivity: Literal["hourly", "weibull"] = "hourly",
    dates: DateOrder | None = None,
    timezone: str | None = None,
    utc: bool = False,
    duplicates: Literal["keep", "drop"] | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
    force: bool = False,
    roomed: Names = None,
    decided: Names = None,
    departed: Names = None,
    role: str | None = None,
    beds: int | str | None = None,
    acuity_order: Names = None,
    shifts: Names = None,
    shift_codes: str | Mapping[str, str] | None = None,
    ignore: Names = None,
    progress: Progress = silent,
) -> Fit:
    """Estimate what a log allows: arrivals, classes, shifts, productivity, stays and beds.

    Columns are found by their names and cells. Name one only if the choice is wrong, and a date
    and a time as "DATE+TIME".

    Args:
        log: A CSV, Excel, OpenDocument or Parquet file, of visits, events or hourly counts.
        out: The scenario file to write. A report goes beside it.
        arrival: The column of the time of arrival or, in a log of events, that event.
        seen: The same for first seeing a provider.
        wait: The column of waits, in place of `seen`.
        physician: The column of who saw the patient.
        outcome: The column that shows who left without being seen, and who was admitted.
        acuity: The column of triage classes.
        count: The column of arrivals, if a row is an hour.
        visit: The column of visits' ids.
        event: In a log of events, the column of their kinds.
        time: In a log of events, the column of their times.
        left: The outcomes that mean leaving without being seen.
        where: Use only the rows that have these values, by column.
        roster: A file of the shifts worked, as a list or a grid.
        weekly: Give each weekday its own rates.
        productivity: The model to write: hourly curves, or Weibull gaps.
        dates: The order of day, month and year, if no date settles it.
        timezone: The department's, such as "Europe/Oslo".
        utc: Times that name no zone are in UTC.
        duplicates: What to do with identical rows that have no id.
        sheet: The workbook's sheet.
        encoding: The text's code page.
        force: Replace the files at `out`.
        roomed: The column of the time of getting a bed.
        decided: The column of the time of the decision to admit.
        departed: The column of the time of leaving the department.
        role: The column of the provider's type, such as PA.
        beds: The number of beds, or a column that names each visit's bed.
        acuity_order: The classes, the most urgent first.
        shifts: Today's shifts, such as "07:00-15:00,15:00-23:00", in place of `roster`.
        shift_codes: The roster's codes, such as "D=07:00-15:00,N=23:00-07:00".
        ignore: Columns to leave unread, such as one that would be taken for something it is not.
        progress: Called with a task, the share done and a status.

    Example:
        >>> found = simed.fit("scenarios/example-log.csv", out="ours.yaml")
        >>> list(found.scenario.plans)[0]
        'current'
    """
    options = {name: value for name, value in locals().items() if name in LOG_OPTIONS}
    path = None if out is None else user_path(out)
    report = path and path.with_name(f"{path.stem}-fit.html")
    if path and report:
        check_outputs([path, report], [log, roster], force=force)
    name = path.stem if path else "fitted"
    return fit_of(export_of(log, options, progress), options, name, (path, report), progress)


def fit_of(
    export: Export,
    options: Mapping[str, Any],
    name: str,
    files: tuple[Path | None, Path | None],
    progress: Progress,
) -> Fit:
    """The same, of a log that has been read. `files` are the scenario and the report to write."""
    path, report = files
    found = estimate(export, progress, weekly=bool(options.get("weekly")))
    data = scenario_data(found, name, options.get("productivity", "hourly"))
    result = _result(found, load_scenario(data), path, report)
    if path and report:
        write_atomically(report, fit_page(found, name, result.left_out))
        write_atomically(path, scenario_text(data, found))
    return result


def _result(found: Estimates, scenario: Scenario, path: Path | None, report: Path | None) -> Fit:
    notes, speeds = found.notes, found.staffing.speeds
    left_out = [(of, reason, rows) for (of, reason), rows in notes.left_out.items()]
    return Fit(
        scenario=scenario,
        columns=notes.columns,
        arrivals=found.demand.rates,
        productivity=speeds.curves if speeds else pd.DataFrame(),
        regression=speeds.regression if speeds else pd.DataFrame(),
        left_out=pd.DataFrame(left_out, columns=["of", "reason", "rows"]),
        findings=findings(found),
        notes=notes.reading + notes.assumptions,
        warnings=notes.warnings,
        classes=found.classes.table,
        stays=found.stays.table if found.stays else pd.DataFrame(),
        path=path,
        report=report,
    )
