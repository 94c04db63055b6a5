"""What was asked of a recommendation, a target or a budget, and how it came out, in plain words."""

import math
from collections.abc import Iterator, Mapping
from typing import Any

from simed.model.metrics import is_share, metric_of
from simed.results import wording
from simed.results.manifest import RecommendationFacts
from simed.results.option_kinds import a_day, minutes
from simed.results.results import Results
from simed.results.wording import WAIT, Figure


def shortfall(target: Mapping[str, float], own: Mapping[str, Figure]) -> float:
    """By how much a plan misses, as a share of each limit. It is 0 if the plan meets them all."""
    shares = [wording.excess(m, own[m].mean, limit) / (limit or 1) for m, limit in target.items()]
    return sum(math.inf if math.isnan(share) else max(0.0, share) for share in shares)


def misses(target: Mapping[str, float], own: Mapping[str, Figure]) -> bool:
    """Whether it does so beyond the noise."""
    return not all(
        own[m].ci_high >= limit if metric_of(m).better == "more" else own[m].ci_low <= limit
        for m, limit in target.items()
    )


def is_over(budget: float | None, price: float) -> bool:
    return budget is not None and price > (1 + wording.SAME_PRICE) * budget


def amount(metric: str, value: float) -> str:
    """With its unit."""
    if is_share(metric):
        return f"{100 * value:.1f}%"
    is_a_time = metric_of(metric).unit == "min"
    return f"{minutes(value)} min" if is_a_time else wording.number(metric, value)


class Outcome:
    """Of the target or the budget, if there was one."""

    def __init__(self, results: Results, facts: RecommendationFacts) -> None:
        self._results, self._facts = results, facts
        self._figures = wording.figures_of(results.summary)
        self._today = next(iter(self._figures))
        given = {"the target": facts.target, "the budget": facts.budget}
        self.asked = " and ".join(words for words, aim in given.items() if aim)
        priced = list(results.options.dropna(subset="extra_price").itertuples())
        self._affordable = [row for row in priced if not self._is_over(row.extra_price)]
        self._meeting = [
            row
            for row in self._affordable
            if row.plan == facts.answer or not shortfall(facts.target, self._figures[row.plan])
        ]

    def headline(self) -> str:
        """With no full stop. Empty if a change is the answer, or if nothing was asked."""
        if not self.asked or self._facts.answer is None:
            return ""
        if self._facts.answer == self._today:
            return f"Today already meets {self.asked}" if self._facts.target else ""
        return "" if self._meeting else f"No change that was tried meets {self.asked}"

    def sentences(self) -> Iterator[str]:
        """What was asked and where today stands, and then what came of it."""
        facts, base = self._facts, self._figures[self._today]
        if facts.answer is None:
            yield from self._of_the_search_alone()
            return
        for metric, limit in facts.target.items():
            bound = "at least" if metric_of(metric).better == "more" else "at most"
            yield (
                f"The target for {_name(metric)} is {bound} {_limit(metric, limit)}, and today it "
                f"is {_beside(metric, base[metric].mean, limit)}."
            )
        if facts.budget:
            yield (
                f"The budget is {a_day(self._results, facts.budget)}, and today's plan takes "
                f"{a_day(self._results, facts.price)}."
            )
        if self.asked:
            yield self._how_it_came_out()

    def about_the_answer(self, row: Any) -> Iterator[str]:
        """For its place on the first page. It is nothing for any other `row` of the options."""
        facts, gains = self._facts, self._results.gains
        if row.plan != facts.answer and row.kind != "target":
            return
        if facts.target:
            is_nearer = facts.answer and not gains[gains.plan == row.plan].meets_target.all()
            yield f"It is the cheapest plan found for the target: {self._reached(row.plan)}."
            if facts.answer and shortfall(facts.target, self._figures[row.plan]):
                yield "That misses it, but by less than the noise."
            yield f"It meets it in {self._models_met(row.plan)}" + (
                ", and is nearer to it than today in the rest." if is_nearer else "."
            )
        elif facts.answer is None:
            yield "It is the shortest wait that the search found within the budget."
        if facts.budget and facts.answer:
            price = facts.price + row.extra_price
            over = ", which is over the budget by half a percent at most" * (price > facts.budget)
            yield f"In all it takes {a_day(self._results, price)}{over}."

    def _how_it_came_out(self) -> str:
        facts = self._facts
        if not (facts.answer or self._meeting):
            return self._nearest()
        if rival := self._rival():
            does = "meets the target for less" if facts.target else "has a shorter wait within it"
            does = does if facts.answer else f"meets {self.asked}"
            return f"'{rival.plan}' {does}, but is not recommended. {rival.verdict}"
        if facts.answer == self._today and facts.target:
            met = f", as it does in {self._models_met(self._today)}"
            return f"Today already meets it{met}. No cheaper option does."
        if facts.answer == self._today:
            return "No option within the budget clearly shortens the wait."
        if facts.target:
            return f"The first change is the cheapest of the options that meet {self.asked}."
        return "No option within the budget has a clearly shorter wait than the first change."

    def _rival(self) -> Any:
        """The option that would be the answer by the main model's figures alone, if another is."""
        facts, rows = self._facts, self._meeting
        if facts.target:
            extra = next((row.extra_price for row in rows if row.plan == facts.answer), 0.0)
            most = extra - wording.SAME_PRICE * facts.price if facts.answer else math.inf
            cheaper = (row for row in rows if row.extra_price < most)
            return min(cheaper, key=lambda row: row.extra_price, default=None)
        least = -self._figures[facts.answer][WAIT].diff_low if facts.answer else -math.inf
        must_gain = facts.answer == self._today
        clear = (row for row in rows if self._figures[row.plan][WAIT].change or not must_gain)
        better = (row for row in clear if row.gain_min > least)
        return max(better, key=lambda row: row.gain_min, default=None)

    def _nearest(self) -> str:
        facts, plans = self._facts, [row.plan for row in self._affordable]
        if not self._is_over(0):
            if not facts.target:  # so today's plan is unsafe
                return "No change that was tried is within it."
            plans.insert(0, self._today)
        if not plans:
            extras = self._results.options.set_index("plan").extra_price.dropna().to_dict()
            extras = {self._today: 0.0} | extras
            plan = min(extras, key=extras.__getitem__)
            price = a_day(self._results, facts.price + extras[plan])
            return f"No plan that was tried is within it. The cheapest is '{plan}', at {price}."
        plan = min(plans, key=lambda each: shortfall(facts.target, self._figures[each]))
        within = " within the budget" if facts.budget else ""
        return f"The nearest plan{within} is '{plan}': {self._reached(plan)}."

    def _of_the_search_alone(self) -> Iterator[str]:
        """An earlier release compared no other option with the aim."""
        facts, options = self._facts, self._results.options
        if self._is_over(0):
            price, budget = facts.price, facts.budget
            yield f"Today's plan takes {price:,.0f} a day, and the budget is {budget:,.0f}."
        for row in options[options.kind == "target"].itertuples():
            if misses(facts.target, self._figures[row.plan]) or self._is_over(row.extra_price):
                yield f"No plan that the search tried meets {self.asked}."

    def _models_met(self, plan: str) -> str:
        met = self._results.gains[self._results.gains.plan == plan].meets_target
        return f"{met.sum():.0f} of the {len(met)} other models"

    def _reached(self, plan: str) -> str:
        own = self._figures[plan]
        return "; ".join(
            f"{wording.phrase(metric)} is {_beside(metric, own[metric].mean, limit)} (target "
            f"{_limit(metric, limit)})"
            for metric, limit in self._facts.target.items()
        )

    def _is_over(self, extra: float) -> bool:
        return is_over(self._facts.budget, self._facts.price + extra)


def _name(metric: str) -> str:
    return "the 90th percentile wait" if metric == "p90_wait_min" else wording.phrase(metric)


def _limit(metric: str, limit: float) -> str:
    """As it was given."""
    unit = metric_of(metric).unit
    return f"{100 * limit:g}%" if unit == "%" else f"{limit:,g} {unit}".strip()


def _beside(metric: str, value: float, limit: float) -> str:
    """With one more digit, where a miss would be rounded to the limit."""
    if amount(metric, value) != amount(metric, limit) or wording.excess(metric, value, limit) <= 0:
        return amount(metric, value)
    unit = metric_of(metric).unit
    return f"{100 * value:.2f}%" if unit == "%" else f"{value:,.2f} {unit}".strip()
