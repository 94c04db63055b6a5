"""A plan's dated, open shifts, for scheduling software."""

import datetime as dt
import os
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

from simed.data.reading.zones import check_zone
from simed.errors import check_choice, refusal
from simed.experiment.pinning import schedule_of
from simed.experiment.workers import workers
from simed.files import PathLike, check_free, user_path, write_atomically
from simed.findings import Finding, caution
from simed.model.roster import Roster
from simed.progress import Progress, silent
from simed.results.handouts import dated
from simed.results.handouts.week import roster_in
from simed.results.results import Results, load_results
from simed.scenario.plugin_objects import object_names
from simed.scenario.scenario import Scenario, ScenarioLike, files_of, load_scenario, misread_shifts

_ENDINGS = (".csv", ".xlsx", ".ics")
_YEARS = range(1970, 2200)
_MOST_DAYS, _MOST_SHIFTS = 3660, 200_000


class _Chosen(NamedTuple):
    department: str
    plan: str
    roster: Roster
    warnings: list[Finding]


def shifts(
    scenario: ScenarioLike | Results,
    *,
    since: dt.date | str,
    until: dt.date | str,
    plan: str | None = None,
    out: PathLike | None = None,
    timezone: str | None = None,
    overrides: Mapping[str, Any] | None = None,
    jobs: int | None = None,
    force: bool = False,
    progress: Progress = silent,
) -> pd.DataFrame:
    """A row of `date start end hours provider` for each shift that someone has to work.

    A shift belongs to the date on which it starts. The table's `attrs` hold the `plan`, and the
    `kind`, `level` and `message` of each of its `warnings`.

    Args:
        scenario: A scenario in any form that `run` takes, or a run's `Results` or their folder.
            A scenario's plan is solved if need be, and results give the roster that they hold.
        since: The first day, such as "2027-03-01".
        until: The last day, which counts too.
        plan: Its name. The default is the first.
        out: A file to write: a list (.csv), a grid of weeks (.xlsx) or a calendar (.ics).
        timezone: The department's, such as "Europe/Oslo". With none, a calendar's times are those
            of the clock wherever it is opened.
        overrides: New values by dotted key, such as `{"arrivals.scale": 1.1}`.
        jobs: How many cores to use. The default is all of them. It changes no number.
        force: Replace the file at `out`.
        progress: Called with a task, the share done and a status.

    Example:
        >>> week = {"since": "2027-03-01", "until": "2027-03-07"}
        >>> table = simed.shifts("scenarios/urgent-care.yaml", **week)
        >>> print(len(table), *table.iloc[0])
        14 2027-03-01 08:00 20:00 12.0 physician
    """
    first, last = _days(since, until)
    if timezone is not None:
        check_zone(timezone)
    path = None if out is None else _file_to_write(out)
    source = _opened(scenario, overrides)
    check_free([path] if path else [], _inputs(source), force=force)
    chosen = (
        _stored(source, plan)
        if isinstance(source, Results)
        else _solved(source, plan, jobs, progress)
    )
    laid = dated.OpenShifts(**chosen._asdict(), since=first, until=last)
    _check_the_size(laid)
    table = laid.table()
    if table.empty:
        says = "the plan '{plan}' has no shift from {first} to {last}."
        raise refusal(
            says, "Choose other days.", plan=chosen.plan, first=str(first), last=str(last)
        )
    if path:
        _write(path, laid, timezone)
    said = [each.model_dump(include={"kind", "level", "message"}) for each in chosen.warnings]
    table.attrs = {"plan": chosen.plan, "warnings": said}
    return table


def _days(since: dt.date | str, until: dt.date | str) -> tuple[dt.date, dt.date]:
    first, last = _date(since, "since"), _date(until, "until")
    if last < first:
        says = "{last} is before the first day, {first}."
        raise refusal(says, "Swap them.", option="until", first=str(first), last=str(last))
    if (days := (last - first).days + 1) > _MOST_DAYS:
        says = "that makes {days:,} days, and the limit is {most:,}."
        raise refusal(says, "Check the year.", option="until", days=days, most=_MOST_DAYS)
    return first, last


def _date(given: dt.date | str, option: str) -> dt.date:
    try:
        date = dt.datetime.fromisoformat(str(given).strip()).date()
    except ValueError:
        says, mend = "'{given}' is not a date.", "Write it like 2027-03-01."
        raise refusal(says, mend, option=option, given=str(given)) from None
    if date.year not in _YEARS:
        says = "{year} is not a year from {first} to {last}."
        raise refusal(says, option=option, year=date.year, first=_YEARS[0], last=_YEARS[-1])
    return date


def _file_to_write(out: PathLike) -> Path:
    path = user_path(out)
    if path.suffix.lower() not in _ENDINGS:
        says, mend = "the name {path} does not say what to write.", "End it in {endings:or}."
        raise refusal(says, mend, option="out", path=path, endings=_ENDINGS)
    return path


def _opened(
    source: ScenarioLike | Results, overrides: Mapping[str, Any] | None
) -> Scenario | Results:
    if isinstance(source, str | os.PathLike) and user_path(source).is_dir():
        source = load_results(source)
    if not isinstance(source, Results):
        return load_scenario(source, overrides)
    if overrides:
        raise refusal("stored results cannot be changed.", "Name the scenario.", option="set")
    return source


def _inputs(source: Scenario | Results) -> list[Path]:
    if isinstance(source, Scenario):
        return files_of(source)
    return [source.folder / name for name in source.manifest.files] if source.folder else []


def _named(plan: str | None, plans: Iterable[str]) -> str:
    name = next(iter(plans)) if plan is None else plan
    check_choice("plan", name, plans)
    return name


def _stored(results: Results, plan: str | None) -> _Chosen:
    manifest, name = results.manifest, _named(plan, results.manifest.plans)
    if (roster := roster_in(results, name)) is None:
        raise refusal(
            "the roster of '{plan}' differs between the cells of this sweep.",
            "Name the scenario, and give one cell's values with {--set}.",
            plan=name,
        )
    facts = manifest.plans[name]
    dangers = [w for w in manifest.warnings if w.level == "danger" and w.plan in (None, name)]
    warnings = dangers + _beyond_shifts(bool(facts.policies), bool(facts.changes))
    if manifest.recommendation and name != next(iter(manifest.plans)):
        option = results.options.set_index("plan").loc[name]
        if pd.isna(option["rank"]):
            says = "This option was tried, and is not recommended. {verdict}"
            warnings.append(caution("rejected", says, verdict=option.verdict))
    return _Chosen(manifest.name, name, roster, warnings)


def _solved(scenario: Scenario, plan: str | None, jobs: int | None, progress: Progress) -> _Chosen:
    name = _named(plan, scenario.plans)
    with workers(jobs, afresh=bool(object_names(scenario)), progress=progress) as count:
        solution = schedule_of(scenario, name, jobs=count, progress=progress)
    block = scenario.plans[name]
    warnings = [*misread_shifts(scenario, name), *map(Finding.of, solution.warnings)]
    warnings += _beyond_shifts(bool(block.policies), bool(block.changes))
    if not solution.repeatable:
        says = "Its solver was stopped by the clock, so a run may have given another roster."
        warnings.append(caution("solver", says, "To get a run's own, name its results folder."))
    return _Chosen(scenario.name, name, solution.answer, warnings)


def _beyond_shifts(has_policies: bool, has_changes: bool) -> list[Finding]:
    found = []
    if has_policies:
        says = "The plan also extends shifts or calls people in. No shift is listed for that."
        found.append(caution("policies", says))
    if has_changes:
        says = "The plan also changes the department, and its figures rest on that change."
        found.append(caution("changes", says))
    return found


def _check_the_size(laid: dated.OpenShifts) -> None:
    weeks = ((laid.until - laid.since).days + 1) / 7
    if (count := weeks * sum(len(shift.days) for shift in laid.roster)) > _MOST_SHIFTS:
        says = "that makes about {count:,.0f} shifts, and the limit is {most:,}."
        raise refusal(says, "Choose fewer days.", option="until", count=count, most=_MOST_SHIFTS)


def _write(path: Path, laid: dated.OpenShifts, timezone: str | None) -> None:
    match path.suffix.lower():
        case ".csv":
            content = dated.as_a_list(laid)
        case ".xlsx":
            content = dated.as_a_grid(laid)
        case _:
            content = dated.as_a_calendar(laid, timezone)
    try:
        write_atomically(path, content)
    except (PermissionError, NotADirectoryError, FileExistsError) as error:
        says, mend = "cannot write to {path} ({reason}).", "Choose another {--out}."
        raise refusal(says, mend, path=path, reason=error.strerror) from None
