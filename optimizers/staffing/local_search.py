"""Multi-start descent on the sampled problem. It is quick and usually best, but proves nothing."""

import math
from collections.abc import Callable, Iterator
from functools import cache

import numpy as np

from optimizers.staffing.moves import QUICK, THOROUGH, descend
from optimizers.staffing.sample import Sample
from optimizers.staffing.space import Choice, Space, any_choice
from simed.jit import working_time
from simed.model.arrays import Floats
from simed.model.streams import Purpose, stream

_FINALISTS = 3
_PRICE_OF_A_GAP = 0.02  # of the objective, for each uncovered hour, while a start is improved


def local_search(
    sample: Sample,
    *,
    seed: int,
    restarts: int,
    start: Choice | None = None,
    deadline: float = math.inf,
    report: Callable[[float, float], None] = lambda done, best: None,
) -> Choice:
    """The best roster found. It is allowed, and no worse than `start` if that is."""
    space = sample.space
    objective = cache(sample.objective)

    def strict(choice: Choice) -> tuple[float, float]:
        if working_time() > deadline:
            return math.inf, math.inf  # ties end the descent
        return space.shortfall(choice), objective(choice)

    def lenient(choice: Choice) -> float:
        shortfall, value = strict(choice)
        return value * (1 + _PRICE_OF_A_GAP * shortfall)

    def rank(choice: Choice) -> tuple[int, float, Choice]:
        return space.shortfall(choice), objective(choice), choice

    given = [any_choice(space), *([start] if start else [])]
    found = set(given)
    rng = stream(seed, 0, Purpose.SEARCH)
    origins = [*given[1:], *_random_choices(sample, rng, restarts)]
    for index, origin in enumerate(origins):
        found.add(descend(space, descend(space, origin, lenient, QUICK), strict, QUICK))
        report(index / (len(origins) + _FINALISTS), rank(min(found, key=rank))[1])
        if working_time() > deadline:
            break
    ranked = sorted(found, key=rank)
    finalists = {*ranked[:_FINALISTS], min(ranked, key=objective)}
    found |= {descend(space, choice, strict, THOROUGH) for choice in finalists}
    return min(found, key=rank)


def _random_choices(sample: Sample, rng: np.random.Generator, count: int) -> Iterator[Choice]:
    """Productive mixes of lengths, their starts spread over the day much as the arrivals are."""
    space = sample.space
    demand = np.maximum(0, sample.arrivals.sum(axis=(0, 2), dtype=float)) + 1e-9
    by_start = (demand + np.roll(demand, -1) + np.roll(demand, -2))[list(space.starts)]
    limits = np.cumsum(by_start) / by_start.sum()
    patients = sample.counts.sum(axis=(0, 1, 3, 4), dtype=float) + 1e-9
    for index in range(count):
        worth = patients * rng.lognormal(0, 0.15 * index / count, len(patients))
        kinds = np.repeat(np.arange(len(patients)), space.mix or _best_mix(space, worth))
        spread = (np.arange(len(kinds)) + rng.uniform(-0.5, 1.5, len(kinds))) / len(kinds) % 1
        starts = np.take(space.starts, np.searchsorted(limits, spread), mode="clip")
        yield space.choice(map(space.option, starts.tolist(), rng.permutation(kinds).tolist()))


def _best_mix(space: Space, worth: Floats) -> tuple[int, ...]:
    """How many shifts of each length give the most worth within the budget."""

    @cache
    def best(kind: int, slots: int, minutes: int) -> tuple[float, tuple[int, ...]]:
        if kind == len(worth):
            return 0.0, ()
        each = round(60 * space.lengths[kind])
        counts = range(min(slots, minutes // each) + 1)
        rests = ((n, *best(kind + 1, slots - n, minutes - n * each)) for n in counts)
        return max((n * worth[kind] + value, (n, *mix)) for n, value, mix in rests)

    return best(0, space.slots, math.floor(60 * space.total_hours + 1e-6))[1]
