"""Types of provider, and how the hour at which a shift starts changes its productivity."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from pydantic import ValidationError

from simed.errors import InputError
from simed.model.arrays import Floats
from simed.model.clock import parse_span
from simed.model.productivity import Productivity

MAX_TYPES = 12


@dataclass(frozen=True)
class ProviderType:
    """Physicians, PAs, residents: providers who are alike."""

    productivity: Productivity
    sees: tuple[bool, ...] = (True,)
    """By acuity class."""
    cost_per_hour: float | None = None
    supervised_by: str | None = None
    """The type of which one must be on duty whenever this one is."""
    per_supervisor: int | None = None
    """The most of this type for each of those. None is any number."""


def start_factor(by_start: Mapping[str, float], start_hour: float) -> float:
    """The factor of the span that holds a start. A span holds its beginning but not its end."""
    for span, factor in by_start.items():
        first, hours = parse_span(span)
        if round(60 * (start_hour - first)) % (24 * 60) < round(60 * hours):
            return factor
    return 1.0


def multiplied(model: Productivity, factor: float) -> Productivity:
    """A model that takes `factor` times as many patients."""
    if factor == 1:
        return model
    if "factor" not in type(model).model_fields:
        return _Faster(model=model, times=factor)
    try:
        return model.model_copy(update={"factor": vars(model)["factor"] * factor})
    except ValidationError:
        raise InputError(
            f"the productivity model cannot be multiplied by {factor:g}. Bring it nearer to 1."
        ) from None


class _Faster(Productivity):
    """For a model with no `factor` of its own: the same work at a higher pace."""

    model: Productivity
    times: float

    def pace(self, hours: float) -> Floats:
        return self.model.pace(hours) * self.times

    def draw_work(
        self, rng: np.random.Generator, *, hours: float, shifts: int, enough: float
    ) -> Floats:
        return self.model.draw_work(rng, hours=hours, shifts=shifts, enough=enough)
