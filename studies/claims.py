"""A published claim beside our figure. The verdict follows from fixed rules."""

import math
from typing import NamedTuple

from simed.statistics import Interval

HOLDS, DIRECTION, FAILS = "holds", "holds in direction only", "does not hold"
_NEAR = 1.5


class Claim(NamedTuple):
    words: str
    published: str
    ours: str
    verdict: str


def written(found: Interval, unit: str = "", digits: int = 1, sign: str = "+") -> str:
    if math.isnan(found.mean):
        return "not reached"
    mean, low, high = (f"{value:{sign}.{digits}f}" for value in found)
    return f"{mean}{unit} ({low} to {high})"


def sized(words: str, published: float, found: Interval, unit: str = "%") -> Claim:
    """A change with a published size."""
    low, high = sorted([found.low / published, found.high / published])
    verdict = FAILS if not low > 0 else HOLDS if low <= _NEAR and high >= 1 / _NEAR else DIRECTION
    return Claim(words, f"{published:+g}{unit}", written(found, unit), verdict)


def lower(words: str, found: Interval, unit: str = "%") -> Claim:
    """A fall whose size is not published."""
    return Claim(words, "below 0", written(found, unit), HOLDS if found.high < 0 else FAILS)


def higher(words: str, found: Interval, unit: str = "%") -> Claim:
    return Claim(words, "above 0", written(found, unit), HOLDS if found.low > 0 else FAILS)


def slight(words: str, published: str, found: Interval) -> Claim:
    """A change said to be too small to matter: we take that as within 5%."""
    return Claim(
        words, published, written(found, "%"), HOLDS if found.low > -5 and found.high < 5 else FAILS
    )


def level(
    words: str, published: float, found: Interval, unit: str = "", within: float = _NEAR
) -> Claim:
    near = found.low <= published * within and found.high >= published / within
    return Claim(
        words, f"{published:g}{unit}", written(found, unit, sign=""), HOLDS if near else FAILS
    )


def always(words: str, held: int, cases: int) -> Claim:
    return Claim(words, "always", f"in {held} of {cases} cases", HOLDS if held == cases else FAILS)
