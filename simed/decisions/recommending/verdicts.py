"""Which options are recommended, and why the others are not."""

import math
from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Any

import pandas as pd

from simed.decisions.recommending.aim import Aim
from simed.decisions.recommending.candidates import Option
from simed.decisions.recommending.evidence import Evidence, evidence_for, price_of
from simed.decisions.recommending.sentences import clause_of
from simed.decisions.recommending.today import Today
from simed.findings import Finding
from simed.prose import capitalised
from simed.results import wording
from simed.results.option_kinds import KINDS, minutes
from simed.results.proposals import FAILED_CALIBRATION, MISSED_RESPONSE
from simed.results.results import Results
from simed.results.wording import WAIT

MOST_RECOMMENDED = 3
_LEAST_GAIN_MIN, _LEAST_GAIN = 1.0, 0.03  # in minutes, and as a share of the wait
_MOSTLY = 0.5
_ENOUGH_OF_THE_BEST = 0.8  # the share of the best moves' gain at which fewer moves are preferred
_WORTH_KEEPING = 0.2  # of `worth`. Between the two, a shift is neither added nor dropped
_MOST_LOST_MIN = 10.0
_NOTICED_LWBS, _NOTICED_SHARE_OF_LWBS = 0.002, 0.1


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
        self,
        today: Today,
        options: Mapping[str, Option],
        results: Results,
        gains: pd.DataFrame,
        doubts: Sequence[Finding] = (),
    ) -> None:
        self._distrust = next(filter(None, map(_distrust, doubts)), "")
        self._today, self._results = today, results
        self._tried = [evidence_for(*each, today, results, gains) for each in options.items()]
        self._wait = wording.figures_of(results.summary)[today.name][WAIT].mean
        self._beds_are_short = (results.manifest.plans[today.name].wait_for_beds or 0) > _MOSTLY
        self.price = price_of(today.name, today, results)
        """Of today's plan, for a day."""
        self._aim = Aim(today, results, self.price)
        self.clauses = {name: clause_of(name, option, results) for name, option in options.items()}

    @cached_property
    def answer(self) -> str:
        """The plan that answers the target or the budget, which may be today's. Empty if none."""
        return self._aim.answer([each for each in self._tried if not self._bar(each)])

    def rows(self) -> list[dict[str, Any]]:
        """Those of `options.parquet`."""
        objections = {
            each.name: "" if each.name == self.answer else self._objection(each)
            for each in self._tried
        }
        best = self._best_of_each_kind([each for each in self._tried if not objections[each.name]])
        chosen = [each.name for each in sorted(best.values(), key=self._place)[:MOST_RECOMMENDED]]
        rows = []
        for each in self._tried:
            if each.name in chosen:
                verdict = "Recommended."
            elif objections[each.name]:
                verdict = objections[each.name]
            elif (better := best[each.option.kind]) is not each:
                verdict = f"It holds, but '{better.name}' is the better buy."
            else:
                verdict = "It holds in every model, but is not among the best three."
            rows.append(
                {
                    "plan": each.name,
                    "kind": each.option.kind,
                    "rank": chosen.index(each.name) + 1 if each.name in chosen else math.nan,
                    "change": f"{capitalised(self.clauses[each.name])}.",
                    "gain_min": each.gain,
                    "gain_low": min(each.gains),
                    "gain_high": max(each.gains),
                    "extra_price": each.extra,
                    "worse_off": each.losers.in_words(),
                    "verdict": f"{verdict} {each.option.note}".strip(),
                }
            )
        return rows

    def _bar(self, tried: Evidence) -> str:
        """What keeps an option from being recommended, whatever was asked."""
        return tried.failure() or self._distrust

    def _objection(self, tried: Evidence) -> str:
        """To an option that is not the answer. Empty if it is worth doing."""
        return tried.failure() or self._against_its_kind(tried) or self._distrust

    def _against_its_kind(self, tried: Evidence) -> str:
        kind = KINDS[tried.option.kind]
        if kind.must == "meet the aim":
            return self._aim.why_not(tried, self.answer)
        if against := self._aim.what_it_breaks(tried):
            return against
        if kind.must == "be safe":
            return ""
        if kind.must == "only be shown":
            return (
                tried.doubt() or "It is here to show roughly the most that moving shifts can give."
            )
        return self._to_a_loss(tried) if kind.must == "not be missed" else self._to_a_gain(tried)

    def _to_a_gain(self, tried: Evidence) -> str:
        worth, is_clear = self._today.terms.worth, tried.own[WAIT].change < 0
        if is_clear and tried.gain < max(_LEAST_GAIN_MIN, _LEAST_GAIN * self._wait):
            return "Its gain is too small to be worth a change."
        if doubt := tried.doubt():
            return doubt
        if KINDS[tried.option.kind].cost == "more" and self._beds_are_short:
            return "Most of the wait is for a bed, so beds come before more staff."
        # What was meant to cost nothing may yet bring overtime.
        is_paid = KINDS[tried.option.kind].cost == "more"
        is_dearer = is_paid or tried.extra > wording.SAME_PRICE * self.price
        if is_dearer and (saved := self._hours_saved(tried.gain, tried.extra)) < worth:
            return (
                f"For the price of a rostered hour it saves {saved:.1f} hours of waiting, and "
                f"{worth:g} are asked."
            )
        return ""

    def _to_a_loss(self, tried: Evidence) -> str:
        """A shift can go if, in every model, it does little for what it costs."""
        days = 1 / 7 if tried.option.kind == "quiet drop" else 1
        if not tried.extra < -wording.SAME_PRICE * self.price * days:
            return "It saves next to nothing."
        losses = [-gain for gain in tried.gains]
        if not all(loss <= _MOST_LOST_MIN for loss in losses):
            return f"It is missed: the mean wait rises by up to {minutes(max(losses))} min."
        for before, after in tried.in_each_model("lwbs_rate").values():
            if after - before > max(_NOTICED_LWBS, _NOTICED_SHARE_OF_LWBS * before):
                return "It is missed: noticeably more patients leave without being seen."
        lost, most = self._hours_saved(max(losses), -tried.extra), self._today.terms.worth
        if lost > _WORTH_KEEPING * most:
            return (
                f"It is missed: for the price of each rostered hour that it saves, it adds up to "
                f"{lost:.1f} hours of waiting, and {_WORTH_KEEPING * most:.3g} is the most allowed."
            )
        return ""

    def _hours_saved(self, gain: float, price: float) -> float:
        """Of waiting, for what one rostered hour costs."""
        patients = self._today.department.arrivals_per_day()
        an_hour = self._today.price_of_an_hour(self._today.main_type)
        return gain / 60 * patients * an_hour / price if price > 0 else math.inf

    def _best_of_each_kind(self, sound: list[Evidence]) -> dict[str, Evidence]:
        best = {}
        for kind in dict.fromkeys(each.option.kind for each in sound):
            own = [each for each in sound if each.option.kind == kind]
            most = max(own, key=self._value)
            if KINDS[kind].prefers_the_first and most.gain > 0:
                most = next(each for each in own if each.gain >= _ENOUGH_OF_THE_BEST * most.gain)
            best[kind] = next((each for each in own if each.name == self.answer), most)
        return best

    def _value(self, tried: Evidence) -> float:
        is_paid = KINDS[tried.option.kind].cost == "more"
        return self._hours_saved(tried.gain, tried.extra) if is_paid else tried.gain

    def _place(self, tried: Evidence) -> tuple[bool, bool, int, float]:
        kind = KINDS[tried.option.kind]
        is_urgent = kind.frees_beds and self._beds_are_short
        return tried.name != self.answer, not is_urgent, kind.turn, -self._value(tried)
