"""The options of every command that reads a log, and reading it by them."""

import re
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any, get_args

from simed.data.reading.export import Export, OnTable, read_export
from simed.data.reading.request import DateOrder, Request
from simed.data.reading.shift_cells import listed_shifts
from simed.data.reading.zones import check_zone
from simed.errors import InputError, check_choice, suggest
from simed.files import PathLike, check_free, user_path
from simed.options import as_list
from simed.progress import Progress

_COLUMNS = (
    *("arrival", "seen", "wait", "physician", "outcome", "acuity", "count", "visit", "event"),
    *("time", "roomed", "decided", "departed", "role"),
)
_AS_GIVEN = ("dates", "timezone", "utc", "duplicates", "sheet", "encoding")
LOG_OPTIONS = (
    *(*_COLUMNS, *_AS_GIVEN, "left", "where", "roster", "weekly", "productivity"),
    *("beds", "acuity_order", "shifts", "shift_codes", "ignore"),
)


def export_of(
    log: PathLike, options: Mapping[str, Any], progress: Progress, on_table: OnTable | None = None
) -> Export:
    """`options` are some of the `LOG_OPTIONS`, which `simed.fit` explains."""
    for name in options:
        if name not in LOG_OPTIONS:
            raise TypeError(f"unexpected argument '{name}'. {suggest(name, LOG_OPTIONS)}")
    given = {name: value for name, value in options.items() if value is not None}
    check_choice("productivity", given.get("productivity", "hourly"), ("hourly", "weibull"))
    check_choice("dates", given.get("dates", "day-first"), get_args(DateOrder))
    check_choice("duplicates", given.get("duplicates", "keep"), ("keep", "drop"))
    if "timezone" in given:
        check_zone(given["timezone"])
    if given.get("roster") and given.get("shifts"):
        raise InputError("give either --roster or --shifts. Remove one.")
    shifts = listed_shifts(";".join(as_list(given["shifts"]))) if "shifts" in given else ()
    beds = _beds(given.get("beds"))
    roster = user_path(given["roster"]) if given.get("roster") else None
    export = read_export(user_path(log), roster, _request(given, beds), progress, on_table)
    return replace(export, shifts=shifts, beds=beds if isinstance(beds, int) else export.beds)


def _beds(beds: object) -> int | str | None:
    """A number, or the name of a column."""
    if beds is None or not re.fullmatch(r"[-+\d.\s]+", str(beds)):
        return None if beds is None else str(beds)
    if not str(beds).strip().isdecimal() or not 1 <= int(str(beds)) <= 100_000:
        raise InputError(f"--beds is a whole number above 0, or a column; found {beds}.")
    return int(str(beds))


def _request(given: Mapping[str, Any], beds: int | str | None) -> Request:
    columns = {role: list(as_list(given[role])) for role in _COLUMNS if given.get(role)}
    order, codes = given.get("acuity_order", ()), given.get("shift_codes", {})
    if isinstance(codes, str):
        pairs = [part.partition("=") for part in re.split("[,;]", codes) if part.strip()]
        codes = {code.strip(): span for code, _, span in pairs}
    return Request(
        columns=columns | ({"beds": [beds]} if isinstance(beds, str) else {}),
        where={n: list(map(str, as_list(values))) for n, values in given.get("where", {}).items()},
        ignore=tuple(map(str, as_list(given.get("ignore")))),
        left=tuple(map(str, as_list(given.get("left")))),
        acuity_order=tuple(
            str(n).strip() for n in (order.split(",") if isinstance(order, str) else order)
        ),
        shift_codes=codes,
        **{name: given[name] for name in _AS_GIVEN if name in given},
    )


def check_outputs(paths: list[Path], inputs: list[PathLike | None], *, force: bool) -> None:
    read = {user_path(each).resolve() for each in inputs if each}
    for path in paths:
        if path.resolve() in read:
            raise InputError(f"--out {path} would replace an input. Name a new file.")
    check_free(paths, force=force)
