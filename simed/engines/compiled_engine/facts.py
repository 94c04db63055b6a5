"""What a step, a patient or a shift is. Where there is only one sort, nothing is looked up."""

from simed.engines.compiled_engine.state import ASSESSMENT, State
from simed.jit import piece


@piece
def kind_of(s: State, step: int) -> int:
    return ASSESSMENT if len(s.steps) == 1 else s.steps[step].kind


@piece
def step_of(s: State, patient: int) -> int:
    """Of one who is still on the pathway."""
    return 0 if len(s.steps) == 1 else s.visits[patient].step


@piece
def class_of(s: State, patient: int) -> int:
    return 0 if len(s.classes) == 1 else s.patients.acuity[patient]


@piece
def is_immediate(s: State, patient: int) -> bool:
    return len(s.patients.immediate) > 0 and s.patients.immediate[patient]


@piece
def type_of(s: State, shift: int) -> int:
    return 0 if len(s.types) == 1 else s.timetable.provider_type[shift]


@piece
def first_line_of(s: State, step: int) -> int:
    """If it queues by priority, each class has a line from there on."""
    return len(s.types) + step * len(s.classes)
