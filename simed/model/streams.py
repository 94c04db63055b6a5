"""Random numbers: one stream per seed, replication and purpose, so that plans compare in pairs."""

from enum import IntEnum

import numpy as np


class Purpose(IntEnum):
    """Stored results depend on these values. Add to them; never renumber."""

    ARRIVALS = 0
    PATIENCE = 1
    ACUITY = 2
    SHIFTS = 3
    SURGE_SHIFTS = 4
    ANSWERS = 5
    # 6 to 8 are the built-in optimisers'.
    HOURLY_COUNTS = 9
    STEPS = 10
    OVERTIME = 11
    PRESENT = 12
    IMMEDIATE = 13
    SLOW_DAYS = 14


class Draws(IntEnum):
    """The first replication of each use, so that nothing is judged on the draws that chose it."""

    REPORTED = 0
    CONFIRMING = 10_000_000
    MOVING_SHIFTS = 20_000_000
    CHECKING_MOVES = 30_000_000
    SCORING_MOVES = 40_000_000
    AFTER_A_SEARCH = 50_000_000
    TUNING = 60_000_000
    VALIDATING = 70_000_000
    OTHER_MODELS = 80_000_000
    FORECASTING = 90_000_000
    REPLAYING = 100_000_000


def stream(
    seed: int, replication: int, purpose: Purpose, part: int = 0, name: str | None = None
) -> np.random.Generator:
    """`part` and `name` tell apart the streams of one purpose, such as those of two steps."""
    key = (replication, int(purpose), part, *(name or "").encode())
    return np.random.default_rng(np.random.SeedSequence(seed, spawn_key=key))
