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
    """Rosters that move ever more of the shifts of another. simed simulates and charts them.

    Example:
        >>> before, after = (simed.Shift(7, 8),), (simed.Shift(9, 8),)
        >>> moves = toolkit.Moves(before, {1: after}, {1: toolkit.change_in_words(before, after)})
        >>> simed.Solution(after, moves=moves).moves.metric
        'mean_wait_min'
    """

    before: Roster
    """The roster that they start from."""
    rosters: dict[int, Roster]
    """By the number of shifts moved."""
    changes: dict[int, str]
    """What each changes, in words."""
    metric: str = "mean_wait_min"
    """The one to chart."""


@dataclass(frozen=True)
class Solution(Generic[Answer]):
    """A roster or a controller, with what its solver can say about it.

    Example:
        >>> simed.Solution((simed.Shift(8, 12),), objective=8.0, lower_bound=6.0).gap
        0.25
    """

    answer: Answer
    """The tuple of shifts, or the controller."""
    objective: float | None = None
    """Give one, and the solve gets a row in `solves.parquet`."""
    lower_bound: float | None = None
    """A value that no answer's objective can be below, if one was proved."""
    fresh: Interval | None = None
    """The objective on a sample that the solver did not see."""
    status: str = ""
    """Why the solver stopped."""
    warnings: tuple[str, ...] = ()
    """Reasons to doubt it, which are printed and go in the report."""
    seconds: float = 0.0
    """Filled in by simed."""
    repeatable: bool = True
    """False if another run may give another answer, as when a time limit ended this one."""
    notes: tuple[str, ...] = ()
    """Sentences about the solving, which go in the report and are printed under `--verbose`."""
    moves: Moves | None = None
    """For the chart of the gain against the number of shifts moved."""
    change: str = ""
    """What it changed, in a sentence, which is printed beside the plan's figures. It is also
    the first of the `notes`."""
    caveats: tuple[str, ...] = ()
    """What its guarantee does not cover. They are warnings of the lowest level, shown as notes."""
    alpha: float | None = None
    """For a policy: the hours of waiting that it takes one of its actions to cost."""

    def __post_init__(self) -> None:
        if self.change and self.change not in self.notes:
            object.__setattr__(self, "notes", (self.change, *self.notes))

    @property
    def gap(self) -> float | None:
        """How far the objective may be above the best, as a share of it."""
        if self.objective is None or self.lower_bound is None:
            return None
        return max(0.0, 1 - self.lower_bound / self.objective) if self.objective > 0 else 0.0


@dataclass(frozen=True)
class Outline:
    """What is known of a roster before any solving.

    Example:
        >>> simed.Outline.of((simed.Shift(8, 12), simed.Shift(20, 12))).lengths
        frozenset({12})
    """

    lengths: frozenset[float] = frozenset()
    """The shift lengths that it may use; empty if unknown."""
    roster: Roster | None = None
    """The shifts, if they are known."""
    solved: bool = False
    """Whether the solving is over, so that refusing the roster would waste it."""

    @classmethod
    def of(cls, roster: Roster, *, solved: bool = False) -> "Outline":
        """That of a `roster` which is known. `solved` says that a solver has just made it."""
        return cls(frozenset(shift.hours for shift in roster), roster, solved)


@dataclass(frozen=True, kw_only=True)
class Context:
    """What a schedule method or a policy is given to solve with. `of` makes one, to try yours.

    Example:
        >>> context = simed.Context.of(simed.load_scenario("scenarios/urgent-care.yaml"))
        >>> context.department.arrivals_per_day()
        60.0
    """

    department: Department
    """That of the plan, with its `changes`."""
    horizon: Horizon
    """The `days` that a replication measures, and those before and after."""
    seed: int
    """The scenario's. A solver that needs random numbers derives them from it."""
    rosters: Mapping[str, Roster] = field(default_factory=dict)
    """Those of the plans that the method refers to."""
    policies: tuple["Policy", ...] = ()
    """The plan's policies, for a method that sets `simulates` and for `Policy.respond`."""
    # No answer depends on these, so they stay out of its fingerprint.
    jobs: int = field(default=1, compare=False)
    """How many cores it may use."""
    task: str = field(default="Solving", compare=False)
    """What `report` calls the work."""
    progress: Progress = field(default=silent, compare=False)
    """Where `report` sends it."""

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
    """Makes a roster: the plugin interface of the group `simed.schedules`.

    Only `solve` is required.

    Example:
        >>> class Evenly(simed.ScheduleMethod):
        ...     count: int = 6
        ...
        ...     def solve(self, context):
        ...         starts = np.arange(self.count) * 24 // self.count
        ...         return simed.Solution(tuple(simed.Shift(int(start), 8) for start in starts))
        >>> simed.check_plugin(Evenly())
    """

    simulates: ClassVar[bool] = False
    """Whether the roster depends on the plan's policies."""

    def references(self) -> dict[str, str]:
        """The plans whose rosters it needs, by the option that names each."""
        return {}

    def outline(self, department: Department, others: Mapping[str, Outline]) -> Outline:
        """Check the options quickly, raising InputError, and say what is known already.

        Args:
            department: That of the plan.
            others: What is known of each plan in `references`, by its name.
        """
        return Outline()

    @abstractmethod
    def solve(self, context: Context) -> Solution[Roster]:
        """The plan's shifts. The `context` has its department, and the rosters of any
        `references`."""


class Policy(Plugin):
    """Makes a controller for a roster: the plugin interface of the group `simed.policies`.

    Only `solve` is required.

    Example:
        >>> class CallAt(simed.Controller):
        ...     surge = simed.SurgeTerms(shift_hours=8, pool=1)
        ...
        ...     def __init__(self, waiting):
        ...         self.waiting = waiting
        ...
        ...     def decide(self, view):
        ...         return simed.Decision(call=view.waiting >= self.waiting)
        >>> class CallPerShift(simed.Policy):
        ...     waiting_per_shift: float = 1.5
        ...
        ...     def solve(self, roster, context):
        ...         return simed.Solution(CallAt(self.waiting_per_shift * len(roster)))
        >>> simed.check_plugin(CallPerShift())
    """

    action: ClassVar[str | None] = None
    """What it does. A plan may hold one policy for each action."""

    def check(self, department: Department, outline: Outline) -> None:
        """Raise InputError if it cannot work. Called before and after the roster is solved.

        Args:
            department: That of the plan.
            outline: What is known of the plan's roster so far.
        """

    @abstractmethod
    def solve(self, roster: Roster, context: Context) -> Solution[Controller]:
        """The controller for a plan.

        Args:
            roster: The plan's shifts.
            context: Its department, and what else a solver may use.
        """

    def for_many_rosters(self, roster: Roster, context: Context) -> "Policy":
        """A stand-in that is quick to solve, for a search among rosters much like this one.

        Args:
            roster: The one that the search starts from.
            context: As for `solve`.
        """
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
