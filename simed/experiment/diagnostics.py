"""Reasons not to take a plan's figures at face value."""

import math

import numpy as np

from simed.experiment.capacity import load
from simed.experiment.replications import Experiment, Tally
from simed.model.clock import WEEK_HOURS, format_spans
from simed.model.roster import on_duty
from simed.results.manifest import Caution

_MATERIAL_BIAS = 0.05
_MOST_SPANS = 7


def cautions_about(experiment: Experiment) -> list[Caution]:
    found = []
    if experiment.replications < 2:
        message = "One replication gives no intervals. Raise simulation.replications."
        found.append(Caution(kind="replications", message=message))
    if not experiment.department.arrivals_per_day():
        message = "Nobody arrives, so there are no waits. Check arrivals.per_hour and scale."
        found.append(Caution(kind="arrivals", message=message))
    if experiment.cycle > 24 and experiment.horizon.days % 7:
        message = (
            "The week's days differ, but the measured days are not whole weeks, so some count "
            "more than others. Make simulation.days a multiple of 7."
        )
        found.append(Caution(kind="days", message=message))
    for name, tally in experiment.tallies.items():
        checks = {"overloaded": _overload(tally), "unseen": _unseen(tally)}
        checks["uncovered"] = _uncovered(tally)
        if tally.meter.staff.plan.controllers or not is_unstable(tally):  # a policy may yet act
            checks["warm-up"] = _short_warm_up(tally)
        found += [Caution(plan=name, kind=k, message=text) for k, text in checks.items() if text]
    return found


def is_unstable(tally: Tally) -> bool:
    """Whether the queue grows without end, so that the waits depend on the length of the run."""
    endless = load(tally) >= 1 and tally.meter.department.patience is None
    return endless or bool(tally.metrics()["unseen"].any())


def _overload(tally: Tally) -> str | None:
    if (share := load(tally)) < 1:
        return None
    demand = "no physician takes patients"
    if share < math.inf:
        demand = f"arrivals are {share:.1%} of what the physicians can take"
    if tally.meter.department.patience:
        result = "Only patients leaving keeps the queue from growing, so read waits beside LWBS."
    else:
        result = "The queue keeps growing, so the waits depend on the length of the run."
    return f"Overloaded: {demand}. {result} Add shifts, or check the productivity."


def _uncovered(tally: Tally) -> str | None:
    """Hours in which patients come but nobody is rostered."""
    department, roster = tally.meter.department, tally.meter.staff.plan.roster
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
    return (
        f"{unseen:,.0f} patients ({unseen / metrics['arrivals'].sum():.1%}) were still unseen "
        f"{tally.meter.horizon.drain_days} days after the last measured day. They count with "
        "their wait so far, so the true waits are longer. Add shifts, or raise "
        "simulation.drain_days."
    )


def _short_warm_up(tally: Tally) -> str | None:
    if max(_measured_bias(tally), _expected_bias(tally)) < _MATERIAL_BIAS:
        return None
    days = tally.meter.horizon.warmup_days
    return (
        f"The warm-up of {days} days is too short for a load of {load(tally):.0%}: the queue was "
        "still building, so the waits are too low. Raise simulation.warmup_days, "
        f"to {max(7, 4 * days)} or more."
    )


def _measured_bias(tally: Tally) -> float:
    """How far the queue's mean falls short of its later level, if that is beyond chance."""
    from scipy.special import stdtrit

    early, late = np.array(tally.queues).T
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
    department, horizon, share = tally.meter.department, tally.meter.horizon, load(tally)
    if tally.meter.staff.plan.controllers or not 0 < share < math.inf:
        return 0.0
    arrivals = department.arrivals_per_day()
    spare = max(0.0, arrivals / share - arrivals)
    leaving = -24 * math.log(max(department.share_staying(), 1e-300))
    rate = spare**2 / arrivals + leaving * (2 if spare else 1) + 1e-12
    remembered = math.exp(-rate * horizon.warmup_days)
    return remembered * -math.expm1(-rate * horizon.days) / (rate * horizon.days)
