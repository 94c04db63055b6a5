"""The flags of every command that reads a log."""

import inspect
from collections.abc import Callable
from functools import wraps
from pathlib import Path
from typing import Annotated, Any

import typer

import simed
from simed.data.reading.request import LOG_OPTIONS, LogOption

_SEVERAL = list[str] | None
_TYPES = {"moment": _SEVERAL, "columns": _SEVERAL, "texts": _SEVERAL, "flag": bool, "file": Path}

LogFile = Annotated[
    Path, typer.Argument(metavar="LOG", help="CSV, Excel, OpenDocument or Parquet.")
]


def flag(metavar: str, summary: str) -> Any:
    return typer.Option(metavar=metavar, help=summary)


def _parameter(name: str, option: LogOption) -> inspect.Parameter:
    summary = option.help + (f" One of: {', '.join(option.choices)}." if option.choices else "")
    spelt = f"--{name.replace('_', '-')}"  # or else a flag would gain a negative too
    declared = typer.Option(spelt, metavar=option.metavar or None, help=summary)
    annotation = Annotated[_TYPES.get(option.kind, str | None), declared]  # type: ignore[valid-type]
    return inspect.Parameter(
        name, inspect.Parameter.KEYWORD_ONLY, default=option.default, annotation=annotation
    )


def reads_a_log(command: Callable[..., None]) -> Callable[..., None]:
    """Give a command these flags. It takes them as `**options`, in the form that `fit` does."""

    @wraps(command)
    def with_flags(*, where: list[str] | None, **others: Any) -> None:
        conditions: dict[str, list[str]] = {}
        for condition in where or ():
            column, equals, value = condition.partition("=")
            if not equals:
                raise simed.InputError(f"--where {condition}: write it like --where site=Main.")
            conditions.setdefault(column.strip(), []).append(value)
        command(where=conditions, **others)

    *own, _ = inspect.signature(command).parameters.values()
    parameters = [*own, *(_parameter(*each) for each in LOG_OPTIONS.items())]
    vars(with_flags)["__signature__"] = inspect.Signature(parameters)
    with_flags.__annotations__ = {each.name: each.annotation for each in parameters}
    return with_flags
