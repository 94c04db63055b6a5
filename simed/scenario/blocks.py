"""The blocks of a scenario below its top level."""

from typing import Annotated, Any, Self

from pydantic import BeforeValidator, Field, SerializeAsAny, WithJsonSchema, model_validator

from simed.errors import InputError
from simed.model.arrivals import Arrivals
from simed.model.horizon import Horizon
from simed.model.metrics import is_share, refuse_percent
from simed.model.patience import Patience
from simed.model.productivity import Productivity
from simed.model.speed_up import Exponent
from simed.model.step import Step
from simed.options import (
    OR_PERCENT,
    Count,
    NonNegative,
    Number,
    Options,
    Plugin,
    Positive,
    Share,
    Whole,
    as_list,
    newer_key,
)
from simed.registry import build_plugin
from simed.scenario.solving.methods import Policy, ScheduleMethod
from simed.scenario.solving.searches import SearchMethod

Name = Annotated[str, Field(min_length=1, max_length=200)]
PLUGIN_MARK = "x-simed-plugin"
DEFAULT_METHODS = {
    "arrivals": "poisson",
    "patience": "exponential",
    "schedules": "fixed",
    "searches": "optuna",
}
_NAMED_BY_THEIR_KEY = ("from", "file")
CHOSEN_SCHEDULES = (*_NAMED_BY_THEIR_KEY, "benders", "simulation")
"""Those that need no `method`."""
_TO_BE_BUILT = {"like", "count", "hours", "total_hours", "total_cost", "add", "remove", "max_moves"}
_FOR_THE_SIMULATION = {"minimize", "weekly", "trades"}
_SECONDS_TO_PROVE = 30


def _method_for(schedule: dict[str, Any]) -> dict[str, Any]:
    """Benders tries every roster if they are few, and otherwise proves how near the best it is."""
    for key in _NAMED_BY_THEIR_KEY:
        if key in schedule:
            return {"method": key}
    if "shifts" in schedule or not _TO_BE_BUILT & schedule.keys():
        return {}
    if _FOR_THE_SIMULATION & schedule.keys():
        return {"method": "simulation"}
    return {"method": "benders", "time_limit_seconds": _SECONDS_TO_PROVE}


def _plugin(kind: str, base: type[Plugin]) -> tuple[object, ...]:
    """How a block of this kind is built, marked in the schema, and stored with all its keys."""

    def build(block: Any) -> Plugin:
        if kind == "schedules" and isinstance(block, dict) and "method" not in block:
            block = _method_for(block) | block
        return build_plugin(kind, base, block, DEFAULT_METHODS.get(kind))

    return SerializeAsAny(), BeforeValidator(build), WithJsonSchema({PLUGIN_MARK: kind})  # type: ignore[type-arg]


ArrivalsBlock = Annotated[Arrivals, *_plugin("arrivals", Arrivals)]
ProductivityBlock = Annotated[Productivity, *_plugin("productivity", Productivity)]
PatienceBlock = Annotated[Patience, *_plugin("patience", Patience)]
ScheduleBlock = Annotated[ScheduleMethod, *_plugin("schedules", ScheduleMethod)]
StepBlock = Annotated[Step, *_plugin("steps", Step)]
PolicyBlock = Annotated[Policy, *_plugin("policies", Policy)]
SearchBlock = Annotated[SearchMethod, *_plugin("searches", SearchMethod)]


class PlanBlock(Options):
    """A roster, and the policies that may add to it."""

    schedule: ScheduleBlock
    policies: Annotated[list[PolicyBlock], BeforeValidator(as_list)] = Field(default=[])
    changes: dict[str, Any] = newer_key({})
    """Dotted keys of the department that hold for this plan alone."""


class Observed(Options):
    """What happened under the baseline plan. It does not change a simulation."""

    mean_wait_min: NonNegative | None = None
    lwbs_rate: Share | None = None
    wait_by_hour_min: (
        Annotated[list[NonNegative | None], Field(min_length=24, max_length=24)] | None
    ) = None
    """The mean wait by hour of arrival, from midnight."""
    wait_by_class_min: dict[str, NonNegative] | None = None
    """The mean wait of each acuity class. Calibration sets the classes' weights to match it."""
    response_to_load: Number | None = newer_key(None)
    """By how many percent a day's mean wait is longer when 1% more arrive. It sets the speed-up."""
    spread_between_days: NonNegative | None = newer_key(None)
    """The standard deviation of the logarithm of a day's mean wait, once its arrivals are allowed
    for. It sets the slow days."""
    days: Annotated[Count, Field(le=36_500)] | None = newer_key(None)
    """How many days these figures are of, and so how far they may be off. The default is 182."""
    speed_up_interval: Annotated[list[Exponent], Field(min_length=2, max_length=2)] | None = (
        newer_key(None)
    )
    """The 95% interval of the speed-up's exponent, which calibration writes."""
    usual_wait_ratio: Positive | None = newer_key(None)
    """Calibration on a log writes it: the model's mean wait on usual days and the usual roster,
    over that on the log's own days and shifts."""


class Precision(Options):
    """Add replications until every plan's 95% interval is narrow enough."""

    metric: str = "mean_wait_min"
    half_width: Annotated[Positive, OR_PERCENT]
    """The widest that the interval may be on each side of the mean, in the metric's unit."""
    paired: bool = False
    """Judge each plan's difference from the baseline, not its level."""
    max_replications: Annotated[Count, Field(ge=2, le=1_000_000)] = 2000

    @model_validator(mode="before")
    @classmethod
    def _percent_is_for_shares(cls, data: Any) -> Any:
        if isinstance(data, dict):
            metric = data.get("metric", cls.model_fields["metric"].default)
            refuse_percent(metric, data.get("half_width"), at=("half_width",))
        return data

    @model_validator(mode="after")
    def _shares_are_not_percent(self) -> Self:
        if is_share(self.metric) and self.half_width >= 0.25:
            mend = f"For {self.half_width:g} points, write {self.half_width / 100:g}."
            raise InputError(f"{self.metric} is a share. {mend}", at=("half_width",))
        return self


class Simulation(Options):
    """How long and how often each plan is simulated."""

    days: Annotated[Count, Field(le=36_500)] = 70
    """Measured days, from a Monday."""
    warmup_days: Annotated[Whole, Field(le=3650)] = 2
    """Days simulated first, from an empty department, and not measured."""
    drain_days: Annotated[Count, Field(le=365)] = 7
    """How long the last patients are followed before they count as unseen."""
    replications: Annotated[Count, Field(le=1_000_000)] = 100
    seed: Annotated[Whole, Field(lt=2**63)] = 1
    precision: Precision | None = None
    """With this, `replications` is the fewest."""

    @property
    def most_replications(self) -> int:
        return max(self.replications, self.precision.max_replications if self.precision else 0)

    @property
    def horizon(self) -> Horizon:
        return Horizon(self.days, self.warmup_days, self.drain_days)
