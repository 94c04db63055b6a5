"""Totals that add up over replications, for the tables by hour, step and shift."""

from typing import NamedTuple

import numpy as np

from simed.model.arrays import Floats


class AtSteps(NamedTuple):
    """The rows of `Sums.by_step`, each by step. Those who left without being seen do not count."""

    patients: Floats
    queueing_min: Floats
    patients_squared: Floats
    patients_times_queueing: Floats
    queueing_squared: Floats
    in_step_min: Floats
    """After the queue."""
    unfinished: Floats
    """Patients who were still there when the run ended."""
    mean_queue: Floats
    in_use: Floats


class Sums(NamedTuple):
    by_hour: Floats
    """`[measure, hour of the cycle]`: arrivals, LWBS, n, w, n², n·w and w²; n waits total w."""
    present: Floats
    """`[measure, hour of the cycle]`: the mean number of each of `counts.HOURLY`."""
    by_step: Floats
    """`[measure, step]`: see `AtSteps`."""
    by_shift: Floats
    """`[measure, shift]`: times worked, patients and idle minutes."""
    extended: Floats
    """`[shift, weekday]`"""
    surge_calls: Floats
    """Those answered, by hour of the week."""
    seen_by_wait: Floats
    """Patients seen, by their wait rounded up to a step. The last entry holds all longer waits."""
    seen_in_overtime: Floats
    """By provider type."""
    left_at_closing: Floats
    """Patients who were still waiting when the last provider went home, and until one came."""

    @property
    def at_steps(self) -> AtSteps:
        return AtSteps(*self.by_step)


def added_up(so_far: Sums | None, by_replication: Sums) -> Sums:
    """One replication after another, so that not even the rounding depends on the batches."""
    starts = so_far or [np.zeros(rows.shape[1:]) for rows in by_replication]
    return Sums._make(sum(rows, start) for start, rows in zip(starts, by_replication, strict=True))
