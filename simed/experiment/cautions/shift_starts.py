"""A warning for a gain that comes from starting shifts at the hours when they are faster."""

from collections.abc import Iterator
from dataclasses import replace

from simed.engines.draws import Setup
from simed.experiment.replications import Experiment
from simed.findings import Finding, caution

_MATERIAL = 0.005  # of the patients that a roster can take


def start_cautions(experiment: Experiment) -> Iterator[Finding]:
    (_, base), *others = experiment.tallies.items()
    for name, tally in others:
        own, capacity = _from_the_factors(tally.setup)
        more = own - _from_the_factors(base.setup)[0]
        same_factors = (
            tally.setup.department.productivity_by_start
            == base.setup.department.productivity_by_start
        )
        if same_factors and more > _MATERIAL * capacity:
            yield caution(
                "starts",
                "It can take {more:.1f} more patients a day only because the model makes shifts "
                "faster at the times that it starts them. That holds if the hour causes it, but "
                "not if it is who works then, or that they work alone.",
                "The factors are those of {key:productivity_by_start}. To rule it out, use "
                "{key:keep} and {key:allowed_starts}.",
                more=more,
            ).but(plan=name)


def _from_the_factors(setup: Setup) -> tuple[float, float]:
    """The patients a day that the factors add to a roster, and all that it can take."""
    if not setup.department.productivity_by_start:
        return 0.0, 0.0
    without = replace(setup.department, productivity_by_start={})
    real, plain = (
        each.capacity(setup.plan.roster).sum() / 7 for each in (setup.department, without)
    )
    return float(real - plain), float(real)
