"""The keys of a scenario that describe the department."""

from collections.abc import Mapping
from copy import deepcopy
from typing import Annotated, Any, Literal

from pydantic import (
    BeforeValidator,
    Field,
    SerializerFunctionWrapHandler,
    ValidationError,
    WrapSerializer,
    field_validator,
)

from simed.errors import InputError, fault_of, suggest, under
from simed.model.acuity import AcuityClass, ClassNames, class_flags
from simed.model.beds import MAX_POOLS, BedPool
from simed.model.clock import parse_span
from simed.model.department import Department
from simed.model.providers import MAX_TYPES, ProviderType, start_factor
from simed.model.roster import PHYSICIAN, Shift
from simed.model.shift_blocks import ShiftBlock
from simed.model.speed_up import SpeedUp
from simed.model.step import MAX_STEPS
from simed.options import (
    OR_PERCENT,
    Count,
    NonNegative,
    Options,
    Positive,
    Whole,
    keys_of,
    newer_key,
)
from simed.scenario import dotted
from simed.scenario.blocks import ArrivalsBlock, Name, PatienceBlock, ProductivityBlock, StepBlock
from simed.scenario.department_checks import check_department
from simed.scenario.source import explain

_ONE_POOL = "all beds"
_ALL_DAY = "00:00-24:00"
_NAMED_BY_THE_USER = ("beds", "providers")


class ProviderBlock(Options):
    """A type of provider, such as a PA or a resident."""

    cost_per_hour: NonNegative | None = None
    sees: ClassNames | None = None
    """The acuity classes that it sees. The default is all."""
    productivity: ProductivityBlock | None = None
    """The default is the scenario's."""
    supervised_by: Name | None = newer_key(None)
    """The type of which one must be on duty whenever this one is."""
    per_supervisor: Annotated[Count, Field(le=100)] | None = newer_key(None)
    """The most of this type for each of those on duty. The default is any number."""


def _pools(beds: Any) -> Any:
    if isinstance(beds, dict) and "count" in beds and not isinstance(beds["count"], dict):
        raise InputError("give one number, or name each pool, as in {main: {count: 30}}.")
    if isinstance(beds, dict):
        return beds
    try:
        return {_ONE_POOL: BedPool(count=beds)}
    except ValidationError:
        raise InputError(f"expected a whole number of beds, or pools; found {beds!r}.") from None


def _as_given(pools: dict[str, BedPool], dump: SerializerFunctionWrapHandler) -> Any:
    return pools[_ONE_POOL].count if list(pools) == [_ONE_POOL] else dump(pools)


def _by_span(cover: Any) -> Any:
    if isinstance(cover, dict):
        return cover
    if type(cover) is not int or not 0 <= cover <= 100:
        raise InputError(
            f'expected a number up to 100, or spans as in {{"10:00-22:00": 2}}; found {cover!r}.'
        )
    return {_ALL_DAY: cover}


def _span(text: str) -> Shift:
    """Of "10:00-22:00" or "10:00-22:00 Mon-Fri"."""
    block = ShiftBlock.model_validate(text)
    if misreading := block.misreading():
        raise InputError(misreading)
    return block.shifts()[0]


Beds = Annotated[
    dict[Name, BedPool],
    Field(min_length=1, max_length=MAX_POOLS),
    BeforeValidator(_pools, json_schema_input_type=dict[str, BedPool] | int),
    WrapSerializer(_as_given),
]
Fewest = Annotated[Whole, Field(le=100)]
CoverBySpan = Annotated[
    dict[str, Fewest],
    Field(max_length=100),
    BeforeValidator(_by_span, json_schema_input_type=dict[str, Fewest] | Fewest),
]
ProviderLike = Annotated[ProviderBlock, BeforeValidator(lambda block: block or {})]


class DepartmentKeys(Options):
    arrivals: ArrivalsBlock
    productivity: ProductivityBlock
    productivity_by_start: dict[str, Annotated[Positive, Field(le=10), OR_PERCENT]] = newer_key({})
    """Multiplies the productivity of the shifts that start within a span, such as 22:00-02:00."""
    patience: PatienceBlock | None = None
    """Leave it out, and nobody leaves."""
    acuity: list[AcuityClass] = Field(default=[], max_length=20)
    """Most urgent first. Leave it out for first come, first served."""
    priority: Literal["strict", "accumulating"] = newer_key("strict")
    """Who is next: the most urgent class, or the greatest weight times time since arrival."""
    providers: dict[Name, ProviderLike] = newer_key({}, max_length=MAX_TYPES)
    """Types of provider. The type `physician` always exists."""
    overtime: Literal["until-empty"] | None = newer_key(None)
    """Whether the last provider on duty stays until nobody waits."""
    beds: Beds | None = newer_key(None)
    """One number, or pools by name."""
    pathway: Annotated[list[StepBlock], Field(min_length=1, max_length=MAX_STEPS)] | None = (
        newer_key(None)
    )
    """The steps that a patient takes. The default is the assessment alone."""
    stay_target_hours: Positive | None = newer_key(None)
    """The stay within which a patient should have left, such as 4."""
    speed_up: SpeedUp | None = newer_key(None)
    """How much faster providers work when more patients wait. The default is a fixed pace."""
    productivity_by_hour: list[Annotated[NonNegative, Field(le=10), OR_PERCENT]] | None = newer_key(
        None
    )
    """24 factors, from midnight, on the pace of whoever is on duty in that hour."""
    productivity_daily_cv: Annotated[NonNegative, Field(le=1), OR_PERCENT] = newer_key(0.0)
    """Slow days: the coefficient of variation of one factor a day on every provider's pace."""
    cover: dict[Name, CoverBySpan] = newer_key({}, max_length=MAX_TYPES)
    """The fewest on duty of each type, under every plan: one number, or one for each span."""

    @field_validator("cover")
    @classmethod
    def _are_spans(cls, cover: dict[str, dict[str, int]]) -> dict[str, dict[str, int]]:
        for name, spans in cover.items():
            for text in spans:
                with under(name, text):
                    try:
                        _span(text)
                    except ValidationError as error:
                        raise InputError(explain(error.errors()[0])[1]) from None
        return cover

    @field_validator("productivity_by_hour")
    @classmethod
    def _fill_a_day(cls, factors: list[float] | None) -> list[float] | None:
        if factors is not None and len(factors) != 24:
            raise InputError(f"found {len(factors)} factors. Give 24, from midnight.")
        if factors is not None and not any(factors):
            raise InputError("every factor is 0, so no work is ever done. The usual pace is 1.")
        return factors

    @field_validator("acuity")
    @classmethod
    def _share_out_everyone(cls, classes: list[AcuityClass]) -> list[AcuityClass]:
        if classes and abs((total := sum(each.share for each in classes)) - 1) > 0.011:
            raise InputError(f"the shares add up to {total:g}. Make them add up to 1.")
        names = [each.name for each in classes]
        for index, name in enumerate(names):
            if name in names[:index]:
                raise InputError(f"two classes are named '{name}'. Rename one.", at=(index,))
        return classes

    @field_validator("productivity_by_start")
    @classmethod
    def _each_start_once(cls, factors: dict[str, float]) -> dict[str, float]:
        starts = {}
        for span in factors:
            with under(span):
                starts[span] = parse_span(span)[0]
        for span in factors:
            for other, start in starts.items():
                if other != span and start_factor({span: 0}, start) == 0:
                    raise InputError(f"this overlaps '{span}'. Give each start once.", at=(other,))
        return factors

    @property
    def department(self) -> Department:
        providers = {
            name: ProviderType(
                block.productivity or self.productivity,
                tuple(class_flags(block.sees, self.acuity)),
                block.cost_per_hour,
                block.supervised_by,
                block.per_supervisor,
            )
            for name, block in self.providers.items()
        }
        return Department(
            arrivals=self.arrivals,
            productivity=self.productivity,
            patience=self.patience,
            acuity=tuple(self.acuity),
            priority=self.priority,
            named_providers=providers,
            productivity_by_start=self.productivity_by_start,
            overtime=self.overtime is not None,
            beds=self.beds or {},
            pathway=tuple(self.pathway or ()),
            stay_target_hours=self.stay_target_hours,
            speed_up=self.speed_up,
            productivity_by_hour=tuple(self.productivity_by_hour or ()),
            productivity_daily_cv=self.productivity_daily_cv,
            cover={  # of a span that is written twice, the greater number stays
                name: {_span(text): spans[text] for text in sorted(spans, key=spans.__getitem__)}
                for name, spans in self.cover.items()
            },
        )

    def productivity_models(self) -> dict[str, Any]:
        """Each one that is given, by its dotted key."""
        own = {
            f"providers.{name}.productivity": block.productivity
            for name, block in self.providers.items()
            if block.productivity
        }
        return {"productivity": self.productivity, **own}

    def check_department(self) -> None:
        """Raise InputError where one key does not fit another."""
        sees = {name: block.sees for name, block in self.providers.items()}
        check_department(self.department, sees, self.cover)

    def changed(self, changes: Mapping[str, Any]) -> "DepartmentKeys":
        """The department of a plan that has `changes`. An error is placed at the change."""
        own = {key: value for key, value in keys_of(self).items() if key in DEPARTMENT_KEYS}
        data = deepcopy(own)
        if self.beds and list(self.beds) == [_ONE_POOL]:
            data["beds"] = self.beds[_ONE_POOL].count
        for key, value in changes.items():
            with under(key):
                _refuse_an_unknown_name(data, key)
                dotted.assign(data, key, value)
        try:
            changed = DepartmentKeys.model_validate(data)
            changed.check_department()
        except (ValidationError, InputError) as error:
            at, fault = (
                explain(error.errors()[0])
                if isinstance(error, ValidationError)
                else (error.at, fault_of(error))
            )
            path = ".".join(map(str, at))
            to_blame = (key for key in changes if key.startswith(path) or path.startswith(key))
            blamed = next(to_blame, None)
            fault = fault if blamed == path else fault.after("{changed_key}:", changed_key=path)
            raise InputError(fault, at=(blamed,) if blamed else ()) from None
        return changed


DEPARTMENT_KEYS = tuple(DepartmentKeys.model_fields)


def _refuse_an_unknown_name(data: dict[str, Any], key: str) -> None:
    """`--set` makes any block that is missing. Here that would turn a slip into a new pool."""
    top, _, rest = key.partition(".")
    if top not in DEPARTMENT_KEYS:
        raise InputError(f"'{top}' is not a key of the department. {suggest(top, DEPARTMENT_KEYS)}")
    if top in _NAMED_BY_THE_USER and isinstance(named := data.get(top, {}), dict) and "." in rest:
        known = [*named, PHYSICIAN] if top == "providers" else list(named)
        if not any(rest.startswith(f"{name}.") for name in known):
            name = rest.partition(".")[0]
            raise InputError(
                f"there is no '{name}' in {top}. {suggest(name, known)} A new one is given "
                f"whole, as {top}.{name}: {{...}}."
            )
