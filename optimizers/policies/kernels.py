"""The Bellman backup of one hour, compiled. No transition matrix is ever built."""

import numpy as np

from optimizers.arrays import Floats, Ints
from simed.toolkit import compiled


@compiled(fastmath=True)
def action_values(
    changes: Floats,
    lowest: int,
    costs: Floats,
    outcomes: Floats,
    leaving: Floats,
    discount: float,
    later: Floats,
) -> Floats:
    """`[history, action, waiting]`, from the next hour's `later[history, waiting]`.

    The arguments are those of `model.Hour`, and `leaving[k, waiting]`: the chance that k leave.
    """
    actions, kinds = outcomes.shape
    size, width = later.shape[1], changes.shape[1]
    values = np.empty((len(changes) // kinds, actions, size))
    padded, stayed, total = np.empty(size + width), np.empty(size), np.empty(size)
    for pair in range(len(changes)):
        history, outcome = divmod(pair, kinds)
        following = later[pair % len(later)]
        for i in range(size + width):
            padded[i] = following[min(max(i + lowest, 0), size - 1)]
        stayed[:] = 0
        for change in range(width):
            chance, at = discount * changes[pair, change], np.uint64(change)
            for waiting in range(np.uint64(size)):
                stayed[waiting] += chance * padded[at + waiting]
        total[:] = costs[pair]
        for left in range(len(leaving)):
            at = np.uint64(left)
            for staying in range(np.uint64(size - left)):
                total[at + staying] += leaving[left, at + staying] * stayed[staying]
        for action in range(actions):
            chance = outcomes[action, outcome]
            if outcome == 0:
                for waiting in range(size):
                    values[history, action, waiting] = waiting
            for waiting in range(size if chance else 0):
                values[history, action, waiting] += chance * total[waiting]
    return values


@compiled()
def best_actions(options: Floats, tie: float, monotone: bool) -> Ints:
    """`[history, waiting]`, from `options[history, action, waiting]`. Acting wins a tie.

    If `monotone`, no action is less than that for fewer waiting.
    """
    histories, actions, size = options.shape
    best = np.zeros((histories, size), np.int16)
    for history in range(histories):
        for waiting in range(size):
            least = options[history, 0, waiting]
            for action in range(1, actions):
                if options[history, action, waiting] <= least + tie:
                    best[history, waiting] = action
                least = min(least, options[history, action, waiting])
            if monotone and waiting:
                best[history, waiting] = max(best[history, waiting], best[history, waiting - 1])
    return best


@compiled()
def values_of(options: Floats, actions: Ints) -> Floats:
    """`[history, waiting]`: the option that each state's action takes."""
    values = np.empty(actions.shape)
    for history in range(len(actions)):
        for waiting in range(actions.shape[1]):
            values[history, waiting] = options[history, actions[history, waiting], waiting]
    return values
