"""Read a decision from stored thresholds."""

import os
from collections.abc import Sequence

import pandas as pd

from simed.options import as_list
from simed.results.advice import Time, advice_for
from simed.results.results import Results, load_results


def advise(
    results: str | os.PathLike[str] | Results,
    *,
    at: Time,
    waiting: int,
    plan: str | None = None,
    extended: Sequence[Time] = (),
    answered: Sequence[Time] = (),
) -> pd.DataFrame:
    """What to do now, and the threshold that decided it: a row for each of the plan's policies.

    It reads the stored thresholds, and solves nothing.

    Args:
        results: Those of a run that has policies, or their folder.
        at: Now, as "14:00" or, for a weekly plan, "Sat 14:00".
        waiting: Patients who have not yet seen a provider.
        plan: Needed if several plans have policies.
        extended: The time of each recent decision to extend a shift.
        answered: The time of each recent call that was answered.

    Example:
        >>> rule = {"plans.current.policies": [{"method": "surge-threshold", "waiting": 8}]}
        >>> results = simed.evaluate("scenarios/urgent-care.yaml", overrides=rule)
        >>> simed.advise(results, at="14:00", waiting=9).action.tolist()
        [1]
    """
    recent = as_list(extended), as_list(answered)
    return pd.DataFrame(advice_for(load_results(results), plan, at, waiting, *recent))
