"""What calibration may set, the figure that each value answers for, and its scenario keys."""

import math
from collections.abc import Mapping
from typing import NamedTuple, TypeGuard

import numpy as np

from simed.errors import InputError
from simed.experiment.calibrating import figures
from simed.experiment.calibrating.figures import Name
from simed.model.acuity import NEVER
from simed.model.steps.task import minutes_before_the_assessment
from simed.model.weibull import WeibullProductivity
from simed.scenario.scenario import Scenario

_FACTORS = (0.1, 10.0)
_MOST_WEIGHT = 500.0


class Unknown(NamedTuple):
    kind: str
    figure: Name
    """The one that it is set to match."""
    limits: tuple[float, float]
    nudge: float
    """For its slope."""
    longest_step: float
    tolerance: float
    """Of the miss in its figure."""

    @property
    def group(self) -> str:
        """The class or the hour that it is of."""
        return self.figure[1]


Point = dict[Unknown, float]
"""Factors, patience and weights are logarithms here. Slow days are a variance."""

PATIENCE = Unknown("patience", figures.LWBS, (math.log(1e-4), math.log(1e7)), 0.3, 1.0, 0.005)
EXPONENT = Unknown("exponent", figures.RESPONSE, (0.0, 1.0), 0.1, 0.2, 0.02)
SLOW_DAYS = Unknown("slow days", figures.BETWEEN_DAYS, (0.0, 0.16), 0.01, 0.02, 0.02)
HOURS = [
    Unknown("hour", (figures.BY_HOUR, f"{hour:02}:00"), (-1.6, 1.1), -0.25, 1.0, 0.0)
    for hour in range(24)
]


def factor_of(scenario: Scenario) -> tuple[Unknown, float]:
    """The productivity factor, and its present value."""
    models, (low, high) = scenario.productivity_models(), _FACTORS
    by_start = [1.0, *scenario.productivity_by_start.values()]
    for key, model in models.items():
        if not hasattr(model, "factor"):
            with scenario.placing_errors(*key.split(".")):
                raise InputError("this method has no 'factor' to calibrate. Use another.")
        if isinstance(model, WeibullProductivity):
            least, most = (
                np.array(model.factor_range()) * models["productivity"].factor / model.factor
            )
            low, high = max(low, least / min(by_start)), min(high, most / max(by_start))
    limits = math.log(low * 1.001), math.log(high * 0.999)
    unknown = Unknown("factor", figures.MEAN_WAIT, limits, 0.02, 0.1, 0.003)
    return unknown, math.log(models["productivity"].factor)


def weight_of(name: str) -> Unknown:
    """Of a class, against that of the last class whose wait was observed."""
    limits = -math.log(_MOST_WEIGHT), math.log(_MOST_WEIGHT)
    return Unknown("weight", (figures.BY_CLASS, name), limits, 0.3, 1.0, 0.02)


def immediate_share_of(name: str, to_match: str) -> Unknown:
    """`to_match` is the kind of the class's figure that it answers for."""
    tolerance = 0.02 if to_match == figures.BY_CLASS else 0.005
    return Unknown("immediate", (to_match, name), (0.0, 0.95), 0.1, 0.4, tolerance)


def changes_of_pace(observed: Mapping[Name, float]) -> list[Unknown]:
    """The speed-up's exponent and the slow days, each by the best figure that was observed."""
    exponent, slow_days = EXPONENT, SLOW_DAYS
    if figures.PRESSURE in observed:
        exponent = exponent._replace(figure=figures.PRESSURE, tolerance=0.008)
        slow_days = slow_days._replace(figure=figures.UNEXPLAINED)
    return [each for each in (exponent, slow_days) if each.figure in observed]


def can_change_pace(scenario: Scenario) -> bool:
    """A Weibull shift's total is drawn first, so working faster takes no more patients."""
    models = scenario.productivity_models().values()
    return not any(isinstance(model, WeibullProductivity) for model in models)


def values_at(
    point: Point, scenario: Scenario, *, usual_waiting: float = 1.0, last_class: str = ""
) -> dict[str, object]:
    """By dotted key.

    Args:
        point: The value of each unknown.
        scenario: As it was before calibration.
        usual_waiting: For any speed-up.
        last_class: The one against which the others are weighed.
    """
    places = {group.name: place for place, group in enumerate(scenario.acuity)}
    values: dict[str, object] = {}
    for unknown, value in point.items():
        if unknown.kind == "factor":
            values |= _factor_values(scenario, round(math.exp(value), 4))
        elif unknown == PATIENCE:
            values |= patience_values(scenario, math.exp(value))
        elif unknown.kind == "weight":
            values[f"acuity.{places[unknown.group]}.weight"] = float(f"{math.exp(value):.3g}")
            values[f"acuity.{places[last_class]}.weight"] = 1.0
        elif unknown.kind == "immediate":
            values[f"acuity.{places[unknown.group]}.immediate"] = round(value, 3)
        elif unknown.kind == "exponent":
            values["speed_up"] = {"exponent": round(value, 3), "usual_waiting": usual_waiting}
        elif unknown.kind == "slow days":
            values["productivity_daily_cv"] = round(math.sqrt(value), 3)
    if HOURS[0] in point:
        factors = np.exp([point[hour] for hour in HOURS]) * (scenario.productivity_by_hour or 1)
        values["productivity_by_hour"] = factors.clip(max=10).round(2).tolist()
    return values


def _factor_values(scenario: Scenario, factor: float) -> dict[str, object]:
    """Types with a productivity of their own keep their ratio to the scenario's."""
    models = scenario.productivity_models()
    change = factor / models["productivity"].factor
    return {f"{key}.factor": round(model.factor * change, 4) for key, model in models.items()}


def _is_a_number(hours: object) -> TypeGuard[float]:
    return isinstance(hours, float)


def first_patience(scenario: Scenario, wait_min: float, lwbs: float) -> float:
    """The logarithm of a first guess."""
    has_own = any(_is_a_number(group.patience_hours) for group in scenario.acuity)
    return math.log(_usual_patience(scenario) if has_own else wait_min / 60 / lwbs)


def _usual_patience(scenario: Scenario) -> float:
    """The scenario's mean or, where only classes have one, the first of theirs."""
    own = (group.patience_hours for group in scenario.acuity if _is_a_number(group.patience_hours))
    return float(getattr(scenario.patience, "mean_hours", None) or next(own, None) or 1.0)


def patience_values(scenario: Scenario, hours: float | None) -> Mapping[str, object]:
    """Classes with a patience of their own keep their ratios. None means that nobody leaves."""
    values: dict[str, object] = {}
    for index, group in enumerate(scenario.acuity):
        if _is_a_number(group.patience_hours):
            own = hours and group.patience_hours * hours / _usual_patience(scenario)
            values[f"acuity.{index}.patience_hours"] = float(f"{own:.4g}") if own else NEVER
    if scenario.patience or not values:
        values["patience"] = hours and {"mean_hours": float(f"{hours:.4g}")}
    return values


def usual_waiting(scenario: Scenario, wait_min: float) -> float:
    """The scenario's own, or else the patient being taken and the mean queue, by Little's law."""
    if scenario.speed_up:
        return scenario.speed_up.usual_waiting
    department = scenario.department
    queueing = max(0.0, wait_min - minutes_before_the_assessment(department))
    return float(min(1000, round(1 + department.arrivals_per_day() * queueing / (24 * 60))))
