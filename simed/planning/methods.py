"""The interfaces of schedule methods and policies."""

from abc import abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any, ClassVar, Generic, NamedTuple, TypeVar

from simed.model.control import Controller
from simed.model.department import Department
from simed.model.horizon import Horizon
from simed.model.roster import Roster
from simed.options import Plugin
from simed.progress import Progress, silent
from simed.statistics import Interval

Answer = TypeVar("Answer")
EXTENDING, CALLING = "extend shifts", "call physicians in"
"""What the built-in policies give as their `action`."""


class Moves(NamedTuple):
    """Rosters that move ever more of the shifts of another. simed simulates and charts them."""

    before: Roster
    rosters: dict[int, Roster]
    """By the number of shifts moved."""
    changes: dict[int, str]
    """What each changes, in words."""
    metric: str = "mean_wait_min"


@dataclass(frozen=True)
class Solution(Generic[Answer]):
    """A roster or a controller, with what its solver can say about it."""

    answer: Answer
    objective: float | None = None
    """Give one, and the solve gets a row in `solves.parquet`."""
    lower_bound: float | None = None
    fresh: Interval | None = None
    """The objective on a sample that the solver did not see."""
    status: str = ""
    """Why the solver stopped."""
    warnings: tuple[str, ...] = ()
    seconds: float = 0.0
    """Filled in by simed."""
    repeatable: bool = True
    """False if another run may give another answer, as when a time limit ended this one."""
    notes: tuple[str, ...] = ()
    """Sentences about the answer, which are printed and go in the report."""
    moves: Moves | None = None

    @property
    def gap(self) -> float | None:
        if self.objective is None or self.lower_bound is None:
            return None
        return max(0.0, 1 - self.lower_bound / self.objective) if self.objective > 0 else 0.0


@dataclass(frozen=True)
class Outline:
    """What is known of a roster before any solving."""

    lengths: frozenset[float] = frozenset()
    """The shift lengths that it may use; empty if unknown."""
    roster: Roster | None = None
    solved: bool = False
    """Whether the solving is over, so that refusing the roster would waste it."""

    @classmethod
    def of(cls, roster: Roster, *, solved: bool = False) -> "Outline":
        return cls(frozenset(shift.hours for shift in roster), roster, solved)


@dataclass(frozen=True, kw_only=True)
class Context:
    """What a solver may use."""

    department: Department
    horizon: Horizon
    seed: int
    rosters: Mapping[str, Roster] = field(default_factory=dict)
    """Those of the plans that the method refers to."""
    policies: tuple["Policy", ...] = ()
    """The plan's policies, for a method that sets `simulates` and for `Policy.respond`."""
    # No answer depends on these, so they stay out of its fingerprint.
    jobs: int = field(default=1, compare=False)
    task: str = field(default="Solving", compare=False)
    progress: Progress = field(default=silent, compare=False)

    @classmethod
    def of(cls, scenario: Any, jobs: int = 1, progress: Progress = silent) -> "Context":
        """That of a loaded `scenario`, with so many `jobs` and somewhere to send `progress`."""
        simulation = scenario.simulation
        return cls(
            department=scenario.department,
            horizon=simulation.horizon,
            seed=simulation.seed,
            jobs=jobs,
            progress=progress,
        )

    def quietly(self) -> "Context":
        """The same with one job and no progress, for a part that runs beside others."""
        return replace(self, jobs=1, progress=silent)

    def report(self, done: float, status: str = "") -> None:
        """Show the share of the solving that is `done`, with a short `status`."""
        self.progress(self.task, min(done, 0.999), status)


class ScheduleMethod(Plugin):
    """The plugin interface of the group `simed.schedules`. Only `solve` is required."""

    simulates: ClassVar[bool] = False
    """Whether the roster depends on the plan's policies."""

    def references(self) -> dict[str, str]:
        """The plans whose rosters it needs, by the option that names each."""
        return {}

    def outline(self, department: Department, others: Mapping[str, Outline]) -> Outline:
        """Check the options quickly, raising InputError, and say what is known already."""
        return Outline()

    @abstractmethod
    def solve(self, context: Context) -> Solution[Roster]: ...


class Policy(Plugin):
    """The plugin interface of the group `simed.policies`. Only `solve` is required."""

    action: ClassVar[str | None] = None
    """What it does. A plan may hold one policy for each action."""

    def check(self, department: Department, outline: Outline) -> None:
        """Raise InputError if it cannot work. Called before and after the roster is solved."""

    @abstractmethod
    def solve(self, roster: Roster, context: Context) -> Solution[Controller]: ...

    def for_many_rosters(self, roster: Roster, context: Context) -> "Policy":
        """A stand-in that is quick to solve, for a search among rosters much like this one."""
        return self

    def respond(
        self,
        solution: Solution[Controller],
        others: tuple[Controller, ...],
        roster: Roster,
        context: Context,
    ) -> Solution[Controller]:
        """Adjust to the plan's other policies. Each is asked in turn until none changes.

        Args:
            solution: This policy's so far. Return it, itself, if it needs no change.
            others: The controllers that will act beside it.
            roster: As for `solve`.
            context: As for `solve`, with all the plan's `policies`.
        """
        return solution
