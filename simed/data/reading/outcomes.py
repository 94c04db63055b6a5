"""Who left without being seen. Of the columns that say so, the one that explains the times wins."""

from functools import partial

import numpy as np
import pandas as pd

from simed.data.reading import names, vocabulary
from simed.data.reading.columns import Columns
from simed.data.reading.details import explains, label, never_seen
from simed.data.reading.notes import Notes
from simed.data.reading.request import texts_of
from simed.model.arrays import Flags

_LONGEST_WAIT = 48 * 3600


def who_left(columns: Columns, unseen: Flags) -> Flags | None:
    """`unseen` marks those whose times show no physician."""
    table, notes, named = columns.table, columns.notes, columns.named("outcome")[:1]
    asked = set(map(label, texts_of(columns.request.left)))
    free = columns.free()
    usual = named or [n for n in names.usual("outcome", free) if not columns.has_stamps(n)]

    def reason(name: str, text: str) -> str:
        """Only the telling words are repeated: the rest of a cell may name someone."""
        if asked or (vocabulary.means_left(name) and vocabulary.means_yes(text)):
            return label(text) if label(text) in asked or not asked else ""
        words = vocabulary.means_left(text)
        return "" if words == "left" and name not in usual else words  # as in "left ankle"

    saying = named or usual + [n for n in free if columns.share(n, partial(reason, n))]
    marks = {name: table.each(name, partial(reason, name), bool) for name in saying}
    if not (asked or any(explains(each, unseen) for each in marks.values())):
        silent = [name for name in named or free if not np.any(marks.get(name))]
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
        agreement = max(0.5, _overlap(own, unseen) * (unseen.mean() > 0.01))
        return 0 < own.mean() < 0.9, agreement > 0.5, holds, agreement, own.sum()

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
    return {
        n: own for n, own in marks.items() if _overlap(own, unseen) > (0.1 if n in usual else 0.5)
    }


def settle_outcomes(visits: pd.DataFrame, notes: Notes) -> pd.DataFrame:
    """Decide who left, and keep only the waits that can be trusted."""
    if "wait" not in visits:
        return visits
    if assumed := "left" not in visits:
        visits = visits.assign(left=visits.blank)
        if visits.left.any():
            notes.assume("Every visit with no time seen is taken to have left without being seen.")
    _check_leaving(visits, assumed, notes)
    good = ~visits.left
    notes.leave_out((visits.left & visits.wait.notna()).sum(), "left, yet has a time seen", "waits")
    for reason, bad in {
        "no time seen, yet did not leave": visits.blank,
        "the time seen is unreadable": visits.wait.isna(),
        "seen before arrival": visits.wait < 0,
        "a wait of over 48 hours": visits.wait > _LONGEST_WAIT,
    }.items():
        notes.leave_out((good & bad).sum(), reason, "waits")
        good &= ~bad
    if (doubtful := (~good & ~visits.left).mean()) > 0.1:
        notes.danger(
            "unusable waits",
            "{share:.0%} of visits have no usable wait, so productivity is understated and the "
            "waits may be biased.",
            "Check the column of times seen.",
            share=doubtful,
        )
    lacking = visits.departed[good].isna().mean() if "departed" in visits else 0
    if 0.1 < lacking <= 0.5:  # with more, stays are not fitted
        says = "{share:.0%} of those seen have no departure, so the stays may be biased."
        notes.caution("stays", says, "Check {--departed}.", share=lacking)
    if assumed and not visits.left.any():
        says = "Nothing shows who left without being seen, so that share is unknown."
        notes.read(says, "If a column does, name it with {--outcome} and {--left}.")
        visits = visits.drop(columns="left")
    return visits.assign(wait=visits.wait.where(good), seen=visits.seen.where(good))


def _check_leaving(visits: pd.DataFrame, assumed: bool, notes: Notes) -> None:
    """`assumed` is whether leaving was inferred from a missing time seen."""
    left = int(visits.left.sum())
    if assumed and left > 0.15 * len(visits):
        says = "{share:.0%} of visits have no time seen, and count as having left."
        mend = "If the times are merely missing, export the outcome too."
        notes.danger("leaving", says, mend, share=left / len(visits))
    if (never_seen(visits) & ~visits.left).sum() > max(0.25 * left, 0.005 * len(visits), 3):
        says = "Many visits have no time seen before departure, yet were not taken as leaving."
        mend = (
            "If they left, name each such outcome with {--left}, and its column with {--outcome}."
        )
        notes.caution("leaving", says, mend)
    if (visits.left & ~never_seen(visits)).sum() > max(0.5 * left, 10):
        mend = "Check that it is the physician's time, not a nurse's; {--seen} names the column."
        notes.caution("leaving", "Most patients who left have a time seen.", mend)
