"""When patients come."""

from abc import abstractmethod
from typing import Annotated, Self

import numpy as np
from pydantic import Field, field_validator, model_validator

from simed.errors import InputError
from simed.model.arrays import Floats
from simed.model.clock import WEEK_HOURS
from simed.options import OR_PERCENT, NonNegative, Plugin, newer_key

_FEW_IN_AN_HOUR = 100
# Arrivals in each hour from midnight, read from Figure 1 of Sun, Liu and Ouyang (SSRN 3963226).
_SHAPE_OF_A_DAY = np.ravel(
    [
        [5.03, 4.21, 3.62, 3.04, 2.96, 2.87, 3.46, 4.88, 6.18, 7.33, 8.68, 10.03],
        [9.36, 8.99, 8.96, 8.88, 8.15, 7.53, 7.81, 7.78, 7.22, 6.81, 6.53, 6.14],
    ]
)


class Arrivals(Plugin):
    """When patients come: the plugin interface of the group `simed.arrivals`.

    Example:
        >>> class EveryHalfHour(simed.Arrivals):
        ...     def rates(self):
        ...         return np.full(24, 2.0)
        ...
        ...     def draw(self, rng, *, first_weekday, days):
        ...         return np.arange(0, 24 * days, 0.5)
        >>> simed.check_plugin(EveryHalfHour())
    """

    @abstractmethod
    def rates(self) -> Floats:
        """Mean arrivals in each hour of the cycle: 24 values, or 168 from Monday 00:00."""

    @abstractmethod
    def draw(self, rng: np.random.Generator, *, first_weekday: int, days: int) -> Floats:
        """Sorted arrival times, in hours since the first midnight.

        Args:
            rng: The only source of randomness to use.
            first_weekday: That of the first day; 0 is Monday.
            days: How many to draw.
        """

    def rates_from(self, first_weekday: int, days: int) -> Floats:
        """The mean rate of each hour in so many `days`, from a `first_weekday`."""
        by_day = self.rates().reshape(-1, 24)
        return by_day[(first_weekday + np.arange(days)) % len(by_day)].ravel()


class PoissonArrivals(Arrivals):
    """Poisson arrivals at hourly rates, with optional day-to-day variation."""

    per_hour: list[NonNegative] | None = newer_key(None)
    """24 rates from midnight, or 168 from Monday 00:00."""
    per_day: NonNegative | None = newer_key(None)
    """In place of `per_hour`: the arrivals in a day, spread over it as in a Calgary department."""
    scale: Annotated[NonNegative, OR_PERCENT] = 1.0
    """Multiplies every rate."""
    daily_cv: Annotated[NonNegative, Field(le=2), OR_PERCENT] = 0.0
    """Coefficient of variation of a gamma factor, of mean 1, on each day's rates."""

    by_weekday: list[Annotated[NonNegative, OR_PERCENT]] | None = newer_key(None)
    """Seven factors, from Monday, that multiply each day's rates."""

    @field_validator("by_weekday")
    @classmethod
    def _fill_a_week(cls, factors: list[float] | None) -> list[float] | None:
        if factors is not None and len(factors) != 7:
            raise InputError(f"found {len(factors)} factors. Give 7, from Monday.")
        return factors

    @field_validator("per_hour")
    @classmethod
    def _fill_a_cycle(cls, rates: list[float] | None) -> list[float] | None:
        if rates is not None and len(rates) not in (24, WEEK_HOURS):
            raise InputError(
                f"found {len(rates)} rates. Give 24 (from midnight) or 168 (from Monday 00:00)."
            )
        return rates

    @model_validator(mode="after")
    def _give_the_rates_once(self) -> Self:
        if self.per_hour is None and self.per_day is None:
            raise InputError("'per_hour' is missing. Add it, or give the daily total as 'per_day'.")
        if self.per_hour is not None and self.per_day is not None:
            raise InputError("give either 'per_day' or 'per_hour'. Remove one.", at=("per_day",))
        if self.by_weekday and len(self.per_hour or ()) == WEEK_HOURS:
            raise InputError(
                "the 168 rates already give each weekday its own. Remove this, or give 24 rates.",
                at=("by_weekday",),
            )
        return self

    def rates(self) -> Floats:
        if self.per_day is not None:
            rates = self.per_day * self.scale * _SHAPE_OF_A_DAY / _SHAPE_OF_A_DAY.sum()
        else:
            rates = np.array(self.per_hour) * self.scale
        return np.outer(self.by_weekday or 1.0, rates).ravel()

    def assumptions(self) -> list[str]:
        if self.per_day is None:
            return []
        alike = "" if self.by_weekday else ", and all weekdays are alike"
        return [
            "Only the daily total of arrivals was given. The shape of the day is that of a Calgary "
            f"department (Sun, Liu and Ouyang, SSRN 3963226){alike}."
        ]

    def draw(self, rng: np.random.Generator, *, first_weekday: int, days: int) -> Floats:
        rates = self.rates_from(first_weekday, days)
        if variance := self.daily_cv**2:
            rates = rates * np.repeat(rng.gamma(1 / variance, variance, days), 24)
        # A count per hour, spread evenly, is exact and has no trouble with zero rates.
        counts = rng.poisson(rates)
        fractions = rng.random(counts.sum())
        if counts.max(initial=0) > _FEW_IN_AN_HOUR:
            return np.sort(np.repeat(np.arange(24.0 * days), counts) + fractions)
        from simed.model.sorting import times_in_order  # late, as Numba is slow to load

        return times_in_order(counts, fractions)
