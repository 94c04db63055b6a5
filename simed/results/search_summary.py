"""What a search found, in plain words."""

import math

from simed.prose import plural
from simed.results import wording
from simed.results.manifest import SearchFacts
from simed.results.results import Results
from simed.results.tables import thresholds_of


def search_answer(results: Results) -> list[str]:
    """Sentences, the answer first."""
    facts, trials = results.manifest.search, results.trials
    if facts is None:
        return []
    figures = wording.figures_of(results.summary)[facts.plan]
    price = wording.Price.of(results.summary)
    plan = _plan_in_words(results, facts.plan)
    cost = f"at {price.a_day(figures[price.metric].mean)}"
    limits = facts.at_most or facts.at_least
    is_unsafe = wording.is_unsafe(facts.plan, results.manifest)
    if is_unsafe and not facts.met:
        answer = f"Nothing that was tried is safe and keeps up. The nearest is {plan}, {cost}."
    elif is_unsafe:
        answer = f"The roster is unsafe: see the dangers. With it, the search chose {plan}, {cost}."
    elif not facts.met and not limits:
        answer = f"Nothing that was tried keeps up with arrivals. The nearest is {plan}, {cost}."
    elif facts.met_in_part == "report":
        answer = (
            "No trial met the target in the search, but the nearest does on fresh replications: "
            f"{plan}, {cost}. That is too close to call; add replications."
        )
    elif facts.met_in_part == "search":
        answer = (
            f"The best in the search was {plan}, {cost}, but it misses the target on fresh "
            "replications. That is too close to call; add replications, or tighten the limit."
        )
    elif not facts.met:
        answer = f"Nothing that was tried meets the target. The nearest is {plan}, {cost}."
    elif len(facts.minimize) > 1:
        answer = f"The most even trade on the Pareto front is {plan}, {cost}."
    elif limits:
        verb = "meets" if plan == "1 shift" else "meet"
        answer = f"{plan} {verb} the target, {cost}."
    else:
        answer = f"The best that was tried is {plan}, {cost}."
    if (load := results.manifest.plans[facts.plan].load) >= 1:
        lwbs = wording.number("lwbs_rate", figures["lwbs_rate"].mean)
        answer += (
            f" But it is overloaded: arrivals are {load:.0%} of capacity, and {lwbs}% leave unseen."
        )
    elif wording.is_overloaded(facts.plan, results.manifest):
        answer += " But it is overloaded: see the warnings."
    names = wording.short_keys(list(facts.values))
    values = ", ".join(f"{names[key]} = {wording.value(v)}" for key, v in facts.values.items())
    sentences = [answer, f"That is {values}, out of {len(trials)} trials.", *_untried(facts)]
    if missed := int((~trials.confirmed.fillna(True) & trials.feasible).sum()):
        sentences.append(
            f"{missed} {'trial' if missed == 1 else 'trials'} met the target in the search but "
            "missed it when checked on other replications."
        )
    sentences.append(f"On fresh replications ({results.manifest.replications}):")
    limited = [*facts.at_most, *facts.at_least, *facts.minimize, "lwbs_rate"]
    return sentences + [_against(name, figures[name], facts) for name in dict.fromkeys(limited)]


def _untried(facts: SearchFacts) -> list[str]:
    names = wording.short_keys(list(facts.values))
    ranges = [
        f"{names[key]} " + " to ".join(dict.fromkeys(map(wording.value, ends)))
        for key, sides in facts.untried.items()
        for ends in sides
    ]
    if not ranges:
        return []
    return [f"Left untried, and perhaps better: {'; '.join(ranges)}. Raise search.trials to go on."]


def _plan_in_words(results: Results, plan: str) -> str:
    shifts = results.shifts[results.shifts.plan == plan]
    a_day = sum(len(days.split(",")) for days in shifts.days) / 7
    parts = [f"{a_day:.3g} {plural('shift', a_day)}"]
    for policy in results.manifest.plans[plan].policies:
        own = thresholds_of(results.thresholds, plan, policy.method).min_waiting
        finite, name = own[own < math.inf], "extension" if policy.extension else "surge"
        if own.empty:
            parts.append(policy.method)
        elif finite.empty:
            parts.append(f"no {name}s")
        elif finite.min() == finite.max():
            parts.append(f"the {name} threshold of {finite.min():.0f} waiting")
        else:
            parts.append(f"{name} thresholds of {finite.min():.0f} to {finite.max():.0f} waiting")
    return " and ".join(parts)


def _against(metric: str, figure: wording.Figure, facts: SearchFacts) -> str:
    ends = wording.span(metric, figure.ci_low, figure.ci_high)
    text = f"{wording.label(metric)}: {wording.number(metric, figure.mean)}"
    text += f" (95% interval {ends})" if ends else ""
    for words, limits in [("at most", facts.at_most), ("at least", facts.at_least)]:
        if metric in limits:
            text += f", against {words} {wording.number(metric, limits[metric])}"
            if ends and figure.ci_low < limits[metric] < figure.ci_high:
                text += ". The limit is inside the interval, so there is no margin"
    return text + "."
