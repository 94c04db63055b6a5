"""When patients come."""

from abc import abstractmethod
from typing import Annotated

import numpy as np
from pydantic import Field, field_validator

from simed.errors import InputError
from simed.model.arrays import Floats
from simed.model.clock import WEEK_HOURS
from simed.options import OR_PERCENT, NonNegative, Plugin


class Arrivals(Plugin):
    """The plugin interface of the group `simed.arrivals`."""

    @abstractmethod
    def rates(self) -> Floats:
        """Mean arrivals in each hour of the cycle: 24 values, or 168 from Monday 00:00."""

    @abstractmethod
    def draw(self, rng: np.random.Generator, *, first_weekday: int, days: int) -> Floats:
        """Sorted arrival times, in hours since the midnight that begins `first_weekday`."""

    def rates_from(self, first_weekday: int, days: int) -> Floats:
        """The mean rate of each hour in a run of days."""
        rates = self.rates()
        return rates[(24 * first_weekday + np.arange(24 * days)) % len(rates)]


class PoissonArrivals(Arrivals):
    """Poisson arrivals at hourly rates, with optional day-to-day variation."""

    per_hour: list[NonNegative]
    """24 rates from midnight, or 168 from Monday 00:00."""
    scale: Annotated[NonNegative, OR_PERCENT] = 1.0
    """Multiplies every rate."""
    daily_cv: Annotated[NonNegative, Field(le=2), OR_PERCENT] = 0.0
    """Coefficient of variation of a gamma factor, of mean 1, on each day's rates."""

    @field_validator("per_hour")
    @classmethod
    def _fill_a_cycle(cls, rates: list[float]) -> list[float]:
        if len(rates) not in (24, WEEK_HOURS):
            raise InputError(
                f"found {len(rates)} rates. Give 24 (from midnight) or 168 (from Monday 00:00)."
            )
        return rates

    def rates(self) -> Floats:
        return np.array(self.per_hour) * self.scale

    def draw(self, rng: np.random.Generator, *, first_weekday: int, days: int) -> Floats:
        rates = self.rates_from(first_weekday, days)
        if variance := self.daily_cv**2:
            rates = rates * np.repeat(rng.gamma(1 / variance, variance, days), 24)
        # A count per hour, spread evenly, is exact and has no trouble with zero rates.
        hours = np.repeat(np.arange(24.0 * days), rng.poisson(rates))
        return np.sort(hours + rng.random(len(hours)), kind="stable")  # quick when nearly sorted
