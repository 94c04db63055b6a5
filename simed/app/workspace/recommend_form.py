"""The form of a recommendation's terms."""

from typing import Any

from simed.app.workspace.fields import Field, Values, number_in, refusal, shown, text_in
from simed.decisions.recommending.preferences import USUAL_STARTS, Terms, terms_of

_AIM, _LIMITS = "Also search for (optional)", "What may be proposed"
_USUAL = Terms()
_TARGETS = {
    "mean_wait_min": "A mean wait of (min)",
    "p90_wait_min": "Nine in ten seen within (min)",
}

FIELDS = [
    *(Field(metric, label, "number", group=_AIM) for metric, label in _TARGETS.items()),
    Field(
        "budget",
        "The best plan for a day's budget of",
        "number",
        hint="Money or, with no costs, hours.",
        group=_AIM,
    ),
    Field(
        "allowed_starts",
        "A shift may newly start in",
        hint=f"Empty means {USUAL_STARTS}.",
        group=_LIMITS,
    ),
    Field(
        "lengths",
        "A new shift may last (hours)",
        hint="Like 8, 10. Empty keeps today's.",
        group=_LIMITS,
    ),
    Field(
        "cost_factor",
        "A flexible hour costs (times)",
        "number",
        shown(_USUAL.cost_factor),
        group=_LIMITS,
    ),
    Field(
        "response_rate",
        "Calls answered (%)",
        "number",
        shown(100 * _USUAL.response_rate),
        group=_LIMITS,
    ),
    Field(
        "worth",
        "Hours of waiting that an added hour must save",
        "number",
        shown(_USUAL.worth),
        group=_LIMITS,
    ),
]


def terms_in(values: Values) -> dict[str, Any]:
    """What was typed, checked, as `recommend` takes it."""
    numbers = {each.key: number_in(values, each.key) for each in FIELDS if each.kind == "number"}
    terms: dict[str, Any] = {key: each for key, each in numbers.items() if each is not None}
    terms |= {key: text for key in ("allowed_starts", "lengths") if (text := text_in(values, key))}
    if "response_rate" in terms:
        if not 0 <= terms["response_rate"] <= 100:
            raise refusal("response_rate", "Type a percentage from 0 to 100.")
        terms["response_rate"] /= 100
    if target := {metric: terms.pop(metric) for metric in _TARGETS if metric in terms}:
        terms["target"] = target
    for metric, limit in target.items():
        if limit <= 0:
            raise refusal(metric, "Type a number of minutes above 0.")
    terms_of(**terms)
    return terms
