"""The one table of metrics: their names, units, directions and wording.

Stored results depend on the names: add, never rename.
"""

from typing import TYPE_CHECKING, Literal, NamedTuple

from simed.errors import InputError, KeyPath, suggest

if TYPE_CHECKING:
    from simed.model.department import Department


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
    needs_a_pathway: bool = False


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
    "utilisation": Metric("Utilisation", "%", better=None),
    "cost_per_day": Metric("Cost a day", digits=0),
    "overtime_min_per_day": Metric("Overtime a day", "min"),
    "mean_stay_min": Metric("Mean stay", "min", needs_a_pathway=True),
    "p90_stay_min": Metric("90th percentile stay", "min", needs_a_pathway=True),
    "within_stay_target": Metric(
        "Within stay target", "%", 1, "more", "the share within the stay target", True
    ),
    "mean_boarding_min": Metric("Mean boarding", "min", needs_a_pathway=True),
    "bed_occupancy": Metric("Bed occupancy", "%", better=None, needs_a_pathway=True),
}
BY_CLASS = {
    "mean_wait_min": METRICS["mean_wait_min"]._replace(phrase="the mean wait"),
    "within_target": Metric("Within target", "%", 2, "more", "the share within target"),
    "lwbs_rate": METRICS["lwbs_rate"],
}
"""Each has a metric for every acuity class, such as `mean_wait_min_urgent`."""
BY_PROVIDER = {"hours_per_day": Metric("Hours a day", phrase="the hours a day")}
"""The same for every type of provider."""


def metric_of(name: str) -> Metric:
    """The facts about a metric. What a user called a class or a type has no bearing on them."""
    if name in METRICS:
        return METRICS[name]
    for stem, metric in (BY_CLASS | BY_PROVIDER).items():
        if name == stem:
            return metric
        if name.startswith(f"{stem}_"):
            whose = name.removeprefix(f"{stem}_")
            return metric._replace(
                label=f"{metric.label}, {whose}", phrase=f"{metric.phrase} of {whose}"
            )
    return Metric(name)


def metric_names(department: "Department") -> list[str]:
    """Those that a replication of this department measures."""
    return [
        *(name for name, each in METRICS.items() if department.pathway or not each.needs_a_pathway),
        *(f"{stem}_{group.name}" for group in department.acuity for stem in BY_CLASS),
        *(f"{stem}_{provider}" for provider in department.providers for stem in BY_PROVIDER),
    ]


def check_measured(name: str, *departments: "Department") -> None:
    """Raise InputError unless one of these departments gives this metric a value.

    Args:
        name: The metric's.
        *departments: Any that might measure it.

    Example:
        >>> department = simed.load_scenario("scenarios/urgent-care.yaml").department
        >>> toolkit.check_measured("cost_per_day", department)
    """
    known = dict.fromkeys(each for department in departments for each in metric_names(department))
    if name in METRICS and name not in known:
        raise InputError(f"only a scenario with a pathway has {name}. Add one.")
    if name not in known:
        raise InputError(f"there is no metric '{name}'. {suggest(name, known)}")
    lacking = [_lacks(each).get(name) for each in departments if name in metric_names(each)]
    if all(lacking):
        raise InputError(f"{name} needs {lacking[0]}. Add that, or name another metric.")


def _lacks(department: "Department") -> dict[str, str]:
    """The keys that a department would need, by the metric that is empty without them."""
    needs = [
        ("cost_per_day", "providers.physician.cost_per_hour", department.has_costs),
        ("within_stay_target", "stay_target_hours", department.stay_target_hours is not None),
        ("bed_occupancy", "beds", bool(department.beds)),
        *(
            (f"within_target_{c.name}", "that class's target_minutes", c.target_minutes is not None)
            for c in department.acuity
        ),
    ]
    return {metric: key for metric, key, given in needs if not given}


def is_share(name: str) -> bool:
    return metric_of(name).unit == "%"


def refuse_percent(name: object, value: object, at: KeyPath) -> None:
    """A limit of "10%" on a wait must not be taken for a tenth of a minute."""
    if isinstance(value, str) and "%" in value and not is_share(str(name)):
        raise InputError(f"{name} is not a share. Give a plain number, in its own unit.", at=at)


def sign_of(name: str) -> int:
    """What to multiply the metric of this `name` by, so that less is better.

    Example:
        >>> toolkit.sign_of("mean_wait_min"), toolkit.sign_of("within_stay_target")
        (1, -1)
    """
    return -1 if metric_of(name).better == "more" else 1
