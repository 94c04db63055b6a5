"""Thresholds that fit a card, against the best ones."""

import numpy as np
import pytest

import simed
from optimizers.policies.card import for_a_card, hours_counted
from tests.support import SIX_SHIFTS, evaluate, figure, plan, small

CALL = {"method": "surge-mdp", "lead_hours": 2, "shift_hours": 6, "response_rate": 0.5}


@pytest.mark.parametrize("seed", range(6))
def test_thresholds_that_already_fit_stay_as_they_are(seed):
    rng = np.random.default_rng(seed)
    terms = simed.SurgeTerms(lead_hours=int(rng.integers(3)), shift_hours=int(rng.integers(1, 7)))
    counted, depth = hours_counted(terms, 168), terms.memory_hours
    cells = rng.choice([0, 3, 8, 20, np.inf], (2, 24, 4))[[0, 0, 0, 0, 0, 1, 1]].reshape(168, 4)
    counts = [min(3, (history % 2**counted).bit_count()) for history in range(2**depth)]
    table = cells[:, counts, None]
    np.testing.assert_array_equal(for_a_card(table, depth, terms), table[:, : 2**counted])


def test_a_card_keeps_nearly_all_of_the_gain_where_an_hourly_mean_does_not():
    data = small(days=350, replications=20)
    for name in (None, "card", "hourly"):
        data["plans"][str(name)] = plan(SIX_SHIFTS, CALL | {"alpha": 25, "simplify": name})
    results = evaluate(data)
    calls = results.replications.groupby("plan").surge_shifts_per_day.mean()
    cost = results.hourly.groupby("plan").waiting.sum() + 25 * calls
    kept = (cost["current"] - cost) / (cost["current"] - cost["None"])
    assert kept["card"] > 0.95 > kept["hourly"]


@pytest.mark.slow
@pytest.mark.parametrize("policy", [CALL, {"method": "extension-mdp"}])
def test_a_card_spends_its_budget_on_fresh_replications(policy):
    own = policy | {"hours_per_day": 3, "simplify": "card"}
    results = evaluate(small(policies=[own], days=700, replications=40))
    assert figure(results, "physician_hours_per_day")["mean"] - 36 == pytest.approx(3, rel=0.03)
