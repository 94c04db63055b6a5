"""Who left without being seen. Of the columns that say so, the one that explains the times wins."""

from functools import partial

import numpy as np

from simed.data.reading import names, vocabulary
from simed.data.reading.columns import Columns
from simed.data.reading.details import explains, label
from simed.data.reading.request import texts_of
from simed.model.arrays import Flags


def who_left(columns: Columns, unseen: Flags) -> Flags | None:
    """`unseen` marks those whose times show no physician."""
    table, notes, named = columns.table, columns.notes, columns.named("outcome")[:1]
    asked = set(map(label, texts_of(columns.request.left)))
    usual = named or [
        n for n in names.usual("outcome", columns.free()) if not columns.has_stamps(n)
    ]

    def reason(name: str, text: str) -> str:
        """Only the telling words are repeated: the rest of a cell may name someone."""
        if asked or (vocabulary.means_left(name) and vocabulary.means_yes(text)):
            return label(text) if label(text) in asked or not asked else ""
        words = vocabulary.means_left(text)
        return "" if words == "left" and name not in usual else words  # as in "left ankle"

    saying = named or usual + [n for n in columns.free() if columns.share(n, partial(reason, n))]
    marks = {name: table.each(name, partial(reason, name), bool) for name in saying}
    if not (asked or any(explains(each, unseen) for each in marks.values())):
        silent = [name for name in named or columns.free() if not np.any(marks.get(name))]
        marks |= _marks_of_the_unseen(columns, silent, usual, unseen)
    if not marks and asked:
        mend = "Check {--left}, or name its column with {--outcome}."
        raise table.error("no row has '{value}'.", mend, value=min(asked))
    if not marks:
        return None

    def merit(name: str) -> tuple[float, ...]:
        """Stray words in a column of complaints lose to a column of outcomes."""
        own, is_a_flag = marks[name], bool(vocabulary.means_left(name))
        holds = name in usual or is_a_flag or columns.share(name, vocabulary.is_an_outcome) > 0.3
        agreement = _overlap(own, unseen) if unseen.mean() > 0.01 else 0
        return (
            0 < own.mean() < 0.9,
            agreement > 0.5,
            holds,
            agreement * (agreement > 0.5),
            own.sum(),
        )

    name = columns.take("outcome", [max(marks, key=merit)])[0]
    texts, left = table.distinct(name)[0], marks.pop(name)
    if missing := asked - set(map(label, texts)):
        raise table.lacks(min(missing), name, "left")
    reasons = sorted({reason(name, text) for text in texts} - {""})
    reasons = reasons or ["what goes with no time seen" if left.any() else "no outcome"]
    says = "Left without being seen: {reasons} in '{name}'."
    notes.read(says, "{--left} changes that.", reasons=reasons, name=name)
    for other, own in marks.items():
        if vocabulary.means_left(name) and vocabulary.means_left(other) and not asked:
            notes.read("Those marked in '{name}' count as having left too.", name=other)
            left = left | own  # there may be a flag for each stage
        elif (more := (own & ~left).sum()) > max(10, left.sum() / 5) and not explains(left, unseen):
            says = "'{name}' was taken to say who left, but '{other}' says so of {more:,} others."
            mend = "Check it, and name the column with {--outcome}."
            notes.caution("rivals", says, mend, name=name, other=other, more=more)
    if unseen.any() and not asked:  # "left before treatment was complete" may follow the visit
        left = left & (unseen | (table.each(name, lambda t: vocabulary.means_left(t) != "lbtc")))
    is_a_clear_no = vocabulary.means_left(name) and len(texts) == 1
    return left if left.any() or is_a_clear_no else None


def _overlap(some: Flags, others: Flags) -> float:
    return float((some & others).sum() / max(1, (some | others).sum()))


def _marks_of_the_unseen(
    columns: Columns, among: list[str], usual: list[str], unseen: Flags
) -> dict[str, Flags]:
    """In any language: the values that go only with those not seen, if they cover most of them."""
    marks = {}
    for name in among if unseen.sum() >= 10 else ():
        if columns.probe.variety(name) <= 30 and (name in usual or not names.is_known(name)):
            texts, rows = columns.table.distinct(name)
            only_theirs = np.bincount(rows, unseen) > 0.8 * np.bincount(rows)
            marks[name] = (only_theirs & [label(text) not in names.NOBODY for text in texts])[rows]
    return {name: own for name, own in marks.items() if _overlap(own, unseen) > 0.5}
