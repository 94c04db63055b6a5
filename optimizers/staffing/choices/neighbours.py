"""The neighbours of a roster."""

from collections.abc import Callable, Iterator
from itertools import combinations, permutations, product

import numpy as np

from optimizers.staffing.choices.space import Choice, Choices, Space

_LONGEST_RUN = 16

Move = dict[int, int]
"""New options for some slots."""
Neighbourhood = Callable[[Space, Choice], Iterator[Move]]


def _different(space: Space, choice: Choice) -> list[int]:
    """The slots, but only one of those that are in the same group and hold the same option."""
    follows = space.follows.tolist()
    return [slot for slot, own in enumerate(choice) if not follows[slot] or own != choice[slot - 1]]


def _used(space: Space, choice: Choice) -> list[int]:
    return [slot for slot in _different(space, choice) if choice[slot] != space.off]


def _pairs(space: Space, choice: Choice) -> list[tuple[int, int]]:
    """Of shifts that share a weekday. Others can as well be moved one at a time."""
    days = {slot: set(space.shifts[slot][choice[slot]].days) for slot in _used(space, choice)}
    return [(a, b) for a, b in combinations(days, 2) if days[a] & days[b]]


def _slid(space: Space, choice: Choice, slot: int, steps: int) -> int:
    """The same shift, some allowed starts later."""
    starts = space.same_kind[slot][choice[slot] % space.kinds]
    return starts[(starts.index(choice[slot]) + steps) % len(starts)]


def nudges(space: Space, choice: Choice) -> Iterator[Move]:
    """One shift starts one or two hours earlier or later."""
    for slot, steps in product(_used(space, choice), (1, -1, 2, -2)):
        yield {slot: _slid(space, choice, slot, steps)}


def swaps(space: Space, choice: Choice) -> Iterator[Move]:
    """Two shifts of different kinds exchange starts."""
    kind = {slot: (space.group_of[slot], own % space.kinds) for slot, own in enumerate(choice)}
    for a, b in _pairs(space, choice):
        if kind[a] != kind[b]:
            later = (choice[b] // space.kinds - choice[a] // space.kinds) * space.kinds
            yield {a: choice[a] + later, b: choice[b] - later}


def relocations(space: Space, choice: Choice) -> Iterator[Move]:
    """One shift takes any other start."""
    for slot in _used(space, choice):
        for option in space.same_kind[slot][choice[slot] % space.kinds]:
            yield {slot: option}


def replacements(space: Space, choice: Choice) -> Iterator[Move]:
    """One shift is added, dropped, or replaced by any other."""
    for slot in _different(space, choice):
        for option in [*space.shifts[slot], space.off]:
            yield {slot: option}


def trades(space: Space, choice: Choice) -> Iterator[Move]:
    """One shift takes the next kind up, and another the next kind down."""
    for a, b in product(range(space.slots), _used(space, choice)):
        rises = choice[a] != space.off and choice[a] % space.kinds < space.kinds - 1
        if a != b and rises and choice[b] % space.kinds > 0:
            yield {a: choice[a] + 1, b: choice[b] - 1}


def slides(space: Space, choice: Choice) -> Iterator[Move]:
    """A run of consecutive shifts, or any two, move an hour. This gets past the rules of cover."""
    used = sorted((s for s, own in enumerate(choice) if own != space.off), key=choice.__getitem__)
    slid = {(s, steps): _slid(space, choice, s, steps) for s, steps in product(used, (1, -1))}
    sizes = [size for size in range(2, len(used) + 1) if size <= _LONGEST_RUN or size == len(used)]
    for first, size, steps in product(range(len(used)), sizes, (1, -1)):
        yield {slot: slid[slot, steps] for slot in (used + used)[first : first + size]}
    for (a, b), steps_a, steps_b in product(_pairs(space, choice), (1, -1), (1, -1)):
        yield {a: slid[a, steps_a], b: slid[b, steps_b]}


def returns(space: Space, choice: Choice) -> Iterator[Move]:
    """One shift goes back to where one of its group was."""
    for slot in _different(space, choice):
        group = space.groups[space.group_of[slot]]
        for option in sorted({space.option(group, shift) for shift in group.was} - {choice[slot]}):
            yield {slot: option}


def other_removals(space: Space, choice: Choice) -> Iterator[Move]:
    """A shift that was removed comes back, as it was or in the place of the one that now goes."""
    for back, gone in permutations(_different(space, choice) if space.remove else (), 2):
        if choice[back] == space.off != choice[gone]:
            yield {back: space.unchanged[back], gone: space.off}
            start = choice[gone] // space.kinds * space.kinds
            yield {back: start + space.unchanged[back] % space.kinds, gone: space.off}


def other_exchanges(space: Space, choice: Choice) -> Iterator[Move]:
    """Another shift is removed, and a new one moves too, as it must if it is to fill the gap."""
    if space.remove:
        new = {slot for slot, was in enumerate(space.unchanged) if was == space.off}
        moved = [move for move in relocations(space, choice) if move.keys() <= new]
        for removal, move in product(other_removals(space, choice), moved):
            yield removal | move


def other_moves(space: Space, choice: Choice) -> Iterator[Move]:
    """Where moves are limited, one is undone so that another can be made."""
    if space.max_moves:
        for undone, made in product(returns(space, choice), replacements(space, choice)):
            yield undone | made


def other_nudges(space: Space, choice: Choice) -> Iterator[Move]:
    """The same, but the new move is short, and one may also just be undone."""
    if space.max_moves:
        for undone, made in product(returns(space, choice), [{}, *nudges(space, choice)]):
            yield undone | made


QUICK = (nudges, swaps)
THOROUGH = (
    nudges,
    swaps,
    trades,
    replacements,
    other_removals,
    other_exchanges,
    other_moves,
    slides,
)


def neighbours(space: Space, choice: Choice, neighbourhood: Neighbourhood) -> Choices:
    """Those within the limits, each once. They may fall short of cover."""
    moves = list(neighbourhood(space, choice))
    moved = np.tile(np.array(choice, np.int64), (len(moves) + 1, 1))
    rows = np.repeat(np.arange(len(moves)) + 1, [len(move) for move in moves])
    slots = np.array([slot for move in moves for slot in move], np.int64)
    moved[rows, slots] = [option for move in moves for option in move.values()]
    ordered = space.in_order(moved)
    first_of_each = {row.tobytes(): place for place, row in reversed(list(enumerate(ordered)))}
    others = ordered[sorted(first_of_each.values())[1:]]
    return others[space.within_limits(others)]
