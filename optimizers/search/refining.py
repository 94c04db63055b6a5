"""Proposals that close in on the limits, where the best plan lies.

A sampler that goes by rank can settle on a wide plateau, such as one shift too many with a policy
that never acts, and miss the narrow strip beside the limit where one fewer would do. So each
setting of the *coarse* keys (choices, and short ranges of whole numbers) near the best trial is
tried at both ends of the *fine* keys, and bisected while it could still do better.
"""

import math
from collections.abc import Iterator, Mapping
from itertools import product
from typing import Any, NamedTuple

from optuna.distributions import CategoricalDistribution, IntDistribution

Params = dict[str, Any]
"""As Optuna holds them: a choice is its place in the list."""

_MOST_COARSE_VALUES = 12
_WORTH_A_TRIAL = 3e-4  # of the objective


class Seen(NamedTuple):
    params: Params
    objective: float
    miss: float


def refinements(seen: list[Seen], distributions: Mapping[str, Any]) -> Iterator[Params]:
    """The most promising first. Some will have been tried."""
    best = min(seen, key=lambda each: (each.miss, each.objective))
    fine = {key: each for key, each in distributions.items() if _is_fine(each)}
    to_beat = math.inf if best.miss else best.objective - _WORTH_A_TRIAL * abs(best.objective)

    def setting(params: Params) -> tuple[Any, ...]:
        return tuple(params[key] for key in distributions if key not in fine)

    groups: dict[tuple[Any, ...], list[Seen]] = {}
    for each in seen:
        groups.setdefault(setting(each.params), []).append(each)
    for params in [best.params, *_beside(best.params, distributions, fine)]:
        group = groups.get(setting(params), [])
        if not group:
            yield params
        elif len({each.miss > 0 for each in group}) == 1:
            yield from (params | {k: end} for k, d in fine.items() for end in (d.high, d.low))
    brackets = (_bracket(group, fine) for group in groups.values())
    for meets, misses in sorted(filter(None, brackets), key=lambda pair: pair[1].objective):
        if misses.objective < to_beat:
            yield meets.params | {
                key: _middle(meets.params[key], misses.params[key], each)
                for key, each in fine.items()
            }


def _is_fine(distribution: Any) -> bool:
    if isinstance(distribution, CategoricalDistribution) or distribution.single():
        return False
    steps = (distribution.high - distribution.low) / (distribution.step or 1)
    return not isinstance(distribution, IntDistribution) or steps >= _MOST_COARSE_VALUES


def _beside(
    params: Params, distributions: Mapping[str, Any], fine: Mapping[str, Any]
) -> Iterator[Params]:
    for key, each in distributions.items():
        if isinstance(each, CategoricalDistribution):
            yield from (params | {key: other} for other in each.choices if other != params[key])
        elif key not in fine and each.step:
            nearby = (params[key] - each.step, params[key] + each.step)
            yield from (params | {key: n} for n in nearby if each.low <= n <= each.high)


def _bracket(group: list[Seen], fine: Mapping[str, Any]) -> tuple[Seen, Seen] | None:
    """The group's best trial that meets the limits, and the nearest better one that does not."""

    def distance(pair: tuple[Seen, Seen]) -> float:
        return math.dist(*([_place(t.params[k], d) for k, d in fine.items()] for t in pair))

    meeting = sorted((each for each in group if not each.miss), key=lambda each: each.objective)
    pairs = product(meeting[:1], (each for each in group if each.miss))
    return min((p for p in pairs if p[1].objective < p[0].objective), key=distance, default=None)


def _place(value: float, distribution: Any) -> float:
    scale = math.log if distribution.log else float
    low, high = scale(distribution.low), scale(distribution.high)
    return (scale(value) - low) / (high - low)


def _middle(a: float, b: float, distribution: Any) -> float:
    middle = math.sqrt(a * b) if distribution.log else (a + b) / 2
    low, step = distribution.low, distribution.step
    return low + round((middle - low) / step) * step if step else middle
