"""The labels that visits carry: acuity, outcome and the provider's role.

Each is looked for by name, and then in the cells of every column that has few different values.
"""

import math
from collections.abc import Callable

import numpy as np
import pandas as pd

from simed.data.reading import names, vocabulary
from simed.data.reading.columns import Columns
from simed.data.reading.details import label, never_seen, whole_if_so
from simed.data.reading.outcomes import who_left
from simed.model.arrays import Flags
from simed.model.providers import MAX_TYPES

_BEFORE_THE_VISIT = {"from", "source", "referral", "referred", "origin", "previous", "prior"}
_URGENT_WORDS = {"urgent", "emergent", "resuscitation", "resus"}
_TRIAGE_WORDS = {"triage", "acuity", "urgency", "priority", "esi", "ctas", "ats", "mts", "ktas"}


def with_acuity(columns: Columns, visits: pd.DataFrame) -> pd.DataFrame:
    if acuity := _acuity_column(columns):
        texts, rows = columns.table.distinct(acuity)
        spelling = {label(text): whole_if_so(text) for text in sorted(texts)[::-1]}
        known = [None if label(text) in names.MISSING else spelling[label(text)] for text in texts]
        visits["acuity"] = pd.Categorical(known)[rows]
    return visits


def with_labels(columns: Columns, visits: pd.DataFrame) -> pd.DataFrame:
    visits = with_acuity(columns, visits)
    if role := _role_column(columns):
        texts, rows = columns.table.distinct(role)
        types = [vocabulary.type_of(t) if label(t) not in names.MISSING else "" for t in texts]
        visits["role"] = pd.Categorical([each or None for each in types])[rows]
    if (admitted := _admitted(columns, visits)) is not None:
        visits["admitted"] = admitted
    unseen = never_seen(visits) if "wait" in visits else np.zeros(len(visits), bool)
    if (left := who_left(columns, unseen)) is not None:
        visits["left"] = left
    return visits


def _acuity_column(columns: Columns) -> str | None:
    def ranked(name: str, rank: Callable[[str], float] = vocabulary.urgency) -> bool:
        varies = columns.probe.variety(name) > 1
        return varies and columns.share(name, lambda text: rank(text) < math.inf, 12) > 0.8

    def is_unmistakable(name: str) -> bool:
        """High and low, or some colours, could be anything. A value must speak of triage."""
        texts = " ".join(columns.probe.distinct(name)[0][:13])
        in_words = names.has(texts, _URGENT_WORDS) and columns.probe.variety(name) > 3
        in_words = in_words and ranked(name, vocabulary.urgency_in_words)
        return in_words or (names.has(texts, _TRIAGE_WORDS) and ranked(name))

    if (named := columns.plain("acuity", ranked)) and (ranked(named) or columns.named("acuity")):
        return named
    free = [n for n in columns.free() if not (columns.has_stamps(n) or vocabulary.means_left(n))]
    found = [name for name in free if names.has(name, _TRIAGE_WORDS) and ranked(name)]
    return columns.only("acuity", (found or list(filter(is_unmistakable, free)))[:1]) or named


def _role_column(columns: Columns) -> str | None:
    if given := columns.named("role"):
        if (count := columns.table.variety(given[0])) > MAX_TYPES:
            fault = "it has {count:,} values, and at most {most} types can be fitted."
            mend = "Name another with {--role}."
            raise columns.table.error(fault, mend, column=given[0], count=count, most=MAX_TYPES)
        return columns.take("role", given[:1])[0]
    # "Dr A", "Dr B" are people: by its cells alone, a column must name a type other than that.
    hints = {"provider", "clinician", "staff", "type", "seen"}
    others = [n for n in columns.free() if names.has(n, hints) and columns.probe.variety(n) <= 6]
    for name in names.usual("role", columns.free()) + others:
        if columns.share(name, vocabulary.names_a_type, MAX_TYPES) > 0.8:
            return columns.take("role", [name])[0]
    return None


def _admitted(columns: Columns, visits: pd.DataFrame) -> Flags | None:
    """Those whom a column says were admitted, and those with a decision to admit."""
    said = _said_to_be_admitted(columns)
    # A time of decision that most visits have is that of any disposition, home included.
    if "decided" not in visits or not 0 < visits.decided.notna().mean() < 0.6:
        return said
    columns.notes.taken.setdefault("admitted", columns.notes.taken["decided"])
    return visits.decided.notna().to_numpy() | (False if said is None else said)


def _said_to_be_admitted(columns: Columns) -> Flags | None:
    """From an outcome, or from a flag that is named for admission."""
    free = [name for name in columns.free() if not names.has(name, _BEFORE_THE_VISIT)]
    for name in [*columns.named("outcome"), *names.usual("outcome", columns.free()), *free]:
        is_a_flag = vocabulary.means_admitted(name) and columns.probe.variety(name) < 4
        test = vocabulary.means_yes if is_a_flag else vocabulary.means_admitted
        if columns.share(name, test) and not (found := columns.table.each(name, test)).all():
            columns.notes.taken["admitted"] = [name]
            return found
    return None
