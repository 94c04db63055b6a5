"""A productivity model and a controller, written against simed's public names alone."""

import math

import numpy as np
from numpy.typing import NDArray
from pydantic import Field

import simed


class Lognormal(simed.Productivity):
    """Lognormal gaps between patients, which lengthen steadily over a shift."""

    first_gap_minutes: float = Field(default=20, gt=0)
    """The mean gap in the first hour."""
    sigma: float = Field(default=0.5, ge=0, le=2)
    slowing: float = Field(default=0.15, ge=0, lt=1)
    """The share of their pace that physicians lose each hour."""
    factor: float = Field(default=1, gt=0)
    """Multiplies the pace. `simed calibrate` sets it."""

    def pace(self, hours: float) -> NDArray[np.float64]:
        return self.factor * (1 - self.slowing) ** np.arange(math.ceil(hours), dtype=float)

    def draw_work(
        self, rng: np.random.Generator, *, hours: float, shifts: int, enough: float
    ) -> NDArray[np.float64]:
        middle = math.log(self.first_gap_minutes / 60) - self.sigma**2 / 2
        rows, total = [np.zeros(shifts)], np.zeros(shifts)  # free at the start
        while total.min() <= enough:
            rows.append(rng.lognormal(middle, self.sigma, shifts))
            total += rows[-1]
        return np.array(rows)


class ExtendForLongWaits(simed.Controller):
    extension = simed.ExtensionTerms(notice_hours=2, extra_hours=2)

    def __init__(self, minutes: float) -> None:
        self.minutes = minutes

    def decide(self, view: simed.View) -> simed.Decision:
        too_long = view.longest_wait_min >= self.minutes
        return simed.Decision(extend=view.extendable[:1] if too_long else ())


class LongestWait(simed.Policy):
    """Extend a shift when someone has waited too long."""

    minutes: float = Field(ge=0)

    def solve(
        self, roster: tuple[simed.Shift, ...], context: simed.Context
    ) -> simed.Solution[simed.Controller]:
        return simed.Solution(ExtendForLongWaits(self.minutes))
