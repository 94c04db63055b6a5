"""`allowed_starts`: times such as "07:30", and spans such as "06:00-23:00"."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Annotated, Any

from pydantic import BeforeValidator, WithJsonSchema

from simed.errors import InputError
from simed.model import clock
from simed.model.department import Department

_DAY_MINUTES = 24 * 60


def _time_or_span(value: Any) -> str:
    if isinstance(value, str) and clock.is_a_span(value):
        first, hours = clock.parse_span(value)
        if hours > 12 and clock.may_mean_pm(clock.span_ends(value)[1]):
            start, end = (clock.format_time(first + later) for later in (0, hours - 12))
            raise InputError(f"'{value}' could end at two times. Write it like \"{start}-{end}\".")
        return "-".join(clock.format_time(clock.parse_time(end)) for end in clock.span_ends(value))
    return clock.format_time(clock.parse_time(value))


TimeOrSpan = Annotated[
    str, BeforeValidator(_time_or_span), WithJsonSchema({"type": ["string", "number"]})
]


@dataclass(frozen=True)
class Starts:
    """The times at which shifts may start, in minutes since midnight.

    Example:
        >>> context = simed.Context.of(simed.load_scenario("scenarios/urgent-care.yaml"))
        >>> starts = toolkit.Starts.of(["06:00-15:00", "22:30"], context.department)
        >>> starts.allows(7.5), starts.allows(22)
        (True, False)
    """

    allowed: frozenset[int]
    """Every one of them."""
    for_new_shifts: frozenset[int]
    """The times that were named, and the whole hours of the spans."""

    @classmethod
    def of(cls, written: Sequence[str] | None, department: Department) -> "Starts":
        """From times and spans as they are `written`; or else whenever the `department` is open."""
        if written is None:
            closed = department.closed_hours()
            minutes = [minute for minute in range(_DAY_MINUTES) if minute // 60 not in closed]
            return cls(frozenset(minutes), frozenset(minutes[::60]))
        allowed, named = set(), set()
        for text in written:
            is_a_span = clock.is_a_span(text)
            first, hours = clock.parse_span(text) if is_a_span else (clock.parse_time(text), 0)
            minutes = [(round(60 * first) + m) % _DAY_MINUTES for m in range(round(60 * hours) + 1)]
            allowed.update(minutes)
            named.update([minute for minute in minutes if minute % 60 == 0] or minutes[:1])
        return cls(frozenset(allowed), frozenset(named))

    def allows(self, start_hour: float) -> bool:
        """Whether a shift may start at `start_hour`."""
        return round(60 * start_hour) in self.allowed
