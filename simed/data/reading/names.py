"""What hospitals call their columns and events."""

import re
import unicodedata
from collections.abc import Iterable
from functools import cache, lru_cache

# For each role, the usual names without the words below, the likeliest first.
ROLES = {
    "arrival": "arrival, arrived, arrive, arr, presentation, presented, attendance, in, intime, "
    "presenting, booked in, check in, checkin, door, entry, enter, registration, registered, "
    "reg, triage, triaged, triage start, visit, visit start, encounter start",
    "seen": "seen, seen by physician, seen by doctor, seen by provider, seen by md, seen by "
    "clinician, physician seen, doctor seen, provider seen, md seen, clinician seen, pia, "
    "physician initial assessment, initial physician assessment, physician assessment, "
    "provider contact, physician contact, md contact, doctor contact, provider assigned, "
    "physician assigned, medical assessment, seen for treatment, treatment start, service start, "
    "ser start, consultation start, consultation, seen by dr, treatment, md eval, provider eval",
    "wait": "door to doctor, door to provider, door to physician, door to doc, to pia, to "
    "physician, to provider, to doctor, wait to be seen, wait, waiting, waited",
    "physician": "physician, doctor, provider, attending, attending physician, treating "
    "physician, treating doctor, attending provider, clinician, md, doc, dr, seen by, server, "
    "agent, resource, staff, attend prov",
    "outcome": "lwbs, left without being seen, outcome, disposition, dispo, discharge "
    "disposition, visit outcome, departure status, discharge status, status, left",
    "acuity": "acuity, ctas, esi, ats, mts, triage acuity, triage category, triage score, triage "
    "priority, triage, urgency, priority",
    "count": "arrivals, count, arrival count, arrivals count, visits, visit count, attendances, "
    "presentations, patients, volume, n, n arrivals, num arrivals, total arrivals, total visits, "
    "total patients, registrations, total",
    "visit": "visit, encounter, stay, case, csn, pat enc csn, attendance, episode, call, id, "
    "patient, mrn",
    "event": "event, event type, activity, action, milestone, step",
    "site": "site, facility, hospital, campus, area, zone, department",
    "time": "event",
    "roomed": "roomed, room, rooming, in room, bed, bedded, in bed, bed assigned, room assigned, "
    "placed in bed, placed in room, to bed, to room, cubicle, in cubicle, treatment space",
    "decided": "decided, decision, decision to admit, dta, admit decision, admission decision, "
    "bed request, bed requested, admit order, admission order, disposition, dispo, disposition "
    "decision",
    "departed": "departed, departure, depart, left department, left, out, outtime, exit, "
    "discharge, discharged, check out, checkout, ser exit, service end, encounter end, visit end",
    "role": "role, provider type, provider role, clinician type, clinician role, physician type, "
    "staff type, credential, credentials, grade, profession, designation",
    "start": "shift start, start, starts, begin, from, in, clock in",
    "end": "shift end, end, ends, finish, to, until, out, clock out",
    "hours": "hours, shift length, length, duration, shift",
}
_TELLING = {
    "arrival": ["arrival arrived entry registration"],
    "seen": ["md dr doctor physician provider clinician pia", "seen", "assessment assessed"],
    "roomed": ["roomed rooming room cubicle", "placement placed"],
    "decided": ["dta decision", "request requested"],
    "departed": ["departure departed depart", "discharge discharged"],
}
_MISLEADING = {
    "seen": {"nurse", "nursing", "rn", "triage", "last", "discharge", "disposition", "consult"},
    "roomed": {"waiting", "triage"},
}
PROVIDERS = {"md", "dr", "doc", "doctor", "physician", "provider", "clinician", "medical", "seen"}
_STAGES = {"triage", "registration", "nurse", "rn", "bed", "room", "admit", "discharge", "ward"}
_STAGES |= {"lab", "imaging", "boarding", "departure", "disposition", "consult", "list"}
_NOT_AN_ARRIVAL = {"birth", "dob", "born", "death", "seen", "end", "export", "exported", "extract"}
_NOT_AN_ARRIVAL |= {"discharge", "discharged", "departure", "departed", "out", "exit", "updated"}
_PARTS = {"year": "year", "yr": "year", "month": "month", "mon": "month", "week": "week"}
_PARTS |= {"hour": "hour", "hr": "hour", "minute": "minute", "weekday": "week", "dow": "week"}
_PARTS |= {"day": "day", "dom": "day", "quarter": "quarter", "mo": "month", "dy": "day"}
TIME_WORDS = {"date", "time", "datetime", "dttm", "dtm", "dt", "tm", "ts", "timestamp", "stamp"}
TIME_WORDS |= {"hour", "hr", "day"}
_UNITS = {
    60.0: {"min", "mins", "minute", "minutes"},
    1.0: {"s", "sec", "secs", "second", "seconds"},
    3600.0: {"h", "hr", "hrs", "hour", "hours"},
}
_FILLER = TIME_WORDS.union(*_UNITS.values()) | {"ed", "er", "patient", "pt", "first", "of", "at"}
_FILLER |= {"the", "utc", "local", "id", "name", "code", "level", "number", "no", "flag", "c"}
MISSING = {"", "-", "--", ".", "?", "na", "n/a", "#n/a", "nan", "nat", "null", "none", "\\n"}
MISSING |= {"unknown", "missing", "not recorded", "#div/0!", "#value!", "#ref!", "#name?", "#num!"}
NOBODY = MISSING - {"na"} | {"no_server", "unassigned"}  # NA may well be someone's initials


def words(name: object) -> list[str]:
    plain = unicodedata.normalize("NFKC", str(name))
    return re.findall(r"[^\W_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", plain).casefold())


def has(name: str, wanted: set[str]) -> bool:
    return not wanted.isdisjoint(words(name))


def begins(name: str, stem: str) -> bool:
    return any(word.startswith(stem) for word in words(name))


def same_name(a: object, b: object) -> bool:
    return "".join(words(a)) == "".join(words(b))


@lru_cache(maxsize=2048)
def core(name: str) -> str:
    """A name without the words that say only what kind of value it holds."""
    parts = words(name)
    kept = [word for word in parts if word not in _FILLER]
    if len(kept) > 1 and kept[-1] == "in" and seconds_per_unit(name):  # "wait in minutes"
        kept.pop()
    if not kept and parts and not TIME_WORDS & set(parts):
        return parts[0]
    joined = "".join(kept)
    return re.sub(r"(?<=\w{2})(datetime|timestamp|dttm|date|time)$", "", joined)


def candidates(role: str, names: Iterable[str]) -> list[list[str]]:
    """The names that could have this role, in groups of one meaning, the likeliest first."""
    cores = {name: core(name) for name in names}
    found = [wanted for wanted in _usual_cores(role) if wanted in cores.values()]
    return [[name for name, own in cores.items() if own == wanted] for wanted in found]


def usual(role: str, names: Iterable[str]) -> list[str]:
    return [name for group in candidates(role, names) for name in group]


def meaning(name: str) -> set[str]:
    """Equal for names that say one thing, as "Doctor Seen Time" and "Seen by physician (2)" do."""
    own = set(words(re.sub(r" \(\d+\)$", "", name))) - _FILLER - {"by"}
    return {"seen" if w in PROVIDERS else "arr" if w.startswith("arr") else w[:5] for w in own}


@cache
def _usual_cores(role: str) -> tuple[str, ...]:
    return tuple(dict.fromkeys(core(name) for name in ROLES[role].split(", ")))


def mentioning(role: str, names: Iterable[str]) -> list[list[str]]:
    """A last resort: the names that have one of the role's telling words among others."""
    free = [name for name in names if not has(name, _MISLEADING.get(role, set()))]
    return [[n for n in free if has(n, set(telling.split()))] for telling in _TELLING.get(role, ())]


def plain_times(names: Iterable[str]) -> list[str]:
    """Those that say only "date" or "time"."""
    bare = ("", "visit", "service", "shift", "encounter")
    return [name for name in names if has(name, TIME_WORDS) and core(name) in bare]


def is_known(name: str) -> bool:
    return bool(plain_times([name])) or any(candidates(role, [name]) for role in ROLES)


def seconds_per_unit(name: str) -> float | None:
    return next((size for size, units in _UNITS.items() if has(name, units)), None)


def names_a_wait(name: str) -> bool:
    """Whether it speaks of waiting, or of the time to a provider, and of no other stage."""
    to_a_provider = has(name, {"to", "until", "till"}) and has(name, PROVIDERS)
    return (to_a_provider or begins(name, "wait")) and not has(name, _STAGES)


def names_another_moment(name: str) -> bool:
    """Whether it speaks of something other than a patient's coming."""
    return has(name, _NOT_AN_ARRIVAL)


def identifies(name: str) -> bool:
    """Whether a column of this name may say who someone is."""
    people = usual("physician", [name]) + usual("visit", [name])
    return not has(name, TIME_WORDS) and (bool(people) or has(name, {"id", "name", "mrn"}))


def part_of_a_date(name: str) -> str | None:
    """Such as "month", for a column that holds only that part."""
    own = [word for word in words(name) if word in _PARTS]
    return _PARTS[own[0]] if own else None
