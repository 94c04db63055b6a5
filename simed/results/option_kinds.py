"""The kinds of option that a recommendation tries: how each is judged, ranked and spoken of."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any, Literal

import pandas as pd

from simed.results.results import Results
from simed.results.wording import COST, STAY, figures_of, has_stays, is_measured


def minutes(value: float) -> str:
    """With no more digits than a range over models can bear."""
    return f"{round(value, 0 if abs(value) >= 5 else 1) + 0.0:g}"


def a_day(results: Results, price: float) -> str:
    if is_measured(results.summary, COST):
        return f"{price:,.0f} a day"
    return f"{round(price, 1):g} rostered hours a day"


@dataclass(frozen=True, kw_only=True)
class Kind:
    turn: int
    """Its place among those that are recommended. Within a turn, the better buy goes first."""
    must: Literal["gain", "not be missed", "meet the aim", "be safe", "only be shown"] = "gain"
    cost: Literal["no more", "more", "unknown"] = "no more"
    """What costs more must be worth its price. What is not priced is not held to a budget."""
    prefers_the_first: bool = False
    """Whether its options come simplest first, and the first that gains nearly enough is best."""
    is_nested: bool = False
    """Whether each option of such kinds is free to do all that those before it are."""
    frees_beds: bool = False
    """If so, it comes just after the answer to a target wherever most of the wait is for a bed."""
    also_tried: Callable[[pd.DataFrame, Results], Iterator[str]] | None = None
    """What the first page says of this kind's rows of `options.parquet`."""

    @property
    def changes_the_hours(self) -> bool:
        """If so, its price is never the same as today's, however little it differs."""
        return self.cost == "more" or self.must == "not be missed"


def _best(tried: pd.DataFrame) -> Any:
    return next(tried.sort_values("gain_min", ascending=False, kind="stable").itertuples())


def _gives_reasons(results: Results) -> bool:
    """The first page of an earlier release gave none, and keeps its words."""
    facts = results.manifest.recommendation
    return facts is not None and facts.answer is not None


def _clause(row: Any) -> str:
    """For a folder that stored a change only as a sentence."""
    return f"{row.change[0].lower()}{row.change[1:-1]}"


def _the_search(tried: pd.DataFrame, results: Results) -> Iterator[str]:
    for row in tried[tried["rank"].isna()].itertuples():
        if not _gives_reasons(results):
            yield f"The search's plan was to {_clause(row)}. {row.verdict}"
        elif row.gain_min or row.extra_price:
            yield f"The search's plan was this: {row.change} {row.verdict}"


def _the_mend(tried: pd.DataFrame, results: Results) -> Iterator[str]:
    for row in tried[tried["rank"].isna()].itertuples():
        yield f"This would make today's roster safe: {row.change} {row.verdict}"


def _moves(tried: pd.DataFrame, results: Results) -> Iterator[str]:
    if tried["rank"].isna().all():
        most = max([0.0, *tried.gain_min, *results.options.query("kind == 'bound'").gain_min])
        gives = f"at most about {minutes(most)} min" if most >= 0.5 else "nothing"
        yield f"Moving shifts gains {gives}."
        if most >= 0.5 and len(tried) and _gives_reasons(results):
            best = _best(tried)
            yield f"'{best.plan}' is not recommended. {best.verdict}"


def _trades(tried: pd.DataFrame, results: Results) -> Iterator[str]:
    if tried.gain_min.notna().any() and tried["rank"].isna().all():
        best = _best(tried)
        trading = "Trading a shift for flexible hours of the same cost would"
        if best.gain_min < 0:
            yield f"{trading} add {minutes(-best.gain_min)} min at best."
        elif _gives_reasons(results):
            yield f"{trading} save {minutes(best.gain_min)} min. {best.verdict}"
        else:
            yield f"{trading} save {minutes(best.gain_min)} min, but not surely or not enough."


def _between_days(tried: pd.DataFrame, results: Results) -> Iterator[str]:
    for row in tried[tried["rank"].isna()].itertuples():
        gives = f"save {minutes(row.gain_min)} min" if row.gain_min > 0 else "save nothing"
        yield f"Moving a shift's hours to busier days would {gives}. {row.verdict}"


def _drops(tried: pd.DataFrame, results: Results) -> Iterator[str]:
    for row in tried[tried["rank"].isna() & (tried.gain_min < 0)].itertuples():
        saving = ""
        if _gives_reasons(results) and row.extra_price < 0:
            saving = f", and save {a_day(results, -row.extra_price)}"
        yield f"Losing the least missed shift would add {minutes(-row.gain_min)} min{saving}."


def _additions(tried: pd.DataFrame, results: Results) -> Iterator[str]:
    if len(tried) and tried["rank"].isna().all():
        best = _best(tried)
        saves = f"The best extra shift would save {minutes(max(0, best.gain_min))} min"
        price = f", for {a_day(results, best.extra_price)}. {best.verdict}"
        yield saves + (price if _gives_reasons(results) else ".")


def _departments(tried: pd.DataFrame, results: Results) -> Iterator[str]:
    assert results.manifest.recommendation is not None
    for row in tried[tried["rank"].isna()].itertuples():
        clause = results.manifest.recommendation.clauses.get(row.plan, _clause(row))
        effect = f"{minutes(max(0, row.gain_min))} min off the wait"
        if has_stays(results.summary):
            stay = figures_of(results.summary)[row.plan][STAY].diff
            effect += f" and {minutes(max(0, -stay))} off the stay"
        yield f"To {clause} would take {effect}."


# The turns: what was asked for, then what is free, the simplest first; then what must be paid for.
# They are listed as the first page speaks of those that are not recommended.
KINDS = {
    "mend": Kind(turn=0, must="be safe", also_tried=_the_mend),
    "move": Kind(turn=1, prefers_the_first=True, is_nested=True, also_tried=_moves),
    "bound": Kind(turn=1, must="only be shown", is_nested=True),
    "trade": Kind(turn=1, also_tried=_between_days),
    "rebuild": Kind(turn=3),
    "drop": Kind(turn=4, must="not be missed", also_tried=_drops),
    "quiet drop": Kind(turn=4, must="not be missed"),
    "department": Kind(turn=6, cost="unknown", frees_beds=True, also_tried=_departments),
    "target": Kind(turn=0, must="meet the aim", also_tried=_the_search),
    "flexible": Kind(turn=2, also_tried=_trades),
    "add": Kind(turn=5, cost="more", also_tried=_additions),
    "flexible on top": Kind(turn=5, cost="more"),
}
"""By the name in the `kind` column of `options.parquet`."""
