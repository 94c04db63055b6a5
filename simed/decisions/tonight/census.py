"""Who is in the department now: what the user counted, and what is usual for the rest."""

from typing import NamedTuple

import numpy as np

from simed.decisions.tonight.turns import Tonight
from simed.engines.choice import engine_for, simulator
from simed.engines.draws import Setup
from simed.engines.ticks import HOUR
from simed.engines.trace import NO_BED
from simed.errors import refusal
from simed.model.arrays import Floats
from simed.model.department import Department
from simed.model.horizon import Horizon
from simed.model.steps.assessment import Assessment, steps_of
from simed.model.steps.bed import Bed, Pool, pools_of
from simed.model.steps.task import Boarding, TimedStep
from simed.model.streams import Draws

_USUAL_RUN, _USUAL_REPLICATIONS = Horizon(28, 7, 2), 4
_MOST_WAITING = 10_000


class Counts(NamedTuple):
    waiting: int
    waiting_shares: Floats
    """By class."""
    in_beds: int = 0
    """Who have been seen."""
    boarding: int = 0
    """Of those."""


def counts_of(
    tonight: Tonight, seed: int, *, waiting: int, in_beds: int | None, boarding: int | None
) -> tuple[Counts, list[str]]:
    """With what had to be assumed."""
    department, beds = tonight.department, sum(pool.count for pool in open_pools(tonight))
    _check(department, beds, waiting=waiting, in_beds=in_beds, boarding=boarding)
    shares, assumed, usual_in_beds, usual_boarding = department.class_shares(), [], 0.0, 0.0
    holds_beds = bool(steps_in_a_bed(department))
    if len(shares) > 1 or (holds_beds and None in (in_beds, boarding)):
        waited, usual_in_beds, usual_boarding = _usual(tonight, seed)
        can_wait = [1 - group.immediate + 1e-9 for group in department.acuity] or [1.0]
        queue = waited + 1e-9 * shares * can_wait
        shares = queue / queue.sum()
    if len(shares) > 1:
        assumed.append("Those who are waiting are of the classes that usually wait.")
    if not holds_beds:
        return Counts(int(waiting), shares), assumed
    if in_beds is None:
        in_beds = min(beds, max(round(usual_in_beds), boarding or 0))
        assumed.append(
            f"{in_beds} who have been seen are taken to be in beds, as is usual at this hour."
        )
    if boarding is None:
        boarding = round(in_beds * usual_boarding / max(usual_in_beds, 1e-9))
        if boarding:
            assumed.append(
                f"{boarding} of those in beds are taken to be boarding, the usual share."
            )
    return Counts(int(waiting), shares, int(in_beds), int(boarding)), assumed


def open_pools(tonight: Tonight) -> list[Pool]:
    minute = round(60 * tonight.now)
    return [pool for pool in pools_of(tonight.department) if pool.open_by_minute[minute]]


def steps_in_a_bed(department: Department) -> dict[int, TimedStep]:
    """By their places: those that are taken after the assessment, and in a bed."""
    steps = steps_of(department)
    passed = [place for place, step in enumerate(steps) if isinstance(step, Assessment | Bed)]
    later = list(enumerate(steps))[passed[-1] :] if len(passed) > 1 else []
    return {place: step for place, step in later if isinstance(step, TimedStep)}


def _check(department: Department, beds: int, **counts: int | None) -> None:
    later = steps_in_a_bed(department).values()
    for name, count in counts.items():
        if count is None:
            continue
        if isinstance(count, bool) or count % 1 or not 0 <= count <= _MOST_WAITING:
            says = "give a whole number from 0 to {most:,}; found {count}."
            raise refusal(says, option=name, most=_MOST_WAITING, count=count)
        if name != "waiting" and count and not later:
            says = "the model has no beds, or no step that is taken in one."
            raise refusal(says, "Leave it out.", option=name)
        if name != "waiting" and count > beds:
            says = "the model has {beds} beds open at that time."
            raise refusal(says, "Give at most that.", option=name, beds=beds)
    if counts["boarding"] and not any(isinstance(step, Boarding) for step in later):
        raise refusal("nobody boards in the model.", "Leave it out.", option="boarding")
    if counts["in_beds"] is not None and (counts["boarding"] or 0) > counts["in_beds"]:
        says = "boarders are among those in beds, so they cannot be more."
        raise refusal(says, option="boarding")


def _usual(tonight: Tonight, seed: int) -> tuple[Floats, float, float]:
    """Under the plan: all the waiting of each class, and how many are in beds and boarding at this
    time of day."""
    department = tonight.department
    setup = Setup(tonight.plan, department, _USUAL_RUN)
    simulate = simulator(setup, engine_for(setup, "compiled"))
    every = 168 if tonight.weekdays_differ else 24
    hours = np.arange(_USUAL_RUN.measured_from, _USUAL_RUN.measured_until, every)
    times = HOUR * (hours[:, None] + tonight.now % every)
    boarding = [p for p, step in steps_in_a_bed(department).items() if isinstance(step, Boarding)]
    waited, counts = np.zeros(len(department.class_shares())), []
    for number in range(_USUAL_REPLICATIONS):
        trace = simulate(drawn := setup.draw(seed, Draws.TUNING + number))
        patients = drawn.patients
        until = np.minimum(np.minimum(trace.seen_at, trace.departed), _USUAL_RUN.total_hours * HOUR)
        ready = np.minimum(trace.joined[step_of_waiting(department)], until)
        waited += np.bincount(patients.acuity, until - ready, len(waited))
        in_bed = (trace.seen_at <= times) & (times < trace.departed) & (trace.bed != NO_BED)
        boards = (trace.joined[boarding, None] <= times) & (times < trace.ended[boarding, None])
        counts.append([in_bed.sum() / len(times), boards.sum() / len(times)])
    in_beds, boarders = np.mean(counts, axis=0).tolist()
    return waited, in_beds, boarders


def step_of_waiting(department: Department) -> int:
    """Those who are counted as waiting are past any triage, and wait for a bed or a provider."""
    steps = enumerate(steps_of(department))
    return next(place for place, step in steps if isinstance(step, Assessment | Bed))
