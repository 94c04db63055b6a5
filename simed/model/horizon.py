"""How long a replication runs, and which part of it is measured."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Horizon:
    """Hour 0 begins the warm-up. The measured days begin on a Monday; the drain follows them."""

    days: int
    warmup_days: int = 2
    drain_days: int = 7

    @property
    def first_weekday(self) -> int:
        return -self.warmup_days % 7

    @property
    def total_days(self) -> int:
        return self.warmup_days + self.days + self.drain_days

    @property
    def measured_from(self) -> int:
        return 24 * self.warmup_days

    @property
    def measured_until(self) -> int:
        return 24 * (self.warmup_days + self.days)

    @property
    def total_hours(self) -> int:
        return 24 * self.total_days
