"""Some roster that meets every limit, if there is one."""

import numpy as np

from optimizers.staffing.choices.space import Choice, Space


def any_choice(space: Space) -> Choice | None:
    """It keeps as near as it can to the roster that is being changed."""
    if space.allows(space.unchanged):
        return space.unchanged
    from scipy.optimize import LinearConstraint, milp  # slow to load, and seldom needed

    slots, options = np.nonzero(space.usable & ~space.follows[:, None])  # a group's first slot
    sizes, (uses, least, most) = [group.size for group in space.groups], space.limits
    rules = [
        (space.group_of[slots] == np.arange(len(sizes))[:, None], sizes, sizes),
        (uses[slots, options].T, least, most),
        (space.covers[slots, options].T, space.demands.needed, np.inf),
    ]
    found = milp(
        space.hours_moved[slots, options] > 0,
        constraints=[LinearConstraint(*rule) for rule in rules if len(rule[0])],
        integrality=1,
        options={"mip_rel_gap": 1},
    )
    if found.x is None:
        return None
    return space.choice(np.repeat(options, np.round(found.x).astype(int)))


def some_choice(space: Space) -> Choice:
    """The same, of a space that is known to hold one."""
    choice = any_choice(space)
    assert choice is not None
    return choice
