import pandas as pd
import pytest

import simed
from tests.support import SIX_SHIFTS, evaluate, figure, kinds_of_warning, plan, small


def half_width(row):
    return row.ci_high - row["mean"]


def test_replications_are_added_until_the_interval_is_narrow_enough():
    results = evaluate(small(replications=2), simulation__precision={"half_width": 3})
    count = results.manifest.replications
    assert half_width(figure(results, "mean_wait_min")) <= 3
    assert half_width(figure(evaluate(small(replications=count // 2)), "mean_wait_min")) > 3
    pd.testing.assert_frame_equal(results.summary, evaluate(small(replications=count)).summary)


def test_a_paired_difference_needs_fewer():
    data = small(replications=2)
    data["plans"]["rule"] = plan(SIX_SHIFTS, {"method": "extension-threshold", "waiting": 15})
    levels, paired = (
        evaluate(data, simulation__precision={"half_width": 2, "paired": paired})
        for paired in (False, True)
    )
    row = figure(paired, "mean_wait_min", "rule")
    assert row.diff_high - row["diff"] <= 2
    assert paired.manifest.replications < levels.manifest.replications


def test_the_cap_ends_it_with_a_warning():
    precision = {"metric": "lwbs_rate", "half_width": 1e-6, "max_replications": 25}
    results = evaluate(small(), simulation__precision=precision)
    assert (results.manifest.replications, "precision" in kinds_of_warning(results)) == (25, True)
    with pytest.raises(simed.InputError, match="Did you mean 'lwbs_rate'"):
        evaluate(small(), simulation__precision=precision | {"metric": "lwbs_rates"})
