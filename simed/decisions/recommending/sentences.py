"""A change to a roster, as a director would say it."""

from collections import Counter
from dataclasses import replace

from simed.model.clock import format_time
from simed.model.roster import EVERY_DAY, PHYSICIAN, Roster, Shift
from simed.model.shift_changes import changes
from simed.prose import plural

_MOST_TO_LIST = 4


def roster_change(before: Roster, after: Roster) -> list[str]:
    """A clause for each change, such as "move the 07:00-15:00 shift to 09:00"."""
    found = Counter(each for each in changes(before, after) if each.now != each.was)
    moved = sum(count for change, count in found.items() if all(change))
    by_verb: dict[str, list[str]] = {"add": [], "change": [], "drop": [], "move": []}
    if moved > _MOST_TO_LIST:
        by_verb["move"].append(f"{moved} of the {len(before)} shifts")
    for (now, was), count in found.items():
        if now and not was:
            by_verb["add"].append(_new(now, count) + _days(now))
        elif was:
            which = count if count > 1 else "the" if before.count(was) == 1 else "one"
            old = f"{which} {was.span} {_shifts(was, count)}{_days(was)}"
            if not now:
                by_verb["drop"].append(old)
            elif moved <= _MOST_TO_LIST:
                is_alike = replace(now, start_hour=was.start_hour) == was
                verb, new = ("move", format_time(now.start_hour)) if is_alike else ("change", now)
                by_verb[verb].append(f"{old} to {new}")
    return [f"{verb} {what}" for verb, objects in by_verb.items() for what in objects]


def _days(shift: Shift) -> str:
    names, days = shift.day_names, shift.days
    if days == EVERY_DAY:
        return ""
    is_a_run = 2 < len(days) == days[-1] - days[0] + 1
    return f" on {names[0]}-{names[-1]}" if is_a_run else f" on {', '.join(names)}"


def _shifts(shift: Shift, count: int) -> str:
    return plural("shift", count) + ("" if shift.provider == PHYSICIAN else f" ({shift.provider})")


def _new(shift: Shift, count: int) -> str:
    start, end = format_time(shift.start_hour), format_time(shift.start_hour + shift.hours)
    return f"{'a' if count == 1 else count} {_shifts(shift, count)} from {start} to {end}"
