"""Runs plans side by side on the same patients, many times."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cache, partial

import numpy as np

from simed.engines.choice import Engine, check_against_simpy, engine_for, simulator
from simed.engines.draws import Setup
from simed.experiment.measures import Measured, Meter, Sums, Visits
from simed.experiment.workers import in_order
from simed.model.arrays import Floats
from simed.model.arrivals import PoissonArrivals
from simed.model.department import Department
from simed.model.exponential_gaps import ConstantProductivity
from simed.model.horizon import Horizon
from simed.model.plan import Plan
from simed.model.roster import cycle_hours
from simed.model.streams import Draws
from simed.planning.methods import Context
from simed.planning.solving import SolvedPlan
from simed.progress import Progress, silent
from simed.statistics import interval

VisitSink = Callable[[str, int, Visits], None]
"""Called with a plan's name, the replication and its patients."""

_SECONDS_PER_STEP = {"simpy": 2e-5, "compiled": 2e-7, "auto": 2e-7}  # rough; they size the tasks
_SECONDS_TO_SET_UP = 1e-3
_TASK_SECONDS = 0.25
_WORTH_A_PROCESS_SECONDS = 3.0


@dataclass
class Tally:
    """One plan's replications so far."""

    meter: Meter
    engine: Engine
    rows: list[Floats] = field(default_factory=list)
    queues: list[tuple[float, float]] = field(default_factory=list)
    sums: Sums = field(init=False)

    @property
    def setup(self) -> Setup:
        return self.meter.setup

    def add(self, measured: Measured) -> None:
        self.sums = self.sums.plus(measured.sums) if self.rows else measured.sums
        self.rows.append(measured.metrics)
        self.queues.append(measured.early_and_late_queue)

    def metrics(self) -> dict[str, Floats]:
        """Each metric, by replication."""
        return dict(zip(self.meter.names, np.array(self.rows).T, strict=True))

    def means(self) -> dict[str, float]:
        return {name: interval(values).mean for name, values in self.metrics().items()}

    def seconds(self, engine: Engine | None = None) -> float:
        """Roughly what one replication takes."""
        setup = self.setup
        patients = (setup.department.arrivals_per_day() + 24) * setup.horizon.total_days
        per_step = _SECONDS_PER_STEP[engine or self.engine]
        return _SECONDS_TO_SET_UP + patients * len(setup.steps) * per_step


class Experiment:
    """Replications are added in order, so the results do not depend on who ran them."""

    def __init__(
        self, setups: Mapping[str, Setup], *, seed: int, engine: Engine, draws: Draws
    ) -> None:
        self.seed, self.draws = seed, draws
        self.horizon = next(iter(setups.values())).horizon
        self.cycle = max(map(_cycle_of, setups.values()))
        self.replications = 0
        self.tallies = {
            name: Tally(Meter(setup, self.cycle), engine_for(setup, engine))
            for name, setup in setups.items()
        }

    @classmethod
    def of(
        cls, plans: Mapping[str, SolvedPlan], context: Context, engine: Engine, draws: Draws
    ) -> "Experiment":
        setups = {
            name: Setup(each.plan, each.recipe.department, context.horizon)
            for name, each in plans.items()
        }
        return cls(setups, seed=context.seed, engine=engine, draws=draws)

    def replicate(
        self,
        count: int,
        *,
        jobs: int = 1,
        progress: Progress = silent,
        on_visits: VisitSink | None = None,
    ) -> "Experiment":
        """Add replications until there are `count`."""
        tallies = self.tallies.values()
        seconds = sum(tally.seconds() for tally in tallies)
        wanted = range(self.draws + self.replications, self.draws + count)
        size = int(np.clip(_TASK_SECONDS / seconds, 1, 10 if on_visits else 100))
        runs = [(tally.meter, tally.engine) for tally in tallies]
        run = partial(_replicate, runs, self.seed, self.draws, on_visits is not None)
        tasks = (partial(run, wanted[i : i + size]) for i in range(0, len(wanted), size))
        brief = seconds * len(wanted) < _WORTH_A_PROCESS_SECONDS
        if any(tally.engine != "simpy" for tally in tallies):
            compile_the_engine()
        progress("Simulating", self.replications / count, "")
        for batch in in_order(tasks, jobs, brief=brief):
            for replication in batch:
                self._add(replication, on_visits)
            status = f"{self.replications} of {count} replications"
            progress("Simulating", self.replications / count, status)
        return self

    def _add(self, replication: list[Measured], on_visits: VisitSink | None) -> None:
        for (name, tally), measured in zip(self.tallies.items(), replication, strict=True):
            tally.add(measured)
            if on_visits and measured.visits:
                on_visits(name, self.replications, measured.visits)
        self.replications += 1


@cache
def compile_the_engine() -> None:
    """Here, where it can be announced, and not once in every worker."""
    department = Department(PoissonArrivals(per_day=1), ConstantProductivity(patients_per_hour=1))
    meter = Meter(Setup(Plan(()), department, Horizon(1, 0, 1)), 24)
    _replicate([(meter, "compiled")], 0, 0, False, range(1))


def _cycle_of(setup: Setup) -> int:
    """A day, unless anything differs by weekday."""
    pools = setup.department.beds.values()
    open_times = tuple(
        span for pool in pools for block in pool.open or () for span in block.shifts()
    )
    return max(len(setup.department.arrivals.rates()), cycle_hours(setup.plan.roster + open_times))


def _replicate(
    runs: list[tuple[Meter, Engine]], seed: int, first: int, keep_visits: bool, numbers: range
) -> list[list[Measured]]:
    """`first` is the number of the experiment's first replication, which `auto` checks."""
    simulators = [simulator(meter.setup, engine) for meter, engine in runs]
    batch: list[list[Measured]] = []
    for number in numbers:
        batch.append([])
        for (meter, engine), simulate in zip(runs, simulators, strict=True):
            replication = meter.setup.draw(seed, number)
            trace = simulate(replication)
            if engine == "auto" and number == first:
                check_against_simpy(meter.setup, replication, trace)
            batch[-1].append(meter.measure(replication, trace, keep_visits=keep_visits))
    return batch
