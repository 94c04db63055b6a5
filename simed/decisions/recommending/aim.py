"""The answer to a target or a budget. Every option that has a price may be it."""

import math

from simed.decisions.recommending.evidence import Evidence
from simed.decisions.recommending.today import Today
from simed.prose import listed
from simed.results import wording
from simed.results.aims import is_over, misses, shortfall
from simed.results.option_kinds import KINDS
from simed.results.results import Results
from simed.results.wording import SAME_PRICE, WAIT
from simed.statistics import interval

_NOTHING_BETTER = "The search found nothing better than today's plan."


class Aim:
    """`price` is that of today's plan."""

    def __init__(self, today: Today, results: Results, price: float) -> None:
        self._today, self._results, self._price = today.name, results, price
        self._target, self._budget = today.terms.target, today.terms.budget
        base = wording.figures_of(results.summary)[today.name]
        self._is_met = not shortfall(self._target, base)
        is_safe = not today.breaches_of(today.roster)
        self._today_will_do = is_safe and self._is_met and not is_over(self._budget, price)

    def answer(self, tried: list[Evidence]) -> str:
        """The cheapest that meets the target or, with only a budget, the shortest wait within it.
        Of those that are as good to within the noise, it is the cheapest and then the simplest."""
        if not (self._target or self._budget):
            return ""
        able = [each for each in tried if not math.isnan(each.extra) and not self._fault(each)]
        if not able:
            return self._today if self._today_will_do else ""
        if self._target:
            able = self._cheapest(able)
            able = [each for each in able if not _changes_everything(each)] or able
        best = max(able, key=lambda each: each.gain)
        return self._cheapest([each for each in able if not self._beats(best, each)])[0].name

    def why_not(self, searched: Evidence, answer: str) -> str:
        """Why the search's own plan is not the `answer`; empty if only the model is in doubt."""
        is_another = answer not in ("", self._today)
        return self._fault(searched) or f"'{answer}' is the better answer." * is_another

    def what_it_breaks(self, tried: Evidence) -> str:
        """Of an option that is offered beside the answer."""
        if is_over(self._budget, self._price + tried.extra):
            return "It is over the budget."
        if shortfall(self._target, tried.own) > shortfall(self._target, tried.base):
            return "It misses the target." if self._is_met else "It is further from the target."
        return "" if shortfall(self._target, tried.own) else self._in_other_models(tried)

    def _fault(self, tried: Evidence) -> str:
        """What keeps an option from being the answer."""
        # A search stops just inside its limits on other patients, so it may miss by the noise.
        is_searched = KINDS[tried.option.kind].must == "meet the aim"
        if (misses if is_searched else shortfall)(self._target, tried.own):
            return "It is the nearest that the search came, and it misses the target."
        if is_over(self._budget, self._price + tried.extra):
            return "It is the nearest that the search came, and it is over the budget."
        if tried.own[WAIT].diff_low == tried.own[WAIT].diff_high == 0 == tried.extra:
            return _NOTHING_BETTER
        if self._today_will_do and not self._target:
            return tried.doubt() if tried.own[WAIT].change < 0 else _NOTHING_BETTER
        if self._today_will_do and tried.extra >= -SAME_PRICE * self._price:
            return _NOTHING_BETTER
        return self._in_other_models(tried) or tried.losers.unfairness()

    def _in_other_models(self, tried: Evidence) -> str:
        """In each it must meet the target or, where today's plan does not, come nearer to it."""
        lost = []
        for model in tried.own_reruns.index:
            for metric, limit in self._target.items():
                before, after = (
                    wording.excess(metric, each, limit)
                    for each in tried.in_each_model(metric)[model]
                )
                if not (after <= 0 or after < before):
                    lost.append(model)
        if not lost:
            return ""
        models = listed(list(dict.fromkeys(lost)))
        return f"With {models}, it misses the target and is no nearer to it than today."

    def _cheapest(self, tried: list[Evidence]) -> list[Evidence]:
        least = min(each.extra for each in tried)
        return [each for each in tried if each.extra <= least + SAME_PRICE * self._price]

    def _beats(self, best: Evidence, other: Evidence) -> bool:
        """Whether the gap is beyond the noise of either gain, or beyond its own."""
        waits = self._results.replications.pivot(index="replication", columns="plan", values=WAIT)
        noise = min(each.own[WAIT].diff_high - each.own[WAIT].diff for each in (best, other))
        gap = interval(waits[other.name] - waits[best.name])
        return bool(gap.low > 0 or gap.mean > noise)


def _changes_everything(tried: Evidence) -> bool:
    return KINDS[tried.option.kind].must == "only be shown"
