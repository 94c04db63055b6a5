"""The optimisers' own random numbers. None of them is one that a simulation uses."""

from enum import IntEnum

import numpy as np


class OwnPurpose(IntEnum):
    """Stored rosters and studies depend on these values. simed's own purposes leave them free."""

    STAFFING_SAMPLE = 6
    FRESH_SAMPLE = 7
    SEARCH = 8


def stream(seed: int, number: int, purpose: OwnPurpose, part: int = 0) -> np.random.Generator:
    """`number` and `part` tell apart the streams of one purpose."""
    key = (number, int(purpose), part)
    return np.random.default_rng(np.random.SeedSequence(seed, spawn_key=key))
