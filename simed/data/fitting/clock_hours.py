"""Whether providers are faster at some hours of the clock, whatever their shift.

On a fixed roster, a slow afternoon looks much like a slow shift or a slow part of the curve. Only
shifts that overlap tell them apart. So the patients taken while anyone waited are regressed on all
three, and the clock is believed only if it explains what the other two cannot.
"""

import numpy as np
import pandas as pd
from scipy import special, stats

from simed.data.fitting.curves import HoursOfShifts, part_of_the_day
from simed.model.arrays import Floats

_BY_CHANCE = 0.001
_USUAL_SPREAD = 0.25  # of the factors' logarithms, which settles what the roster leaves open
_WORTH_A_KEY = 0.06
_LEAST_BUSY_HOURS = 2


def factors_by_hour(every: list[HoursOfShifts]) -> list[float] | None:
    """24 factors from midnight, or None unless they clearly differ."""
    rows = pd.concat([_hours(own).assign(kind=place) for place, own in enumerate(every)])
    cells = rows.groupby(["kind", "hour", "clock", "part"], as_index=False).sum()
    cells = cells[cells.busy >= _LEAST_BUSY_HOURS]
    if not cells.taken.sum():
        return None
    curve = pd.get_dummies(cells.groupby(["kind", "hour"]).ngroup()).to_numpy(float)
    start, clock = pd.get_dummies(cells.part).to_numpy(float), np.eye(24)[cells.clock]
    by_start, both, by_clock = (
        _regress(cells, np.hstack(free), ridged)
        for free, ridged in [
            ([curve, start], clock[:, :0]),
            ([curve, start], clock),
            ([curve], clock),
        ]
    )
    freedom = np.linalg.matrix_rank(np.hstack([curve, start, clock]))
    freedom -= np.linalg.matrix_rank(np.hstack([curve, start]))
    if not freedom or stats.chi2.sf(by_start[0] - both[0], freedom) > _BY_CHANCE:
        return None
    logs = (both if stats.chi2.sf(by_clock[0] - both[0], 2) < _BY_CHANCE else by_clock)[1]
    return np.exp(logs).round(2).tolist() if logs.std() > _WORTH_A_KEY else None


def _hours(found: HoursOfShifts) -> pd.DataFrame:
    """A row for each hour of each shift but its first, whose first patient comes at no pace."""
    starts = found.shifts.start.to_numpy() / 3600
    shift, hour = (each.ravel() for each in np.indices(found.busy.shape))
    rows = pd.DataFrame(
        {
            "hour": hour,
            "clock": np.floor(starts[shift] + hour + 0.49).astype(int) % 24,
            "part": part_of_the_day(found)[shift],
            "taken": found.from_queue.ravel(),
            "busy": found.busy.ravel(),
        }
    )
    return rows[hour > 0]


def _regress(cells: pd.DataFrame, free: Floats, ridged: Floats) -> tuple[float, Floats]:
    """A Poisson regression's penalised deviance, and the coefficients of the `ridged` columns."""
    design, taken, busy = np.hstack([free, ridged]), cells.taken.to_numpy(), cells.busy.to_numpy()
    penalty = np.repeat([1e-3, _USUAL_SPREAD**-2], [free.shape[1], ridged.shape[1]])
    expected = taken + 0.5
    for _ in range(12):
        target = np.log(expected / busy) + (taken - expected) / expected
        weighted = design.T * expected
        values = np.linalg.solve(weighted @ design + np.diag(penalty), weighted @ target)
        expected = busy * np.exp(design @ values)
    deviance = 2 * special.kl_div(taken, expected).sum() + penalty @ values**2
    return float(deviance), values[free.shape[1] :]
