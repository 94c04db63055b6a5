"""Benders decomposition as the thesis has it: a master program, solved again after each cut.

The master bounds every roster, since each of its cuts does. It proposes a roster; the
subproblems score it and return cuts that are exact there, so the loop ends.
"""

from dataclasses import dataclass
from itertools import islice

import numpy as np

from optimizers.staffing.choices.space import Choice
from optimizers.staffing.proving.mip import Incumbent, MixedIntegerProgram
from optimizers.staffing.proving.proof import Proof
from optimizers.staffing.proving.tree import Tree
from optimizers.staffing.sampled.cuts import path_cuts

_HEURISTIC_BATCHES = 20


@dataclass(frozen=True, kw_only=True)
class Switches:
    multi_cut: bool = True
    knapsack: bool = True
    jensen: bool = True
    symmetry_breaking: bool = True
    heuristic: bool = True


class Master:
    """It minimises the paths' mean summed queue, the thesis's objective."""

    def __init__(self, proof: Proof, switches: Switches) -> None:
        self.proof, self.switches = proof, switches
        sample = self.sample = proof.sample
        self.hours = 24 * sample.days
        program = self.program = MixedIntegerProgram(
            sample.space, ordered=switches.symmetry_breaking
        )
        parts = sample.paths if switches.multi_cut else 1
        self.estimates = program.add_columns(np.full(parts, 1 / parts))
        self.cut_at: set[Choice] = set()
        if switches.jensen:  # the queue is convex in the draws, so their mean gives a bound
            queue = program.add_queue(sample, *sample.mean_path(), 0.0)
            row = np.zeros((1, queue[-1] + 1))
            row[0, self.estimates], row[0, queue] = 1 / parts, -1
            program.add_rows(row, 0)

    def add_cuts(self, choice: Choice) -> None:
        if choice in self.cut_at:
            return
        self.cut_at.add(choice)
        program = self.program
        constants, worth = path_cuts(self.sample, choice)
        worth = worth.reshape(len(worth), -1)
        constant, mean_worth = constants.mean(), worth.mean(axis=0, keepdims=True)
        if not self.switches.multi_cut:
            constants, worth = constant, mean_worth
        program.add_rows(program.beside(worth, self.estimates, np.eye(len(worth))), constants)
        if self.switches.knapsack:
            # A roster as good as the best has at least this worth. The coefficients round up:
            # rounded down, as in the thesis, they can cut the optimum off.
            least = constant - self.hours * self.proof.upper
            program.add_rows(np.ceil(mean_worth), np.ceil(least - 1e-5 * constant))
        if choice != self.sample.space.choice(choice):  # only the rising order counts
            program.add_rows(program.indicator(choice)[None], 0, len(choice) - 1)

    def solve(self) -> Incumbent:
        proof = self.proof
        answer = self.program.solve(
            gap=proof.wanted_gap / 2,
            seconds=proof.seconds_left,
            on_bound=lambda bound: proof.raise_bound(bound / self.hours),
        )
        return Incumbent(answer.choice, answer.bound / self.hours)


def solve_classic(proof: Proof, switches: Switches) -> None:
    master, space = Master(proof, switches), proof.sample.space
    master.add_cuts(proof.best)
    while not proof.over:
        proposal, bound = master.solve()
        if proposal:
            proof.offer(proposal)
        proof.raise_bound(bound)
        if proposal is None or proposal in master.cut_at or proof.over:
            return
        master.add_cuts(proposal)
        if switches.heuristic and space.allows(ordered := space.choice(proposal)):
            proof.offer(nearby := best_within_an_hour(proof, ordered))
            master.add_cuts(nearby)


def best_within_an_hour(proof: Proof, choice: Choice) -> Choice:
    """Move each start by at most an hour. The thesis uses the extensive form; a tree is quicker."""
    space = proof.sample.space
    moves = np.arange(space.off + 1) - np.array(choice)[:, None]
    nearby = np.isin(moves, np.array([-1, 0, 1]) * space.kinds)
    nearby[:, space.off] = False
    nearby[np.array(choice) == space.off] = np.arange(space.off + 1) == space.off
    local = Proof(proof.sample, choice, proof.wanted_gap, proof.deadline)
    for _ in islice(Tree(local, nearby).bounds(), _HEURISTIC_BATCHES):
        if local.over:
            break
    return local.best
