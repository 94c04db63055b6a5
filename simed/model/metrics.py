"""What a replication measures. Stored results depend on these names: add, never rename."""

from collections.abc import Iterable

METRICS = {
    "arrivals": "Arrivals",
    "seen": "Seen",
    "lwbs": "Left without being seen",
    "unseen": "Unseen",
    "lwbs_rate": "LWBS",
    "mean_wait_min": "Mean wait",
    "median_wait_min": "Median wait",
    "sd_wait_min": "SD of wait",
    "p90_wait_min": "90th percentile wait",
    "max_wait_min": "Longest wait",
    "idle_min_per_shift": "Idle time per shift",
    "physician_hours_per_day": "Physician hours a day",
    "extensions_per_day": "Extensions a day",
    "surge_calls_per_day": "Surge calls a day",
    "surge_shifts_per_day": "Surge shifts a day",
}


def class_metrics(acuity: str) -> tuple[str, str]:
    """The names of an acuity class's mean wait, and of its share seen within target."""
    return f"mean_wait_min_{acuity}", f"within_target_{acuity}"


def metric_names(classes: Iterable[str]) -> list[str]:
    return [*METRICS, *(name for acuity in classes for name in class_metrics(acuity))]


def is_share(metric: str) -> bool:
    return metric == "lwbs_rate" or metric.startswith("within_target_")
