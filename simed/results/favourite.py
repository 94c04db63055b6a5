"""Which plan a run favours, in plain words."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from simed.prose import capitalised, listed
from simed.results import wording
from simed.results.losers import Losers
from simed.results.results import Results
from simed.results.search_summary import search_answer
from simed.results.wording import COST, WAIT, Figures, Price
from simed.statistics import interval

_SMALL_GAIN, _ABOUT_THE_SAME = 0.03, 0.1  # of the baseline's mean wait
_MOST_CHANGES = 5


class Favourite(NamedTuple):
    plan: str
    """The one to show beside the baseline. It may be the baseline."""
    sentences: list[str]
    """The answer first, then its figures."""
    remarks: Sequence[str] = ()


def answer_of(results: Results) -> Favourite:
    """That of a search, or else of a run."""
    search = results.manifest.search
    return Favourite(search.plan, search_answer(results)) if search else favourite_of(results)


def favourite_of(results: Results) -> Favourite:
    figures = wording.figures_of(results.summary)
    baseline, *others = figures
    base = figures[baseline]
    if any(caution.kind == "departments" for caution in results.manifest.warnings):
        return Favourite(
            baseline, ["These runs differ in more than their plans, so none is recommended."]
        )
    if math.isnan(base[WAIT].mean):
        return Favourite(baseline, [f"'{baseline}' sees nobody, so its waits cannot be compared."])
    if not others:
        wait = wording.number(WAIT, base[WAIT].mean)
        return Favourite(baseline, [f"'{baseline}', the only plan, has a mean wait of {wait} min."])
    if results.manifest.replications < 2:
        return Favourite(baseline, ["This run is too small to tell the plans apart."])
    if all(figures[plan]["unseen"].mean for plan in figures):
        return _all_overloaded(figures)
    if not (unsafe := [plan for plan in figures if wording.is_unsafe(plan, results.manifest)]):
        return _among(results, figures, others)
    safe = [plan for plan in others if plan not in unsafe]
    if baseline in unsafe:
        answer = _in_place_of_the_unsafe(results, figures, safe)
    elif not safe or (answer := _among(results, figures, safe)).plan == baseline:
        remarks = answer.remarks if safe else []
        answer = Favourite(
            baseline, [f"No safe plan clearly does better than '{baseline}'."], remarks
        )
    names = listed([f"'{plan}'" for plan in unsafe if plan != baseline])
    left_out = [f"Unsafe, and so never recommended: {names}. See the dangers."] if names else []
    return answer._replace(remarks=[*left_out, *answer.remarks])


def _in_place_of_the_unsafe(results: Results, figures: Figures, safe: list[str]) -> Favourite:
    """Of the safe plans that cost least more, the one with the shortest waits."""
    baseline, price, plans = next(iter(figures)), Price.of(results.summary), results.manifest.plans
    extra = {
        plan: max(0.0, price.extra(figures[plan], figures[baseline]))
        for plan in safe
        if not figures[plan]["unseen"].mean and plans[plan].changes == plans[baseline].changes
    }
    unsafe = f"'{baseline}' is unsafe"
    if not extra:
        return Favourite(baseline, [f"{unsafe}, and no other roster here is safe and keeps up."])
    plan = min(extra, key=lambda each: (extra[each], figures[each][WAIT].mean))
    does = "adds least" if extra[plan] else "gives the shortest waits with no more"
    noun = "cost" if price.metric == COST else price.noun
    headline = f"{unsafe}. Of the safe plans, '{plan}' {does} {noun}."
    return Favourite(
        plan, [headline, *_details(figures, plan, price)], _reservations(results, figures, plan)
    )


def _among(results: Results, figures: Figures, others: list[str]) -> Favourite:
    baseline = next(iter(figures))
    # More beds, or fewer patients, have no price here, so such a plan would always seem to win.
    groups = (
        [plan for plan in group if plan in (baseline, *others)]
        for group in results.manifest.comparable_plans()
    )
    (_, *alike), *changed = filter(None, groups)
    if not alike:
        headline = (
            "The other plans change the department, not just its shifts, so none is ranked against "
            f"'{baseline}'."
        )
        answer = Favourite(baseline, [headline])
    else:
        answer = _best_roster(results, figures, alike)
        if changed and answer.plan == baseline:
            headline = f"No roster clearly does better than '{baseline}'."
            answer = answer._replace(sentences=[headline])
    remarks = list(answer.remarks)
    for group in changed[:_MOST_CHANGES]:
        remarks.append(_about_a_change(results, figures, group[0], answer.plan))
        if len(group) > 1:
            remarks.append(_among_themselves(results, group))
    return answer._replace(remarks=remarks)


def _among_themselves(results: Results, plans: list[str]) -> str:
    """Plans that make the same change to the department."""
    figures = wording.figures_against_the_first(results.replications, plans)
    answer = _best_roster(results, figures, plans[1:])
    opening = f"{listed([repr(plan) for plan in plans])} make the same change."
    return " ".join([opening, *answer.sentences, *answer.remarks])


def _best_roster(results: Results, figures: Figures, others: list[str]) -> Favourite:
    baseline, price = next(iter(figures)), Price.of(results.summary)
    base, by_cost = figures[baseline], price.metric == COST
    sound = [
        p for p in others if not figures[p]["unseen"].mean and figures[p]["lwbs_rate"].change <= 0
    ]
    extra = {plan: price.extra(figures[plan], base) for plan in sound}
    shorter = [plan for plan in sound if figures[plan][WAIT].change < 0]
    near = [p for p in sound if figures[p][WAIT].diff_high <= _ABOUT_THE_SAME * base[WAIT].mean]
    unsound = [p for p in others if p not in sound and figures[p][WAIT].change < 0]
    aside = [
        f"'{p}' has shorter waits, but is overloaded: it never reaches some patients."
        if figures[p]["unseen"].mean
        else f"'{p}' has shorter waits only among those it sees: it loses more patients."
        for p in unsound
    ]
    rivals: list[str] = []
    if free := [plan for plan in shorter if extra[plan] <= 0]:
        plan = min(free, key=lambda each: figures[each][WAIT].mean)
        without = "costing more" if by_cost else f"more {price.noun}"
        headline = f"'{plan}' gives the shortest waits without {without}."
        rivals = [other for other in free if other != plan and _tied(results, plan, other)]
    elif cheaper := [p for p in near if extra[p] < 0 and not figures[p][WAIT].change]:
        plan = min(cheaper, key=extra.__getitem__)
        saving = "at a lower cost" if by_cost else f"with fewer {price.noun}"
        headline = f"'{plan}' gives about the same waits {saving}."
    elif shorter:
        plan = min(shorter, key=lambda p: figures[p][WAIT].diff / extra[p])
        dearer = "that cost more" if by_cost else f"with more {price.noun}"
        unit = "what it adds to the cost" if by_cost else "each added hour"
        headline = f"Only plans {dearer} do better. '{plan}' does most for {unit}."
    else:
        return Favourite(baseline, [f"No plan clearly does better than '{baseline}'."], aside)
    remarks = [
        *_remarks(figures, plan, rivals, price),
        *_reservations(results, figures, plan),
        *aside,
    ]
    return Favourite(plan, [headline, *_details(figures, plan, price)], remarks)


def _about_a_change(results: Results, figures: Figures, plan: str, best: str) -> str:
    wait = wording.change(WAIT, figures[plan][WAIT])
    if figures[plan]["unseen"].mean:
        wait = "some patients are never reached"
    sentence = f"'{plan}' changes the department: {wait}."
    if best != next(iter(figures)) and figures[plan][WAIT].change < 0:
        better, worse = (not _tied(results, *pair) for pair in [(plan, best), (best, plan)])
        than = "more than" if better else "less than" if worse else "about as much as"
        sentence += f" That is {than} '{best}' gives."
    stays = wording.stay_changes(figures[plan])[:1]
    return " ".join([sentence, *(f"{capitalised(each)}." for each in stays)])


def _all_overloaded(figures: Figures) -> Favourite:
    unseen = {plan: own["unseen"].mean for plan, own in figures.items()}
    baseline, best = next(iter(unseen)), min(unseen, key=unseen.__getitem__)
    headline = (
        f"{'Both plans are' if len(figures) == 2 else 'Every plan is'} overloaded, so none is "
        "recommended: the queue keeps growing, and some patients are never reached."
    )
    remarks = []
    if figures[best]["unseen"].change < 0:
        remarks.append(
            f"'{best}' leaves fewer unseen than '{baseline}': {unseen[best]:,.0f} in a replication "
            f"against {unseen[baseline]:,.0f}."
        )
    return Favourite(baseline, [headline], remarks)


def _reservations(results: Results, figures: Figures, plan: str) -> list[str]:
    sentences = []
    if unfairness := Losers(results, figures, plan).unfairness():
        sentences.append(f"{unfairness} So the change is not recommended for its gain alone.")
    own = [each for each in results.manifest.warnings if each.plan == plan]
    if any(each.kind == "split shifts" and each.figures["split"] == plan for each in own):
        sentences.append("Its gain may not be real: see the warning about shifts that are split.")
    elif any(each.kind == "lengths" for each in own):
        sentences.append("Its gain may not be real: see the warning about shift lengths.")
    if wording.is_overloaded(plan, results.manifest):
        sentences.append("It is still overloaded.")
    return sentences


def _tied(results: Results, plan: str, other: str) -> bool:
    """Whether `plan` fails to wait clearly less than `other`."""
    waits = results.replications.pivot(index="replication", columns="plan", values=WAIT)
    difference = interval(waits[other] - waits[plan])
    return bool(difference.low <= 0)


def _details(figures: Figures, plan: str, price: Price) -> list[str]:
    baseline = next(iter(figures))
    own, base = figures[plan], figures[baseline]
    changes = [wording.change(m, own[m]) for m in (WAIT, "p90_wait_min", "lwbs_rate")]
    now, before = (wording.number(price.metric, each[price.metric].mean) for each in (own, base))
    against = f"as '{baseline}' does" if now == before else f"against {before}"
    takes = f"costs {now} a day" if price.metric == COST else f"takes {now} {price.noun} a day"
    return [
        f"Against '{baseline}': {'; '.join(changes + wording.stay_changes(own))}.",
        f"It {takes}, {against}.",
    ]


def _remarks(figures: Figures, plan: str, rivals: list[str], price: Price) -> list[str]:
    baseline, sentences = next(iter(figures)), []
    own, base = figures[plan], figures[baseline]
    if (
        own[WAIT].change
        and not price.extra(own, base)
        and -own[WAIT].diff < _SMALL_GAIN * base[WAIT].mean
    ):
        sentences.append(
            f"The gain is small: '{baseline}' is already good, and a change may not be worth it."
        )
    if rivals:
        sentences.append(f"{' and '.join(map(repr, rivals))} cannot be told apart from it.")
    return sentences
