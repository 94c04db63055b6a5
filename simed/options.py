"""The base of every block in a scenario, and the kinds of number that blocks hold."""

from typing import Annotated, Any

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, model_validator

from simed.errors import InputError, suggest


def _refuse_boolean(value: Any) -> Any:
    if isinstance(value, bool):
        raise InputError(f"expected a number, found {str(value).lower()}.")
    return value


_NUMERIC = BeforeValidator(_refuse_boolean)
Number = Annotated[float, _NUMERIC]
NonNegative = Annotated[float, Field(ge=0), _NUMERIC]
Positive = Annotated[float, Field(gt=0), _NUMERIC]
Share = Annotated[float, Field(ge=0, le=1), _NUMERIC]
Whole = Annotated[int, Field(ge=0), _NUMERIC]
Count = Annotated[int, Field(ge=1), _NUMERIC]


def as_list(value: Any) -> Any:
    """Let one value stand for a list of one, and none for an empty list."""
    if value is None:
        return []
    return value if isinstance(value, list | tuple) else [value]


class Options(BaseModel):
    """A block of a scenario: immutable, finite, and strict about unknown keys."""

    model_config = ConfigDict(
        frozen=True,
        extra="forbid",
        allow_inf_nan=False,
        coerce_numbers_to_str=True,
        use_attribute_docstrings=True,
        serialize_by_alias=True,
    )

    @model_validator(mode="before")
    @classmethod
    def _refuse_unknown_keys(cls, data: Any) -> Any:
        if isinstance(data, dict):
            known = [field.alias or name for name, field in cls.model_fields.items()]
            for key in data:
                if key not in known:
                    raise InputError(f"unknown key '{key}'. {suggest(key, known)}", at=(key,))
        return data


class Plugin(Options):
    """A block chosen by `method:`. Its fields are its options, and its methods do the work."""

    method: str = ""

    def assumptions(self) -> list[str]:
        """Sentences that a reader of the results should see, such as a stand-in input."""
        return []
