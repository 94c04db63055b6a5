"""Holds the times that were read against the columns of times that were passed over."""

import numpy as np
import pandas as pd

from simed.data.reading import names, vocabulary
from simed.data.reading.columns import CANDIDATES, Columns, Moments
from simed.data.reading.counts import figures_among
from simed.data.reading.details import STAGES, explains
from simed.data.reading.moments import add_moment, follows, seconds_between, waits_until
from simed.data.reading.notes import Notes
from simed.data.reading.request import for_role
from simed.data.reading.stamps import DAY, blanks
from simed.model.arrays import Flags

_ALIKE, _NEAR = 120, 2 * 3600  # seconds
_BOOKKEEPING = {"updated", "modified", "created", "export", "exported", "extract", "extracted"}


def reconcile_times(columns: Columns, visits: pd.DataFrame, arrival: Moments) -> None:
    """Adds to the `visits` what a spare column supplies, and asks where one would do as well."""
    left = np.asarray(visits.get("left", np.zeros(len(visits), bool)))
    _settle_the_time_seen(columns, visits, arrival, left)
    if "seen" in visits:
        _settle_the_departure(columns, visits, arrival)
    twins: dict[str, list[str | None]] = {"arrival": [], "seen": []}
    for role in ("arrival", "seen", *STAGES):
        name, rivals = columns.notes.columns.get(role), _rivals(columns, role)
        if role == "seen" and rivals and explains(visits.blank, left):
            rivals = _blank_for(columns, rivals, left)
        if role in twins and any(_are_twins(columns, role, rival) for rival in rivals):
            twins[role] = [name, *rivals]
        elif rivals:
            says = "'{name}' was taken for '{role}', but it could be {rivals:or}."
            mends = for_role(role, "Check it, and name the column with {--$role}.")
            columns.notes.caution("rivals", says, *mends, name=name, role=role, rivals=rivals)
    if any(twins.values()):
        fault = "there are columns whose names mean the same, but whose times differ."
        first = ["Choose {arrival:or} with {--arrival}."] if twins["arrival"] else []
        mends = first + (["Choose {seen:or} with {--seen}."] if twins["seen"] else [])
        raise columns.table.error(fault, *mends, arrival=twins["arrival"], seen=twins["seen"])


def _blank_for(columns: Columns, among: list[str], left: Flags) -> list[str]:
    return [name for name in among if explains(blanks(columns.table.columns[name]), left)]


def _settle_the_time_seen(
    columns: Columns, visits: pd.DataFrame, arrival: Moments, left: Flags
) -> None:
    """Where names do not tell, it is the one later time that is blank just for those who left."""
    later = [n for n in columns.spare_times() if follows(columns, [n])]
    if "seen" in visits:
        later = [name for name in _rivals(columns, "seen") if _are_twins(columns, "seen", name)]
        later = [] if explains(visits.blank, left) else later
    if len(telling := _blank_for(columns, later, left)) == 1:
        says = "'{name}' was taken for the time seen, as it is blank for those who left."
        columns.notes.read(says, "{--seen} changes that.", name=telling[0])
        add_moment(columns, visits, arrival, "seen", columns.take("seen", telling))
    elif "seen" not in visits:
        says = "No time seen and no wait was found."
        mend = "If there is one, name it with {--seen} or {--wait}."
        varied = [n for n in columns.free() if columns.probe.variety(n) > 20 and n not in later]
        gappy = [n for n in varied if 0 < blanks(columns.probe.columns[n]).mean() < 0.25]
        if later := later + figures_among(columns.probe, gappy):
            columns.notes.caution("no waits", says, mend, CANDIDATES, candidates=later)
        else:
            columns.notes.read(says, mend)


def _settle_the_departure(columns: Columns, visits: pd.DataFrame, arrival: Moments) -> None:
    """It may be called the end, or be spread over a column for each way of leaving."""
    was_seen, offers = visits.wait.notna(), []
    is_whole = "departed" in visits and visits.departed[was_seen].notna().all()
    for name in [] if is_whole or columns.named("departed") else columns.spare_times():
        if names.has(name, _BOOKKEEPING) or not (own := columns.aside(columns.table, name)):
            continue
        after, _ = waits_until(arrival, own, Notes())
        stays, has = (after - visits.wait).dropna(), np.isfinite(after)
        if not len(stays) or (stays >= 0).mean() < 0.9 or not 0 < stays.median() < DAY:
            continue
        if "departed" in visits and visits.departed[stays.index].isna().mean() > 0.9:
            columns.take("departed", [*columns.notes.taken["departed"], name])
            visits["departed"] = visits.departed.fillna(pd.Series(after))
            if vocabulary.means_admitted(name):
                visits["admitted"] = has | visits.get("admitted", False)
        elif "departed" not in visits and len(stays) > 0.5 * was_seen.sum():
            if names.usual("end", [name]):
                columns.take("departed", [name])
                visits["departed"] = after
            offers += [] if names.is_known(name) else [name]
    if offers and "departed" not in visits:
        says = "No time of departure was recognised, so stays were not fitted."
        mend = "If it is {offers:or}, name it with {--departed}."
        columns.notes.caution("no stays", says, mend, offers=offers)


def _are_twins(columns: Columns, role: str, name: str) -> bool:
    return names.meaning(name) == names.meaning(columns.notes.taken[role][-1])


def _rivals(columns: Columns, role: str) -> list[str]:
    """The spare columns that would do for a role that simed filled, and that say otherwise."""
    if role in columns.request.columns or not (chosen := columns.notes.taken.get(role)):
        return []
    own, rivals = chosen[-1], []
    for name in columns.spare_times():
        gaps = seconds_between(columns, chosen, [name])
        is_usual, hints = bool(names.usual(role, [name])), any(names.mentioning(role, [name]))
        if names.part_of_a_date(name) == "hour" or names.has(name, {"utc"}):
            continue
        if not len(gaps) or (np.abs(gaps) > _ALIKE).mean() < 0.1:
            rivals += [name] * (not len(gaps) and hints)  # it has times where the other has none
            continue
        later = float(np.median(gaps))
        would_do = (is_usual or hints) and not names.usual(role, [own])
        if names.has(own, {"ambulance", "ems", "scene", "assessment"}):
            would_do |= later > 0 and not names.has(own, names.PROVIDERS)
        if role == "seen":
            would_do |= is_usual and names.has(name, names.PROVIDERS)
        elif role == "arrival" and len(gaps) > 0.8 * len(columns.probe):
            would_do |= -_NEAR < later < 0 and (is_usual or not names.begins(own, "arr"))
        is_possible = role == "arrival" or follows(columns, [name])
        if is_possible and (would_do or _are_twins(columns, role, name)):
            rivals.append(name)
    return rivals
