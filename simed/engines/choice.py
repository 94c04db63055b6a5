"""Which engine runs a plan."""

from collections.abc import Callable
from importlib import import_module
from typing import Literal

from simed.engines.draws import Patients, Physicians, Staff, Trace
from simed.model.plan import Plan
from simed.model.thresholds import ThresholdTable

Engine = Literal["simpy", "compiled"]
Simulator = Callable[[Staff, Patients, Physicians], Trace]


def engine_for(plan: Plan, wanted: Engine) -> Engine:
    """The wanted engine, unless the plan has a controller that only SimPy can call."""
    tables_only = all(type(each).decide is ThresholdTable.decide for each in plan.controllers)
    return wanted if tables_only else "simpy"


def simulator(engine: Engine) -> Simulator:
    """Imported late: Numba is slow to load, and a SimPy run may not need it."""
    simulate: Simulator = import_module(f"simed.engines.{engine}_engine").simulate
    return simulate
