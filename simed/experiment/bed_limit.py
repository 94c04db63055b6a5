"""How much of the wait is for want of beds.

Time in the queue for a bed does not tell: when providers are short, the beds fill with patients
who wait for them. So the plan is run again on the same patients, with beds for everyone.
"""

from dataclasses import replace

from simed.engines.choice import Engine
from simed.engines.draws import Setup
from simed.experiment.replications import Experiment, Tally
from simed.model.beds import BedPool
from simed.model.steps.bed import Bed
from simed.statistics import interval

_REPLICATIONS = 10
_PLENTY = {"all": BedPool(count=1_000_000)}


def share_of_wait_for_beds(tally: Tally, experiment: Experiment, jobs: int) -> float | None:
    """The share of the mean wait that would go. None if no bed comes before the assessment."""
    setup = tally.setup
    if not any(isinstance(step, Bed) for step in setup.steps[: setup.assessment]):
        return None
    engine: Engine = "simpy" if tally.engine == "simpy" else "compiled"
    count = min(tally.count, _REPLICATIONS)
    unlimited = Setup(setup.plan, replace(setup.department, beds=_PLENTY), setup.horizon)
    again = Experiment({"": unlimited}, seed=experiment.seed, engine=engine, draws=experiment.draws)
    without = again.replicate(count, jobs=jobs).tallies[""].means()["mean_wait_min"]
    wait = interval(tally.metrics()["mean_wait_min"][:count]).mean
    return max(0.0, 1 - without / wait) if wait > 0 else 0.0
