"""What the plan's card says now. `advise` is asked, so the two cannot differ."""

from typing import Any, NamedTuple

from simed.decisions.tonight.courses import Course, a_call, an_extension
from simed.decisions.tonight.turns import Tonight, Turn
from simed.errors import InputError
from simed.experiment.evaluation import policy_facts
from simed.experiment.tables import threshold_rows
from simed.findings import TERMINAL, Finding, note
from simed.model import clock
from simed.results.advice import advice_for
from simed.results.columns import make_table
from simed.results.manifest import Manifest, PlanFacts, PolicyFacts
from simed.results.results import Results
from simed.scenario.solving.plans import SolvedPlan


class Card(NamedTuple):
    rows: list[dict[str, Any]]
    """Those of `advise`, or none if the card has no line for tonight."""
    course: Course
    """What is left to do of what it says."""
    objection: Finding | None
    """Why it cannot decide tonight, if it cannot."""
    misses_help: bool = False
    """Whether anyone is called or staying on whom it does not count."""


def card_for(
    tonight: Tonight, name: str, solved: SolvedPlan, waiting: int, *, dated: bool
) -> Card | None:
    """None if the plan, whose `name` this is, has no table of thresholds."""
    policies = [
        policy_facts(method, solution.answer, tonight.plan.roster, tonight.department)
        for method, solution in zip(solved.policy_names(), solved.policies, strict=True)
    ]
    if not (policies := [policy for policy in policies if policy.cycle_hours]):
        return None
    hour = int(tonight.now)

    def moment(hour: int) -> str:
        return (
            f"{clock.WEEKDAYS[hour // 24 % 7] if dated else ''} {clock.format_time(hour)}".strip()
        )

    decided, calls = _counted_extensions(tonight), set(tonight.hours_of_calls)
    extended, answered = (
        [moment(each) for each in hours if hour - 24 < each < hour] for hours in (decided, calls)
    )
    try:
        stored = _as_if_stored(name, solved, policies)
        rows = advice_for(stored, name, moment(hour), waiting, extended, answered)
    except InputError as error:
        says = "The card has no line for this: {why}"
        return Card([], (), note("card", says, why=TERMINAL.unplaced(error.findings[0])))
    course: Course = ()
    for policy, row in zip(policies, rows, strict=True):
        if policy.extension:
            turns = _up_for_a_decision(tonight)[: max(0, row["action"] - decided.count(hour))]
            course += tuple(an_extension(tonight, turn) for turn in turns)
        elif row["action"] and hour not in calls:
            course += (a_call(tonight),)
    absent = [turn.shift.label for turn in tonight.absent]
    says = "But it takes the whole roster to be at work, and nobody is working {absent:or}."
    objection = note("card", says, absent=absent)
    counted = len(decided) + len(calls) * bool(tonight.plan.surge)
    misses_help = counted < len(tonight.extended) + len(tonight.called)
    return Card(rows, course, objection if absent else None, misses_help)


def _as_if_stored(name: str, solved: SolvedPlan, policies: list[PolicyFacts]) -> Results:
    """Just what `advise` reads of a run."""
    facts = PlanFacts(engine="", load=0, policies=policies)
    rows = [{"plan": name, **row} for row in threshold_rows(solved)]
    manifest = Manifest(
        name=name,
        plans={name: facts},
        engine="",
        versions={},
        cycle_hours=0,
        replications=0,
        scenario={},
    )
    return Results(manifest, {"thresholds": make_table("thresholds", rows)})


def _up_for_a_decision(tonight: Tonight) -> list[Turn]:
    """In the card's order, but for any who are not here or are staying already."""
    table, hour = tonight.setup.timetable, int(tonight.now)
    offered = table.offers[table.offers_from[hour] : table.offers_from[hour + 1]]
    turns = [tonight.rostered[row] for row in offered]
    return [turn for turn in turns if turn in tonight.at_work]


def _counted_extensions(tonight: Tonight) -> list[int]:
    """The hour of the decision, for those staying on whom the card has decided on by now."""
    terms, model_of = tonight.plan.extension, tonight.department.productivity_of
    own = [t for t in tonight.extended if terms and terms.allows(t.shift, model_of(t.shift))]
    return [hour for hour in map(tonight.hour_of_decision, own) if hour <= tonight.now]
