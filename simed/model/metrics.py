"""The one table of metrics: their names, units, directions and wording.

Stored results depend on the names: add, never rename.
"""

from collections.abc import Iterable
from typing import Literal, NamedTuple

from simed.errors import InputError, KeyPath


class Metric(NamedTuple):
    label: str
    """As a column's heading, without the unit."""
    unit: Literal["", "min", "%"] = ""
    """A metric in % is stored as a share, from 0 to 1."""
    digits: int = 1
    """Decimals to show."""
    better: Literal["less", "more", None] = "less"
    phrase: str = ""
    """As a sentence names it, if not by its label."""


METRICS = {
    "arrivals": Metric("Arrivals", better=None),
    "seen": Metric("Seen", better="more"),
    "lwbs": Metric("Left without being seen"),
    "unseen": Metric("Unseen"),
    "lwbs_rate": Metric("LWBS", "%", 2, phrase="LWBS"),
    "mean_wait_min": Metric("Mean wait", "min"),
    "median_wait_min": Metric("Median wait", "min"),
    "sd_wait_min": Metric("SD of wait", "min", phrase="the SD of the wait"),
    "p90_wait_min": Metric("90th percentile wait", "min", phrase="the 90th percentile"),
    "max_wait_min": Metric("Longest wait", "min"),
    "idle_min_per_shift": Metric("Idle time per shift", "min"),
    "physician_hours_per_day": Metric("Physician hours a day"),
    "extensions_per_day": Metric("Extensions a day", digits=2),
    "surge_calls_per_day": Metric("Surge calls a day", digits=2),
    "surge_shifts_per_day": Metric("Surge shifts a day", digits=2),
}
BY_CLASS = {
    "mean_wait_min": METRICS["mean_wait_min"],
    "within_target": Metric("Within target", "%", 2, "more"),
}
"""Each has a metric for every acuity class, such as `mean_wait_min_urgent`."""


def metric_of(name: str) -> Metric:
    """The facts about a metric. What a user called a class has no bearing on them."""
    if name in METRICS:
        return METRICS[name]
    for stem, metric in BY_CLASS.items():
        if name == stem:
            return metric
        if name.startswith(f"{stem}_"):
            return metric._replace(label=f"{metric.label}, {name.removeprefix(f'{stem}_')}")
    return Metric(name)


def metric_names(classes: Iterable[str]) -> list[str]:
    return [*METRICS, *(f"{stem}_{acuity}" for acuity in classes for stem in BY_CLASS)]


def is_share(name: str) -> bool:
    return metric_of(name).unit == "%"


def refuse_percent(name: object, value: object, at: KeyPath) -> None:
    """A limit of "10%" on a wait must not be taken for a tenth of a minute."""
    if isinstance(value, str) and "%" in value and not is_share(str(name)):
        raise InputError(f"{name} is not a share. Give a plain number, in its own unit.", at=at)
