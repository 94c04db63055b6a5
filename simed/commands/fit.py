"""From a visit log to a scenario and a fit report."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal, get_args

import pandas as pd

from simed.errors import InputError, check_choice
from simed.files import PathLike, check_free, user_path, write_atomically
from simed.fitting.estimates import Estimates, estimate
from simed.fitting.page import findings, fit_page
from simed.fitting.writing import scenario_data, scenario_text
from simed.options import as_list
from simed.reading.columns import check_zone
from simed.reading.request import DateOrder, Request
from simed.scenario.scenario import Scenario, load_scenario

Names = str | Sequence[str] | None


@dataclass(frozen=True, kw_only=True)
class Fit:
    """A table is empty where the log's columns did not allow it."""

    scenario: Scenario
    columns: dict[str, str]
    """By role: what was taken for it."""
    arrivals: pd.DataFrame
    """`hour per_hour low high`"""
    productivity: pd.DataFrame
    """`hours shift_hour shifts`, and `taken` and `capacity` with `_low` and `_high`."""
    regression: pd.DataFrame
    left_out: pd.DataFrame
    """`of reason rows`"""
    findings: list[str]
    notes: list[str]
    """How the file was read, and what was assumed."""
    warnings: list[str]
    path: Path | None
    report: Path | None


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
) -> Fit:
    """Estimate what a log allows. With `out`, write the scenario and a report beside it."""
    check_choice("--productivity", productivity, ("hourly", "weibull"))
    check_choice("--dates", dates or "day-first", get_args(DateOrder))
    check_choice("--duplicates", duplicates or "keep", ("keep", "drop"))
    if timezone is not None:
        check_zone(timezone)
    path = None if out is None else user_path(out)
    report = path and path.with_name(f"{path.stem}-fit.html")
    if path and report:
        if path.resolve() in {user_path(each).resolve() for each in (log, roster) if each}:
            raise InputError(f"--out {path} would replace an input. Name a new file.")
        check_free([path, report], force=force)
    named = {"arrival": arrival, "seen": seen, "wait": wait, "physician": physician}
    named |= {"outcome": outcome, "acuity": acuity, "count": count}
    named |= {"visit": visit, "event": event, "time": time}
    request = Request(
        columns={role: list(as_list(names)) for role, names in named.items() if names},
        where={name: list(map(str, as_list(values))) for name, values in (where or {}).items()},
        left=tuple(map(str, as_list(left))),
        dates=dates,
        timezone=timezone,
        utc=utc,
        duplicates=duplicates,
        sheet=sheet,
        encoding=encoding,
    )
    found = estimate(user_path(log), user_path(roster) if roster else None, request, weekly=weekly)
    data = scenario_data(found, path.stem if path else "fitted", productivity)
    result = _result(found, load_scenario(data), path, report)
    if path and report:
        write_atomically(report, fit_page(found, data["name"], result.left_out))
        write_atomically(path, scenario_text(data, found))
    return result


def _result(found: Estimates, scenario: Scenario, path: Path | None, report: Path | None) -> Fit:
    notes, staffing = found.notes, found.staffing
    left_out = [(of, reason, rows) for (of, reason), rows in notes.left_out.items()]
    return Fit(
        scenario=scenario,
        columns=notes.columns,
        arrivals=found.demand.rates,
        productivity=staffing.curves if staffing else pd.DataFrame(),
        regression=staffing.regression if staffing else pd.DataFrame(),
        left_out=pd.DataFrame(left_out, columns=["of", "reason", "rows"]),
        findings=findings(found),
        notes=notes.reading + notes.assumptions,
        warnings=notes.warnings,
        path=path,
        report=report,
    )
