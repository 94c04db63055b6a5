"""Whether productivity falls over a shift: the Poisson regression of the thesis's Table 2.6."""

import warnings
from itertools import compress

import numpy as np
import pandas as pd

from simed.data.fitting.curves import HoursOfShifts
from simed.data.reading.stamps import DAY

COLUMNS = ["term", "coefficient", "standard_error", "ratio", "ratio_low", "ratio_high", "p_value"]
_NIGHT, _WAITING = "night shift", "each patient waiting"
_FEWEST_SHIFTS, _MOST_SHIFTS, _MOST_PHYSICIANS = 20, 3000, 120


def regress(found: HoursOfShifts) -> pd.DataFrame:
    """Hourly counts on the hour of the shift, night, the number waiting and the physician.

    Errors are clustered by shift. The physicians' own terms are not reported.
    """
    from statsmodels.genmod.families import Poisson
    from statsmodels.genmod.generalized_linear_model import GLM

    rows = np.flatnonzero(found.taken.any(axis=1))
    rows = rows[np.argsort(found.shifts.start.to_numpy()[rows], kind="stable")]
    rows = np.sort(np.random.default_rng(0).permutation(rows)[:_MOST_SHIFTS])
    hours = np.flatnonzero(found.taken[rows].any(axis=0))
    if len(rows) < _FEWEST_SHIFTS or len(hours) < 2:
        return pd.DataFrame(columns=COLUMNS)
    shift, hour = (grid.ravel() for grid in np.meshgrid(rows, hours, indexing="ij"))
    physician = found.shifts.physician.iloc[shift].reset_index(drop=True)
    busiest = physician.value_counts().index[: min(_MOST_PHYSICIANS, len(rows) // 4)]
    start = found.shifts.start.to_numpy()[shift] % DAY / 3600
    terms = {f"hour {each + 1}": hour == each for each in hours[1:]}
    people = [np.ones(len(shift)), *(physician == each for each in busiest)]
    further = {_NIGHT: (start >= 20) | (start < 4), _WAITING: found.waiting[shift, hour]}
    # If some physicians work only nights, their own terms already say all that night would.
    every = np.column_stack([*terms.values(), *people, *further.values()]).astype(float)
    adds = _add_something(every)
    terms |= {name: own for (name, own), new in zip(further.items(), adds[-2:], strict=True) if new}
    people = list(compress(people, adds[len(hours) - 1 : -2]))
    design = np.column_stack([*terms.values(), *people]).astype(float)
    model = GLM(found.taken[shift, hour], design, Poisson(), exposure=found.lasts[hour])
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # as of a perfect fit, in a log made by hand
        result = model.fit(cov_type="cluster", cov_kwds={"groups": shift})
        parts = [
            result.params,
            result.bse,
            *np.exp([result.params, *result.conf_int().T]),
            result.pvalues,
        ]
    table = pd.DataFrame(dict(zip(COLUMNS[1:], parts, strict=True)))[: len(terms)]
    return table.assign(term=list(terms))[COLUMNS]


def _add_something(design: np.ndarray) -> list[bool]:
    """For each column, whether it is more than a mixture of those before it."""
    left, adds = design.T @ design, []
    sizes = left.diagonal().copy()
    for column in range(len(left)):
        adds.append(bool(left[column, column] > 1e-8 * sizes[column]))
        if adds[-1]:
            left = left - np.outer(left[:, column], left[column]) / left[column, column]
    return adds


def verdict(table: pd.DataFrame) -> str:
    if table.empty:
        return "There are too few shifts to test whether productivity falls over a shift."
    last = table[~table.term.isin([_NIGHT, _WAITING])].iloc[-1]
    size = (
        f"{last.ratio:.0%} of the first hour's patients (95% interval {last.ratio_low:.0%} to "
        f"{last.ratio_high:.0%})"
    )
    finding = (
        "falls"
        if last.ratio_high < 1
        else "rises"
        if last.ratio_low > 1
        else "does not clearly change"
    )
    return f"Productivity {finding} over a shift: {last.term} has {size}."
