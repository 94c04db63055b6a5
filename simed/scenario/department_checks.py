"""The checks that a department's keys fit together."""

from collections.abc import Iterable, Mapping

from simed.errors import InputError, under
from simed.model.acuity import check_class_names
from simed.model.department import Department
from simed.model.providers import multiplied
from simed.model.roster import PHYSICIAN
from simed.model.steps.assessment import Assessment, assessment_in
from simed.model.steps.bed import Bed, pools_of
from simed.model.steps.task import Boarding

Sees = Mapping[str, list[str] | None]
"""By type of provider: the names of the classes that it sees, as they were written."""


def check_department(department: Department, sees: Sees, covered: Iterable[str]) -> None:
    """Raise InputError where one key does not fit another. `covered` are the types in `cover`."""
    _check_providers(department, sees)
    _check_cover(department, covered)
    with under("beds"):
        _check_beds(department)
    with under("pathway"):
        _check_pathway(department)
    if department.stay_target_hours and not department.pathway:
        raise InputError(
            "with no pathway a stay ends at the assessment. Add one, with the treatment as a task.",
            at=("stay_target_hours",),
        )


def _check_providers(department: Department, sees: Sees) -> None:
    for name, classes in sees.items():
        with under("providers", name, "sees"):
            check_class_names(classes, department.acuity)
        with under("providers", name):
            department.provider(name)
    for index, group in enumerate(department.acuity):
        if not any(each.sees[index] for each in department.providers.values()):
            raise InputError(
                f"no provider sees the class '{group.name}'. Add it to a type's 'sees'.",
                at=("providers", PHYSICIAN, "sees"),
            )
    for span, factor in department.productivity_by_start.items():
        with under("productivity_by_start", span):
            for provider in department.providers.values():
                multiplied(provider.productivity, factor)


def _check_cover(department: Department, covered: Iterable[str]) -> None:
    for name in covered:
        with under("cover", name):
            department.provider(name)
    for name, own in department.named_providers.items():
        if own.per_supervisor and own.supervised_by is None:
            raise InputError(
                "this needs a supervisor. Add supervised_by: physician.",
                at=("providers", name, "per_supervisor"),
            )
        chain = [name]
        while (above := department.providers[chain[-1]].supervised_by) is not None:
            with under("providers", chain[-1], "supervised_by"):
                department.provider(above)
                if above in chain:
                    circle = " -> ".join([*chain[chain.index(above) :], above])
                    raise InputError(f"this type would supervise itself ({circle}). Name another.")
            chain.append(above)


def _check_beds(department: Department) -> None:
    if not department.beds:
        return
    if not any(isinstance(step, Bed) for step in department.pathway):
        raise InputError(
            "no step uses these beds. Add {method: bed} to the pathway, before "
            "{method: assessment}."
        )
    for name, pool in department.beds.items():
        with under(name, "takes"):
            check_class_names(pool.takes, department.acuity)
    if not (pools := pools_of(department)):
        raise InputError("there are no beds. Give a count above 0.")
    for index, group in enumerate(department.acuity):
        if not any(pool.takes[index] for pool in pools):
            raise InputError(f"no bed takes the class '{group.name}'. Add it to a pool's 'takes'.")


def _check_pathway(department: Department) -> None:
    steps = department.pathway
    if steps and not any(isinstance(step, Assessment) for step in steps):
        raise InputError("nobody would be seen. Add {method: assessment}.")
    for place, step in enumerate(steps):
        with under(place):
            for kind, name in [(Assessment, "assessment"), (Bed, "bed step")]:
                if isinstance(step, kind) and any(isinstance(s, kind) for s in steps[:place]):
                    raise InputError(f"a pathway has only one {name}. Remove this one.")
            if isinstance(step, Boarding) and place < assessment_in(steps):
                raise InputError("boarding follows the assessment. Move it down.")
            if step.name and step.name in [each.name for each in steps[:place]]:
                raise InputError(f"two steps are named '{step.name}'. Rename one.")
            step.check(department)
