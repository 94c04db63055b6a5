"""The form of a forecast, and its answer."""

from collections import Counter
from collections.abc import Iterable, Iterator
from typing import Any

from simed.app.workspace.fields import Field, Values, number_in, refusal, text_in
from simed.app.workspace.stored import Stored
from simed.app.workspace.voice import PageVoice
from simed.commands.forecast import Forecast
from simed.errors import about_option
from simed.model.clock import WEEKDAYS, format_time, parse_moment
from simed.model.roster import Roster
from simed.model.terms import ExtensionTerms
from simed.results.advice import plans_with_tables
from simed.results.report.forecast import choices_of, forecast_charts
from simed.scenario.scenario import Scenario

_NOW, _SICK, _DONE = "Now", "Sick calls", "What the desk has already done"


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
    calls = "When each call was answered, like 11:00, 13:00. Or the hours agreed, like 19:00-01:00."
    return [
        *fields,
        Field("absent", "Nobody will work", "several", [], shifts, group=_SICK),
        Field("extended", "Asked to stay on", "several", [], shifts, group=_DONE),
        Field("called", "Called in", hint=calls, group=_DONE),
    ]


def situation_in(values: Values, scenario: Scenario, roster: Roster) -> dict[str, Any]:
    """What was typed, as `forecast` takes it and checks it."""
    counts = {key: number_in(values, key) for key in ("waiting", "in_beds", "boarding")}
    if counts["waiting"] is None:
        raise refusal("waiting", "Type a whole number of patients, 0 or more.")
    extended = _ticked(values, "extended")
    if isinstance(values.get("extended"), str):
        extended = list(_decided_at(_times(values, "extended"), scenario, roster))
    return {
        "at": f"{text_in(values, 'day')} {text_in(values, 'at')}",
        "absent": _ticked(values, "absent"),
        "extended": extended,
        "called": _times(values, "called") + _times(values, "answered"),
        **counts,
    }


def _ticked(values: Values, key: str) -> list[str]:
    return [str(each).partition(" ")[2] for each in values.get(key) or ()]


def _times(values: Values, key: str) -> list[str]:
    return [time.strip() for time in text_in(values, key).split(",") if time.strip()]


def _decided_at(times: list[str], scenario: Scenario, roster: Roster) -> Iterator[str]:
    """A program may give the `times` at which shifts were extended, as for `advise`."""
    policies = next(iter(scenario.plans.values())).policies
    notice = [vars(each)["notice_hours"] for each in policies if "notice_hours" in vars(each)]
    terms, left = ExtensionTerms(notice_hours=notice[0]) if notice else ExtensionTerms(), [*roster]
    for time in times:
        with about_option("extended"):
            hour = int(parse_moment(time)[1])
        due = [s for s in left if round(s.start_hour + terms.decided_after(s)) % 24 == hour]
        if due:
            left.remove(due[0])
            yield due[0].label


def tonight_page(found: Forecast, stored: Iterable[Stored]) -> dict[str, Any]:
    is_proposed = not found.advice and any(
        set(plans_with_tables(each.open())) - each.rejected()
        for each in stored
        if each.is_current and each.manifest.recommendation
    )
    note = "The recommendation proposes a card. Make that option today's plan to use it here."
    charts = forecast_charts(found.table, found.summary, found.time_hour)
    words = ("situation", "sentences", "answer", "decision", "reasons", "details", "assumptions")
    return {
        **{name: getattr(found, name) for name in words},
        **PageVoice().alerts(found.alerts, "warnings"),
        "choices": choices_of(found.summary)._asdict(),
        "charts": [chart.as_data() for chart in charts],
        "advice": [{k: row[k] for k in ("plan", "advice", "reason")} for row in found.advice],
        "about_the_card": note if is_proposed else "",
    }
