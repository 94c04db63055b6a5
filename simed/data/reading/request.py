"""The options for reading a log, each declared once.

A field of `Request` is an argument of every function that reads a log, a flag of its command, a
field of the app's form, and part of a run's identity. `simed --help` imports it, so keep it light.
"""

# ruff: noqa: RUF009 (each call makes a field)
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields
from functools import cached_property
from os import PathLike
from string import Template
from typing import Any, Literal, NamedTuple, get_args

DateOrder = Literal["day-first", "month-first", "year-first"]
Names = str | Sequence[str] | None
Kind = Literal["moment", "column", "columns", "text", "texts", "number", "flag", "file"]
"""A moment is a column of times, a date's column with a time's, or an event."""
_MAIN, _SHIFTS, _MORE = "Columns", "Today's roster", "More ways to read the file"


class LogOption(NamedTuple):
    """How the front ends offer an option."""

    kind: Kind
    metavar: str
    help: str
    label: str = ""
    """That of its field in the app. With none, the app leaves it out."""
    group: str = _MORE
    hint: str = ""
    choices: tuple[str, ...] = ()
    default: Any = None


def _option(kind: Kind, metavar: str, summary: str, label: str = "", **more: Any) -> Any:
    option = LogOption(kind, metavar, summary, label, **more)
    return field(default=option.default, metadata={"option": option})


def _moment(summary: str, label: str, group: str = _MAIN) -> Any:
    return _option("moment", "COLUMN", summary, label, group=group)


def _column(summary: str, label: str, group: str = _MAIN) -> Any:
    return _option("column", "COLUMN", summary, label, group=group)


def _choice(choices: tuple[str, ...], summary: str, label: str = "", **more: Any) -> Any:
    return _option("text", "CHOICE", summary, label, choices=choices, **more)


def _flag(summary: str, label: str) -> Any:
    return _option("flag", "", summary, label, default=False)


@dataclass(frozen=True, kw_only=True)
class Request:
    """What the user said about a log."""

    arrival: Names = _moment("The time of arrival: a column or an event.", "Time of arrival")
    seen: Names = _moment("The time first seen by a provider.", "Time first seen")
    wait: str | None = _column("The wait, in place of a time seen.", "Or the wait")
    physician: str | None = _column("Who saw the patient.", "Who saw them")
    role: str | None = _column("The provider's type, such as PA.", "Their type, such as PA")
    acuity: str | None = _column("The triage class.", "Triage class")
    outcome: str | None = _column("Who left unseen, and who was admitted.", "Who left unseen")
    roomed: Names = _moment("The time of getting a bed.", "Time given a bed")
    decided: Names = _moment("The time of the decision to admit.", "Time of decision to admit")
    departed: Names = _moment("The time of leaving the department.", "Time of departure")
    visit: str | None = _column("The visit's id.", "Visit number", _MORE)
    count: str | None = _column("The arrivals, if a row is an hour.", "Count of arrivals", _MORE)
    event: str | None = _column("If a row is an event, its kind.", "Kind of event", _MORE)
    time: Names = _moment("If a row is an event, its time.", "Time of event", _MORE)
    roster: str | PathLike[str] | None = _option(
        "file", "FILE", "The shifts worked, as a list or a grid.", "Roster file"
    )
    shifts: Names = _option(
        "text",
        "SPANS",
        'Or type them: "07:00-15:00,15:00-23:00".',
        "Today's shifts",
        group=_SHIFTS,
        hint="Only if the export does not say who saw each patient, and you have no roster "
        "file. Like 07:00-15:00 x2, 3p-11p, 23:00-07:00",
    )
    shift_codes: str | Mapping[str, str] | None = _option(
        "text",
        "KEY",
        'The roster\'s codes: "D=07:00-15:00,N=23:00-07:00".',
        "Shift codes",
        hint="Like D=07:00-15:00, N=23:00-07:00",
    )
    left: Names = _option(
        "texts",
        "VALUE",
        "An outcome that means leaving unseen.",
        "Words for leaving unseen",
        hint="Part them with commas.",
    )
    acuity_order: Names = _option(
        "text", "A,B,C", "The classes, urgent first.", "Order of urgency", hint="Like 1, 2, 3"
    )
    where: Mapping[str, Any] | None = _option(
        "texts", "COLUMN=VALUE", "Use only these rows.", "Only these rows", hint="Like Site=Main"
    )
    beds: int | str | None = _option("number", "N|COLUMN", "How many, or each visit's bed.", "Beds")
    dates: DateOrder | None = _choice(get_args(DateOrder), "The order of dates.", "Order of dates")
    duplicates: Literal["keep", "drop"] | None = _choice(
        ("keep", "drop"), "What to do with identical rows that have no id.", "Identical rows"
    )
    timezone: str | None = _option(
        "text", "ZONE", "The department's, as Europe/Oslo.", "Time zone", hint="Like Europe/Oslo"
    )
    sheet: str | None = _option("text", "NAME", "The workbook's sheet.", "Sheet")
    encoding: str | None = _option("text", "NAME", "The code page.", "Encoding", hint="Like cp1252")
    utc: bool = _flag("Times that name no zone are in UTC.", "Times are in UTC")
    weekly: bool = _flag("Give each weekday its own 24 rates.", "Weekdays differ by the hour")
    ignore: Names = _option("columns", "COLUMN", "A column to leave unread.", "Columns to ignore")
    productivity: Literal["hourly", "weibull"] = _choice(
        ("hourly", "weibull"), "The model of productivity to write.", default="hourly"
    )

    @cached_property
    def columns(self) -> dict[str, list[str]]:
        """By role: the names given for it."""
        roles = [name for name, each in LOG_OPTIONS.items() if each.kind in ("moment", "column")]
        roles += ["beds"] if isinstance(self.beds, str) else []
        return {role: texts_of(getattr(self, role)) for role in roles if getattr(self, role)}

    @property
    def conditions(self) -> dict[str, list[str]]:
        """By column: the values of the rows to use."""
        return {name: texts_of(values) for name, values in (self.where or {}).items()}

    @property
    def classes(self) -> list[str]:
        """The most urgent first."""
        order = self.acuity_order
        return [
            n.strip() for n in (order.split(",") if isinstance(order, str) else texts_of(order))
        ]

    @property
    def spans(self) -> Mapping[str, str]:
        """That of each code that a roster uses."""
        if not isinstance(self.shift_codes, str):
            return self.shift_codes or {}
        pairs = [part.partition("=") for part in re.split("[,;]", self.shift_codes) if part.strip()]
        return {code.strip(): span for code, _, span in pairs}


LOG_OPTIONS: dict[str, LogOption] = {each.name: each.metadata["option"] for each in fields(Request)}


def texts_of(given: object) -> list[str]:
    """Of an option that takes one value or several."""
    if given is None:
        return []
    return list(map(str, given if isinstance(given, list | tuple) else [given]))


def for_role(role: str, *mends: str) -> list[str]:
    """The templates, with `{--$role}` as the option for a role. A roster's roles have none."""
    return [Template(mend).substitute(role=role) for mend in mends if role in LOG_OPTIONS]
