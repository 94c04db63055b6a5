"""The form of a forecast, and its answer with the advice of any card."""

from collections import Counter
from collections.abc import Iterable, Iterator
from typing import Any

from simed.app.workspace.fields import Field, Values, number_in, refusal, text_in
from simed.app.workspace.stored import Stored
from simed.app.workspace.voice import PageVoice
from simed.commands.advise import advise
from simed.commands.forecast import Forecast
from simed.model.clock import WEEKDAYS, format_time
from simed.model.roster import Roster, Shift, make_roster
from simed.results.advice import plans_with_tables
from simed.results.report.forecast import forecast_charts
from simed.scenario.scenario import Scenario

_NOW, _SICK, _CARD = "Now", "Sick calls", "For the card"


def tonight_fields(scenario: Scenario, roster: Roster) -> list[Field]:
    hours = {format_time(half / 2): format_time(half / 2) for half in range(48)}
    fields = [
        Field("day", "Day", "choice", WEEKDAYS[0], {day: day for day in WEEKDAYS}, group=_NOW),
        Field("at", "Time", "choice", "14:00", hours, group=_NOW),
        Field("waiting", "Waiting to be seen", "number", group=_NOW),
    ]
    if scenario.beds:
        usual = "Empty means the usual."
        fields.append(Field("in_beds", "Seen and in a bed", "number", hint=usual, group=_NOW))
        fields.append(Field("boarding", "Of those, boarding", "number", hint=usual, group=_NOW))
    # Two alike may both be absent, so each has a value of its own.
    shifts = {
        f"{copy} {label}": label
        for label, count in Counter(shift.label for shift in roster).items()
        for copy in range(count)
    }
    recent = "Times in the last few hours, like 11:00, 13:00"
    return [
        *fields,
        Field("absent", "Nobody will work", "several", [], shifts, group=_SICK),
        Field("extended", "Someone was asked to stay at", hint=recent, group=_CARD),
        Field("answered", "A call was answered at", hint=recent, group=_CARD),
    ]


def situation_in(values: Values) -> dict[str, Any]:
    """What was typed, as `forecast` takes it and checks it."""
    counts = {key: number_in(values, key) for key in ("waiting", "in_beds", "boarding")}
    if counts["waiting"] is None:
        raise refusal("waiting", "Type a whole number of patients, 0 or more.")
    absent = [str(each).partition(" ")[2] for each in values.get("absent") or ()]
    return {"at": f"{text_in(values, 'day')} {text_in(values, 'at')}", "absent": absent, **counts}


def card_advice(
    stored: Iterable[Stored], roster: Roster, values: Values
) -> Iterator[dict[str, str]]:
    """From each current card that was made for this roster, unless it was found not to pay."""
    now = situation_in(values)
    recent = {
        key: [time.strip() for time in text_in(values, key).split(",") if time.strip()]
        for key in ("extended", "answered")
    }
    for source in (each for each in stored if each.is_current):
        results, rejected = source.open(), source.rejected()
        for plan in (name for name in plans_with_tables(results) if name not in rejected):
            rows = results.shifts[results.shifts.plan == plan].to_dict("records")
            if make_roster(map(Shift.from_row, rows)) == roster:
                advice = advise(results, at=now["at"], waiting=now["waiting"], plan=plan, **recent)
                yield from advice[["plan", "advice", "reason"]].to_dict("records")


def tonight_page(
    found: Forecast, advice: list[dict[str, str]], has_absences: bool, has_a_recommendation: bool
) -> dict[str, Any]:
    note = ""
    if not advice and has_a_recommendation:
        note = "The recommendation proposes no card for today's roster."
    elif not advice:
        note = "There is no card for today's roster yet. A recommendation may make one."
    elif has_absences:
        note = "A card assumes that the whole roster is at work. With a shift absent, act sooner."
    return {
        "situation": found.situation,
        "sentences": found.sentences,
        "answer": found.answer,
        **PageVoice().alerts(found.alerts, "warnings"),
        "assumptions": found.assumptions,
        "charts": [chart.as_data() for chart in forecast_charts(found.table, found.time_hour)],
        "advice": advice,
        "about_the_card": note,
    }
