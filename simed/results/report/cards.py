"""The card for the charge desk: a plan's thresholds, to look up on paper or on a phone."""

import math
from collections import Counter
from dataclasses import dataclass
from typing import Any

import pandas as pd

from simed.files import safe_name
from simed.model.roster import EVERY_DAY, Roster
from simed.results import wording
from simed.results.advice import plans_with_tables
from simed.results.favourite import answer_of
from simed.results.manifest import PolicyFacts
from simed.results.option_kinds import minutes
from simed.results.report.card_table import CardTable, card_table, day_words
from simed.results.report.html import render
from simed.results.results import Results
from simed.results.tables import roster_of, thresholds_of

CARD = "card.html"


@dataclass(frozen=True, kw_only=True)
class Card:
    """All that is printed, and the name of its `file`."""

    file: str
    department: str
    plan: str
    date: str
    title: str
    instead: str | None
    """What was recommended, if this plan was not."""
    is_in_danger: bool
    tables: list[CardTable]
    roster: list[str]
    outlook: list[str]
    """What the simulation found. It is left out if the tables hold only part of what it did."""

    @property
    def is_whole(self) -> bool:
        return all(table.is_whole for table in self.tables)


def card_names(results: Results) -> dict[str, str]:
    """By plan. The number keeps apart names that differ only in what a file name cannot hold."""
    plans = [] if results.manifest.swept else list(plans_with_tables(results))
    if len(plans) == 1:
        return {plans[0]: CARD}
    return {plan: f"card-{n}-{safe_name(plan, 'plan')}.html" for n, plan in enumerate(plans, 1)}


def cards_of(results: Results) -> dict[str, Card]:
    """By plan."""
    return {plan: _card(results, plan, file) for plan, file in card_names(results).items()}


def card_pages(results: Results) -> dict[str, str | bytes]:
    """By file name. With several cards, `card.html` lists them."""
    cards = cards_of(results)
    pages: dict[str, str | bytes] = {}
    for plan, card in cards.items():
        data = [
            _for_the_script(each, thresholds_of(results.thresholds, plan, each.method))
            for each in plans_with_tables(results)[plan]
        ]
        pages[card.file] = render("card.html", card=card, data=data)
    if len(cards) > 1:
        pages[CARD] = render("cards.html", name=results.manifest.name, cards=cards)
    return pages


def _card(results: Results, plan: str, file: str) -> Card:
    manifest, policies = results.manifest, plans_with_tables(results)[plan]
    tables = [
        card_table(each, thresholds_of(results.thresholds, plan, each.method)) for each in policies
    ]
    actions = ["ask someone to stay" if p.extension else f"call {p.someone} in" for p in policies]
    alerts = manifest.recommendation.alerts if manifest.recommendation else []
    return Card(
        file=file,
        department=manifest.name,
        plan=plan,
        date=f"made on {wording.date(manifest.made_on)}" if manifest.made_on else "undated",
        title=f"When to {', or '.join(actions)}",
        instead=_recommended_instead(results, plan),
        is_in_danger=any(
            each.level == "danger" and each.plan in (None, plan)
            for each in [*manifest.warnings, *alerts]
        ),
        tables=tables,
        roster=_roster_words(roster_of(results.shifts[results.shifts.plan == plan])),
        outlook=_outlook(results, plan) if all(each.is_whole for each in tables) else [],
    )


def _recommended_instead(results: Results, plan: str) -> str | None:
    """The first plan is what the department does today, and needs no recommending."""
    if plan == next(iter(results.manifest.plans)):
        return None
    if results.manifest.recommendation:
        is_chosen = plan in set(results.options.dropna(subset="rank").plan)
        return None if is_chosen else "It is not among the changes that the report proposes."
    if results.manifest.search and not results.manifest.search.met:
        return "The search that it comes from did not meet its target."
    favourite = answer_of(results).plan
    return None if favourite == plan else f"The report favours the plan '{favourite}'."


def _roster_words(roster: Roster) -> list[str]:
    return [
        (f"{count} \N{MULTIPLICATION SIGN} " if count > 1 else "")
        + shift.label
        + ("" if shift.days == EVERY_DAY else f" {day_words(sorted(shift.days))}")
        for shift, count in Counter(roster).items()
    ]


def _outlook(results: Results, plan: str) -> list[str]:
    figures, policies = wording.figures_of(results.summary), results.manifest.plans[plan].policies
    own, today, sentences = figures[plan], next(iter(figures)), []
    if any(each.extension for each in policies):
        sentences.append(f"You will ask someone to stay {_often(own['extensions_per_day'].mean)}.")
    if any(each.surge for each in policies):
        calls, come = (_often(own[f"surge_{what}_per_day"].mean) for what in ("calls", "shifts"))
        answered = "" if calls == come else f", and someone will come {come}"
        sentences.append(f"You will call {calls}{answered}.")
    wait, before = own[wording.WAIT].mean, figures[today][wording.WAIT].mean
    if plan != today and math.isfinite(wait - before):
        sentences.append(
            f"In simulation the mean wait was {minutes(wait)} minutes with this plan, and "
            f"{minutes(before)} with the plan '{today}'."
        )
    return sentences


def _often(a_day: float) -> str:
    count = round(7 * a_day)
    if count < 2:
        return "about once a week" if count else "less than once a week"
    return f"about {count} times a week"


def _for_the_script(policy: PolicyFacts, table: pd.DataFrame) -> dict[str, Any]:
    derived = {name: getattr(policy, name) for name in ("pool", "hours_back", "someone")}
    return policy.model_dump() | derived | {"thresholds": _by_state(table)}


def _by_state(table: pd.DataFrame) -> dict[int, dict[str, list[int | None]]]:
    """`[hour][history]`, in order of action. None is never."""
    states: dict[int, dict[str, list[int | None]]] = {}
    rows = table.sort_values("action", kind="stable")
    for hour, history, least in zip(
        rows.hour.tolist(), rows.history.tolist(), rows.min_waiting.tolist(), strict=True
    ):
        own = states.setdefault(hour, {}).setdefault(history, [])
        own.append(math.ceil(least) if math.isfinite(least) else None)
    return states
