"""`manifest.json`: what was run, and how. It is written last, and marks a folder as finished."""

import json
import math
import platform
import re
from datetime import date
from functools import cache
from importlib.metadata import version
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import AfterValidator, BaseModel, computed_field, model_validator

from simed.errors import InputError
from simed.findings import Finding, gravest_first
from simed.fingerprints import source_fingerprint
from simed.model.roster import PHYSICIAN
from simed.registry import KINDS, installed

FORMAT_VERSION = 1
MANIFEST = "manifest.json"
_STAFF = re.compile(r"pathway\.\d+\.staff(\.\d+)?")
_LIBRARIES = ("simed", "numpy", "scipy", "simpy", "numba", "pandas", "pyarrow")


class PolicyFacts(BaseModel):
    method: str
    extension: dict[str, Any] | None = None
    surge: dict[str, Any] | None = None
    cycle_hours: int = 0
    """Of its table of thresholds; 0 if it has none."""
    depth: int = 0
    """The hours of history that its thresholds depend on."""
    offers: list[list[str]] = []
    """For each hour of the cycle, the shifts that it may extend, in the order that it does."""
    surge_counts: list[float] = []
    """The mean new patients in each hour of the clock that a surge shift touches."""
    rostered_capacity: list[float] = []
    """By hour of the cycle, with no surge shift."""

    @property
    def pool(self) -> int | None:
        return (self.surge or {}).get("pool")

    @property
    def hours_back(self) -> int:
        """How far back its own actions bear on a decision."""
        if not (self.surge and self.pool):
            return self.depth
        return int(math.ceil(self.surge["lead_hours"] + self.surge["shift_hours"]) - 1)

    @property
    def someone(self) -> str:
        """Whom it calls, as a sentence names them."""
        provider = (self.surge or {}).get("provider", PHYSICIAN)
        return "a physician" if provider == PHYSICIAN else f"a provider ({provider})"


class PlanFacts(BaseModel):
    engine: str
    load: float
    """Arrivals as a share of the providers' capacity, for the classes where that is greatest."""
    policies: list[PolicyFacts] = []
    change: str = ""
    """What its solvers changed."""
    notes: list[str] = []
    """That, if there is any, and then what else they said of their answers."""
    checked: bool = False
    """Whether SimPy gave the same times as the compiled engine in the first replication."""
    changes: dict[str, Any] = {}
    unpriced_hours: dict[str, int] | None = None
    """A day's hours of the staff who have no cost, by task. None if an earlier release ran it."""
    assessment: str = "assessment"
    """That step's name."""
    wait_for_beds: float | None = None
    """The share of the mean wait that would go if there were beds for everyone."""

    def is_comparable_to(self, other: "PlanFacts") -> bool:
        """Whether their departments differ in nothing that has no price."""
        if self.unpriced_hours is None or self.unpriced_hours != other.unpriced_hours:
            return self.changes == other.changes
        own, others = (
            {key: each for key, each in facts.changes.items() if not _STAFF.fullmatch(key)}
            for facts in (self, other)
        )
        return own == others


class SearchFacts(BaseModel):
    plan: str
    minimize: list[str]
    at_most: dict[str, float]
    at_least: dict[str, float]
    met: bool
    """Whether the chosen trial met the limits in the search, its check and the reported run."""
    trial: int
    values: dict[str, Any]
    met_in_part: Literal["search", "report"] | None = None
    """Where it met them, if it did in only the search and its check, or only the reported run."""
    untried: dict[str, list[tuple[float, float]]] = {}
    """By key: ranges beside the chosen value, ends included, that might be better."""


class RecommendationFacts(BaseModel):
    """What `options.parquet` and `gains.parquet` do not hold."""

    terms: list[str]
    """What the options were held to, in sentences."""
    price: float
    """Of today's plan, for a day: money or, with no costs, rostered hours."""
    basis: list[str]
    """Where the model came from and how it was tested."""
    alerts: list[Finding]
    """Doubts about that model, and notes on how its log was read."""
    left_out: dict[str, str]
    models_left_out: dict[str, str]
    """These two give the reason, by name."""
    clauses: dict[str, str] = {}
    """Each option's change, such as "open 3 more beds"."""
    target: dict[str, float] = {}
    budget: float | None = None
    answer: str | None = None
    """The plan that answers those, which may be today's; empty if none does. It is None in the
    folder of a release that did not choose one, whose first page keeps the words that it had."""
    has_a_roster: bool = True
    """False if a log showed none, so that today's plan is one that was proposed."""
    of: str = ""
    """The fingerprint of the department and today's plan, whatever other plans there were."""

    @model_validator(mode="before")
    @classmethod
    def _from_before_levels(cls, data: Any) -> Any:
        if isinstance(data, dict) and "alerts" not in data:
            return data | {"alerts": [Finding.of(each, level="danger") for each in data["doubts"]]}
        return data

    @computed_field  # type: ignore[prop-decorator]
    @property
    def doubts(self) -> list[str]:
        """The `alerts` in sentences, without the notes."""
        return [each.message for each in self.alerts if each.level != "note"]


class Manifest(BaseModel):
    format_version: int = FORMAT_VERSION
    kind: str = "run"
    name: str
    fingerprint: str = ""
    """Equal for two folders that hold the same work."""
    command: str = ""
    """Repeats the run, from inside the folder."""
    made_on: date | None = None
    """Releases up to 86deeaa kept no date."""
    engine: str
    versions: dict[str, str]
    cycle_hours: int
    replications: int
    plans: dict[str, PlanFacts]
    swept: list[str] = []
    """The keys of a sweep. Its other facts are those of its first cell."""
    search: SearchFacts | None = None
    recommendation: RecommendationFacts | None = None
    warnings: Annotated[list[Finding], AfterValidator(gravest_first)] = []
    assumptions: list[str] = []
    files: list[str] = []
    scenario: dict[str, Any]

    def comparable_plans(self) -> list[list[str]]:
        """The plans in groups that share a department. The baseline is the first of the first."""
        groups: dict[str, list[str]] = {}
        for plan, facts in self.plans.items():
            first = next((p for p in groups if facts.is_comparable_to(self.plans[p])), plan)
            groups.setdefault(first, []).append(plan)
        return list(groups.values())

    @property
    def findings(self) -> list[Finding]:
        """The warnings, and then the notes of the solvers and of any recommendation."""
        alerts = self.recommendation.alerts if self.recommendation else []
        return (
            self.warnings
            + [each for each in alerts if each.level == "note"]
            + [
                Finding.of(sentence, kind="solver", level="note", plan=plan)
                for plan, facts in self.plans.items()
                for sentence in facts.notes[bool(facts.change) :]
            ]
        )


@cache
def versions() -> dict[str, str]:
    """Python, the libraries that results depend on, and every package that supplies a plugin.

    `source` is a hash of simed's and those packages' code, which an edit changes.
    """
    points = [point for kind in KINDS for found in installed(kind).values() for point in found]
    plugins = {point.dist.name: point.dist.version for point in points if point.dist}
    libraries = {name: version(name) for name in _LIBRARIES}
    source = source_fingerprint(["simed", *(point.module for point in points)])[:8]
    return {"python": platform.python_version(), **libraries, **plugins, "source": source}


def read_manifest(folder: Path) -> Manifest:
    path = folder / MANIFEST
    try:
        data = json.loads(path.read_text(encoding="utf-8"))
        found = data["format_version"]
        if found <= FORMAT_VERSION:
            return Manifest.model_validate(data)
    except OSError:
        raise InputError(
            f"{folder} holds no finished results: it has no {MANIFEST}. Name the folder that a "
            "run printed, or run the command again to finish it."
        ) from None
    except (ValueError, KeyError, TypeError):
        raise InputError(f"{path} is damaged, or is not simed's. Run the scenario again.") from None
    raise InputError(
        f"{path} has format version {found}, newer than this simed reads. Upgrade simed."
    )
