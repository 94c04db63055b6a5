"""What simed relies on in a plugin, as a check that its author can run."""

import tempfile
from pathlib import Path
from typing import Any

import cloudpickle
import numpy as np

from simed.commands.run import evaluate
from simed.errors import InputError
from simed.experiment.pinning import pinned
from simed.model.arrivals import Arrivals
from simed.model.patience import Patience
from simed.model.productivity import Productivity, mean_counts, saturated_counts, work_by_hour
from simed.model.step import Step
from simed.model.steps.assessment import Assessment, assessment_in, steps_of
from simed.model.steps.bed import Bed
from simed.options import Plugin
from simed.scenario.plugin_objects import with_methods
from simed.scenario.scenario import ScenarioLike, load_scenario
from simed.scenario.solving.methods import Policy, ScheduleMethod
from simed.scenario.solving.searches import SearchContext, SearchMethod, Trial

_SHIFTS = 4000


def check_plugin(plugin: Plugin, *, hours: float = 8, scenario: ScenarioLike | None = None) -> None:
    """Raise AssertionError, saying why, if a plugin breaks the contract of its kind.

    It is tried in a small department, whose one plan is "current" and has six physicians' shifts.
    A plugin that refuses that department raises its own InputError; for a step, that too becomes
    an AssertionError.

    Args:
        plugin: An object of any of the plugin interfaces, such as `Step` or `Policy`.
        hours: The length of that department's shifts.
        scenario: Use this one's department and first plan in its place, for a plugin that needs
            certain classes or types of provider. A step goes just after the assessment.

    Example:
        >>> class Idle(simed.Step):
        ...     def build(self, ed, rng):
        ...         return lambda patient: None  # not a generator
        >>> simed.check_plugin(Idle())
        Traceback (most recent call last):
        AssertionError: This plugin breaks a rule: it must run...
    """
    plugin = with_methods(plugin)
    copy = type(plugin).model_validate_json(plugin.model_dump_json())
    _require(copy.model_dump() == plugin.model_dump(), "its options must survive being stored")
    try:
        cloudpickle.dumps(plugin)  # as workers are sent it, so a notebook's class will do
    except Exception as error:
        _require(False, f"it must be picklable, to reach other processes ({error})")
    shifts = [{"start": start, "hours": hours} for start in range(0, 24, 4)]
    plan: dict[str, Any] = {"schedule": {"shifts": shifts}}
    data: dict[str, Any] = {
        "arrivals": {"per_hour": [0.45 * hours] * 24},
        "productivity": {"method": "constant", "patients_per_hour": 2},
        "simulation": {"days": 7, "replications": 3},
        "plans": {"current": plan},
    }
    if scenario is not None:
        own = pinned(load_scenario(scenario), None).as_written()
        name, plan = next(iter(own["plans"].items()))
        plan = {"schedule": plan["schedule"]}
        data = own | {"simulation": data["simulation"], "plans": {name: plan}}
    if isinstance(plugin, Arrivals):
        _check_arrivals(plugin)
        data["arrivals"] = plugin
    elif isinstance(plugin, Productivity):
        _check_productivity(plugin, hours)
        data["productivity"] = plugin
    elif isinstance(plugin, Patience):
        _check_patience(plugin)
        data["patience"] = plugin
    elif isinstance(plugin, Step):
        _check_step(plugin, data, is_given=scenario is not None)
    elif isinstance(plugin, ScheduleMethod):
        data["plans"]["being checked"] = {"schedule": plugin}
    elif isinstance(plugin, Policy):
        plan["policies"] = [plugin]
    elif isinstance(plugin, SearchMethod):
        _check_search(plugin)
    else:
        _require(False, "it must subclass one of simed's interfaces")
    slow, fast = (
        evaluate(data, engine=each, jobs=1).replications for each in ("simpy", "compiled")
    )
    _require(slow.equals(fast), "one seed must give one result: draw only from the generator given")


def _require(holds: Any, rule: str) -> None:
    if not holds:
        raise AssertionError(f"This plugin breaks a rule: {rule}.")


def _rng() -> np.random.Generator:
    return np.random.default_rng(0)


def _near(samples: np.ndarray, means: Any) -> bool:
    """Along the last axis, to within five standard errors or 1%."""
    error = 5 * samples.std(axis=-1) / np.sqrt(samples.shape[-1]) + 0.01 * (1 + np.abs(means))
    return bool((np.abs(samples.mean(axis=-1) - means) <= error).all())


def _check_arrivals(model: Arrivals) -> None:
    rates, days = model.rates(), 7 * 200
    _require(
        len(rates) in (24, 168) and (rates >= 0).all(), "rates must be 24 or 168, none below 0"
    )
    times = model.draw(_rng(), first_weekday=3, days=days)
    _require((np.diff(times) >= 0).all(), "arrival times must be sorted")
    _require(
        ((times >= 0) & (times < 24 * days)).all(), "arrivals must fall within the days asked for"
    )
    counts = np.bincount(times.astype(int), minlength=24 * days).reshape(-1, 168).T
    _require(
        _near(counts, model.rates_from(3, 7)), "draws must average to the rates, from first_weekday"
    )


def _check_productivity(model: Productivity, hours: float) -> None:
    pace = model.pace(hours)
    _require(len(pace) == np.ceil(hours) and (pace >= 0).all(), "pace needs a rate for each hour")
    allowed = work_by_hour(pace, hours)
    work, more = (
        model.draw_work(_rng(), hours=hours, shifts=_SHIFTS, enough=times * allowed.sum() + 1)
        for times in (1, 3)
    )
    _require(work.ndim == 2 and work.shape[1] == _SHIFTS, "work needs a column for each shift")
    _require((work >= 0).all(), "work must not be negative or NaN")
    _require(np.array_equal(work, more[: len(work)]), "a larger `enough` may only add rows")
    counts = saturated_counts(model, _rng(), hours, allowed, _SHIFTS)
    _require(
        _near(counts, mean_counts(model, hours)), "count_distribution must agree with draw_work"
    )


def _check_patience(model: Patience) -> None:
    hours = model.draw(_rng(), 1000)
    _require(hours.shape == (1000,) and (hours >= 0).all(), "draw must give each patient's hours")
    _require(0 <= model.share_staying() <= 1, "share_staying must be a share")


def _check_step(step: Step, data: dict[str, Any], *, is_given: bool) -> None:
    """Put it in the department's pathway, and try it there."""
    steps = list(steps_of(load_scenario(data).department))
    steps = [each for each in steps if type(each) is not type(step)]
    if isinstance(step, Assessment):
        steps.append(step)
    else:
        steps.insert(assessment_in(steps) + 1, step)
    data["pathway"] = steps
    if isinstance(step, Bed):
        data.setdefault("beds", 20)
    if not is_given:  # few patients, lest a slow step with one server be blamed for its queue
        data["arrivals"] = {"per_hour": [0.25] * 24}
    try:
        results = evaluate(data, jobs=1)
    except InputError as error:
        raise AssertionError(f"This plugin breaks a rule: it must run. {error}") from error
    kinds = {caution.kind for caution in results.manifest.warnings}
    _require("unfinished" not in kinds, "every patient must come out of it")


def _check_search(method: SearchMethod) -> None:
    evaluated: list[Trial] = []
    names = [*method.minimize, *method.at_most, *method.at_least]

    def score(values: dict[str, Any]) -> Trial:
        _require(set(values) == set(method.vary), "a trial needs a value for each varied key")
        evaluated.append(Trial(values, dict.fromkeys(names, float(len(evaluated)))))
        return evaluated[-1]

    with tempfile.TemporaryDirectory() as folder:
        context = SearchContext(
            evaluate=score,
            whole=frozenset(),
            seed=1,
            name="check",
            folder=Path(folder),
            report=lambda _: None,
        )
        trials = method.explore(context)
    _require(trials == evaluated, "explore must return the trials that it evaluated, in order")
    _require(0 < len(trials) <= method.trials, "explore must keep to `trials`")
