"""What to do now, and what happens in the next 24 hours, from the department as it is."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import pandas as pd

from simed.cache import recent_solutions
from simed.decisions.tonight import sentences
from simed.decisions.tonight.card import card_for
from simed.decisions.tonight.census import counts_of
from simed.decisions.tonight.courses import NOTHING, Course, names_of, possible_actions
from simed.decisions.tonight.decision import Chooser, Judged, price_of_an_hour
from simed.decisions.tonight.outlook import Outlook
from simed.decisions.tonight.turns import Tonight, as_it_is
from simed.errors import InputError, about_option, refusal, suggest
from simed.experiment.evaluation import assumptions_of
from simed.experiment.pinning import only_plans
from simed.files import PathLike, user_path
from simed.findings import TERMINAL, Finding
from simed.jit import announcing_compilation
from simed.model import clock
from simed.options import as_list
from simed.progress import Progress, silent
from simed.results.report.forecast import choices_of, forecast_charts
from simed.results.report.html import render
from simed.results.written import Written, write_own
from simed.scenario.scenario import Scenario, ScenarioLike, load_scenario, misread_shifts
from simed.scenario.solving.methods import Context
from simed.scenario.solving.plans import SolvedPlan, needed_for, solve_plans

_MOST_REPLICATIONS = 20_000
_TABLE, _PAGE = "forecast.parquet", "forecast.html"


@dataclass(frozen=True, kw_only=True)
class Forecast:
    """What `forecast` found. The first plan in each table is the scenario's own, as things stand.

    Example:
        >>> found = simed.forecast("scenarios/urgent-care.yaml", at="14:00", waiting=9)
        >>> print(found.table.waiting[0])
        9.0
    """

    table: pd.DataFrame
    """`plan hours_ahead waiting waiting_low waiting_high mean_wait_min wait_low wait_high`. The
    wait is that of those who come in the hour that begins then. The bands hold nine days in ten."""
    summary: pd.DataFrame
    """A row for each course of action. `action` says it, and `chosen` marks the decision.
    `mean_wait_min` and `lwbs` are over the whole day, and `unreached` are still waiting days later.
    `saved_hours` are of all patients' waiting, between `saved_low` and `saved_high` with 95%
    confidence, so the `verdict` is better, worse or unclear. `must_save_hours` is the price of its
    `added_hours`, and `short_hours` are of cover that it lacks and the whole roster would not.
    """
    time_hour: float
    """Now, since midnight."""
    situation: str
    """What it starts from, in a sentence."""
    sentences: list[str]
    """All that it says: any dangers, the worst hours, the decision and why, and the evidence."""
    assumptions: list[str]
    """What it rests on."""
    report: Path | None = None
    """The page, if one was written."""
    alerts: list[Finding] = field(default_factory=list)
    """Dangers, such as hours with nobody on duty. `sentences` opens with them."""
    decision: str = ""
    """What to do now."""
    reasons: list[str] = field(default_factory=list)
    """Why, and why any card says otherwise."""
    details: list[str] = field(default_factory=list)
    """More of the day as things stand, and what could not be tried."""
    advice: list[dict[str, Any]] = field(default_factory=list)
    """The rows that `advise` gives for the plan's card, if it has one."""

    @property
    def answer(self) -> list[str]:
        """The `sentences` that follow those of the `alerts`."""
        return self.sentences[len(self.alerts) :]


def forecast(
    scenario: ScenarioLike,
    *,
    at: str | float,
    waiting: int,
    plan: str | None = None,
    absent: str | Sequence[str] = (),
    called: str | float | Sequence[str | float] = (),
    extended: str | Sequence[str] = (),
    in_beds: int | None = None,
    boarding: int | None = None,
    worth: float | None = None,
    out: PathLike | None = None,
    overrides: Mapping[str, Any] | None = None,
    replications: int = 200,
    force: bool = False,
    progress: Progress = silent,
) -> Forecast:
    """Whether to call someone in, ask someone to stay or cover an absence, and the next 24 hours.

    With the whole roster at work and a policy in the plan, the decision is that of `advise`.
    Otherwise it is the course that mends any gap in cover, and saves most waiting for its price.

    Args:
        scenario: As for `run`.
        at: Now, as "14:00" or "Mon 14:00". The day is needed if weekdays differ.
        waiting: Patients who have not yet seen a provider.
        plan: The plan being worked. The default is the first. Its policies act from the next hour.
        absent: Shifts that nobody will work, such as "16:00-23:00": the present or next of each.
        called: The time of each recent call that was answered, or the hours agreed: "19:00-01:00".
        extended: Shifts that have been asked to stay on, named as for `absent`.
        in_beds: Patients in beds who have been seen, boarders included. The default is the usual.
        boarding: How many of those wait for a ward. The default is the usual share.
        worth: The hours of waiting that an added hour must save. The default is what the plan's
            policies were solved at, or else 5.
        out: A folder for `forecast.html` and `forecast.parquet`, which replace any earlier ones.
        overrides: New values for the scenario, by dotted key.
        replications: How many times the day is simulated.
        force: Replace those files even if simed did not write them, or someone has changed them.
        progress: Called with a task, the share done and a status.

    Example:
        >>> found = simed.forecast("scenarios/urgent-care.yaml", at="14:00", waiting=9)
        >>> found.situation
        "14:00, under 'current', with 9 waiting."
    """
    _check(replications, worth)
    with about_option("at"):
        weekday, time = clock.parse_moment(at)
    if out is not None and not force:
        Written(user_path(out)).refuse_to_replace([_TABLE, _PAGE])
    loaded = load_scenario(scenario, overrides)
    name = next(iter(loaded.plans)) if plan is None else plan
    seed, dated = loaded.simulation.seed, weekday is not None
    with announcing_compilation(progress):
        solved = _solved(loaded, name, progress)
        usual = Tonight(solved.plan, solved.recipe.department, round(24 * (weekday or 0) + time, 6))
        if usual.weekdays_differ and not dated:
            mend = 'Give the day, as in "Sat {time}".'
            raise refusal("weekdays differ here.", mend, option="at", time=at)
        tonight = as_it_is(usual, as_list(absent), as_list(called), as_list(extended))
        counts, assumed = counts_of(
            tonight, seed, waiting=waiting, in_beds=in_beds, boarding=boarding
        )
        card = card_for(tonight, name, solved, counts.waiting, dated=dated)
        actions, not_tried = possible_actions(tonight, counts.waiting)
        outlook = Outlook(tonight, counts, seed, replications, progress)
        chooser = Chooser(outlook, actions, price := price_of_an_hour(solved, worth))
        chosen = chooser.choose(card)
        judged = {course: chooser.judged(course) for course in (*chooser.singles, chosen)}
        outlook.check(chosen)
    alerts = list(sentences.dangers(tonight, counts.waiting, judged[NOTHING]))
    alerts += [each.but(plan=None) for each in misread_shifts(loaded, name) if each.level != "note"]
    standing = outlook.days[NOTHING]
    decision = f"{sentences.instruction(tonight, chosen)}."
    reasons = list(sentences.reasons(tonight, chosen, judged, card))
    details = [*sentences.as_things_stand(tonight, standing), *map(TERMINAL.reason, not_tried)]
    table, summary = _tables(outlook, judged, chosen, name)
    found = Forecast(
        table=table,
        summary=summary,
        time_hour=time,
        situation=sentences.situation(tonight, name, counts, dated=dated),
        sentences=[
            *map(str, alerts),
            sentences.worst_hours(tonight, standing),
            decision,
            *reasons,
            *details,
            *(sentences.comparison(tonight, *each) for each in judged.items() if each[0]),
        ],
        assumptions=[
            *assumed,
            *sentences.assumptions(tonight, price, tried_any=bool(actions)),
            *assumptions_of(only_plans(loaded, name)),
        ],
        alerts=alerts,
        decision=decision,
        reasons=reasons,
        details=details,
        advice=card.rows if card else [],
    )
    return found if out is None else _written(found, loaded.name, user_path(out), force)


def _check(replications: int, worth: float | None) -> None:
    if replications not in range(2, _MOST_REPLICATIONS + 1):
        says = "give a whole number from 2 to {most:,}; found {n:,}."
        raise refusal(says, option="replications", most=_MOST_REPLICATIONS, n=replications)
    if worth is not None and not 0 <= worth < math.inf:
        raise refusal("give hours of waiting, 0 or more; found {n}.", option="worth", n=worth)


def _solved(scenario: Scenario, plan: str, progress: Progress) -> SolvedPlan:
    """Just as `run` solves it, so that its card is the one that was printed."""
    if plan not in scenario.plans:
        raise InputError(f"there is no plan '{plan}'. {suggest(plan, scenario.plans)}")
    recipes, context = needed_for(plan, scenario.recipes), Context.of(scenario, 1, progress)
    with scenario.placing_errors():
        return solve_plans(recipes, context, recent_solutions)[plan]


def _tables(
    outlook: Outlook, judged: dict[Course, Judged], chosen: Course, plan: str
) -> tuple[pd.DataFrame, pd.DataFrame]:
    by_hour, rows = [], []
    for name, (course, own) in zip(names_of(list(judged), plan), judged.items(), strict=True):
        by_hour.append(pd.DataFrame({"plan": name, **outlook.days[course].by_hour()}))
        action = sentences.instruction(outlook.tonight, course)
        verdict = {"verdict": own.verdict, "action": action, "chosen": course == chosen}
        rows.append({"plan": name, **own._asdict(), **verdict})
    return pd.concat(by_hour, ignore_index=True), pd.DataFrame(rows)


def _written(found: Forecast, name: str, folder: Path, force: bool) -> Forecast:
    page = render(
        "forecast.html",
        name=name,
        found=found,
        choices=choices_of(found.summary),
        charts=forecast_charts(found.table, found.summary, found.time_hour),
    )
    write_own(folder, {_TABLE: found.table.to_parquet(index=False), _PAGE: page}, force=force)
    return replace(found, report=folder / _PAGE)
