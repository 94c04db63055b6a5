"""Reads a scenario's roster files once, as it is loaded, into its key `roster_files`.

All that is made from the scenario then rests on what the files held: its identity, the cells of
its sweep, the work that goes to other machines, and the copy that is stored with its results.
"""

import math
import os
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from copy import deepcopy
from dataclasses import replace
from itertools import product
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from simed.errors import InputError, refusal, under
from simed.files import user_path
from simed.findings import Finding, caution
from simed.scenario import dotted
from simed.scenario.blocks import PlanBlock
from simed.scenario.limits import MAX_CELLS
from simed.scenario.solving.file_schedules import (
    FileSchedule,
    RosterAsRead,
    RosterFile,
    path_as_text,
)
from simed.scenario.source import Source

KEY = "roster_files"
Varied = Mapping[str, Sequence[Any]]
"""The values that a sweep or a search lists, by dotted key."""


def held_for(schedule: object, held: Sequence[RosterAsRead]) -> RosterAsRead | None:
    wanted = schedule.request() if isinstance(schedule, FileSchedule) else None
    return next((each for each in held if each.request() == wanted), None)


def with_rosters_read(
    source: Source, plans: Mapping[str, PlanBlock], varied: Varied, held: Sequence[RosterAsRead]
) -> Source:
    """It holds just the files that it names. Any that is `held` already is not read again."""
    kept: list[Any] = []
    requests: list[dict[str, Any]] = []
    paths = dict(source.roster_paths)

    def keep(schedule: object) -> None:
        if not isinstance(schedule, FileSchedule) or schedule.request() in requests:
            return
        if known := held_for(schedule, held):
            kept.append(source.data[KEY][held.index(known)])
        else:
            path = paths[schedule.file] = _path_of(schedule, source)
            kept.append(schedule.read(path))
        requests.append(schedule.request())

    for name, plan in plans.items():
        with under("plans", name, "schedule", "file"):
            keep(plan.schedule)
    for schedule in _varied_schedules(source.data, varied):
        with suppress(InputError):  # the cell or trial that names it will say what is wrong
            keep(schedule)
    if kept == source.data.get(KEY, []):
        return source
    data = {key: value for key, value in source.data.items() if key != KEY}
    return replace(source, data=data | ({KEY: kept} if kept else {}), roster_paths=paths)


def _path_of(schedule: RosterFile, source: Source) -> Path:
    path = (Path(source.file or "").parent / user_path(schedule.file)).absolute()
    if not os.path.isfile(path):  # noqa: PTH113 (pathlib's raises if the name is too long)
        mend = "The path starts from the scenario's folder." if source.file else "Check its name."
        raise refusal("there is no file {path}.", mend, path=path)
    return path


def _varied_schedules(data: dict[str, Any], varied: Varied) -> Iterator[object]:
    axes = {key: values for key, values in varied.items() if _may_choose_a_file(key, values)}
    if not axes or math.prod(map(len, axes.values())) > MAX_CELLS:
        return
    for values in product(*axes.values()):
        cell = {"plans": deepcopy(data["plans"])}
        with suppress(InputError, ValidationError, AttributeError):
            for key, value in zip(axes, values, strict=True):
                dotted.assign(cell, key, value)
            yield from (PlanBlock.model_validate(plan).schedule for plan in cell["plans"].values())


def _may_choose_a_file(key: str, values: Sequence[Any]) -> bool:
    is_of_a_file = any(f".schedule.{name}" in key for name in RosterFile.model_fields)
    is_whole = any(isinstance(value, dict | FileSchedule | PlanBlock) for value in values)
    return key.partition(".")[0] == "plans" and (is_of_a_file or is_whole)


def outdated(
    source: Source, plans: Mapping[str, PlanBlock], held: Sequence[RosterAsRead]
) -> Iterator[Finding]:
    """For a stored scenario that someone has put beside a file which has changed since."""
    for name, plan in plans.items():
        schedule, stored = plan.schedule, held_for(plan.schedule, held)
        if (
            not (stored and isinstance(schedule, FileSchedule))
            or stored.file in source.roster_paths
        ):
            continue
        with suppress(InputError):
            now = RosterAsRead.model_validate(schedule.read(_path_of(schedule, source)))
            if now.roster() != stored.roster():
                yield caution(
                    "roster file",
                    "{name} has changed since this scenario was stored, and its earlier shifts "
                    "were used.",
                    "To read it again, remove {key:roster_files} from the scenario.",
                    name=stored.file,
                ).but(plan=name)


def following_the_files(data: dict[str, Any], source: Source, path: Path) -> dict[str, Any]:
    """A scenario's `data`, to be saved at `path` and read its roster files afresh from there."""
    if not source.roster_paths:
        return data
    names = {name: _from(path, name, file) for name, file in source.roster_paths.items()}
    stored = [each for each in data.get(KEY, ()) if dict(each)["file"] not in names]
    moved = {key: _renamed(value, names, False) for key, value in data.items() if key != KEY}
    return moved | ({KEY: stored} if stored else {})


def _from(scenario: Path, name: str, file: Path) -> str:
    """How the file that was called `name` is reached from another scenario."""
    if (scenario.parent / user_path(name)).resolve() == file.resolve():
        return name
    try:
        return Path(os.path.relpath(file.resolve(), scenario.parent.resolve())).as_posix()
    except ValueError:  # it is on another drive
        return str(file)


def _renamed(data: Any, names: Mapping[str, str], is_a_file: bool) -> Any:
    if isinstance(data, dict):
        return {
            key: _renamed(
                value, names, is_a_file if key == "choices" else str(key).split(".")[-1] == "file"
            )
            for key, value in data.items()
        }
    if isinstance(data, list):
        return [_renamed(each, names, is_a_file) for each in data]
    return names.get(str(path_as_text(data)), data) if is_a_file else data
