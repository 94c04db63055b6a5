"""What a cell of a roster says: a shift, a code for one, a day off, or some people."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

from simed.errors import InputError
from simed.model import clock
from simed.model.roster import EVERY_DAY, PHYSICIAN, Roster, Shift, make_roster
from simed.reading import names, vocabulary
from simed.reading.details import label

Sheet = list[list[str]]
_TIME = r"(?:noon|midnight|\d{1,2}(?:[:.h]?\d\d)?(?::00)?(?:(?:\s?[ap]\.?m\.?|[ap])(?![a-z]))?)"
_SPAN = re.compile(
    rf"(?i)(?<![\d:/.-])({_TIME})\s*(?:[-\u2010-\u2015\u2212]|to)\s*({_TIME})(?![\d:/-])"
)
_CLOCK = re.compile(r"(?i)\d\d?:\d\d(:00)?( ?[ap]m)?|\d\d? ?[ap]m?|[012]\d[0-5]\d")
_KEY = re.compile(
    rf"(?i)(\w[\w ]{{0,15}}?)\s*[=:(]\s*({_TIME}\s*(?:[-\u2010-\u2015]|to)\s*{_TIME})"
)
_TIMES = re.compile(r"(?i)(?:^|\s)(\d+)\s*[x\u00d7](?=\s|$|\d)|(?:^|\s)[x\u00d7]\s*(\d+)\b")
_OFF = names.MISSING | {"off", "x", "0", "o", "rest", "rdo", "leave", "al", "a/l", "vac", "pto"}
_OFF |= {"vacation", "holiday", "sick", "study", "cme", "admin", "closed", "/", "open", "vacant"}
_LIKELIER_THAN_HOURS = 14


class Span(NamedTuple):
    start_hour: float
    hours: float


@lru_cache(maxsize=4096)
def spans_in(text: str) -> tuple[Span, ...]:
    """Such as "07:00-15:00 A" or "7a-3p". "7-3" is eight hours, not twenty."""
    spans = []
    for match in _SPAN.finditer(text) if len(text) < 200 else ():
        first, last = (re.sub(r"(?<=\d)[.h](?=\d\d)", ":", end) for end in match.groups())
        try:
            start = clock.parse_time(first)
            hours = clock.hours_between(start, clock.parse_time(last))
        except InputError:
            continue
        if hours > _LIKELIER_THAN_HOURS and clock.may_mean_pm(last):
            hours -= 12
        elif hours > _LIKELIER_THAN_HOURS and clock.may_mean_pm(first) and "p" in last.lower():
            start, hours = (start + 12) % 24, hours - 12
        if hours >= 1:
            spans.append(Span(start, hours))
    return tuple(spans)


def is_off(text: str) -> bool:
    return label(text) in _OFF


def people_in(text: str) -> list[str]:
    """One for each who works: their names or, for a number, no names. "Lee, Ann" is one."""
    if re.fullmatch(r"[1-9]\d?", label(text)):
        return [""] * int(label(text))
    parts = re.split(r"[;/&+\n]", text) if label(text) not in _OFF - {"na", "x"} else []
    if len(parts) == 1 and all(map(_is_a_code, parts[0].split(","))):
        parts = parts[0].split(",")
    return [label(part) for part in parts if part.strip()]


def _is_a_code(text: str) -> bool:
    return any(map(str.isdigit, text)) or text.strip().lower().startswith("dr")


def type_in(text: str) -> str:
    """The provider's type, if some words beside a shift name one; else empty."""
    rest = _TIMES.sub(" ", _SPAN.sub(" ", text))
    own = [word for word in names.words(rest) if vocabulary.names_a_type(word) or word == "nurse"]
    return vocabulary.type_of(" ".join(own)) if any(map(vocabulary.names_a_type, own)) else ""


def days_in(text: str) -> tuple[int, ...] | None:
    """The weekdays that a cell names, beside any shift."""
    rest = re.sub(r"\(.*?\)", " ", _TIMES.sub(" ", _SPAN.sub(" ", text))).strip(" ,:")
    try:
        return tuple(sorted(set(clock.parse_weekdays(rest))))
    except InputError:
        return None


def times_in(text: str) -> int:
    """How many work it: "2 x 07:00-15:00" or "07:00-15:00 x2"."""
    found = _TIMES.search(text)
    return int(found[1] or found[2]) if found else 1


def listed_shifts(text: str) -> Roster:
    """Those of `--shifts`, such as "07:00-15:00 x2, 10a-4p Mon-Fri, 12:00-22:00 (pa)"."""
    shifts: list[Shift] = []
    for part in filter(str.strip, re.split(r"[,;\n]+\s*(?=\d|noon|midnight|$)", text)):
        rest = _TIMES.sub(" ", part)
        spans, named = spans_in(rest), re.search(r"\((.+)\)", part)
        unread = re.sub(r"\(.*?\)", "", _SPAN.sub("", rest)).strip()
        if (
            len(spans) != 1
            or times_in(part) > 100
            or (unread and not (days_in(part) or type_in(part)))
        ):
            raise InputError(
                f"--shifts: '{part.strip()}' is not a shift. Write them like "
                '"07:00-15:00 x2, 10:00-18:00 Mon-Fri, 12:00-22:00 (pa)".'
            )
        provider = vocabulary.type_of(named[1]) if named else type_in(part) or PHYSICIAN
        shifts += [Shift(*spans[0], days_in(part) or EVERY_DAY, provider)] * times_in(part)
    if not shifts:
        raise InputError('--shifts names no shift. Write them like "07:00-15:00,15:00-23:00".')
    return make_roster(shifts)


def with_spans_joined(row: list[str]) -> list[str]:
    """A start and an end in two cells become one span, if they are the row's only times."""
    times = [place for place, cell in enumerate(row) if _CLOCK.fullmatch(cell)]
    if len(times) != 2 or times[1] - times[0] != 1:
        return row
    first, last = times
    return [*row[:first], f"{row[first]}-{row[last]}", "", *row[last + 1 :]]


def key_of(sheets: list[Sheet], given: Mapping[str, str]) -> dict[str, str]:
    """The span of each shift code. The key may stand anywhere: as "D = 07:00-15:00", or as a code
    beside its span. Unlike a person's name there, a code also stands on its own."""
    beside: dict[str, list[str]] = defaultdict(list)
    for code, span in (pair for sheet in sheets for row in sheet for pair in _pairs(row)):
        beside[label(code)].append(span)
    cells = [cell for sheet in sheets for row in sheet for cell in row if cell]
    uses = Counter(map(label, cells))
    key = {
        code: spans[0]
        for code, spans in beside.items()
        if len(set(spans)) == 1 and uses[code] > len(spans) and not is_off(code)
    }
    key |= {label(code): span for cell in set(cells) for code, span in _KEY.findall(cell)}
    for code, span in given.items():
        if len(spans_in(span)) != 1:
            raise InputError(f"--shift-codes: '{span}' is not a shift. Write D=07:00-15:00.")
        key[label(code)] = span
    return key


def _pairs(row: list[str]) -> Iterator[tuple[str, str]]:
    """A code and a span, perhaps with a description between, in a row with no other span."""
    filled = [cell for cell in row if cell]
    if sum(bool(spans_in(cell)) for cell in filled) == 1:
        for (before, code), (_, span) in pairwise(pairwise(["", *filled])):
            if spans_in(span):
                for each in filter(None, (code, before)):
                    if len(each) <= 12 and not each[0].isdigit() and days_in(each) is None:
                        yield each, span
