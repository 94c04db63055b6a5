"""The `weibull` productivity model: draw a shift's total, then the gaps between its patients."""

from functools import cached_property
from typing import Annotated

import numpy as np
from pydantic import Field, model_validator

from simed.errors import InputError
from simed.model import weibull_defaults as defaults
from simed.model.arrays import Floats
from simed.model.productivity import Productivity
from simed.options import Count, Positive, Share

Total = Annotated[Count, Field(le=500)]


class WeibullProductivity(Productivity):
    """A total for each shift, then Weibull gaps that depend on it. Defaults are the thesis's."""

    shape: Annotated[Positive, Field(ge=0.1)] = defaults.SHAPE
    """The Weibull shape of every gap."""
    patients_per_shift: dict[Total, Share] = defaults.PATIENTS_PER_SHIFT
    """The probability of each total."""
    scale_minutes: dict[Total, list[Positive]] = defaults.SCALE_MINUTES
    """For each total P, the Weibull scales of its P - 1 gaps."""
    shift_hours: Positive = 7.0
    """The shift length that the tables describe."""
    factor: Positive = 1.0
    """Multiplies the mean total, by tilting its distribution."""

    @model_validator(mode="after")
    def _tables_agree(self) -> "WeibullProductivity":
        if abs((sum_ := sum(self.patients_per_shift.values())) - 1) > 0.01:
            raise InputError(
                f"the probabilities add up to {sum_:g}. Make them add up to 1.",
                at=("patients_per_shift",),
            )
        for total in self.patients_per_shift:
            if (found := len(self.scale_minutes.get(total, []))) != total - 1:
                raise InputError(
                    f"a shift of {total} patients needs {total - 1} scales; found {found}.",
                    at=("scale_minutes", total),
                )
        low, high = self.factor_range()
        if self.factor != 1 and not low < self.factor < high:
            raise InputError(
                f"the totals in patients_per_shift allow only a factor between {low:.3f} and "
                f"{high:.3f}. Choose one inside that range.",
                at=("factor",),
            )
        return self

    def _untilted(self) -> tuple[Floats, Floats]:
        """The totals that can occur, and their probabilities."""
        totals, chances = np.array(sorted(self.patients_per_shift.items())).T
        return totals[chances > 0], chances[chances > 0] / chances.sum()

    def factor_range(self) -> tuple[float, float]:
        """Tilting can move the mean total anywhere between the least and the greatest."""
        totals, chances = self._untilted()
        mean = totals @ chances
        return float(totals[0] / mean), float(totals[-1] / mean)

    @cached_property
    def _cumulative_chances(self) -> Floats:
        totals, chances = self._untilted()
        if self.factor != 1:
            chances = _tilt(totals, chances, self.factor * float(totals @ chances))
        return np.cumsum(chances)[:-1]

    @cached_property
    def _scale_hours(self) -> Floats:
        """`[gap, total]`, infinite after a shift's last patient."""
        totals = self._untilted()[0].astype(int)
        scales = np.full((totals[-1] - 1, len(totals)), np.inf)
        for column, total in enumerate(totals):
            scales[: total - 1, column] = np.array(self.scale_minutes.get(total, [])) / 60
        return scales

    def draw_work(
        self, rng: np.random.Generator, *, hours: float, shifts: int, enough: float
    ) -> Floats:
        scales = self._scale_hours[:, np.searchsorted(self._cumulative_chances, rng.random(shifts))]
        gaps = scales * rng.standard_exponential(scales.shape) ** (1 / self.shape)
        return np.concatenate([np.zeros((1, shifts)), gaps])

    def cautions(self, hours: float) -> list[str]:
        if hours == self.shift_hours:
            return []
        return [
            f"The weibull tables describe {self.shift_hours:g}-hour shifts. A {hours:g}-hour shift "
            "is given the same total and gaps, which flatters short shifts and undersells long "
            "ones. To compare lengths, use productivity method: hourly."
        ]

    def assumptions(self) -> list[str]:
        if self.patients_per_shift != defaults.PATIENTS_PER_SHIFT:
            return []
        return [
            "The default Weibull shape (1.5) and distribution of patients per shift are "
            "reconstructions: Ganjoughaghi (2024) publishes only the Weibull scales."
        ]


def _tilt(values: Floats, chances: Floats, mean: float) -> Floats:
    """Reweight by exp(slope * value): the nearest distribution that has this mean."""
    from scipy.optimize import brentq
    from scipy.special import softmax

    def tilted(slope: float) -> Floats:
        return np.asarray(softmax(np.log(chances) + slope * values))

    return tilted(brentq(lambda slope: tilted(slope) @ values - mean, -1000, 1000))
