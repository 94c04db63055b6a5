"""A step of the pathway that patients walk."""

from abc import abstractmethod
from collections.abc import Callable, Generator, Sequence
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np
from pydantic import Field

from simed.model.running import ED, Patient
from simed.options import Plugin
from simed.registry import method_name

if TYPE_CHECKING:
    from simed.model.department import Department

MAX_STEPS = 20
Process = Generator[Any, Any, None]
"""A SimPy process: it yields the events that it waits for."""
Visit = Callable[[Patient], Process]


class Step(Plugin):
    """One part of a patient's pathway: the plugin interface of the group `simed.steps`.

    Only `build` is required.

    Example:
        >>> class Registration(simed.Step):
        ...     minutes: float = 4
        ...
        ...     def build(self, ed, rng):
        ...         def visit(patient):
        ...             yield ed.timeout(minutes=self.minutes)
        ...
        ...         return visit
        >>> simed.check_plugin(Registration())
    """

    skipped_if_immediate: ClassVar[bool] = True
    """Whether an immediate patient passes it by, if it comes before the assessment."""

    name: str | None = Field(default=None, min_length=1, max_length=200)
    """What the results call it. The default is its method."""

    @abstractmethod
    def build(self, ed: ED, rng: np.random.Generator) -> Visit:
        """Make the step's resources, once for each replication.

        Args:
            ed: The running department, with the SimPy environment as `ed.env`.
            rng: This step's own random numbers.

        Returns:
            A generator function. It is called with each patient who reaches the step, and yields
            SimPy events until they are ready to move on.
        """

    def check(self, department: "Department") -> None:
        """Raise InputError if the step cannot work in this `department`."""


def step_names(pathway: Sequence[Step]) -> list[str]:
    """Each step's name or else its method. A method that comes again gets a number."""
    names = [step.name or method_name(step) for step in pathway]
    return [
        f"{name} ({earlier + 1})" if (earlier := names[:place].count(name)) else name
        for place, name in enumerate(names)
    ]
