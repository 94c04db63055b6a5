"""A department's costs, beds and targets as plain fields, and the keys that each one sets."""

from collections.abc import Iterator
from copy import deepcopy
from dataclasses import dataclass, replace
from typing import Any

from simed.app.workspace.drafts import Data, today_in
from simed.app.workspace.fields import Field, Values, number_in, refusal, shown, text_in
from simed.app.workspace.typed_department import DAYS_A_YEAR, typical, visits_in
from simed.errors import InputError, KeyPath
from simed.findings import Finding
from simed.model.roster import PHYSICIAN
from simed.model.steps.assessment import assessment_in, steps_of
from simed.model.steps.task import Boarding, Task, TimedStep
from simed.scenario.scenario import Scenario, load_scenario

_PATIENTS, _STAFF, _BEDS, _TARGETS = "Patients", "Providers", "Beds and stays", "Targets"
_NEW_TYPE = "Add a type of provider"
_USUAL_SPREAD = 0.7  # a typed time's standard deviation, as a share of its mean
_SPREAD = f"Typed times are assumed to vary, with an SD of {_USUAL_SPREAD:.0%} of their mean."


@dataclass(frozen=True)
class _Setting:
    field: Field
    at: KeyPath = ()
    """The key that takes its value. Empty if it makes a new block."""
    unit: float = 1
    """What 1 of the key is in the field."""
    is_needed: bool = False


def setting_fields(scenario: Scenario) -> list[Field]:
    return [each.field for each in _settings(scenario)]


def with_settings(scenario: Scenario, values: Values) -> Data:
    """The scenario's keys, checked, after the fields that were changed."""
    data, settings = deepcopy(scenario.as_written()), _settings(scenario)
    changed = [s for s in settings if values.get(s.field.key, s.field.value) != s.field.value]
    overridden = scenario.plans[today_in(scenario)].changes
    for setting in changed:
        if setting.at:
            _refuse_if_overridden(setting, overridden)
            _put(data, setting.at, _value_of(setting, values))
    _add_steps(data, values, [each.field.key for each in changed])
    _add_a_type(data, values, scenario)
    try:
        load_scenario(data)
    except InputError as error:
        problems = [_at_its_field(each, settings, changed) for each in error.findings]
        raise InputError(str(error), problems=problems) from None
    return data


def _refuse_if_overridden(setting: _Setting, changes: Data) -> None:
    own = ".".join(map(str, setting.at)) + "."
    if any(own.startswith(f"{key}.") or key.startswith(own) for key in changes):
        raise refusal(
            setting.field.key,
            "Today's plan sets this under 'changes' in the scenario file. Change it there.",
        )


def _settings(scenario: Scenario) -> list[_Setting]:
    groups = (_of_patients, _of_providers, _of_beds, _of_steps, _of_targets, _of_a_new_type)
    return [setting for group in groups for setting in group(scenario)]


def _number(
    at: KeyPath, label: str, value: float | None, group: str, unit: float = 1, hint: str = ""
) -> _Setting:
    text = shown(None if value is None else round(value * unit, 0 if unit == DAYS_A_YEAR else 6))
    key = "/".join(map(str, at))
    return _Setting(Field(key, label, "number", text, hint=hint, group=group), at, unit)


def _needed(setting: _Setting) -> _Setting:
    return replace(setting, is_needed=True)


def _of_patients(scenario: Scenario) -> Iterator[_Setting]:
    if per_day := getattr(scenario.arrivals, "per_day", None):
        at = ("arrivals", "per_day")
        yield _needed(_number(at, "Visits a year", per_day, _PATIENTS, DAYS_A_YEAR))
    wait = scenario.observed.mean_wait_min if scenario.observed else None
    yield _number(("observed", "mean_wait_min"), "Mean wait today (min)", wait, _PATIENTS)


def _of_providers(scenario: Scenario) -> Iterator[_Setting]:
    classes = {group.name: group.name for group in scenario.acuity}
    for name, provider in scenario.department.providers.items():
        at, block = ("providers", name), scenario.providers.get(name)
        yield _number(
            (*at, "cost_per_hour"), f"{name}: cost an hour", provider.cost_per_hour, _STAFF
        )
        has_its_own = bool(block and block.productivity)
        pace = getattr(provider.productivity, "patients_per_hour", None)
        if isinstance(pace, float | int) and (has_its_own or name == PHYSICIAN):
            key = (*(at if has_its_own else ()), "productivity", "patients_per_hour")
            yield _needed(_number(key, f"{name}: patients an hour", pace, _STAFF))
        if classes and name != PHYSICIAN:
            seen = [each for each, sees in zip(classes, provider.sees, strict=True) if sees]
            sees = Field(f"providers/{name}/sees", f"{name}: sees", "several", seen, classes)
            yield _Setting(replace(sees, group=_STAFF), (*at, "sees"), is_needed=True)


def _of_beds(scenario: Scenario) -> Iterator[_Setting]:
    beds = scenario.resolved().get("beds")
    if isinstance(beds, dict):
        for name, pool in beds.items():
            yield _needed(_number(("beds", name, "count"), f"Beds: {name}", pool["count"], _BEDS))
    else:
        yield _number(("beds",), "Beds", beds, _BEDS, hint="Leave it empty for no limit.")


def _of_steps(scenario: Scenario) -> Iterator[_Setting]:
    steps = scenario.pathway or []
    for place, step in enumerate(steps):
        if not isinstance(step, TimedStep):
            continue
        at, name = ("pathway", place), (step.name or step.method).capitalize()
        hint = "Some classes have their own, which stay." if step.by_acuity else ""
        if step.minutes:
            mean = step.minutes.mean
            yield _needed(_number((*at, "minutes"), f"{name} (mean min)", mean, _BEDS, hint=hint))
        if isinstance(step, Boarding) and step.share is not None:
            yield _needed(_number((*at, "share"), "Admitted (%)", step.share, _BEDS, 100, hint))
    later = steps[assessment_in(steps_of(scenario.department)) :]
    if not any(isinstance(step, Task) for step in later):
        hint = "From being seen to going home, or to the decision to admit."
        yield _Setting(Field("treatment", "Treatment (mean min)", "number", hint=hint, group=_BEDS))
    if not any(isinstance(step, Boarding) for step in later):
        yield _Setting(Field("admitted", "Admitted (%)", "number", group=_BEDS))
        yield _Setting(Field("boarding", "Boarding (mean min)", "number", group=_BEDS))


def _of_targets(scenario: Scenario) -> Iterator[_Setting]:
    for place, group in enumerate(scenario.acuity):
        label = f"Class {group.name}: seen within (min)"
        yield _number(("acuity", place, "target_minutes"), label, group.target_minutes, _TARGETS)
    hours = scenario.stay_target_hours
    yield _number(("stay_target_hours",), "Leave within (hours)", hours, _TARGETS)


def _of_a_new_type(scenario: Scenario) -> Iterator[_Setting]:
    yield _Setting(Field("type", "Name", hint="Such as PA", group=_NEW_TYPE))
    yield _Setting(Field("type_pace", "Patients an hour", "number", group=_NEW_TYPE))
    yield _Setting(Field("type_cost", "Cost an hour", "number", group=_NEW_TYPE))


def _value_of(setting: _Setting, values: Values) -> Any:
    key = setting.field.key
    is_a_list = setting.field.kind == "several"
    value: Any = (values[key] or None) if is_a_list else number_in(values, key)
    if value is None and setting.is_needed:
        raise refusal(key, "This cannot be empty.")
    if setting.unit == 100 and not 0 <= (value or 0) <= 100:
        raise refusal(key, "Type a percentage from 0 to 100.")
    if setting.unit == DAYS_A_YEAR:
        value = visits_in(values, key)
    if setting.at[0] == "beds" and value is not None and (value < 1 or value % 1):
        raise refusal(key, "Type a whole number of beds, 1 or more.")
    return round(value / setting.unit, 6) if value and setting.unit != 1 else value


def _put(data: Data, at: KeyPath, value: Any) -> None:
    """None removes the key."""
    block: Any = data
    for key in at[:-1]:
        if isinstance(block, dict) and block.get(key) is None:
            block[key] = {}
        block = block[key]
    if value is None:
        block.pop(at[-1], None)
    elif at[-1] == "minutes" and isinstance(old := block["minutes"], dict):
        if old.get("sd") and float(old["mean"]):  # the spread keeps its proportion
            old["sd"] = round(float(old["sd"]) * value / float(old["mean"]), 2)
        old |= {"mean": value} | ({"sd": value} if "sd" in old and _is_exponential(old) else {})
    else:
        block[at[-1]] = value


def _is_exponential(minutes: Data) -> bool:
    return minutes.get("distribution") == "exponential"


def _add_steps(data: Data, values: Values, changed: list[str]) -> None:
    """Beds and stays need a pathway, which most departments begin without."""
    treatment, admitted, boarding = (
        number_in(values, key) if key in changed else None
        for key in ("treatment", "admitted", "boarding")
    )
    steps = data.get("pathway") or [{"method": "assessment"}]
    methods = [step["method"] for step in steps]
    seen = methods.index("assessment")
    if treatment is not None:
        minutes = _typed_minutes(treatment, "treatment", data)
        steps.insert(seen + 1, {"method": "task", "name": "treatment", "minutes": minutes})
    if admitted is not None or boarding is not None:
        if admitted is None or not 0 <= admitted <= 100:
            raise refusal("admitted", "Type the percentage of patients who are admitted.")
        minutes = _typed_minutes(boarding, "boarding", data)
        steps.append({"method": "boarding", "share": round(admitted / 100, 6), "minutes": minutes})
    needs_a_stay = {"beds", "stay_target_hours"} & set(changed) & set(data)
    if needs_a_stay and len(steps) == seen + 1:
        raise refusal("treatment", "Beds and stays need this. Type how long treatment takes.")
    if "beds" in changed and "beds" in data and "bed" not in methods:
        steps.insert(seen, {"method": "bed"})
    if "beds" in changed and "beds" not in data:
        steps = [step for step in steps if step["method"] != "bed"]
    if len(steps) > 1 or "pathway" in data:
        data["pathway"] = steps


def _typed_minutes(mean: float | None, key: str, data: Data) -> Data:
    if mean is None or not 0 < mean <= 10_000:
        raise refusal(key, "Type the mean in minutes, from 1 to 10,000.")
    data["assumptions"] = list(dict.fromkeys([*data.get("assumptions", []), _SPREAD]))
    return {"mean": mean, "sd": round(_USUAL_SPREAD * mean, 1)}


def _add_a_type(data: Data, values: Values, scenario: Scenario) -> None:
    name = text_in(values, "type")
    pace, cost = number_in(values, "type_pace"), number_in(values, "type_cost")
    if not name and pace is None and cost is None:
        return
    if not name or name.lower() in map(str.lower, scenario.department.providers):
        raise refusal("type", "Type a name that no other type has.")
    if pace is None or not 0 < pace <= 20:
        raise refusal("type_pace", "Type the new patients in an hour, such as 1.1.")
    block = {"productivity": typical(pace)} | ({} if cost is None else {"cost_per_hour": cost})
    _put(data, ("providers", name), block)


def _at_its_field(fault: Finding, settings: list[_Setting], changed: list[_Setting]) -> Finding:
    if fault.kind == "no cost":
        at = ("providers", fault.figures["provider"], "cost_per_hour")
        key = next((each.field.key for each in settings if each.at == at), "type_cost")
        return fault.but(key=(key,), mends=("Give every type a cost, or none.",))
    near = [s for s in changed if s.at and s.at[: len(fault.key)] == fault.key[: len(s.at)]]
    return fault.but(key=tuple(each.field.key for each in (near or changed)[:1]))
