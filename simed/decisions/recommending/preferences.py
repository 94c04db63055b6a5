"""What the user will accept, and what they are aiming for."""

import re
from collections.abc import Mapping
from typing import Annotated, Any

from pydantic import BeforeValidator, Field, ValidationError, field_validator

from simed.errors import InputError, about_option
from simed.model import clock
from simed.model.metrics import is_share, metric_of, refuse_percent
from simed.options import (
    OR_PERCENT,
    NonNegative,
    Number,
    Options,
    Positive,
    Share,
    as_list,
    newer_key,
)
from simed.scenario.source import explain

USUAL_STARTS = "06:00-00:00"


def _listed(value: Any) -> Any:
    if isinstance(value, str):
        return [part.strip() for part in value.split(",") if part.strip()]
    return value if isinstance(value, list | tuple) else [value]


class Terms(Options):
    """`simed.recommend` explains each."""

    allowed_starts: Annotated[list[str], Field(min_length=1), BeforeValidator(_listed)] | None = (
        None
    )
    lengths: Annotated[list[Annotated[Positive, Field(ge=1, le=24)]], BeforeValidator(_listed)] = (
        Field(default=[])
    )
    keep: Annotated[list[str], BeforeValidator(as_list)] = newer_key([])
    cost_factor: Annotated[Positive, Field(le=100)] = 1.5
    response_rate: Share = 0.3
    worth: NonNegative = 5.0
    target: dict[str, Annotated[Number, OR_PERCENT]] = Field(default={})
    budget: Positive | None = None

    @field_validator("budget", mode="before")
    @classmethod
    def _read_thousands(cls, budget: Any) -> Any:
        is_grouped = isinstance(budget, str) and re.fullmatch(r"\d{1,3}(,\d{3})+(\.\d*)?", budget)
        return budget.replace(",", "") if is_grouped else budget

    @field_validator("allowed_starts")
    @classmethod
    def _are_times(cls, starts: list[str] | None) -> list[str] | None:
        for each in starts or ():
            (clock.parse_span if clock.is_a_span(each) else clock.parse_time)(each)
        return starts

    @field_validator("target", mode="before")
    @classmethod
    def _read_the_limits(cls, target: Any) -> Any:
        if not isinstance(target, Mapping):
            pairs = [str(each).partition("=") for each in _listed(target)]
            if not all(equals for _, equals, _ in pairs):
                raise InputError("write a metric and its limit, as in p90_wait_min=120.")
            target = {metric.strip(" <>"): limit for metric, _, limit in pairs}
        for metric, limit in target.items():
            refuse_percent(metric, limit, at=())
        return dict(target)

    @field_validator("target")
    @classmethod
    def _can_be_met(cls, target: dict[str, float]) -> dict[str, float]:
        for metric, limit in target.items():
            if limit < 0:
                raise InputError(f"{metric} cannot be below 0. Give a limit that can be met.")
            if is_share(metric) and limit > 1:
                raise InputError(f"{metric} is a share. Write {limit:g}% or {limit / 100:g}.")
        return target

    def limits(self, better: str) -> dict[str, float]:
        """The targets of the metrics of which "less" is better, or else of "more"."""
        wants_more = better == "more"
        own = self.target.items()
        return {m: limit for m, limit in own if (metric_of(m).better == "more") == wants_more}

    def meets_the_target(self, metrics: Mapping[str, float]) -> bool:
        is_under = all(metrics[metric] <= limit for metric, limit in self.limits("less").items())
        return is_under and all(metrics[m] >= limit for m, limit in self.limits("more").items())


def terms_of(**given: Any) -> Terms:
    try:
        return Terms.model_validate({key: each for key, each in given.items() if each is not None})
    except ValidationError as error:
        at, fault = explain(error.errors()[0])
        with about_option(str(at[0])):
            raise InputError(fault) from None
