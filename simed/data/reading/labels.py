"""The labels that visits carry: acuity, outcome and the provider's role.

Each is looked for by name, and then in the cells of every column that has few different values.
"""

import math
from collections.abc import Callable

import numpy as np
import pandas as pd

from simed.data.reading import names, vocabulary
from simed.data.reading.columns import Columns
from simed.data.reading.details import label, whole_if_so
from simed.data.reading.request import texts_of
from simed.data.reading.table import distinct
from simed.model.arrays import Flags
from simed.model.providers import MAX_TYPES

_MOST_OUTCOMES = 300
_BEFORE_THE_VISIT = {"from", "source", "referral", "referred", "origin", "previous", "prior"}
_TRIAGE_WORDS = {"triage", "acuity", "urgency", "priority", "esi", "ctas", "ats", "mts", "ktas"}


def with_labels(columns: Columns, visits: pd.DataFrame, *, outcomes: bool = True) -> pd.DataFrame:
    if acuity := _acuity_column(columns):
        texts, rows = columns.table.distinct(acuity)
        spelling = {label(text): whole_if_so(text) for text in sorted(texts)[::-1]}
        known = [None if label(text) in names.MISSING else spelling[label(text)] for text in texts]
        visits["acuity"] = pd.Categorical(known)[rows]
    if not outcomes:
        return visits
    if role := _role_column(columns):
        texts, rows = columns.table.distinct(role)
        types = [
            None if label(t) in names.MISSING else vocabulary.type_of(t) or None for t in texts
        ]
        visits["role"] = pd.Categorical(types)[rows]
    unseen = visits.blank.to_numpy() if "blank" in visits and visits.blank.any() else None
    for name, flags in {
        "admitted": _admitted(columns, visits),
        "left": _left(columns, unseen),
    }.items():
        if flags is not None:
            visits[name] = flags
    return visits


def _share(columns: Columns, name: str, test: Callable[[str], object], most: int) -> float:
    """Of a column's filled cells, the share that pass a test; 0 if it has too many values."""
    if len(columns.probe.columns[name].unique()) > most:
        return 0.0
    cells = columns.table.columns[name]
    texts, rows = distinct(cells) if len(cells.unique()) <= 20 * most else ([""], np.zeros(1, int))
    sizes = np.bincount(rows) * [label(text) not in names.MISSING for text in texts]
    return float(sizes @ [bool(test(text)) for text in texts] / max(1, sizes.sum()))


def _acuity_column(columns: Columns) -> str | None:
    def ranked(name: str, rank: Callable[[str], float] = vocabulary.urgency) -> bool:
        varies = len(columns.probe.columns[name].unique()) > 1
        return varies and _share(columns, name, lambda text: rank(text) < math.inf, 12) > 0.8

    if (named := columns.plain("acuity", ranked)) and (ranked(named) or columns.named("acuity")):
        return named
    free = [n for n in columns.free() if not (columns.has_stamps(n) or vocabulary.means_left(n))]
    found = [name for name in free if _TRIAGE_WORDS & set(names.words(name)) and ranked(name)]
    found = found or [
        name for name in free if ranked(name, _urgency_that_is_unmistakable(columns, name))
    ]
    return columns.take("acuity", found[:1])[0] if found else named


def _urgency_that_is_unmistakable(columns: Columns, name: str) -> Callable[[str], float]:
    """High and low, or some colours, could be anything. One of the values must speak of triage."""
    texts = columns.probe.columns[name].unique().to_pylist()[:13]
    words = {word for text in texts for word in names.words(text)}
    if words & _TRIAGE_WORDS:
        return vocabulary.urgency
    is_triage = words & {"urgent", "emergent", "resuscitation", "resus"} and len(texts) > 3
    return vocabulary.urgency_in_words if is_triage else lambda text: math.inf


def _role_column(columns: Columns) -> str | None:
    def names_types(name: str) -> bool:
        return _share(columns, name, vocabulary.names_a_type, MAX_TYPES) > 0.8

    if given := columns.named("role"):
        if (count := len(columns.table.columns[given[0]].unique())) > MAX_TYPES:
            fault = "it has {count:,} values, and at most {most} types can be fitted."
            mend = "Name another with {--role}."
            raise columns.table.error(fault, mend, column=given[0], count=count, most=MAX_TYPES)
        return columns.take("role", given[:1])[0]
    usual = [name for group in names.candidates("role", columns.free()) for name in group]
    # "Dr A", "Dr B" are people: by its cells alone, a column must name a type other than that.
    others = [
        name
        for name in columns.free()
        if {"provider", "clinician", "staff", "type", "seen"} & set(names.words(name))
        and len(columns.probe.columns[name].unique()) <= 6
    ]
    return next(iter(columns.take("role", list(filter(names_types, usual + others))[:1])), None)


def _flags(columns: Columns, name: str, test: Callable[[str], object]) -> Flags:
    texts, rows = columns.table.distinct(name)
    return np.array([bool(test(text)) for text in texts])[rows]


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
    free = [name for name in columns.free() if not _BEFORE_THE_VISIT & set(names.words(name))]
    outcomes = [name for group in names.candidates("outcome", columns.free()) for name in group]
    for name in [*columns.named("outcome"), *outcomes, *free]:
        is_a_flag = (
            vocabulary.means_admitted(name) and len(columns.probe.columns[name].unique()) < 4
        )
        test = vocabulary.means_yes if is_a_flag else vocabulary.means_admitted
        if (
            _share(columns, name, test, _MOST_OUTCOMES) > 0
            and not (found := _flags(columns, name, test)).all()
        ):
            columns.notes.taken["admitted"] = [name]
            return found
    return None


def _left(columns: Columns, unseen: Flags | None) -> Flags | None:
    """`unseen` is where the time seen is blank, if it ever is."""
    asked = set(map(label, texts_of(columns.request.left)))
    usual = [name for group in names.candidates("outcome", columns.free()) for name in group]
    usual = [name for name in usual if not columns.has_stamps(name)]

    def reason_in(name: str) -> Callable[[str], str]:
        """Only the telling words are repeated: the rest of a cell may name someone."""

        def reason(text: str) -> str:
            if asked or (vocabulary.means_left(name) and vocabulary.means_yes(text)):
                return label(text) if label(text) in asked or not asked else ""
            words = vocabulary.means_left(text)
            return "" if words == "left" and name not in usual else words  # as in "left ankle"

        return reason

    if named := columns.named("outcome"):
        usual = usual + named
    others = [n for n in columns.free() if _share(columns, n, reason_in(n), _MOST_OUTCOMES)]
    found = {name: _flags(columns, name, reason_in(name)) for name in named[:1] or usual + others}
    if not found:
        if asked:
            mend = "Check {--left}, or name its column with {--outcome}."
            raise columns.table.error("no row has '{value}'.", mend, value=min(asked))
        return None

    def likelihood(name: str) -> tuple[float, float]:
        agreement = 0.0 if unseen is None else float(np.mean(found[name] == unseen))
        size = found[name].sum() * (found[name].mean() < 0.9)
        return (agreement * bool(size), size * (1 if name in usual else 0.1))

    name = max(found, key=likelihood)
    texts = columns.table.columns[columns.take("outcome", [name])[0]].unique().to_pylist()
    if missing := asked - set(map(label, texts)):
        raise columns.table.lacks(min(missing), name, "left")
    reasons = sorted(set(map(reason_in(name), texts)) - {""}) or ["no outcome"]
    says = "Left without being seen: {reasons} in '{name}'."
    columns.notes.read(says, "{--left} changes that.", reasons=reasons, name=name)
    left = found[name]
    if (
        vocabulary.means_left(name) and not asked
    ):  # a flag, of which there may be one for each stage
        for other in (each for each in found if each != name and vocabulary.means_left(each)):
            columns.notes.read("Those marked in '{name}' count as having left too.", name=other)
            left = left | found[other]
    if (
        unseen is not None and not asked
    ):  # "left before treatment was complete" may follow the visit
        left = left & (
            unseen | ~_flags(columns, name, lambda t: vocabulary.means_left(t) == "lbtc")
        )
    is_a_clear_no = vocabulary.means_left(name) and len(texts) == 1
    return left if left.any() or is_a_clear_no else None
