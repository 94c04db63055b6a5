"""Tells rows that each count several arrivals from rows that are each one visit."""

import re
from itertools import compress

import numpy as np
import pandas as pd

from simed.data.reading import names
from simed.data.reading.columns import Columns, Moments
from simed.data.reading.duplicates import identities
from simed.data.reading.notes import Notes
from simed.data.reading.stamps import DAY, amounts, blanks, tick
from simed.data.reading.table import Table
from simed.errors import InputError
from simed.model.arrays import Floats, Ints

_COARSE_SECONDS = 300
_A_COUNT = {"n", "num", "number", "count", "total", "patients", "visits", "arrivals"}
_OTHER_MEASURES = r"(?i)depart|discharg|census|occupan|admi[st]|lwbs|wait"
_FEWEST_TO_JUDGE, _MOST_LABELS = 48, 60


def count_column(columns: Columns, arrival: Moments) -> str | None:
    given = set(columns.request.columns)
    if "count" not in given and (given & {"wait", "seen"} or tick(arrival.wall) < _COARSE_SECONDS):
        return None
    if found := columns.plain("count"):
        return found
    if found := columns.only("count", _unnamed_counts(columns, arrival), "each row's arrivals"):
        says = "No two rows are for the same time and group, so '{name}' was taken as the count."
        columns.notes.read(says, "{--count} changes that.", name=found)
    return found


def figures_among(table: Table, columns: list[str]) -> list[str]:
    """Those that hold only numbers, and that no name shows to be anything but a count."""
    return [
        name
        for name in columns
        if ((known := amounts(table, name) >= 0) | blanks(table.columns[name])).all()
        and known.any()
        and not (names.names_a_wait(name) or names.usual("acuity", [name]))
    ]


def daily_totals(columns: Columns, dates: str) -> InputError:
    """The refusal of a file with no times of day, with its arrivals a day if they can be told."""
    table = only_arrivals(columns.table, columns.notes)
    sizes = np.bincount(identities(table, [dates]))
    figures = figures_among(table, [name for name in columns.free() if name != dates])
    figures = [n for n in figures if not (columns.kind(n) == "date" or names.part_of_a_date(n))]
    named = names.usual("count", figures) or [n for n in figures if names.has(n, _A_COUNT)]
    named = columns.named("count") or named
    sums = {name: np.nansum(amounts(table, name)) / len(sizes) for name in named or figures}
    if not (columns.named("count") or sizes.var() < 0.3 * sizes.mean()):  # as chance varies visits
        sums = sums if named else {"rows": sizes.mean()}
    a_day = f"{sum(sums.values()):.1f}" if len(sums) == 1 else "N"
    return table.error(
        "there are dates but no times of day, and daily totals give no hourly profile.",
        "Export the time or the hour of each arrival too; if a column has it, name both as "
        "{--arrival:DATE+TIME}.",
        "Or write a scenario with {key:{keys}}, which borrows the shape of the day from another "
        "department.",
        *(["On an average day, the columns add up to: {sums}."] if len(sums) > 1 else []),
        column=dates,
        keys=f"arrivals: {{per_day: {a_day}}}",
        sums=[f"{name} {total:.1f}" for name, total in sums.items()],
    )


def only_arrivals(table: Table, notes: Notes) -> Table:
    """Of a table of counts: without rows that sum the others up, or count something else."""
    for name in table.columns:
        if not 1 < table.variety(name) <= _MOST_LABELS:
            continue
        texts, rows = table.distinct(name)
        unwanted = [bool(re.fullmatch(r"(?i)(all|both|overall)( \w+)?", text)) for text in texts]
        arrivals = [names.begins(text, "arriv") for text in texts]
        if any(arrivals) and any(re.search(_OTHER_MEASURES, text) for text in texts):
            unwanted = [not each for each in arrivals]
        if any(unwanted) and not all(unwanted):
            says = "Rows were left out where '{name}' is {values:or}."
            values = ["..."] if names.identifies(name) else [*compress(texts, unwanted)]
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
    labels = [name for name in free if table.variety(name) <= _MOST_LABELS]
    if any(name not in labels and np.isnan(amounts(table, name)).all() for name in free):
        return []  # an id, or free text

    def repeats(groups: Ints | int) -> float:
        return float(pd.DataFrame({"at": arrival.wall, "group": groups}).duplicated().mean())

    def is_a_tally(name: str) -> bool:
        """Enough labels would tell visits apart too, so chance alone must give some repeats."""
        groups = identities(table, [other for other in labels if other != name])
        by_chance = repeats(np.random.default_rng(0).permutation(groups))
        return repeats(0) < 0.005 or (repeats(groups) < 0.005 and by_chance > 0.03)

    varied = [n for n in figures_among(table, free) if 1 < table.variety(n) < len(table) / 2]
    return [name for name in varied if not np.nansum(amounts(table, name) % 1) and is_a_tally(name)]


def _goes_with_the_time(table: Table, name: str, arrival: Moments) -> bool:
    """Such as the month, the weekday or a band of hours."""
    own = pd.Series(identities(table, [name]))
    return any((own.groupby(part).nunique() <= 1).all() for part in np.divmod(arrival.wall, DAY))


def counts_in(table: Table, column: str) -> Floats:
    counts = amounts(table, column)
    if (bad := ~blanks(table.columns[column]) & ~((counts >= 0) & (counts < 1e6))).any():
        mend = "Export the true number; hiding small ones biases the rates."
        fault, text = "'{text}' is not a count.", table.quote(column, bad)
        raise table.error(fault, mend, row=bad.argmax(), column=column, text=text)
    return counts
