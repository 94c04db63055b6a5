"""The kinds of option that a recommendation tries: how each is judged, ranked and spoken of."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Literal

import pandas as pd

from simed.results.results import Results
from simed.results.wording import STAY, figures_of


def minutes(value: float) -> str:
    """With no more digits than a range over models can bear."""
    return f"{round(value, 0 if abs(value) >= 5 else 1) + 0.0:g}"


@dataclass(frozen=True, kw_only=True)
class Kind:
    turn: int
    """Its place among those that are recommended. Within a turn, the better buy goes first."""
    must: Literal["gain", "not be missed", "meet the aim", "only be shown"] = "gain"
    cost: Literal["no more", "more", "unknown"] = "no more"
    """What costs more must be worth its price. What is not priced is not held to a budget."""
    prefers_the_first: bool = False
    """Whether its options come simplest first, and the first that gains nearly enough is best."""
    frees_beds: bool = False
    """If so, it has the turn after a target's wherever most of the wait is for a bed."""
    also_tried: Callable[[pd.DataFrame, Results], Iterator[str]] | None = None
    """What the first page says of this kind's rows of `options.parquet`."""


def _the_search(tried: pd.DataFrame, results: Results) -> Iterator[str]:
    for row in tried[tried["rank"].isna()].itertuples():
        yield f"The search's plan was this: {row.change} {row.verdict}"


def _moves(tried: pd.DataFrame, results: Results) -> Iterator[str]:
    if tried["rank"].isna().all():
        most = max([0.0, *tried.gain_min, *results.options.query("kind == 'bound'").gain_min])
        gives = f"at most about {minutes(most)} min" if most >= 0.5 else "nothing"
        yield f"Moving shifts gains {gives}."


def _trades(tried: pd.DataFrame, results: Results) -> Iterator[str]:
    if tried.gain_min.notna().any() and tried["rank"].isna().all():
        best = tried.gain_min.max()
        effect = f"save {minutes(best)} min, but not surely or not enough"
        if best < 0:
            effect = f"add {minutes(-best)} min at best"
        yield f"Trading a shift for flexible hours of the same cost would {effect}."


def _drops(tried: pd.DataFrame, results: Results) -> Iterator[str]:
    for gain in tried.gain_min[tried["rank"].isna() & (tried.gain_min < 0)]:
        yield f"Losing the least missed shift would add {minutes(-gain)} min."


def _additions(tried: pd.DataFrame, results: Results) -> Iterator[str]:
    if len(tried) and tried["rank"].isna().all():
        yield f"The best extra shift would save {minutes(max(0, tried.gain_min.max()))} min."


def _departments(tried: pd.DataFrame, results: Results) -> Iterator[str]:
    assert results.manifest.recommendation is not None
    for row in tried[tried["rank"].isna()].itertuples():
        clause = results.manifest.recommendation.clauses.get(row.plan, f"have {row.plan}")
        stay = figures_of(results.summary)[row.plan][STAY].diff
        yield (
            f"To {clause} would take {minutes(max(0, row.gain_min))} min off the wait and "
            f"{minutes(max(0, -stay))} off the stay."
        )


# What was asked for, then what is free, the simplest first; then what must be paid for.
KINDS = {
    "target": Kind(turn=0, must="meet the aim", also_tried=_the_search),
    "move": Kind(turn=1, prefers_the_first=True, also_tried=_moves),
    "bound": Kind(turn=1, must="only be shown"),
    "flexible": Kind(turn=2, also_tried=_trades),
    "rebuild": Kind(turn=3),
    "drop": Kind(turn=4, must="not be missed", also_tried=_drops),
    "add": Kind(turn=5, cost="more", also_tried=_additions),
    "flexible on top": Kind(turn=5, cost="more"),
    "department": Kind(turn=6, cost="unknown", frees_beds=True, also_tried=_departments),
}
"""By the name in the `kind` column of `options.parquet`."""
