"""How long patients wait before they leave without being seen."""

import math
from abc import abstractmethod

import numpy as np

from simed.model.arrays import Floats
from simed.options import Plugin, Positive


class Patience(Plugin):
    """How long patients wait before they leave: the plugin interface of the group `simed.patience`.

    Example:
        >>> class UpToEightHours(simed.Patience):
        ...     def draw(self, rng, patients):
        ...         return rng.uniform(0, 8, patients)
        ...
        ...     def share_staying(self):
        ...         return 7 / 8
        >>> simed.check_plugin(UpToEightHours())
    """

    @abstractmethod
    def draw(self, rng: np.random.Generator, patients: int) -> Floats:
        """The hours of patience of so many `patients`, drawn from `rng`. Infinite means never."""

    @abstractmethod
    def share_staying(self) -> float:
        """The share of waiting patients who stay another hour, for the optimisers."""


class ExponentialPatience(Patience):
    """Every waiting patient leaves at the same constant rate."""

    mean_hours: Positive
    """Mean patience. The LWBS share is about the mean wait divided by this."""

    def draw(self, rng: np.random.Generator, patients: int) -> Floats:
        return rng.standard_exponential(patients) * self.mean_hours

    def share_staying(self) -> float:
        return math.exp(-1 / self.mean_hours)
