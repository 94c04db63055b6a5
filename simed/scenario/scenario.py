"""A scenario: a department, the plans to compare, and how to simulate them."""

import os
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from copy import deepcopy
from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any, Literal, Self, cast

from pydantic import Field, PrivateAttr, field_validator

from simed.errors import InputError, KeyPath, under
from simed.files import user_path
from simed.findings import Finding
from simed.fingerprints import fingerprint, storable
from simed.model.metrics import check_measured
from simed.model.shift_blocks import ShiftBlock
from simed.options import Options, blocks_in, keys_of, newer_key
from simed.scenario import roster_files
from simed.scenario.blocks import (
    Name,
    Observed,
    PlanBlock,
    SearchBlock,
    Simulation,
)
from simed.scenario.department_keys import DepartmentKeys
from simed.scenario.limits import check_size
from simed.scenario.plugin_objects import with_methods
from simed.scenario.solving.file_schedules import ReadSchedule, RosterAsRead
from simed.scenario.solving.plans import Recipe, check_plans, needed_for
from simed.scenario.source import Source
from simed.scenario.yaml_file import error_at_line, read_yaml


class _Heading(Options):
    format_version: Literal[1] = 1
    name: Name = "scenario"
    """Titles the report and names the results folder. The default is the file's name."""
    assumptions: list[str] = Field(default=[])
    """Sentences that a reader of the results should see."""


# The keys are stored, and hashed, in the order of the last base first.
class Scenario(DepartmentKeys, _Heading):
    """A department, the plans to compare, and how to simulate them.

    `load_scenario` makes one. Its fields are the keys of a scenario file, and cannot be assigned
    to.

    Example:
        >>> scenario = simed.load_scenario("scenarios/urgent-care.yaml")
        >>> scenario.with_values({"arrivals.scale": 1.5}).department.arrivals_per_day()
        90.0
    """

    observed: Observed | None = None
    """What the real department saw, to calibrate to and to compare with."""
    simulation: Simulation = Simulation()
    """The days, replications and seed."""
    plans: dict[Name, PlanBlock] = Field(min_length=1, max_length=200)
    """The first is the baseline."""
    sweep: dict[str, Annotated[list[Any], Field(min_length=1)]] | None = None
    """For `simed sweep`: the values of each dotted key."""
    search: SearchBlock | None = None
    """For `simed search`."""
    roster_files: list[RosterAsRead] = newer_key([])
    """What each schedule's `file` held. simed fills this in, and stores it with the results."""

    _source: Source = PrivateAttr(default_factory=lambda: Source(None))
    _loaded_as: str = PrivateAttr(default="")

    @field_validator("sweep")
    @classmethod
    def _each_value_once(cls, sweep: dict[str, list[Any]] | None) -> dict[str, list[Any]] | None:
        earlier: list[str] = []
        for key, values in (sweep or {}).items():
            if len({repr(float(v) if type(v) is int else v) for v in values}) < len(values):
                raise InputError("a value is listed twice. Remove one.", at=(key,))
            if inner := next((k for k in earlier if k.startswith(f"{key}.")), None):
                raise InputError(f"this would replace '{inner}'. List it first.", at=(key,))
            earlier.append(key)
        return sweep

    def check_metric(self, metric: str, at: KeyPath, plan: str | None = None) -> None:
        """Raise InputError, placed `at` a key, unless a `plan` (by default any) has this
        `metric`."""
        recipes = [recipe for name, recipe in self.recipes.items() if plan in (None, name)]
        with under(*at):
            check_measured(metric, *(recipe.department for recipe in recipes))

    @property
    def recipes(self) -> dict[str, Recipe]:
        """Each plan's department, schedule method and policies."""
        recipes, shared = {}, self.department
        for name, plan in self.plans.items():
            with under("plans", name, "changes"):
                department = self.changed(plan.changes).department if plan.changes else shared
            held = roster_files.held_for(plan.schedule, self.roster_files)
            schedule = ReadSchedule(method="file", held=held) if held else plan.schedule
            recipes[name] = Recipe(department, schedule, tuple(plan.policies))
        return recipes

    def resolved(self) -> dict[str, Any]:
        """Plain data with the defaults filled in. It loads as the same scenario."""
        return self.model_dump(fallback=storable)

    def identity(self) -> dict[str, Any]:
        """What a run's results depend on. Keys that are not set stay out of it, so that a new
        optional key does not make a stored run look like a different one."""
        return self.model_dump(
            mode="json", exclude_none=True, exclude={"sweep", "search"}, fallback=storable
        )

    def as_written(self) -> dict[str, Any]:
        """Plain data with only the keys that were given, and what any roster files held."""
        return self._present_source().data

    def with_values(self, values: Mapping[str, Any], *, by: str = "--set") -> "Scenario":
        """A checked copy with new `values`, by dotted key. `by` names the changer in any error."""
        return _validate(self._present_source().changed(with_methods(dict(values)), by))

    def model_copy(self, *, update: Mapping[str, Any] | None = None, deep: bool = False) -> Self:
        """As `with_values`, for the keys in `update`. `deep` is as in pydantic."""
        if not update:
            return super().model_copy(deep=deep)
        return cast(Self, self.with_values(update, by="model_copy"))

    def _present_source(self) -> Source:
        """What was loaded, unless a program built this scenario or changed a list inside it."""
        if self._loaded_as == fingerprint(self):
            return self._source
        return replace(self._source, data=with_methods(keys_of(self)))

    def line_of(self, at: tuple[str, ...]) -> int | None:
        """The line of the file `at` which a key stands, if it came from one."""
        return self._source.lines.get(at)

    def misreadings(self) -> Iterator[tuple[str, str]]:
        """The plan and a warning, for each shift that may not mean what it was read as."""
        return ((str(each.plan), each.message) for each in misread_shifts(self))

    @contextmanager
    def placing_errors(self, *keys: str | int) -> Iterator[None]:
        """Give any InputError about a key, below these `keys`, its file and line."""
        with self._source.placing_errors(), under(*keys):
            yield


ScenarioLike = Scenario | Mapping[str, Any] | str | os.PathLike[str]


def load_scenario(scenario: ScenarioLike, overrides: Mapping[str, Any] | None = None) -> Scenario:
    """Read and check a scenario.

    Args:
        scenario: The path of a YAML file, the same keys as a dictionary, or a `Scenario`. In a
            dictionary, a plugin object may stand for any block that has a `method`.
        overrides: New values by dotted key, such as `{"arrivals.scale": 1.1}`.

    Example:
        >>> scenario = simed.load_scenario("scenarios/urgent-care.yaml", {"simulation.days": 14})
        >>> scenario.simulation.days
        14
    """
    if isinstance(scenario, Scenario):
        source = scenario._present_source()
    elif isinstance(scenario, Mapping):
        source = Source(dict(scenario))
    else:
        source = _read(user_path(scenario))
    source = replace(source, data=with_methods(source.data))
    loaded = _validate(source.changed(with_methods(dict(overrides or {})), "--set"))
    if isinstance(scenario, str | os.PathLike):
        doubts = roster_files.outdated(loaded._source, loaded.plans, loaded.roster_files)
        loaded._source = replace(loaded._source, doubts=tuple(doubts))
    return loaded


def misread_shifts(scenario: Scenario, plan: str | None = None) -> list[Finding]:
    """Doubts about the shifts as they were read: of all plans, or of those that `plan` rests on."""
    source, found = scenario._source, list(scenario._source.doubts)
    for at, block in blocks_in(scenario.plans, ("plans",)):
        if isinstance(block, ShiftBlock) and (doubt := block.misreading()):
            where = {"key": at, "line": source.line_of(at), "place": source.place(at)}
            found.append(doubt.but(plan=str(at[1]), **where))
        elif held := roster_files.held_for(block, scenario.roster_files):
            found += [
                Finding.of(w.message, kind=w.kind, level=w.level, plan=at[1]) for w in held.warnings
            ]
    plans = scenario.plans if plan is None else needed_for(plan, scenario.recipes)
    return [each for each in found if each.plan in plans]


def files_of(scenario: Scenario) -> list[Path]:
    """Those that it was read from, which no command may replace."""
    source = scenario._source
    return [*map(Path, filter(None, [source.file])), *source.roster_paths.values()]


def as_saved(scenario: Scenario, data: dict[str, Any], path: Path) -> dict[str, Any]:
    """The `data` of a changed `scenario`, for a file at `path` that follows its roster files."""
    return roster_files.following_the_files(data, scenario._source, path)


def _read(path: Path) -> Source:
    data, lines = read_yaml(path)
    if not isinstance(data, dict):
        raise error_at_line(
            path,
            1,
            "this is not a scenario, which has the keys arrivals, productivity and plans. "
            "'simed init' copies some examples.",
        )
    return Source({"name": path.stem, **data}, str(path), lines)


def _listed_values(scenario: Scenario) -> roster_files.Varied:
    searched = scenario.search.vary if scenario.search else {}
    choices = {key: each.choices for key, each in searched.items() if each.choices}
    swept = scenario.sweep or {}
    return {key: [*swept.get(key, ()), *choices.get(key, ())] for key in swept | choices}


def _validate(source: Source) -> Scenario:
    with source.placing_errors():
        # A copy, so that changing a list in the scenario leaves the source as it was.
        scenario = Scenario.model_validate(deepcopy(source.data))
        read = roster_files.with_rosters_read(
            source, scenario.plans, _listed_values(scenario), scenario.roster_files
        )
        if read is not source:
            source, scenario = read, Scenario.model_validate(deepcopy(read.data))
        scenario.check_department()
        if precision := scenario.simulation.precision:
            scenario.check_metric(precision.metric, at=("simulation", "precision", "metric"))
        recipes = scenario.recipes
        check_size(recipes, scenario.simulation, check_plans(recipes))
    scenario._source, scenario._loaded_as = source, fingerprint(scenario)
    return scenario
