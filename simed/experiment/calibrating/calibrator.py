"""Which terms the evidence supports, and their values.

The plain model has a factor, a patience and the classes' weights. A further term joins it only if
its figure is missed by more than chance, and leaves again if its value ends within chance of 0.
"""

import math
from typing import NamedTuple

import numpy as np

from simed.experiment.calibrating import figures, hours, unknowns
from simed.experiment.calibrating.days import Days, Replay
from simed.experiment.calibrating.factor import factor_for
from simed.experiment.calibrating.figures import Name
from simed.experiment.calibrating.misses import Misses
from simed.experiment.calibrating.newton import settled, slopes_at
from simed.experiment.calibrating.unknowns import EXPONENT, PATIENCE, Point, Unknown
from simed.model.arrays import Floats
from simed.progress import Progress

_JOINS = {"exponent": 2.0, "slow days": 2.5, "immediate": 3.0}  # at so many standard errors
_STAYS = 1.5
_SMALLEST = {"exponent": 0.03, "slow days": 0.03**2, "immediate": 0.05}  # that is worth a key
_CLASS_IS_MISSED = math.log(1.15)
_LONG_ENOUGH_TO_TELL_MIN = 10  # a mean wait beside which being seen at once stands out
_FEWEST_DAYS = 14  # for any term beyond the plain model's


class Calibrated(NamedTuple):
    values: dict[str, object]
    """By dotted key."""
    figures: dict[Name, float]
    """The calibrated model's."""
    exponent: tuple[float, float] | None = None
    """The 95% interval of the speed-up's, if there was anything to measure it by."""
    response_error: float = math.nan
    """The standard error of the observed response to load."""


class Calibrator:
    """Sets whatever the `days` have a figure for. The other keys of their scenario stay.

    Args:
        days: What was observed, and how to simulate it.
        progress: Told of each simulation.
        plain: Set only the plain model's values.
    """

    def __init__(self, days: Days, progress: Progress, *, plain: bool = False) -> None:
        self._days, self._progress = days, progress
        self._is_plain = plain or days.observed_days < _FEWEST_DAYS
        self._has_a_pace = not self._is_plain and unknowns.can_change_pace(days.scenario)
        self._cleared = self._what_is_measured_anew()
        self._scenario = days.lean().with_values(self._cleared, by="calibrate")
        self._misses = Misses(days, self._scenario, progress)
        self._factor, start = unknowns.factor_of(days.scenario)
        self._point: Point = {self._factor: start} | self._patience() | self._weights()
        self._moving = list(self._point)
        """Those that are settled together."""

    def run(self) -> Calibrated:
        self._match_the_mean_wait(roughly=True)
        if isinstance(self._days, Replay) and self._has_a_pace:
            self._days.expect(self._scenario.with_values(self._misses.values(self._point)))
            self._misses.forget()
        self._settle()
        self._add_what_is_called_for()
        interval = self._drop_what_is_within_chance()
        if abs(self._misses.at(self._point, [self._factor])[0]) > self._factor.tolerance:
            self._match_the_mean_wait(roughly=False)  # it matters most
        found, error = dict(self._misses.figures(self._point)), math.nan
        if figures.RESPONSE in self._days.observed and not self._is_plain:
            error = float(self._noise([EXPONENT]).std())
        self._progress("Calibrating", 1, "")
        return Calibrated(self._cleared | self._misses.values(self._point), found, interval, error)

    def _what_is_measured_anew(self) -> dict[str, object]:
        scenario, observed = self._days.scenario, self._days.observed
        values: dict[str, object] = {}
        if self._has_a_pace:
            if scenario.speed_up and figures.RESPONSE in observed:
                values["speed_up"] = None
            if scenario.productivity_daily_cv and figures.BETWEEN_DAYS in observed:
                values["productivity_daily_cv"] = 0.0
        if observed.get(figures.LWBS) == 0:
            values |= unknowns.patience_values(scenario, None)
        return values

    def _patience(self) -> Point:
        wait, lwbs = self._days.observed[figures.MEAN_WAIT], self._days.observed.get(figures.LWBS)
        return {PATIENCE: unknowns.first_patience(self._scenario, wait, lwbs)} if lwbs else {}

    def _weights(self) -> Point:
        classes = self._misses.classes if self._scenario.priority == "accumulating" else []
        weights = {group.name: group.weight for group in self._scenario.acuity}
        return {
            unknowns.weight_of(name): math.log(weights[name] / weights[classes[-1]])
            for name in classes[:-1]
        }

    def _urgent_classes(self) -> list[str]:
        """Those that begin in the more urgent half of the patients."""
        shares = self._scenario.department.class_shares()
        before = dict(zip(self._days.ruler.classes, shares.cumsum() - shares, strict=False))
        return [n for n in self._misses.classes[:-1] if before[n] < 0.5 and not self._is_plain]

    def _further_terms(self) -> list[Unknown]:
        observed = self._days.observed
        terms = unknowns.changes_of_pace(observed) if self._has_a_pace else []
        if observed[figures.MEAN_WAIT] > _LONG_ENOUGH_TO_TELL_MIN:
            names = self._urgent_classes()
            terms += [unknowns.immediate_share_of(name, figures.AT_ONCE) for name in names]
        return [each for each in terms if each.figure in observed]

    def _add_what_is_called_for(self) -> None:
        untried, may_have_hours = self._further_terms(), self._has_a_pace
        while True:
            if wanted := [each for each in untried if self._is_called_for(each)]:
                untried = [each for each in untried if each not in wanted]
                self._point |= dict.fromkeys(wanted, 0.0)
                self._moving += wanted
            elif may_have_hours and hours.are_missed(self._misses, self._point):
                may_have_hours = False
                self._point = hours.with_factors(self._misses, self._point, self._factor)
            elif exponent := self._exponent_that_misleads():
                self._point[EXPONENT] = self._point.pop(exponent)
                self._moving = [EXPONENT if each == exponent else each for each in self._moving]
            elif name := next(filter(self._waits_too_long, self._urgent_classes()), None):
                untried = [each for each in untried if each.group != name]
                self._hurry(name)
            else:
                return
            self._settle()

    def _is_called_for(self, term: Unknown) -> bool:
        """Whether its figure is missed by more than chance, and in the way that it mends."""
        miss = self._misses.at(self._point, [term])[0] * (1 if term.kind == "exponent" else -1)
        return bool(miss > _JOINS[term.kind] * self._noise([term]).std() + term.tolerance)

    def _exponent_that_misleads(self) -> Unknown | None:
        """One that was set by the pressure, and leaves the model answering load far too weakly.

        Where the shifts are wrongly known, real days follow the expected waits less, whatever the
        speed-up. The response to load has no such fault, so it then sets the exponent.
        """
        real = self._days.observed.get(figures.RESPONSE, math.nan)
        model = self._misses.figures(self._point)[figures.RESPONSE]
        by_pressure = (each for each in self._moving if each.figure == figures.PRESSURE)
        return next(by_pressure, None) if real - model > figures.response_limit(real) else None

    def _waits_too_long(self, name: str) -> bool:
        """Whether a class really waited less than its place in the queue allows."""
        term = unknowns.immediate_share_of(name, figures.BY_CLASS)
        least = max(_CLASS_IS_MISSED, _JOINS[term.kind] * self._noise([term]).std())
        return term not in self._point and self._misses.at(self._point, [term])[0] > least

    def _hurry(self, name: str) -> None:
        """From now on its immediate share answers for its mean wait, in place of its weight."""
        term = unknowns.immediate_share_of(name, figures.BY_CLASS)
        given = float(next(each.immediate for each in self._scenario.acuity if each.name == name))
        self._point[term] = self._point.pop(
            unknowns.immediate_share_of(name, figures.AT_ONCE), given
        )
        self._moving = [each for each in self._moving if each.group != name] + [term]

    def _drop_what_is_within_chance(self) -> tuple[float, float] | None:
        """Returns the interval of the exponent, whether or not that is kept."""
        known = [*self._moving, *self._further_terms()]
        exponent = [each for each in known if each.kind == "exponent"][:1]
        terms = list(dict.fromkeys([*exponent, *self._moving]))
        if not any(each.kind in _JOINS for each in terms):
            return None
        inverse = np.linalg.pinv(slopes_at(self._misses, self._point, terms, terms))
        errors = dict(zip(terms, (self._noise(terms) @ inverse.T).std(axis=0), strict=True))
        interval = None
        if exponent:
            miss = self._misses.at(self._point, exponent)[0]
            best = np.clip(self._point.get(exponent[0], 0.0) - inverse[0, 0] * miss, 0, 1)
            ends = best + 1.96 * errors[exponent[0]] * np.array([-1, 1])
            low, high = np.clip(ends, *exponent[0].limits).round(2).tolist()
            interval = low, high
        # A large value stays whatever its error, which is large too once a figure stops answering.
        needless = [
            each
            for each in self._moving
            if each.kind in _JOINS
            and self._point[each]
            < np.clip(_STAYS * errors[each], _SMALLEST[each.kind], each.longest_step)
        ]
        if needless:
            self._point = {each: v for each, v in self._point.items() if each not in needless}
            self._moving = [each for each in self._moving if each not in needless]
            self._settle()
        return interval

    def _noise(self, terms: list[Unknown]) -> Floats:
        """The model's, scaled down if the real days vary less than its own."""
        observed = self._days.observed
        name = figures.UNEXPLAINED if figures.UNEXPLAINED in observed else figures.BETWEEN_DAYS
        model = self._misses.figures(self._point)[name]
        ratio = observed.get(name, model) / model if model > 0 else 1.0
        return self._misses.by_chance(self._point, terms) * float(np.clip(ratio, 0.5, 1))

    def _settle(self) -> None:
        self._point = settled(self._misses, self._point, self._moving)

    def _match_the_mean_wait(self, *, roughly: bool) -> None:
        def wait_at(factor: float) -> float:
            point = self._point | {self._factor: math.log(factor)}
            return self._misses.figures(point, roughly=roughly)[figures.MEAN_WAIT]

        wait, start = self._days.observed[figures.MEAN_WAIT], math.exp(self._point[self._factor])
        factor = factor_for(wait_at, wait, self._scenario, start, 3e-3 if roughly else 1e-4)
        self._point[self._factor] = math.log(factor)
