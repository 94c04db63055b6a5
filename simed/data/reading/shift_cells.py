"""What a cell of a roster says: a shift, a code for one, a day off, or some people."""

import re
from collections import Counter, defaultdict
from collections.abc import Container, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

from simed.data.reading import names, vocabulary
from simed.data.reading.details import label
from simed.errors import InputError, refusal
from simed.findings import Finding, caution
from simed.model import clock
from simed.model.roster import EVERY_DAY, PHYSICIAN, Roster, Shift, make_roster
from simed.model.shift_blocks import whole_length

Sheet = list[list[str]]
_TIME = r"(?:noon|midnight|\d{1,2}(?:[:.h]?\d\d)?(?::00)?(?:(?:\s?[ap]\.?m\.?|[ap])(?![a-z]))?)"
_SPAN = re.compile(
    rf"(?i)(?<![\d:/.-])({_TIME})\s*(?:[-\u2010-\u2015\u2212]|to)\s*({_TIME})(?![\d:/-])"
    r"(?: \d+(?:\.\d+)?h\b)?"
)
_CLOCK = re.compile(r"(?i)\d\d?:\d\d(:00)?( ?[ap]m)?|\d\d? ?[ap]m?|[012]\d[0-5]\d")
_KEY = re.compile(  # a code, a mark, and its span, perhaps after a description
    r"(?i)(\w[\w ]{0,15}?)\s*(?:=|:(?!\d\d)|\(|\s[-\u2010-\u2015]\s)\s*"
    rf"((?:[a-z ]{{3,20}}[(:]?\s*)?{_TIME}\s*(?:[-\u2010-\u2015]|to)\s*{_TIME})"
)
_TIMES = re.compile(
    r"(?i)(?:^|\s)(\d+)\s*[x\u00d7](?=\s|$|\d)|(?:^|\s)[x\u00d7]\s*(\d+)\b"
    r"|\((\d\d?)(?:\s*(?:doctors?|physicians?|providers?|staff|people|mds?))?\)"
)
_NIGHT = {"night", "nights", "noc", "overnight", "nocturnist"}
_PARTS_OF_A_DAY = _NIGHT | {"day", "early", "morning", "mid", "swing", "afternoon"}
_PARTS_OF_A_DAY |= {"eve", "evening", "late", "twilight", "shift"}
_AWAY = {"leave", "vacation", "pto", "sick", "study", "cme", "admin", "teaching", "meeting"}
_AWAY |= {"call", "oncall", "backup", "standby", "cancelled", "canceled"}
_HEADCOUNTS = {"count", "headcount", "number", "no", "num", "n", "qty", "quantity", "staff"}
_HEADCOUNTS |= {"physicians", "doctors", "providers", "people"}
_OFF = names.MISSING | {"off", "x", "0", "o", "rest", "rdo", "leave", "al", "a/l", "vac", "pto"}
_OFF |= {"vacation", "holiday", "sick", "study", "cme", "admin", "closed", "/", "open", "vacant"}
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


def is_away(text: str) -> bool:
    """Whether it speaks of time away from patients, such as leave or being on call."""
    return bool(_AWAY & set(names.words(text)))


def names_a_headcount(title: str) -> bool:
    """Such as "Headcount" or "No. of doctors", but not "Shift no" or "Staff name"."""
    own = set(names.words(title))
    fillers = {"of", "on", "duty", "required", "shifts"}
    return bool(own & _HEADCOUNTS) and own <= _HEADCOUNTS | fillers


def is_off(text: str) -> bool:
    return label(text) in _OFF


def people_in(text: str, known: Container[str] = ()) -> list[str]:
    """One for each who works: their names or, for a number, no names.

    "Lee, Ann" is one person, unless both are `known` as people of their own.
    """
    if re.fullmatch(r"[1-9]\d?", label(text)):
        return [""] * int(label(text))
    parts = re.split(r"[;/&+\n]|\sand\s", text) if label(text) not in _OFF - {"na", "x"} else []
    if len(parts) == 1 and all(_is_a_code(p) or label(p) in known for p in parts[0].split(",")):
        parts = parts[0].split(",")
    return [label(part) for part in parts if part.strip()]


def people_among(texts: Iterable[str]) -> set[str]:
    """The names that stand alone in some cell, or both before and after a comma."""
    lists = [[label(part) for part in text.split(",")] for text in set(texts)]
    alone = {each[0] for each in lists if len(each) == 1}
    return alone | ({each[0] for each in lists} & {name for each in lists for name in each[1:]})


def _is_a_code(text: str) -> bool:
    return any(map(str.isdigit, text)) or text.strip().lower().startswith("dr")


def type_in(text: str) -> str:
    """The provider's type, if some words beside a shift name one; else empty."""
    rest = _TIMES.sub(" ", _SPAN.sub(" ", text))
    own = [word for word in names.words(rest) if vocabulary.names_a_type(word) or word == "nurse"]
    if any(map(vocabulary.names_a_type, own)):
        return vocabulary.type_of(" ".join(own))
    return next(filter(vocabulary.only_supports, names.words(rest)), "")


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
    next_to: dict[str, list[str]] = defaultdict(list)
    one_away: dict[str, list[str]] = defaultdict(list)
    for row in (row for sheet in sheets for row in sheet):
        for code, span, is_next in _pairs(row):
            (next_to if is_next else one_away)[label(code)].append(span)
    beside = one_away | next_to  # with a key beside the grid, one away is a cell of the grid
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
            mend = "Write D=07:00-15:00."
            raise refusal("'{span}' is not a shift.", mend, option="shift_codes", span=span)
        key[label(code)] = span
    return key


def _is_codes_and_spans(filled: list[str]) -> bool:
    are_spans = [bool(spans_in(cell)) for cell in filled]
    is_alternating = are_spans == [False, True] * (len(filled) // 2)
    return is_alternating and all(len(code) <= 3 for code in filled[::2])


def is_a_key_row(row: list[str], key: Container[str]) -> bool:
    filled = [cell for cell in row if cell]
    return (
        bool(filled) and _is_codes_and_spans(filled) and all(label(c) in key for c in filled[::2])
    )


def _pairs(row: list[str]) -> Iterator[tuple[str, str, bool]]:
    """A code, a span, and whether no description stands between them. A row may hold several."""
    filled = [cell for cell in row if cell]
    if _is_codes_and_spans(filled):
        pairs = zip(filled[::2], filled[1::2], strict=True)
        yield from ((code, span, True) for code, span in pairs if days_in(code) is None)
    elif sum(bool(spans_in(cell)) for cell in filled) == 1:
        for (before, code), (_, span) in pairwise(pairwise(["", *filled])):
            if spans_in(span):
                for each in filter(None, (code, before)):
                    if len(each) <= 12 and not each[0].isdigit() and days_in(each) is None:
                        yield each, span, each == code
