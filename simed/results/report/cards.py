"""The card for the charge desk: a plan's thresholds, to look up on a phone or on paper."""

import math
from typing import Any

import pandas as pd

from simed.files import safe_name
from simed.model.clock import WEEKDAYS, format_time
from simed.results.advice import plans_with_tables
from simed.results.manifest import PolicyFacts
from simed.results.report.html import render
from simed.results.results import Results
from simed.results.tables import recent_words, thresholds_of, with_recent

CARD = "card.html"


def card_names(results: Results) -> dict[str, str]:
    """By plan. The number keeps apart names that differ only in what a file name cannot hold."""
    plans = [] if results.manifest.swept else list(plans_with_tables(results))
    if len(plans) == 1:
        return {plans[0]: CARD}
    return {plan: f"card-{n}-{safe_name(plan, 'plan')}.html" for n, plan in enumerate(plans, 1)}


def card_pages(results: Results) -> dict[str, str | bytes]:
    """By file name. With several cards, `card.html` lists them."""
    names, manifest = card_names(results), results.manifest
    pages: dict[str, str | bytes] = {}
    for plan, file in names.items():
        policies = plans_with_tables(results)[plan]
        tables = [(each, thresholds_of(results.thresholds, plan, each.method)) for each in policies]
        pages[file] = render(
            "card.html",
            name=manifest.name,
            plan=plan,
            warnings=[each.but(plan=None) for each in manifest.warnings if each.plan == plan],
            data=[_for_the_script(policy, table) for policy, table in tables],
            sheets=sheets_of(results, plan),
        )
    if len(names) > 1:
        pages[CARD] = render("cards.html", name=manifest.name, cards=names)
    return pages


def sheets_of(results: Results, plan: str) -> list[dict[str, Any]]:
    """Each policy's thresholds, as a table to print."""
    return [
        _sheet(each, with_recent(thresholds_of(results.thresholds, plan, each.method), each.pool))
        for each in plans_with_tables(results)[plan]
    ]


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


def _sheet(policy: PolicyFacts, table: pd.DataFrame) -> dict[str, Any]:
    """A row for each hour of the day. A cell for several histories gives their range."""
    weekly = policy.cycle_hours > 24
    spread = (
        table.groupby(["hour", "recent", "action"]).min_waiting.agg(["min", "max"]).reset_index()
    )
    rows: dict[int, dict[int, list[str]]] = {}
    if weekly:
        spread = spread.groupby(["hour", "action"]).agg({"min": "min", "max": "max"}).reset_index()
    for row in spread.to_dict("records"):
        hour = int(row["hour"])
        column = hour // 24 if weekly else int(row["recent"])
        rows.setdefault(hour % 24, {}).setdefault(column, []).append(_range(row["min"], row["max"]))
    names = [recent_words(n).capitalize() for n in range(max(table.recent, default=0) + 1)]
    columns = list(WEEKDAYS) if weekly else names if policy.depth else ["Waiting"]
    shifts = [" / ".join(offered) for offered in policy.offers] if not weekly else []
    return {
        "policy": policy,
        "columns": columns,
        "by_recent": bool(policy.depth) and not weekly,
        "rows": [
            (
                format_time(hour),
                shifts[hour] if shifts else None,
                [" / ".join(cells.get(c, [])) for c in range(len(columns))],
            )
            for hour, cells in sorted(rows.items())
        ],
    }


def _range(least: float, most: float) -> str:
    ends = ["never" if math.isinf(end) else f"{math.ceil(end)}" for end in (least, most)]
    return ends[0] if least == most else "\N{EN DASH}".join(ends)
