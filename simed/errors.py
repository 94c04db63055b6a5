"""The error that a user can mend."""

import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from difflib import get_close_matches
from typing import Any, NamedTuple

from simed.findings import TERMINAL, Finding
from simed.findings import KeyPath as KeyPath

_PASSWORD_IN_URL = re.compile(r"(?<=://)([^/:@\s]*):.*@")
_PASSWORD_AS_OPTION = re.compile(r"(?i)((?:password|passwd|pwd)(?:=|%3D))(?:(?!%3B)[^&;\s'\"])+")


class Problem(NamedTuple):
    """One thing that is wrong, and where."""

    message: str
    """What is wrong and how to mend it, without the place."""
    key: KeyPath = ()
    """The scenario key at fault, such as `("plans", "current", "schedule")`."""
    file: str | None = None
    line: int | None = None


class InputError(ValueError):
    """Bad input. The command line prints the message and exits with status 2.

    Args:
        message: What is wrong, and how to mend it.
        at: The scenario key at fault, relative to whatever raises the error. The scenario turns
            it into a file and a line.
        problems: Each fault that the message describes, once its place is known.
        mend: What to change in the scenario, if that is given apart from the message. It is left
            out where simed wrote those keys itself, as for an option of `recommend`.

    Example:
        >>> try:
        ...     simed.load_scenario("scenarios/urgent-care.yaml", {"patience.mean_hours": -1})
        ... except simed.InputError as error:
        ...     print(error.problems[0].key)
        ('patience', 'mean_hours')
    """

    def __init__(
        self,
        message: str | Finding,
        *,
        at: KeyPath = (),
        problems: Sequence[Problem | Finding] = (),
        mend: str = "",
    ) -> None:
        finding = message if isinstance(message, Finding) else Finding.of(message)
        if mend:
            finding = finding.but(mends=("{key:{mend}}",), figures=finding.figures | {"mend": mend})
        super().__init__(finding.message)
        self.at = at
        self._finding, self._placed = finding, tuple(map(_as_a_finding, problems))

    @property
    def findings(self) -> tuple[Finding, ...]:
        """Each fault as data, for a front end to put in its own words."""
        return self._placed or (self._finding.but(key=self.at),)

    @property
    def problems(self) -> tuple[Problem, ...]:
        """Each fault with its key, file and line, for a program that shows them in place."""
        return tuple(map(_as_a_problem, self.findings))


def fault_of(error: BaseException) -> Finding:
    """All that an `error` says as one finding, with any file and place among its figures."""
    fault = error._finding.but(key=error.at) if isinstance(error, InputError) else None
    if fault and (where := ", ".join(filter(None, [fault.file, fault.place]))):
        return fault.after("{within}:", within=where).but(file=None, place="")
    return fault or Finding.of(str(error))


def _as_a_finding(fault: Problem | Finding) -> Finding:
    if isinstance(fault, Finding):
        return fault
    return Finding.of(fault.message, key=fault.key, file=fault.file, line=fault.line)


def _as_a_problem(fault: Finding) -> Problem:
    key = fault.key or ((fault.option,) if fault.option else ())
    message = TERMINAL.words(fault.but(file=None, option=None))
    return Problem(message, key, fault.file, fault.line)


def refusal(
    says: str,
    /,
    *mends: str,
    kind: str = "",
    option: str | None = None,
    at: KeyPath = (),
    file: object = None,
    place: str = "",
    **figures: Any,
) -> InputError:
    """An error from the templates, fields and `figures` of a `Finding`. `at` is a scenario key."""
    where: dict[str, Any] = {"option": option, "file": file and str(file), "place": place}
    return InputError(Finding(kind=kind, says=says, mends=mends, figures=figures, **where), at=at)


@contextmanager
def about_option(name: str) -> Iterator[None]:
    """Blame any InputError raised in the block on the argument of this `name`."""
    try:
        yield
    except InputError as error:
        raise InputError(error.findings[0].but(option=name, key=())) from None


def without_password(text: str) -> str:
    """Some `text` that may hold a database's URL, fit to print or store.

    Example:
        >>> toolkit.without_password("postgresql://analyst:secret@db/studies")
        'postgresql://analyst:***@db/studies'
    """
    if "://" not in text:
        return text
    return _PASSWORD_AS_OPTION.sub(r"\1***", _PASSWORD_IN_URL.sub(r"\1:***@", text))


@contextmanager
def under(*keys: str | int) -> Iterator[None]:
    """Place any InputError raised in the block below these scenario keys.

    Args:
        *keys: From the plugin's own block down. The user then sees that key's line.

    Example:
        >>> try:
        ...     with toolkit.under("keep", 0):
        ...         raise simed.InputError("this is no shift of the roster.")
        ... except simed.InputError as error:
        ...     print(error.at)
        ('keep', 0)
    """
    try:
        yield
    except InputError as error:
        error.at = (*keys, *error.at)
        raise


def check_choice(option: str, value: object, choices: Iterable[str]) -> None:
    if value not in (known := list(choices)):
        hint = suggest(value, known)
        raise refusal("'{value}' is unknown.", "{hint}", option=option, value=value, hint=hint)


def suggest(word: object, choices: Iterable[str]) -> str:
    """A sentence that offers the nearest choice, or else all of them.

    Args:
        word: What was written.
        choices: What it could have been.

    Example:
        >>> toolkit.suggest("curent", ["current", "flexible"])
        "Did you mean 'current'?"
    """
    names = list(choices)
    text = str(word).strip().lower()
    by_lowercase = {name.lower(): name for name in names}
    nearest = get_close_matches(text, by_lowercase, n=1) or [
        name for name in by_lowercase if text and name.startswith(text)
    ]
    if nearest:
        return f"Did you mean '{by_lowercase[nearest[0]]}'?"
    return f"Choose from: {', '.join(names)}." if names else "Remove it."
