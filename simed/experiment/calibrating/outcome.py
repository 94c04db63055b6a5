"""A calibrated scenario, what was found in making it, and any reason to doubt it."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from simed.experiment.calibrating import figures
from simed.experiment.calibrating.calibrator import Calibrated, Calibrator
from simed.experiment.calibrating.days import Days, Replay, UsualDays
from simed.experiment.calibrating.figures import LWBS, MEAN_WAIT, RESPONSE, response_limit
from simed.experiment.calibrating.unknowns import EXPONENT
from simed.findings import Finding, caution, danger, gravest_first
from simed.model.clock import format_spans
from simed.progress import Progress, silent
from simed.results.proposals import MISSED_RESPONSE
from simed.scenario.blocks import Observed
from simed.scenario.scenario import Scenario

UNCALIBRATED = (
    "The productivity factor is not calibrated, so the level of the waits may be far off."
)
NO_PATIENCE = "Mean patience could not be estimated, so nobody leaves without being seen."
_WEIGHTS = "The classes' weights are calibrated to their observed mean waits."
_PLAUSIBLE = (0.75, 1.33)  # for a factor on productivity
_CLASS_IS_MISSED, _OR_MINUTES = 0.15, 5
_LWBS_IS_MISSED = 0.25


class Outcome(NamedTuple):
    scenario: Scenario
    sentences: list[str]
    """What was found about how the providers work."""
    alerts: list[Finding]


def calibrated(days: Days, progress: Progress, *, plain: bool = False) -> Outcome:
    """The scenario of these `days`, matched to what was observed. `plain` is the `Calibrator`'s."""
    found = Calibrator(days, progress, plain=plain).run()
    scenario = days.scenario.with_values(found.values, by="calibrate")
    wait, lwbs = days.observed[MEAN_WAIT], days.observed.get(LWBS)
    values: dict[str, object] = {"observed.mean_wait_min": float(f"{wait:.6g}")}
    if isinstance(days, Replay):
        values["observed.mean_wait_min"] = round(wait, 2)
        values["observed.usual_wait_ratio"] = round(_usual_wait(scenario, days.jobs) / wait, 3)
    else:
        values |= {} if lwbs is None else {"observed.lwbs_rate": lwbs}
        if scenario.observed and scenario.observed.usual_wait_ratio:
            values["observed.usual_wait_ratio"] = 1.0
    if found.exponent:
        values["observed.speed_up_interval"] = list(found.exponent)
    scenario = scenario.with_values(values, by="calibrate")
    assumptions = _assumptions(days.scenario, scenario, found, has_lwbs=lwbs is not None)
    scenario = scenario.with_values({"assumptions": assumptions}, by="calibrate")
    alerts = gravest_first(_doubts(scenario, days, found))
    return Outcome(scenario, [] if plain else list(about_the_pace(scenario)), alerts)


def _usual_wait(scenario: Scenario, jobs: int) -> float:
    days = UsualDays(scenario, Observed(), jobs, silent)
    return float(days.ruler.figures(days.totals(scenario, days.many).sum(axis=(0, 1)))[0])


def _assumptions(old: Scenario, new: Scenario, found: Calibrated, *, has_lwbs: bool) -> list[str]:
    """Those that still hold, and what was calibrated."""
    before, (factor, patience) = _as_calibrated(old), _as_calibrated(new)
    outdated = [UNCALIBRATED, before[0], *([NO_PATIENCE, before[1]] if has_lwbs else [])]
    kept = [each for each in old.assumptions if each not in outdated]
    places = range(len(new.acuity))
    has_weights = any(f"acuity.{place}.weight" in found.values for place in places)
    added = [factor, *[patience] * has_lwbs, *[_WEIGHTS] * has_weights]
    return list(dict.fromkeys([*kept, *added]))


def _as_calibrated(scenario: Scenario) -> tuple[str, str]:
    """What a calibration that gave this scenario says of its factor and its patience."""
    observed, factor = scenario.observed or Observed(), vars(scenario.productivity).get("factor")
    return (
        f"The productivity factor of {factor} is calibrated to the observed mean wait of "
        f"{observed.mean_wait_min or 0:g} minutes.",
        f"Mean patience is calibrated to the observed LWBS share of {observed.lwbs_rate or 0:.2%}.",
    )


def faster_by(exponent: float) -> str:
    """When twice as many wait."""
    return f"{2**exponent - 1:.0%}"


def about_the_pace(scenario: Scenario) -> Iterator[str]:
    """What a calibrated scenario says of how its providers work."""
    who = "physicians" if len(scenario.department.providers) == 1 else "providers"
    if interval := scenario.observed and scenario.observed.speed_up_interval:
        low, high = map(faster_by, interval)
        if scenario.speed_up and scenario.speed_up.exponent >= EXPONENT.limits[1]:
            yield (
                "Your waits follow arrivals and staffing much less than a fixed pace would make "
                "them, so the model has the strongest speed-up that it allows. Wrongly known "
                "shifts can also cause that."
            )
        elif scenario.speed_up:
            yield (
                f"Your {who} work about {faster_by(scenario.speed_up.exponent)} faster when twice "
                f"as many wait (95% interval {low} to {high}), so an extra shift saves less than "
                "a fixed pace would suggest."
            )
        else:
            yield (
                f"Nothing shows that your {who} work faster when more wait, so the model keeps a "
                f"fixed pace. They may be up to {high} faster when twice as many wait."
            )
    if scenario.productivity_daily_cv:
        yield f"The pace of work varies by about {scenario.productivity_daily_cv:.0%} between days."
    if factors := scenario.productivity_by_hour:
        yield (
            f"By the hour of the day, the pace runs from {min(factors):.0%} to {max(factors):.0%} "
            "of what the roster suggests."
        )
    for group in scenario.acuity:
        if 0 < group.immediate < 1:
            yield f"About {group.immediate:.0%} of class '{group.name}' are seen at once."


def _doubts(scenario: Scenario, days: Days, found: Calibrated) -> Iterator[Finding]:
    observed, model = days.observed, found.figures
    if RESPONSE in observed:
        excess = abs(model[RESPONSE] - observed[RESPONSE]) - response_limit(observed[RESPONSE])
        if excess > 1.96 * found.response_error:
            yield missed_response(observed[RESPONSE], model[RESPONSE])
    if not _PLAUSIBLE[0] < (factor := vars(scenario.productivity)["factor"]) < _PLAUSIBLE[1]:
        says = (
            "A factor of {factor:.2f} is far from 1. Something else may set these waits, such as "
            "beds, or the roster may be wrong. Do not change a roster on this model alone."
        )
        yield danger("factor", says, factor=factor)
    if scenario.productivity_by_hour:
        yield from _odd_hours(scenario.productivity_by_hour)
    if observed.get(LWBS) and abs(model[LWBS] / observed[LWBS] - 1) > _LWBS_IS_MISSED:
        says = "No patience gives the observed LWBS share. Distrust figures for LWBS."
        yield caution("patience", says)
    if names := [f"'{name}'" for name in _missed_classes(scenario, days, found)]:
        says = (
            "No order of the queue gives the observed wait of {names}. Distrust figures by class."
        )
        yield caution("weights", says, names=names)


def missed_response(observed: float, model: float) -> Finding:
    return danger(
        MISSED_RESPONSE,
        "The model does not answer a busy day as your department does: with 1% more arrivals, its "
        "wait changes by {model:+.1f}%, and the real one by {observed:+.1f}%. So a change of "
        "staffing may do much {less} than any figure here says.",
        "Check the roster, and whether something else sets the waits, such as beds.",
        model=model,
        observed=observed,
        less="less" if model > observed else "more",
    )


def _odd_hours(factors: list[float]) -> Iterator[Finding]:
    spans = {
        word: format_spans(np.tile(is_odd, 7).tolist())
        for word, is_odd in [
            ("fewer", np.less(factors, _PLAUSIBLE[0])),
            ("more", np.greater(factors, _PLAUSIBLE[1])),
        ]
        if is_odd.any()
    }
    for word, own in spans.items():
        yield caution(
            "hours",
            "The roster does not explain who was seen in {spans}: far {word} were than its shifts "
            "would take. The model allows for that, but cannot tell whether it would go on if "
            "shifts moved.",
            "Check the roster, and any hand-overs, meals or help from elsewhere in those hours.",
            spans=own,
            word=word,
        )


def _missed_classes(scenario: Scenario, days: Days, found: Calibrated) -> Iterator[str]:
    # Their level is set aside, since another mean wait may have been asked for than they had.
    stated = days.scenario.observed and days.scenario.observed.mean_wait_min
    level = days.observed[MEAN_WAIT] / (stated or days.observed[MEAN_WAIT])
    for group in scenario.acuity:
        name = figures.BY_CLASS, group.name
        wanted = level * days.observed.get(name, math.nan)
        if abs(found.figures[name] - wanted) > max(_CLASS_IS_MISSED * wanted, _OR_MINUTES):
            yield group.name
