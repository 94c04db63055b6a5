"""A change of roster, as a scheduler would say it."""

from collections import Counter
from collections.abc import Sequence

from simed.model.clock import format_time
from simed.model.roster import EVERY_DAY, PHYSICIAN, Roster, Shift, shifts_on
from simed.model.shift_changes import Change, daily, edits, unlikeness
from simed.prose import listed, plural

NO_CHANGE = "no change"
_VERBS = ("add", "drop", "move", "change", "replace")
_MOST_TO_LIST = 6
_DAYS = ("Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday")


def change_in_words(
    before: Roster, after: Roster, furthest_hours: float | None = None, exchanged: int = 0
) -> str:
    """How two rosters differ, in the fewest edits. Many edits of one kind are only counted.

    Args:
        before: The earlier roster.
        after: The later one.
        furthest_hours: As for `changes`.
        exchanged: How many shifts are known to have been dropped with another added.

    Example:
        >>> sunday_off = (simed.Shift(7, 8, days=(0, 1, 2, 3, 4, 5)),)
        >>> toolkit.change_in_words((simed.Shift(7, 8),), sunday_off)
        'drop the 07:00-15:00 shift on Sunday'
    """
    found = Counter(_with_exchanges(edits(before, after, furthest_hours), exchanged))
    is_weekly = not all(map(_is_daily, found))
    clauses = []
    for verb in _VERBS:
        own = {change: count for change, count in found.items() if _verb(change) == verb}
        if len(own) > _MOST_TO_LIST:
            clauses.append(_counted(verb, own))
            continue
        for change, count in own.items():
            clause = _clause(change, count, before)
            clauses.append(f"{clause} every day" if is_weekly and _is_daily(change) else clause)
    # With "and", one clause's days would seem to hold for the next.
    return ("; ".join(clauses) if is_weekly else listed(clauses)) or NO_CHANGE


def days_in_words(days: Sequence[int]) -> str:
    """Such as "Saturday and Sunday"."""
    if tuple(days) == EVERY_DAY[:5]:
        return "weekdays"
    if len(days) == 6:
        return f"every day but {_DAYS[sum(EVERY_DAY) - sum(days)]}"
    return listed([_DAYS[day] for day in days])


def _with_exchanges(found: list[Change], exchanged: int) -> list[Change]:
    """The least alike of the pairs are taken apart, until there are that many drops and adds."""
    apart = min(sum(each.now is None for each in found), sum(each.was is None for each in found))
    pairs = [(now, was) for now, was in found if now and was and daily(now) != daily(was)]
    for now, was in sorted(pairs, key=lambda pair: -unlikeness(*pair))[: max(0, exchanged - apart)]:
        found.remove(Change(now, was))
        found += [Change(now, None), Change(None, was)]
    return found


def _is_daily(change: Change) -> bool:
    return all(shift.days == EVERY_DAY for shift in change if shift)


def _verb(change: Change) -> str:
    now, was = change
    if not (now and was):
        return "add" if now else "drop"
    if now.provider != was.provider:
        return "replace"
    return "move" if now.hours == was.hours else "change"


def _counted(verb: str, own: dict[Change, int]) -> str:
    if all(map(_is_daily, own)):
        return f"{verb} {sum(own.values())} shifts a day"
    days = (len(shift.days) * n for (now, was), n in own.items() if (shift := now or was))
    return f"{verb} {sum(days)} shifts a week"


def _clause(change: Change, count: int, before: Roster) -> str:
    now, was = change
    if was is None:
        assert now is not None
        return f"add {_new(now, count)}{_on(now)}"
    old = _old(was, count, before)
    if now is None:
        return f"drop {old}{_on(was)}"
    if now.days != was.days:
        return f"move {old} from {days_in_words(was.days)} to {days_in_words(now.days)}"
    opening = "" if was.days == EVERY_DAY else f"on {days_in_words(was.days)}, "
    if now.provider != was.provider:
        if (now.start_hour, now.hours) == (was.start_hour, was.hours):
            return f"{opening}give {old} to {_someone(now.provider, count)}"
        return f"{opening}replace {old} with {_new(now, count, with_its_type=True)}"
    # On one weekday, 23:00 to 01:00 is 22 hours earlier, and would be read as 2 hours later.
    same_day = " of the same day" if opening and abs(now.start_hour - was.start_hour) > 12 else ""
    if now.hours == was.hours:
        return f"{opening}move {old} to {format_time(now.start_hour)}{same_day}"
    return f"{opening}change {old} to {now.span}{same_day}"


def _on(shift: Shift) -> str:
    return "" if shift.days == EVERY_DAY else f" on {days_in_words(shift.days)}"


def _old(shift: Shift, count: int, before: Roster) -> str:
    there = max(shifts_on(before, day).count(daily(shift)) for day in shift.days)
    if count == 1:
        return f"{'the' if there == 1 else 'one'} {shift.span} {_shifts(shift, count)}"
    which = f"{count} of the" if count < there else "both" if count == 2 else f"all {count} of the"
    return f"{which} {shift.span} {_shifts(shift, count)}"


def _new(shift: Shift, count: int, *, with_its_type: bool = False) -> str:
    start, end = format_time(shift.start_hour), format_time(shift.start_hour + shift.hours)
    shifts = _shifts(shift, count, with_its_type=with_its_type)
    return f"{'a' if count == 1 else count} {shifts} from {start} to {end}"


def _shifts(shift: Shift, count: int, *, with_its_type: bool = False) -> str:
    is_named = with_its_type or shift.provider != PHYSICIAN
    return plural("shift", count) + (f" ({shift.provider})" if is_named else "")


def _someone(provider: str, count: int) -> str:
    if count > 1:
        return plural(provider, count)
    is_spelled_out = len(provider) <= 3 and not set(provider.lower()) & set("aeiou")  # as "np" is
    vowels = "aeiou" + "fhlmnrsx" * is_spelled_out
    return f"{'an' if provider[:1].lower() in vowels else 'a'} {provider}"
