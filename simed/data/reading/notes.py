"""What must be said back about how a log was read and fitted."""

from collections import Counter
from dataclasses import dataclass, field
from typing import Any

from simed.findings import Finding, caution, danger, gravest_first, note

ASSUMPTION = "assumption"
"""The kind of the notes that a fitted scenario carries with it."""


@dataclass
class Notes:
    """None of this may hold a patient's or a physician's identifier."""

    taken: dict[str, list[str]] = field(default_factory=dict)
    """By role: the columns that were taken for it, or what stood in for them."""
    left_out: Counter[tuple[str, str]] = field(default_factory=Counter)
    """Rows, by what they were left out of and why."""
    lost: Counter[str] = field(default_factory=Counter)
    """The same by `of` alone, without the rows that were expected."""
    findings: list[Finding] = field(default_factory=list)

    def leave_out(
        self, rows: int, reason: str, of: str = "everything", *, expected: bool = False
    ) -> None:
        """`expected` marks rows that even a faultless log would lose."""
        if rows:
            self.left_out[of, reason] += int(rows)
            self.lost[of] += 0 if expected else int(rows)

    def add(self, *findings: Finding) -> None:
        self.findings += [each for each in findings if each not in self.findings]

    def danger(self, kind: str, says: str, /, *mends: str, **figures: Any) -> None:
        self.add(danger(kind, says, *mends, **figures))

    def caution(self, kind: str, says: str, /, *mends: str, **figures: Any) -> None:
        self.add(caution(kind, says, *mends, **figures))

    def read(self, says: str, /, *mends: str, **figures: Any) -> None:
        """Note a choice that was made in reading the file."""
        self.add(note("reading", says, *mends, **figures))

    def assume(self, says: str, /, *mends: str, **figures: Any) -> None:
        self.add(note(ASSUMPTION, says, *mends, **figures))

    def of_kind(self, kind: str) -> list[Finding]:
        return [each for each in self.findings if each.kind == kind]

    @property
    def alerts(self) -> list[Finding]:
        return gravest_first(self.findings)

    @property
    def warnings(self) -> list[str]:
        return [each.message for each in self.alerts if each.level != "note"]

    @property
    def columns(self) -> dict[str, str]:
        return {role: " + ".join(taken) for role, taken in self.taken.items()}
