"""The flags of every command that reads a log."""

import inspect
from collections.abc import Callable
from functools import wraps
from pathlib import Path
from typing import Annotated, Any

import typer

import simed

LogFile = Annotated[
    Path, typer.Argument(metavar="LOG", help="CSV, Excel, OpenDocument or Parquet.")
]


def flag(metavar: str, summary: str) -> Any:
    return typer.Option(metavar=metavar, help=summary)


def _flags(
    arrival: Annotated[list[str] | None, flag("COLUMN", "Time of arrival, or DATE+TIME.")] = None,
    seen: Annotated[list[str] | None, flag("COLUMN", "Time first seen by a physician.")] = None,
    wait: Annotated[str | None, flag("COLUMN", "The wait, in place of a time seen.")] = None,
    physician: Annotated[str | None, flag("COLUMN", "Who saw the patient.")] = None,
    outcome: Annotated[str | None, flag("COLUMN", "Shows who left without being seen.")] = None,
    left: Annotated[list[str] | None, flag("VALUE", "An outcome that means that.")] = None,
    acuity: Annotated[str | None, flag("COLUMN", "The triage class.")] = None,
    acuity_order: Annotated[str | None, flag("A,B,C", "The classes, most urgent first.")] = None,
    roomed: Annotated[list[str] | None, flag("COLUMN", "Time of getting a bed.")] = None,
    decided: Annotated[list[str] | None, flag("COLUMN", "Time of the decision to admit.")] = None,
    departed: Annotated[list[str] | None, flag("COLUMN", "Time of leaving.")] = None,
    role: Annotated[str | None, flag("COLUMN", "The provider's type, such as PA.")] = None,
    beds: Annotated[str | None, flag("N|COLUMN", "How many beds, or each visit's bed.")] = None,
    count: Annotated[str | None, flag("COLUMN", "Arrivals, if a row is an hour.")] = None,
    visit: Annotated[str | None, flag("COLUMN", "The visit's id.")] = None,
    event: Annotated[str | None, flag("COLUMN", "If a row is an event, its kind.")] = None,
    time: Annotated[list[str] | None, flag("COLUMN", "If a row is an event, its time.")] = None,
    where: Annotated[list[str] | None, flag("COLUMN=VALUE", "Use only these rows.")] = None,
    ignore: Annotated[list[str] | None, flag("COLUMN", "Leave this column unread.")] = None,
    roster: Annotated[Path | None, flag("FILE", "The shifts worked: a list or a grid.")] = None,
    shifts: Annotated[str | None, flag("SPANS", 'Or type them: "07:00-15:00,...".')] = None,
    shift_codes: Annotated[str | None, flag("KEY", 'As in "D=07:00-15:00,N=...".')] = None,
    weekly: Annotated[bool, typer.Option("--weekly", help="Fit 168 hourly rates.")] = False,
    productivity: Annotated[str, flag("MODEL", "hourly or weibull.")] = "hourly",
    dates: Annotated[str | None, flag("ORDER", "day-first, month-first or year-first.")] = None,
    timezone: Annotated[str | None, flag("ZONE", "The department's, as in Europe/Oslo.")] = None,
    utc: Annotated[bool, typer.Option("--utc", help="Times that name no zone are UTC.")] = False,
    duplicates: Annotated[str | None, flag("WHAT", "keep or drop identical rows.")] = None,
    sheet: Annotated[str | None, flag("NAME", "The workbook's sheet.")] = None,
    encoding: Annotated[str | None, flag("NAME", "The text's code page.")] = None,
) -> None:
    """Only its parameters matter."""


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
    parameters = [*own, *inspect.signature(_flags).parameters.values()]
    vars(with_flags)["__signature__"] = inspect.Signature(parameters)
    with_flags.__annotations__ = {each.name: each.annotation for each in parameters}
    return with_flags
