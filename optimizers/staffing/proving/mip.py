"""The roster's constraints, and the queue's, as a mixed-integer program on HiGHS."""

import threading
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from typing import Any, NamedTuple

import highspy
import numpy as np
from scipy import sparse

from optimizers.arrays import Floats, Ints
from optimizers.staffing.choices.space import Choice, Space
from optimizers.staffing.sampled.kernels import NO_DRAW
from optimizers.staffing.sampled.sample import Sample

_STATUS = highspy.HighsModelStatus
_BOUNDED = (_STATUS.kOptimal, _STATUS.kTimeLimit, _STATUS.kInterrupt)
# These look for good rosters, which the local search finds sooner. They double a master's time.
_NOT_WORTH_IT = ("feasibility_jump", "rins", "rens", "root_reduced_cost")


class Incumbent(NamedTuple):
    choice: Choice | None
    """In the order of the slots, which need not rise within a group."""
    bound: float


class MixedIntegerProgram:
    """Its first columns are `x[slot, option]`. If a group's slots are all alike they can be
    `pooled` into one row of whole numbers, which removes their symmetry."""

    def __init__(self, space: Space, *, ordered: bool = True, pooled: bool = False) -> None:
        self.space = space
        self.highs = highspy.Highs()
        self.highs.silent()
        self.highs.setOptionValue("mip_allow_restart", False)
        for name in _NOT_WORTH_IT:
            self.highs.setOptionValue(f"mip_heuristic_run_{name}", False)
        self._row_of = space.group_of if pooled else np.arange(space.slots)
        _, self._slots, each = np.unique(self._row_of, return_index=True, return_counts=True)
        rows, options = len(self._slots), space.off + 1
        self.size = rows * options
        most = each[:, None] * space.usable[self._slots]
        whole = self.add_columns(np.zeros(self.size), most.ravel())
        self._derived = _begun_by(space) if pooled else sparse.csr_matrix((0, self.size))
        if pooled:  # "at most n have begun by then" splits far better than "at most n begin then"
            whole = self.add_columns(np.zeros(self._derived.shape[0]), space.slots)
            self.add_rows(self.beside(self._derived, whole, -sparse.eye(len(whole))), 0, 0)
            self.highs.setOptionValue("presolve", "off")  # which would undo that
        self.highs.changeColsIntegrality(len(whole), whole, np.ones(len(whole), np.uint8))
        self.add_rows(sparse.kron(sparse.eye(rows), np.ones((1, options))), each, each)
        self._add_totals(*space.limits)
        self._add_totals(space.covers, space.demands.needed, np.inf)
        if ordered and not pooled and space.follows.any():
            # By every option, a slot has begun if the next one of its group has.
            ahead = (np.eye(rows, k=-1) - np.eye(rows))[space.follows]
            self.add_rows(sparse.kron(ahead, np.tri(options - 1, options)), 0)

    def _add_totals(self, table: Ints, low: Any, high: Any) -> None:
        """A row for each total of a `[slot, option, total]`."""
        if table.shape[2]:
            self.add_rows(table[self._slots].reshape(self.size, -1).T, low, high)

    def add_columns(self, costs: Floats, most: Any = np.inf) -> Ints:
        columns = (self.highs.getNumCol() + np.arange(len(costs))).astype(np.int32)
        self.highs.addVars(len(costs), np.zeros(len(costs)), np.zeros(len(costs)) + most)
        self.highs.changeColsCost(len(costs), columns, costs)
        return columns

    def add_rows(self, matrix: Any, low: Any, high: Any = np.inf) -> None:
        rows = sparse.csr_matrix(matrix)
        rows.eliminate_zeros()
        zeros = np.zeros(rows.shape[0])
        parts = (rows.nnz, rows.indptr[:-1], rows.indices, rows.data.astype(float))
        self.highs.addRows(len(zeros), zeros + low, zeros + high, *parts)

    def beside(self, on_roster: Any, columns: Ints, on_columns: Any) -> Any:
        """Rows from their entries on `x`, and on some columns that were added together."""
        between = sparse.csr_matrix((on_roster.shape[0], columns[0] - self.size))
        return sparse.hstack([sparse.csr_matrix(on_roster), between, sparse.csr_matrix(on_columns)])

    def add_queue(self, sample: Sample, arrivals: Floats, counts: Floats, cost: Any) -> Ints:
        """One path's recursion, from `Sample.path`. Returns the queue's columns."""
        hours, draw_of = len(arrivals), sample.capacity.draw_of[self._slots].ravel()
        columns = np.flatnonzero(draw_of != NO_DRAW)
        by_column = counts[draw_of[columns]]
        place, hour, day = np.nonzero(by_column)
        column, seen = columns[place], by_column[place, hour, day]
        when = 24 * (day - 1) + hour + column % (self.space.off + 1) // self.space.kinds
        inside = (when >= 0) & (when < hours)
        capacity = sparse.csr_matrix(
            (seen[inside], (when[inside], column[inside])), (hours, self.size)
        )
        queue = self.add_columns(np.zeros(hours) + cost)
        carried = sparse.eye(hours) - sample.staying * sparse.eye(hours, k=-1)
        self.add_rows(self.beside(capacity, queue, carried), arrivals)
        return queue

    def indicator(self, choice: Choice) -> Floats:
        """A roster's `x`, and the columns derived from it."""
        x = np.zeros((len(self._slots), self.space.off + 1))
        np.add.at(x, (self._row_of, np.array(choice)), 1)
        return np.append(x, self._derived @ x.ravel())

    def start_from(self, values: Floats) -> None:
        self.highs.setSolution(len(values), np.arange(len(values), dtype=np.int32), values)

    def solve(self, *, gap: float, seconds: float, on_bound: Callable[[float], None]) -> Incumbent:
        """The bound is HiGHS's dual bound: its objective is only that of the best roster found."""
        highs, bounds = self.highs, [0.0]
        deadline, stop = time.monotonic() + seconds, threading.Event()
        limit = highs.getRunTime() + seconds  # some versions count the earlier solves too
        for name, value in {"mip_rel_gap": gap, "mip_abs_gap": 0, "time_limit": limit}.items():
            highs.setOptionValue(name, float(value))

        def note_bound(event: Any) -> None:
            bounds.append(event.data_out.mip_dual_bound)

        def stop_if_asked(event: Any) -> None:
            event.interrupt(stop.is_set())

        interrupts = (highs.cbSimplexInterrupt, highs.cbIpmInterrupt, highs.cbMipInterrupt)
        listeners = [(highs.cbMipInterrupt, note_bound), *((c, stop_if_asked) for c in interrupts)]
        for callback, listener in listeners:
            callback.subscribe(listener)
        # A thread leaves this one free for progress and Ctrl-C. It is our own because highspy's
        # `startSolve` has one lock for all its models, and so refuses a second solve at once.
        with ThreadPoolExecutor(1) as pool:
            solving = pool.submit(self._run)
            try:
                while wait([solving], timeout=0.2).not_done:
                    on_bound(bounds[-1])
                    if time.monotonic() > deadline:
                        stop.set()
            finally:
                stop.set()
        solving.result()
        for callback, listener in listeners:
            callback.unsubscribe(listener)
        if highs.getModelStatus() not in _BOUNDED:
            return Incumbent(None, 0.0)
        info, choice = highs.getInfo(), None
        if info.primal_solution_status == highspy.kSolutionStatusFeasible:
            x = np.round(highs.getSolution().col_value[: self.size]).astype(int)
            choice = tuple(np.repeat(np.arange(self.size) % (self.space.off + 1), x).tolist())
        return Incumbent(choice, max(0.0, info.mip_dual_bound))

    def _run(self) -> None:
        self.highs.run()
        # As highspy does when its own thread ends: Windows can deadlock otherwise. HiGHS keeps
        # a scheduler for each thread, whatever the older name says.
        reset = getattr(self.highs, "resetThreadScheduler", None) or self.highs.resetGlobalScheduler
        reset(False)


def _begun_by(space: Space) -> Any:
    """Rows that count a group's shifts of each kind, and of all, that have begun by each hour."""
    kinds = np.unique(np.vstack([np.eye(space.kinds), np.ones(space.kinds)]), axis=0)
    one_group = np.pad(np.kron(np.tri(24), kinds), [(0, 0), (0, 1)])
    return sparse.kron(sparse.eye(len(space.groups)), one_group, format="csr")
