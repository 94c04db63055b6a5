"""Who must be on duty: the rules of cover, and the minutes in which some shifts break them.

Every rule has one form. In each minute that it holds for, the providers on duty, each counted with
the weight of their type, must add up to at least some number. So the solvers obey exactly what a
run checks.
"""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from simed.findings import Finding, danger
from simed.model.arrays import Flags, Ints
from simed.model.clock import WEEK_HOURS, format_spans
from simed.model.department import Department
from simed.model.roster import PHYSICIAN, Roster, Shift, on_duty

WEEK_MINUTES = 60 * WEEK_HOURS
UNCOVERED, CLASS_UNCOVERED, NO_PHYSICIAN = "uncovered", "class uncovered", "no physician"
COVER, SUPERVISION = "cover", "supervision"
BREACHES = (UNCOVERED, CLASS_UNCOVERED, NO_PHYSICIAN, COVER, SUPERVISION)
"""The kinds of the dangers that name a broken rule."""
_ANY_NUMBER = 1_000_000
_HOURS_TO_EMPTY, _SHORTEST_CLOSURE = 2, 6  # a few quiet hours may be only a log's luck
_MOST_SPANS = 7


@dataclass(frozen=True, eq=False)
class Rule:
    """A rule of cover, as `rules_from` gives it.

    Example:
        >>> department = simed.load_scenario("scenarios/urgent-care.yaml").department
        >>> rule = toolkit.rules_from(department, ())[0]
        >>> int(rule.shortfall_of([simed.Shift(8, 12)]).sum()) // 7  # minutes a day
        120
    """

    name: str
    """For a refusal, such as "cover.physician: 2 in 10:00-22:00"."""
    weights: Mapping[str, int]
    """By provider type. One that needs another beside it counts below 0."""
    least: int
    """What the weights of those on duty must add up to."""
    during: Flags
    """The minutes of the week, from Monday 00:00, in which it holds."""
    danger: Finding
    """What is said when it is broken. A breach fills in the figure `spans`."""
    is_binding: bool = True
    """False if a solver may break it where nothing else meets the request."""

    def shortfall_of(self, shifts: Iterable[Shift]) -> Ints:
        """By how many these `shifts` fall short of it, in each minute of the week."""
        roster = tuple(shifts)
        there = sum(weight * _on_duty(roster, name) for name, weight in self.weights.items())
        return np.asarray(self.during * np.maximum(0, self.least - there))


@dataclass(frozen=True, eq=False)
class Breach:
    rule: Rule
    during: Flags
    """The minutes of the week, from Monday 00:00, in which the rule is broken."""

    @property
    def finding(self) -> Finding:
        """A danger that names the hours, with their weekdays unless they are the same each day."""
        spans = format_spans(self.during.tolist())
        spans = spans if len(spans) <= _MOST_SPANS else [*spans[:_MOST_SPANS], "more"]
        return self.rule.danger.but(figures=self.rule.danger.figures | {"spans": spans})


def breaches(
    department: Department, shifts: Iterable[Shift], within: Flags | None = None
) -> list[Breach]:
    """The rules that some shifts break, the gravest first.

    Args:
        department: Whose rules they are.
        shifts: Each is worked on its `days` of a week that repeats.
        within: The minutes of the week to look at, from Monday 00:00. The default is all.
    """
    roster, found = tuple(shifts), []
    nobody = _on_duty(roster) == 0
    for rule in rules_of(department):
        during = rule.shortfall_of(roster) > 0
        if rule.danger.kind == CLASS_UNCOVERED:  # with nobody at all on duty, that is said once
            during &= ~nobody
        if within is not None:
            during &= within
        if during.any():
            found.append(Breach(rule, during))
    return found


def rules_of(department: Department) -> list[Rule]:
    """Patients who come must have someone who may see them. `cover` and `supervised_by` must hold.
    Unless `cover` speaks of physicians, no other type works without one."""
    return [
        *_someone_for_each_class(department),
        *_cover(department),
        *_supervision(department),
        *_a_physician_beside_others(department),
    ]


def rules_from(
    department: Department, today: Roster, min_on_duty: int | Literal["as-now"] = 1
) -> list[Rule]:
    """The rules of cover that a solver must obey.

    They are `cover` and `supervised_by`, and someone on duty for each class. Unless `cover` speaks
    of physicians, one also stays wherever `today` has one, and no other type is newly left alone.

    Args:
        department: The plan's own.
        today: The roster that is being changed, or no shifts.
        min_on_duty: The fewest who see each class. With 0, an hour may be left to nobody.
            "as-now" asks for one wherever `today` has one.

    Example:
        >>> department = simed.load_scenario("scenarios/urgent-care.yaml").department
        >>> [rule.name for rule in toolkit.rules_from(department, (simed.Shift(8, 14),))][:2]
        ['a physician wherever there is one now', 'a physician beside each np']
    """
    is_open = _arriving(department) | (not department.arrivals_per_day())
    for_each_class = []
    for rule in _someone_for_each_class(department):
        if min_on_duty == "as-now":
            for_each_class.append(
                replace(rule, during=rule.during & (rule.shortfall_of(today) == 0))
            )
        elif min_on_duty:
            name = f"min_on_duty: {min_on_duty}"
            for_each_class.append(replace(rule, name=name, least=min_on_duty, during=is_open))
    return [
        *_as_safe_as(today, department, may_leave_nobody=not min_on_duty),
        *for_each_class,
        *_supervision(department),
        *_cover(department),
    ]


def _as_safe_as(today: Roster, department: Department, *, may_leave_nobody: bool) -> list[Rule]:
    has_one, arriving = _on_duty(today, PHYSICIAN) > 0, _arriving(department)
    if PHYSICIAN in department.cover or not has_one.any():
        return []
    held = has_one & ~closed_and_empty(department, today) & (not may_leave_nobody)
    if (arriving & (_on_duty(today) == 0)).any():  # the hours after closing may be needed there
        held &= arriving
    lost = danger(NO_PHYSICIAN, "No physician is on duty during {spans}.", spans=[])
    rules = [Rule("a physician wherever there is one now", {PHYSICIAN: 1}, 1, held, lost)]
    for rule in _a_physician_beside_others(department):
        rules.append(replace(rule, during=has_one & ~held))
        rules.append(
            replace(
                rule,
                during=rule.during & ~has_one & (rule.shortfall_of(today) == 0),
                is_binding=False,
            )
        )
    return rules


def closed_and_empty(department: Department, today: Roster = ()) -> Flags:
    """The minutes of the week in which nobody is wanted on duty.

    They are those of any six hours or more in which nobody comes, but for the first two hours and
    for any that `cover` names.

    Args:
        department: The plan's own.
        today: Its roster. If that has someone on duty all week, the department never closes.

    Example:
        >>> department = simed.load_scenario("scenarios/urgent-care.yaml").department
        >>> int(toolkit.closed_and_empty(department).sum()) // (7 * 60)
        8
    """
    quiet = np.resize(department.arrivals.rates() == 0, WEEK_HOURS)
    if quiet.all() or not quiet.any() or _on_duty(today).all():
        return np.zeros(WEEK_MINUTES, bool)
    begins = np.all([np.roll(quiet, -hours) for hours in range(_SHORTEST_CLOSURE)], axis=0)
    later = range(_HOURS_TO_EMPTY, _SHORTEST_CLOSURE)
    empty = np.any([np.roll(begins, hours) for hours in later], axis=0).repeat(60)
    for rule in _cover(department):
        empty &= ~rule.during
    return np.asarray(empty)


def _arriving(department: Department) -> Flags:
    return np.resize(department.arrivals.rates() > 0, WEEK_HOURS).repeat(60)


def _on_duty(roster: Roster, provider: str | None = None) -> Ints:
    own = tuple(shift for shift in roster if provider in (None, shift.provider))
    return on_duty(own, parts_of_an_hour=60)


def _someone_for_each_class(department: Department) -> Iterator[Rule]:
    arriving, everyone = _arriving(department), tuple(department.providers)
    nobody = danger(
        UNCOVERED,
        "Nobody is on duty during {spans}, though patients arrive then. They wait for the next "
        "shift.",
        "Add a shift, or check the times.",
        spans=[],
    )
    yield Rule("someone on duty", dict.fromkeys(everyone, 1), 1, arriving, nobody)
    classes_by_team: dict[tuple[str, ...], list[str]] = {}
    for index, group in enumerate(department.acuity):
        team = tuple(name for name in everyone if department.providers[name].sees[index])
        if group.share and team != everyone:
            classes_by_team.setdefault(team, []).append(group.name)
    for team, classes in classes_by_team.items():
        unseen = danger(
            CLASS_UNCOVERED,
            "Nobody on duty during {spans} may see {classes:or} patients, though they arrive then.",
            "That takes a {team:or} shift.",
            spans=[],
            classes=classes,
            team=team,
        )
        name = f"someone who sees {' and '.join(classes)}"
        yield Rule(name, dict.fromkeys(team, 1), 1, arriving, unseen)


def _cover(department: Department) -> Iterator[Rule]:
    """A whole day means its open hours. No span holds on a weekday when nobody comes."""
    arriving = _arriving(department)
    open_days = set(np.flatnonzero(arriving) // (24 * 60))
    for provider, spans in department.cover.items():
        for span, least in spans.items():
            days = tuple(day for day in span.days if day in open_days)
            during = (_on_duty((replace(span, days=days),)) > 0) & (arriving | (span.hours < 24))
            short = danger(
                COVER,
                "The cover asks for {least} on duty as {provider}, but during {spans} there are "
                "fewer.",
                "Add or move a shift.",
                spans=[],
                provider=provider,
                least=least,
            )
            when = "" if span == Shift(0, 24) else f" in {span}"
            if least and during.any():
                name = f"cover.{provider}: {least}{when}"
                yield Rule(name, {provider: 1}, least, during, short)


def _supervision(department: Department) -> Iterator[Rule]:
    always = np.ones(WEEK_MINUTES, bool)
    for name, own in department.providers.items():
        if (supervisor := own.supervised_by) is None:
            continue
        most = own.per_supervisor
        unsupervised = danger(
            SUPERVISION,
            "During {spans}, {provider} shifts lack the {supervisor} who must supervise{each}.",
            "Add or move a shift.",
            spans=[],
            provider=name,
            supervisor=supervisor,
            each=f" (one for every {most})" if most else "",
        )
        key = f"per_supervisor: {most}" if most else f"supervised_by: {supervisor}"
        weights = {supervisor: most or _ANY_NUMBER, name: -1}
        yield Rule(f"providers.{name}.{key}", weights, 0, always, unsupervised)


def _a_physician_beside_others(department: Department) -> Iterator[Rule]:
    if PHYSICIAN in department.cover:
        return
    at_work = ~closed_and_empty(department)
    for name, own in department.providers.items():
        if name != PHYSICIAN and own.supervised_by is None:
            alone = danger(
                NO_PHYSICIAN,
                "During {spans}, {provider} shifts run with no physician on duty.",
                "If that is allowed, give {key:cover.physician} the hours that need one, or 0.",
                spans=[],
                provider=name,
            )
            weights = {PHYSICIAN: _ANY_NUMBER, name: -1}
            yield Rule(f"a physician beside each {name}", weights, 0, at_work, alone)
