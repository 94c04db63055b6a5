"""The `bed` step."""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from simed.errors import InputError
from simed.model.acuity import class_flags
from simed.model.arrays import Flags
from simed.model.department import Department
from simed.model.running import ED, Patient
from simed.model.step import Process, Step, Visit


@dataclass
class Pool:
    """A pool of beds as it is being used."""

    number: int
    count: int
    takes: list[bool]
    """By acuity class."""
    open_by_minute: Flags
    in_use: int = 0

    def give_back(self, _: Patient) -> None:
        self.in_use -= 1

    def opening_minutes(self) -> list[int]:
        """The minutes of the week at which it opens."""
        return np.flatnonzero(self.open_by_minute & ~np.roll(self.open_by_minute, 1)).tolist()


def pools_of(department: Department) -> list[Pool]:
    """In the order that they are tried: the one that takes fewest classes first."""
    pools = [
        (pool, class_flags(pool.takes, department.acuity))
        for pool in department.beds.values()
        if pool.count
    ]
    pools.sort(key=lambda each: sum(each[1]))
    return [
        Pool(number, pool.count, takes, pool.open_by_minute())
        for number, (pool, takes) in enumerate(pools)
    ]


class Bed(Step):
    """The patient queues for a bed, by priority, and keeps it until they leave."""

    skipped_if_immediate: ClassVar[bool] = False

    def build(self, ed: ED, rng: np.random.Generator) -> Visit:
        pools = pools_of(ed.department)

        def pool_for(patient: Patient) -> Pool | None:
            minute = ed.minute_of_week()
            suitable = [pool for pool in pools if pool.takes[patient.acuity_index]]
            open_now = [pool for pool in suitable if pool.open_by_minute[minute]]
            for pool in open_now:
                if pool.in_use < pool.count:
                    return pool
            # An immediate patient is squeezed in, and the pool is over its count for a time.
            return (open_now or suitable)[0] if patient.immediate else None

        def take(patient: Patient) -> None:
            pool = pool_for(patient)
            assert pool is not None
            occupy(patient, pool)

        def occupy(patient: Patient, pool: Pool) -> None:
            pool.in_use += 1
            ed.note_bed(patient, pool.number)
            patient.on_departure.append(pool.give_back)

        for patient in ed.already_here:
            if patient.bed is not None:
                occupy(patient, pools[patient.bed])
        queue = ed.queue(has_room=pool_for, serve=take, by_priority=True)
        ed.look_at_queues_weekly([minute for pool in pools for minute in pool.opening_minutes()])

        def visit(patient: Patient) -> Process:
            yield queue.turn(patient)

        return visit

    def check(self, department: Department) -> None:
        if not department.beds:
            raise InputError("a bed step needs beds. Add them at the top level, as in beds: 30.")
