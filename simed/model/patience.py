"""How long patients wait before they leave without being seen."""

import math
from abc import abstractmethod

import numpy as np

from simed.model.arrays import Floats
from simed.options import Plugin, Positive


class Patience(Plugin):
    """The plugin interface of the group `simed.patience`."""

    @abstractmethod
    def draw(self, rng: np.random.Generator, patients: int) -> Floats:
        """Each patient's patience in hours; infinite for one who never leaves."""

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
