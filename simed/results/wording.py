"""Figures and verdicts in plain words, the same on the terminal and in the report."""

import datetime
import math
import textwrap
from itertools import islice
from typing import TYPE_CHECKING, NamedTuple

from simed.model.cover import BREACHES
from simed.model.metrics import is_share, metric_of, sign_of
from simed.prose import capitalised, listed
from simed.results.manifest import Manifest, PlanFacts
from simed.statistics import interval

if TYPE_CHECKING:
    import pandas as pd

WAIT, STAY = "mean_wait_min", "mean_stay_min"
STAYS = (STAY, "within_stay_target")
HOURS, COST = "physician_hours_per_day", "cost_per_day"
_HEADLINE = (WAIT, "p90_wait_min", "lwbs_rate", STAY, "within_stay_target", HOURS, COST)
_ONLY_IF_MEASURED = (STAY, "within_stay_target", COST)
SAME_PRICE = 0.005  # hours or costs that differ by less than this share count as equal
_ROUNDING = 1e-6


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


def figures_against_the_first(replications: "pd.DataFrame", plans: list[str]) -> Figures:
    """Those of some `plans`, as if the first of them were the baseline."""
    metrics = replications.columns.drop(["plan", "replication"])
    values = {plan: replications[replications.plan == plan] for plan in plans}
    return {
        plan: {
            metric: Figure(
                *interval(own[metric].to_numpy()),
                *interval(own[metric].to_numpy() - values[plans[0]][metric].to_numpy()),
            )
            for metric in metrics
        }
        for plan, own in values.items()
    }


def is_measured(summary: "pd.DataFrame", metric: str) -> bool:
    return bool(summary["mean"][summary.metric == metric].notna().any())


def headline(summary: "pd.DataFrame") -> list[str]:
    """The metrics to show first. Stay and cost are among them where the scenario has them."""
    shown = [m for m in _HEADLINE if m not in _ONLY_IF_MEASURED or is_measured(summary, m)]
    return [metric for metric in shown if metric not in STAYS or has_stays(summary)]


def has_stays(summary: "pd.DataFrame") -> bool:
    """Whether a stay is more than the wait, as it is not if the pathway ends at the assessment."""
    stay, wait = (summary["mean"][summary.metric == m].to_numpy() for m in (STAY, "mean_wait_min"))
    return is_measured(summary, STAY) and (
        len(stay) != len(wait) or bool((stay > wait + 1e-6).any())
    )


def has_a_stay(own: dict[str, Figure]) -> bool:
    """The same, for one plan."""
    return STAY in own and own[STAY].mean > own[WAIT].mean + 1e-6


class Price(NamedTuple):
    """What plans are compared at: their cost where costs are given, and otherwise their hours."""

    metric: str
    noun: str
    """Such as "physician hours"."""

    @classmethod
    def of(cls, summary: "pd.DataFrame") -> "Price":
        costs = summary["mean"][summary.metric == COST]
        if len(costs) and costs.notna().all():
            return cls(COST, "cost")
        return cls(HOURS, f"{'provider' if other_types(summary) else 'physician'} hours")

    def extra(self, own: dict[str, Figure], base: dict[str, Figure]) -> float:
        """What a plan takes a day beyond the baseline, or 0 if they are about the same."""
        figure, today = own[self.metric], base[self.metric].mean
        # Rostered hours have no noise, so one more shift a week counts however small it is.
        is_rostered = figure.diff_high - figure.diff_low < _ROUNDING * today
        least = _ROUNDING if is_rostered else SAME_PRICE
        return figure.diff if abs(figure.diff) > least * today else 0.0

    def a_day(self, amount: float) -> str:
        """Such as "94.0 physician hours a day"."""
        figure = number(self.metric, amount)
        return f"a cost of {figure} a day" if self.metric == COST else f"{figure} {self.noun} a day"


def other_types(summary: "pd.DataFrame") -> list[str]:
    """The types of provider that the scenario has, besides physicians."""
    names = summary.metric[summary.metric.str.startswith("hours_per_day_")].unique()
    return [
        name.removeprefix("hours_per_day_") for name in names if name != "hours_per_day_physician"
    ]


def heading(metric: str, summary: "pd.DataFrame") -> str:
    """As `label`, but `physician_hours_per_day` counts every type where there are several."""
    return "Provider hours a day" if metric == HOURS and other_types(summary) else label(metric)


def first_cells(
    summary: "pd.DataFrame", keys: list[str], most: int
) -> list[tuple[list[str], Figures]]:
    """The swept values, in words, and the headline figures of a sweep's first cells."""
    cells = summary[summary.metric.isin(_HEADLINE)].groupby("cell")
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


def excess(metric: str, figure: float, limit: float) -> float:
    """How far a figure is on the wrong side of a limit; below 0 if it is on the right side."""
    return sign_of(metric) * (figure - limit)


def value(setting: object) -> str:
    """A swept or searched value."""
    if setting is None or (isinstance(setting, float) and math.isnan(setting)):
        return "none"
    return f"{setting:.4g}" if isinstance(setting, float) and abs(setting) < 1e4 else str(setting)


def date(day: datetime.date) -> str:
    """Such as "3 March 2027", which no country misreads."""
    return f"{day.day} {day:%B %Y}"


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


def change(metric: str, figure: Figure) -> str:
    """Such as "the mean wait falls by 2.2 min (1.3 to 3.2 min)"."""
    name, unit = phrase(metric), "points" if is_share(metric) else metric_of(metric).unit
    if not figure.change:
        ends = span(metric, figure.diff_low, figure.diff_high, signed=True)
        return f"{name} is within the noise ({ends} {unit})" if ends else f"{name} is unchanged"
    ends = span(metric, *sorted([abs(figure.diff_low), abs(figure.diff_high)]))
    size = f"{number(metric, abs(figure.diff))} {unit}" + (f" ({ends} {unit})" if ends else "")
    return f"{name} {'falls' if figure.change < 0 else 'rises'} by {size}"


def stay_changes(own: dict[str, Figure]) -> list[str]:
    """None, where no step follows the assessment."""
    if not has_a_stay(own):
        return []
    known = (metric for metric in STAYS if not math.isnan(own[metric].diff))
    return [change(metric, own[metric]) for metric in known]


def verdicts(
    summary: "pd.DataFrame", manifest: Manifest, replications: "pd.DataFrame | None" = None
) -> dict[str, str]:
    """What each plan does against the baseline or, given the `replications`, against the first
    plan that has the same `changes`."""
    figures, price = figures_of(summary), Price.of(summary)
    baseline, *others = figures
    found = {plan: _verdict(plan, baseline, figures, price, manifest) for plan in others}
    for first, *rest in manifest.comparable_plans()[1:]:
        if rest and replications is not None:
            alike = figures_against_the_first(replications, [first, *rest])
            found |= {plan: _verdict(plan, first, alike, price, manifest) for plan in rest}
    return found


def is_overloaded(plan: str, manifest: Manifest) -> bool:
    kinds = ("overloaded", "unseen", "unfinished")
    return any(caution.plan == plan and caution.kind in kinds for caution in manifest.warnings)


def is_unsafe(plan: str, manifest: Manifest) -> bool:
    """Whether it breaks a rule of cover."""
    return any(each.plan == plan and each.kind in BREACHES for each in manifest.warnings)


def _verdict(plan: str, name: str, figures: Figures, price: Price, manifest: Manifest) -> str:
    own, base = figures[plan], figures[name]
    wait, lwbs = own[WAIT], own["lwbs_rate"]
    facts, other = manifest.plans[plan], manifest.plans[name]
    priced = _price_change(own, base, price)
    if staff := _unpriced_staff(facts, other):
        priced = f"{priced}, besides {staff}" if price.extra(own, base) else f"with {staff}"
    if own["unseen"].mean > 0:
        return "It cannot keep up: some patients were never reached, so its waits are understated."
    if base["unseen"].mean > 0:
        return f"It reaches every patient, which '{name}' does not, {priced}."
    if math.isnan(wait.diff):
        return f"Its waits cannot be compared with those of '{name}': one of them saw nobody."
    sentences = [f"{_wait_change(wait, name, base)}, {priced}."]
    if lwbs.change:
        size = number("lwbs_rate", abs(lwbs.diff))
        more = "But more" if lwbs.change > 0 > wait.diff else "More" if lwbs.change > 0 else "Fewer"
        sentences.append(f"{more} patients leave without being seen ({size} in every 100).")
    if stays := " and ".join(stay_changes(own)):
        sentences.append(f"{capitalised(stays)}.")
    if changes := [
        key if isinstance(setting, dict | list) else f"{key} to {value(setting)}"
        for key, setting in facts.changes.items()
        if (key, setting) not in other.changes.items()
    ]:
        sentences.append(f"It changes {textwrap.shorten(', '.join(changes), 200)}.")
        if price.metric == COST and not (staff or facts.is_comparable_to(other)):
            sentences.append("Only staff are priced.")
    if is_overloaded(plan, manifest):
        sentences.append("It is overloaded.")
    if is_unsafe(plan, manifest):
        sentences.append("It is unsafe: it breaks a rule of cover.")
    return " ".join(sentences)


def _unpriced_staff(facts: PlanFacts, other: PlanFacts) -> str:
    """How two plans differ in the staff who have no cost; empty if they do not."""
    now, before, parts = facts.unpriced_hours or {}, other.unpriced_hours or {}, []
    for task in before | now:
        if task not in now or task not in before:
            parts.append(f"other staff for {task}")
        elif hours := now[task] - before[task]:
            parts.append(f"{abs(hours)} {'more' if hours > 0 else 'fewer'} hours a day for {task}")
    return f"{listed(parts)}, whose staff have no cost_per_hour" if parts else ""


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


def _price_change(own: dict[str, Figure], base: dict[str, Figure], price: Price) -> str:
    difference = own[price.metric].diff
    size, noun = number(price.metric, abs(difference)), price.noun
    joiner = "at" if price.metric == COST else "with"
    noun = "staff cost" if price.metric == COST else noun
    if not price.extra(own, base):
        if size == number(price.metric, 0):
            return f"{joiner} the same {noun}"
        signed = number(price.metric, difference, signed=True)
        return f"{joiner} about the same {noun} ({signed} a day)"
    if price.metric == COST:
        return f"and it costs {size} {'more' if difference > 0 else 'less'} a day"
    verb = "bought with" if difference > 0 and own[WAIT].change < 0 else "with"
    return f"{verb} {size} {'more' if difference > 0 else 'fewer'} {noun} a day"
