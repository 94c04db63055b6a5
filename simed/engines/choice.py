"""Which engine runs a plan."""

from collections.abc import Callable
from typing import Literal

from simed.engines.draws import Replication, Setup
from simed.engines.trace import Trace
from simed.model.department import Department
from simed.model.step import Step
from simed.model.steps.assessment import Assessment
from simed.model.steps.bed import Bed
from simed.model.steps.task import Boarding, Task
from simed.model.thresholds import ThresholdTable

Engine = Literal["auto", "simpy", "compiled"]
"""`auto` is `compiled`, with each plan's first replication also run in SimPy and compared."""
Simulator = Callable[[Replication], Trace]


def is_built_in(step: Step) -> bool:
    return any(type(step).build is each.build for each in (Assessment, Bed, Boarding, Task))


def can_be_compiled(department: Department) -> bool:
    return all(map(is_built_in, department.pathway))


def engine_for(setup: Setup, wanted: Engine) -> Engine:
    """The wanted engine, unless the plan has a step or a controller that only SimPy can call."""
    tables = all(type(each).decide is ThresholdTable.decide for each in setup.plan.controllers)
    return wanted if tables and can_be_compiled(setup.department) else "simpy"


def simulator(setup: Setup, engine: Engine) -> Simulator:
    """A function that runs one replication of the plan."""
    # Imported late: Numba and SimPy are slow to load, and most commands need neither.
    if engine == "simpy":
        from simed.engines.simpy_engine import simulate

        return lambda replication: simulate(setup, replication)
    from simed.engines.compiled_engine import CompiledPlan

    return CompiledPlan(setup).simulate


def check_against_simpy(setup: Setup, replication: Replication, compiled: Trace) -> None:
    if difference := compiled.difference_from(simulator(setup, "simpy")(replication)):
        raise ArithmeticError(
            f"the two engines disagree: {difference}. This is a fault in simed: please report it "
            "with the scenario, and use --engine simpy meanwhile."
        )
