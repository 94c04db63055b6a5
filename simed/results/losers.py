"""Who is worse off under one plan than under another: which hours, and which classes."""

import math
from collections.abc import Iterator
from functools import cached_property

import numpy as np
import pandas as pd

from simed.model import clock
from simed.model.arrays import Floats
from simed.model.roster import EVERY_DAY
from simed.model.shift_changes import edits
from simed.prose import listed
from simed.results.hourly import daily_waits
from simed.results.option_kinds import minutes
from simed.results.results import Results
from simed.results.tables import roster_of
from simed.results.wording import WAIT, Figures

_NOTICED_MIN, _NOTICED = 2.0, 0.05  # of an hour's wait: in minutes, and as a share of it
_CLASS_MIN, _CLASS_TARGET, _LWBS, _OVERTIME_MIN = 1.0, 0.005, 0.002, 15.0
_SLIGHT_GAIN_MIN = 3.0
_MANY_TIMES_IF_SLIGHT, _MANY_TIMES = 4, 10  # an hour's longer wait, against the mean gain
_MOST_SPANS = 4


class Losers:
    """The `figures` are against the first plan among them, which is today's."""

    def __init__(self, results: Results, figures: Figures, plan: str) -> None:
        self._results, self._plans = results, (next(iter(figures)), plan)
        self._base, self._own = (figures[each] for each in self._plans)
        stem = f"{WAIT}_"
        self._classes = [each.removeprefix(stem) for each in self._own if each.startswith(stem)]

    def unfairness(self) -> str:
        """Empty unless the plan's gain is bought with a far longer wait at some hours."""
        gain = -self._own[WAIT].diff
        times = _MANY_TIMES_IF_SLIGHT if gain < _SLIGHT_GAIN_MIN else _MANY_TIMES
        if not 0 < times * gain < (rise := self.rises.max()):
            return ""
        return (
            f"It saves {minutes(gain)} min on the whole, but at some hours the wait is up to "
            f"{rise:.0f} min longer."
        )

    @cached_property
    def rises(self) -> Floats:
        """The minutes added to the wait in each hour of the week; 0 where it is not noticeable."""
        hourly = self._results.hourly
        base, own = (hourly[hourly.plan == plan].reset_index(drop=True) for plan in self._plans)
        noise = base.wait_high - base.mean_wait_min
        if not self._days_change_alike():  # or one day's loss would be hidden by the other six
            return _noticed(base.mean_wait_min, own.mean_wait_min, noise)
        noise = noise.groupby(base.hour % 24).mean() / math.sqrt(len(base) / 24)
        return np.tile(_noticed(daily_waits(base), daily_waits(own), noise), 7)

    def in_words(self) -> str:
        """Empty if nobody is."""
        found = [*self._hours(), *self._groups()]
        if not found and self._own[WAIT].change > 0:
            found.append("Waits are a little longer on the whole, but no hour stands out.")
        lwbs, today = self._own["lwbs_rate"], self._base["lwbs_rate"].mean
        if lwbs.change > 0 and lwbs.diff >= _LWBS and not self._classes:
            found.append(
                f"More leave without being seen: {lwbs.mean:.1%}, against {today:.1%} today."
            )
        overtime = self._own["overtime_min_per_day"]
        if overtime.change > 0 and overtime.diff >= _OVERTIME_MIN:
            found.append(f"Providers work {overtime.diff:.0f} min more overtime a day.")
        return " ".join(found)

    def _days_change_alike(self) -> bool:
        shifts = self._results.shifts
        before, after = (roster_of(shifts[shifts.plan == plan]) for plan in self._plans)
        return all(each.days == EVERY_DAY for edit in edits(before, after) for each in edit if each)

    def _hours(self) -> Iterator[str]:
        if not self.rises.any():
            return
        spans = clock.format_spans((self.rises > 0).tolist())
        when = "at any hour" if self.rises.all() else f"in {listed(spans)}"
        if len(spans) > _MOST_SPANS:
            worst = clock.format_spans((self.rises == self.rises.max()).tolist())[0]
            when = f"at some hours, of which {worst} is the worst,"
        yield f"Those who come {when} wait up to {self.rises.max():.0f} min longer."

    def _groups(self) -> Iterator[str]:
        for name in self._classes:
            wait = self._own[f"{WAIT}_{name}"]
            if wait.change > 0 and wait.diff >= _CLASS_MIN:
                yield f"Class {name} waits {wait.diff:.0f} min longer."
            for metric, sign, least, words in (
                (f"within_target_{name}", -1, _CLASS_TARGET, "meet their target"),
                (f"lwbs_rate_{name}", 1, _LWBS, "leave without being seen"),
            ):
                own, base = self._own[metric], self._base[metric]
                if own.change == sign and abs(own.diff) >= least:
                    yield (
                        f"{'More' if sign > 0 else 'Fewer'} of {name} {words}: {own.mean:.1%}, "
                        f"against {base.mean:.1%} today."
                    )


def _noticed(before: pd.Series, after: pd.Series, noise: pd.Series) -> Floats:
    rise = after - before
    least = np.maximum(np.maximum(_NOTICED_MIN, _NOTICED * before), noise)
    return np.where(rise > least, rise, 0.0)
