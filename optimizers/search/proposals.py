"""The next values to try.

Optuna does not store a sampler's state. Here a sampler is seeded afresh for each proposal, from
the number of finished trials, so a resumed search goes on exactly as an unbroken one.
"""

import math
from collections.abc import Iterator
from itertools import product
from typing import Any

import optuna
from optuna.distributions import (
    BaseDistribution,
    CategoricalDistribution,
    FloatDistribution,
    IntDistribution,
)

from optimizers.search.refining import Params, Seen, refinements
from optimizers.streams import OwnPurpose, stream
from simed import SearchContext, SearchMethod, Trial
from simed.toolkit import Range

_OPENING_TRIALS, _OPENING_TRIALS_FOR_ONE_KEY = 8, 2
_ATTEMPTS = 5
_MOST_TO_LIST = 100_000
_INFEASIBLE = 1e12


class Proposer:
    def __init__(self, search: SearchMethod, sampler: str, context: SearchContext) -> None:
        self._search, self._sampler, self._seed = search, sampler, context.seed
        self.distributions = {
            key: _distribution(each, key in context.whole) for key, each in search.vary.items()
        }
        self._study = optuna.create_study(directions=["minimize"] * len(search.minimize))
        self._tried: set[tuple[Any, ...]] = set()
        self._seen: list[Seen] = []

    def values(self, params: Params) -> dict[str, Any]:
        vary = self._search.vary.items()
        return {
            key: each.choices[params[key]] if each.choices else params[key] for key, each in vary
        }

    def is_new(self, params: Params) -> bool:
        return self._point(params) not in self._tried

    def _point(self, params: Params) -> tuple[Any, ...]:
        return tuple(params[key] for key in self.distributions)

    def learn(self, params: Params, trial: Trial) -> None:
        """The sampler goes by rank: any trial that meets the limits beats all that miss."""
        miss, own = self._search.trial_miss(trial), self._search.scores(trial.metrics)
        scores = [_INFEASIBLE * (1 + min(miss, 1e6)) if miss else score for score in own]
        self._study.add_trial(
            optuna.trial.create_trial(
                params=params, distributions=self.distributions, values=scores
            )
        )
        self._tried.add(self._point(params))
        self._seen.append(Seen(params, math.inf if math.isnan(own[0]) else own[0], miss))

    def propose(self) -> Params | None:
        """None once every point has been tried."""
        tidied = (
            {key: _tidy(params[key], each) for key, each in self.distributions.items()}
            for params in self._candidates()
        )
        return next(filter(self.is_new, tidied), None)

    def _candidates(self) -> Iterator[Params]:
        done = len(self._seen)
        refines = self._sampler == "tpe" and len(self._search.minimize) == 1
        opening = _OPENING_TRIALS if len(self.distributions) > 1 else _OPENING_TRIALS_FOR_ONE_KEY
        samplers_turn = done >= _OPENING_TRIALS and done % 4 == 0
        if refines and done >= opening and not samplers_turn:
            yield from refinements(self._seen, self.distributions)
        rng = stream(self._seed, done, OwnPurpose.SEARCH, 1)
        for attempt in range(2 * _ATTEMPTS):
            seed = int(rng.integers(2**31))
            self._study.sampler = (
                optuna.samplers.TPESampler(
                    n_startup_trials=_OPENING_TRIALS,
                    seed=seed,
                    multivariate=True,
                    constant_liar=False,
                )
                if self._sampler == "tpe" and attempt < _ATTEMPTS
                else optuna.samplers.RandomSampler(seed)
            )
            asked = self._study.ask(self.distributions)
            self._study.tell(asked, state=optuna.trial.TrialState.FAIL)  # samplers ignore these
            yield asked.params
        axes = [_points(each) for each in self.distributions.values()]
        if math.prod(map(len, axes)) <= _MOST_TO_LIST:
            points = list(product(*axes))
            for index in rng.permutation(len(points)):
                yield dict(zip(self.distributions, points[index], strict=True))


def _distribution(values: Range, whole: bool) -> BaseDistribution:
    if values.low is None or values.high is None:
        return CategoricalDistribution(range(len(values.choices or ())))
    if whole:
        low, high = math.ceil(values.low), math.floor(values.high)
        return IntDistribution(low, max(low, high), values.log, math.ceil(values.step or 1))
    return FloatDistribution(values.low, values.high, values.log, values.step)


def _tidy(value: Any, distribution: BaseDistribution) -> Any:
    """A number that someone could type: to a thousandth of its range, or on its step."""
    if not isinstance(distribution, FloatDistribution) or distribution.single():
        return value
    size = value if distribution.log else distribution.high - distribution.low
    digits = 10 if distribution.step else 3 - math.floor(math.log10(size))
    return min(max(round(value, digits), distribution.low), distribution.high)


def _points(distribution: Any) -> list[Any]:
    if isinstance(distribution, CategoricalDistribution):
        return list(distribution.choices)
    if not distribution.step:
        return [distribution.low, distribution.high]
    steps = min(_MOST_TO_LIST, round((distribution.high - distribution.low) / distribution.step))
    return [_tidy(distribution.low + n * distribution.step, distribution) for n in range(steps + 1)]
