"""Figures and verdicts in plain words, the same on the terminal and in the report."""

import math
from itertools import islice
from typing import TYPE_CHECKING, NamedTuple

from simed.model.metrics import is_share, metric_of
from simed.results.manifest import Manifest

if TYPE_CHECKING:
    import pandas as pd

HEADLINE = ("mean_wait_min", "p90_wait_min", "lwbs_rate", "physician_hours_per_day")
SAME_HOURS = 0.005  # hours that differ by less than this share count as equal


class Figure(NamedTuple):
    """One row of the summary."""

    mean: float
    ci_low: float
    ci_high: float
    diff: float
    diff_low: float
    diff_high: float

    @property
    def change(self) -> int:
        """-1 or 1 if it is clearly below or above the baseline, else 0."""
        return int(self.diff_low > 0) - int(self.diff_high < 0)


Figures = dict[str, dict[str, Figure]]
"""By plan, then metric."""


def figures_of(summary: "pd.DataFrame") -> Figures:
    figures: Figures = {}
    for plan, metric, *values in summary[["plan", "metric", *Figure._fields]].to_numpy().tolist():
        figures.setdefault(plan, {})[metric] = Figure(*values)
    return figures


def first_cells(
    summary: "pd.DataFrame", keys: list[str], most: int
) -> list[tuple[list[str], Figures]]:
    """The swept values, in words, and the headline figures of a sweep's first cells."""
    cells = summary[summary.metric.isin(HEADLINE)].groupby("cell")
    return [
        ([value(rows[key].iloc[0]) for key in keys], figures_of(rows))
        for _, rows in islice(cells, most)
    ]


def label(metric: str) -> str:
    """A metric's name, with its unit."""
    facts = metric_of(metric)
    return f"{facts.label} ({facts.unit})" if facts.unit else facts.label


def phrase(metric: str) -> str:
    """A metric's name, inside a sentence."""
    facts = metric_of(metric)
    return facts.phrase or f"the {facts.label[0].lower()}{facts.label[1:]}"


def number(metric: str, value: float, *, signed: bool = False) -> str:
    """In the unit of `label`."""
    if math.isnan(value):
        return "n/a"
    digits = metric_of(metric).digits
    rounded = round(100 * value if is_share(metric) else value, digits) + 0.0
    return f"{rounded:{'+' if signed and rounded else ''},.{digits}f}"


def value(setting: object) -> str:
    """A swept or searched value."""
    if setting is None or setting != setting:
        return "none"
    return f"{setting:.4g}" if isinstance(setting, float) and abs(setting) < 1e4 else str(setting)


def short_keys(keys: list[str]) -> dict[str, str]:
    """The shortest ending of each dotted key that tells it from the others."""

    def shortest(key: str) -> str:
        parts = key.split(".")
        endings = (".".join(parts[-size:]) for size in range(1, len(parts)))
        alone = (e for e in endings if sum(f".{k}".endswith(f".{e}") for k in keys) == 1)
        return key if parts[0] != "plans" else next((e for e in alone if not e[0].isdigit()), key)

    return {key: shortest(key) for key in keys}


def span(metric: str, low: float, high: float, *, signed: bool = False) -> str:
    """An interval, or nothing if it has no width to show."""
    ends = [number(metric, end, signed=signed) for end in (low, high)]
    return "" if ends[0] == ends[1] else " to ".join(ends)


def verdicts(figures: Figures, manifest: Manifest) -> dict[str, str]:
    """What each plan does against the baseline."""
    baseline, *others = figures
    return {
        plan: _verdict(figures[plan], baseline, figures[baseline], is_overloaded(plan, manifest))
        for plan in others
    }


def is_overloaded(plan: str, manifest: Manifest) -> bool:
    return any(c.plan == plan and c.kind in ("overloaded", "unseen") for c in manifest.warnings)


def _verdict(own: dict[str, Figure], name: str, base: dict[str, Figure], flagged: bool) -> str:
    wait, lwbs = own["mean_wait_min"], own["lwbs_rate"]
    if own["unseen"].mean > 0:
        return "It cannot keep up: some patients were never reached, so its waits are understated."
    if base["unseen"].mean > 0:
        return f"It reaches every patient, which '{name}' does not, {_hours_change(own, base)}."
    if math.isnan(wait.diff):
        return f"Its waits cannot be compared with those of '{name}': one of them saw nobody."
    sentences = [f"{_wait_change(wait, name, base)}, {_hours_change(own, base)}."]
    if lwbs.change:
        size = number("lwbs_rate", abs(lwbs.diff))
        more = "But more" if lwbs.change > 0 > wait.diff else "More" if lwbs.change > 0 else "Fewer"
        sentences.append(f"{more} patients leave without being seen ({size} in every 100).")
    if flagged:
        sentences.append("It is overloaded.")
    return " ".join(sentences)


def _wait_change(wait: Figure, name: str, base: dict[str, Figure]) -> str:
    metric, before = "mean_wait_min", base["mean_wait_min"].mean
    signed = number(metric, wait.diff, signed=True)
    if math.isnan(wait.diff_low):
        return f"Its mean wait differs from '{name}' by {signed} min in a single replication"
    if wait.diff_low == wait.diff_high == 0:
        return f"Its waits are identical to those of '{name}'"
    if not wait.change:
        ends = span(metric, wait.diff_low, wait.diff_high, signed=True) or signed
        return f"Its mean wait is within the noise of '{name}' ({ends} min)"
    size = number(metric, abs(wait.diff))
    ends = span(metric, *sorted([abs(wait.diff_low), abs(wait.diff_high)])) or size
    share = f", or {abs(wait.diff) / before:.1%}" if before else ""
    direction = "shorter" if wait.diff < 0 else "longer"
    return f"Its mean wait is {size} min {direction} than '{name}' (95% interval {ends} min){share}"


def extra_hours(own: dict[str, Figure], base: dict[str, Figure]) -> float:
    """Physician hours a day beyond the baseline's, or 0 if they are about the same."""
    metric = "physician_hours_per_day"
    return own[metric].diff if abs(own[metric].diff) > SAME_HOURS * base[metric].mean else 0.0


def _hours_change(own: dict[str, Figure], base: dict[str, Figure]) -> str:
    hours = own["physician_hours_per_day"].diff
    if not extra_hours(own, base):
        about = f"about the same physician hours ({hours:+.1f} a day)"
        return f"with {'the same physician hours' if abs(hours) < 0.05 else about}"
    verb = "bought with" if hours > 0 and own["mean_wait_min"].change < 0 else "with"
    return f"{verb} {abs(hours):.1f} {'more' if hours > 0 else 'fewer'} physician hours a day"
