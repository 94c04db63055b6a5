"""What a step is given while the department runs: its `ed`, and each `patient`.

The SimPy engine provides them. The steps know them only by what is written here.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Protocol

from simed.model.arrays import Ints

if TYPE_CHECKING:
    from simpy import Environment, Event

    from simed.model.department import Department


@dataclass(eq=False, slots=True)
class Patient:
    """One patient, as a step sees them.

    Attributes:
        id: Their place in order of arrival, from 0. It is the same under every plan.
        acuity: The name of their class, or None if the department has no classes.
        acuity_index: The place of that class in the scenario's list.
        immediate: Whether they go straight to a bed and a provider.
        seen: Whether a provider has assessed them.
        boarding: A step sets this while they wait for a ward, for controllers to see.
        on_departure: Functions to call with the patient when they leave the department.
        bed: The pool in which they already had a bed when the run began, as in a forecast.
        minutes_left: Of the step that they were then in, until they finish it.
    """

    id: int
    arrival: float
    deadline: float
    acuity_index: int
    acuity: str | None
    immediate: bool
    seen: bool = False
    boarding: bool = False
    on_departure: list[Callable[["Patient"], None]] = field(default_factory=list)
    bed: int | None = None
    minutes_left: float | None = None
    step: int = 0
    queued: bool = False  # at that step
    turn: "Event | None" = None  # while in a queue


HasRoom = Callable[[Patient], object]
Serve = Callable[[Patient], None]


class Queue(Protocol):
    def turn(self, patient: Patient) -> "Event":
        """Join the queue. The event happens when the patient is served; yield it at once."""


class Providers(Protocol):
    def can_see(self, patient: Patient) -> bool: ...

    def see(self, patient: Patient) -> None: ...


class ED(Protocol):
    """The department during one replication: what a step's `build` is given."""

    env: "Environment"
    """Its clock counts milliseconds, so wait with `timeout`."""
    department: "Department"
    acuity_indices: Ints
    """The class of everyone who will come, by `Patient.id`."""
    already_here: list[Patient]
    """Those who are in the department when the run begins. Only a forecast has any."""

    @property
    def providers(self) -> Providers:
        """Those on duty, for the assessment."""

    @property
    def time_hour(self) -> float:
        """Hours since the first measured Monday 00:00; negative in the warm-up."""

    def minute_of_week(self) -> int:
        """Whole minutes since Monday 00:00."""

    def timeout(self, *, minutes: float = 0.0, hours: float = 0.0) -> "Event":
        """An event that happens so long from now, to the nearest millisecond."""

    def queue(self, *, has_room: HasRoom, serve: Serve, by_priority: bool = False) -> Queue:
        """A queue that keeps to the rule for ties, and that patients leave when patience ends.

        It is looked at on the hour, and whenever a patient finishes a step or leaves.

        Args:
            has_room: Whether this patient could be served now.
            serve: Takes what they queued for. Their `queue.turn(patient)` then happens.
            by_priority: Use the department's priority, in place of first come, first served.
        """

    def look_at_queues_weekly(self, minutes: Sequence[int]) -> None:
        """Also look at these minutes of each week, as when some beds open."""

    def note_bed(self, patient: Patient, pool: int) -> None:
        """Count a patient as in a bed, from now until they leave."""
