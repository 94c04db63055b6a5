"""Which options are recommended, and why the others are not."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from simed.decisions.recommending.candidates import Option
from simed.decisions.recommending.today import Today
from simed.findings import Finding
from simed.model import clock
from simed.prose import capitalised, listed
from simed.results import wording
from simed.results.hourly import daily_waits
from simed.results.option_kinds import KINDS, Kind
from simed.results.proposals import FAILED_CALIBRATION, MISSED_RESPONSE, is_over, misses
from simed.results.results import Results
from simed.results.wording import COST, HOURS, WAIT

MOST_RECOMMENDED = 3
_LEAST_GAIN_MIN, _LEAST_GAIN = 1.0, 0.03  # in minutes, and as a share of the wait
_NOTICED_MIN, _NOTICED = 2.0, 0.05  # the same, for a longer wait
_MOSTLY = 0.5
_ENOUGH_OF_THE_BEST = 0.8  # the share of the best moves' gain at which fewer moves are preferred


@dataclass(frozen=True)
class Judged:
    name: str
    option: Option
    gain: float
    """Minutes off the mean wait, in the reported run."""
    by_model: Mapping[str, float]
    price: float
    """What it adds in a day: money or, with no costs, rostered hours."""
    objection: str
    """Empty if it is worth doing."""


def _distrust(doubt: Finding) -> str:
    """Why a model with this doubt can recommend nothing; empty if it can."""
    if doubt.kind == FAILED_CALIBRATION:
        return "The model could not be calibrated, so its gain means little."
    if doubt.kind == MISSED_RESPONSE and doubt.figures["model"] > doubt.figures["observed"]:
        return "Your waits depend less on load than the model's, so its gain is overstated."
    return ""


class Judge:
    """`doubts` are those about the model."""

    def __init__(
        self, today: Today, results: Results, gains: pd.DataFrame, doubts: Sequence[Finding] = ()
    ) -> None:
        self._distrust = next(filter(None, map(_distrust, doubts)), "")
        self._today, self._results, self._gains = today, results, gains
        self._figures = wording.figures_of(results.summary)
        self._base = self._figures[today.name]
        self._wait = self._base[WAIT].mean
        self._beds_are_short = (results.manifest.plans[today.name].wait_for_beds or 0) > _MOSTLY

    def rows(self, options: Mapping[str, Option]) -> list[dict[str, Any]]:
        """Those of `options.parquet`."""
        judged = [self._judged(name, option) for name, option in options.items()]
        best = self._best_of_each_kind(judged)
        chosen = [each.name for each in sorted(best.values(), key=self._place)[:MOST_RECOMMENDED]]
        rows = []
        for each in judged:
            verdict = each.objection or "It holds in every model, but is not among the best three."
            if each.name in chosen:
                verdict = "Recommended."
            elif not each.objection and best[each.option.kind] is not each:
                verdict = f"It holds, but '{best[each.option.kind].name}' is the better buy."
            gains = [each.gain, *each.by_model.values()]
            rows.append(
                {
                    "plan": each.name,
                    "kind": each.option.kind,
                    "rank": chosen.index(each.name) + 1 if each.name in chosen else math.nan,
                    "change": f"{capitalised(each.option.clause)}.",
                    "gain_min": each.gain,
                    "gain_low": min(gains),
                    "gain_high": max(gains),
                    "extra_price": each.price,
                    "worse_off": self._worse_off(each.name),
                    "verdict": f"{verdict} {each.option.note}".strip(),
                }
            )
        return rows

    def _judged(self, name: str, option: Option) -> Judged:
        own = self._gains[self._gains.plan == name]
        by_model = dict(zip(own.model, own.gain_min, strict=True))
        gain = -self._figures[name][WAIT].diff
        kind, extra = KINDS[option.kind], self.price(name) - self.price(self._today.name)
        price = math.nan if kind.cost == "unknown" else extra
        objection = self._objection(name, kind, gain, by_model, price) or self._distrust
        return Judged(name, option, gain, by_model, price, objection)

    def price(self, plan: str) -> float:
        """A day's cost or, with no costs, its hours with each flexible one at its price."""
        figures = self._figures[plan]
        if self._today.department.has_costs:
            return figures[COST].mean
        price = figures[HOURS].mean
        for policy in self._results.manifest.plans[plan].policies:
            if terms := policy.extension:
                hours = figures["extensions_per_day"].mean * terms["extra_hours"]
                price += hours * (terms["cost_factor"] - 1)
            if terms := policy.surge:
                hours = figures["surge_shifts_per_day"].mean * terms["shift_hours"]
                price += hours * (terms["cost_factor"] - 1)
        return price

    def _objection(
        self, name: str, kind: Kind, gain: float, by_model: Mapping[str, float], price: float
    ) -> str:
        terms, own = self._today.terms, self._figures[name]
        if own["unseen"].mean > 0 or math.isnan(gain):
            return "It cannot keep up: some patients are never reached."
        if kind.must == "meet the aim":
            return self._objection_to_the_search(name)
        is_bought = kind.cost != "unknown" and kind.must != "only be shown"
        if is_bought and is_over(terms.budget, self.price(name)):
            return "It is over the budget."
        if kind.must == "not be missed":
            noticed = max(_NOTICED_MIN, _NOTICED * self._wait)
            is_missed = not all(-each <= noticed for each in [gain, *by_model.values()])
            return "It is missed: waits get noticeably longer." if is_missed else ""
        if own[WAIT].change >= 0:
            return "It makes waits longer." if own[WAIT].change else "Its gain is within the noise."
        if kind.must == "only be shown":
            return "It is here to show roughly the most that moving shifts can give."
        if gain < max(_LEAST_GAIN_MIN, _LEAST_GAIN * self._wait):
            return "Its gain is too small to be worth a change."
        if own["lwbs_rate"].change > 0:
            return "More patients leave without being seen."
        if lost := [model for model, each in by_model.items() if not each > 0]:
            return f"It does not shorten the wait with {listed(lost)}."
        if kind.cost == "more" and self._beds_are_short:
            return "Most of the wait is for a bed, so beds come before more staff."
        if kind.cost == "more" and (saved := self._hours_saved(gain, price)) < terms.worth:
            return (
                f"For the price of a rostered hour it saves {saved:.1f} hours of waiting, and "
                f"{terms.worth:g} are asked."
            )
        return ""

    def _objection_to_the_search(self, name: str) -> str:
        terms, own = self._today.terms, self._figures[name]
        if misses(terms.target, own):
            return "It is the nearest that the search came, and it misses the target."
        if is_over(terms.budget, self.price(name)):
            return "It is the nearest that the search came, and it is over the budget."
        today = self.price(self._today.name)
        means = {metric: figure.mean for metric, figure in self._base.items()}
        if not terms.meets_the_target(means) or is_over(terms.budget, today):
            is_better = not own[WAIT].diff_low == own[WAIT].diff_high == 0
        elif terms.target:  # today's plan meets it, so only a saving is worth a change
            is_better = self.price(name) < (1 - wording.SAME_PRICE) * today
        else:
            is_better = own[WAIT].change < 0
        return "" if is_better else "The search found nothing better than today's plan."

    def _hours_saved(self, gain: float, price: float) -> float:
        """Of waiting, for what one rostered hour costs."""
        patients = self._today.department.arrivals_per_day()
        an_hour = self._today.price_of_an_hour(self._today.main_type)
        return gain / 60 * patients * an_hour / price if price > 0 else math.inf

    def _best_of_each_kind(self, judged: list[Judged]) -> dict[str, Judged]:
        best = {}
        for kind in dict.fromkeys(each.option.kind for each in judged if not each.objection):
            sound = [each for each in judged if each.option.kind == kind and not each.objection]
            most = max(sound, key=self._value)
            if KINDS[kind].prefers_the_first:
                most = next(each for each in sound if each.gain >= _ENOUGH_OF_THE_BEST * most.gain)
            best[kind] = most
        return best

    def _value(self, judged: Judged) -> float:
        is_paid = KINDS[judged.option.kind].cost == "more"
        return self._hours_saved(judged.gain, judged.price) if is_paid else judged.gain

    def _place(self, judged: Judged) -> tuple[float, float]:
        kind = KINDS[judged.option.kind]
        is_urgent = kind.frees_beds and self._beds_are_short
        return KINDS["target"].turn + 0.5 if is_urgent else kind.turn, -self._value(judged)

    def _worse_off(self, name: str) -> str:
        hourly, found = self._results.hourly, []
        base, own = (hourly[hourly.plan == plan] for plan in (self._today.name, name))
        before = daily_waits(base)
        rise = daily_waits(own) - before
        noise = (base.wait_high - base.mean_wait_min).groupby(base.hour % 24).mean() / math.sqrt(
            len(base) / 24
        )
        worse = rise > np.maximum(np.maximum(_NOTICED_MIN, _NOTICED * before), noise)
        if worse.any():
            spans = clock.format_spans(np.tile(worse, 7).tolist())
            when = "at any hour" if worse.all() else f"in {listed(spans)}"
            found.append(f"Those who come {when} wait up to {rise[worse].max():.0f} min longer.")
        for group in self._today.department.acuity:
            wait = self._figures[name][f"{WAIT}_{group.name}"]
            if wait.change > 0 and wait.diff >= _LEAST_GAIN_MIN:
                found.append(f"Class {group.name} waits {wait.diff:.0f} min longer.")
        return " ".join(found)
