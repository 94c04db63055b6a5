"""Whether the model gives the wait that the real department saw."""

from collections.abc import Iterator

from simed.experiment.replications import Tally
from simed.findings import Finding, caution
from simed.scenario.blocks import Observed
from simed.statistics import Interval, interval

_FAR = 0.1  # of the observed wait

NOT_CALIBRATED = caution(
    "not calibrated",
    "The model was never matched to a real wait, so every figure in minutes, and every gain, may "
    "be far off.",
    "Give today's mean wait as {key:observed.mean_wait_min}, and run {key:simed calibrate}.",
)


def is_near(wait: Interval, observed: float, tolerance: float) -> bool:
    """Whether a simulated `wait` is within a share of the `observed` one, or within chance."""
    return abs(wait.mean - observed) <= tolerance * observed or wait.low <= observed <= wait.high


def against_the_observed(baseline: Tally, observed: Observed | None) -> Iterator[Finding]:
    wait = interval(baseline.metrics()["mean_wait_min"])
    if not (observed and observed.mean_wait_min):
        yield NOT_CALIBRATED
    elif not is_near(wait, observed.mean_wait_min * (observed.usual_wait_ratio or 1), _FAR):
        yield caution(
            "not calibrated",
            "For today's roster the model gives a mean wait of {wait:.0f} min, but {observed:.0f} "
            "was observed, so its minutes and gains may be far off.",
            "Unless you changed the department on purpose, match it with {key:simed calibrate}.",
            wait=wait.mean,
            observed=observed.mean_wait_min,
        )
