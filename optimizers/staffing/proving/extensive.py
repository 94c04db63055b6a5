"""The extensive form: every path's queue in one mixed-integer program."""

import numpy as np

from optimizers.staffing.proving.mip import MixedIntegerProgram
from optimizers.staffing.proving.proof import Proof
from optimizers.staffing.sampled.sample import Sample


def solve_extensive(proof: Proof) -> None:
    hours = 24 * proof.sample.days
    cycle = _cycle(proof.sample)
    if cycle and 2 * cycle < hours:
        # Where every cycle is the same, no later one has a shorter queue than the second, and
        # none has a longer one if the queue ever empties. Two cycles are much quicker to solve.
        _solve(proof, np.append(np.ones(cycle), np.bincount(np.arange(hours - cycle) % cycle)))
    if not proof.over:
        _solve(proof, np.ones(hours))


def _cycle(sample: Sample) -> int | None:
    """The hours after which a sample of one path repeats itself, if it does."""
    arrivals, counts = sample.path(0)
    if sample.paths > 1 or (counts != counts[..., :1]).any():
        return None
    return next((n for n in (24, 168) if (arrivals[n:] == arrivals[:-n]).all()), None)


def _solve(proof: Proof, weights: np.ndarray) -> None:
    """Over the first hours, with a weight for each."""
    sample = proof.sample
    program = MixedIntegerProgram(sample.space, pooled=sample.slots_are_alike)
    for path in range(sample.paths):
        arrivals, counts = sample.path(path)
        program.add_queue(sample, arrivals[: len(weights)], counts, weights)
        if not proof.seconds_left:
            return
    queues = sample.queues(proof.best)[:, : len(weights)]
    program.start_from(np.append(program.indicator(proof.best), queues))
    answer = program.solve(
        gap=0.999 * proof.wanted_gap,
        seconds=proof.seconds_left,
        on_bound=lambda bound: proof.raise_bound(bound * sample.scale),
    )
    if answer.choice:
        proof.offer(answer.choice)
    proof.raise_bound(answer.bound * sample.scale)
