"""The figures of some days, against pandas and statsmodels."""

import numpy as np
import pandas as pd
import pytest
from statsmodels.formula.api import ols

from simed.experiment.calibrating import figures
from simed.experiment.calibrating.days import observed_in
from simed.experiment.calibrating.figures import Outcomes, Ruler


@pytest.mark.parametrize("hours_vary", [False, True])
def test_each_figure_is_what_a_plain_calculation_gives(hours_vary):
    rng, days = np.random.default_rng(0), np.delete(np.arange(100, 160), [20, 21, 40])
    hour = np.sort(rng.uniform(24 * 98, 24 * 163, 5000))
    left, acuity = rng.random(5000) < 0.1, rng.integers(-1, 2, 5000)
    wait = np.where(left, np.nan, rng.exponential(30, 5000) * (1 + np.sin(hour / 50) / 2))
    worked = 40 + 8.0 * rng.integers(0, 3, len(days)) * hours_vary
    found = observed_in(
        Outcomes(hour, acuity, wait, left, wait), Ruler(days, ("a", "b"), 4, worked)
    )

    every = pd.DataFrame({"hour": hour, "wait": wait, "left": left, "acuity": acuity})
    own = every[(every.hour // 24).isin(days)]
    assert found[figures.MEAN_WAIT] == pytest.approx(own.wait.mean())
    assert found[figures.LWBS] == pytest.approx(own.left.mean())
    assert found[figures.BY_CLASS, "b"] == pytest.approx(own.wait[own.acuity == 1].mean())
    assert found[figures.BY_HOUR, "07:00"] == pytest.approx(
        own.wait[own.hour % 24 // 1 == 7].mean()
    )
    by_day = every.groupby((every.hour - 4) // 24).wait.agg(came="size", wait="mean")
    by_day = by_day.loc[days].assign(worked=worked)[np.isin(days + 1, days)]
    line = ols(f"np.log(wait) ~ np.log(came){' + np.log(worked)' * hours_vary}", by_day).fit()
    assert found[figures.RESPONSE] == pytest.approx(line.params["np.log(came)"], rel=1e-6)
    assert found[figures.BETWEEN_DAYS] == pytest.approx(np.sqrt(line.scale), rel=0.02)
    assert figures.PRESSURE not in found


def test_a_log_that_does_not_say_who_left_has_no_lwbs_share_and_not_one_of_zero():
    hour, waits = np.linspace(0, 240, 500), np.full(500, 20.0)
    outcomes = Outcomes(hour, np.zeros(500, int), waits, None, waits)
    assert figures.LWBS not in observed_in(outcomes, Ruler(np.arange(10), (), 0, np.ones(10)))
