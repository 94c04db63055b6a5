"""From the hours that a policy may add in a day to its thresholds.

Tables are solved for alphas a *step* apart, and the simulation says what each spends. Thresholds
are whole numbers, so no alpha may spend just the budget; between two steps, the thresholds change
from one table's to the next's an hour of the day at a time.
"""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import cache
from itertools import combinations, product
from typing import cast

import numpy as np

from optimizers.arrays import Floats
from optimizers.policies.card import rows_of
from simed import Context, Controller, Solution
from simed.toolkit import WEEK_HOURS, Interval, Rehearsal, Roster, ThresholdTable, interval

_MIDDLE_ALPHA, _STEP, _MOST_STEPS = 16.0, 1.3, 48
_AIM, _CLOSE, _PROMISE = 0.006, 0.012, 0.03  # shares of the budget
_CLOSE_FOR_A_CARD = 0.02
_HALF_WIDTH = 0.01  # wanted of the 95% interval of what is spent
_SIMILAR = 0.08  # of what a table spends
_ROUGH_DAYS, _A_LONG_RUN = 1500, 182
_SETTLES_SOON = 0.85  # below this load, a short run's days are like a long one's
_MOST_SECONDS = 5.0  # for one estimate, by the engines' rough rates and not by the clock
_GOLDEN = (math.sqrt(5) - 1) / 2  # its multiples spread evenly, however many are taken
_FEW_HOURS = 4  # with a decision
_WEEKDAYS_IN_TURN = (2, 5, 0, 3, 6, 1, 4)

Nudge = tuple[int, int]
"""An hour of the day, and what to add to its thresholds."""


@dataclass(frozen=True)
class Budget:
    hours: float
    at_alpha: Callable[[float], Solution[Controller]]
    others: tuple[Controller, ...]
    """The plan's other controllers, which change what this one spends."""
    roster: Roster
    context: Context
    simplify: str | None
    """The policy's option, whose form the thresholds must keep."""
    _measured: list[Floats] = field(default_factory=list)
    """What the last table to be measured in full spent, by replication."""

    def solve(self) -> Solution[Controller]:
        return self._solve()[0]

    def rough_alpha(self) -> float:
        def roughly(step: float) -> float:
            return self._spent(self._table(round(step)), precisely=False).mean

        return _alpha(_step_that_spends(cache(roughly), self.hours, finest=1))

    def adjust(self, solution: Solution[Controller]) -> Solution[Controller]:
        """The same solution, unless the other policies now make it miss and it can do better."""
        miss = self._miss(self._spent(solution.answer))
        if miss <= _CLOSE:
            return solution
        anew, spent = self._solve()
        is_better = self._miss(spent) < miss - _AIM
        return anew if is_better or (miss > _PROMISE and not solution.warnings) else solution

    def _solve(self) -> tuple[Solution[Controller], Interval]:
        step, spent = self._find() if self.hours else (_MOST_STEPS, Interval(0, 0, 0))
        table = self._table(step)
        may_differ = self.simplify != "single" and len(table.choices) < WEEK_HOURS
        if may_differ and abs(step) < _MOST_STEPS:
            table, spent = self._by_weekday(table, spent)
        alpha, solved = _alpha(step), self.at_alpha(_alpha(round(step)))
        notes = []
        if step < _MOST_STEPS:
            notes.append(f"With hours_per_day: {self.hours:g}, alpha is {alpha:.3g}.")
        if len(table.choices) > len(cast(ThresholdTable, solved.answer).choices):
            notes.append("To spend just that, its thresholds differ by weekday.")
        solution = replace(
            solved,
            answer=table,
            alpha=alpha,
            status=f"alpha {alpha:.3g}, {solved.status}",
            notes=tuple(notes),
            warnings=(*solved.warnings, *self._cautions(step, spent)),
        )
        return solution, spent

    def _miss(self, spent: Interval) -> float:
        return abs(spent.mean - self.hours) / max(self.hours, 1e-9)

    def _find(self) -> tuple[float, Interval]:
        """It searches on a few replications, and corrects their luck with many."""
        known: dict[tuple[bytes, bool], Interval] = {}

        def spent_at(step: float, *, precisely: bool) -> Interval:
            self.context.report(0.5, f"trying an alpha of {_alpha(step):.3g}")
            table = self._table(step)
            if (key := (table.min_waiting.tobytes(), precisely)) not in known:
                known[key] = self._spent(table, precisely=precisely)
            return known[key]

        def roughly(step: float) -> float:
            return spent_at(step, precisely=False).mean

        found: dict[float, Interval] = {}
        target = self.hours
        while len(found) < 4 and (step := _step_that_spends(roughly, target)) not in found:
            spent = found[step] = spent_at(step, precisely=True)
            if self._miss(spent) <= _AIM or not spent.mean * roughly(step):
                break
            target = self.hours * roughly(step) / spent.mean
        return min(found.items(), key=lambda each: self._miss(each[1]))

    def _table(self, step: float) -> ThresholdTable:
        eager, slow = (
            cast(ThresholdTable, self.at_alpha(_alpha(whole)).answer)
            for whole in (math.floor(step), math.ceil(step))
        )
        turns = np.cumsum(eager.choices > 0) * _GOLDEN % 1
        if self.simplify == "single":
            turns = np.array([0.5])
        elif self.simplify == "card" and eager.surge:
            turns = turns[rows_of(eager.surge, len(turns))]
        mixed = _between(eager.min_waiting, slow.min_waiting, step % 1, turns[:, None, None])
        return _with(eager, mixed + (math.inf if step >= _MOST_STEPS else 0))

    def _by_weekday(
        self, daily: ThresholdTable, spent: Interval
    ) -> tuple[ThresholdTable, Interval]:
        """Where decisions are few, one patient more in a threshold is already too coarse a step.
        Then one or two hours' thresholds rise or fall, on some weekdays only. A card is harder to
        read for that, so it may miss by a little more, and changes all days alike if it can."""
        for_a_card = self.simplify == "card"
        close = _CLOSE_FOR_A_CARD if for_a_card else _CLOSE
        if self._miss(spent) <= close or not daily.choices.any():
            return daily, spent
        unchanged = self._spent(daily, precisely=False).mean
        hours = np.flatnonzero(daily.choices).tolist()
        sizes = (1, -1) if len(hours) > _FEW_HOURS else (1, -1, 2, -2, 3)
        effects = {
            (hour, by): (
                self._spent(_nudged(daily, {(hour, by): 7}), precisely=False).mean - unchanged
            )
            / 7
            for hour, by in product(hours, sizes)
        }
        found, gap = [(daily, spent)], self.hours - spent.mean
        while len(found) < 4 and self._miss(found[-1][1]) > close:
            slack = (_CLOSE if for_a_card else _AIM) * self.hours
            table = _nudged(daily, _nudges_that_add(gap, effects, slack, all_week=for_a_card))
            found.append((table, self._spent(table)))
            gap += self.hours - found[-1][1].mean
        table, spent = min(found, key=lambda each: self._miss(each[1]))
        days = table.min_waiting.reshape(-1, *daily.min_waiting.shape)
        return (_with(daily, days[0]) if for_a_card and (days == days[0]).all() else table), spent

    def _spent(self, own: Controller, *, precisely: bool = True) -> Interval:
        """Hours a day."""
        rehearsal = rehearsal_of((own, *self.others), self.roster, self.context)
        most = max(8, int(_MOST_SECONDS / rehearsal.seconds))
        count = max(8, min(math.ceil(_ROUGH_DAYS / rehearsal.days), most // 8))
        if precisely and self._measured:
            # On the same patients, a few replications show how far a similar table differs.
            known = self._measured[-1]
            few = max(count, len(known) // 6)
            more = float((_hours_added(own, rehearsal.metrics(few)) - known[:few]).mean())
            if abs(more) < _SIMILAR * known.mean():
                return interval(known + more)
            count = few
        while True:
            spent = interval(hours := _hours_added(own, rehearsal.metrics(count)))
            too_wide = (spent.high - spent.mean) / max(_HALF_WIDTH * spent.mean, 1e-9)
            if not precisely or too_wide <= 1 or count >= most:
                if precisely:
                    self._measured.append(hours)
                return spent
            count = min(most, math.ceil(1.1 * count * too_wide**2))

    def _cautions(self, step: float, spent: Interval) -> list[str]:
        asked = f"hours_per_day is {self.hours:g}"
        if step <= -_MOST_STEPS and self._miss(spent) > _PROMISE:
            return [f"{asked}, but acting whenever it helps spends only {spent.mean:.3g}."]
        if self._miss(spent) > _PROMISE:
            return [f"{asked}, but no thresholds come nearer than {spent.mean:.3g}."]
        if spent.high - spent.mean > _PROMISE * self.hours > 0:
            return [f"{asked}; it spends from {spent.low:.3g} to {spent.high:.3g} (95% interval)."]
        return []


def rehearsal_of(
    controllers: tuple[Controller, ...], roster: Roster, context: Context
) -> Rehearsal:
    department, days = context.department, context.horizon.days
    if department.arrivals_per_day() < _SETTLES_SOON * department.capacity(roster).sum() / 7:
        days = max(days, _A_LONG_RUN)  # few long runs are quicker
    return Rehearsal(context, roster, controllers, days=days)


def _alpha(step: float) -> float:
    return float(_MIDDLE_ALPHA * _STEP**step)


def _hours_added(own: Controller, metrics: dict[str, Floats]) -> Floats:
    if own.surge:
        called_in = metrics["surge_shifts_per_day"] * own.surge.shift_hours
        return called_in + own.surge.standby_hours_per_day
    return metrics["extensions_per_day"] * (own.extension.extra_hours if own.extension else 0)


def _with(table: ThresholdTable, min_waiting: Floats) -> ThresholdTable:
    terms = table.extension or table.surge
    assert terms is not None
    return ThresholdTable(
        terms, np.resize(table.choices, len(min_waiting)), min_waiting, table.depth
    )


def _nudged(daily: ThresholdTable, nudges: Mapping[Nudge, int]) -> ThresholdTable:
    """Each nudge holds on so many weekdays."""
    week = np.tile(daily.min_waiting, (7, 1, 1))
    for (hour, by), days in nudges.items():
        week[24 * np.array(_WEEKDAYS_IN_TURN[:days], int) + hour] += by
    return _with(daily, np.maximum(0, week))


def _nudges_that_add(
    hours: float, effects: Mapping[Nudge, float], slack: float, *, all_week: bool
) -> dict[Nudge, int]:
    """The fewest that come within the slack, or else the nearest. With `all_week`, those that
    hold on every day come first."""
    pairs = [(a, b) for a, b in combinations(effects, 2) if a[0] != b[0]]
    options = [{nudge: days} for nudge, days in product(effects, range(8))]
    options += [{a: m, b: n} for (a, b), m, n in product(pairs, range(1, 8), range(1, 8))]

    def rank(nudges: dict[Nudge, int]) -> tuple[float, bool, int]:
        added = sum(days * effects[nudge] for nudge, days in nudges.items())
        differs = all_week and any(days % 7 for days in nudges.values())
        return max(slack, abs(added - hours)), differs, sum(nudges.values())

    return min(options, key=rank)


def _between(low: Floats, high: Floats, share: float, turns: Floats) -> Floats:
    """Whole thresholds a share of the way from one table to another. `turns`, from 0 to 1, says
    which hours round up first."""
    finite = np.isfinite(low) & np.isfinite(high)
    start, rise = np.where(finite, low, 0), np.where(finite, high, 0) - np.where(finite, low, 0)
    either = np.where(share + turns >= 1, high, low)
    return np.where(finite, np.floor(start + share * rise + turns), either)


def _step_that_spends(
    spends: Callable[[float], float], target: float, finest: float = 1 / 256
) -> float:
    """Spending falls as the step rises. Whole steps come first, as each costs a solve."""
    direction = 1 if spends(0) > target else -1
    near, far = 0.0, 2.0 * direction
    while (spends(far) > target) == (direction > 0):
        if abs(far) >= _MOST_STEPS:
            return far
        near, far = far, direction * min(2 * abs(far), _MOST_STEPS)
    low, high = sorted((near, far))
    while high - low > finest and spends(low) - spends(high) > _AIM / 2 * target:
        middle = (low + high) // 2 if high - low > 1 else (low + high) / 2
        low, high = (middle, high) if spends(middle) > target else (low, middle)
    return min(high, low, key=lambda step: abs(spends(step) - target))
