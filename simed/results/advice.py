"""What a stored policy says to do now."""

import math
from collections import Counter
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from simed.errors import InputError, about_option, refusal, suggest
from simed.model.clock import WEEK_HOURS, format_time, parse_moment
from simed.prose import plural
from simed.results.manifest import PolicyFacts
from simed.results.results import Results
from simed.results.tables import thresholds_of

if TYPE_CHECKING:
    import pandas as pd

Time = str | float


def plans_with_tables(results: Results) -> dict[str, list[PolicyFacts]]:
    plans = results.manifest.plans.items()
    found = {name: [each for each in plan.policies if each.cycle_hours] for name, plan in plans}
    return {name: policies for name, policies in found.items() if policies}


def advice_for(
    results: Results,
    plan: str | None,
    at: Time,
    waiting: int,
    extended: Sequence[Time],
    answered: Sequence[Time],
) -> list[dict[str, Any]]:
    """A row for each of the plan's policies."""
    if isinstance(waiting, bool) or waiting < 0 or waiting % 1:
        raise refusal("give a whole number, 0 or more; found {n}.", option="waiting", n=waiting)
    plan, policies = _choose(results, plan)
    day, hour = _moment(at, "at")
    if day is None and any(policy.cycle_hours == WEEK_HOURS for policy in policies):
        mend = 'Give the day, as in "Sat {time}".'
        raise refusal("'{plan}' differs by weekday.", mend, option="at", plan=plan, time=at)
    now = 24 * (day or 0) + hour
    rows, table = [], results.thresholds
    for policy in policies:
        option, times = ("extended", extended) if policy.extension else ("answered", answered)
        own = thresholds_of(table, plan, policy.method)
        recent = _history(policy, now, times, option, dated=day is not None)
        history = ",".join(map(str, recent[: policy.depth]))
        row = {"plan": plan, **_look_up(policy, own, now, history, int(waiting))}
        if policy.pool and sum(recent) >= policy.pool:
            reason = f"The pool of {policy.pool} is already at work or on the way."
            row |= {
                "action": 0,
                "min_waiting": math.inf,
                "advice": "Do not call.",
                "reason": reason,
            }
        rows.append(row)
    return rows


def _choose(results: Results, plan: str | None) -> tuple[str, list[PolicyFacts]]:
    plans, where = plans_with_tables(results), results.folder or "these results"
    if results.manifest.swept:
        raise InputError(f"{where} holds a sweep. Run the cell that you chose with 'simed run'.")
    if not plans:
        raise InputError(
            f"no plan in {where} has a table of thresholds. Give a plan a policy, such as "
            "extension-mdp, and run it again."
        )
    if plan is None and len(plans) > 1:
        mend = "Name one with {--plan}: {plans}."
        raise refusal("several plans have policies.", mend, plans=", ".join(plans))
    if plan is not None and plan not in plans:
        known = plan in results.manifest.plans
        fault = f"'{plan}' has no table of thresholds" if known else f"there is no plan '{plan}'"
        raise InputError(f"{where}: {fault}. {suggest(plan, plans)}")
    plan = next(iter(plans)) if plan is None else plan
    return plan, plans[plan]


def _moment(time: Time, option: str) -> tuple[int | None, int]:
    """The weekday, if given, and the hour in progress."""
    with about_option(option):
        day, hour = parse_moment(time)
    return day, int(hour)


def _history(
    policy: PolicyFacts, now: int, times: Sequence[Time], option: str, *, dated: bool
) -> list[int]:
    moments = [_moment(time, option) for time in times]
    ages = Counter(
        (now - 24 * (d or 0) - h) % (WEEK_HOURS if dated and d is not None else 24)
        for d, h in moments
    )
    if ages[0]:
        mend = "Give only earlier hours."
        raise refusal("{time} is this hour.", mend, option=option, time=format_time(now))
    history = [ages[age] for age in range(1, policy.hours_back + 1)]
    for age, count in enumerate(history, start=1):
        most = len(policy.offers[(now - age) % len(policy.offers)]) if policy.offers else 1
        if count > most:
            mend = "One call goes out each hour. Give the time of each call once."
            if policy.extension:
                mend = (
                    "This plan decides on {most} then. Give the time of the decision, {notice} "
                    "hours before the shift was due to end."
                )
            figures: dict[str, Any] = {
                "most": most,
                "notice": (policy.extension or {}).get("notice_hours"),
            }
            figures |= {"count": count, "time": format_time(now - age)}
            raise refusal("it names {count} at {time}.", mend, option=option, **figures)
    return history


def _look_up(
    policy: PolicyFacts, table: "pd.DataFrame", now: int, history: str, waiting: int
) -> dict[str, Any]:
    hour = now % policy.cycle_hours
    rows = table[(table.hour == hour) & (table.history == history)].sort_values("action")
    thresholds = rows.min_waiting.tolist()
    action = sum(waiting >= threshold for threshold in thresholds)
    deciding = thresholds[max(0, action - 1)] if thresholds else math.nan
    if not thresholds:
        advice, reason = "Do not extend.", f"No shift is up for a decision at {format_time(now)}."
    else:
        advice = _instruction(policy, hour, action)
        reason = f"At {format_time(now)} " + (
            "this policy does not act, however many wait."
            if math.isinf(deciding)
            else f"the threshold is {math.ceil(deciding)} waiting, and there are {waiting}."
        )
        if 0 < action < len(thresholds) and math.isfinite(thresholds[action]):
            reason += f" The next shift is extended from {math.ceil(thresholds[action])}."
    names = {"policy": policy.method, "hour": hour, "history": history, "waiting": waiting}
    return {**names, "action": action, "min_waiting": deciding, "advice": advice, "reason": reason}


def _instruction(policy: PolicyFacts, hour: int, action: int) -> str:
    if policy.surge:
        start, hours = format_time(hour + policy.surge["lead_hours"]), policy.surge["shift_hours"]
        return (
            f"Call {policy.someone} in, for {hours} h from {start}." if action else "Do not call."
        )
    if not action or not policy.extension:
        return "Do not extend."
    shifts = " and ".join(policy.offers[hour][:action])
    return f"Extend the {plural('shift', action)} {shifts} by {policy.extension['extra_hours']} h."
