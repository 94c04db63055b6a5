"""The Markov decision process behind both extensions and surge calls.

The state is the hour of the cycle, the number waiting W, and the *outcomes* of the last `depth`
hours: how many shifts were extended, or whether a call was answered. An action leads to an
outcome by chance. Each waiting patient then stays with a fixed chance, and

    W' = min(cap, max(0, those who stayed + arrivals - hourly counts of all on duty)).

An hour costs W, plus alpha for each outcome that is paid for in it. Arrivals are Poisson.

A history is numbered with the latest outcome as its lowest digit. A *pair* is a history with
this hour's outcome as a new lowest digit; without its highest digit, it is the next history.
"""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cache, lru_cache
from typing import NamedTuple

import numpy as np

from optimizers.arrays import Flags, Floats, Ints
from simed.toolkit import OneQueue

Chances = list[Floats]
"""For each physician on duty, the chance of each number of new patients in the hour."""

_NEGLIGIBLE = 1e-13


class Hour(NamedTuple):
    changes: Floats
    """`[pair, i]`: the chance that arrivals less capacity is `lowest + i`."""
    lowest: int
    paid: Floats
    """`[pair]`: the outcomes paid for now."""


@dataclass(frozen=True)
class Dynamics:
    """All that depends neither on alpha, nor on the cap, nor on the chance of an answer."""

    hours: tuple[Hour, ...]
    kinds: tuple[int, ...]
    """The number of outcomes at each hour."""
    depth: int

    def radices(self, hour: int) -> list[int]:
        """Of a history's digits, the lowest first."""
        return [self.kinds[(hour - age) % len(self.kinds)] for age in range(1, self.depth + 1)]


@dataclass(frozen=True)
class Model:
    dynamics: Dynamics
    outcomes: Sequence[Floats]
    """For each hour, `[action, outcome]`: its chance."""
    staying: float
    alpha: float
    discount: float
    pool: int | None = None
    """No action can be taken after a history whose outcomes add up to this."""

    def is_spent(self, hour: int) -> Flags:
        """By history: whether the whole pool is in."""
        return _sums_of_digits(tuple(self.dynamics.radices(hour))) >= (self.pool or math.inf)


@cache
def _sums_of_digits(radices: tuple[int, ...]) -> Ints:
    return np.ravel(np.indices(radices[::-1], np.int8).sum(axis=0))


def count_histories(kinds: Sequence[int], depth: int) -> int:
    """Over all hours of the cycle."""
    ages = range(1, depth + 1)
    return sum(math.prod(kinds[(h - age) % len(kinds)] for age in ages) for h in range(len(kinds)))


def make_hour(
    rate: float, fixed: Chances, by_age: Sequence[Sequence[Chances]], paid_at: int
) -> Hour:
    """`by_age[age][outcome]` is who is on duty because of that outcome, `age` hours ago."""
    arrivals = OneQueue.arrival_chances(rate)
    most = _most(fixed) + sum(max(map(_most, outcomes)) for outcomes in by_age)
    size = most + len(arrivals)

    def spectrum(counts: Chances) -> np.ndarray:
        # A sum of independent counts is a product of transforms; the conjugate subtracts them.
        return math.prod(
            (np.fft.rfft(c, size).conj() for c in counts), start=np.ones(size // 2 + 1)
        )

    spectra = (np.fft.rfft(arrivals, size) * spectrum(fixed))[None]
    for outcomes in reversed(by_age):
        factors = np.array([spectrum(counts) for counts in outcomes])
        spectra = (spectra[:, None] * factors).reshape(-1, size // 2 + 1)
    changes = np.roll(np.fft.irfft(spectra, size), most, axis=1)
    first, last = np.flatnonzero(changes.max(axis=0) > _NEGLIGIBLE)[[0, -1]]
    changes = np.maximum(0, changes[:, first : last + 1])
    digits = np.indices([len(outcomes) for outcomes in reversed(by_age)])
    paid = digits[-1 - paid_at].ravel().astype(float)
    return Hour(changes / changes.sum(axis=1, keepdims=True), int(first) - most, paid)


def _most(counts: Iterable[Floats]) -> int:
    return sum(len(chances) - 1 for chances in counts)


@lru_cache(8)
def leaving_chances(staying: float, cap: int) -> Floats:
    """`[k, waiting]`: the chance that k of those waiting leave within the hour."""
    if staying == 1:
        return np.ones((1, cap + 1))
    rows = [np.array([1.0])]
    for _ in range(cap):
        row = np.convolve(rows[-1], [staying, 1 - staying])
        rows.append(row[: np.flatnonzero(row > _NEGLIGIBLE**1.25)[-1] + 1])
    chances = np.zeros((max(map(len, rows)), cap + 1))
    for waiting, row in enumerate(rows):
        chances[: len(row), waiting] = row / row.sum()
    return chances
