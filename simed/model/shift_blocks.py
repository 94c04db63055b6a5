"""Shifts as a scenario writes them. This is the one place that reads and writes that form."""

import re
from collections import Counter
from typing import Annotated, Any, Self

from pydantic import (
    BeforeValidator,
    Field,
    ModelWrapValidatorHandler,
    PrivateAttr,
    WithJsonSchema,
    field_validator,
    model_validator,
)

from simed.errors import InputError, refusal, under
from simed.findings import Finding, caution
from simed.model import clock
from simed.model.roster import PHYSICIAN, Roster, Shift
from simed.options import Count, Options, Positive, as_list, newer_key

MAX_SHIFTS = 2000
_DAYS_AFTER_A_SPAN = re.compile(r"[\s,]+(?=mon|tue|wed|thu|fri|sat|sun|week|daily|every)", re.I)
_BESIDE_A_SPAN = {
    "provider": re.compile(r"\((.+)\)", re.DOTALL),
    "count": re.compile(r"^\s*([0-9]+)\s*[x\u00d7]|\s[x\u00d7]\s*([0-9]+)\b"),
    "hours": re.compile(r"\s([0-9]+(?:\.[0-9]+)?)h\b"),
}


def _day_names(days: Any) -> list[str]:
    return [clock.WEEKDAYS[day] for each in as_list(days) for day in clock.parse_weekdays(each)]


ClockTime = Annotated[
    str,
    BeforeValidator(lambda value: clock.format_time(clock.parse_time(value))),
    WithJsonSchema({"type": ["string", "number"]}),
]
Weekdays = Annotated[
    list[str],
    Field(min_length=1),
    BeforeValidator(_day_names, json_schema_input_type=list[str] | str),
]
ShiftHours = Annotated[Positive, Field(ge=0.25, le=clock.WEEK_HOURS)]


class ShiftBlock(Options):
    """A shift, and the days on which it is worked."""

    model_config = {  # noqa: RUF012
        "json_schema_extra": lambda schema: schema.update(
            required=["start"], oneOf=[{"required": ["hours"]}, {"required": ["end"]}]
        )
    }

    start: ClockTime
    hours: ShiftHours
    end: ClockTime | None = Field(default=None, exclude=True)
    """In place of `hours`."""
    days: Weekdays = Field(default=list(clock.WEEKDAYS))
    """The days on which it starts: names, a range such as Mon-Fri, weekdays or weekends."""
    count: Annotated[Count, Field(le=MAX_SHIFTS)] = 1
    """How many work it."""
    provider: str = newer_key(PHYSICIAN)
    """The type of provider who works it."""

    _likelier: Shift | None = PrivateAttr(default=None)

    @model_validator(mode="wrap")
    @classmethod
    def _read_any_form(cls, data: Any, build: ModelWrapValidatorHandler[Self]) -> Self:
        if isinstance(data, cls):
            return data
        if isinstance(data, Shift):
            data = _keys_of(data)
        elif isinstance(data, str):
            data = _keys_in(data)
        elif not isinstance(data, dict):
            raise InputError(f'{data!r} is not a shift. Write it like "22:00-04:00".')
        if data.get("end") is None or "start" not in data:
            return build(data)
        if "hours" in data:
            raise InputError("give either 'end' or 'hours'. Remove one.", at=("end",))
        with under("start"):
            start = clock.parse_time(data["start"])
        with under("end"):
            hours = clock.hours_between(start, clock.parse_time(data["end"]))
        block = build(data | {"hours": hours, "end": None})
        if hours > 12 and clock.may_mean_pm(data["end"]):
            block._likelier = Shift(start, hours - 12)
        elif hours > 12 and clock.may_mean_pm(data["start"]) and "p" in str(data["end"]).lower():
            block._likelier = Shift((start + 12) % 24, hours - 12) if hours > 16 else None
        return block

    @field_validator("days")
    @classmethod
    def _each_day_once(cls, days: list[str]) -> list[str]:
        if len(set(days)) < len(days):
            raise InputError("a day is listed twice. For two physicians, use count: 2.")
        return days

    def shifts(self) -> list[Shift]:
        row = {name: getattr(self, name) for name in type(self).model_fields}
        row["start_hour"], row["hours"] = clock.parse_time(self.start), round(self.hours * 60) / 60
        row["days"] = ",".join(sorted(self.days, key=clock.WEEKDAYS.index))
        return [Shift.from_row(row)] * self.count

    def misreading(self) -> Finding | None:
        """A warning, if it may have been written on a 12-hour clock, as "7-4" is."""
        if self._likelier is None:
            return None
        return caution(
            "shift",
            "this is read as {span}, a shift of {hours:g} hours.",
            'If you mean {likelier_hours:g} hours, write "{likelier}".',
            span=self.shifts()[0].span,
            hours=self.hours,
            likelier=self._likelier.span,
            likelier_hours=self._likelier.hours,
        )


ShiftLike = Annotated[
    ShiftBlock, BeforeValidator(lambda value: value, json_schema_input_type=ShiftBlock | str)
]


def written(roster: Roster) -> dict[str, Any]:
    """A roster as a scenario's schedule would give it."""
    shifts: list[Any] = []
    for shift, count in Counter(roster).items():
        keys = _keys_of(shift)
        if set(keys) == {"start", "hours"} and shift.hours <= 24:
            shifts += [shift.span] * count
        else:
            shifts.append(keys | ({"count": count} if count > 1 else {}))
    return {"method": "fixed", "shifts": shifts}


def _keys_of(shift: Shift) -> dict[str, Any]:
    """A block's keys, without those that are at their defaults."""
    row, usual = shift.as_row(), Shift(-1, -1).as_row()
    keys = {name: value for name, value in row.items() if value != usual[name]}
    if "days" in keys:
        keys["days"] = shift.day_names
    return {"start": clock.format_time(keys.pop("start_hour")), **keys}


def _keys_in(text: str) -> dict[str, Any]:
    """Those of "22:00-04:00", "7a-4p Mon-Fri" or "2 x 07:00-19:00 36h (pa) Sat,Sun"."""
    keys: dict[str, Any] = {}
    for key, pattern in _BESIDE_A_SPAN.items():
        if found := pattern.search(text):
            keys[key] = found[found.lastindex or 0].strip()
            text = f"{text[: found.start()]} {text[found.end() :]}".strip()
    span, *days = _DAYS_AFTER_A_SPAN.split(text, maxsplit=1)
    start, end = clock.span_ends(span)
    _, hours = clock.parse_span(span)  # an error belongs to the whole text, which has no `start`
    keys |= (
        {"hours": whole_length(hours, float(keys["hours"]))} if "hours" in keys else {"end": end}
    )
    return {"start": start, **keys} | ({"days": _day_names(days)} if days else {})


def whole_length(on_the_clock: float, stated: float) -> float:
    """The hours from a start to an end, with as many whole days as the `stated` length has."""
    hours = on_the_clock + 24 * round(min(stated - on_the_clock, 1e6) / 24)
    if abs(hours - stated) > 1 / 60:
        raise refusal(
            "the start and the end are {hours:.4g} hours apart, but the length is {stated:g}.",
            "Make them agree, or remove the length.",
            hours=on_the_clock,
            stated=stated,
        )
    return hours
