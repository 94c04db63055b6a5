"""Multi-start descent on the sampled problem. It is quick and usually best, but proves nothing."""

import math
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import cache

from optimizers.staffing.choices.feasibility import some_choice
from optimizers.staffing.choices.neighbours import QUICK, THOROUGH
from optimizers.staffing.choices.space import Choice
from optimizers.staffing.sampled.descent import TIE, Descent
from optimizers.staffing.sampled.mixes import Mixes
from optimizers.staffing.sampled.sample import Sample
from optimizers.streams import OwnPurpose, stream

_FINALISTS = 3
_LARGE = 24  # slots
# A large roster has many moves that gain only noise, so a move must gain more as it grows.
_FEW_SLOTS, _NOISE = 16, 3e-6
PRICE_OF_A_GAP = 0.02  # of the objective, for each uncovered hour, while a start is improved


def local_search(
    sample: Sample,
    *,
    seed: int,
    restarts: int,
    threads: int = 1,
    deadline: float = math.inf,
    report: Callable[[float, float], None] = lambda done, best: None,
) -> Choice:
    """The best roster found. It is allowed, and no worse than the unchanged one if that is."""
    space, objective = sample.space, cache(sample.objective)
    noise = _NOISE * max(0, space.slots - _FEW_SLOTS) ** 2
    strict = Descent(sample, deadline, least_gain=max(TIE, noise / 10))
    lenient = Descent(sample, deadline, PRICE_OF_A_GAP, least_gain=max(TIE, noise))

    @cache
    def rank(choice: Choice) -> tuple[int, float, Choice]:
        return space.shortfall(choice), objective(choice), choice

    def from_afar(origin: Choice) -> Choice:
        end = lenient.from_(origin, QUICK)
        return strict.from_(end, QUICK) if space.shortfall(end) else end

    found = [some_choice(space)]
    # A large roster has so many near-equal optima that further starts find nothing better.
    restarts = math.ceil(restarts * min(1, _LARGE / space.slots) ** 2)
    scattered = Mixes(sample).random_choices(stream(seed, 0, OwnPurpose.SEARCH), restarts)
    origins = [*found, *filter(space.affords, scattered)]
    pool = ThreadPoolExecutor(threads)
    try:
        for index, end in enumerate(pool.map(from_afar, origins)):
            found.append(end)
            report(index / (len(origins) + _FINALISTS), rank(min(found, key=rank))[1])
        ranked = sorted(set(found), key=rank)
        todays_improved = found[1]
        finalists = {*ranked[:_FINALISTS], min(ranked, key=objective), todays_improved}
        found.extend(pool.map(lambda choice: strict.from_(choice, THOROUGH), finalists))
    finally:
        pool.shutdown(wait=False, cancel_futures=True)  # so that Ctrl-C need not wait for all
    return min(found, key=rank)
