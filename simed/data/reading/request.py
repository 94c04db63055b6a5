"""What the user said about a log, and what must be said back about how it was read."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

DateOrder = Literal["day-first", "month-first", "year-first"]


@dataclass(frozen=True, kw_only=True)
class Request:
    columns: Mapping[str, list[str]] = field(default_factory=dict)
    """By role: the names given with its flag."""
    where: Mapping[str, list[str]] = field(default_factory=dict)
    ignore: tuple[str, ...] = ()
    """Columns that are read as if the file lacked them."""
    left: tuple[str, ...] = ()
    acuity_order: tuple[str, ...] = ()
    """The most urgent first."""
    shift_codes: Mapping[str, str] = field(default_factory=dict)
    """The span of each code that a roster uses."""
    dates: DateOrder | None = None
    timezone: str | None = None
    utc: bool = False
    duplicates: Literal["keep", "drop"] | None = None
    sheet: str | None = None
    encoding: str | None = None


@dataclass
class Notes:
    """None of this may hold a patient's or a physician's identifier."""

    columns: dict[str, str] = field(default_factory=dict)
    """By role: what was taken for it."""
    left_out: Counter[tuple[str, str]] = field(default_factory=Counter)
    """Rows, by what they were left out of and why."""
    lost: Counter[str] = field(default_factory=Counter)
    """The same by `of` alone, without the rows that were expected."""
    reading: list[str] = field(default_factory=list)
    """Choices made in reading the file."""
    assumptions: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    def leave_out(
        self, rows: int, reason: str, of: str = "everything", *, expected: bool = False
    ) -> None:
        """`expected` marks rows that even a faultless log would lose."""
        if rows:
            self.left_out[of, reason] += int(rows)
            self.lost[of] += 0 if expected else int(rows)

    def read(self, sentence: str) -> None:
        if sentence not in self.reading:
            self.reading.append(sentence)

    def chosen(self) -> str:
        """The columns that were taken, as a sentence."""
        taken = "; ".join(f"{role}: {column}" for role, column in self.columns.items())
        return f"Columns chosen: {taken or 'none'}."
