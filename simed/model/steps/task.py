"""The steps in which time passes: `task` and `boarding`."""

from collections.abc import Callable
from typing import Annotated, ClassVar, Self

import numpy as np
from pydantic import BeforeValidator, Field, PlainSerializer, model_validator

from simed.errors import InputError, under
from simed.model.acuity import ClassNames, check_class_names, class_flags
from simed.model.arrays import Floats, Ints
from simed.model.department import Department
from simed.model.running import ED, Patient
from simed.model.step import Process, Step, Visit, step_names
from simed.model.steps.assessment import assessment_in, steps_of
from simed.model.steps.minutes import Minutes, MinutesLike
from simed.options import NonNegative, Options, Share, Whole, as_list, newer_key

NOT_NEEDED = -1.0
_Count = Annotated[Whole, Field(le=1_000_000)]
Staff = Annotated[
    list[_Count],
    BeforeValidator(as_list, json_schema_input_type=list[_Count] | _Count),
    PlainSerializer(lambda staff: staff[0] if len(staff) == 1 else staff),
]


class Need(Options):
    """What differs for one acuity class."""

    minutes: MinutesLike | None = None
    share: Share | None = None


class TimedStep(Step):
    _usual_share: ClassVar[float | None] = 1.0

    minutes: MinutesLike | None = None
    """A number, or a mean and an sd."""
    share: Share | None = None
    """The part of the patients who need it."""
    only: ClassNames | None = None
    """The acuity classes that need it. The default is all."""
    by_acuity: dict[str, Need] = Field(default={})
    """Other minutes or another share, for some classes."""

    def needs(self, department: Department) -> list[tuple[float, Minutes]]:
        """For each acuity class, the share who need the step and how long it takes them."""
        names = [group.name for group in department.acuity] or [""]
        needs = []
        for name, included in zip(names, class_flags(self.only, department.acuity), strict=True):
            own = self.by_acuity.get(name, Need())
            shares = (own.share, self.share, self._usual_share) if included else (0.0,)
            share = next((each for each in shares if each is not None), None)
            minutes = own.minutes or self.minutes or (None if share else Minutes(mean=0, sd=0))
            if share is None or minutes is None:
                whose = f" for the class '{name}'" if self.by_acuity else ""
                raise InputError(f"'{'minutes' if share else 'share'}' is missing{whose}. Add it.")
            needs.append((share, minutes))
        return needs

    def draw(
        self, rng: np.random.Generator, department: Department, acuity: Ints, here: int = 0
    ) -> Floats:
        """Each patient's minutes, or NOT_NEEDED. Both engines call this.

        However many are `here` when the run begins, everyone else's minutes stay the same.
        """
        scores, chances = rng.standard_normal(len(acuity) - here), rng.random(len(acuity) - here)
        if here:
            for_scores, for_chances = rng.spawn(2)
            scores = np.append(for_scores.standard_normal(here), scores)
            chances = np.append(for_chances.random(here), chances)
        drawn = np.full(len(acuity), NOT_NEEDED)
        for index, (share, minutes) in enumerate(self.needs(department)):
            patients = np.flatnonzero((acuity == index) & (chances < share))
            drawn[patients] = minutes.at(scores[patients])
        return drawn

    def _minutes_of(self, ed: ED, rng: np.random.Generator) -> Callable[[Patient], float]:
        drawn = self.draw(rng, ed.department, ed.acuity_indices, len(ed.already_here)).tolist()
        return lambda each: drawn[each.id] if each.minutes_left is None else each.minutes_left

    def check(self, department: Department) -> None:
        for key in ("only", "by_acuity"):
            with under(key):
                check_class_names(getattr(self, key), department.acuity)
        for name in self.by_acuity:
            if self.only is not None and name not in self.only:
                raise InputError(
                    f"'only' leaves '{name}' out, so this would do nothing. Add it there.",
                    at=("by_acuity", name),
                )
        self.needs(department)


class Task(TimedStep):
    """Minutes pass. With `staff`, the patient first queues for one of them."""

    staff: Staff | None = None
    """How many can do it at once: one number, or 24 from midnight. The default is no limit."""
    cost_per_hour: NonNegative | None = newer_key(None)
    """Of each of the `staff`, busy or not."""

    @model_validator(mode="after")
    def _someone_does_it(self) -> Self:
        if self.staff is not None and len(self.staff) not in (1, 24):
            raise InputError(
                f"found {len(self.staff)} numbers. Give one, or 24 from midnight.", at=("staff",)
            )
        if self.staff is not None and not any(self.staff):
            raise InputError(
                "nobody would ever do this. Give it staff, or remove the key for no limit.",
                at=("staff",),
            )
        if self.cost_per_hour is not None and self.staff is None:
            raise InputError(
                "there is nobody to pay. Give the task staff, or remove this.",
                at=("cost_per_hour",),
            )
        return self

    def check(self, department: Department) -> None:
        super().check(department)
        if self.cost_per_hour is not None and not department.has_costs:
            raise InputError(
                "the providers have no cost, so a day's cost would leave them out. Add "
                "providers.physician.cost_per_hour.",
                at=("cost_per_hour",),
            )

    def staff_by_hour(self) -> list[int]:
        """Empty if there is no limit."""
        return np.resize(self.staff, 24).tolist() if self.staff else []

    def build(self, ed: ED, rng: np.random.Generator) -> Visit:
        minutes_of, staff = self._minutes_of(ed, rng), self.staff_by_hour()
        being_served: set[Patient] = set()

        def someone_is_free(_: Patient) -> bool:
            # When the staff fall on the hour, those at work finish their patients first.
            return len(being_served) < staff[ed.minute_of_week() // 60 % 24]

        queue = ed.queue(has_room=someone_is_free, serve=being_served.add) if staff else None

        def visit(patient: Patient) -> Process:
            if (minutes := minutes_of(patient)) == NOT_NEEDED:
                return
            if queue is not None:
                yield queue.turn(patient)
            yield ed.timeout(minutes=minutes)
            being_served.discard(patient)

        return visit


class Boarding(TimedStep):
    """A share of patients are admitted, and wait for a ward."""

    _usual_share: ClassVar[float | None] = None

    def build(self, ed: ED, rng: np.random.Generator) -> Visit:
        minutes_of = self._minutes_of(ed, rng)

        def visit(patient: Patient) -> Process:
            if (minutes := minutes_of(patient)) != NOT_NEEDED:
                patient.boarding = True
                yield ed.timeout(minutes=minutes)
                patient.boarding = False

        return visit


def cost_of_tasks(department: Department) -> float:
    """For a day, of those whose staff have a cost."""
    tasks = (step for step in steps_of(department) if isinstance(step, Task))
    return sum(sum(task.staff_by_hour()) * (task.cost_per_hour or 0.0) for task in tasks)


def unpriced_hours(department: Department) -> dict[str, int]:
    """A day's hours of the staff who have no cost, by the name of their task."""
    steps = steps_of(department)
    return {
        name: sum(step.staff_by_hour())
        for name, step in zip(step_names(steps), steps, strict=True)
        if isinstance(step, Task) and step.staff and step.cost_per_hour is None
    }


def minutes_before_the_assessment(department: Department) -> float:
    """The mean time in tasks, apart from their queues: the wait in an empty department."""
    steps = steps_of(department)
    return sum(
        float(
            department.class_shares() @ [share * own.mean for share, own in step.needs(department)]
        )
        for step in steps[: assessment_in(steps)]
        if isinstance(step, TimedStep)
    )
