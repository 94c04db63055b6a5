"""The compiled engine: a fast copy of the SimPy model, for the built-in steps and threshold tables.

`loop.py` keeps to the rule for ties in `simpy_engine/queues.py`. `patients.py`, `queues.py`,
`providers.py` and `charge_desk.py` each copy the SimPy file of that job. All that they read and
change is made here, as the arrays of `state.py`.
"""

import numpy as np

from simed.cache import kept_draws
from simed.engines.census import Census
from simed.engines.compiled_engine import loop, state
from simed.engines.draws import Replication, Setup
from simed.engines.ticks import MINUTE
from simed.engines.trace import Trace
from simed.fingerprints import fingerprint
from simed.model.arrays import Floats
from simed.model.steps.task import NOT_NEEDED, TimedStep


class CompiledPlan:
    def __init__(self, setup: Setup) -> None:
        self._setup = setup
        self._layout = state.layout_of(setup)
        is_timed = any(isinstance(step, TimedStep) for step in setup.steps)
        self._steps_key = fingerprint(setup.steps) if is_timed else ""

    def simulate(self, replication: Replication) -> Trace:
        setup, patients, census = self._setup, replication.patients, replication.census
        trace = Trace.unfilled(len(setup.steps), len(patients.arrival), setup.timetable)
        start = state.State(
            timetable=setup.timetable,
            layout=self._layout,
            patients=patients,
            work=replication.work,
            census=census,
            durations=_with_what_is_left(self._durations(replication), census),
            trace=trace,
            **state.at_the_start(setup, self._layout, patients, census),
        )
        loop.run(start)
        return trace

    def _durations(self, replication: Replication) -> Floats:
        if not self._steps_key or replication.patients_key is None:
            return self._drawn_durations(replication)
        key = (self._steps_key, replication.patients_key)
        if (durations := kept_draws.get(key)) is None:
            durations = self._drawn_durations(replication)
            kept_draws.put(key, durations, durations.nbytes)
        return durations

    def _drawn_durations(self, replication: Replication) -> Floats:
        setup, acuity = self._setup, replication.patients.acuity
        durations = np.empty((len(setup.steps), len(acuity)))
        for place, step in enumerate(setup.steps):
            if isinstance(step, TimedStep):
                rng = replication.step_stream(setup.step_names[place])
                minutes = step.draw(rng, setup.department, acuity, len(replication.census.step))
                durations[place] = np.maximum(NOT_NEEDED, np.round(minutes * MINUTE))
        return durations


def _with_what_is_left(durations: Floats, census: Census) -> Floats:
    if len(census.step) and len(begun := (census.minutes_left >= 0).nonzero()[0]):
        durations = durations.copy()
        durations[census.step[begun], begun] = np.round(census.minutes_left[begun] * MINUTE)
    return durations
