"""The flags that several commands share."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated, Any

import typer


class EngineName(StrEnum):
    auto = "auto"
    simpy = "simpy"
    compiled = "compiled"


ScenarioArgument = Annotated[
    Path, typer.Argument(metavar="SCENARIO", help="A scenario file (YAML).")
]
Out = Annotated[
    Path | None, typer.Option(metavar="DIR", help="The results folder [results/NAME-HASH].")
]
JobsFlag = Annotated[int | None, typer.Option(metavar="N", help="Cores to use [all].")]
EngineFlag = Annotated[EngineName, typer.Option(help="All give the same results.")]
Settings = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="KEY=VALUE", help="Change a key, e.g. arrivals.scale=1.1."),
]
PatientsFlag = Annotated[
    bool, typer.Option("--patients", help="Also write a row for each patient.")
]
Scheduler = Annotated[
    str | None, typer.Option(metavar="ADDRESS", help="Do the work on this Dask cluster.")
]
Force = Annotated[
    bool, typer.Option("--force", help="Replace what is there, and reuse none of it.")
]
Verbose = Annotated[
    bool, typer.Option("--verbose", help="Also print notes, such as a solver's gap.")
]
Json = Annotated[bool, typer.Option("--json", help="Print JSON in place of tables.")]


def overrides_of(settings: list[str] | None) -> dict[str, Any]:
    from simed.errors import refusal
    from simed.scenario.yaml_file import parse_value

    overrides = {}
    for setting in settings or ():
        key, equals, value = setting.partition("=")
        if not equals:
            raise refusal("write '{found}' like simulation.days=28.", option="set", found=setting)
        overrides[key.strip()] = parse_value(value)
    return overrides
