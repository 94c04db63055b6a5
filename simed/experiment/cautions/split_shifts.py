"""A warning for a shift that one plan works whole and another in parts.

The model starts every shift afresh, so a break, or a night that is written as two shifts, seems to
make a provider faster.
"""

from collections import Counter
from collections.abc import Iterator, Mapping

from simed.findings import Finding, caution
from simed.model.clock import WEEK_HOURS
from simed.model.department import Department
from simed.model.productivity import mean_counts
from simed.model.roster import Roster, Shift
from simed.scenario.solving.file_schedules import ReadSchedule
from simed.scenario.solving.fixed_schedules import BorrowedSchedule, FixedSchedule
from simed.scenario.solving.plans import SolvedPlan

Turn = tuple[float, Shift]
"""A shift, after one of its starts in hours since Monday 00:00."""

_LEEWAY_HOURS = 1.01  # the longest break, and how far the parts may be from the whole's length
_MOST_PARTS = 4
_MATERIAL = 0.01  # of the patients an hour


def split_cautions(plans: Mapping[str, SolvedPlan]) -> Iterator[Finding]:
    baseline, *others = plans
    for name in others:
        for split, whole in ((name, baseline), (baseline, name)):
            if _is_written(split, plans) and (found := _split(plans[split], plans[whole], split)):
                yield found.but(plan=name)
                break


def _is_written(name: str, plans: Mapping[str, SolvedPlan]) -> bool:
    """A solver's shifts are whole ones, which may follow one another by chance."""
    schedule = plans[name].recipe.schedule
    if isinstance(schedule, BorrowedSchedule):
        return _is_written(schedule.plan, plans)
    return isinstance(schedule, FixedSchedule | ReadSchedule)


def _split(split: SolvedPlan, whole: SolvedPlan, name: str) -> Finding | None:
    new = _only_in(split.plan.roster, whole.plan.roster)
    for start, shift in _only_in(whole.plan.roster, split.plan.roster):
        for parts in _chains(new, shift, start):
            fresh = _rate(split.recipe.department, parts)
            steady = _rate(whole.recipe.department, [shift])
            if fresh > (1 + _MATERIAL) * steady:
                return caution(
                    "split shifts",
                    "In '{split}', {whole} is split into {parts}. Each part gets a fast first "
                    "hour, as if a fresh provider began it, so they take {fresh:.2f} patients an "
                    "hour against {steady:.2f}. The comparison holds only if different people "
                    "work them.",
                    "If one person does, with a break or across midnight, write one shift.",
                    split=name,
                    whole=shift.label,
                    parts=[part.span for part in parts],
                    fresh=fresh,
                    steady=steady,
                )
    return None


def _only_in(roster: Roster, other: Roster) -> list[Turn]:
    def turns(shifts: Roster) -> Counter[Turn]:
        return Counter(
            (start, Shift(shift.start_hour, shift.hours, provider=shift.provider))
            for shift in shifts
            for start in shift.week_starts
        )

    return sorted(turns(roster) - turns(other))


def _chains(turns: list[Turn], whole: Shift, start: float) -> Iterator[list[Shift]]:
    """Shorter shifts, one after another, that last as long as the `whole`. They begin within half
    its length of its `start`, and the nearest come first."""
    own = [
        ((begins - start + whole.hours / 2) % WEEK_HOURS - whole.hours / 2, shift)
        for begins, shift in turns
        if shift.provider == whole.provider and shift.hours < whole.hours
    ]
    own = sorted((each for each in own if each[0] < 2 * whole.hours), key=lambda each: abs(each[0]))
    for first, shift in (each for each in own if each[0] < whole.hours / 2):
        by_end = {first + shift.hours: [shift]}
        for _ in range(_MOST_PARTS - 1):
            by_end = {
                begins + part.hours: [*parts, part]
                for end, parts in by_end.items()
                for begins, part in own
                if -1e-6 < begins - end < _LEEWAY_HOURS
            }
            misses = {abs(end - first - whole.hours): parts for end, parts in by_end.items()}
            if min(misses, default=_LEEWAY_HOURS) < _LEEWAY_HOURS:
                yield misses[min(misses)]


def _rate(department: Department, shifts: list[Shift]) -> float:
    """Patients an hour."""
    patients = sum(mean_counts(department.productivity_of(s), s.hours).sum() for s in shifts)
    return float(patients / sum(shift.hours for shift in shifts))
