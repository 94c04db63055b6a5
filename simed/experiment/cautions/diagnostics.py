"""Reasons not to take a plan's figures at face value."""

import math
from collections.abc import Iterator
from dataclasses import replace
from itertools import zip_longest

import numpy as np

from simed.engines.choice import is_built_in
from simed.experiment.capacity import Load, loads
from simed.experiment.cautions.warm_up import short_warm_up
from simed.experiment.replications import Experiment, Tally
from simed.findings import Finding, caution, danger
from simed.model.cover import UNCOVERED, breaches, rules_of
from simed.model.roster import PHYSICIAN, Shift
from simed.model.steps.bed import Bed

_FEW = 0.001  # of the arrivals
_ALWAYS_BUSY = 0.99
_ADD_BEDS = "Add beds, or shorten the steps that patients take in them."
_ADD_STAFF = "Add staff, or check its minutes."
_FOLLOW_FOR_LONGER = "To follow them for longer, raise {key:simulation.drain_days}."


def cautions_about(experiment: Experiment) -> Iterator[Finding]:
    if experiment.replications < 2:
        yield caution(
            "replications",
            "One replication gives no intervals.",
            "Raise {key:simulation.replications}.",
        )
    if not any(each.setup.department.arrivals_per_day() for each in experiment.tallies.values()):
        yield caution(
            "arrivals",
            "Nobody arrives, so there are no waits.",
            "Check {key:arrivals.per_hour} and {key:scale}.",
        )
    if experiment.cycle > 24 and experiment.horizon.days % 7:
        yield caution(
            "days",
            "The week's days differ, but the measured days are not whole weeks, so some count "
            "more than others.",
            "Make {key:simulation.days} a multiple of 7.",
        )
    broken = [
        each.finding.but(plan=name)
        for name, tally in experiment.tallies.items()
        if tally.setup.plan.roster
        for each in breaches(tally.meter.department, tally.setup.plan.roster)
    ]
    yield from broken
    for name, tally in experiment.tallies.items():
        is_uncovered = any((each.plan, each.kind) == (name, UNCOVERED) for each in broken)
        found = [
            _flexible_hours_alone(tally),
            *(_overload(tally, load) for load in loads(tally) if load.share >= 1),
            *_own_steps_that_are_full(tally),
            _unseen(tally),
            _unfinished(tally),
            None if is_uncovered else _left_at_closing(tally),
        ]
        if tally.setup.plan.controllers or not _is_endless(tally):  # a policy may yet act
            found.append(short_warm_up(tally))
        yield from (each.but(plan=name) for each in found if each)


def is_unstable(tally: Tally) -> bool:
    """Whether a queue grows without end, so that the results depend on the length of the run."""
    return _is_endless(tally) or _unfinished(tally) is not None


def _is_endless(tally: Tally) -> bool:
    """Whether no warm-up would be long enough. Patients may be unfinished only for long stays."""
    grows = any(load.share >= 1 and not _drains(tally, load) for load in loads(tally))
    return grows or bool(tally.metrics()["unseen"].any())


def _drains(tally: Tally, load: Load) -> bool:
    """Whether those who give up keep an overloaded step's queue from growing."""
    department = tally.setup.department
    if load.place > tally.setup.assessment:
        return False
    staying = [
        share
        for share, group in zip_longest(department.staying_by_class(), department.acuity)
        if group is None or (group.immediate < 1 and group.name in (load.classes or [group.name]))
    ]
    return any(share < 1 for share in staying)


def _overload(tally: Tally, load: Load) -> Finding:
    if _drains(tally, load):
        result = danger(
            "overloaded",
            "Only patients leaving keeps the queue from growing, so read waits beside LWBS.",
        )
    else:
        result = danger(
            "overloaded", "The queue keeps growing, so the results depend on the length of the run."
        )
    setup = tally.setup
    arrivals = f"arrivals of {' and '.join(load.classes)}" if load.classes else "arrivals"
    if load.place != setup.assessment:
        is_a_bed = isinstance(setup.steps[load.place], Bed)
        return result.after(
            "Overloaded: at the step '{step}', {arrivals} need {load:.1%} of the {whose} time.",
            step=setup.step_names[load.place],
            arrivals=arrivals,
            load=load.share,
            whose="beds'" if is_a_bed else "staff's",
        ).but(mends=(_ADD_BEDS if is_a_bed else _ADD_STAFF,))
    result = result.but(mends=("Add shifts, or check the productivity.",))
    if not setup.plan.roster and load.share == math.inf:
        return result.after("Overloaded: nobody is rostered.")
    if load.share == math.inf:
        return result.after("Overloaded: no provider takes some patients.")
    return result.after(
        "Overloaded: {arrivals} are {load:.1%} of what the {who} can take.",
        arrivals=arrivals,
        load=load.share,
        who="physicians" if len(setup.department.providers) == 1 else "providers",
    )


def _own_steps_that_are_full(tally: Tally) -> Iterator[Finding]:
    """What a user's step is asked for is not known, so it is judged by what it did."""
    setup, in_use = tally.setup, tally.sums.at_steps.in_use / tally.count
    for step, name, share in zip(setup.steps, setup.step_names, in_use, strict=True):
        if share >= _ALWAYS_BUSY and not is_built_in(step):
            yield danger(
                "overloaded",
                "Overloaded: the step '{step}' is in use {load:.1%} of the time, so its queue "
                "hardly ever empties.",
                "Give it more capacity.",
                step=name,
                load=share,
            )


def _unfinished(tally: Tally) -> Finding | None:
    """Patients who were seen, but had not left when the run ended."""
    setup, stuck = tally.setup, tally.sums.at_steps.unfinished.copy()
    stuck[: setup.assessment + 1] = 0
    share = stuck.sum() / max(1, tally.metrics()["arrivals"].sum())
    if share < _FEW:  # as when a lognormal stay is very long, once in a while
        return None
    return danger(
        "unfinished",
        "{patients:,.0f} patients ({share:.1%}) had not left {days} days after the last measured "
        "day; most were at the step '{step}'. They count with their stay so far, so the true "
        "stays are longer.",
        "Check that step.",
        _FOLLOW_FOR_LONGER,
        patients=stuck.sum(),
        share=share,
        days=setup.horizon.drain_days,
        step=setup.step_names[stuck.argmax()],
    )


def _left_at_closing(tally: Tally) -> Finding | None:
    share = tally.sums.left_at_closing / max(1, tally.metrics()["arrivals"].sum())
    if share < _FEW:
        return None
    return danger(
        "closing",
        "{share:.1%} of patients are still waiting when the last provider goes home, and wait "
        "for the next shift or leave. That lengthens the mean wait.",
        "If someone stays to see them, add {key:overtime: until-empty}.",
        share=share,
    )


def _flexible_hours_alone(tally: Tally) -> Finding | None:
    """The rules of cover bind the roster, and no policy knows of them."""
    plan, department = tally.setup.plan, tally.meter.department
    added = [Shift(0, 24, provider=plan.surge.provider)] if plan.surge else []
    for shift in plan.roster if (terms := plan.extension) else ():
        if terms and terms.allows(shift, department.productivity_of(shift)):
            added.append(
                replace(shift, start_hour=shift.start_hour + shift.hours, hours=terms.extra_hours)
            )
    if not (added := [shift for shift in added if shift.provider != PHYSICIAN]):
        return None
    lawful = np.all([rule.shortfall_of(plan.roster) == 0 for rule in rules_of(department)], axis=0)
    for breach in breaches(department, [*plan.roster, *added], within=lawful)[:1]:
        return caution(
            "flexible cover",
            "If its policies add {provider} hours during {spans}, those break a rule of cover.",
            "Give the policy {key:provider: physician}.",
            provider=breach.finding.figures["provider"],
            spans=breach.finding.figures["spans"],
        )
    return None


def _unseen(tally: Tally) -> Finding | None:
    metrics, setup = tally.metrics(), tally.setup
    if not (unseen := metrics["unseen"].sum()):
        return None
    stuck = tally.sums.at_steps.unfinished[: setup.assessment + 1]
    where = f", most of them at the step '{setup.step_names[stuck.argmax()]}'"
    return danger(
        "unseen",
        "{patients:,.0f} patients ({share:.1%}) were still unseen {days} days after the last "
        "measured day{where}. They count with their wait so far, so the true waits are longer.",
        "Add capacity.",
        _FOLLOW_FOR_LONGER,
        patients=unseen,
        share=unseen / metrics["arrivals"].sum(),
        days=setup.horizon.drain_days,
        where=where if setup.assessment else "",
    )
