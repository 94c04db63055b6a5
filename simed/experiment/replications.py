"""Runs plans side by side on the same patients, many times."""

import math
from collections.abc import Callable, Iterator, Mapping
from functools import cache, partial

import numpy as np

from simed.engines.choice import Engine, check_against_simpy, engine_for, simulator
from simed.engines.draws import Setup
from simed.engines.measuring.meter import Batch, Measured, Meter, Visits
from simed.engines.measuring.sums import Sums, added_up
from simed.experiment.workers import in_order
from simed.model.arrays import Floats
from simed.model.arrivals import PoissonArrivals
from simed.model.department import Department
from simed.model.exponential_gaps import ConstantProductivity
from simed.model.horizon import Horizon
from simed.model.plan import Plan
from simed.model.roster import cycle_hours
from simed.model.streams import Draws
from simed.progress import Progress, silent
from simed.scenario.solving.methods import Context
from simed.scenario.solving.plans import SolvedPlan
from simed.statistics import interval

VisitSink = Callable[[str, int, Visits], None]
"""Called with a plan's name, the replication and its patients."""

# Rough rates. They size the tasks, and some tuning of policies, which must not go by a clock.
_SECONDS_PER_STEP = {"simpy": 2e-5, "compiled": 2e-7, "auto": 2e-7}
_SECONDS_TO_SET_UP = 1e-3
_TASK_SECONDS = 0.25
_WORTH_A_THREAD_SECONDS, _WORTH_A_PROCESS_SECONDS = 0.02, 3.0
_WORTH_CHECKING_APART_SECONDS = 8.0  # each process holds some 200 MB


class Tally:
    """One plan's replications so far."""

    def __init__(self, meter: Meter, engine: Engine) -> None:
        self.meter, self.engine, self.setup, self.count = meter, engine, meter.setup, 0
        self._metrics: list[Floats] = []
        self._early_and_late: list[Floats] = []
        self._sums: Sums | None = None

    def add(self, measured: Measured) -> None:
        self._sums = added_up(self._sums, measured.sums)
        self._metrics.append(measured.metrics)
        self._early_and_late.append(measured.early_and_late)
        self.count += len(measured.metrics)

    @property
    def sums(self) -> Sums:
        assert self._sums is not None, "there are no replications yet"
        return self._sums

    def metrics(self) -> dict[str, Floats]:
        """Each metric, by replication."""
        return dict(zip(self.meter.names, np.concatenate(self._metrics).T, strict=True))

    def early_and_late(self) -> Floats:
        """By replication: the mean number present early in the run, and later on."""
        return np.concatenate(self._early_and_late)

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
        if count <= self.replications:
            return self
        runs = [(tally.meter, tally.engine) for tally in self.tallies.values()]
        engines = {engine for _, engine in runs}
        compile_the_kernels(*sorted(engines))
        progress("Simulating", self.replications / count, "")
        if not self.replications:
            self._check_against_simpy(jobs, progress)
        each = sum(tally.seconds() for tally in self.tallies.values())
        numbers = range(self.draws + self.replications, self.draws + count)
        # The compiled kernels let go of the interpreter, so threads do. They also share the draws.
        threads = "simpy" not in engines
        brief = each * len(numbers) < (
            _WORTH_A_THREAD_SECONDS if threads else _WORTH_A_PROCESS_SECONDS
        )
        most = max(1, min(int(_TASK_SECONDS / each), 10 if on_visits else 100))
        run = partial(_replicate, runs, self.seed, on_visits is not None)
        tasks = (partial(run, batch) for batch in _batches(numbers, most, 1 if brief else jobs))
        for batch in in_order(tasks, jobs, brief=brief, threads=threads):
            self._add(batch, on_visits)
            status = f"{self.replications} of {count} replications"
            progress("Simulating", self.replications / count, status)
        return self

    def _check_against_simpy(self, jobs: int, progress: Progress) -> None:
        """The first replication of each plan whose engine is `auto`."""
        checked = [tally for tally in self.tallies.values() if tally.engine == "auto"]
        brief = sum(tally.seconds("simpy") for tally in checked) < _WORTH_CHECKING_APART_SECONDS
        tasks = [partial(_check, tally.setup, self.seed, self.draws) for tally in checked]
        for done, _ in enumerate(in_order(tasks, jobs, brief=brief or len(tasks) < 2), start=1):
            progress("Simulating", 0, f"{done} of {len(tasks)} plans checked in SimPy")

    def _add(self, batch: list[Measured], on_visits: VisitSink | None) -> None:
        for tally, measured in zip(self.tallies.values(), batch, strict=True):
            tally.add(measured)
        by_replication = zip(*(measured.visits for measured in batch), strict=True)
        for number, by_plan in enumerate(by_replication, start=self.replications):
            for name, visits in zip(self.tallies, by_plan, strict=True):
                assert on_visits is not None
                on_visits(name, number, visits)
        self.replications += len(batch[0].metrics)


@cache
def compile_the_kernels(*engines: Engine) -> None:
    """Those that these engines need. Here it can be announced, and is not done in every worker."""
    department = Department(PoissonArrivals(per_day=1), ConstantProductivity(patients_per_hour=1))
    meter = Meter(Setup(Plan(()), department, Horizon(1, 0, 1)), 24)
    _replicate([(meter, engine) for engine in engines], 0, False, range(1))


def _batches(numbers: range, most: int, jobs: int) -> Iterator[range]:
    """Of at most `most`, and of even sizes, so that the workers all finish together."""
    count = min(len(numbers), jobs * math.ceil(len(numbers) / (most * jobs)))
    return (
        numbers[len(numbers) * n // count : len(numbers) * (n + 1) // count] for n in range(count)
    )


def _cycle_of(setup: Setup) -> int:
    """A day, unless anything differs by weekday."""
    pools = setup.department.beds.values()
    open_times = tuple(
        span for pool in pools for block in pool.open or () for span in block.shifts()
    )
    return max(len(setup.department.arrivals.rates()), cycle_hours(setup.plan.roster + open_times))


def _check(setup: Setup, seed: int, number: int) -> None:
    replication = setup.draw(seed, number)
    check_against_simpy(setup, replication, simulator(setup, "compiled")(replication))


def _replicate(
    runs: list[tuple[Meter, Engine]], seed: int, keep_visits: bool, numbers: range
) -> list[Measured]:
    """By plan. All of them take a replication before the next, while its draws are at hand."""
    simulators = [simulator(meter.setup, engine) for meter, engine in runs]
    batches = [Batch(meter, len(numbers), keep_visits=keep_visits) for meter, _ in runs]
    for number in numbers:
        for (meter, _), simulate, batch in zip(runs, simulators, batches, strict=True):
            replication = meter.setup.draw(seed, number)
            batch.add(replication, simulate(replication))
    return [batch.measured() for batch in batches]
