"""The department as a SimPy model. It defines what is simulated, and runs any plugin.

Read `ed.py` first: a patient's visit. Then `providers.py`, a shift, and `queues.py`, which has the
rule for things that happen at the same instant.
"""

from simed.engines.draws import Replication, Setup
from simed.engines.simpy_engine.ed import ED
from simed.engines.simpy_engine.own_steps import naming_the_step_at_fault
from simed.engines.trace import Trace


def simulate(setup: Setup, replication: Replication) -> Trace:
    ed = ED(setup, replication)
    with naming_the_step_at_fault(ed):
        return ed.run()
