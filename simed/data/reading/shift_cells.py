"""What a cell of a roster says: a shift, a code for one, a day off, or some people."""

import re
from collections.abc import Container, Iterable, Sequence
from contextlib import suppress
from functools import lru_cache
from typing import NamedTuple

from simed.data.reading import names, vocabulary
from simed.data.reading.details import label
from simed.errors import InputError, refusal
from simed.findings import Finding, caution
from simed.model import clock
from simed.model.roster import EVERY_DAY, PHYSICIAN, Roster, Shift, make_roster
from simed.model.shift_blocks import whole_length

UNFILLED = "unfilled"
_TIME = r"(?:noon|midnight|\d{1,2}(?:[:.h]?\d\d)?(?::00)?(?:(?:\s?[ap]\.?m\.?|[aph])(?![a-z]))?)"
_SPAN = re.compile(
    rf"(?i)(?<![\d:/.-])({_TIME})\s*(?:[-\u2010-\u2015\u2212]|to)\s*({_TIME})(?![\d:/-])"
    r"(?: \d+(?:\.\d+)?h\b)?"
)
KEY = re.compile(  # a code, a mark, and its span, perhaps after a description
    r"(?i)(\w[\w ]{0,15}?)\s*(?:=|:(?!\d\d)|\(|\s[-\u2010-\u2015]\s)\s*"
    rf"((?:[^\W\d][^\d=,;]{{2,20}})?{_TIME}\s*(?:[-\u2010-\u2015]|to)\s*{_TIME})"
)
_TIMES = re.compile(
    r"(?i)(?:^|\s)(\d+)\s*[x\u00d7](?=\s|$|\d)|(?:^|\s)[x\u00d7]\s*(\d+)\b"
    r"|\((\d\d?)(?:\s*(?:doctors?|physicians?|providers?|staff|people|mds?))?\)"
)
_CLOCK_24 = re.compile(r"(1[3-9]|2\d):")
_NIGHT = {"night", "nights", "noc", "overnight", "nocturnist"}
_PARTS_OF_A_DAY = _NIGHT | {"day", "early", "morning", "mid", "swing", "afternoon"}
_PARTS_OF_A_DAY |= {"eve", "evening", "late", "twilight", "shift"}
_AWAY = {"leave", "vacation", "pto", "sick", "study", "cme", "admin", "teaching", "meeting"}
_AWAY |= {"call", "oncall", "backup", "standby", "cancelled", "canceled"}
_HEADCOUNTS = {"count", "headcount", "number", "no", "num", "n", "qty", "quantity", "staff"}
_HEADCOUNTS |= {"physicians", "doctors", "providers", "people"}
_OFF = {"", "-", "--", ".", "na", "n/a", "nan", "null", "none"}
_OFF |= {"off", "x", "0", "o", "rest", "rdo", "al", "a/l", "vac", "holiday"}
_OFF |= {"closed", "/", "\N{EN DASH}", "day off", "no", "false", "no cover", "no shift"}
_UNFILLED = {"open", "vacant", "tbd", "tba", "tbc", "unfilled", "unassigned", "gap", "?"}
_ANYONE = {"locum", "agency", "x", "y", "yes", "true", "\N{CHECK MARK}"}
_BETWEEN_NAMES = re.compile(r"[;/&+\n]|\sand\s")
_LINKS = {"with", "until", "till", "for", "if", "by"}
_LIKELIER_THAN_HOURS = 14
_LIKE_THESE = 'Write them like "07:00-15:00 x2, 10:00-18:00 Mon-Fri, 12:00-22:00 (pa)".'


class Span(NamedTuple):
    start_hour: float
    hours: float


@lru_cache(maxsize=4096)
def spans_in(text: str) -> tuple[Span, ...]:
    """Such as "07:00-15:00 A" or "7a-3p". "7-3" is eight hours, and "3-11" an evening."""
    spans = []
    for match in _SPAN.finditer(text) if len(text) < 200 else ():
        first, last = (
            re.sub(r"(?<=\d)[.h](?=\d\d)", ":", end).rstrip("h") for end in match.groups()
        )
        try:
            start = clock.parse_time(first)
            hours = clock.hours_between(start, clock.parse_time(last))
        except InputError:
            continue
        if hours > _LIKELIER_THAN_HOURS and clock.may_mean_pm(last) and not _CLOCK_24.match(first):
            hours -= 12
        elif hours > _LIKELIER_THAN_HOURS and clock.may_mean_pm(first) and "p" in last.lower():
            start, hours = (start + 12) % 24, hours - 12
        if clock.may_mean_pm(first) and clock.may_mean_pm(last):
            start = _on_a_12_hour_clock(start, text)
        if length := re.search(r":\d\d ([\d.]+)h$", match[0]):  # as simed prints a long shift
            with suppress(InputError):  # or it may be the hours that are paid
                begins, on_the_clock = clock.parse_span(f"{first}-{last}")
                start, hours = begins, whole_length(on_the_clock, float(length[1]))
        if 1 <= hours <= clock.WEEK_HOURS:
            spans.append(Span(start, hours))
    return tuple(spans)


def _on_a_12_hour_clock(start: float, text: str) -> float:
    """Few shifts start in the small hours, so only a word beside it puts one there."""
    if _NIGHT & set(names.words(text)):
        return (start + 12) % 24 if start >= 5 else start
    is_late = {"eve", "evening", "late", "twilight"} & set(names.words(text))
    return start + 12 if start < 6 or (is_late and start < 11) else start


@lru_cache(maxsize=4096)
def is_away(text: str) -> bool:
    """Whether it speaks of time away from patients, such as leave or being on call."""
    return bool(_AWAY & set(names.words(text)))


@lru_cache(maxsize=4096)
def is_off(text: str) -> bool:
    return label(text) in _OFF or is_away(text)


def is_a_number(text: str) -> bool:
    return bool(re.fullmatch(r"-?\d*[.,]?\d+|\d?[\u00bc-\u00be]", text))


@lru_cache(maxsize=4096)
def other_words(text: str) -> list[str]:
    """Those that are not a time, a part of the day or a type of provider."""
    words = re.findall(r"[^\W\d]+", _TIMES.sub(" ", _SPAN.sub(" ", text)))
    return [word for word in words if word.lower() not in _PARTS_OF_A_DAY and not type_in(word)]


def names_nobody(text: str) -> bool:
    """Whether it is a short code, or has no word that could be a name."""
    return (
        len(text) < 20
        and "\n" not in text
        and (not other_words(text) or (len(text) <= 4 and text.isupper()))
    )


def is_a_remark(text: str) -> bool:
    """Such as "left early, 03:00-06:00 covered", whose times are no shift. Nor can a calendar's
    cell be trusted that starts with the day's number, as nothing else tells its weeks apart."""
    words = [word for word in other_words(text) if word.islower()] if spans_in(text) else []
    is_prose = len(words) > 2 or (len(words) == 2 and bool("," in text or _LINKS & set(words)))
    return (is_prose and not is_away(text)) or bool(re.match(r"\d\d?\s*\n.*\d", text))


def group_in(text: str) -> str:
    """The provider's type, if it names one and nothing else, as "Nurses" does."""
    return "" if other_words(text) or re.search(r"\d", text) else type_in(text)


def names_a_headcount(title: str) -> bool:
    """Such as "Headcount" or "No. of doctors", but not "Shift no" or "Staff name"."""
    own = set(names.words(title))
    return bool(own & _HEADCOUNTS) and own <= _HEADCOUNTS | {
        "of",
        "on",
        "duty",
        "required",
        "shifts",
    }


@lru_cache(maxsize=4096)
def person_in(text: str) -> str:
    """Empty for a word such as "Locum" or "Registrar", which may be anyone, and `UNFILLED`
    for one such as "TBD"."""
    if _UNFILLED & {*names.words(text), text}:
        return UNFILLED
    return "" if label(text) in _ANYONE or group_in(text) else label(text)


def people_in(text: str, known: Container[str]) -> list[str] | None:
    """Each `person_in` a cell, or as many as its number. None if it says something else.

    "Lee, Ann" is one person, unless both are `known` as people of their own.
    """
    if re.fullmatch(r"\d\d?", label(text)):
        return [""] * int(label(text))
    if label(text) in (_OFF | _AWAY | {"n"}) - _UNFILLED - {"na", "x", "call"}:
        return []
    if (
        spans_in(text)
        or re.search(r"\d:\d|\(.*\d|^#|^[\d\W]*\d[.,/-]\d", text)
        or _TIMES.search(text)
    ):
        return None
    parts = _BETWEEN_NAMES.split(text)
    if len(parts) == 1 and all(_is_a_code(p) or label(p) in known for p in text.split(",")):
        parts = text.split(",")
    present = [part for part in map(str.strip, parts) if not (" " in part and is_away(part))]
    return [person_in(part) for part in present if part]


def people_among(texts: Iterable[str]) -> set[str]:
    """The names that stand alone in some cell, or both before and after a comma."""
    parts = {part for text in set(texts) for part in _BETWEEN_NAMES.split(text)}
    lists = [[label(part) for part in own.split(",")] for own in parts]
    alone = {each[0] for each in lists if len(each) == 1}
    return alone | ({each[0] for each in lists} & {name for each in lists for name in each[1:]})


def _is_a_code(text: str) -> bool:
    return any(map(str.isdigit, text)) or text.strip().lower().startswith("dr")


@lru_cache(maxsize=4096)
def type_in(text: str) -> str:
    """The provider's type, if some words beside a shift name one; else empty."""
    plain = re.sub(r"(?<=[A-Z]{2})s\b|(?<=[a-z]{4})s\b", "", text)  # "PAs" or "nurses"
    words = names.words(_TIMES.sub(" ", _SPAN.sub(" ", plain)))
    own = [word for word in words if vocabulary.names_a_type(word) or word == "nurse"]
    if any(map(vocabulary.names_a_type, own)):
        return vocabulary.type_of(" ".join(own))
    return next(filter(vocabulary.only_supports, words), "")


@lru_cache(maxsize=4096)
def days_in(text: str) -> tuple[int, ...] | None:
    """The weekdays that a cell names, beside any shift."""
    rest = re.sub(r"\(.*?\)", " ", _TIMES.sub(" ", _SPAN.sub(" ", text))).strip(" ,:")
    try:
        return tuple(sorted(set(clock.parse_weekdays(rest))))
    except InputError:
        return None


def times_in(text: str) -> int:
    """How many work it: "2 x 07:00-15:00", "07:00-15:00 x2" or "07:00-15:00 (2)"."""
    found = _TIMES.search(text)
    return int(found[1] or found[2] or found[3]) if found else 1


def listed_shifts(text: str) -> Roster:
    """Those of `--shifts`, such as "07:00-15:00 x2, 10a-4p Mon-Fri, 12:00-22:00 (pa)"."""
    shifts: list[Shift] = []
    for part in _each_shift(text):
        rest = _TIMES.sub(" ", part)
        spans, named = spans_in(rest), re.search(r"\((.+)\)", rest)
        unread = set(names.words(re.sub(r"\(.*?\)", "", _SPAN.sub("", rest)))) - _PARTS_OF_A_DAY
        if (
            len(spans) != 1
            or times_in(part) > 100
            or (unread and not (days_in(part) or type_in(part)))
        ):
            raise refusal(
                "'{text}' is not a shift.", _LIKE_THESE, option="shifts", text=part.strip()
            )
        provider = vocabulary.type_of(named[1]) if named else type_in(part) or PHYSICIAN
        shifts += [Shift(*spans[0], days_in(part) or EVERY_DAY, provider)] * times_in(part)
    if not shifts:
        raise refusal("no shift is named.", _LIKE_THESE, option="shifts")
    if doubt := doubt_about_the_clock(_each_shift(text)):
        raise InputError(doubt.but(option="shifts"))
    return make_roster(shifts)


def doubt_about_the_clock(texts: Sequence[str]) -> Finding | None:
    """About a bare span, such as "11-7", that would fill the day's one gap if it were the night."""
    texts = [text for text in texts if len(spans_in(text)) == 1]
    spans = [spans_in(text)[0] for text in texts]
    if _cover_the_day(spans):
        return None
    for place, (text, span) in enumerate(zip(texts, spans, strict=True)):
        match = _SPAN.search(text)
        if not (match and all(map(clock.may_mean_pm, match.groups()))):
            continue
        has_a_hint = (_PARTS_OF_A_DAY - {"shift"}) & set(names.words(text))
        later = Span((span.start_hour + 12) % 24, span.hours)
        if not has_a_hint and _cover_the_day([*spans[:place], later, *spans[place + 1 :]]):
            day, night = Shift(*span).span, Shift(*later).span
            says, mend = "'{text}' could be {day} or {night}.", "Write it as one of those."
            return caution("roster clock", says, mend, text=match[0], day=day, night=night)
    return None


def _cover_the_day(spans: list[Span]) -> bool:
    half_hours = (half / 2 for half in range(48))
    return all(any((time - start) % 24 < hours for start, hours in spans) for time in half_hours)


def _each_shift(text: str) -> list[str]:
    """Commas also part a shift's weekdays, which come before or after its times."""
    parts: list[str] = []
    days_lead = _SPAN.match(_TIMES.sub("", text).strip()) is None
    for piece in filter(str.strip, re.split(r"[,;\n]", text)):
        lacks_times = parts and not spans_in(parts[-1] if days_lead else piece)
        if lacks_times and days_in(parts[-1] if days_lead else piece):
            parts[-1] += f",{piece}"
        else:
            parts.append(piece)
    return parts
