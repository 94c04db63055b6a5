"""A forecast and its decision in words. Each is made from the figures in its tables."""

import math
from collections.abc import Iterator, Mapping

import numpy as np

from simed.decisions.tonight.card import Card
from simed.decisions.tonight.census import Counts
from simed.decisions.tonight.courses import NOTHING, Action, Course, turns_under
from simed.decisions.tonight.decision import Judged, Price
from simed.decisions.tonight.gaps import gaps_under, spans_short
from simed.decisions.tonight.outlook import Days
from simed.decisions.tonight.turns import HOURS_AHEAD, Tonight, Turn
from simed.findings import Finding, danger
from simed.model import clock
from simed.model.arrays import Floats
from simed.model.cover import UNCOVERED
from simed.model.roster import PHYSICIAN
from simed.prose import capitalised, listed, plural

_MORNING, _SHORTEST_NIGHT = 7, 8
_NEARLY_THE_WORST = 0.85


def situation(tonight: Tonight, plan: str, counts: Counts, *, dated: bool) -> str:
    """Such as "Mon 14:00, under 'current', with 21 waiting"."""
    day = f"{clock.WEEKDAYS[int(tonight.now // 24)]} " if dated else ""
    facts = [f"{counts.waiting} waiting"]
    facts += [f"{_whose(tonight, turn)} {turn.shift.label} absent" for turn in tonight.absent]
    facts += [f"{_whose(tonight, turn)} {turn.shift.label} covered" for turn in tonight.covered]
    facts += [
        f"someone called for {t.shift.label}{_day(tonight, t.start + 1e-6)}" for t in tonight.called
    ]
    facts += [
        f"{turn.shift.label} staying until {clock.format_time(tonight.longer(turn).end)}"
        for turn in tonight.extended
    ]
    if tonight.department.beds:
        facts.append(f"{counts.in_beds} in beds ({counts.boarding} boarding)")
    return f"{day}{clock.format_time(tonight.now)}, under '{plan}', with {', '.join(facts)}."


def dangers(tonight: Tonight, waiting: int, standing: Judged) -> Iterator[Finding]:
    """Those of cover come first."""
    gaps = gaps_under(tonight, tonight.turns)
    if waiting and not tonight.is_staffed and all(gap.spans[0][0] > tonight.now for gap in gaps):
        yield danger(UNCOVERED, "Nobody is on duty now, with {count} waiting.", count=waiting)
    for found, spans in gaps:
        figures = found.figures | {"spans": [_span(tonight, *span) for span in spans]}
        if found.kind == UNCOVERED and tonight.department.overtime:
            found = found.but(
                says="Patients arrive during {spans}, when nobody is on duty unless on overtime."
            )
        yield found.but(figures=figures, mends=())
    department, plan = tonight.department, tonight.plan
    arrivals, capacity = department.arrivals_per_day(), department.capacity(plan.roster).sum() / 7
    if capacity < arrivals and not (department.overtime or plan.controllers):
        says = "The roster can take {capacity:.0f} patients a day, and {arrivals:.0f} come."
        yield danger("overloaded", says, capacity=capacity, arrivals=arrivals)
    if standing.unreached >= 0.5:
        yield danger(
            "unseen",
            "About {count:.0f} are still waiting when the simulation ends, days later. They count "
            "with their wait so far, so the waits and savings here are too low.",
            count=standing.unreached,
        )


def worst_hours(tonight: Tonight, days: Days) -> str:
    """Between now and the morning."""
    hours, now = _hours_to_the_morning(tonight), tonight.now
    waits = np.nan_to_num(days.by_hour()["mean_wait_min"][:hours], nan=-1)
    if waits.max() < 0:
        return _with_nobody_to_come(tonight, days.waiting.mean(axis=0))
    if waits.max() < 1:
        return f"As things stand, hardly anyone waits before {_time(tonight, now + hours)}."
    first = last = int(waits.argmax())
    while first > 0 and waits[first - 1] >= _NEARLY_THE_WORST * waits.max():
        first -= 1
    while last + 1 < hours and waits[last + 1] >= _NEARLY_THE_WORST * waits.max():
        last += 1
    wait = days.waited_min[:, first : last + 1].sum() / days.stayed[:, first : last + 1].sum()
    end = now + last + 1
    if int(end) % 24 in tonight.department.closed_hours():
        end = int(end)
    return (
        f"As things stand, the worst hours are {_span(tonight, now + first, end)}: those who come "
        f"then wait about {wait:.0f} min."
    )


def _with_nobody_to_come(tonight: Tonight, waiting: Floats) -> str:
    opening = "As things stand, nobody more is due tonight, and"
    if not waiting[0]:
        return f"{opening} nobody waits."
    if not len(empty := np.flatnonzero(waiting < 0.5)):
        return f"{opening} some are still waiting this time tomorrow."
    return f"{opening} the waiting room is empty by about {_time(tonight, tonight.now + empty[0])}."


def as_things_stand(tonight: Tonight, days: Days) -> Iterator[str]:
    rows = days.by_hour()
    waiting = rows["waiting"][: _hours_to_the_morning(tonight) + 1]
    rises = waiting.max() > waiting[0] + 0.5
    hour, verb = (waiting.argmax(), "peaks at") if rises else (waiting.argmin(), "falls to")
    if hour and round(waiting[hour]):
        yield (
            f"As things stand, the queue {verb} about {waiting[hour]:.0f} at "
            f"{_time(tonight, tonight.now + hour)} ({rows['waiting_low'][hour]:.0f} to "
            f"{rows['waiting_high'][hour]:.0f} on nine days in ten)."
        )
    if not math.isnan(days.mean_wait_min):
        yield f"Those who come in the next 24 hours wait {days.mean_wait_min:.0f} min on average."
    if days.lwbs.mean() >= 1.5:
        yield f"About {days.lwbs.mean():.0f} leave without being seen."
    later = {"answered calls": days.calls.mean(), "extensions": days.extensions.mean()}
    if added := [f"{count:.1f} {noun}" for noun, count in later.items() if count >= 0.05]:
        yield f"These figures allow for what the plan adds later: {listed(added)} on average."


def instruction(tonight: Tonight, course: Course) -> str:
    """Such as "Cover the 19:00-07:00 shift", with no full stop."""
    parts = [_instruction(tonight, action) for action in course]
    counted = [p if parts.count(p) == 1 else f"{p} ({parts.count(p)} of them)" for p in parts]
    return capitalised(", and ".join(dict.fromkeys(counted))) or "Do nothing more for now"


def _instruction(tonight: Tonight, action: Action) -> str:
    turn, shift = action.turn, action.turn.shift
    if action.kind == "extend":
        return f"ask the {shift.label} shift to stay until {clock.format_time(turn.end)}"
    if action.of is None:
        someone = "a physician" if shift.provider == PHYSICIAN else f"a provider ({shift.provider})"
        return f"call {someone} in, for {shift.span}"
    part = "" if turn == action.of else f"{shift.span} of "
    whose = "tomorrow's" if _day(tonight, action.of.start + 1e-6) else "the"
    return f"cover {part}{whose} {action.of.shift.label} shift"


def reasons(
    tonight: Tonight, chosen: Course, judged: Mapping[Course, Judged], card: Card | None
) -> Iterator[str]:
    """Why that course was chosen."""
    said = [f"The card says “{row['advice']}” {row['reason']}" for row in card.rows] if card else []
    by_the_card = card is not None and card.objection is None
    if card and by_the_card:
        yield from said
        if not chosen and any(row["action"] for row in card.rows):
            yield "That has been done, or can no longer be."
        if chosen and card.misses_help:
            yield "The card does not count all who have been called or asked to stay."
    if judged[NOTHING].short_hours:
        left = spans_short(tonight, turns_under(chosen, tonight))
        yield _about_cover([_span(tonight, *span) for span in left])
    own = judged[chosen]
    lawful = {c: each for c, each in judged.items() if c and each.short_hours <= own.short_hours}
    if chosen:
        is_for_cover = not own.pays and own.short_hours < judged[NOTHING].short_hours
        yield f"It {_effect(own)}{', but cover comes first' * is_for_cover}."
    rivals = [c for c, each in lawful.items() if each.is_clearly_better_than(own)]
    if by_the_card and rivals:
        best = max(rivals, key=lambda course: judged[course].profit)
        yield (
            f"For tonight alone it would be better to {_uncapitalised(tonight, best)}, which "
            f"{_effect(judged[best])}. The card still decides, as the plan's cost rests on it."
        )
    elif lawful and not chosen:
        best = max(lawful, key=lambda course: judged[course].saved_an_hour)
        yield f"The next best is to {_uncapitalised(tonight, best)}, which {_effect(judged[best])}."
    if card and card.objection:
        yield from said
        is_whole = card.rows and sum(row["action"] for row in card.rows) == len(card.course)
        outcome = "agrees" if is_whole and set(card.course) == set(chosen) else "decides instead"
        yield f"{card.objection} So the choices were simulated, and the simulation {outcome}."
    if gaps_under(tonight, tonight.rostered):
        yield "The roster leaves some hours short even when nobody is absent. It needs changing."
    if chosen and not by_the_card and _more_might_pay(chosen, judged):
        yield "Once that is arranged, say so and ask again, as more help may be worth it."


def _more_might_pay(chosen: Course, judged: Mapping[Course, Judged]) -> bool:
    used = {action.of for action in chosen}
    return any(own.pays and course[0].of not in used for course, own in judged.items() if course)


def _about_cover(still_short: list[str]) -> str:
    if not still_short:
        return "That mends the gap in cover."
    return f"That still leaves {listed(still_short)} short, which nothing tried here can mend."


def _uncapitalised(tonight: Tonight, course: Course) -> str:
    return ", and ".join(_instruction(tonight, action) for action in course)


def comparison(tonight: Tonight, course: Course, own: Judged) -> str:
    return f"{instruction(tonight, course)}: that {_effect(own)}."


def _effect(own: Judged) -> str:
    if own.verdict == "unclear":
        return "makes no clear difference to the waiting"
    if own.verdict == "worse":
        return f"makes things worse, by {_hours(-own.saved_hours)} of waiting"
    saves = f"saves {_hours(own.saved_hours)} of waiting in all"
    added = f"{own.added_hours:.3g} added {plural('hour', own.added_hours)}"
    if own.must_save_hours <= 0:
        return f"{saves}, and costs no more than what the plan would add later"
    than = "more" if own.pays else "less"
    return f"{saves}, {than} than the {_figure(own.must_save_hours)} that would justify {added}"


def _figure(hours: float) -> str:
    return f"{hours:.{1 if abs(hours) < 10 else 0}f}"


def _hours(hours: float) -> str:
    return f"{_figure(hours)} hours"


def assumptions(tonight: Tonight, price: Price, *, tried_any: bool) -> Iterator[str]:
    if tried_any:
        whose = ", which is the card's own price" * price.is_the_cards
        worth = f"{price.called:.3g} hours of waiting"
        if price.extended != price.called:
            worth += f" if someone is called, and {price.extended:.3g} if they stay on"
        yield f"An added hour must save {worth}{whose}. A cheaper type must save less."
        lead = tonight.call_terms.lead_hours
        yield (
            f"A call is taken to be answered, and whoever comes needs {lead:g} "
            f"{plural('hour', lead)} to get here. Whoever is asked to stay does."
        )
    if tonight.plan.controllers:
        yield (
            "The plan's policies act from the next hour on. What a choice must save allows for "
            "the calls and extensions that it spares them."
        )
    if tonight.until > tonight.now + HOURS_AHEAD:
        until = _time(tonight, tonight.until)
        yield f"The savings count those who come until {until}, as the absence is felt that long."
    if tonight.department.overtime and tonight.absent:
        yield (
            "Whoever is left stays until everyone has been seen, and no quicker than the absent "
            "shift would have worked. Near closing time, they also stay until the doors shut."
        )
    yield (
        "Everyone on duty has been busy since their shift began, and those waiting are past any "
        "triage."
    )
    yield (
        "Arrivals from now on are those of a usual day, with its usual variation: a busy morning "
        "is not taken as a sign of a busy night."
    )
    yield "The band covers the luck of the day, not error in the model."


def _hours_to_the_morning(tonight: Tonight) -> int:
    return max(_SHORTEST_NIGHT, math.ceil((_MORNING - tonight.now) % 24) or HOURS_AHEAD)


def _day(tonight: Tonight, hour: float) -> str:
    """The small hours belong to the evening before."""
    days = math.ceil((hour - _MORNING) / 24) - 1 - int(tonight.now // 24)
    if days < 1 and hour - tonight.now < 24:
        return ""
    if days > 1:
        return " the day after tomorrow"
    return " tomorrow night" if days and hour % 24 <= _MORNING else " tomorrow"


def _time(tonight: Tonight, hour: float) -> str:
    return clock.format_time(hour) + _day(tonight, hour)


def _span(tonight: Tonight, start: float, end: float) -> str:
    if end - start >= 24:
        return f"the {end - start:.3g} hours from {_time(tonight, start)}"
    return f"{clock.format_time(start)}-{clock.format_time(end)}{_day(tonight, start + 1e-6)}"


def _whose(tonight: Tonight, turn: Turn) -> str:
    days = int(turn.start // 24 - tonight.now // 24)
    return {0: "today's", 1: "tomorrow's"}.get(days, "the present")
