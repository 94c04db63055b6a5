"""An option's change in words. A policy is described by what it did in the simulation."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from simed.decisions.recommending.candidates import Option
from simed.model import clock
from simed.model.change_words import change_in_words
from simed.model.roster import Shift
from simed.prose import listed
from simed.results.manifest import PolicyFacts
from simed.results.results import Results
from simed.results.tables import roster_of, thresholds_of
from simed.results.wording import figures_of

_NEARLY_ALWAYS = 0.95  # of the days on which a shift is worked
_MOST_SPANS = 3


def clause_of(name: str, option: Option, results: Results) -> str:
    """Such as "move the 07:00-15:00 shift to 09:00". The `results` have the option, by `name`."""
    clauses = [option.clause]
    if option.flexible_hours:
        policy = results.manifest.plans[name].policies[-1]
        clauses += (_calls if policy.surge else _extensions)(name, policy, results)
    return ", and ".join(filter(None, clauses)) or "keep the roster as it is"


def _extensions(name: str, policy: PolicyFacts, results: Results) -> Iterator[str]:
    assert policy.extension is not None
    hours, shifts = policy.extension["extra_hours"], results.shifts[results.shifts.plan == name]
    roster, shares = roster_of(shifts), shifts.extended.tolist()
    longer: list[Shift] = []
    a_day = 0.0
    for shift, share in zip(roster, shares, strict=True):
        is_always = share >= _NEARLY_ALWAYS
        longer.append(replace(shift, hours=shift.hours + hours * is_always))
        a_day += 0 if is_always else share * len(shift.days) / 7
    if always := [share for share in shares if share >= _NEARLY_ALWAYS]:
        days = "every day" if min(always) == 1 else "nearly every day"
        yield (
            f"{change_in_words(roster, tuple(longer), furthest_hours=0)} (a rule for staying late "
            f"acted {days}, which is just a longer shift, here at the flexible price)"
        )
    if a_day or not always:
        who = "someone else" if always else "someone"
        yield f"when the queue is long, ask {who} to stay {hours:g} more hours ({_often(a_day)})"


def _calls(name: str, policy: PolicyFacts, results: Results) -> Iterator[str]:
    assert policy.surge is not None
    own = figures_of(results.summary)[name]
    calls, answered = own["surge_calls_per_day"].mean, own["surge_shifts_per_day"].mean
    often = _often(calls)
    if answered < calls:
        days, period = _period(answered)
        often = (
            f"about {_count(days * calls)} calls a {period}, with {_count(days * answered)} "
            "answered"
        )
    length = policy.surge["shift_hours"]
    yield f"{_when(name, policy, results)}, call someone in for {length:g} hours ({often})"


def _when(name: str, policy: PolicyFacts, results: Results) -> str:
    lowest = (
        thresholds_of(results.thresholds, name, policy.method).groupby("hour").min_waiting.min()
    )
    if not (lowest == 0).any():
        return "when the queue is long"
    always = np.isin(np.arange(clock.WEEK_HOURS) % policy.cycle_hours, lowest.index[lowest == 0])
    spans = clock.format_spans(always.tolist())
    hours = f"during {listed(spans)}" if len(spans) <= _MOST_SPANS else "at set hours"
    if (lowest[np.isfinite(lowest)] == 0).all():
        return f"{hours}, even with nobody waiting"
    return f"when the queue is long, and {hours} even if it is not"


def _period(a_day: float) -> tuple[int, str]:
    return (1, "day") if a_day > 1.4 else (7, "week")


def _count(times: float) -> str:
    return f"{times:.0f}" if times > 2.9 else f"{round(times, 2):.2g}"


def _often(a_day: float) -> str:
    days, period = _period(a_day)
    times = _count(days * a_day)
    words = {"1": "once", "2": "twice"}.get(times, f"{times} times")
    return "hardly ever" if times == "0" else f"about {words} a {period}"
