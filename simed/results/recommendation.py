"""Which plan a run favours, in plain words."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from simed.model.metrics import is_share, metric_of
from simed.results import wording
from simed.results.results import Results
from simed.results.wording import Figure, Figures
from simed.statistics import interval

_SMALL_GAIN, _ABOUT_THE_SAME = 0.03, 0.1  # of the baseline's mean wait
_WAIT, _HOURS = "mean_wait_min", "physician_hours_per_day"


class Recommendation(NamedTuple):
    plan: str
    """The one to show beside the baseline. It may be the baseline."""
    sentences: list[str]
    """The answer first, then its figures."""
    remarks: Sequence[str] = ()


def recommend(results: Results) -> Recommendation:
    figures = wording.figures_of(results.summary)
    baseline, *others = figures
    base = figures[baseline]
    if not others:
        return Recommendation(baseline, [f"'{baseline}' is the only plan, so nothing is compared."])
    if any(caution.kind == "departments" for caution in results.manifest.warnings):
        return Recommendation(
            baseline, ["These runs differ in more than their plans, so none is recommended."]
        )
    if math.isnan(base[_WAIT].mean):
        return Recommendation(
            baseline, [f"'{baseline}' sees nobody, so its waits cannot be compared."]
        )
    if results.manifest.replications < 2:
        return Recommendation(baseline, ["This run is too small to tell the plans apart."])
    if all(figures[plan]["unseen"].mean for plan in figures):
        return _all_overloaded(figures)
    sound = [
        p for p in others if not figures[p]["unseen"].mean and figures[p]["lwbs_rate"].change <= 0
    ]
    extra = {plan: wording.extra_hours(figures[plan], base) for plan in sound}
    shorter = [plan for plan in sound if figures[plan][_WAIT].change < 0]
    near = [p for p in sound if figures[p][_WAIT].diff_high <= _ABOUT_THE_SAME * base[_WAIT].mean]
    unsound = [p for p in others if p not in sound and figures[p][_WAIT].change < 0]
    aside = [
        f"'{p}' has shorter waits, but is overloaded: it never reaches some patients."
        if figures[p]["unseen"].mean
        else f"'{p}' has shorter waits only among those it sees: it loses more patients."
        for p in unsound
    ]
    if free := [plan for plan in shorter if extra[plan] <= 0]:
        plan = min(free, key=lambda each: figures[each][_WAIT].mean)
        headline = f"'{plan}' gives the shortest waits without more physician hours."
        rivals = [other for other in free if other != plan and _tied(results, plan, other)]
    elif cheaper := [p for p in near if extra[p] < 0 and not figures[p][_WAIT].change]:
        plan, rivals = min(cheaper, key=extra.__getitem__), []
        headline = f"'{plan}' gives about the same waits with fewer physician hours."
    elif shorter:
        plan, rivals = min(shorter, key=lambda p: figures[p][_WAIT].diff / extra[p]), []
        headline = (
            f"Only plans with more physician hours do better. '{plan}' does most for each "
            "added hour."
        )
    else:
        return Recommendation(baseline, [f"No plan clearly does better than '{baseline}'."], aside)
    remarks = [*_remarks(figures, plan, rivals), *_reservations(results, plan), *aside]
    return Recommendation(plan, [headline, *_details(figures, plan)], remarks)


def _all_overloaded(figures: Figures) -> Recommendation:
    unseen = {plan: own["unseen"].mean for plan, own in figures.items()}
    baseline, best = next(iter(unseen)), min(unseen, key=unseen.__getitem__)
    headline, remarks = (
        (
            f"{'Both plans are' if len(figures) == 2 else 'Every plan is'} overloaded, so none is "
            "recommended: the queue keeps growing, and some patients are never reached."
        ),
        [],
    )
    if figures[best]["unseen"].change < 0:
        remarks.append(
            f"'{best}' leaves fewer unseen than '{baseline}': {unseen[best]:,.0f} in a replication "
            f"against {unseen[baseline]:,.0f}."
        )
    return Recommendation(baseline, [headline], remarks)


def _reservations(results: Results, plan: str) -> list[str]:
    sentences = []
    if any(each.plan == plan and each.kind == "lengths" for each in results.manifest.warnings):
        sentences.append("Its gain may not be real: see the warning about shift lengths.")
    if wording.is_overloaded(plan, results.manifest):
        sentences.append("It is still overloaded.")
    return sentences


def _tied(results: Results, plan: str, other: str) -> bool:
    waits = results.replications.pivot(index="replication", columns="plan", values=_WAIT)
    difference = interval(waits[other] - waits[plan])
    return bool(difference.low <= 0)


def _details(figures: Figures, plan: str) -> list[str]:
    baseline = next(iter(figures))
    own, base = figures[plan], figures[baseline]
    sentences = [
        f"Against '{baseline}': "
        + "; ".join(_change(m, own[m]) for m in wording.HEADLINE[:3])
        + "."
    ]
    hours, before = (wording.number(_HOURS, each[_HOURS].mean) for each in (own, base))
    against = f"as '{baseline}' does" if hours == before else f"against {before}"
    sentences.append(f"It takes {hours} physician hours a day, {against}.")
    return sentences


def _remarks(figures: Figures, plan: str, rivals: list[str]) -> list[str]:
    baseline, sentences = next(iter(figures)), []
    own, base = figures[plan], figures[baseline]
    if (
        own[_WAIT].change
        and not wording.extra_hours(own, base)
        and -own[_WAIT].diff < _SMALL_GAIN * base[_WAIT].mean
    ):
        sentences.append(
            f"The gain is small: '{baseline}' is already good, and a change may not be worth it."
        )
    if rivals:
        sentences.append(f"{' and '.join(map(repr, rivals))} cannot be told apart from it.")
    return sentences


def _change(metric: str, figure: Figure) -> str:
    name = wording.phrase(metric)
    unit = "points" if is_share(metric) else metric_of(metric).unit
    if not figure.change:
        ends = wording.span(metric, figure.diff_low, figure.diff_high, signed=True)
        return f"{name} is within the noise ({ends} {unit})" if ends else f"{name} is unchanged"
    ends = wording.span(metric, *sorted([abs(figure.diff_low), abs(figure.diff_high)]))
    size = f"{wording.number(metric, abs(figure.diff))} {unit}" + (
        f" ({ends} {unit})" if ends else ""
    )
    return f"{name} {'falls' if figure.change < 0 else 'rises'} by {size}"
