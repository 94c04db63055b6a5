"""The options of every command that reads a log, and reading it by them."""

import inspect
import re
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import wraps
from typing import Any, ParamSpec, TypeVar

from simed.data.fitting.roster_check import check_roster, given_week, week_table
from simed.data.reading.export import Export, OnTable, read_export
from simed.data.reading.request import LOG_OPTIONS, Request
from simed.data.reading.zones import check_zone
from simed.errors import check_choice, refusal, suggest
from simed.files import PathLike, user_path
from simed.progress import ROSTER_READ, Progress

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")


def takes_log_options(command: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
    """Refuse a keyword that is neither the `command`'s own nor an option for reading a log."""
    own = inspect.signature(command).parameters.values()
    known = [*(each.name for each in own if each.kind != each.VAR_KEYWORD), *LOG_OPTIONS]

    @wraps(command)
    def checked(*args: Arguments.args, **keywords: Arguments.kwargs) -> Result:
        for name in keywords:
            if name not in known:
                raise TypeError(f"unexpected argument '{name}'. {suggest(name, known)}")
        return command(*args, **keywords)

    return checked


def in_use(options: Mapping[str, Any]) -> dict[str, Any]:
    """Those that change what is read or fitted. The command line passes all, given or not."""
    _request_of(options)  # a bad one is refused, even if the work is found done
    return {n: value for n, value in options.items() if value and value != LOG_OPTIONS[n].default}


def export_of(
    log: PathLike, options: Mapping[str, Any], progress: Progress, on_table: OnTable | None = None
) -> Export:
    """`options` are some of the fields of a `Request`. Any roster is shown, and then checked."""
    export = read_export(user_path(log), _request_of(options), progress, on_table)
    if week := given_week(export):
        progress(ROSTER_READ, 1, week_table(week).to_string(index=False))
        check_roster(export, week)
    return export


def _request_of(options: Mapping[str, Any]) -> Request:
    request = Request(**{name: value for name, value in options.items() if value is not None})
    for name, option in LOG_OPTIONS.items():
        if option.choices and options.get(name) is not None:
            check_choice(name, options[name], option.choices)
    if request.timezone is not None:
        check_zone(request.timezone)
    if request.roster and request.shifts:
        raise refusal(
            "the shifts are given twice.", "Give either {--roster} or {--shifts}. Remove one."
        )
    if not re.fullmatch(r"[-+\d.\s]+", beds := str(request.beds)):
        return request
    if not beds.strip().isdecimal() or not 1 <= int(beds) <= 100_000:
        fault = "expected a whole number above 0, or a column; found {beds}."
        raise refusal(fault, option="beds", beds=beds)
    return replace(request, beds=int(beds))
