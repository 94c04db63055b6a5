"""A log with a row for each event, turned into one with a row for each visit."""

import re
from itertools import compress, product

import numpy as np
import pandas as pd

from simed.data.reading import names, vocabulary
from simed.data.reading.columns import Columns
from simed.data.reading.details import STAGES, Log, codes, label
from simed.data.reading.duplicates import identities
from simed.data.reading.labels import with_labels
from simed.data.reading.misreadings import check_sites
from simed.data.reading.moments import first_moment
from simed.data.reading.request import for_role, texts_of
from simed.data.reading.stamps import missing_ids
from simed.errors import suggest
from simed.model.arrays import Flags

_MOMENTS = ("arrival", "seen", *STAGES)
_TITLE = r"\b(dr|doctor|md|pa|np|enp|nurse practitioner|resident)\b"
_ROWS_TO_JUDGE = 3000
_SAME_VISIT = 3600  # a second arrival this soon is the first one, entered again


def event_column(columns: Columns) -> str | None:
    """The column whose values name events, whatever it is called, if there is one."""
    found = columns.named("event") or [
        n for n in columns.table.columns if _names_events(columns, n)
    ]
    return columns.only("event", found[:1] or _events_by_their_pattern(columns))


def _names_events(columns: Columns, name: str) -> bool:
    if not 1 < len(texts := columns.probe.distinct(name)[0]) <= 100:
        return False
    if asked := columns.request.columns.get("arrival"):
        return any(names.same_name(text, each) for text in texts for each in asked)
    is_a_step = names.usual("event", [name]) or names.usual("seen", texts)
    return bool(is_a_step and names.usual("arrival", texts))


def _events_by_their_pattern(columns: Columns) -> list[str]:
    """Each visit's id comes several times, at different times, and once with each label."""
    head = columns.table.only(np.arange(len(columns.table)) < _ROWS_TO_JUDGE)
    sizes = {name: head.variety(name) for name in head.columns}
    ids = [name for name, size in sizes.items() if 20 < size < 0.6 * len(head) < 20 * size]
    for visit, event in product(ids, [name for name, size in sizes.items() if 1 < size <= 40]):
        is_once_each = identities(head, [visit, event]).max() > 0.97 * len(head)
        if is_once_each and sizes[event] < 4 * len(head) / sizes[visit]:
            pairs = [identities(head, [visit, time]).max() for time in columns.spare_times()]
            is_a_time = columns.kind(visit) or columns.kind(event)
            if min(pairs, default=0) > 1.5 * sizes[visit] and not is_a_time:
                return [event]
    return []


def from_events(columns: Columns, event: str) -> Log:
    table, notes = columns.table, columns.notes
    found, visit = first_moment(columns, "time"), _visit_column(columns, event)
    time = columns.moments("time", found)
    rows = pd.DataFrame({"id": identities(table, [visit]), "wall": time.wall})
    rows["instant"] = time.wall - np.nan_to_num(time.offset)
    rows["kind"] = table.distinct(event)[1]
    for role in _MOMENTS:
        rows[role] = _is(columns, event, role)
    rows = with_labels(columns, rows)
    asked = set(map(label, texts_of(columns.request.left)))
    for flag, marks in {
        "left": table.each(event, lambda t: label(t) in asked or vocabulary.means_left(t), bool),
        "admitted": table.each(event, vocabulary.means_admitted),
    }.items():
        if marks.any():
            rows[flag] = marks | rows.get(flag, False)
    physicians: tuple[str, ...] = ()
    if rows.seen.any() and (physician := columns.plain("physician")):
        physicians, rows["physician"] = codes(table, physician)
    seeing = np.where(rows.seen, rows.get("physician", -1), -1)
    check_sites(columns, pd.DataFrame({"arrival": time.wall, "physician": seeing}))
    usable = np.isfinite(time.wall) & ~missing_ids(table.columns[visit])
    notes.leave_out((~usable).sum(), "an event with no readable time or no visit id")
    repeats = rows.duplicated(["id", "instant", "kind"]) & usable
    notes.leave_out(repeats.sum(), "a duplicate of another row")
    rows = _numbered(rows[usable & ~repeats])
    notes.leave_out(rows.visit.isna().sum(), "an event of a visit with no arrival")
    rows = _with_every_ending(columns, event, rows.dropna(subset="visit"))
    return Log(_by_visit(rows), physicians=physicians)


def _visit_column(columns: Columns, event: str) -> str:
    """By name, or else the one column that has about one value for each arrival."""
    table = columns.table
    if found := columns.plain("visit", lambda name: table.variety(name) < 0.9 * len(table)):
        return found
    arrivals = _is(columns, event, "arrival").sum()
    likely = [name for name in columns.free() if 0.7 < table.variety(name) / arrivals < 1.1]
    if found := columns.only("visit", likely, "the visit's id"):
        return found
    raise table.error("each row is an event, but no visit id was found.", "Name it with {--visit}.")


def _is(columns: Columns, event: str, role: str) -> Flags:
    texts, rows = columns.table.distinct(event)
    given = columns.request.columns.get(role, [])
    asked = given + [part for each in given for part in each.split("+")]
    groups = names.candidates(role, texts)
    if role == "seen":  # by whichever provider came first
        named = [text for text in texts if re.match(f"(?i)seen by {_TITLE}", text)]
        groups = [each + named for each in groups] + [named] * bool(named)
        groups += names.candidates("physician", texts)
    if role in ("arrival", "seen"):
        happened = [text for text in texts if not names.names_a_wait(text)]
        groups += [group for group in names.mentioning(role, happened)[:1] if len(group) == 1]
    found = [text for text in texts if any(names.same_name(text, each) for each in asked)]
    found = found if asked else next(iter(groups), [])
    # An event that few visits have may hold a name, as "Handed to Lee" does.
    common = list(compress(texts, (sizes := np.bincount(rows)) > 0.5 * sizes.max()))
    if not found and (asked or role == "arrival"):
        hint = suggest(asked[0] if asked else "", common)
        fault, mends = "the {role} event was not found.", for_role(role, "Name it with {--$role}.")
        raise columns.table.error(fault, *mends, "{hint}", column=event, role=role, hint=hint)
    if found:
        names_nobody = asked or not re.search(f"(?i){_TITLE}.", found[0])
        taken = f"the event '{found[0]}'" if names_nobody else f"events in '{event}'"
        columns.notes.taken[role] = [taken]
    elif role == "seen":
        says = "No event was recognised as being seen."
        columns.notes.caution("no waits", says, "Name it with {--seen}.")
    return np.isin(texts, found)[rows]


def _with_every_ending(columns: Columns, event: str, rows: pd.DataFrame) -> pd.DataFrame:
    """Any event that ends visits, and only those that have no other departure, is one too."""
    visits = rows.groupby("visit")
    closes = ~visits.departed.transform("any") & (rows.instant == visits.instant.transform("max"))
    others = ~rows[list(_MOMENTS)].any(axis=1) & visits.seen.transform("any")
    ends = others & (closes.groupby([rows.kind, others]).transform("mean") > 0.9)
    if not ends.any() or "departed" in columns.request.columns:
        return rows
    texts = columns.table.distinct(event)[0]
    kinds = [texts[kind] for kind in rows.kind[ends].unique()]
    if rows.departed.any() or any(names.mentioning("departed", kinds)):
        columns.notes.taken.setdefault("departed", []).append("each event that ends a visit")
        return rows.assign(departed=rows.departed | ends)
    says = "No event was recognised as the departure, so stays were not fitted."
    columns.notes.caution("no stays", says, "Name each one that is, as in {--departed:A+B}.")
    return rows


def _numbered(rows: pd.DataFrame) -> pd.DataFrame:
    """An id may be a patient's, so each arrival begins a visit. Earlier events join the first."""
    rows = rows.sort_values(["id", "instant", "arrival"], ascending=[True, True, False])
    begins = ~(rows[rows.arrival].groupby("id").instant.diff() < _SAME_VISIT)
    rows["visit"] = begins.cumsum()[begins]
    rows["visit"] = rows.groupby("id").visit.ffill()
    rows["visit"] = rows.groupby("id").visit.bfill()
    return rows


def _by_visit(rows: pd.DataFrame) -> pd.DataFrame:
    first, seen, *stages = (
        rows[rows[role]].drop_duplicates("visit").set_index("visit") for role in _MOMENTS
    )
    visits = pd.DataFrame({"arrival": first.wall, "count": 1.0})
    if len(seen):
        visits["seen"], visits["wait"] = seen.wall, seen.instant - first.instant
        visits["blank"] = visits.seen.isna()
    if "physician" in rows:
        visits["physician"] = seen.physician.reindex(visits.index, fill_value=-1)
    if "role" in rows:
        visits["role"] = seen.role
    for name, how in {"acuity": "first", "left": "any", "admitted": "any"}.items():
        if name in rows:
            visits[name] = rows.groupby("visit")[name].agg(how)
    for stage, own in zip(STAGES, stages, strict=True):
        if len(own):
            visits[stage] = own.instant - first.instant
    return visits.reset_index(drop=True)
