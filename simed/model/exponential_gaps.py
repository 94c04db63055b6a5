"""The `hourly`, `typical` and `constant` productivity models, whose work is unit exponentials."""

import math
from abc import abstractmethod
from collections.abc import Hashable
from functools import lru_cache
from typing import Annotated, ClassVar, Literal

import numpy as np
from pydantic import BeforeValidator, Field, field_validator, model_validator

from simed.errors import InputError
from simed.model.arrays import Floats
from simed.model.curves import stretched, typical_shape
from simed.model.productivity import Productivity, work_by_hour
from simed.options import OR_PERCENT, NonNegative, Positive, as_list, newer_key

MAX_PATIENTS_PER_HOUR = 1000
Rate = Annotated[NonNegative, Field(le=MAX_PATIENTS_PER_HOUR)]
Factor = Annotated[Positive, Field(le=100)]


class _ExponentialGaps(Productivity):
    independent_hours: ClassVar[bool] = True

    factor: Factor = 1.0
    """Multiplies every rate."""
    gap_cv: Annotated[Positive, Field(le=1), OR_PERCENT] = newer_key(1.0)
    """The coefficient of variation of the work between two patients. At 1 it is exponential. Below
    that, part of it is fixed, so providers are steadier. The mean counts stay as they are."""

    def _chance_free_at_start(self, hours: float) -> float:
        return 1.0

    def draw_work(
        self, rng: np.random.Generator, *, hours: float, shifts: int, enough: float
    ) -> Floats:
        free_at_start = rng.random(shifts) < self._chance_free_at_start(hours)
        spread = math.ceil(math.sqrt(enough)) + 1
        work: Floats = rng.standard_exponential((math.ceil(enough) + 3 * spread, shifts))
        work[0, free_at_start] = 0.0
        if self.gap_cv < 1:
            first = free_at_start.astype(int), np.arange(shifts)
            work, drawn = self._steadier(work), work[first]
            work[first] = self._what_is_left(drawn)
        while np.einsum("ij->j", work).min() <= enough:  # the columns' sums, but quicker
            more = self._steadier(rng.standard_exponential((spread, shifts)))
            work = np.concatenate([work, more])
        return work

    def _steadier(self, units: Floats) -> Floats:
        """From unit exponentials. No work stays no work."""
        return (units > 0) * (1 - self.gap_cv) + self.gap_cv * units

    def _what_is_left(self, units: Floats) -> Floats:
        """Of such an amount, met at a random moment. A shift's first is drawn so, since the mean
        count in every hour is then that of exponential gaps."""
        fixed, chances = 1 - self.gap_cv, -np.expm1(-units)
        beyond = fixed + self.gap_cv * (units + math.log(self.gap_cv))
        return np.where(chances < fixed, chances, beyond)

    def _work_key(self, hours: float) -> Hashable:
        """The rates are all in the pace, so other curves, lengths and factors share the work."""
        if type(self).draw_work is not _ExponentialGaps.draw_work:
            return super()._work_key(hours)
        return "unit exponentials", self._chance_free_at_start(hours), self.gap_cv

    def count_distribution(self, hours: float, work_by_hour: Floats) -> Floats:
        chances = _poisson_chances_of(tuple(work_by_hour.tolist())).copy()
        first = self._chance_free_at_start(hours)
        chances[0] = (1 - first) * chances[0] + first * np.append(0.0, chances[0, :-1])
        return chances


class _Curves(_ExponentialGaps):
    """With a queue that never empties, the mean new patients in each hour follow a curve."""

    @abstractmethod
    def _curve(self, hours: float) -> Floats: ...

    def _chance_free_at_start(self, hours: float) -> float:
        return min(1.0, float(self._curve(hours)[0]))

    def pace(self, hours: float) -> Floats:
        pace = self._curve(hours)
        pace[0] = max(0.0, pace[0] - 1)  # the patient taken at the start counts towards hour 1
        return pace


class HourlyProductivity(_Curves):
    """One curve of new patients per hour for each shift length."""

    patients_per_hour: dict[Positive, list[Rate]] = Field(min_length=1)
    """For each shift length in hours, the mean new patients in each hour of the shift."""
    assumed: Annotated[list[Positive], BeforeValidator(as_list)] = newer_key([])
    """The lengths whose curves are stand-ins. A gain that rests on one gets a warning."""
    other_lengths: Literal["refuse", "stretch"] = newer_key("refuse")
    """`stretch` derives a missing length from the nearest curve, by changing its plateau."""

    @field_validator("patients_per_hour", mode="before")
    @classmethod
    def _explain_the_form(cls, curves: object) -> object:
        if not isinstance(curves, dict):
            raise InputError(
                "expected a curve for each shift length, such as {3: [3.2, 2.0, 0.9]}. "
                "For a single rate, use method: constant."
            )
        return curves

    @model_validator(mode="after")
    def _one_rate_per_hour(self) -> "HourlyProductivity":
        for hours, curve in self.patients_per_hour.items():
            if len(curve) != math.ceil(hours):
                raise InputError(
                    f"found {len(curve)} rates. A {hours:g}-hour shift needs {math.ceil(hours)}.",
                    at=("patients_per_hour", f"{hours:g}"),
                )
        for index, hours in enumerate(self.assumed):
            if hours not in self.patients_per_hour:
                raise InputError(
                    f"there is no curve for {hours:g} hours. Remove it.", at=("assumed", index)
                )
        return self

    def _nearest(self, hours: float) -> float:
        """Of two that are equally near, the longer."""
        return min(self.patients_per_hour, key=lambda length: (abs(length - hours), -length))

    def _is_known(self, hours: float) -> bool:
        return abs(self._nearest(hours) - hours) < 1 / 120

    def is_assumed(self, hours: float) -> bool:
        return not self._is_known(hours) or self._nearest(hours) in self.assumed

    def cautions(self, hours: float) -> list[str]:
        if self._is_known(hours) or self.other_lengths == "refuse":
            return []
        return [
            f"The productivity curve for {hours:g} hours was derived from that for "
            f"{self._nearest(hours):g}, by changing the length of its plateau."
        ]

    def _curve(self, hours: float) -> Floats:
        nearest = self._nearest(hours)
        curve = np.array(self.patients_per_hour[nearest]) * self.factor
        if self._is_known(hours):
            return curve
        if self.other_lengths == "stretch":
            return stretched(curve, nearest, hours)
        known = ", ".join(f"{length:g}" for length in sorted(self.patients_per_hour))
        raise InputError(
            f"there is no productivity curve for a {hours:g}-hour shift.",
            mend="Add one under productivity.patients_per_hour, or use a length that has one: "
            f"{known}. With other_lengths: stretch, one is derived.",
        )


class TypicalProductivity(_Curves):
    """A falling curve for any length of shift, from one number."""

    patients_per_hour: Annotated[Positive, Field(le=MAX_PATIENTS_PER_HOUR)]
    """The mean over a shift of `shift_hours`, for a provider who never runs out of patients."""
    shift_hours: Annotated[Positive, Field(ge=1, le=24)] = 8.0
    head_start: Annotated[NonNegative, Field(le=10)] = 1.7
    """How far the first hour is above the plateau, as a multiple of it. It halves each hour."""

    def _curve(self, hours: float) -> Floats:
        usual = typical_shape(self.shift_hours, self.head_start)
        usual_mean = work_by_hour(usual, self.shift_hours).sum() / self.shift_hours
        scale = self.factor * self.patients_per_hour / usual_mean
        return scale * typical_shape(hours, self.head_start)

    def is_assumed(self, hours: float) -> bool:
        return True

    def assumptions(self) -> list[str]:
        return [
            "How productivity falls over a shift is assumed (method: typical). The shape is that "
            "of the Calgary curves of Sun, Liu and Ouyang (SSRN 3963226); some US departments are "
            "flatter."
        ]


class ConstantProductivity(_ExponentialGaps):
    """Free at the start, then exponential gaps at one rate: the textbook queue."""

    patients_per_hour: Annotated[Positive, Field(le=MAX_PATIENTS_PER_HOUR)]
    """The rate at which a busy physician comes free."""

    def pace(self, hours: float) -> Floats:
        return np.full(math.ceil(hours), self.patients_per_hour * self.factor)


@lru_cache(256)
def _poisson_chances_of(means: tuple[float, ...]) -> Floats:
    """A search or a sweep asks for the same few curves thousands of times."""
    return poisson_chances(np.array(means))


def poisson_chances(means: Floats) -> Floats:
    """`[i, n]`: the Poisson chance of n at mean i, for all n that matter in double precision."""
    from scipy.special import gammaln, xlogy

    counts = np.arange(math.ceil(means.max() + 9 * math.sqrt(means.max())) + 20)
    chances: Floats = np.exp(xlogy(counts, means[:, None]) - means[:, None] - gammaln(counts + 1))
    return chances
