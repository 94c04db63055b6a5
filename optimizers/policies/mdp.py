"""The policies that come from a Markov decision process."""

from abc import abstractmethod
from dataclasses import replace
from typing import Annotated, ClassVar, Literal

import numpy as np
from pydantic import Field

from optimizers.policies import solvers
from optimizers.policies.dynamics import cycle_of, extension_dynamics, surge_dynamics
from optimizers.policies.model import Dynamics, Model
from optimizers.policies.options import ExtensionPolicy, SurgePolicy
from optimizers.policies.thresholds import check_size, find_thresholds, first_cap, simplified
from simed.errors import InputError
from simed.model.arrays import Floats
from simed.model.control import Controller
from simed.model.department import Department
from simed.model.roster import Roster
from simed.model.terms import ExtensionTerms, SurgeTerms
from simed.model.thresholds import ThresholdTable
from simed.options import OR_PERCENT, Count, NonNegative, Positive
from simed.planning.methods import Context, Outline, Policy, Solution


class MdpPolicy(Policy):
    _SMALLER: ClassVar[str]

    alpha: Annotated[NonNegative, Field(le=1e15)]
    """What one extension or surge shift costs, in hours of one patient's waiting."""
    discount: Annotated[Positive, Field(le=0.9999), OR_PERCENT] = 0.99
    """For each hour ahead."""
    abandonment: bool = True
    """Whether the model loses patients who run out of patience."""
    max_waiting: Annotated[Count, Field(ge=2, le=100_000)] | None = None
    """The model's cap on the queue. Left out, it is doubled until no threshold moves."""
    simplify: Literal["hourly", "single"] | None = None
    """Use the mean threshold of each hour, or one mean at all times."""

    @abstractmethod
    def terms(self) -> ExtensionTerms | SurgeTerms: ...

    @abstractmethod
    def _kinds(self, roster: Roster, department: Department) -> list[int]:
        """The number of outcomes at each hour of the cycle."""

    @abstractmethod
    def _process(self, roster: Roster, department: Department) -> tuple[Dynamics, list[Floats]]:
        """The dynamics, and each hour's chance of each outcome by action."""

    @abstractmethod
    def _solver(self, operators: solvers.Operators, guess: Floats) -> solvers.Solved: ...

    def check(self, department: Department, outline: Outline) -> None:
        super().check(department, outline)
        roster = outline.roster or ()
        for shift in roster:
            if shift.start_hour % 1 or (shift.hours % 1 and isinstance(self, ExtensionPolicy)):
                extends = isinstance(self, ExtensionPolicy)
                rule = "extension-threshold" if extends else "surge-threshold"
                raise InputError(
                    f"the shift {shift} is not on the hour, and {self.method} works in whole "
                    f"hours. Move it to the hour, or use method: {rule}."
                )
        kinds, depth = self._kinds(roster, department), self.terms().memory_hours
        check_size(kinds, depth, self._cap(department), self._SMALLER)

    def _cap(self, department: Department) -> int:
        return self.max_waiting or first_cap(department.arrivals_per_day())

    def model(self, roster: Roster, department: Department) -> Model:
        staying = department.share_staying() if self.abandonment else 1.0
        return Model(*self._process(roster, department), staying, self.alpha, self.discount)

    def solve(self, roster: Roster, context: Context) -> Solution[Controller]:
        model = self.model(roster, context.department)
        found = find_thresholds(
            model,
            self._solver,
            self._cap(context.department),
            fixed_cap=self.max_waiting is not None,
            report=lambda cap: context.report(0.5, f"{self.method}, up to {cap} waiting"),
        )
        choices = np.array(model.dynamics.kinds) - 1
        min_waiting, depth = found.min_waiting, model.dynamics.depth
        if self.simplify:
            min_waiting, depth = simplified(min_waiting, self.simplify), 0
        min_waiting = np.where(np.isnan(min_waiting), np.inf, min_waiting)
        return Solution(
            ThresholdTable(self.terms(), choices, min_waiting, depth),
            objective=found.value,
            status=f"solved for up to {found.cap} waiting",
            warnings=(*self.cautions(roster, context.department), *found.warnings),
        )

    def cautions(self, roster: Roster, department: Department) -> tuple[str, ...]:
        return ()


class ExtensionMdp(ExtensionPolicy, MdpPolicy):
    """The best thresholds for extending shifts, by monotone policy iteration."""

    _SMALLER = "Lower notice_hours, extra_hours or max_waiting, or stagger the shifts' ends."

    def _kinds(self, roster: Roster, department: Department) -> list[int]:
        choices = self.choices(roster, department)
        return np.resize(choices + 1, cycle_of(roster, department)).tolist()

    def _process(self, roster: Roster, department: Department) -> tuple[Dynamics, list[Floats]]:
        dynamics = extension_dynamics(roster, department, self.terms())
        return dynamics, [np.eye(kinds) for kinds in dynamics.kinds]

    def _solver(self, operators: solvers.Operators, guess: Floats) -> solvers.Solved:
        return solvers.monotone_policy_iteration(operators, guess)


class ExtensionLookahead(ExtensionMdp):
    """Thresholds for extending shifts that weigh only the next few hours."""

    steps: Annotated[Count, Field(le=10_000)] = 4
    """How many hours ahead it looks."""

    def _solver(self, operators: solvers.Operators, guess: Floats) -> solvers.Solved:
        return solvers.lookahead(operators, self.steps)


class SurgeMdp(SurgePolicy, MdpPolicy):
    """The best thresholds for calling a physician in, by value iteration."""

    _SMALLER = "Lower lead_hours, shift_hours or max_waiting, or use method: surge-threshold."

    def _kinds(self, roster: Roster, department: Department) -> list[int]:
        return [2] * max(cycle_of(roster, department), len(self.terms().response_rates))

    def _process(self, roster: Roster, department: Department) -> tuple[Dynamics, list[Floats]]:
        # The chance of an answer is no part of the dynamics, so all rates share them.
        sure = replace(self.terms(), response_rates=(1.0,) * len(self.terms().response_rates))
        dynamics = surge_dynamics(roster, department, sure)
        rates = np.resize(self.terms().response_rates, len(dynamics.hours))
        # Where nobody would answer, calling is no choice.
        return dynamics, [np.array([[1.0, 0.0], [1 - r, r]])[: 2 if r else 1] for r in rates]

    def _solver(self, operators: solvers.Operators, guess: Floats) -> solvers.Solved:
        return solvers.value_iteration(operators, guess)
