"""Chooses among a search's trials without trusting a lucky one."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from simed.errors import InputError
from simed.experiment.searching.evaluator import Evaluator
from simed.model.streams import Draws
from simed.results.varied_column import as_column
from simed.scenario.solving.searches import SearchMethod, Trial

_NEGLIGIBLE_RANGE = 0.05  # of the chosen value, for a key that takes any number


class Ranking(NamedTuple):
    candidates: list[int]
    """The trials that meet the limits, the best first."""
    pareto: list[bool]
    nearest: int


def rank(search: SearchMethod, trials: list[Trial]) -> Ranking:
    """With several objectives, the best is the point of the front nearest to the ideal."""
    if not any(trial.metrics for trial in trials):
        raise InputError(f"no trial was a valid scenario. The first failed with: {trials[0].fault}")
    misses = np.array([search.trial_miss(trial) for trial in trials])
    scores = np.array([search.scores(trial.metrics) for trial in trials])
    feasible = scores[misses == 0]
    pareto = [
        bool(miss == 0 and not ((feasible <= own).all(axis=1) & (feasible < own).any(axis=1)).any())
        for own, miss in zip(scores, misses, strict=True)
    ]
    candidates = np.flatnonzero(misses == 0).tolist()
    if candidates:
        low, high = scores[pareto].min(axis=0), scores[pareto].max(axis=0)
        distance = np.linalg.norm((scores - low) / np.where(high > low, high - low, 1), axis=1)
        wait = [trial.metrics.get("mean_wait_min", 0.0) for trial in trials]
        candidates.sort(key=lambda n: (not pareto[n], round(distance[n], 9), wait[n]))
    valid = [n for n, trial in enumerate(trials) if trial.metrics]
    nearest = min(valid, key=lambda n: (misses[n], search.miss(trials[n].metrics), *scores[n]))
    return Ranking(candidates, pareto, nearest)


def screen(
    search: SearchMethod, trials: list[Trial], ranking: Ranking, evaluate: Evaluator
) -> tuple[int, dict[int, bool]]:
    """The first candidate that also meets the limits on other replications, or else the nearest.

    Also, for each candidate that was checked, whether it met them.
    """
    misses: dict[int, float] = {}
    for number in ranking.candidates:
        misses[number] = search.trial_miss(evaluate(trials[number].values, Draws.CONFIRMING))
        if not misses[number]:
            break
    chosen = min(misses, key=misses.__getitem__, default=ranking.nearest)
    return chosen, {number: not miss for number, miss in misses.items()}


def untried(
    search: SearchMethod, whole: frozenset[str], trials: list[Trial], chosen: int
) -> dict[str, list[tuple[float, float]]]:
    """By key: the values between the chosen one and the next that was tried, on any side where
    the objective is not known to get worse."""
    best = trials[chosen]
    steps = {key: each.step or float(key in whole) for key, each in search.vary.items()}
    discrete = [key for key, each in search.vary.items() if each.choices or steps[key]]
    found: dict[str, list[tuple[float, float]]] = {}
    for key, each in search.vary.items():
        if each.low is None or each.high is None or len(search.minimize) > 1:
            continue
        here, step = best.values[key], steps[key]
        others = [other for other in discrete if other != key]
        alike = [t for t in trials if all(t.values[k] == best.values[k] for k in others)]
        for side, end in [(-1, each.low), (1, each.high)]:
            beyond = [trial for trial in alike if side * (trial.values[key] - here) > 0]
            near = min(beyond, key=lambda trial: side * trial.values[key], default=None)
            if near and search.scores(near.metrics)[0] > search.scores(best.metrics)[0]:
                continue
            first, last = here + side * step, near.values[key] - side * step if near else end
            narrowest = -1e-9 if step else _NEGLIGIBLE_RANGE * (abs(here) or each.high - each.low)
            if side * (last - first) > narrowest:
                found.setdefault(key, []).append((min(first, last), max(first, last)))
    return found


def trials_table(
    search: SearchMethod,
    trials: list[Trial],
    ranking: Ranking,
    confirmed: dict[int, bool],
    chosen: int,
) -> pd.DataFrame:
    numbers = range(len(trials))
    facts = {
        "trial": numbers,
        "feasible": [search.trial_miss(trial) == 0 for trial in trials],
        **{key: as_column([t.values[key] for t in trials]).to_pandas() for key in search.vary},
        "pareto": ranking.pareto,
        "confirmed": pd.array([confirmed.get(n) for n in numbers], dtype="boolean"),
        "chosen": [n == chosen for n in numbers],
        "fault": [trial.fault for trial in trials],
    }
    return pd.DataFrame(facts).join(pd.DataFrame([trial.metrics for trial in trials]))
