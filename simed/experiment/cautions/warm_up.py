"""Whether a run was measured before the department, which starts empty, had filled.

The share by which that lowers the figures is measured, and is also worked out from queueing
theory, which still holds when there are too few replications to measure it.
"""

import math

import numpy as np

from simed.experiment.capacity import loads, provider_load
from simed.experiment.replications import Tally
from simed.findings import Finding, danger
from simed.model.arrays import Floats
from simed.model.steps.bed import Bed
from simed.model.steps.task import Task, TimedStep

_MATERIAL_BIAS = 0.05
_SAMPLE = 20_000
_WARM_UPS = np.array([7, 14, 28, 56, 112, 224, 448])
"""The days that may be suggested."""


def short_warm_up(tally: Tally) -> Finding | None:
    days, setup = tally.setup.horizon.warmup_days, tally.setup
    tried = np.append(days, _WARM_UPS[4 * days <= _WARM_UPS])
    of_stays, of_queues = _expected_biases(tally, tried)
    expected = np.maximum(of_stays, of_queues)
    if (bias := max(_measured_bias(tally), expected[0])) < _MATERIAL_BIAS:
        return None
    tightest = max(loads(tally))
    is_of_stays = of_stays[0] >= _MATERIAL_BIAS or isinstance(setup.steps[tightest.place], Bed)
    enough = tried[1:][expected[1:] < _MATERIAL_BIAS]
    return danger(
        "warm-up",
        "The warm-up of {days} days is too short for {cause}: the department was still filling, "
        "so the waits and the numbers in it are too low.",
        "Raise {key:simulation.warmup_days}, to {enough} or more.",
        days=days,
        cause="these stays" if is_of_stays else f"a load of {tightest.share:.0%}",
        bias=bias,
        enough=enough[0] if len(enough) else max(4 * days, _WARM_UPS[-1]),
    )


def _measured_bias(tally: Tally) -> float:
    """How far the mean number present falls short of its later level, if beyond chance."""
    from scipy.special import stdtrit

    early, late = tally.early_and_late().T
    growth, count = late - early, len(late)
    if count < 2 or not growth.mean() > 0:
        return 0.0
    if growth.mean() < stdtrit(count - 1, 0.999) * growth.std(ddof=1) / math.sqrt(count):
        return 0.0
    return float(growth.mean() / 2 / late.mean())


def _expected_biases(tally: Tally, warm_ups: Floats) -> tuple[Floats, Floats]:
    """After each of the `warm_ups`: that from long stays and beds, and that from other queues."""
    setup, at_steps = tally.setup, tally.sums.at_steps
    of_stays, of_queues = np.zeros((2, len(warm_ups)))
    if not (setup.plan.controllers or setup.department.overtime):
        of_queues += _of_a_queue(tally, setup.assessment, provider_load(tally).share, 1, warm_ups)
    if not any(isinstance(step, TimedStep) for step in setup.steps):
        return of_stays, of_queues
    work = _days_at_each_step(tally)
    of_stays += _of_stays(work.sum(axis=0), warm_ups, setup.horizon.days)
    for place, step in enumerate(setup.steps):
        is_a_bed = isinstance(step, Bed)
        held = work[place:].sum(axis=0) if is_a_bed else work[place]
        if at_steps.queueing_min[place] > 0 and held.any() and (is_a_bed or isinstance(step, Task)):
            # As measured, since a bed is also held while its patient queues for a provider.
            in_use, spread = at_steps.in_use[place] / tally.count, held.var() / held.mean() ** 2
            bias = _of_a_queue(tally, place, in_use, spread, warm_ups)
            total = of_stays if is_a_bed else of_queues
            total += bias * at_steps.queueing_min[place] / at_steps.queueing_min.sum()
    return of_stays, of_queues


def _days_at_each_step(tally: Tally) -> Floats:
    """`[step, patient]` for a fixed sample of patients, apart from any queueing."""
    department, rng = tally.setup.department, np.random.default_rng(0)
    shares = department.class_shares()
    acuity = rng.choice(len(shares), _SAMPLE, p=shares / shares.sum())
    minutes = [
        step.draw(rng, department, acuity) if isinstance(step, TimedStep) else np.zeros(_SAMPLE)
        for step in tally.setup.steps
    ]
    return np.maximum(minutes, 0) / (24 * 60)


def _of_stays(stays: Floats, warm_ups: Floats, days: int) -> Floats:
    """With no queue, the share of the usual number that is missing on day t is E(S - t)⁺ / E S."""
    first, last = (np.maximum(stays - t[:, None], 0) ** 2 for t in (warm_ups, warm_ups + days))
    return (first - last).mean(axis=1) / (2 * days * max(stays.mean(), 1e-12))


def _of_a_queue(tally: Tally, place: int, load: float, spread: float, warm_ups: Floats) -> Floats:
    """From heavy-traffic theory. `spread` is the variance of a patient's work over its mean².

    A reflected Brownian motion forgets its start at the rate 2·drift²/variance. Patients who
    leave add twice their rate of leaving, or once that rate when the queue never empties.
    """
    department, days = tally.setup.department, tally.setup.horizon.days
    if not 0 < load < math.inf:
        return np.zeros(len(warm_ups))
    spare = max(0.0, 1 / load - 1)
    rate = 2 * department.arrivals_per_day() * spare**2 / (1 + spread) + 1e-12
    if place <= tally.setup.assessment:
        staying = min(1.0, float(department.staying_by_class() @ department.class_shares()))
        rate -= 24 * math.log(max(staying, 1e-300)) * (2 if spare else 1)
    return np.exp(-rate * warm_ups) * -math.expm1(-rate * days) / (rate * days)
