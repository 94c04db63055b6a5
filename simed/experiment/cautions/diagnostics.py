"""Reasons not to take a plan's figures at face value."""

import math
from collections.abc import Iterator
from itertools import zip_longest

import numpy as np

from simed.engines.choice import is_built_in
from simed.experiment.capacity import Load, loads, provider_load
from simed.experiment.replications import Experiment, Tally
from simed.model.clock import WEEK_HOURS, format_spans
from simed.model.roster import on_duty
from simed.model.steps.bed import Bed
from simed.results.manifest import Caution

_MATERIAL_BIAS = 0.05
_MOST_SPANS = 7
_FEW = 0.001  # of the arrivals
_ALWAYS_BUSY = 0.99


def cautions_about(experiment: Experiment) -> list[Caution]:
    found = []
    if experiment.replications < 2:
        message = "One replication gives no intervals. Raise simulation.replications."
        found.append(Caution(kind="replications", message=message))
    if not any(each.setup.department.arrivals_per_day() for each in experiment.tallies.values()):
        message = "Nobody arrives, so there are no waits. Check arrivals.per_hour and scale."
        found.append(Caution(kind="arrivals", message=message))
    if experiment.cycle > 24 and experiment.horizon.days % 7:
        message = (
            "The week's days differ, but the measured days are not whole weeks, so some count "
            "more than others. Make simulation.days a multiple of 7."
        )
        found.append(Caution(kind="days", message=message))
    for name, tally in experiment.tallies.items():
        uncovered = _uncovered(tally)
        checks = [
            *(("overloaded", _overload(tally, load)) for load in loads(tally) if load.share >= 1),
            *(("overloaded", text) for text in _own_steps_that_are_full(tally)),
            ("unseen", _unseen(tally)),
            ("unfinished", _unfinished(tally)),
            ("uncovered", uncovered),
            ("closing", None if uncovered else _left_at_closing(tally)),
        ]
        if tally.setup.plan.controllers or not is_unstable(tally):  # a policy may yet act
            checks.append(("warm-up", _short_warm_up(tally)))
        found += [Caution(plan=name, kind=kind, message=text) for kind, text in checks if text]
    return found


def is_unstable(tally: Tally) -> bool:
    """Whether a queue grows without end, so that the results depend on the length of the run."""
    endless = any(load.share >= 1 and not _drains(tally, load) for load in loads(tally))
    return endless or bool(tally.metrics()["unseen"].any()) or _unfinished(tally) is not None


def _drains(tally: Tally, load: Load) -> bool:
    """Whether those who give up keep an overloaded step's queue from growing."""
    department = tally.setup.department
    if load.place > tally.setup.assessment:
        return False
    staying = [
        share
        for share, group in zip_longest(department.staying_by_class(), department.acuity)
        if group is None or (not group.immediate and group.name in (load.classes or [group.name]))
    ]
    return any(share < 1 for share in staying)


def _overload(tally: Tally, load: Load) -> str:
    setup = tally.setup
    name, whose = setup.step_names[load.place], " and ".join(load.classes)
    arrivals = f"arrivals of {whose}" if whose else "arrivals"
    if load.place == setup.assessment:
        who = "physicians" if len(setup.department.providers) == 1 else "providers"
        demand = f"{arrivals} are {load.share:.1%} of what the {who} can take"
        if load.share == math.inf:
            demand = (
                "no provider takes some patients" if setup.plan.roster else "nobody is rostered"
            )
        mend = "Add shifts, or check the productivity."
    elif isinstance(setup.steps[load.place], Bed):
        demand = f"at the step '{name}', {arrivals} need {load.share:.1%} of the beds' time"
        mend = "Add beds, or shorten the steps that patients take in them."
    else:
        demand = f"at the step '{name}', {arrivals} need {load.share:.1%} of the staff's time"
        mend = "Add staff, or check its minutes."
    if _drains(tally, load):
        result = "Only patients leaving keeps the queue from growing, so read waits beside LWBS."
    else:
        result = "The queue keeps growing, so the results depend on the length of the run."
    return f"Overloaded: {demand}. {result} {mend}"


def _own_steps_that_are_full(tally: Tally) -> Iterator[str]:
    """What a user's step is asked for is not known, so it is judged by what it did."""
    setup, in_use = tally.setup, tally.sums.at_steps.in_use / tally.count
    for step, name, share in zip(setup.steps, setup.step_names, in_use, strict=True):
        if share >= _ALWAYS_BUSY and not is_built_in(step):
            yield (
                f"Overloaded: the step '{name}' is in use {share:.1%} of the time, so its queue "
                "hardly ever empties. Give it more capacity."
            )


def _unfinished(tally: Tally) -> str | None:
    """Patients who were seen, but had not left when the run ended."""
    setup, stuck = tally.setup, tally.sums.at_steps.unfinished.copy()
    stuck[: setup.assessment + 1] = 0
    share = stuck.sum() / max(1, tally.metrics()["arrivals"].sum())
    if share < _FEW:  # as when a lognormal stay is very long, once in a while
        return None
    return (
        f"{stuck.sum():,.0f} patients ({share:.1%}) had not left {setup.horizon.drain_days} days "
        f"after the last measured day; most were at the step '{setup.step_names[stuck.argmax()]}'. "
        "They count with their stay so far, so the true stays are longer. Check that step, or "
        "raise simulation.drain_days."
    )


def _left_at_closing(tally: Tally) -> str | None:
    share = tally.sums.left_at_closing / max(1, tally.metrics()["arrivals"].sum())
    if share < _FEW:
        return None
    return (
        f"{share:.1%} of patients are still waiting when the last provider goes home, and wait "
        "for the next shift or leave. That lengthens the mean wait. If someone stays to see them, "
        "add overtime: until-empty."
    )


def _uncovered(tally: Tally) -> str | None:
    """Hours in which patients come but nobody is rostered."""
    department, roster = tally.meter.department, tally.setup.plan.roster
    minutes = np.arange(WEEK_HOURS * 60)
    arriving = np.resize(department.arrivals.rates(), WEEK_HOURS)[minutes // 60] > 0
    uncovered = arriving & (on_duty(roster, parts_of_an_hour=60) == 0)
    if not roster or not uncovered.any():
        return None
    spans = format_spans(uncovered.tolist())
    named = ", ".join(spans[:_MOST_SPANS]) + (" and more" if len(spans) > _MOST_SPANS else "")
    return (
        f"Nobody is on duty during {named}, though patients arrive then. They wait for the next "
        "shift. Add a shift, or check the times."
    )


def _unseen(tally: Tally) -> str | None:
    metrics = tally.metrics()
    if not (unseen := metrics["unseen"].sum()):
        return None
    setup, where = tally.setup, ""
    if setup.assessment:
        stuck = tally.sums.at_steps.unfinished[: setup.assessment + 1]
        where = f", most of them at the step '{setup.step_names[stuck.argmax()]}'"
    return (
        f"{unseen:,.0f} patients ({unseen / metrics['arrivals'].sum():.1%}) were still unseen "
        f"{tally.meter.horizon.drain_days} days after the last measured day{where}. They "
        "count with their wait so far, so the true waits are longer. Add capacity, or raise "
        "simulation.drain_days."
    )


def _short_warm_up(tally: Tally) -> str | None:
    if max(_measured_bias(tally), _expected_bias(tally)) < _MATERIAL_BIAS:
        return None
    days, load = tally.setup.horizon.warmup_days, max(each.share for each in loads(tally))
    return (
        f"The warm-up of {days} days is too short for a load of {load:.0%}: the queue was "
        "still building, so the waits are too low. Raise simulation.warmup_days, "
        f"to {max(7, 4 * days)} or more."
    )


def _measured_bias(tally: Tally) -> float:
    """How far the queue's mean falls short of its later level, if that is beyond chance."""
    from scipy.special import stdtrit

    early, late = tally.early_and_late().T
    growth, count = late - early, len(late)
    if count < 2 or not growth.mean() > 0:
        return 0.0
    if growth.mean() < stdtrit(count - 1, 0.999) * growth.std(ddof=1) / math.sqrt(count):
        return 0.0
    return float(growth.mean() / 2 / late.mean())


def _expected_bias(tally: Tally) -> float:
    """The same from heavy-traffic theory, which needs no replications, for a fixed roster.

    A reflected Brownian motion forgets its start at the rate 2·drift²/variance. Patients who
    leave add twice their rate of leaving, or once that rate when the queue never empties.
    """
    department = tally.meter.department
    horizon = tally.meter.horizon
    share = provider_load(tally).share
    if tally.setup.plan.controllers or department.overtime or not 0 < share < math.inf:
        return 0.0
    arrivals = department.arrivals_per_day()
    spare = max(0.0, arrivals / share - arrivals)
    staying = min(1.0, float(department.staying_by_class() @ department.class_shares()))
    leaving = -24 * math.log(max(staying, 1e-300))
    rate = spare**2 / arrivals + leaving * (2 if spare else 1) + 1e-12
    remembered = math.exp(-rate * horizon.warmup_days)
    return remembered * -math.expm1(-rate * horizon.days) / (rate * horizon.days)
