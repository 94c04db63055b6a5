"""How steadily providers take patients while others wait.

Exponential gaps are the textbook's. Real ones can be steadier, and a model that ignores that needs
spare capacity to give the observed wait, so it understates what losing a shift would do.
"""

import math
from collections.abc import Mapping

import numpy as np
import pandas as pd

from simed.data.fitting.curves import ObservedQueue
from simed.data.fitting.shifts import Worked

_HOUR = 3600
_IN_A_ROW = 3  # gaps, since some providers sign up for several patients at once
_OTHERS_WAITING = 3
_FEWEST_RUNS = 100
_STEADIEST, _WORTH_A_KEY = 0.4, 0.9


def gap_cv(worked: Worked, queues: Mapping[str, ObservedQueue]) -> float:
    """The coefficient of variation of the gaps, or 1 unless it is clearly lower.

    It is measured on runs of a few gaps that begin with others waiting, after the first hour of a
    shift and long before its end, so that no run is chosen for having been quick. An idle spell or
    a slow day within a run only raises it.
    """
    patients = worked.patients.join(worked.shifts[["provider", "start", "hours"]], on="shift")
    by_shift, since = patients.groupby("shift"), (patients.seen - patients.start) / _HOUR
    lasts = by_shift.seen.shift(-_IN_A_ROW).fillna(patients.start + _HOUR * patients.hours)
    waiting = pd.Series(0.0, patients.index)
    for provider, own in patients.groupby("provider"):
        waiting[own.index] = queues[str(provider)].waiting_before(own.seen.to_numpy() + 1)
    runs = patients.assign(took=(lasts - patients.seen) / _HOUR, hour=np.floor(since))
    runs = runs[
        (by_shift.cumcount() % _IN_A_ROW == 0) & (waiting >= _OTHERS_WAITING) & (since >= 1)
    ]
    usual = runs.groupby("provider").took.transform("median")
    runs = runs[runs.hours - since[runs.index] >= 3 * usual]
    alike = runs.groupby(["provider", "hours", "hour"]).took
    sizes = alike.transform("size")
    squares = ((runs.took / alike.transform("mean") - 1) ** 2 * sizes / (sizes - 1))[sizes >= 10]
    if squares.count() < _FEWEST_RUNS:
        return 1.0
    variance, error = _IN_A_ROW * squares.mean(), _IN_A_ROW * squares.sem()
    is_clear = variance + 3 * error < 1 and variance < _WORTH_A_KEY**2
    return round(max(_STEADIEST, math.sqrt(variance)), 2) if is_clear else 1.0
