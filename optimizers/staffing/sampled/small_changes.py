"""From a good roster, those that change less: at no loss, and at the least loss."""

import numpy as np

from optimizers.staffing.choices.neighbours import (
    Neighbourhood,
    neighbours,
    nudges,
    other_removals,
    relocations,
    replacements,
    returns,
    slides,
)
from optimizers.staffing.choices.space import Choice, Choices, Space
from optimizers.staffing.sampled.descent import TIE, Descent
from optimizers.staffing.sampled.enumeration import best_of, least_changed_of
from optimizers.staffing.sampled.sample import Sample

_MOVES_TO_SHOW = (0, 1, 2, 3, 5, 8, 13, 21, 34, 55)


def least_changed(sample: Sample, choice: Choice) -> Choice:
    """Undo or shorten moves for as long as the roster stays as good."""
    space, limit = sample.space, sample.objective(choice) * (1 + TIE)
    if set(space.unchanged) == {space.off}:
        return choice

    def size(choices: Choices) -> np.ndarray:
        hours = space.hours_moved[np.arange(space.slots), choices].sum(axis=1)
        return np.asarray(1e4 * space.moves(choices) + hours)

    while True:
        others = _allowed(space, choice, returns, nudges, relocations)
        together = neighbours(space, choice, slides) if space.slots <= 20 else others[:0]
        others = np.vstack([_with_no_moves(space, choice), others, together])
        others = others[(size(others) < size(np.array([choice]))) & space.within_limits(others)]
        others = others[space.shortfalls(others) == 0]
        if not len(as_good := others[sample.objectives(others, choice) <= limit]):
            return choice
        choice = least_changed_of(space, as_good)


def with_fewer_moves(sample: Sample, choice: Choice) -> list[Choice]:
    """The best rosters found with none, one, two and more of its moves, short of all.

    Each is the better of two: the one before with more moves made, and this with some undone.
    """
    space = sample.space
    moves = int(space.moves(np.array([choice]))[0])
    undone = {moves: choice}
    while len(others := _allowed(space, undone[min(undone)], returns)):
        if not len(others := others[space.moves(others) == min(undone) - 1]):
            break
        undone[min(undone) - 1] = best_of(sample, others)
    found, previous = [], tuple(_with_no_moves(space, choice)[0].tolist())
    for most in (each for each in _MOVES_TO_SHOW if each < moves):
        descent = Descent(sample, max_moves=most)
        origins = np.array([previous, undone.get(most, previous)])
        ends = [
            descent.from_(tuple(origin), (nudges, replacements, other_removals))
            for origin in np.unique(origins[space.within_limits(origins)], axis=0).tolist()
        ]
        if ends := list(filter(space.allows, ends)):
            found.append(previous := min(ends, key=sample.objective))
    return found


def _with_no_moves(space: Space, choice: Choice) -> Choices:
    """It adds and removes what the choice does."""
    was, now = np.array(space.unchanged), np.array(choice)
    return space.in_order(np.where(np.maximum(was, now) == space.off, now, was)[None])


def _allowed(space: Space, choice: Choice, *neighbourhoods: Neighbourhood) -> Choices:
    others = np.vstack([neighbours(space, choice, each) for each in neighbourhoods])
    return others[space.shortfalls(others) == 0]
