"""Who is in the department now: what the user counted, and what is usual for the rest."""

import numpy as np

from simed.decisions.tonight.courses import Now
from simed.decisions.tonight.present import Census, open_pools
from simed.engines.draws import Setup
from simed.engines.measuring.counts import HOURLY
from simed.errors import refusal
from simed.experiment.replications import Experiment
from simed.model.department import Department
from simed.model.horizon import Horizon
from simed.model.plan import Plan
from simed.model.steps.assessment import assessment_in, steps_of
from simed.model.steps.task import Boarding, TimedStep
from simed.model.streams import Draws

_USUAL_RUN, _USUAL_REPLICATIONS = Horizon(28, 7, 2), 4
_MOST_WAITING = 10_000


def census_of(
    department: Department,
    plan: Plan,
    now: Now,
    seed: int,
    *,
    waiting: int,
    in_beds: int | None,
    boarding: int | None,
) -> tuple[Census, list[str]]:
    """The census, and what it had to assume."""
    beds = sum(pool.count for pool in open_pools(department, now))
    _check(department, beds, waiting=waiting, in_beds=in_beds, boarding=boarding)
    shares, assumed, usual = department.class_shares(), [], {}
    holds_beds = bool(department.beds) and bool(_later_steps(department))
    if len(shares) > 1 or (holds_beds and None in (in_beds, boarding)):
        usual = _usual_at(department, plan, now, seed)
    if len(shares) > 1:
        waits = [usual[f"mean_wait_min_{c.name}"] * (c.immediate < 1) for c in department.acuity]
        queue = shares * (np.nan_to_num(waits) + 1e-9)
        shares = queue / queue.sum()
        assumed.append("Those who are waiting are of the classes that usually wait.")
    if not holds_beds:
        return Census(waiting, shares), assumed
    if in_beds is None:
        in_beds = min(beds, max(round(usual["in_department"] - usual["waiting"]), boarding or 0))
        assumed.append(
            f"{in_beds} who have been seen are taken to be in beds, as is usual at this hour."
        )
    if boarding is None:
        share = np.nan_to_num(
            usual["boarding"] / max(usual["in_department"] - usual["waiting"], 1e-9)
        )
        boarding = min(in_beds, int(np.round(share * in_beds)))
        if boarding:
            assumed.append(
                f"{boarding} of those in beds are taken to be boarding, the usual share."
            )
    return Census(waiting, shares, in_beds, boarding), assumed


def _later_steps(department: Department) -> list[TimedStep]:
    steps = steps_of(department)
    return [step for step in steps[assessment_in(steps) :] if isinstance(step, TimedStep)]


def _check(department: Department, beds: int, **counts: int | None) -> None:
    later = _later_steps(department)
    for name, count in counts.items():
        if count is None:
            continue
        if isinstance(count, bool) or count % 1 or not 0 <= count <= _MOST_WAITING:
            says = "give a whole number from 0 to {most:,}; found {count}."
            raise refusal(says, option=name, most=_MOST_WAITING, count=count)
        if name != "waiting" and count and not (department.beds and later):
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


def _usual_at(department: Department, plan: Plan, now: Now, seed: int) -> dict[str, float]:
    """The plan's metrics, and the mean of each of `HOURLY` in this hour."""
    setups = {"": Setup(plan, department, _USUAL_RUN)}
    runs = Experiment(setups, seed=seed, engine="compiled", draws=Draws.TUNING)
    tally = runs.replicate(_USUAL_REPLICATIONS).tallies[""]
    hour = int(24 * now.horizon.first_weekday + now.hour) % runs.cycle
    present = tally.sums.present[:, hour] / _USUAL_REPLICATIONS
    return tally.means() | dict(zip(HOURLY, present.tolist(), strict=True))
