"""Runs plans side by side on the same patients, many times."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import partial

import numpy as np

from simed.engines.choice import Engine, engine_for, simulator
from simed.engines.draws import Staff, draw_patients
from simed.experiment.measures import Measured, Meter, Sums, Visits
from simed.experiment.workers import in_order
from simed.model.arrays import Floats
from simed.model.department import Department
from simed.model.horizon import Horizon
from simed.model.metrics import metric_names
from simed.model.plan import Plan
from simed.model.roster import cycle_hours
from simed.model.streams import Draws
from simed.planning.methods import Context
from simed.progress import Progress, silent
from simed.statistics import interval

VisitSink = Callable[[str, int, Visits], None]
"""Called with a plan's name, the replication and its patients."""

_SECONDS_PER_EVENT = {"simpy": 4e-6, "compiled": 1.5e-7}  # rough; they only size the tasks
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

    def add(self, measured: Measured) -> None:
        self.sums = self.sums.plus(measured.sums) if self.rows else measured.sums
        self.rows.append(measured.metrics)
        self.queues.append(measured.early_and_late_queue)

    def metrics(self) -> dict[str, Floats]:
        """Each metric, by replication."""
        names = metric_names(group.name for group in self.meter.department.acuity)
        return dict(zip(names, np.array(self.rows).T, strict=True))

    def means(self) -> dict[str, float]:
        return {name: interval(values).mean for name, values in self.metrics().items()}


class Experiment:
    """Replications are added in order, so the results do not depend on who ran them."""

    def __init__(
        self,
        plans: Mapping[str, Plan],
        department: Department,
        horizon: Horizon,
        *,
        seed: int,
        engine: Engine,
        draws: Draws = Draws.REPORTED,
    ) -> None:
        self.draws = draws
        self.department, self.horizon, self.seed = department, horizon, seed
        cycles = [cycle_hours(plan.roster) for plan in plans.values()]
        self.cycle = max(len(department.arrivals.rates()), *cycles)
        self.replications = 0
        self.tallies = {
            name: Tally(
                Meter(Staff(plan, department, horizon), department, horizon, self.cycle),
                engine_for(plan, engine),
            )
            for name, plan in plans.items()
        }

    @classmethod
    def of(
        cls, plans: Mapping[str, Plan], context: Context, engine: Engine, draws: Draws
    ) -> "Experiment":
        department, horizon = context.department, context.horizon
        return cls(plans, department, horizon, seed=context.seed, engine=engine, draws=draws)

    def replicate(
        self,
        count: int,
        *,
        jobs: int = 1,
        progress: Progress = silent,
        on_visits: VisitSink | None = None,
    ) -> "Experiment":
        """Add replications until there are `count`."""
        events = (self.department.arrivals_per_day() + 24) * self.horizon.total_days
        seconds = events * sum(_SECONDS_PER_EVENT[each.engine] for each in self.tallies.values())
        wanted = range(self.draws + self.replications, self.draws + count)
        size = int(np.clip(_TASK_SECONDS / seconds, 1, 10 if on_visits else 100))
        runs = [(tally.meter, tally.engine) for tally in self.tallies.values()]
        tasks = (
            partial(_replicate, runs, self.seed, wanted[i : i + size], on_visits is not None)
            for i in range(0, len(wanted), size)
        )
        progress("Simulating", self.replications / count, "")
        brief = seconds * len(wanted) < _WORTH_A_PROCESS_SECONDS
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


def _replicate(
    runs: list[tuple[Meter, Engine]], seed: int, replications: range, keep_visits: bool
) -> list[list[Measured]]:
    department, horizon = runs[0][0].department, runs[0][0].horizon
    batch: list[list[Measured]] = []
    for replication in replications:
        patients = draw_patients(department, horizon, seed, replication)
        batch.append([])
        for meter, engine in runs:
            physicians = meter.staff.draw(seed, replication)
            trace = simulator(engine)(meter.staff, patients, physicians)
            batch[-1].append(meter.measure(patients, physicians, trace, keep_visits=keep_visits))
    return batch
