"""The roster that the worked shifts usually follow."""

import numpy as np
import pandas as pd

from simed.data.reading.notes import Notes
from simed.data.reading.stamps import DAY
from simed.model.arrays import Floats, Ints
from simed.model.clock import weekday
from simed.model.roster import Roster, Shift, roster_by_weekday


def usual_roster(
    shifts: pd.DataFrame, days: Ints, closed: Ints, notes: Notes, *, is_given: bool = False
) -> Roster:
    """A day with no shift counts only if it is among the `closed`: otherwise they are missing.

    Shifts that are given hold no chance, so a weekday that is always the same is taken as it is.
    """
    day = (shifts.start // DAY).astype(int)
    days = np.union1d(days[np.isin(days, day)], closed)
    worked = pd.crosstab(
        day, [np.round(shifts.start % DAY / 60) / 60, shifts.hours, shifts.provider]
    )
    counts, kinds = worked.reindex(days, fill_value=0).to_numpy(), list(worked.columns)
    hours, groups = np.array([kind[1] for kind in kinds]), _alike_days(counts, weekday(days))
    usual = np.array([np.floor(np.median(counts[group], axis=0) + 0.5) for group in groups])
    mean = np.array([counts[group].mean(axis=0) for group in groups])
    for each in range(7) if is_given and len(set(weekday(days))) >= 5 else ():
        if len(own := np.unique(counts[weekday(days) == each], axis=0)) <= 1:
            usual[each] = mean[each] = own.sum(axis=0)
    unusual = np.abs(counts - usual[weekday(days)]).sum() / counts.sum()
    if unusual > 0.25 or abs((usual - mean).sum(axis=0) @ hours) > 0.07 * mean.sum(axis=0) @ hours:
        notes.danger(
            "average roster",
            "The shifts differ from day to day, so the current roster is an average that was never "
            "worked.",
            "Replace it with the roster that you want to compare against.",
        )
        usual = np.diff(np.floor(np.cumsum(mean, axis=1) + 0.5), axis=1, prepend=0)
    clock = [Shift(float(start), float(length), provider=name) for start, length, name in kinds]
    return roster_by_weekday(
        [shift for shift, count in zip(clock, own, strict=True) for _ in range(int(count))]
        for own in usual
    )


def _alike_days(counts: Floats, weekdays: Ints) -> list[np.ndarray]:
    """For each weekday, the days to learn its roster from: all, unless it is clearly different."""
    everyday, groups = np.median(counts, axis=0), []
    for day in range(7):
        own = counts[weekdays == day]
        differs = len(own) > 0 and not own.any()
        if len(own) >= 2 and not differs:
            apart, together = (
                np.abs(own - usual).sum() for usual in (np.median(own, axis=0), everyday)
            )
            differs = together - apart >= max(3, 0.7 * len(own)) and apart < 0.6 * together
        groups.append(weekdays == day if differs else None)
    others = ~np.any([np.zeros(len(counts), bool), *(g for g in groups if g is not None)], axis=0)
    rest = others if others.any() else ~others
    return [rest if group is None else group for group in groups]
