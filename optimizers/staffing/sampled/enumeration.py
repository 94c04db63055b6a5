"""Where the choices are few: all of them, and the best."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np

from optimizers.staffing.choices.space import Choice, Choices, Space
from optimizers.staffing.sampled.descent import TIE
from optimizers.staffing.sampled.sample import Sample

_MOST_CHOICES = 100_000
_MOST_PATH_DAYS = 200_000_000  # over all the choices; it is about two seconds
_BATCH = 2000


def every_choice(space: Space, most: int) -> Choices | None:
    """All that the space allows, or None if there are more than `most`."""
    (uses, least, limit), (at_least, at_most) = space.limits, space.yet_to_use
    choices, used = np.zeros((1, 0), np.int16), np.zeros((1, len(limit)), np.int64)
    for slot in range(space.slots):
        options = np.flatnonzero(space.usable[slot]).astype(np.int16)
        if len(choices) * len(options) > 100 * max(most, 10_000):
            return None
        after = used[:, None] + uses[slot, options]
        fits = ((after + at_least[slot] <= limit) & (after + at_most[slot] >= least)).all(axis=2)
        if space.follows[slot]:
            fits &= options >= choices[:, -1:]
        if fits.sum() > 3 * max(most, 10_000):  # later slots and the cover will rule some out
            return None
        earlier, chosen = np.nonzero(fits)
        choices, used = np.column_stack([choices[earlier], options[chosen]]), after[earlier, chosen]
    batches = np.array_split(choices.astype(np.int64), 1 + len(choices) // _BATCH)
    covered = np.concatenate([batch[space.shortfalls(batch) == 0] for batch in batches])
    return covered if len(covered) <= most else None


def few_choices(sample: Sample) -> Choices | None:
    """All that the sample's space allows, if it is quick to try them."""
    most = min(_MOST_CHOICES, _MOST_PATH_DAYS // (sample.paths * sample.days))
    return every_choice(sample.space, most)


def best_of(sample: Sample, choices: Choices, threads: int = 1) -> Choice:
    """Of those that are equally good, the one that changes least."""
    batches = np.array_split(choices, 1 + len(choices) // _BATCH)
    with ThreadPoolExecutor(threads) as pool:
        scores = pool.map(lambda batch: sample.objectives(batch, tuple(batch[0])), batches)
        values = np.concatenate(list(scores))
    return least_changed_of(sample.space, choices[values <= values.min() * (1 + TIE)])


def least_changed_of(space: Space, choices: Choices) -> Choice:
    """The fewest shifts move, then by the fewest hours, and then the fewest are added."""
    hours = space.hours_moved[np.arange(space.slots), choices].sum(axis=1)
    shifts = (choices != space.off).sum(axis=1)
    return tuple(choices[np.lexsort((shifts, hours, space.moves(choices)))[0]].tolist())
