"""What `tests/stored` records of each release, so that a later one can be compared with it."""

import dataclasses
import inspect

import numpy as np
import typer

import simed
from simed import toolkit
from simed.cli.app import app
from tests.support import ROOT, public_objects

STORED = ROOT / "tests/stored"
RELEASES = ("c681a4c", "86deeaa")


def parameters(function):
    """Each parameter's name, kind and default."""

    def default(value):
        return getattr(value, "__name__", None) if callable(value) else repr(value)

    return [
        [each.name, each.kind.name, None if each.default is each.empty else default(each.default)]
        for each in inspect.signature(function).parameters.values()
    ]


def signatures():
    """Of every public function, and of the public classes' constructors and methods."""
    found = {}
    for full_name, value in public_objects().items():
        name = full_name.removeprefix("simed.")
        found[name] = parameters(value)
        for owner in inspect.getmro(value)[::-1] if inspect.isclass(value) else ():
            for key, member in vars(owner).items() if owner.__module__.startswith("simed") else ():
                if not key.startswith(("_", "model_")) and inspect.isfunction(member):
                    found[f"{name}.{key}"] = parameters(member)
                elif not key.startswith("_") and isinstance(member, property):
                    found[f"{name}.{key}"] = []
    return found


def names():
    """All that the two public modules hold, and the fields of their classes."""
    found = [*simed.__all__, *(f"toolkit.{name}" for name in toolkit.__all__)]
    for full_name, value in public_objects().items():
        fields = [*getattr(value, "_fields", ()), *getattr(value, "model_fields", ())]
        if dataclasses.is_dataclass(value):
            fields += [field.name for field in dataclasses.fields(value)]
        name = full_name.removeprefix("simed.")
        found += [f"{name}.{field}" for field in fields if not field.startswith("_")]
    return sorted(found)


def flags():
    """Each command's arguments and flags: whether it is required, repeats, or takes no value."""
    return {
        name: {
            each.opts[0]: [each.required, each.multiple, getattr(each, "is_flag", False)]
            for each in command.params
        }
        for name, command in typer.main.get_command(app).commands.items()
    }


def scenario_keys():
    """By the name of each block in the schema."""
    schema = simed.scenario_schema()
    blocks = {"Scenario": schema, **schema["$defs"]}
    return {name: sorted(block.get("properties", ())) for name, block in blocks.items()}


class QuarterHours(simed.Arrivals):
    """Everyone comes on a quarter of an hour, so that ties are common."""

    def rates(self):
        return np.full(24, 5.0)

    def draw(self, rng, *, first_weekday, days):
        return np.repeat(np.arange(96 * days) / 4, rng.poisson(1.25, 96 * days))


class QuarterGaps(simed.Productivity):
    def draw_work(self, rng, *, hours, shifts, enough):
        return rng.integers(0, 4, (60, shifts)) / 4


class QuarterPatience(simed.Patience):
    def draw(self, rng, patients):
        return rng.integers(0, 24, patients) / 4

    def share_staying(self):
        return 0.8


class Watchful(simed.Controller):
    """Keeps every view, and acts on several of its fields."""

    extension = simed.ExtensionTerms(notice_hours=1, extra_hours=2)
    surge = simed.SurgeTerms(response_rates=(0.6,), lead_hours=0, shift_hours=3)

    def __init__(self, keep):
        self.keep = keep

    def decide(self, view):
        self.keep(view)
        tired = [each for each in view.extendable if each.patients % 2]
        call = view.longest_wait_min > 90 and not any(view.answered_calls)
        return simed.Decision(extend=tired if view.waiting > 2 else (), call=call)


def tied(keep=lambda view: None):
    """A department of plugin objects in which many things happen at once."""

    class Watch(simed.Policy):
        def solve(self, roster, context):
            return simed.Solution(Watchful(keep))

    shifts = ["00:00-08:00", "06:30-14:30", "08:00-16:00", "08:00-14:00", "12:15-20:15"]
    shifts += ["16:00-24:00", "18:00-02:00"]
    rules = [
        {"method": "extension-threshold", "waiting": 3},
        {"method": "surge-threshold", "waiting": 7, "lead_hours": 0, "shift_hours": 2},
    ]
    return {
        "arrivals": QuarterHours(),
        "productivity": QuarterGaps(),
        "patience": QuarterPatience(),
        "acuity": [{"name": "a", "share": 0.4}, {"name": "b", "share": 0.6}],
        "simulation": {"days": 7, "warmup_days": 1, "drain_days": 2, "replications": 1},
        "plans": {
            "fixed": {"schedule": {"shifts": shifts}},
            "rules": {"schedule": {"from": "fixed"}, "policies": rules},
            "watched": {"schedule": {"from": "fixed"}, "policies": [Watch()]},
        },
    }


def plain_view(view):
    """The fields that the release had, as JSON holds them."""
    fields = [list(each) if isinstance(each, tuple) else each for each in view[:8]]
    fields[4:6] = [
        [list(each[:6]) for each in people] for people in (view.on_duty, view.extendable)
    ]
    return fields
