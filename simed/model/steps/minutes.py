"""How long something takes."""

import math
from functools import lru_cache
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import BeforeValidator, Field, model_validator

from simed.errors import InputError
from simed.model.arrays import Floats
from simed.options import NonNegative, Options

_SCORES = np.linspace(-8, 8, 4001)
_Amount = Annotated[NonNegative, Field(le=1_000_000)]


class Minutes(Options):
    """A random length of time."""

    mean: _Amount
    sd: _Amount | None = None
    """Its standard deviation. An exponential time needs none."""
    distribution: Literal["lognormal", "gamma", "exponential"] = "lognormal"

    @model_validator(mode="after")
    def _spread_fits_the_distribution(self) -> Self:
        if self.distribution != "exponential" and self.sd is None:
            raise InputError(f"'sd' is missing. For a fixed time, write minutes: {self.mean:g}.")
        if self.distribution == "exponential" and self.sd not in (None, self.mean):
            raise InputError("an exponential time's sd is its mean. Remove it.", at=("sd",))
        return self

    def at(self, scores: Floats) -> Floats:
        """The times that rank as these standard normal scores do.

        So a patient who is slow under one plan is slow under another, even if the mean differs.
        """
        if self.distribution == "exponential":
            from scipy.special import log_ndtr

            return -self.mean * log_ndtr(-scores)
        if not self.sd or not self.mean:
            return np.full(len(scores), self.mean)
        variation = (self.sd / self.mean) ** 2
        if self.distribution == "gamma":
            logs = np.interp(scores, _SCORES, _log_gamma_quantiles(1 / variation))
            return self.mean * variation * np.exp(logs)
        variance = math.log1p(variation)  # of the logarithm
        return self.mean * np.exp(math.sqrt(variance) * scores - variance / 2)


@lru_cache(64)
def _log_gamma_quantiles(shape: float) -> Floats:
    """A table, as working out each patient's quantile would take longer than the simulation."""
    from scipy.special import gammainccinv, ndtr

    return np.log(np.maximum(gammainccinv(shape, ndtr(-_SCORES)), 1e-300))


def _fixed_if_a_number(value: Any) -> Any:
    if isinstance(value, dict | Minutes):
        return value
    if isinstance(value, bool) or not isinstance(value, int | float) or not 0 <= value <= 1e6:
        raise InputError(f"expected minutes, such as 20 or {{mean: 20, sd: 10}}; found {value!r}.")
    return {"mean": value, "sd": 0}


MinutesLike = Annotated[
    Minutes, BeforeValidator(_fixed_if_a_number, json_schema_input_type=Minutes | float)
]
