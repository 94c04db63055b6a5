"""Warnings for a gain that comes from what the model believes about the lengths of shifts.

Moving shifts uses the same curves at other times. Changing their lengths sets one curve against
another, and so trusts them far more.
"""

from collections import defaultdict
from collections.abc import Iterator

from simed.errors import InputError
from simed.experiment.replications import Experiment, Tally
from simed.findings import Finding, caution
from simed.model.exponential_gaps import ConstantProductivity
from simed.model.productivity import Productivity, mean_counts
from simed.results.wording import SAME_PRICE
from simed.statistics import interval

Lengths = dict[float, float]
"""Shifts in a week, by their hours."""

_MATERIAL = 0.01  # of the patients that a roster can take


def length_cautions(experiment: Experiment) -> Iterator[Finding]:
    baseline, *others = experiment.tallies
    base = experiment.tallies[baseline]
    for name in others:
        tally = experiment.tallies[name]
        if not _gains(tally, base):
            continue
        own, before = lengths_worked(tally), lengths_worked(base)
        for provider in [each for each in own if each in before]:
            model = tally.setup.department.providers[provider].productivity
            for doubt in _doubts(model, own[provider], before[provider]):
                yield doubt.but(plan=name)


def _gains(tally: Tally, base: Tally) -> bool:
    """Whether it has shorter waits, or fewer hours without clearly longer waits."""
    own, other = tally.metrics(), base.metrics()
    wait = interval(own["mean_wait_min"] - other["mean_wait_min"])
    hours, base_hours = (each["physician_hours_per_day"].mean() for each in (own, other))
    cheaper = hours < (1 - SAME_PRICE) * base_hours
    return wait.mean < 0 or (cheaper and not wait.low > 0)


def lengths_worked(tally: Tally) -> dict[str, Lengths]:
    """By provider type: the shifts as rostered, as extended, and as calls brought them."""
    plan, weeks = tally.setup.plan, tally.count * tally.setup.horizon.days / 7
    lengths: dict[str, Lengths] = defaultdict(lambda: defaultdict(float))
    for shift, extended in zip(plan.roster, tally.sums.extended.sum(axis=1), strict=True):
        lengths[shift.provider][shift.hours] += len(shift.days)
        if plan.extension and extended:
            lengths[shift.provider][shift.hours + plan.extension.extra_hours] += extended / weeks
    if plan.surge and tally.sums.surge_calls.any():
        shift = plan.surge.shift(0)
        lengths[shift.provider][shift.hours] += tally.sums.surge_calls.sum() / weeks
    return {provider: dict(own) for provider, own in lengths.items()}


def _doubts(model: Productivity, own: Lengths, base: Lengths) -> Iterator[Finding]:
    try:
        patients = {hours: float(mean_counts(model, hours).sum()) for hours in own | base}
    except InputError:  # the plan changed the curves too, so the lengths cannot be compared
        return
    more = sorted(hours for hours in own if own[hours] > base.get(hours, 0))
    fewer = sorted(hours for hours in base if base[hours] > own.get(hours, 0))
    if isinstance(model, ConstantProductivity):
        if _patients_an_hour(own, patients) > (1 + _MATERIAL) * _patients_an_hour(base, patients):
            yield caution(
                "lengths",
                "Its gain comes at least partly from constant productivity, which gives every new "
                "shift one patient at once, so shorter shifts take more patients an hour.",
                "To compare lengths, use measured curves, or {key:method: typical}.",
            )
        return
    for short, long in ((a, b) for a in more for b in fewer if a < b):
        if patients[long] < patients[short]:
            yield caution(
                "lengths",
                "Its gain rests on the {short:g}-hour curve holding more patients ({more:.1f}) "
                "than the {long:g}-hour one ({fewer:.1f}). A longer shift should not take fewer: "
                "those shifts were probably worked at different times of day.",
                "Keep the lengths as they are, or check the curves.",
                short=short,
                long=long,
                more=patients[short],
                fewer=patients[long],
            )
    traded = [*more, *fewer] if more and fewer else [hours for hours in more if hours not in base]
    if assumed := sorted(hours for hours in traded if model.is_assumed(hours)):
        yield caution(
            "lengths",
            "Its gain rests on the productivity of shifts of {lengths} hours, which is assumed, "
            "not measured.",
            "Measure it before changing the lengths of shifts.",
            lengths=[f"{hours:g}" for hours in assumed],
        )


def _patients_an_hour(lengths: Lengths, patients: dict[float, float]) -> float:
    hours = sum(length * count for length, count in lengths.items())
    return sum(patients[length] * count for length, count in lengths.items()) / hours
