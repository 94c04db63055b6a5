"""Warnings, refusals and verdicts as data, and the voice that puts them in words.

A finding holds its figures and the templates that say them. Code looks at its `kind`, `level` and
`figures`, and never at its words. Besides `{figure}`, a template may name what a reader can change:

    {--seen}                 an option of the command
    {--dates:day-first}      an option with a value
    {key:simulation.days}    anything else that is typed, in a scenario file or a terminal

Each front end has a `Voice` that words those in its own way, and leaves out a mend that it cannot
offer. A template is always a literal, so that a user's text only ever enters as a figure.
"""

import math
import os
from collections.abc import Iterable, Mapping, Sequence
from string import Formatter
from typing import Any, Literal, Self, get_args

from pydantic import BaseModel, ConfigDict, computed_field, field_validator, model_validator

from simed.prose import listed

KeyPath = tuple[str | int, ...]
Level = Literal["danger", "caution", "note"]
"""A danger makes an answer unsafe to act on. A caution is a reason to doubt part of it. A note is
for whoever asks."""

_DANGERS_BEFORE_LEVELS = ("overloaded", "unseen", "unfinished", "uncovered", "closing", "warm-up")


class Finding(BaseModel):
    """One thing that simed has to say about an input or a result."""

    model_config = ConfigDict(frozen=True)

    kind: str = ""
    level: Level = "caution"
    says: str
    """The template of what was found. It names no option and no key."""
    mends: tuple[str, ...] = ()
    """The template of each thing that can be done about it, as a sentence."""
    figures: dict[str, Any] = {}
    """Numbers, text and lists of text. A list reads "a, b and c" or, as `{name:or}`, "a or b"."""
    plan: str | None = None
    option: str | None = None
    """The argument at fault, as Python spells it."""
    key: KeyPath = ()
    """The scenario key at fault."""
    file: str | None = None
    line: int | None = None
    place: str = ""
    """Where in the file, such as "row 4, column 'Seen'"."""

    @model_validator(mode="before")
    @classmethod
    def _from_a_bare_sentence(cls, data: Any) -> Any:
        """Plugins give those, and earlier releases stored them."""
        data = {"message": data} if isinstance(data, str) else data
        if not isinstance(data, dict) or "says" in data:
            return data
        level = "danger" if data.get("kind") in _DANGERS_BEFORE_LEVELS else "caution"
        return {"says": "{text}", "figures": {"text": data["message"]}, "level": level} | data

    @field_validator("figures")
    @classmethod
    def _as_json_holds_them(cls, figures: dict[str, Any]) -> dict[str, Any]:
        return {name: _plain(figure) for name, figure in figures.items()}

    @classmethod
    def of(cls, sentence: str, **fields: Any) -> Self:
        """From a `sentence` that has no figures, such as a plugin's."""
        return cls.model_validate({"message": sentence, **fields})

    def but(self, **fields: Any) -> Self:
        """A copy with other `fields`."""
        return self.model_copy(update=fields)

    def after(self, opening: str, **figures: Any) -> Self:
        """The same, with the template of an `opening` before what it says."""
        figures = self._as_json_holds_them(figures)
        return self.but(says=f"{opening} {self.says}", figures=self.figures | figures)

    @computed_field  # type: ignore[prop-decorator]
    @property
    def message(self) -> str:
        """As the terminal says it."""
        return TERMINAL.words(self)

    def __str__(self) -> str:
        return self.message if self.plan is None else f"Plan '{self.plan}': {self.message}"


def _plain(figure: Any) -> Any:
    figure = figure.tolist() if hasattr(figure, "tolist") else figure  # NumPy's
    if isinstance(figure, list | tuple):
        return list(map(_plain, figure))
    if isinstance(figure, float) and not math.isfinite(figure):
        return None
    return os.fspath(figure) if isinstance(figure, os.PathLike) else figure


def danger(kind: str, says: str, /, *mends: str, **figures: Any) -> Finding:
    return Finding(kind=kind, level="danger", says=says, mends=mends, figures=figures)


def caution(kind: str, says: str, /, *mends: str, **figures: Any) -> Finding:
    return Finding(kind=kind, level="caution", says=says, mends=mends, figures=figures)


def note(kind: str, says: str, /, *mends: str, **figures: Any) -> Finding:
    return Finding(kind=kind, level="note", says=says, mends=mends, figures=figures)


def gravest_first(findings: Iterable[Finding | str]) -> list[Finding]:
    """A bare sentence is a caution."""
    return sorted(
        map(Finding.model_validate, findings), key=lambda each: get_args(Level).index(each.level)
    )


class Voice(Formatter):
    """The terminal's, which is also that of Python and of the reports. The app has its own."""

    def words(self, finding: Finding) -> str:
        """Where it is, what was found, and what to do."""
        at_fault = self.option(finding.option, "") if finding.option else None
        where = ", ".join(filter(None, [finding.file, finding.place])) or at_fault
        return f"{where}: {self.unplaced(finding)}" if where else self.unplaced(finding)

    def unplaced(self, finding: Finding) -> str:
        """What was found, and what to do."""
        mends = (self.vformat(m, (), finding.figures) for m in finding.mends if self.offers(m))
        return " ".join([self.reason(finding), *mends])

    def reason(self, finding: Finding) -> str:
        """Only what was found."""
        return self.vformat(finding.says, (), finding.figures)

    def option(self, name: str, value: str) -> str:
        """How the reader gives the option of this `name` a `value`, which may be empty."""
        return f"--{name.replace('_', '-')} {value}".rstrip()

    def offers(self, mend: str) -> bool:
        """Whether the reader can follow a `mend` here."""
        return True

    def get_value(self, key: int | str, args: Sequence[Any], kwargs: Mapping[str, Any]) -> Any:
        return _Setting(name) if (name := setting_named(str(key))) else kwargs[str(key)]

    def format_field(self, value: Any, format_spec: str) -> str:
        if isinstance(value, _Setting):
            return format_spec if value == TYPED else self.option(value, format_spec)
        if isinstance(value, list):
            return listed(list(map(str, value)), format_spec or "and")
        return "n/a" if value is None else format(value, format_spec)


TERMINAL = Voice()
TYPED = "key"


class _Setting(str):
    """An option's name, or `TYPED`."""


def setting_named(field: str) -> str | None:
    """The option that a template's `field` stands for, or `TYPED`; None for a figure."""
    if field.startswith("--"):
        return field.removeprefix("--").replace("-", "_")
    return TYPED if field == TYPED else None


def settings_in(template: str) -> list[str]:
    """The options that a `template` names, with `TYPED` for anything else that is typed."""
    fields = (field for _, field, _, _ in TERMINAL.parse(template) if field)
    return list(filter(None, map(setting_named, fields)))
