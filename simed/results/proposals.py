"""A recommendation in plain words, the same on the terminal, in the report and in the app."""

import math
from dataclasses import dataclass
from typing import Any

from simed.errors import InputError
from simed.findings import Finding, gravest_first
from simed.prose import capitalised
from simed.results import wording
from simed.results.aims import Outcome, amount, is_over
from simed.results.flow import flow_sentences
from simed.results.manifest import RecommendationFacts
from simed.results.option_kinds import KINDS, minutes
from simed.results.results import Results
from simed.results.wording import COST, HOURS, WAIT

_ABOUT_A_GAIN = ("lengths", "starts", "overloaded")
FAILED_CALIBRATION, MISSED_RESPONSE = "calibration failed", "response to load"
"""The kinds of danger that bear on every gain."""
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
    """Reasons not to act on it yet, the gravest first."""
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
    facts, alerts = _facts_of(results), alerts_of(results)
    doubts = [each.message for each in alerts if each.level != "note"]
    chosen = results.options.dropna(subset="rank").sort_values("rank")
    outcome = Outcome(results, facts)
    lead = [*outcome.sentences(), *flow_sentences(results, next(iter(results.manifest.plans)))]
    kinds = {each.kind for each in alerts}
    if MISSED_RESPONSE in kinds:
        lead.insert(0, "The model does not answer load as your department does, so doubt any gain.")
    if len(chosen) > 1:
        lead.append("Each is measured alone against today, so their gains do not add up.")
    if len(chosen):
        ending = ", but read the warning first" if doubts else ""
        headline = f"{_COUNTS[len(chosen)]} worth considering{ending}."
        if outcome.headline():
            headline = f"{outcome.headline()}. {headline}"
    elif kinds & {FAILED_CALIBRATION, MISSED_RESPONSE}:
        headline = "This model does not match your department well enough to recommend a change."
    else:
        headline = f"{outcome.headline() or 'Nothing here is worth changing'}."
        if facts.answer is None or not outcome.asked:
            lead.append("No option gains enough, for what it costs, in every model that was tried.")
    if not facts.has_a_roster:
        headline = "Today's roster is needed before anything can be recommended."
    return FirstPage(
        headline=headline,
        lead=lead,
        doubts=doubts,
        proposals=[_proposal(results, outcome, row) for row in chosen.itertuples()],
        others=[
            sentence
            for name, kind in KINDS.items()
            if kind.also_tried
            for sentence in kind.also_tried(results.options[results.options.kind == name], results)
        ],
        trust=[*facts.basis, _about_the_models(results, facts)],
        terms=facts.terms,
    )


def _facts_of(results: Results) -> RecommendationFacts:
    if results.manifest.recommendation is None:
        raise InputError("these results hold no recommendation. Make one with simed recommend.")
    return results.manifest.recommendation


def alerts_of(results: Results) -> list[Finding]:
    """What bears on the whole of a recommendation, dangers first."""
    today, warnings = next(iter(results.manifest.plans)), results.manifest.warnings
    of_the_run = [each for each in warnings if each.plan is None and each.level == "danger"]
    of_today = [
        each.after("Today's roster:").but(plan=None) for each in warnings if each.plan == today
    ]
    return gravest_first([*_facts_of(results).alerts, *of_the_run, *of_today])


def alerts_about(results: Results, plan: str) -> list[Finding]:
    """What bears on the gain of one option, dangers first."""
    own = (each for each in results.manifest.warnings if each.plan == plan)
    return gravest_first(each.but(plan=None) for each in own if each.kind in _ABOUT_A_GAIN)


def option_rows(results: Results) -> list[dict[str, Any]]:
    """Every option, in the words of a table."""
    return [
        {
            "plan": row.plan,
            "change": row.change,
            "saved": minutes(row.gain_min),
            "range": f"{minutes(row.gain_low)} to {minutes(row.gain_high)}",
            "cost": _short_price(results, row),
            "verdict": row.verdict,
            "is_chosen": not math.isnan(row.rank),
        }
        for row in results.options.itertuples()
    ]


def _short_price(results: Results, row: Any) -> str:
    if math.isnan(extra := row.extra_price):
        return "not priced"
    if _is_the_same_price(results, row):
        return "the same"
    is_money = wording.is_measured(results.summary, COST)
    figure = wording.number(COST if is_money else HOURS, extra, signed=True)
    return figure if is_money else f"{figure} h"


def _is_the_same_price(results: Results, row: Any) -> bool:
    is_slight = abs(row.extra_price) <= wording.SAME_PRICE * _facts_of(results).price
    return bool(is_slight and not (row.extra_price and KINDS[row.kind].changes_the_hours))


def _proposal(results: Results, outcome: Outcome, row: Any) -> Proposal:
    facts, figures = _facts_of(results), wording.figures_of(results.summary)
    base, own = next(iter(figures.values())), figures[row.plan]
    sign = 1 if row.gain_min >= 0 else -1
    low, high = sorted([sign * row.gain_low, sign * row.gain_high])
    gain = [
        f"The mean wait {'falls' if sign > 0 else 'rises'} by {minutes(abs(row.gain_min))} min, to "
        f"{minutes(own[WAIT].mean)} (by {minutes(low)} to {minutes(high)} min across the models)."
    ]
    others = ["lwbs_rate"]
    if wording.has_stays(results.summary):
        others += wording.STAYS
    about_the_aim = list(outcome.about_the_answer(row))
    if about_the_aim or facts.answer is None:
        others = [metric for metric in others if metric not in facts.target]
    nobody = (
        "Nobody, at any hour or in any class." if len(results.acuity) else "Nobody, at any hour."
    )
    if row.kind == "mend":
        gain.insert(0, "The roster then keeps the rules of cover, which today's does not.")
    if moved := [m for m in others if m in own and own[m].change]:
        clauses = (
            f"{wording.phrase(m)} goes from {amount(m, base[m].mean)} to {amount(m, own[m].mean)}"
            for m in moved
        )
        gain.append(f"{capitalised('; '.join(clauses))}.")
    return Proposal(
        plan=row.plan,
        change=row.change,
        gain=" ".join(gain + about_the_aim),
        cost=_cost(results, facts, row, own[HOURS].diff),
        worse_off=row.worse_off or nobody,
        cautions=[each.message for each in alerts_about(results, row.plan)],
    )


def _cost(results: Results, facts: RecommendationFacts, row: Any, hours: float) -> str:
    if math.isnan(extra := row.extra_price):
        return "Not priced here: it takes no more provider hours."
    worked = f"{abs(hours):.1f} {'more' if hours > 0 else 'fewer'} hours are worked a day"
    if _is_the_same_price(results, row):
        if hours < -0.05 and results.manifest.plans[row.plan].policies:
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


def _about_the_models(results: Results, facts: RecommendationFacts) -> str:
    but = ""
    for row in results.options.dropna(subset="rank").query("gain_low <= 0").itertuples():
        is_forced = row.plan == facts.answer and not facts.target
        if is_forced and is_over(facts.budget, facts.price):
            but = ", apart from a cut that the budget forces"
        elif is_forced or KINDS[row.kind].must == "be safe":
            but = ", apart from a change that safety needs"
    return (
        f"Every option was run again under {results.gains.model.nunique()} other plausible "
        f"models, and only one that holds in all is recommended{but}. The ranges cover those "
        "models, not every way in which this one could be wrong."
    )
