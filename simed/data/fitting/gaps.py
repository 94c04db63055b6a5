"""The `weibull` model by maximum likelihood: patients per shift, and the gaps given that total.

Gaps share one shape. A total with enough shifts has a scale for each gap. The others are pooled
with all the rest, through a scale that varies smoothly with the total and the gap's place.
"""

import math
from typing import Any

import numpy as np
from scipy import optimize

from simed.data.fitting.shifts import Worked
from simed.data.reading.stamps import tick
from simed.model.arrays import Floats, Ints

_ENOUGH_SHIFTS = 15
_MOST_PATIENTS = 60
_SHAPES = (0.2, 10.0)


def fit_weibull(worked: Worked, hours: float) -> dict[str, Any] | None:
    """A scenario's productivity block, or None if there are too few shifts or too many patients."""
    patients = worked.patients[(worked.shifts.hours == hours).to_numpy()[worked.patients["shift"]]]
    groups = patients.groupby("shift").seen
    totals = groups.size()
    if (totals > 2).sum() < _ENOUGH_SHIFTS or totals.max() > _MOST_PATIENTS:
        return None
    later = groups.cumcount().to_numpy() > 0
    total, place = groups.transform("size").to_numpy()[later], groups.cumcount().to_numpy()[later]
    gaps = np.maximum(groups.diff().to_numpy()[later], tick(patients.seen.to_numpy()) / 3) / 60
    cells, cell = np.unique(total * _MOST_PATIENTS + place, return_inverse=True)
    sizes, logs = np.bincount(cell), np.log(gaps)
    own, features = sizes >= _ENOUGH_SHIFTS, _features(*np.divmod(cells, _MOST_PATIENTS))

    def scales(shape: float) -> Floats:
        """At a given shape, gap ** shape is exponential, with a mean of scale ** shape."""
        means = np.bincount(cell, np.exp(shape * logs)) / sizes
        return np.where(own, means, _smoothed(means, sizes, features)) ** (1 / shape)

    def misfit(shape: float) -> float:
        relative = shape * (logs - np.log(scales(shape))[cell])
        return float(np.mean(np.exp(relative) - relative)) - math.log(shape)

    shape = optimize.minimize_scalar(misfit, bounds=_SHAPES, options={"xatol": 1e-3}).x
    found, shares = scales(shape), totals.value_counts(normalize=True).sort_index()
    return {
        "method": "weibull",
        "shift_hours": hours,
        "shape": round(float(shape), 2),
        "patients_per_shift": {int(n): round(float(share), 5) for n, share in shares.items()},
        "scale_minutes": {
            int(n): np.maximum(0.1, found[cells // _MOST_PATIENTS == n].round(1)).tolist()
            for n in shares.index
        },
    }


def _features(total: Ints, place: Ints) -> Floats:
    return np.column_stack(
        [np.ones(len(total)), np.log(total), place / total, (place / total) ** 2]
    )


def _smoothed(means: Floats, sizes: Ints, features: Floats) -> Floats:
    """Exponential means that are log-linear in the features, by Fisher scoring."""
    weights, fitted = np.sqrt(sizes), np.log(means)
    for _ in range(25):
        target = fitted + np.clip(means / np.exp(fitted) - 1, -1, 2)
        fitted = (
            features @ np.linalg.lstsq(features * weights[:, None], target * weights, rcond=None)[0]
        )
    return np.exp(fitted)
