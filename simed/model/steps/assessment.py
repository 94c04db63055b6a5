"""The `assessment` step."""

from collections.abc import Sequence

import numpy as np

from simed.model.department import Department
from simed.model.running import ED, Patient
from simed.model.step import Process, Step, Visit


class Assessment(Step):
    """The first contact with a provider. The wait runs from arrival to here."""

    def build(self, ed: ED, rng: np.random.Generator) -> Visit:
        queue = ed.queue(has_room=ed.providers.can_see, serve=ed.providers.see, by_priority=True)

        def visit(patient: Patient) -> Process:
            # The provider is now busy for a while, but the patient moves on at once.
            yield queue.turn(patient)

        return visit


def steps_of(department: Department) -> tuple[Step, ...]:
    """With no pathway, a patient is assessed and that is all."""
    return department.pathway or (Assessment(method="assessment"),)


def assessment_in(steps: Sequence[Step]) -> int:
    """Its place in a pathway."""
    return next(place for place, step in enumerate(steps) if isinstance(step, Assessment))
