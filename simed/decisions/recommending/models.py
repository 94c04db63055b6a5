"""Other models of the same department, which its mean wait alone cannot rule out."""

import math
from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

import numpy as np

from simed.errors import InputError
from simed.experiment.calibrating.outcome import faster_by
from simed.experiment.calibrating.unknowns import can_change_pace, usual_waiting
from simed.model.arrivals import PoissonArrivals
from simed.model.exponential_gaps import ConstantProductivity
from simed.model.productivity import Productivity, mean_counts, work_by_hour
from simed.model.steps.assessment import steps_of
from simed.model.steps.task import minutes_before_the_assessment
from simed.scenario.scenario import Scenario

_DELAY_MIN, _MOST_OF_THE_WAIT = 30, 0.3
_MORE_VARIATION = 0.1  # an independent daily factor with this coefficient of variation
_IF_NOT_MEASURED = (0.0, 0.2)  # Zaerpour and others (2022) find a speed-up near 0.17 in Calgary


class OtherModel(NamedTuple):
    name: str
    """It reads well after "with"."""
    keys: dict[str, Any]
    """By dotted key."""
    reason: str = ""
    """Why it does not apply; empty if it does."""
    is_calibrated: bool = True
    response_rate: float | None = None
    """The share of an option's calls that are answered, if not the one that was given."""
    arrivals: float = 1.0
    """What multiplies them, once it is calibrated."""


FEW_ANSWERED = OtherModel("one call in ten answered", {}, is_calibrated=False, response_rate=0.1)


def other_models(scenario: Scenario, wait: float, lengths: Iterable[float]) -> Iterator[OtherModel]:
    """`wait` is the one to match, and `lengths` are those of every shift that an option has."""
    yield _with_a_delay(scenario, wait)
    yield _with_flatter_curves(scenario, sorted(set(lengths)))
    paces = list(_with_other_speed_ups(scenario, wait))
    yield from paces
    yield _with_patience(scenario, "half the patience", 0.5)
    yield _with_patience(scenario, "twice the patience", 2)
    if scenario.productivity_by_start:
        yield OtherModel("every start equally fast", {"productivity_by_start": {}})
    arrivals = scenario.arrivals
    names = ("more variation between days", "5% more arrivals", "5% fewer arrivals")
    if not isinstance(arrivals, PoissonArrivals):
        yield from (OtherModel(name, {}, "the arrivals come from a plugin") for name in names)
        return
    more = min(2.0, max(1.5 * arrivals.daily_cv, math.hypot(arrivals.daily_cv, _MORE_VARIATION)))
    yield OtherModel(names[0], {"arrivals.daily_cv": more})
    for name, scale in zip(names[1:], (1.05, 0.95), strict=True):
        yield OtherModel(name, {}, is_calibrated=False, arrivals=scale)
    # These two doubts matter most, and a gain is largest or smallest when they pull the same way.
    own = scenario.speed_up.exponent if scenario.speed_up else 0
    for pace in (each for each in paces if not each.reason):
        is_stiffer = pace.keys["speed_up"]["exponent"] < own
        name, scale = (names[1], 1.05) if is_stiffer else (names[2], 0.95)
        yield pace._replace(name=f"{pace.name}, and {name}", arrivals=scale)


def _with_other_speed_ups(scenario: Scenario, wait: float) -> Iterator[OtherModel]:
    """Both ends of the exponent's interval. The faster providers get, the less a shift gains."""
    if not can_change_pace(scenario):
        yield OtherModel("speed-up", {}, "the weibull model fixes each shift's total")
        return
    own = scenario.speed_up.exponent if scenario.speed_up else 0
    measured = scenario.observed and scenario.observed.speed_up_interval
    for exponent in sorted(set(measured or _IF_NOT_MEASURED)):
        if abs(exponent - own) >= 0.01:
            name = f"a pace {faster_by(exponent)} faster when twice as many wait"
            keys = {"exponent": exponent, "usual_waiting": usual_waiting(scenario, wait)}
            yield OtherModel(name if exponent else "a fixed pace", {"speed_up": keys})


def _with_a_delay(scenario: Scenario, wait: float) -> OtherModel:
    """Part of the wait then has nothing to do with staffing, so every change gains less."""
    steps = steps_of(scenario.department)
    already = minutes_before_the_assessment(scenario.department)
    minutes = min(_DELAY_MIN, math.floor(_MOST_OF_THE_WAIT * (wait - already)))
    if minutes < 1:
        return OtherModel("a delay before anyone is seen", {}, "the wait is too short to hide one")
    delay = {"method": "task", "name": "delay that the log hides", "minutes": minutes}
    article = "a further" if already else "a"
    name = f"{article} {minutes}-minute delay before anyone is seen"
    return OtherModel(name, {"pathway": [delay, *steps]})


def _with_flatter_curves(scenario: Scenario, lengths: list[float]) -> OtherModel:
    """Each hour goes half way to the shift's mean, which keeps its total."""
    name, models = "a flatter curve", scenario.productivity_models()
    if all(isinstance(model, ConstantProductivity) for model in models.values()):
        return OtherModel(name, {}, "productivity is flat already")
    flatter = {key: dict(_flatter_curves(model, lengths)) for key, model in models.items()}
    keys = {
        key: {"method": "hourly", "other_lengths": "stretch", "patients_per_hour": own}
        | {"gap_cv": getattr(models[key], "gap_cv", 1.0)}
        for key, own in flatter.items()
        if own
    }
    return OtherModel(name, keys)


def _flatter_curves(
    model: Productivity, lengths: list[float]
) -> Iterator[tuple[float, list[float]]]:
    for hours in lengths:
        try:
            counts = mean_counts(model, hours)
        except InputError:  # only another type works shifts of this length
            continue
        rates = counts / work_by_hour(np.ones(len(counts)), hours)
        yield hours, ((rates + counts.sum() / hours) / 2).tolist()


def _with_patience(scenario: Scenario, name: str, times: float) -> OtherModel:
    keys = {
        f"acuity.{place}.patience_hours": group.patience_hours * times
        for place, group in enumerate(scenario.acuity)
        if isinstance(group.patience_hours, float)
    }
    if hours := getattr(scenario.patience, "mean_hours", None):
        keys["patience.mean_hours"] = hours * times
    reason = "patience comes from a plugin" if scenario.patience else "nobody leaves in the model"
    return OtherModel(name, keys, "" if keys else reason)
