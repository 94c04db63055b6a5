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

    `at` is like "14:00" or "Sat 14:00". `extended` has the time of each recent decision to
    extend, and `answered` that of each recent call that was answered.
    """
    recent = as_list(extended), as_list(answered)
    return pd.DataFrame(advice_for(load_results(results), plan, at, waiting, *recent))
