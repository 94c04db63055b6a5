"""Test a fitted model on days that it has not seen."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from simed.commands.calibrate import calibrate
from simed.commands.logs import check_outputs, export_of
from simed.errors import InputError
from simed.files import PathLike, user_path, write_atomically
from simed.fitting.checks import Ruler, compare, naive_forecast
from simed.fitting.estimates import Estimates, estimate
from simed.fitting.replay import Outcomes, Replay, real_outcomes, shifts_by_day
from simed.fitting.verdict import conclusions, validation_page
from simed.fitting.writing import scenario_data
from simed.model.arrays import Ints
from simed.progress import Progress, silent
from simed.reading.export import Export, showing_columns
from simed.scenario.scenario import Scenario

FEWEST_DAYS = 21
_PATIENTS_TO_REPLAY, _REPLAYS = 3_000_000, (60, 200)


@dataclass(frozen=True, kw_only=True)
class Validation:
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
    warnings: list[str]
    report: Path | None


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
        jobs: How many processes may calibrate. The default is one for each core.
        force: Replace that page.
        progress: Called with a task, the share done and a status.
        **options: Any of `fit`'s for reading a log, such as `roster` or `seen`.
    """
    report = None if out is None else user_path(out)
    if report:
        report = report if report.suffix.lower() in (".html", ".htm") else report / "report.html"
        check_outputs([report], [log, options.get("roster")], force=force)
    export = export_of(log, options, progress)
    name = Path(export.source).stem
    return validation_of(export, options, name=name, report=report, jobs=jobs, progress=progress)


def validation_of(
    export: Export,
    options: Mapping[str, Any],
    *,
    name: str,
    report: Path | None,
    jobs: int | None,
    progress: Progress,
) -> Validation:
    """The same, of a log that has been read."""
    with showing_columns(export.notes):
        fitted_days = _days_to_fit(export)
    found = estimate(export.only(slice(fitted_days)), progress, weekly=bool(options.get("weekly")))
    if not found.staffing.roster:
        raise InputError(
            f"{export.source}: nothing shows which shifts were worked. Name the physicians' column "
            f"with --physician, or give --roster or --shifts.\n{export.notes.chosen()}"
        )
    data = scenario_data(found, name, options.get("productivity", "hourly"))
    calibration = calibrate(data, jobs=jobs, progress=progress)
    table, checks, method = _held_out(export, found, calibration.scenario, progress)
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


def _days_to_fit(export: Export) -> int:
    visits, days = export.log.visits, export.coverage.days
    if "wait" not in visits:
        raise InputError(
            f"{export.source}: there are no waits to predict. Name the time seen with --seen, or "
            "the wait with --wait."
        )
    if len(days) < FEWEST_DAYS:
        raise InputError(
            f"{export.source}: it covers {len(days)} whole days, and validating needs at least "
            f"{FEWEST_DAYS}: two weeks to fit and one to test. Three months tell far more."
        )
    fitted = round(2 * len(days) / 3)
    for part in (slice(fitted), slice(fitted, None)):
        waits = export.only(part).log.visits.wait
        if waits.count() < 50 or not waits.mean() > 0:
            raise InputError(
                f"{export.source}: {_period(days[part])} has too few waits; 50 are needed, and not "
                "all of 0. Export other weeks."
            )
    return fitted


def _held_out(
    export: Export, found: Estimates, scenario: Scenario, progress: Progress
) -> tuple[pd.DataFrame, pd.DataFrame, str]:
    visits, classes = export.log.visits, list(found.classes.table.acuity)
    fitted = found.export.coverage.days
    held = export.coverage.days[len(fitted) :]
    has = {"lwbs": "left" in visits, "stays": found.stays is not None}
    ruler, earlier = Ruler(held, classes, **has), Ruler(fitted, classes, **has)
    real, worked = real_outcomes(visits, classes), shifts_by_day(export)
    replay = Replay(scenario, found.staffing.roster, worked, held)
    count = int(np.clip(3 * _PATIENTS_TO_REPLAY / len(visits), *_REPLAYS))

    def reporting(runs: Iterator[Outcomes], done: float) -> Iterator[Outcomes]:
        for number, each in enumerate(runs):
            progress("Replaying", done + number / (2 * count), f"{len(held)} days")
            yield each

    runs = reporting(replay.of(real, count), 0), reporting(replay.of_other_patients(count), 0.5)
    naive = naive_forecast(ruler, earlier, real, (fitted, held))
    table, checks = compare(ruler, real, naive, runs, len(held) / len(fitted))
    progress("Replaying", 1, "")
    known = int(np.isin(held, list(worked)).sum())
    shifts = (
        f"the shifts worked on {known} of them, and else the usual" if known else "the usual shifts"
    )
    method = (
        f"Fitted and calibrated on {_period(fitted)}. Tested on {_period(held)}: the real "
        "arrivals, "
        f"simulated {count} times on {'the shifts worked' if known == len(held) else shifts}."
    )
    return table, checks, method


def _period(days: Ints) -> str:
    first, last = days[[0, -1]].astype("datetime64[D]")
    return f"{first} to {last} ({len(days)} days)"
