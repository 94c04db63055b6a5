"""The neighbours of a roster, and descent through them."""

from collections.abc import Callable, Iterator, Sequence
from itertools import combinations, product
from typing import Any

from optimizers.staffing.space import Choice, Space

Move = dict[int, int]
"""New options for some slots."""
Neighbourhood = Callable[[Space, Choice], Iterator[Move]]


def _slid(space: Space, option: int, steps: int) -> int:
    """The same shift, some allowed starts later."""
    start, kind = space.parts(option)
    return space.option(space.starts[(space.starts.index(start) + steps) % len(space.starts)], kind)


def _used(space: Space, choice: Choice) -> list[int]:
    return [slot for slot, option in enumerate(choice) if option != space.off]


def nudges(space: Space, choice: Choice) -> Iterator[Move]:
    """One shift starts one or two hours earlier or later."""
    for slot, steps in product(_used(space, choice), (1, -1, 2, -2)):
        yield {slot: _slid(space, choice[slot], steps)}


def swaps(space: Space, choice: Choice) -> Iterator[Move]:
    """Two shifts exchange lengths."""
    for a, b in combinations(_used(space, choice), 2):
        (start_a, kind_a), (start_b, kind_b) = space.parts(choice[a]), space.parts(choice[b])
        if kind_a != kind_b:
            yield {a: space.option(start_a, kind_b), b: space.option(start_b, kind_a)}


def replacements(space: Space, choice: Choice) -> Iterator[Move]:
    """One shift is added, dropped, or replaced by any other."""
    for slot in range(min(space.slots, len(_used(space, choice)) + 1)):
        for option in space.options:
            yield {slot: option}


def trades(space: Space, choice: Choice) -> Iterator[Move]:
    """One shift takes the next length up, and another the next length down."""
    kinds = len(space.lengths)
    for a, b in product(_used(space, choice), repeat=2):
        if a != b and choice[a] % kinds < kinds - 1 and choice[b] % kinds > 0:
            yield {a: choice[a] + 1, b: choice[b] - 1}


def slides(space: Space, choice: Choice) -> Iterator[Move]:
    """A run of consecutive shifts, or any two, move an hour. This gets past `min_on_duty`."""
    used = _used(space, choice)
    for first, size, steps in product(used, range(2, len(used) + 1), (1, -1)):
        run = [(first + i) % len(used) for i in range(size)]
        yield {slot: _slid(space, choice[slot], steps) for slot in run}
    for (a, b), steps_a, steps_b in product(combinations(used, 2), (1, -1), (1, -1)):
        yield {a: _slid(space, choice[a], steps_a), b: _slid(space, choice[b], steps_b)}


QUICK = (nudges, swaps)
THOROUGH = (nudges, swaps, trades, replacements, slides)


def neighbours(space: Space, choice: Choice, neighbourhood: Neighbourhood) -> list[Choice]:
    """Those within the budget, each once. They may fall short of `min_on_duty`."""
    moved = (
        space.choice(move.get(slot, option) for slot, option in enumerate(choice))
        for move in neighbourhood(space, choice)
    )
    return [other for other in dict.fromkeys(moved) if other != choice and space.affordable(other)]


def descend(
    space: Space,
    choice: Choice,
    cost: Callable[[Choice], Any],
    neighbourhoods: Sequence[Neighbourhood],
) -> Choice:
    """Take the best move of the first neighbourhood that improves, until none does."""
    while True:
        for neighbourhood in neighbourhoods:
            best = min([choice, *neighbours(space, choice, neighbourhood)], key=cost)
            if best != choice:
                choice = best
                break
        else:
            return choice
