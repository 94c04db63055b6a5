"""Classes of patient, and the options that name some of them."""

import math
from collections.abc import Iterable, Sequence
from typing import Annotated, Any, Self

from pydantic import (
    BeforeValidator,
    Field,
    TypeAdapter,
    ValidationError,
    WithJsonSchema,
    model_validator,
)

from simed.errors import InputError, suggest
from simed.options import NonNegative, Options, Positive, Share, as_list, newer_key

NEVER = "never"


def _hours_or_never(value: Any) -> float | str:
    if str(value).strip().lower() == NEVER:
        return NEVER
    try:
        return TypeAdapter(Annotated[Positive, Field(allow_inf_nan=False)]).validate_python(value)
    except ValidationError:
        raise InputError(f"expected hours above 0, or never; found {value!r}.") from None


def _all_none_or_a_share(value: Any) -> bool | float:
    try:
        share: bool | float = TypeAdapter(bool | Share).validate_python(value)
    except ValidationError:
        raise InputError(
            f"expected true, false, or a share such as 60%; found {value!r}."
        ) from None
    return bool(share) if share in (0, 1) else share


PatienceHours = Annotated[
    Any,
    BeforeValidator(_hours_or_never),
    WithJsonSchema({"anyOf": [{"type": "number", "exclusiveMinimum": 0}, {"const": NEVER}]}),
]
ClassNames = Annotated[
    list[str],
    Field(min_length=1),
    BeforeValidator(as_list, json_schema_input_type=list[str | int] | str | int),
]


class AcuityClass(Options):
    """Patients of one urgency."""

    name: str = Field(min_length=1)
    share: Share
    """Its share of arrivals."""
    target_minutes: NonNegative | None = None
    """The wait within which its patients should be seen."""
    patience_hours: PatienceHours | None = newer_key(None)
    """Its mean patience, in place of the scenario's; or never."""
    weight: Positive = newer_key(1.0)
    """Under accumulating priority, how fast its waiting counts."""
    immediate: Annotated[bool | Share, BeforeValidator(_all_none_or_a_share)] = newer_key(False)
    """Whether its patients go straight to a bed and a provider, even if none is free; or the share
    of them who do."""

    @model_validator(mode="after")
    def _the_immediate_never_leave(self) -> Self:
        if self.immediate == 1 and self.patience_hours not in (None, NEVER):
            raise InputError(
                "an immediate patient never leaves. Remove this.", at=("patience_hours",)
            )
        return self

    def own_patience_hours(self) -> float | None:
        """Infinite for never, and None where the scenario's patience holds."""
        never_leaves = self.immediate == 1 or self.patience_hours == NEVER
        return math.inf if never_leaves else self.patience_hours


def check_class_names(names: Iterable[str] | None, classes: Sequence[AcuityClass]) -> None:
    known = [group.name for group in classes]
    for place, name in enumerate(names or ()):
        if name not in known:
            mend = suggest(name, known) if known else "List the classes under acuity."
            key = name if isinstance(names, dict) else place
            raise InputError(f"there is no acuity class '{name}'. {mend}", at=(key,))


def class_flags(names: Sequence[str] | None, classes: Sequence[AcuityClass]) -> list[bool]:
    """Whether each class is named. No list names all; a department with no classes has one."""
    return [names is None or group.name in names for group in classes] or [True]
