"""Tells rows that each count several arrivals from rows that are each one visit."""

import re
from itertools import compress

import numpy as np
import pandas as pd

from simed.data.reading import names
from simed.data.reading.columns import CANDIDATES, Columns, Moments
from simed.data.reading.duplicates import identities
from simed.data.reading.notes import Notes
from simed.data.reading.stamps import DAY, amounts, blanks, tick
from simed.data.reading.table import Table
from simed.model.arrays import Floats, Ints

_COARSE_SECONDS = 300
_VAGUE = {"patients", "total", "totalpatients", "volume", "count", "n"}
_OTHER_MEASURES = r"(?i)depart|discharg|census|occupan|admi[st]|lwbs|wait"
_FEWEST_TO_JUDGE, _MOST_LABELS = 48, 60


def count_column(columns: Columns, arrival: Moments) -> str | None:
    given = set(columns.request.columns)
    if "count" not in given and (given & {"wait", "seen"} or tick(arrival.wall) < _COARSE_SECONDS):
        return None
    if found := columns.plain("count"):
        return found if "count" in given else _unless_rivalled(columns, found, arrival)
    candidates = _unnamed_counts(columns, arrival)
    if len(candidates) > 1:
        raise columns.table.error(
            "the rows look like counts, as no two are for the same time and group, but it is not "
            "clear which column counts.",
            "Name it with {--count}.",
            CANDIDATES,
            candidates=candidates,
        )
    if candidates:
        says = "No two rows are for the same time and group, so '{name}' was taken as the count."
        columns.notes.read(says, "{--count} changes that.", name=candidates[0])
    return next(iter(columns.take("count", candidates)), None)


def _unless_rivalled(columns: Columns, found: str, arrival: Moments) -> str:
    """A name such as "patients" or "total" could as well be a census, or a running total."""
    table = columns.table
    others = [
        name for name in columns.free() if any(w.startswith("arrivals") for w in names.words(name))
    ]
    if others:
        columns.notes.read(
            "'{name}' was taken to count all arrivals.",
            'If it leaves some out, add them as in {--count:"{name}+{other}"}.',
            name=found,
            other=others[0],
        )
    rivals = _unnamed_counts(columns, arrival) if names.core(found) in _VAGUE else []
    if not rivals:
        return found
    own, parts = amounts(table, found), [amounts(table, name) for name in rivals]
    smaller = [part for part in parts if np.nanmean(part) < np.nanmean(own)]
    is_their_sum = np.allclose(np.nansum(smaller, axis=0), np.nan_to_num(own))
    # A count of arrivals is far less like the hour before it than a level is.
    steps = np.diff(own[np.argsort(arrival.wall, kind="stable")])
    is_a_level = np.nanvar(steps) < np.nanmean(own) or np.mean(steps >= 0) > 0.9
    if smaller and is_a_level and not is_their_sum:
        raise table.error(
            "'{name}' looks like a running total or the number present, not each hour's arrivals.",
            "Name their column with {--count}.",
            CANDIDATES,
            name=found,
            candidates=[*rivals, found],
        )
    return found


def only_arrivals(table: Table, notes: Notes) -> Table:
    """Of a table of counts: without rows that sum the others up, or count something else."""
    for name in table.columns:
        texts, rows = table.distinct(name)
        if not 1 < len(texts) <= _MOST_LABELS:
            continue
        unwanted = [bool(re.fullmatch(r"(?i)(all|both|overall)( \w+)?", text)) for text in texts]
        arrivals = [any(w.startswith("arriv") for w in names.words(text)) for text in texts]
        if any(arrivals) and any(re.search(_OTHER_MEASURES, text) for text in texts):
            unwanted = [not each for each in arrivals]
        if any(unwanted) and not all(unwanted):
            says, values = (
                "Rows were left out where '{name}' is {values:or}.",
                [*compress(texts, unwanted)],
            )
            notes.read(says, "{--where} chooses others.", name=name, values=values)
            notes.leave_out(np.array(unwanted)[rows].sum(), "a total, or another measure")
            table = table.only(~np.array(unwanted)[rows])
    return table


def _unnamed_counts(columns: Columns, arrival: Moments) -> list[str]:
    """Among visits, some would be alike in their hour and in all their labels."""
    table = columns.table
    if len(table) < _FEWEST_TO_JUDGE or tick(arrival.wall) < 3 * _COARSE_SECONDS:
        return []
    free = [name for name in columns.free() if not _goes_with_the_time(table, name, arrival)]
    classes = [name for group in names.candidates("acuity", free) for name in group]
    numeric = {name: amounts(table, name) for name in free if name not in classes}
    whole = [
        name
        for name, values in numeric.items()
        if (blanks(table.columns[name]) | ((values >= 0) & (np.floor(values) == values))).all()
        and 1 < len(table.columns[name].unique()) < len(table) / 2
        and not names.names_a_wait(name)
    ]
    labels = [name for name in free if len(table.columns[name].unique()) <= _MOST_LABELS]
    if any(name not in labels and not np.isfinite(numeric.get(name, [])).any() for name in free):
        return []  # an id, or free text

    def repeats(groups: Ints) -> float:
        return float(pd.DataFrame({"at": arrival.wall, "group": groups}).duplicated().mean())

    def is_a_tally(name: str) -> bool:
        """Enough labels would tell visits apart too, so chance alone must give some repeats."""
        groups = identities(table, [other for other in labels if other != name])
        return (
            repeats(groups) < 0.005 and repeats(np.random.default_rng(0).permutation(groups)) > 0.03
        )

    one_for_each_time = pd.Series(arrival.wall).duplicated().mean() < 0.005
    return [name for name in whole if one_for_each_time or is_a_tally(name)]


def _goes_with_the_time(table: Table, name: str, arrival: Moments) -> bool:
    """Such as the month, the weekday or a band of hours."""
    own = pd.Series(identities(table, [name]))
    return any(
        (own.groupby(part).nunique() <= 1).all()
        for part in (arrival.wall // DAY, arrival.wall % DAY)
    )


def counts_in(table: Table, column: str) -> Floats:
    counts = amounts(table, column)
    if (bad := ~blanks(table.columns[column]) & ~((counts >= 0) & (counts < 1e6))).any():
        text = table.columns[column][int(bad.argmax())].as_py()[:40]
        mend = "Export the true number; hiding small ones biases the rates."
        raise table.error(
            "'{text}' is not a count.", mend, row=bad.argmax(), column=column, text=text
        )
    return counts
