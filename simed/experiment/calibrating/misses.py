"""How far a model's figures are from those observed, and how far chance alone would put them."""

import math
from collections.abc import Mapping, Sequence

import numpy as np

from simed.experiment.calibrating import figures
from simed.experiment.calibrating.days import Days
from simed.experiment.calibrating.figures import Name
from simed.experiment.calibrating.unknowns import Point, Unknown, usual_waiting, values_at
from simed.model.arrays import Floats
from simed.progress import Progress
from simed.scenario.scenario import Scenario

_SAMPLES = 600
_FEW_IN_AN_HOUR = 0.1  # of the mean, which keeps an hour with no wait from counting for too much


class Misses:
    """Simulates each point once. Every point meets the same luck, so misses change smoothly.

    Args:
        days: What was observed, and how to simulate it.
        scenario: The model whose values a point replaces.
        progress: Told of each simulation.
    """

    def __init__(self, days: Days, scenario: Scenario, progress: Progress) -> None:
        self.days, self._scenario, self._progress = days, scenario, progress
        self._names = days.ruler.names
        self.classes = [
            group.name
            for group in scenario.acuity
            if group.share and group.immediate < 1
            if days.observed.get((figures.BY_CLASS, group.name))
        ]
        """Those whose wait was observed, and who may have to wait."""
        self._usual_waiting = usual_waiting(days.scenario, days.observed[figures.MEAN_WAIT])
        self._done = 0.0
        self.forget()

    def forget(self) -> None:
        """Begin again, as when the days are measured in another way."""
        self._observed = np.array([self.days.observed.get(name, np.nan) for name in self._names])
        self._known: dict[tuple[str, bool], Floats] = {}
        self._latest: tuple[str, Floats] | None = None

    def values(self, point: Point) -> dict[str, object]:
        """By dotted key."""
        last = self.classes[-1] if self.classes else ""
        return values_at(point, self._scenario, usual_waiting=self._usual_waiting, last_class=last)

    def figures(self, point: Point, *, roughly: bool = False) -> Mapping[Name, float]:
        """The model's own."""
        roughly = roughly and self.days.few < self.days.many
        if (key := (repr(self.values(point)), roughly)) not in self._known:
            totals = self._totals(point, roughly=roughly)
            self._known[key] = self.days.ruler.figures(totals.sum(axis=(0, 1)))
            self._done += (1 - self._done) * (0.01 if roughly else 0.04)
            self._progress("Calibrating", self._done, f"mean wait {self._known[key][0]:.1f} min")
        return dict(zip(self._names, self._known[key].tolist(), strict=True))

    def _totals(self, point: Point, *, roughly: bool) -> Floats:
        values = self.values(point)
        if not roughly and self._latest and self._latest[0] == repr(values):
            return self._latest[1]
        scenario = self._scenario.with_values(values, by="calibrate")
        totals = self.days.totals(scenario, self.days.few if roughly else self.days.many)
        self._latest = self._latest if roughly else (repr(values), totals)
        return totals

    def at(self, point: Point, unknowns: Sequence[Unknown], *, roughly: bool = False) -> Floats:
        """The model less what was observed, in the figure of each of these `unknowns`."""
        own = np.array(list(self.figures(point, roughly=roughly).values()))
        misses = self._compared(own, unknowns) - self._compared(self._observed, unknowns)
        if math.isnan(own[0]):  # nobody was seen
            return np.array([10.0 * (each.kind == "factor") for each in unknowns])
        return np.nan_to_num(misses)

    def by_chance(self, point: Point, unknowns: Sequence[Unknown]) -> Floats:
        """`[sample, unknown]`: the misses that a right model would have, on as many days as were
        observed. A sample takes each of its weeks from a replication chosen at random."""
        totals = self._totals(point, roughly=False)
        count, days = totals.shape[:2]
        weeks = np.add.reduceat(totals, np.arange(0, days, 7), axis=1)
        wanted = np.arange(math.ceil(self.days.observed_days / min(7, days))) % weeks.shape[1]
        chosen = np.random.default_rng(0).integers(count, size=(len(wanted), _SAMPLES))
        samples = sum(weeks[own, week] for week, own in zip(wanted, chosen, strict=True))
        compared = self._compared(self.days.ruler.figures(np.asarray(samples)), unknowns)
        centre = self._compared(self.days.ruler.figures(totals.sum(axis=(0, 1))), unknowns)
        if count < 2:  # nothing shows it, so no evidence is enough
            return np.random.default_rng(0).normal(0, 10, compared.shape)
        # The model's own figures have some luck too, and few replications understate it all.
        return np.nan_to_num(compared - centre) * math.sqrt((count + 1) / (count - 1))

    def _compared(self, found: Floats, unknowns: Sequence[Unknown]) -> Floats:
        """`[..., unknown]`: each one's figure, on the scale on which it is matched."""
        own = dict(zip(self._names, np.moveaxis(found, -1, 0), strict=True))
        hours = [own[name] for name in self.days.observed if name[0] == figures.BY_HOUR]
        usual_hour = np.mean(np.nan_to_num(hours), axis=0) + 1e-9 if hours else np.nan

        def compared(kind: str, group: str) -> Floats:
            value = own[kind, group]
            if kind == figures.BY_CLASS:
                return np.log((value + 1e-6) / (own[kind, self.classes[-1]] + 1e-6))
            if kind == figures.AT_ONCE:  # the least urgent show how often a provider is just free
                return value - own[kind, self.classes[-1]]
            if kind == figures.BY_HOUR:
                return np.log(value / usual_hour + _FEW_IN_AN_HOUR)
            if (kind, group) in (figures.RESPONSE, figures.PRESSURE):
                return value
            if (kind, group) in (figures.BETWEEN_DAYS, figures.UNEXPLAINED):
                return value**2 / (self.days.observed.get((kind, group), np.nan) ** 2 + 1e-4)
            return np.log(np.maximum(value, 0.05 * self.days.observed[kind, group]))

        return np.stack([compared(*each.figure) for each in unknowns], axis=-1)
