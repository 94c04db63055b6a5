"""A log with a row for each event, turned into one with a row for each visit."""

import re
from itertools import product

import numpy as np
import pandas as pd

from simed.data.reading import names, vocabulary
from simed.data.reading.columns import CANDIDATES, Columns
from simed.data.reading.details import STAGES, Log, codes, label
from simed.data.reading.duplicates import identities
from simed.data.reading.labels import with_labels
from simed.data.reading.moments import first_moment
from simed.data.reading.request import for_role, texts_of
from simed.data.reading.stamps import missing_ids
from simed.errors import suggest
from simed.model.arrays import Flags

_ROWS_TO_JUDGE = 3000
_SAME_VISIT = 3600  # a second arrival this soon is the first one, entered again


def event_column(columns: Columns) -> str | None:
    """The column whose values name events, whatever it is called, if there is one."""
    if given := columns.named("event"):
        return columns.take("event", given[:1])[0]
    asked = columns.request.columns.get("arrival", [])
    for name, cells in columns.table.columns.items():
        texts = cells[:: max(1, len(cells) // 997)].unique().to_pylist()
        if not 1 < len(texts) <= 100:
            continue
        arrives = any(names.same_name(text, each) for text in texts for each in asked)
        if not asked and names.candidates("arrival", texts):
            arrives = bool(names.candidates("event", [name]) or names.candidates("seen", texts))
        if arrives:
            return columns.take("event", [name])[0]
    return next(iter(columns.take("event", _events_by_their_pattern(columns))), None)


def _events_by_their_pattern(columns: Columns) -> list[str]:
    """Each visit's id comes several times, at different times, and once with each label."""
    head = columns.table.only(np.arange(len(columns.table)) < _ROWS_TO_JUDGE)
    sizes = {name: len(cells.unique()) for name, cells in head.columns.items()}
    ids = [name for name, size in sizes.items() if 20 < size < 0.6 * len(head) < 20 * size]
    labels = [name for name, size in sizes.items() if 1 < size <= 40]

    def different(*together: str) -> int:
        return int(identities(head, list(together)).max()) + 1

    for visit, event in product(ids, labels):
        if (
            different(visit, event) > 0.97 * len(head)
            and sizes[event] < 4 * len(head) / sizes[visit]
        ):
            stamps, _, clocks = columns.by_kind([n for n in head.columns if columns.has_stamps(n)])
            times = stamps + clocks
            if (
                times
                and not (columns.kind(visit) or columns.kind(event))
                and all(different(visit, time) > 1.5 * sizes[visit] for time in times)
            ):
                return [event]
    return []


def from_events(columns: Columns, event: str) -> Log:
    table, notes = columns.table, columns.notes
    found, visit = first_moment(columns, "time"), _visit_column(columns, event)
    time = columns.moments("time", found)
    rows = pd.DataFrame({"id": identities(table, [visit]), "wall": time.wall})
    rows["instant"] = time.wall - np.nan_to_num(time.offset)
    rows["kind"] = identities(table, [event])
    rows["arrives"], rows["sees"] = _is(columns, event, "arrival"), _is(columns, event, "seen")
    for stage in STAGES:
        rows[stage] = _is(columns, event, stage)
    rows = with_labels(columns, rows)
    texts, which = table.distinct(event)
    asked = set(map(label, texts_of(columns.request.left)))
    leaves = np.array(
        [label(text) in asked or bool(vocabulary.means_left(text)) for text in texts]
    )[which]
    if leaves.any():
        rows["left"] = leaves | rows.get("left", False)
    if (admits := np.array(list(map(vocabulary.means_admitted, texts)))[which]).any():
        rows["admitted"] = admits | rows.get("admitted", False)
    physicians: tuple[str, ...] = ()
    if rows.sees.any() and (physician := columns.plain("physician")):
        physicians, rows["physician"] = codes(table, physician)
    usable = np.isfinite(time.wall) & ~missing_ids(table.columns[visit])
    notes.leave_out((~usable).sum(), "an event with no readable time or no visit id")
    repeats = rows.duplicated(["id", "instant", "kind"]) & usable
    notes.leave_out(repeats.sum(), "a duplicate of another row")
    rows = _numbered(rows[usable & ~repeats])
    notes.leave_out(rows.visit.isna().sum(), "an event of a visit with no arrival")
    return Log(_by_visit(rows.dropna(subset="visit")), physicians=physicians)


def _visit_column(columns: Columns, event: str) -> str:
    """By name, or else the one column that has about one value for each arrival."""
    table = columns.table

    def values(name: str) -> int:
        return len(table.columns[name].unique())

    if found := columns.plain("visit", lambda name: values(name) < 0.9 * len(table)):
        return found
    arrivals = _is(columns, event, "arrival").sum()
    likely = [name for name in columns.free() if 0.7 * arrivals < values(name) < 1.1 * arrivals]
    if len(likely) != 1:
        mends = ["Name it with {--visit}.", *([CANDIDATES] if likely else [])]
        fault = "each row is an event, but its visit id was not found."
        raise table.error(fault, *mends, candidates=likely)
    return columns.take("visit", likely)[0]


def _is(columns: Columns, event: str, role: str) -> Flags:
    texts, rows = columns.table.distinct(event)
    asked = columns.request.columns.get(role, [])
    groups = names.candidates(role, texts)
    if role == "seen":
        named = [text for text in texts if re.match(r"(?i)seen by (dr|doctor|md)\b.", text)]
        groups += filter(None, [named, *names.candidates("physician", texts)])
    if role in ("arrival", "seen"):
        happened = [text for text in texts if not names.names_a_wait(text)]
        groups += [group for group in names.mentioning(role, happened)[:1] if len(group) == 1]
    found = (
        [t for t in texts if any(names.same_name(t, a) for a in asked)]
        if asked
        else next(iter(groups), [])
    )
    if not found and (asked or role == "arrival"):
        hint = suggest(asked[0] if asked else "", texts[:30])
        fault, mends = "the {role} event was not found.", for_role(role, "Name it with {--$role}.")
        raise columns.table.error(fault, *mends, "{hint}", column=event, role=role, hint=hint)
    if found:
        names_nobody = asked or not re.search(r"(?i)\b(dr|doctor|md)\b.", found[0])
        columns.notes.taken[role] = [
            f"the event '{found[0]}'" if names_nobody else f"events in '{event}'"
        ]
    elif role == "seen":
        says = "No event was recognised as being seen."
        columns.notes.caution("no waits", says, "Name it with {--seen}.")
    return np.isin(texts, found)[rows]


def _numbered(rows: pd.DataFrame) -> pd.DataFrame:
    """An id may be a patient's, so each arrival begins a visit. Earlier events join the first."""
    rows = rows.sort_values(["id", "instant", "arrives"], ascending=[True, True, False])
    arrivals = rows[rows.arrives]
    begins = ~(arrivals.groupby("id").instant.diff() < _SAME_VISIT)
    rows["visit"] = begins.cumsum()[begins]
    rows["visit"] = rows.groupby("id").visit.ffill()
    rows["visit"] = rows.groupby("id").visit.bfill()
    return rows


def _by_visit(rows: pd.DataFrame) -> pd.DataFrame:
    first, seen = (
        rows[rows[kind]].drop_duplicates("visit").set_index("visit") for kind in ("arrives", "sees")
    )
    visits = pd.DataFrame({"arrival": first.wall, "count": 1.0})
    if len(seen):
        visits["seen"], visits["wait"] = seen.wall, seen.instant - first.instant
        visits["blank"] = visits.seen.isna()
    if "physician" in rows:
        visits["physician"] = seen.physician.reindex(visits.index, fill_value=-1)
    if "role" in rows:
        visits["role"] = seen.role
    if "acuity" in rows:
        visits["acuity"] = rows.groupby("visit").acuity.first()
    for flag in (each for each in ("left", "admitted") if each in rows):
        visits[flag] = rows.groupby("visit")[flag].any()
    for stage in (each for each in STAGES if rows[each].any()):
        visits[stage] = rows[rows[stage]].groupby("visit").instant.first() - first.instant
    return visits.reset_index(drop=True)
