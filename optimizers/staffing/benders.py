"""The `benders` schedule method: a roster, with a proof of how near the sample's best it is."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from optimizers.staffing.choices.feasibility import some_choice
from optimizers.staffing.choices.space import Choice, Space
from optimizers.staffing.local_search import SampledMethod
from optimizers.staffing.proving.cheapest import TooManyStates
from optimizers.staffing.proving.proof import Proof
from optimizers.staffing.sampled.sample import Sample
from optimizers.staffing.sampled.small_changes import least_changed
from simed import Context, InputError, Solution
from simed.toolkit import OR_PERCENT, Department, NonNegative, Positive, Roster, Whole

MAX_EXTENSIVE_ENTRIES = 40_000_000
_NO_PROOF = (
    "These shifts have too many different lengths and costs for a proof, so the roster is the best "
    "that a local search found."
)
_SWITCHES = ("multi_cut", "knapsack", "jensen", "symmetry_breaking", "heuristic")


class Benders(SampledMethod):
    """The best daily roster on the sampled queue, to within a proven gap."""

    gap: Annotated[NonNegative, Field(lt=1), OR_PERCENT] = 0.01
    """Stop once no roster can be better on the sample by more than this share."""
    time_limit_seconds: Positive = 120
    """Stop then in any case, with the best roster so far and the gap proved so far."""
    algorithm: Literal["tree", "classic", "extensive"] = "tree"
    """All three solve the same sampled problem; `tree` is much the quickest."""
    restarts: Annotated[Whole, Field(le=10_000)] = 30
    """How many random rosters the opening local search starts from; 0 skips it, and the
    trying of every choice where they are few."""
    multi_cut: bool = True
    """`classic`: a cut for each sampled path."""
    knapsack: bool = True
    """`classic`: knapsack inequalities from the best roster so far."""
    jensen: bool = True
    """`classic`: the mean path's queue in the master."""
    symmetry_breaking: bool = True
    """`classic`: order the slots in the master."""
    heuristic: bool = True
    """`classic`: solve again with each proposed start moved by at most an hour."""

    @model_validator(mode="after")
    def _switch_only_classic(self) -> Self:
        for name in _SWITCHES:
            if self.algorithm != "classic" and not getattr(self, name):
                raise InputError(
                    "this is a switch of the classic algorithm.",
                    mend=f"Set algorithm: classic, or remove '{name}'.",
                    at=(name,),
                )
        return self

    def space(self, model: Roster, department: Department) -> Space:
        space = super().space(model, department)
        a_day = sum(group.size * shift.hours for group in space.groups for shift in group.shifts)
        entries = a_day * self.horizon_days * self.scenarios
        if self.algorithm == "extensive" and self.stochastic and entries > MAX_EXTENSIVE_ENTRIES:
            raise InputError(
                f"the extensive form would have about {entries:,.0f} entries; the limit is "
                f"{MAX_EXTENSIVE_ENTRIES:,}.",
                mend="Use algorithm: tree, or fewer scenarios.",
                at=("algorithm",),
            )
        return space

    def search(self, sample: Sample, context: Context, began: float) -> Solution[Choice]:
        deadline = began + self.time_limit_seconds
        proof = Proof(sample, some_choice(sample.space), self.gap, deadline)
        if self.restarts:
            proof.offer(self.search_locally(sample, context, deadline, share=0.1))
        proof.on_change = lambda _: self._report(proof, context)
        try:
            if not proof.over:
                self._prove(proof, context.jobs)
            status, warnings = self._ending(proof)
        except TooManyStates:
            status, warnings = "local optimum", (_NO_PROOF,)
        return Solution(
            least_changed(sample, proof.best),
            objective=proof.upper,
            lower_bound=proof.lower,
            status=status,
            warnings=warnings,
            repeatable=proof.closed,
        )

    def _prove(self, proof: Proof, threads: int) -> None:
        if self.algorithm == "classic":
            from optimizers.staffing.proving.classic import Switches, solve_classic

            solve_classic(proof, Switches(**{name: getattr(self, name) for name in _SWITCHES}))
        elif self.algorithm == "extensive" or not self.stochastic:  # nothing to decompose
            from optimizers.staffing.proving.extensive import solve_extensive

            solve_extensive(proof)
        else:
            from optimizers.staffing.proving.tree import search_tree

            search_tree(proof, threads)

    def _report(self, proof: Proof, context: Context) -> None:
        by_time = 1 - proof.seconds_left / self.time_limit_seconds
        by_gap = self.gap / max(proof.gap, 1e-9)
        status = f"best {proof.upper:.3f}, bound {proof.lower:.3f}, gap {proof.gap:.2%}"
        context.report(max(0.1, by_time, by_gap), status)

    def _ending(self, proof: Proof) -> tuple[str, tuple[str, ...]]:
        if proof.closed:
            return "gap reached", ()
        shortfall = f"with a proven gap of {proof.gap:.2%}, not {self.gap:.2%}"
        if proof.seconds_left > 1:
            return "numerical limit", (f"Rounding in HiGHS ended the search {shortfall}.",)
        return "time limit", (
            f"The time limit of {self.time_limit_seconds:g} s ended the search {shortfall}. The "
            "roster is the best found, and another run may find a different one. Raise "
            "time_limit_seconds, or gap.",
        )
