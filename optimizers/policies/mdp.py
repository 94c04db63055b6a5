"""The policies that come from a Markov decision process."""

from abc import abstractmethod
from dataclasses import replace
from functools import partial
from typing import Annotated, ClassVar, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from optimizers.arrays import Floats
from optimizers.policies import solvers
from optimizers.policies.budget import Budget
from optimizers.policies.card import for_a_card, hours_counted
from optimizers.policies.dynamics import (
    cycle_of,
    extension_depth,
    extension_dynamics,
    surge_dynamics,
)
from optimizers.policies.flexible_policy import ExtensionPolicy, FlexiblePolicy, SurgePolicy
from optimizers.policies.model import Dynamics, Model
from optimizers.policies.response import Response
from optimizers.policies.thresholds import check_size, find_thresholds, first_cap, simplified
from simed import (
    Context,
    Controller,
    ExtensionTerms,
    InputError,
    Outline,
    Policy,
    Solution,
    SurgeTerms,
)
from simed.toolkit import (
    OR_PERCENT,
    Count,
    Department,
    NonNegative,
    OneQueue,
    Positive,
    Roster,
    ThresholdTable,
    newer_key,
    remembered,
)


class MdpPolicy(FlexiblePolicy):
    _SMALLER: ClassVar[str]

    alpha: Annotated[NonNegative, Field(le=1e15)] | None = None
    """What one extension or surge shift costs, in hours of one patient's waiting."""
    hours_per_day: Annotated[NonNegative, Field(le=10_000)] | None = None
    """In place of `alpha`: the hours that it may add on an average day."""
    in_turn: bool = newer_key(False)
    """With two policies in the plan: solve each given the other, until they settle."""
    discount: Annotated[Positive, Field(le=0.9999), OR_PERCENT] = 0.99
    """For each hour ahead."""
    abandonment: bool = True
    """Whether the model loses patients who run out of patience."""
    max_waiting: Annotated[Count, Field(ge=2, le=100_000)] | None = None
    """The model's cap on the queue. Left out, it is doubled until no threshold moves."""
    simplify: Literal["card", "hourly", "single"] | None = None
    """Use thresholds that fit a printed card, the mean of each hour, or one mean at all times."""

    @abstractmethod
    def terms(self) -> ExtensionTerms | SurgeTerms: ...

    @abstractmethod
    def _kinds(self, roster: Roster, department: Department) -> list[int]:
        """The number of outcomes at each hour of the cycle."""

    @abstractmethod
    def _process(self, roster: Roster, department: Department) -> tuple[Dynamics, list[Floats]]:
        """The dynamics, and each hour's chance of each outcome by action."""

    @abstractmethod
    def _solver(self, operators: solvers.Operators, guess: Floats) -> solvers.Strategy: ...

    @abstractmethod
    def _depth(self, roster: Roster, department: Department) -> int: ...

    @model_validator(mode="after")
    def _price_or_budget(self) -> Self:
        if self.alpha is None and self.hours_per_day is None:
            raise InputError(
                "'alpha' is missing. Add it, or give the hours that the policy may add as "
                "'hours_per_day'."
            )
        if self.alpha is not None and self.hours_per_day is not None:
            raise InputError("give either 'hours_per_day' or 'alpha'. Remove one.", at=("alpha",))
        return self

    def check(self, department: Department, outline: Outline) -> None:
        super().check(department, outline)
        roster, standby = outline.roster or (), getattr(self.terms(), "standby_hours_per_day", 0)
        if self.hours_per_day is not None and self.hours_per_day < standby:
            raise InputError(
                f"being on call alone is paid {standby:.3g} hours a day.",
                mend="Raise hours_per_day, or lower standby_cost.",
                at=("hours_per_day",),
            )
        kinds, depth = self._kinds(roster, department), self._depth(roster, department)
        check_size(kinds, depth, self._cap(department), self._SMALLER)

    def _cap(self, department: Department) -> int:
        return self.max_waiting or first_cap(department.arrivals_per_day())

    def model(self, roster: Roster, department: Department) -> Model:
        staying = OneQueue(department).share_staying() if self.abandonment else 1.0
        pool = getattr(self.terms(), "pool", None)
        process = self._process(roster, department)
        return Model(*process, staying, self.alpha or 0.0, self.discount, pool)

    def solve(self, roster: Roster, context: Context) -> Solution[Controller]:
        if self.hours_per_day is None:
            return self._at_its_alpha(roster, context)
        return self._budget(self.hours_per_day, (), roster, context).solve()

    def for_many_rosters(self, roster: Roster, context: Context) -> Policy:
        """At the alpha that spends the budget on this roster, and not in turn."""
        alpha = self.alpha
        if self.hours_per_day is not None:
            alpha = self._budget(self.hours_per_day, (), roster, context).rough_alpha()
        return self.model_copy(update={"alpha": alpha, "hours_per_day": None, "in_turn": False})

    def respond(
        self,
        solution: Solution[Controller],
        others: tuple[Controller, ...],
        roster: Roster,
        context: Context,
    ) -> Solution[Controller]:
        if self.hours_per_day is not None:
            return self._budget(self.hours_per_day, others, roster, context).adjust(solution)
        processes = [each for each in context.policies if isinstance(each, MdpPolicy)]
        if not (self.alpha and any(each.in_turn for each in processes)):
            return solution
        at_alpha, prices = partial(self._at_alpha, roster, context), self._prices(others, processes)
        return Response(self.alpha, at_alpha, prices, others, roster, context).respond(solution)

    def _prices(
        self, others: tuple[Controller, ...], processes: list["MdpPolicy"]
    ) -> dict[str, float]:
        """The hours of a policy that has no alpha cost what this one's do."""
        an_hour = (self.alpha or 0) / _action_of(self.terms())[1]
        terms = [each for other in others for each in (other.extension, other.surge) if each]
        prices = {metric: an_hour * hours for metric, hours in map(_action_of, terms)}
        priced = [(each.terms(), each.alpha) for each in processes]
        return prices | {_action_of(own)[0]: alpha for own, alpha in priced if alpha is not None}

    def _budget(
        self, hours: float, others: tuple[Controller, ...], roster: Roster, context: Context
    ) -> Budget:
        at_alpha = partial(self._at_alpha, roster, context)
        return Budget(hours, at_alpha, others, roster, context, self.simplify)

    def _at_alpha(self, roster: Roster, context: Context, alpha: float) -> Solution[Controller]:
        priced = self.model_copy(update={"alpha": alpha, "hours_per_day": None})
        return _remembered_solution(priced, roster, replace(context.quietly(), policies=()))

    def _at_its_alpha(self, roster: Roster, context: Context) -> Solution[Controller]:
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
        if self.simplify == "card":
            min_waiting = for_a_card(min_waiting, depth, self.terms())
            depth = hours_counted(self.terms(), len(choices))
        elif self.simplify:
            min_waiting, depth = simplified(min_waiting, self.simplify), 0
        min_waiting = np.where(np.isnan(min_waiting), np.inf, min_waiting)
        return Solution(
            ThresholdTable(self.terms(), choices, min_waiting, depth),
            objective=found.value,
            status=f"solved for up to {found.cap} waiting",
            warnings=(*self.cautions(roster, context.department), *found.warnings),
            caveats=self._caveats(roster, context.department),
            alpha=self.alpha,
        )

    def _caveats(self, roster: Roster, department: Department) -> tuple[str, ...]:
        types = {shift.provider for shift in roster} | set(filter(None, [self.terms().provider]))
        if not (left_out := OneQueue(department).leaves_out(types)):
            return ()
        return (
            f"The thresholds are the best for the one-queue reduction only, which leaves out "
            f"{left_out}. The figures are from the full simulation.",
        )


def _action_of(terms: ExtensionTerms | SurgeTerms) -> tuple[str, float]:
    """The metric that counts a policy's actions, and the hours that one adds."""
    if isinstance(terms, ExtensionTerms):
        return "extensions_per_day", terms.extra_hours
    return "surge_shifts_per_day", terms.shift_hours


@remembered(24)
def _remembered_solution(
    policy: MdpPolicy, roster: Roster, context: Context
) -> Solution[Controller]:
    return policy.solve(roster, context)


class ExtensionMdp(ExtensionPolicy, MdpPolicy):
    """The best thresholds for extending shifts, by monotone policy iteration."""

    _SMALLER = "Lower notice_hours, extra_hours or max_waiting, or stagger the shifts' ends."

    def _kinds(self, roster: Roster, department: Department) -> list[int]:
        choices = self.choices(roster, department)
        return np.resize(choices + 1, cycle_of(roster, department)).tolist()

    def _process(self, roster: Roster, department: Department) -> tuple[Dynamics, list[Floats]]:
        dynamics = extension_dynamics(roster, department, replace(self.terms(), cost_factor=1.0))
        return dynamics, [np.eye(kinds) for kinds in dynamics.kinds]

    def _depth(self, roster: Roster, department: Department) -> int:
        return extension_depth(roster, department, self.terms())

    def _solver(self, operators: solvers.Operators, guess: Floats) -> solvers.Strategy:
        return solvers.monotone_policy_iteration(operators, guess)


class ExtensionLookahead(ExtensionMdp):
    """Thresholds for extending shifts that weigh only the next few hours."""

    steps: Annotated[Count, Field(le=10_000)] = 4
    """How many hours ahead it looks."""

    def _solver(self, operators: solvers.Operators, guess: Floats) -> solvers.Strategy:
        return solvers.lookahead(operators, self.steps)


class SurgeMdp(SurgePolicy, MdpPolicy):
    """The best thresholds for calling a physician in, by value iteration."""

    _SMALLER = "Lower lead_hours, shift_hours or max_waiting, or use method: surge-threshold."

    def _kinds(self, roster: Roster, department: Department) -> list[int]:
        return [2] * max(cycle_of(roster, department), len(self.terms().response_rates))

    def _depth(self, roster: Roster, department: Department) -> int:
        return self.terms().memory_hours

    def _process(self, roster: Roster, department: Department) -> tuple[Dynamics, list[Floats]]:
        # The chance of an answer is no part of the dynamics, so all rates share them.
        sure = replace(self.terms(), response_rates=(1.0,) * len(self.terms().response_rates))
        dynamics = surge_dynamics(roster, department, replace(sure, cost_factor=1.0, pool=None))
        rates = np.resize(self.terms().response_rates, len(dynamics.hours))
        # Where nobody would answer, calling is no choice.
        return dynamics, [np.array([[1.0, 0.0], [1 - r, r]])[: 2 if r else 1] for r in rates]

    def _solver(self, operators: solvers.Operators, guess: Floats) -> solvers.Strategy:
        return solvers.value_iteration(operators, guess)
