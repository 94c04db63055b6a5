"""The full simulation, for a solver that wants to try its ideas."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import TypeVar

from simed.engines.choice import can_be_compiled
from simed.engines.draws import Setup
from simed.engines.measuring.counts import WAITING
from simed.experiment.capacity import provider_load
from simed.experiment.replications import Experiment, compile_the_kernels
from simed.experiment.workers import in_order
from simed.model.arrays import Floats
from simed.model.control import Controller
from simed.model.plan import Plan
from simed.model.roster import Roster, make_roster
from simed.model.streams import Draws
from simed.scenario.solving.fixed_schedules import FixedSchedule
from simed.scenario.solving.methods import Context, Solution
from simed.scenario.solving.plans import Recipe, solve_policies

Result = TypeVar("Result")
_SAMPLES = (Draws.TUNING, Draws.MOVING_SHIFTS, Draws.CHECKING_MOVES, Draws.SCORING_MOVES)


class Rehearsal:
    """One roster in the plan's department, simulated on patients that no run reports.

    Args:
        context: The one that the solver was given.
        roster: The shifts.
        controllers: Any that act on them.
        sample: 0 to 3. Rehearsals with the same one meet the same patients, so they compare in
            pairs. Choose on one, and check the choice on another.
        days: The length of a replication, if not the scenario's.

    Example:
        >>> context = simed.Context.of(simed.load_scenario("scenarios/urgent-care.yaml"))
        >>> rehearsal = toolkit.Rehearsal(context, (simed.Shift(8, 12), simed.Shift(10, 12)))
        >>> len(rehearsal.metrics(5)["mean_wait_min"])
        5
    """

    def __init__(
        self,
        context: Context,
        roster: Roster,
        controllers: Sequence[Controller] = (),
        *,
        sample: int = 0,
        days: int | None = None,
    ) -> None:
        if sample not in range(len(_SAMPLES)):
            raise ValueError(f"sample must be from 0 to {len(_SAMPLES) - 1}; found {sample}.")
        horizon = replace(context.horizon, days=days or context.horizon.days)
        setup = Setup(Plan(make_roster(roster), tuple(controllers)), context.department, horizon)
        self._experiment = Experiment(
            {"": setup}, seed=context.seed, engine="compiled", draws=_SAMPLES[sample]
        )
        self._tally = self._experiment.tallies[""]
        self._jobs = context.jobs
        self.days = horizon.days

    @property
    def seconds(self) -> float:
        """Roughly what a replication takes. No clock is read, so a solver may go by it."""
        return self._tally.seconds()

    def metrics(self, replications: int) -> dict[str, Floats]:
        """Simulate until there are so many `replications`, and give each metric of all so far."""
        self._experiment.replicate(replications, jobs=self._jobs)
        return self._tally.metrics()

    def mean_waiting(self) -> float:
        """The number who wait to be seen, averaged over time and the replications so far."""
        by_hour = self._tally.sums.present[WAITING]
        return float(by_hour[by_hour >= 0].mean() / self._tally.count)

    def load(self) -> float:
        """Arrivals as a share of capacity, with the hours added in the replications so far."""
        return provider_load(self._tally).share


def controllers_for(context: Context, roster: Roster) -> tuple[Controller, ...]:
    """Solve the plan's policies for a roster. Raises InputError if one cannot work with it.

    Args:
        context: That of a schedule method which sets `simulates`, and so is given the policies.
        roster: The shifts.

    Example:
        >>> context = simed.Context.of(simed.load_scenario("scenarios/urgent-care.yaml"))
        >>> toolkit.controllers_for(context, (simed.Shift(8, 12),))
        ()
    """
    recipe = Recipe(context.department, FixedSchedule(shifts=[]), context.policies)
    return solve_policies(recipe, Solution(make_roster(roster)), context, {}).plan.controllers


def side_by_side(context: Context, tasks: Sequence[Callable[[], Result]]) -> list[Result]:
    """Do some rehearsing on all the workers, and give the results in order.

    Args:
        context: The one that the solver was given. The tasks should use `context.quietly()`.
        tasks: Each takes no argument. It may be sent to another process or machine.

    Example:
        >>> context = simed.Context.of(simed.load_scenario("scenarios/urgent-care.yaml"))
        >>> toolkit.side_by_side(context, [lambda: 1, lambda: 2])
        [1, 2]
    """
    compile_the_kernels("compiled")
    threads = not context.policies and can_be_compiled(context.department)
    return list(in_order(tasks, context.jobs, brief=len(tasks) < 3, threads=threads))
