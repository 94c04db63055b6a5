"""The base of every block in a scenario, and the kinds of number that blocks hold."""

import re
from collections.abc import Iterator, Mapping
from decimal import Decimal
from typing import Annotated, Any, Self, TypeVar

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, model_validator

from simed.errors import InputError, KeyPath, suggest
from simed.fingerprints import fingerprint

SomeOptions = TypeVar("SomeOptions", bound="Options")
_PERCENT = re.compile(r"\s*([-+]?(?:\d+\.?\d*|\.\d+))\s*%\s*")


def _refuse_boolean(value: Any) -> Any:
    if isinstance(value, bool):
        raise InputError(f"expected a number, found {str(value).lower()}.")
    return value


def read_percent(value: Any) -> Any:
    """0.3 for "30%". Anything else stays as it is."""
    if isinstance(value, str) and (match := _PERCENT.fullmatch(value)):
        return float(Decimal(match[1]) / 100)  # exactly the number that 0.3 gives
    return value


_NUMERIC = BeforeValidator(_refuse_boolean)
OR_PERCENT = BeforeValidator(
    read_percent, json_schema_input_type=float | Annotated[str, Field(pattern=r"%\s*$")]
)
Number = Annotated[float, _NUMERIC]
NonNegative = Annotated[float, Field(ge=0), _NUMERIC]
Positive = Annotated[float, Field(gt=0), _NUMERIC]
Share = Annotated[float, Field(ge=0, le=1), _NUMERIC, OR_PERCENT]
Whole = Annotated[int, Field(ge=0), _NUMERIC]
Count = Annotated[int, Field(ge=1), _NUMERIC]


def newer_key(default: Any, **options: Any) -> Any:
    """A field that an earlier release of a plugin lacked.

    At its default it stays out of the resolved scenario, whose hash names the results folder, so
    an older scenario keeps its folder.

    Args:
        default: What an older scenario meant.
        **options: Any of those of pydantic's `Field`.

    Example:
        >>> class Limits(toolkit.Options):
        ...     most: int = 3
        ...     least: int = toolkit.newer_key(0)
        >>> Limits().model_dump()
        {'most': 3}
    """
    return Field(default=default, exclude_if=lambda value: value == default, **options)


def as_list(value: Any) -> Any:
    """Let one `value` stand for a list of one, and None for an empty list.

    Example:
        >>> toolkit.as_list(8), toolkit.as_list([6, 8])
        ([8], [6, 8])
    """
    if value is None:
        return []
    return value if isinstance(value, list | tuple) else [value]


class Options(BaseModel):
    """A block of a scenario: immutable, finite, and strict about unknown keys.

    Example:
        >>> class Limits(toolkit.Options):  # a block within a plugin's own
        ...     most: toolkit.Count = 3
        ...     share: toolkit.Share = 0.5
        >>> Limits(share="30%").share
        0.3
    """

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

    def model_copy(self, *, update: Mapping[str, Any] | None = None, deep: bool = False) -> Self:
        """A copy with the keys in `update` changed and, unlike in pydantic, checked.

        `deep` is as in pydantic.
        """
        copy = super().model_copy(deep=deep)
        if not update:
            return copy
        fields = type(self).model_fields
        aliases = {name: field.alias or name for name, field in fields.items()}
        changes = {aliases.get(name, name): value for name, value in update.items()}
        return rebuilt(copy, keys_of(copy) | changes)


def keys_of(block: Options) -> dict[str, Any]:
    """The keys that were given, or whose values were changed in place, with inner blocks whole."""
    return {
        field.alias or name: getattr(block, name)
        for name, field in type(block).model_fields.items()
        if name in block.model_fields_set
        or fingerprint(getattr(block, name))
        != fingerprint(field.get_default(call_default_factory=True, validated_data=vars(block)))
    }


def rebuilt(block: SomeOptions, keys: Mapping[str, Any]) -> SomeOptions:
    """A block of the same class with these keys. It keeps what was attached to the old one."""
    new = type(block).model_validate(keys)
    if block.__pydantic_private__:
        as_first_built = type(block).model_validate(keys_of(block)).__pydantic_private__ or {}
        for name, value in block.__pydantic_private__.items():
            if fingerprint(value) != fingerprint(as_first_built.get(name)):
                setattr(new, name, value)
    return new


def blocks_in(value: Any, at: KeyPath = ()) -> Iterator[tuple[KeyPath, Options]]:
    """Every block in or below a value, with its key."""
    inner: Any = ()
    if isinstance(value, Options):
        yield at, value
        fields = type(value).model_fields.items()
        inner = ((field.alias or name, getattr(value, name)) for name, field in fields)
    elif isinstance(value, dict):
        inner = value.items()
    elif isinstance(value, list | tuple):
        inner = enumerate(value)
    for key, item in inner:
        yield from blocks_in(item, (*at, key))


class Plugin(Options):
    """A block chosen by `method:`. Its fields are its options, and its methods do the work."""

    method: str = ""

    def assumptions(self) -> list[str]:
        """Sentences that a reader of the results should see, such as a stand-in input."""
        return []
