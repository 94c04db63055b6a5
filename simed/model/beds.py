"""Pools of beds."""

from typing import Annotated

import numpy as np
from pydantic import BeforeValidator, Field

from simed.model.acuity import ClassNames
from simed.model.arrays import Flags
from simed.model.clock import WEEK_HOURS
from simed.model.roster import on_duty
from simed.model.shift_blocks import ShiftLike
from simed.options import Options, Whole, as_list

MAX_POOLS = 12


class BedPool(Options):
    """Beds, chairs or rooms that take the same patients at the same times."""

    count: Annotated[Whole, Field(le=1_000_000)]
    takes: ClassNames | None = None
    """The acuity classes that may use it. The default is all."""
    open: Annotated[list[ShiftLike], Field(min_length=1), BeforeValidator(as_list)] | None = None
    """When it takes new patients, written as shifts are. The default is always."""

    def open_by_minute(self) -> Flags:
        """For each minute of the week, from Monday 00:00."""
        if self.open is None:
            return np.ones(60 * WEEK_HOURS, dtype=bool)
        spans = tuple(span for block in self.open for span in block.shifts())
        return on_duty(spans, parts_of_an_hour=60) > 0
