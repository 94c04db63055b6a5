"""Branch-and-Benders-cut: one search tree over the options left to each slot.

The least bound among the open and the discarded nodes bounds every roster. Nodes are taken in
batches of a fixed size, so the search is the same with any number of threads.
"""

import heapq
import math
import threading
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from itertools import count
from typing import NamedTuple

import numpy as np

from optimizers.arrays import Flags
from optimizers.staffing.choices.space import Choice
from optimizers.staffing.proving.cheapest import cheapest, limit_steps_of
from optimizers.staffing.proving.proof import Proof
from optimizers.staffing.proving.relaxation import Point, Relaxation, relax, split

_BATCH = 64
_OPEN_BYTES = 400_000_000  # past this the search goes depth first, which needs no more
_NEARLY_WHOLE = 0.85


class _Node(NamedTuple):
    bound: float
    number: int
    allowed: Flags
    point: Point


class _Outcome(NamedTuple):
    bound: float
    discarded: float
    """The least bound of the rosters that are in no child."""
    children: list[Flags]
    point: Point
    candidate: Choice | None


class Tree:
    def __init__(self, proof: Proof, allowed: Flags | None = None) -> None:
        """Search the rosters that keep to `allowed[slot, option]`, or all of them."""
        self.proof, sample, space = proof, proof.sample, proof.sample.space
        self.problem = Relaxation(
            sample.arrivals,
            sample.capacity,
            sample.staying,
            sample.scale,
            limit_steps_of(space),
            space.covers,
            space.demands.needed,
        )
        allowed = space.usable.copy() if allowed is None else allowed & space.usable
        shares = allowed / allowed.sum(axis=1, keepdims=True)
        self._numbers = count()
        root = Point(shares, np.zeros(shares.shape), np.zeros(space.covers.shape[2]))
        self._open = [_Node(0.0, next(self._numbers), allowed, root)]
        self._deep: list[_Node] = []
        self._most_open = _OPEN_BYTES // (17 * shares.size + 1000)
        self._discarded = math.inf
        self._thread = threading.local()

    def bounds(self, threads: int = 1) -> Iterator[float]:
        """The bound after each batch. Better rosters go to the proof as they are found."""
        with ThreadPoolExecutor(threads) as pool:
            while self._open or self._deep:
                for outcome in list(pool.map(self._visit, self._batch())):
                    self._record(outcome)
                waiting = [node.bound for node in self._open[:1] + self._deep]
                yield min([self._discarded, *waiting])

    def _batch(self) -> list[_Node]:
        if self._deep:
            return [self._deep.pop() for _ in range(min(_BATCH, len(self._deep)))]
        return [heapq.heappop(self._open) for _ in range(min(_BATCH, len(self._open)))]

    def _visit(self, node: _Node) -> _Outcome:
        allowed, cutoff = node.allowed, self.proof.cutoff
        if node.bound >= cutoff:
            return _Outcome(node.bound, node.bound, [], node.point, None)
        if not hasattr(self._thread, "scratch"):
            self._thread.scratch = np.zeros((2, *self.problem.arrivals.shape), np.float32)
        point = Point(*(array.copy() for array in node.point))
        bound, dropped = relax(
            self.problem, allowed, point, cutoff, node.number == 0, self._thread.scratch
        )
        if bound >= cutoff:
            return _Outcome(bound, min(bound, dropped), [], point, None)
        slot, side = split(allowed, point.shares, self.problem.limit_steps.follows)
        children = [allowed.copy(), allowed] if slot >= 0 else []
        for child, kept in zip(children, (side, ~side), strict=False):
            child[slot] &= kept
        candidate = None
        if slot < 0 or point.shares.max(axis=1).mean() > _NEARLY_WHOLE:
            candidate = tuple(
                cheapest(-point.shares, allowed, self.problem.limit_steps)[0].tolist()
            )
        return _Outcome(max(bound, node.bound), dropped, children, point, candidate)

    def _record(self, outcome: _Outcome) -> None:
        self._discarded = min(self._discarded, outcome.discarded)
        if outcome.candidate:
            self.proof.offer(outcome.candidate)
            sample = self.proof.sample
            if not outcome.children and sample.space.allows(outcome.candidate):
                # The node's one roster leaves the tree here, and still limits the bound.
                self._discarded = min(self._discarded, sample.objective(outcome.candidate))
        for allowed in outcome.children:
            node = _Node(outcome.bound, next(self._numbers), allowed, outcome.point)
            if len(self._open) < self._most_open:
                heapq.heappush(self._open, node)
            else:
                self._deep.append(node)


def search_tree(proof: Proof, threads: int = 1) -> None:
    for bound in Tree(proof).bounds(threads):
        proof.raise_bound(bound)
        if proof.over:
            return
