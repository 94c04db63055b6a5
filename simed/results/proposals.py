"""A recommendation in plain words, the same on the terminal, in the report and in the app."""

import math
from dataclasses import dataclass
from typing import Any

from simed.errors import InputError
from simed.model.metrics import is_share, metric_of
from simed.prose import capitalised
from simed.results import wording
from simed.results.flow import flow_sentences
from simed.results.manifest import RecommendationFacts
from simed.results.results import Results
from simed.results.wording import COST, HOURS, STAY, WAIT

_SERIOUS = ("overloaded", "unseen", "unfinished", "uncovered", "closing", "warm-up")
_ABOUT_A_GAIN = ("lengths", "starts", "overloaded")
NEAREST = "It is the nearest that the search came"
_COUNTS = {1: "One change is", 2: "Two changes are", 3: "Three changes are"}


@dataclass(frozen=True, kw_only=True)
class Proposal:
    """One recommended option. Every field but `plan` is sentences."""

    plan: str
    change: str
    gain: str
    cost: str
    worse_off: str
    cautions: list[str]


@dataclass(frozen=True, kw_only=True)
class FirstPage:
    headline: str
    lead: list[str]
    doubts: list[str]
    """Reasons not to act on it yet."""
    proposals: list[Proposal]
    """At most three, in order."""
    others: list[str]
    """What the obvious other ideas come to."""
    trust: list[str]
    terms: list[str]


def first_page(results: Results) -> FirstPage:
    """What `recommend` found, as the first page of its report says it.

    Args:
        results: What `recommend` returned, or its folder as `load_results` opens it.

    Example:
        >>> results = simed.recommend("scenarios/urgent-care.yaml", out="results/advice")
        >>> page = simed.first_page(results)
        >>> len(page.proposals) <= 3
        True
    """
    if (facts := results.manifest.recommendation) is None:
        raise InputError("these results hold no recommendation. Make one with simed recommend.")
    baseline = next(iter(results.manifest.plans))
    chosen = results.options.dropna(subset="rank").sort_values("rank")
    headline = "Nothing here is worth changing."
    if len(chosen):
        headline = f"{_COUNTS[len(chosen)]} worth considering."
    lead = flow_sentences(results, baseline)
    if len(chosen) > 1:
        lead = [*lead, "Each is measured alone against today, so their gains do not add up."]
    if not len(chosen):
        lead = [*lead, "No option gains enough, for what it costs, in every model that was tried."]
    serious = [
        c.message for c in results.manifest.warnings if c.plan == baseline and c.kind in _SERIOUS
    ]
    if len(chosen) and (facts.doubts or serious):
        headline = f"{headline[:-1]}, but read the warning first."
    if not facts.has_a_roster:
        headline = "Today's roster is needed before anything can be recommended."
    lead = [*_about_the_aim(results, facts), *lead]
    return FirstPage(
        headline=headline,
        lead=lead,
        doubts=[*facts.doubts, *(f"Today's roster: {message}" for message in serious)],
        proposals=[_proposal(results, facts, row) for row in chosen.itertuples()],
        others=_others(results),
        trust=[*facts.basis, _about_the_models(results)],
        terms=facts.terms,
    )


def _about_the_aim(results: Results, facts: RecommendationFacts) -> list[str]:
    """What someone who gave a target or a budget must not miss."""
    sentences = []
    if facts.budget and facts.price > (1 + wording.SAME_PRICE) * facts.budget:
        sentences.append(
            f"Today's plan takes {facts.price:,.0f} a day, and the budget is {facts.budget:,.0f}."
        )
    for row in results.options[results.options.kind == "target"].itertuples():
        if row.verdict.startswith(NEAREST):
            given = {"the target": facts.target, "the budget": facts.budget}
            aims = [words for words, aim in given.items() if aim]
            sentences.append(f"No plan that the search tried meets {' and '.join(aims)}.")
    return sentences


def minutes(value: float) -> str:
    """With no more digits than a range over models can bear."""
    return f"{round(value, 0 if abs(value) >= 5 else 1) + 0.0:g}"


def price_in_words(results: Results, extra: float) -> str:
    """Short, for a table."""
    if math.isnan(extra):
        return "not priced"
    if _is_the_same_price(results, extra):
        return "the same"
    is_money = wording.is_measured(results.summary, COST)
    figure = wording.number(COST if is_money else HOURS, extra, signed=True)
    return figure if is_money else f"{figure} h"


def _is_the_same_price(results: Results, extra: float) -> bool:
    assert results.manifest.recommendation is not None
    return abs(extra) <= wording.SAME_PRICE * results.manifest.recommendation.price


def _proposal(results: Results, facts: RecommendationFacts, row: Any) -> Proposal:
    figures = wording.figures_of(results.summary)
    base, own = next(iter(figures.values())), figures[row.plan]
    sign = 1 if row.gain_min >= 0 else -1
    low, high = sorted([sign * row.gain_low, sign * row.gain_high])
    gain = [
        f"The mean wait {'falls' if sign > 0 else 'rises'} by {minutes(abs(row.gain_min))} min, to "
        f"{minutes(own[WAIT].mean)} (by {minutes(low)} to {minutes(high)} min across the models)."
    ]
    others = ["lwbs_rate", STAY, "within_stay_target"]
    if not wording.has_stays(results.summary):
        others.remove(STAY)
    nobody = (
        "Nobody, at any hour or in any class." if len(results.acuity) else "Nobody, at any hour."
    )
    if moved := [m for m in others if m in own and own[m].change and m not in facts.target]:
        clauses = (
            f"{wording.phrase(m)} goes from {_amount(m, base[m].mean)} to {_amount(m, own[m].mean)}"
            for m in moved
        )
        gain.append(f"{capitalised('; '.join(clauses))}.")
    if row.kind == "target":
        gain += _about_the_target(results, facts, row.plan)
    cautions = [
        c for c in results.manifest.warnings if c.plan == row.plan and c.kind in _ABOUT_A_GAIN
    ]
    return Proposal(
        plan=row.plan,
        change=row.change,
        gain=" ".join(gain),
        cost=_cost(results, facts, row.extra_price, own[HOURS].diff),
        worse_off=row.worse_off or nobody,
        cautions=[each.message for each in cautions],
    )


def _amount(metric: str, value: float) -> str:
    if is_share(metric):
        return f"{100 * value:.1f}%"
    return (
        f"{minutes(value)} min"
        if metric_of(metric).unit == "min"
        else wording.number(metric, value)
    )


def _about_the_target(results: Results, facts: RecommendationFacts, plan: str) -> list[str]:
    if not facts.target:
        return ["It is the shortest wait that the search found within the budget."]
    own = wording.figures_of(results.summary)[plan]
    reached = [
        f"{wording.phrase(metric)} is {_amount(metric, own[metric].mean)} (target "
        f"{_amount(metric, limit)})"
        for metric, limit in facts.target.items()
    ]
    met = results.gains[results.gains.plan == plan].meets_target
    return [
        f"It is the cheapest plan found for the target: {'; '.join(reached)}.",
        f"It meets it in {met.sum():.0f} of the {len(met)} other models.",
    ]


def _cost(results: Results, facts: RecommendationFacts, extra: float, hours: float) -> str:
    if math.isnan(extra):
        return "Not priced here: it takes no more provider hours."
    worked = f"{abs(hours):.1f} {'more' if hours > 0 else 'fewer'} hours are worked a day"
    if _is_the_same_price(results, extra):
        if hours < -0.05:
            return f"The same as today: {worked}, as flexible ones cost more."
        return "The same as today."
    more = "more" if extra > 0 else "less"
    share = f"{extra / facts.price:+.1%}" if facts.price else "n/a"
    if wording.is_measured(results.summary, COST):
        return (
            f"{abs(extra):,.0f} {more} a day ({share}), or about "
            f"{round(365 * abs(extra), -3):,.0f} a year."
        )
    if abs(extra - hours) < 0.05:
        return f"{abs(hours):.1f} {'more' if hours > 0 else 'fewer'} hours a day ({share})."
    return f"{capitalised(worked)}, for the price of {abs(extra):.1f} rostered ones ({share})."


def _others(results: Results) -> list[str]:
    options, sentences = results.options, []
    moves = options[options.kind.isin(["move", "bound"])]
    if not moves["rank"].notna().any():
        most = max([0.0, *moves.gain_min])
        gives = f"at most about {minutes(most)} min" if most >= 0.5 else "nothing"
        sentences.append(f"Moving shifts gains {gives}.")
    for row in options[options["rank"].isna()].itertuples():
        if row.kind == "target":
            change = f"{row.change[0].lower()}{row.change[1:]}"
            sentences.append(f"The search's plan was to {change} {row.verdict}")
        elif row.kind == "drop" and row.gain_min < 0:
            sentences.append(
                f"Losing the least missed shift would add {minutes(-row.gain_min)} min."
            )
        elif row.kind == "department":
            stay = wording.figures_of(results.summary)[row.plan][STAY].diff
            sentences.append(
                f"To {row.change[0].lower()}{row.change[1:-1]} would take "
                f"{minutes(max(0, row.gain_min))} "
                f"min off the wait and {minutes(max(0, -stay))} off the stay."
            )
    swaps = options[options.kind == "flexible"]
    if len(swaps) and swaps["rank"].isna().all():
        best = swaps.gain_min.max()
        effect = (
            f"add {minutes(-best)} min at best"
            if best < 0
            else f"save {minutes(best)} min, but not surely or not enough"
        )
        sentences.append(f"Trading a shift for flexible hours of the same cost would {effect}.")
    added = options[options.kind == "add"]
    if len(added) and added["rank"].isna().all():
        sentences.append(
            f"The best extra shift would save {minutes(max(0, added.gain_min.max()))} min."
        )
    return sentences


def _about_the_models(results: Results) -> str:
    models = list(dict.fromkeys(results.gains.model))
    return (
        f"Every option was run again under {len(models)} other plausible models, and only one "
        "that holds in all is recommended. The ranges cover those models, not every way in which "
        "this one could be wrong."
    )
