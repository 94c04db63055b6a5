"""The department: all that a roster and its policies do not decide."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Literal

import numpy as np

from simed.errors import InputError, refusal, suggest
from simed.model.acuity import AcuityClass
from simed.model.arrays import Floats
from simed.model.arrivals import Arrivals, PoissonArrivals
from simed.model.beds import BedPool
from simed.model.clock import WEEK_HOURS
from simed.model.patience import Patience
from simed.model.productivity import Productivity, mean_counts, work_by_hour
from simed.model.providers import ProviderType, multiplied, start_factor
from simed.model.roster import PHYSICIAN, Roster, Shift, over_the_week
from simed.model.speed_up import SpeedUp
from simed.model.step import Step


@dataclass(frozen=True)
class Department:
    """Everything about a department but its roster. The fields are a scenario's keys, checked.

    Example:
        >>> department = simed.load_scenario("scenarios/urgent-care.yaml").department
        >>> curve = department.curve_of(simed.Shift(8, 12))
        >>> print(round(curve[0], 1), round(curve[-1], 1))
        6.8 0.9
    """

    arrivals: Arrivals
    """Its `rates()` are the mean arrivals in each hour of the day or week."""
    productivity: Productivity
    """That of any provider type which has none of its own."""
    patience: Patience | None = None
    """None if nobody leaves."""
    acuity: tuple[AcuityClass, ...] = ()
    """The classes, the most urgent first."""
    priority: Literal["strict", "accumulating"] = "strict"
    """Which class is seen next."""
    named_providers: Mapping[str, ProviderType] = field(default_factory=dict)
    """Those that the scenario lists. `providers` has them all."""
    productivity_by_start: Mapping[str, float] = field(default_factory=dict)
    """A factor for the shifts that start in each span."""
    overtime: bool = False
    """Whether the last provider stays until nobody waits."""
    beds: Mapping[str, BedPool] = field(default_factory=dict)
    """The pools, by name."""
    pathway: tuple[Step, ...] = ()
    """Empty if the model ends at the assessment, and so knows nothing of stays."""
    stay_target_hours: float | None = None
    """The stay within which patients should leave."""
    speed_up: SpeedUp | None = None
    """None if providers work at one pace however many wait."""
    productivity_by_hour: tuple[float, ...] = ()
    """A factor on everyone's pace for each hour of the clock. Empty if they are all 1."""
    productivity_daily_cv: float = 0.0
    """The coefficient of variation of a factor on everyone's pace that is drawn for each day."""
    cover: Mapping[str, Mapping[Shift, int]] = field(default_factory=dict)
    """By provider type, the fewest on duty in each span. A span is held as a `Shift`."""

    @cached_property
    def providers(self) -> dict[str, ProviderType]:
        """By name. The physician always exists, and comes first."""
        physician = ProviderType(self.productivity, (True,) * len(self.class_shares()))
        return {PHYSICIAN: physician, **self.named_providers}

    @property
    def has_costs(self) -> bool:
        """Whether the providers have a cost an hour."""
        return any(each.cost_per_hour is not None for each in self.providers.values())

    def provider(self, name: str) -> ProviderType:
        """The type of this `name`. Raises InputError if there is none, or if it lacks a cost."""
        if name not in self.providers:
            raise InputError(
                f"there is no provider type '{name}'. {suggest(name, self.providers)} New types "
                "go under providers."
            )
        if self.has_costs and self.providers[name].cost_per_hour is None:
            raise refusal(
                "other providers have a cost, but '{provider}' has none, so its hours would look "
                "free.",
                "Add {key:providers.{provider}.cost_per_hour}.",
                kind="no cost",
                provider=name,
            )
        return self.providers[name]

    def productivity_of(self, shift: Shift) -> Productivity:
        """That of the provider type of a `shift`, at the time that it starts."""
        factor = start_factor(self.productivity_by_start, shift.start_hour)
        if (shift.provider, factor) not in self._models:
            model = multiplied(self.provider(shift.provider).productivity, factor)
            self._models[shift.provider, factor] = model
        return self._models[shift.provider, factor]

    @cached_property
    def _models(self) -> dict[tuple[str, float], Productivity]:
        return {}

    def arrivals_per_day(self) -> float:
        """The mean over a week."""
        with np.errstate(over="ignore"):
            return 24 * float(self.arrivals.rates().mean())

    def on_weekday(self, day: int) -> "Department":
        """As if every day had the arrival rates of this `day`; 0 is Monday."""
        rates = self.arrivals.rates().reshape(-1, 24)
        return replace(self, arrivals=PoissonArrivals(per_hour=rates[day % len(rates)].tolist()))

    def closed_hours(self) -> tuple[int, ...]:
        """The hours of the day in which nobody arrives on any weekday, unless that is all."""
        arriving = self.arrivals.rates().reshape(-1, 24).any(axis=0)
        return tuple(np.flatnonzero(~arriving).tolist()) if arriving.any() else ()

    def class_shares(self) -> Floats:
        """They add up to 1. A department with no acuity classes has one."""
        shares = np.array([group.share for group in self.acuity] or [1.0])
        return shares / shares.sum()

    def staying_by_class(self) -> Floats:
        """The share of each class's waiting patients who stay another hour."""
        usual = self.patience.share_staying() if self.patience else 1.0
        own = [group.own_patience_hours() for group in self.acuity] or [None]
        return np.array([usual if hours is None else math.exp(-1 / hours) for hours in own])

    def capacity(self, roster: Roster) -> Floats:
        """New patients that a `roster` could take in each of the week's 168 hours."""
        capacity = np.zeros(WEEK_HOURS)
        for shift in roster:
            curve = self.curve_of(shift)
            for start in shift.week_starts:
                capacity += over_the_week(start, curve)
        return capacity

    def curve_of(self, shift: Shift) -> Floats:
        """The mean new patients in each hour of a `shift`, if they never run out and the pace is
        that of the usual queue."""
        factor = start_factor(self.productivity_by_start, shift.start_hour)
        start = shift.start_hour if self.productivity_by_hour else 0.0
        if (key := (shift.provider, factor, shift.hours, start)) not in self._curves:
            model = self.productivity_of(shift)
            allowed = work_by_hour(model.pace(shift.hours), shift.hours)
            allowed = allowed * hourly_factors(self, start, len(allowed))
            self._curves[key] = mean_counts(model, shift.hours, allowed)
        return self._curves[key]

    @cached_property
    def _curves(self) -> dict[tuple[str, float, float, float], Floats]:
        return {}


def hourly_factors(department: Department, start_hour: float, hours: int) -> Floats:
    """The mean of `productivity_by_hour` over each of so many `hours` from a `start_hour`."""
    factors = np.array(department.productivity_by_hour or [1.0])
    clock = np.take(factors, math.floor(start_hour) + np.arange(hours + 1), mode="wrap")
    return clock[:-1] + start_hour % 1 * np.diff(clock)


def loads_by_day(department: Department, roster: Roster) -> Floats:
    """For each weekday of a `department`, its arrivals over what a `roster` could take, or else 0.

    Example:
        >>> department = simed.load_scenario("scenarios/urgent-care.yaml").department
        >>> toolkit.loads_by_day(department, (simed.Shift(8, 12),) * 2).shape
        (7,)
    """
    arrivals = np.resize(department.arrivals.rates(), WEEK_HOURS).reshape(7, 24).sum(axis=1)
    capacity = department.capacity(roster).reshape(7, 24).sum(axis=1)
    return np.divide(arrivals, capacity, out=np.zeros(7), where=capacity > 0)


def top_speed(department: Department) -> float:
    """The speed-up with a full waiting room, which is taken to be six hours' arrivals."""
    if department.speed_up is None:
        return 1.0
    waiting = max(department.arrivals_per_day() / 4, department.speed_up.usual_waiting)
    return float(department.speed_up.by_queue.take(math.ceil(min(waiting, 1e9)), mode="clip"))
