"""A log's visits, and the people whom they name."""

import re
from dataclasses import dataclass

import numpy as np
import pandas as pd

from simed.data.reading import names
from simed.data.reading.table import Table
from simed.model.arrays import Flags, Ints

STAGES = ("roomed", "decided", "departed")


@dataclass(frozen=True)
class Log:
    """`visits` has `arrival` (seconds on the local clock) and `count`. Where the file allows, it
    has `wait` (seconds), `seen` (local), `left`, `admitted`, `physician` (a code, or -1), `acuity`,
    `role`, and the `STAGES` in seconds since the arrival.
    """

    visits: pd.DataFrame
    counted: bool = False
    """Whether the rows are hourly counts."""
    physicians: tuple[str, ...] = ()
    """By code, only for matching a roster."""
    is_a_profile: bool = False
    """Whether the counts are the means of a day or a week, whose dates are made up."""
    beds: int | None = None
    """How many different ones the visits name."""


def never_seen(visits: pd.DataFrame) -> Flags:
    """Those with no time seen. Some systems fill it in as they close the visit of one who left."""
    stay = np.asarray(visits.get("departed", np.nan) - visits.wait)
    are_closed = (stay == 0).sum() > 5 + ((stay > 0) & (stay <= 900)).sum() / 2
    return np.asarray(visits.blank) | ((stay == 0) & are_closed)


def explains(some: Flags | pd.Series, others: Flags | pd.Series) -> bool:
    """Whether `some` rows are, near enough, the same rows as the `others`."""
    return bool((some != others).sum() < 0.2 * others.sum())


def label(text: str) -> str:
    """One spelling for a name or a code."""
    return whole_if_so(" ".join(text.casefold().split()))


def whole_if_so(text: str) -> str:
    """A spreadsheet may write the code 3 as 3.0 or 3E+00."""
    return re.sub(r"(?i)^(\d+)([.,]0+)?(e\+0+)?$", r"\1", text)


def codes(table: Table, column: str) -> tuple[tuple[str, ...], Ints]:
    """The people named in a column, and each row's place among them; -1 for nobody."""
    texts, rows = table.distinct(column)
    people = sorted({label(text) for text in texts} - names.NOBODY)
    place = {person: index for index, person in enumerate(people)}
    return tuple(people), np.array([place.get(label(text), -1) for text in texts])[rows]
