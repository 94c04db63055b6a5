"""The interface of searches: the question that a scenario asks, and a method that explores it."""

import json
import math
from abc import abstractmethod
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any, NamedTuple, Self

from pydantic import BeforeValidator, Field, field_validator, model_validator

from simed.errors import InputError
from simed.fingerprints import storable
from simed.model.metrics import refuse_percent, sign_of
from simed.options import OR_PERCENT, Count, Number, Options, Plugin, Positive, as_list


class Range(Options):
    """The values that a key may take: from `low` to `high`, or some `choices`.

    Example:
        >>> toolkit.Range(low=1, high=100, log=True).choices is None
        True
    """

    low: Annotated[Number, OR_PERCENT] | None = None
    high: Annotated[Number, OR_PERCENT] | None = None
    log: bool = False
    """Spread the trials evenly over orders of magnitude."""
    step: Annotated[Positive, OR_PERCENT] | None = None
    """The default is 1 for a key that takes whole numbers, and none for others."""
    choices: Annotated[list[Any], Field(min_length=1)] | None = None

    @model_validator(mode="before")
    @classmethod
    def _read_a_list(cls, data: Any) -> Any:
        return {"choices": data} if isinstance(data, list) else data

    @model_validator(mode="after")
    def _describe_some_values(self) -> Self:
        ends = [end for end in (self.low, self.high) if end is not None]
        if len(ends) != (0 if self.choices else 2):
            raise InputError("give both 'low' and 'high', or else a list of values.")
        if ends and ends[0] > ends[1]:
            raise InputError(f"low is {ends[0]:g}, above high. Swap them.")
        if self.log and (self.step or not ends or ends[0] <= 0):
            raise InputError("a log scale needs a 'low' above 0, and no step.", at=("log",))
        return self


class Trial(NamedTuple):
    """One set of values that a search tried, and how it did.

    Example:
        >>> simed.Trial({"beds": 20}, {"mean_wait_min": 41.5}).as_json()
        '[{"beds": 20}, {"mean_wait_min": 41.5}, ""]'
    """

    values: dict[str, Any]
    """By dotted key."""
    metrics: dict[str, float]
    """Means over the replications; empty if the values make no valid scenario."""
    fault: str = ""
    """Why its metrics do not count, if they do not."""

    def as_json(self) -> str:
        """For a search that stores its trials. `Trial(*json.loads(text))` reads it back."""
        return json.dumps(self, default=storable)


@dataclass(frozen=True, kw_only=True)
class SearchContext:
    """What a search method may use.

    Example:
        >>> context = simed.SearchContext(  # simed makes one; this is for a test of your own
        ...     evaluate=lambda values: simed.Trial(values, {"mean_wait_min": 60 / values["beds"]}),
        ...     whole=frozenset({"beds"}), seed=1, name="test", folder=".", report=print,
        ... )
        >>> context.evaluate({"beds": 20}).metrics
        {'mean_wait_min': 3.0}
    """

    evaluate: Callable[[dict[str, Any]], Trial]
    """Solves and simulates the scenario with some values, by dotted key."""
    whole: frozenset[str]
    """The varied keys that take whole numbers."""
    seed: int
    """The scenario's."""
    name: str
    """The same whenever the same search is run again."""
    folder: Path
    """This search's own. What is kept here outlives an interruption."""
    report: Callable[[list[Trial]], None]
    """Call it with the trials so far, to show progress."""
    afresh: bool = False
    """Whether to discard any trials that are kept outside `folder`, as `--force` asks."""


class SearchMethod(Plugin):
    """Chooses the values to try: the plugin interface of the group `simed.searches`.

    Only `explore` is required. simed ranks the trials, and confirms the best on other patients.

    Example:
        >>> from itertools import islice, product
        >>> class Grid(simed.SearchMethod):
        ...     def explore(self, context):
        ...         cells = product(*(each.choices for each in self.vary.values()))
        ...         cells = islice(cells, self.trials)
        ...         return [context.evaluate(dict(zip(self.vary, cell))) for cell in cells]
        >>> simed.check_plugin(Grid(vary={"arrivals.scale": [1.0, 1.1]}))
    """

    plan: str | None = None
    """The plan whose metrics count. The default is the last."""
    vary: dict[
        str,
        Annotated[Range, BeforeValidator(lambda v: v, json_schema_input_type=Range | list[Any])],
    ] = Field(min_length=1, max_length=50)
    """By dotted key."""
    minimize: Annotated[
        list[str],
        Field(min_length=1),
        BeforeValidator(as_list, json_schema_input_type=list[str] | str),
    ] = Field(default=["physician_hours_per_day"])
    """A metric, or a list of them for a Pareto front. One of which more is better is maximised."""
    at_most: dict[str, Annotated[Number, OR_PERCENT]] = Field(default={})
    """Upper limits, by metric."""
    at_least: dict[str, Annotated[Number, OR_PERCENT]] = Field(default={})
    """Lower limits, by metric."""
    trials: Annotated[Count, Field(le=10_000)] = 40
    """The most to evaluate."""

    @field_validator("at_most", "at_least", mode="before")
    @classmethod
    def _percent_is_for_shares(cls, limits: Any) -> Any:
        for metric, limit in limits.items() if isinstance(limits, dict) else ():
            refuse_percent(metric, limit, at=(metric,))
        return limits

    def identity(self) -> dict[str, Any]:
        """What its trials depend on. A search that differs only otherwise resumes this one."""
        return self.model_dump(
            mode="json", exclude={"trials"}, exclude_none=True, fallback=storable
        )

    def scores(self, metrics: Mapping[str, float]) -> list[float]:
        """The `metrics` to minimize, with the signs that make less better. NaN where missing."""
        return [sign_of(name) * metrics.get(name, math.nan) for name in self.minimize]

    def miss(self, metrics: Mapping[str, float]) -> float:
        """How far some `metrics` are past the limits, as a sum of shares; 0 if they meet them."""
        limits = [(1, *item) for item in self.at_most.items()]
        limits += [(-1, *item) for item in self.at_least.items()]
        named = [*self.minimize, *self.at_most, *self.at_least]
        if any(math.isnan(metrics.get(name, math.nan)) for name in named):
            return math.inf
        past = [(sign * (metrics[name] - limit), abs(limit)) for sign, name, limit in limits]
        return sum(by / (size or 1) for by, size in past if by > 1e-9 * size)

    def trial_miss(self, trial: Trial) -> float:
        """The same for a `trial`. One with a fault always misses."""
        return math.inf if trial.fault else self.miss(trial.metrics)

    @abstractmethod
    def explore(self, context: SearchContext) -> list[Trial]:
        """Evaluate up to `trials` sets of values in the `context`, and return all, in order."""
