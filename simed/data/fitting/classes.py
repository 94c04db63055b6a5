"""Estimates by acuity class: their order, patience, and how the next patient is chosen."""

import math
from typing import NamedTuple

import numpy as np
import pandas as pd

from simed.data.fitting.demand import fit_patience
from simed.data.reading.details import label
from simed.data.reading.notes import Notes
from simed.data.reading.request import Request
from simed.data.reading.stamps import tick
from simed.data.reading.vocabulary import urgency
from simed.errors import refusal, suggest
from simed.model.acuity import NEVER
from simed.model.arrays import Floats

_MOST_CLASSES, _ENOUGH_PATIENTS = 20, 20
_RARE = 0.02  # of the visits: an unknown label on so few can go last
_STRICT_BELOW = 0.05  # of the choices between two classes, those that went to the less urgent
_ASK = 'Give it, the most urgent first, as {--acuity-order:"A,B,C"}.'


class Classes(NamedTuple):
    table: pd.DataFrame
    """The most urgent first: `acuity share mean_wait_min lwbs_rate immediate patience_hours
    weight`. A class with no patience of its own has None."""
    accumulating: bool = False

    @property
    def immediate(self) -> list[str]:
        return list(self.table.acuity[self.table.immediate])


def fit_classes(visits: pd.DataFrame, request: Request, notes: Notes) -> Classes:
    order = _order(visits, request, notes) if "acuity" in visits else []
    if request.classes and "acuity" not in visits:
        mend = "Name it with {--acuity}."
        raise refusal("no column of acuity was found.", mend, option="acuity_order")
    table = pd.DataFrame({"acuity": pd.Series(order, dtype=object)})
    table = table.assign(share=np.nan, mean_wait_min=np.nan, lwbs_rate=np.nan, immediate=False)
    table = table.assign(patience_hours=None, weight=1.0)
    if not order:
        return Classes(table)
    notes.leave_out(visits.acuity.isna().sum(), "no acuity", "the acuity mix")
    groups = visits.groupby("acuity", observed=True)
    sizes = groups["count"].sum()[order].to_numpy()
    table["share"] = sizes / sizes.sum()
    if "wait" not in visits:
        return Classes(table)
    table["mean_wait_min"] = groups.wait.mean()[order].to_numpy() / 60
    if "left" in visits:
        table["lwbs_rate"] = groups.left.mean()[order].to_numpy()
    table.loc[0, "immediate"] = _is_immediate(visits, order[0]) and len(order) > 1
    if "left" in visits:
        table["patience_hours"] = _own_patience(visits, order, bool(table.immediate[0]))
    first, last = table.mean_wait_min.iloc[[0, -1]]
    if first > 1.2 * last:
        notes.caution(
            "class order",
            "Class '{first}' is listed as the most urgent, but waits longer than '{last}'.",
            "If the order is wrong, give it with {--acuity-order}.",
            first=order[0],
            last=order[-1],
        )
    return Classes(table)


def _order(visits: pd.DataFrame, request: Request, notes: Notes) -> list[str]:
    """The most urgent first; empty if the column is not to be used."""
    sizes = visits.groupby("acuity", observed=True)["count"].sum()
    if not 0 < len(sizes) <= _MOST_CLASSES or not sizes.sum():
        notes.read("The acuity column has {count:,} values, and was not used.", count=len(sizes))
        return []
    if request.classes:
        return _as_given(list(sizes.index), request.classes)
    ranks = {name: urgency(name) for name in sizes.index}
    order = sorted(ranks, key=lambda name: (ranks[name], name))
    unknown = [name for name in order if math.isinf(ranks[name])]
    if len(unknown) > len(order) / 2 and "acuity" not in request.columns:
        # They could be anything, such as the triage nurses' names, so they are not repeated.
        notes.caution(
            "class order",
            "The order of urgency of the values in '{column}' is not known, so all patients are "
            "fitted as one class.",
            _ASK,
            column=notes.columns["acuity"],
        )
        return []
    if 0 in ranks.values():
        notes.caution(
            "class order",
            "Acuity 0 is listed as the most urgent.",
            "If it means untriaged, use {--acuity-order}.",
        )
    tied = len(set(ranks.values()) - {math.inf}) < len(order) - len(unknown)
    if sizes[unknown].sum() > _RARE * sizes.sum() or tied:
        by = "name"
        if "wait" in visits:
            waits = visits.groupby("acuity", observed=True).wait.mean().fillna(math.inf)
            by = "mean wait"
            order.sort(key=lambda name: (0 if unknown else ranks[name], waits[name]))
        notes.assume("The acuity classes' urgency is not known. They are in order of {by}.", by=by)
        notes.caution("class order", "The order of the acuity classes is not known.", _ASK)
    return order


def _as_given(found: list[str], given: list[str]) -> list[str]:
    by_label = {label(name): name for name in found}
    for name in given:
        if label(name) not in by_label:
            fault, hint = "no visit has '{name}'.", suggest(name, found)
            raise refusal(fault, "{hint}", option="acuity_order", name=name, hint=hint)
    order = list(dict.fromkeys(by_label[label(name)] for name in given))
    if missing := [name for name in found if name not in order]:
        raise refusal("it leaves out {names}.", "Add them.", option="acuity_order", names=missing)
    return order


def _is_immediate(visits: pd.DataFrame, name: str) -> bool:
    """Whether a class is small, never leaves, and is seen at once though the others wait."""
    own, others = visits[visits.acuity == name], visits.wait[visits.acuity != name]
    if own.wait.count() < 5 or len(own) > 0.1 * len(visits):
        return False
    stays = "left" not in own or own.left.mean() <= 0.005
    return bool(
        stays and own.wait.median() <= 180 and own.wait.mean() < min(360, 0.12 * others.mean())
    )


def _own_patience(visits: pd.DataFrame, order: list[str], first_is_immediate: bool) -> list[object]:
    """Hours, or never, for every class that shows its own, if any differs by more than chance."""
    known = visits[visits.acuity.notna()]
    own: list[object] = [None] * len(order)
    if not (pooled := fit_patience(known)):
        return own
    differs = False
    unclassed = visits.left.sum() / known.left.sum()  # some leave before triage
    for place, name in list(enumerate(order))[first_is_immediate:]:
        patients = known[known.acuity == name]
        left = patients.left.sum()
        expected = np.expm1(np.minimum(patients.wait / 3600 / pooled.mean, 30)).sum()
        differs |= abs(math.sqrt(left + 0.375) - math.sqrt(expected + 0.375)) > 1.5  # 3 errors
        if left >= 5 and (found := fit_patience(patients)):
            own[place] = float(f"{found.mean / unclassed:.3g}")
        elif expected >= 10:
            own[place] = float(f"{pooled.mean * expected / left:.3g}") if left else NEVER
    return own if differs else [None] * len(order)


def with_priority(
    classes: Classes, visits: pd.DataFrame, ready: Floats, choosing: Floats, delay_min: float
) -> Classes:
    """Strict, unless the less urgent were often taken first. The weights are only a start.

    Args:
        classes: Those fitted so far.
        visits: All of them.
        ready: When each patient could first have been seen.
        choosing: The moment of each assessment by someone who sees every class, or else NaN.
        delay_min: The mean wait in an empty department.
    """
    table = classes.table
    waiting = table[~table.immediate]
    rank = visits.acuity.map({name: n for n, name in enumerate(waiting.acuity)}).to_numpy(float)
    seen, margin = visits.seen.to_numpy(), tick(visits.seen.to_numpy())
    in_order = out_of_order = 0
    for own in range(len(waiting)):
        long_enough = (rank == own) & (seen - ready > 2 * margin)
        began, ended = np.sort(ready[long_enough]) + margin, np.sort(seen[long_enough]) - margin
        passed_over = np.searchsorted(began, choosing) > np.searchsorted(ended, choosing, "right")
        in_order += int((passed_over & (rank < own)).sum())
        out_of_order += int((passed_over & (rank > own)).sum())
    if out_of_order < max(_ENOUGH_PATIENTS, _STRICT_BELOW * (in_order + out_of_order)):
        return classes
    queueing = (table.mean_wait_min - delay_min).clip(lower=1)
    weights = (queueing.dropna().iloc[-1] / queueing).fillna(1).where(~table.immediate, 1)
    return Classes(table.assign(weight=weights.map(lambda w: float(f"{w:.3g}"))), accumulating=True)
