"""How many replications make the intervals as narrow as a scenario asks."""

import math
from collections.abc import Iterator
from typing import Any

from simed.experiment.replications import Experiment
from simed.findings import Finding, caution
from simed.scenario.blocks import Precision, Simulation
from simed.statistics import interval

_FEWEST = 10  # with fewer, an interval is too often narrow by luck


def replicate(experiment: Experiment, simulation: Simulation, **options: Any) -> Experiment:
    """As many as the scenario asks for, by number or by precision."""
    count = simulation.replications
    while count > experiment.replications:
        count = _wanted(experiment.replicate(count, **options), simulation.precision)
    return experiment


def _wanted(experiment: Experiment, precision: Precision | None) -> int:
    count = experiment.replications
    if precision is None:
        return count
    wanted = max(count, _FEWEST)
    if count >= _FEWEST and (excess := _widest(experiment, precision) / precision.half_width) > 1:
        wanted = math.ceil(count * min(4.0, max(1.1, excess**2)))
    return min(wanted, precision.max_replications)


def shortfall(experiment: Experiment, precision: Precision | None) -> Iterator[Finding]:
    if precision and (widest := _widest(experiment, precision)) > precision.half_width:
        yield caution(
            "precision",
            "After {count:,} replications the interval of {metric} is ±{widest:.3g}, not "
            "±{wanted:g}.",
            "Raise {key:simulation.precision.max_replications}, or {key:simulation.days}.",
            count=experiment.replications,
            metric=precision.metric,
            widest=widest,
            wanted=precision.half_width,
        )


def _widest(experiment: Experiment, precision: Precision) -> float:
    measured = [tally.metrics() for tally in experiment.tallies.values()]
    series = [own[precision.metric] for own in measured if precision.metric in own]
    if precision.paired:
        series = [values - series[0] for values in series[1:]] or series
    widths = [found.high - found.mean for found in map(interval, series)]
    return max((width for width in widths if not math.isnan(width)), default=0.0)
