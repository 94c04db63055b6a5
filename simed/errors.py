"""The error that a user can mend."""

import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from difflib import get_close_matches
from typing import NamedTuple

KeyPath = tuple[str | int, ...]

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

    Example:
        >>> try:
        ...     simed.load_scenario("scenarios/urgent-care.yaml", {"patience.mean_hours": -1})
        ... except simed.InputError as error:
        ...     print(error.problems[0].key)
        ('patience', 'mean_hours')
    """

    def __init__(self, message: str, *, at: KeyPath = (), problems: Sequence[Problem] = ()) -> None:
        super().__init__(message)
        self.at = at
        self._problems = tuple(problems)

    @property
    def problems(self) -> tuple[Problem, ...]:
        """Each fault with its key, file and line, for a program that shows them in place."""
        return self._problems or (Problem(str(self), self.at),)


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


def check_choice(what: str, value: object, choices: Iterable[str]) -> None:
    if value not in (known := list(choices)):
        raise InputError(f"{what}: '{value}' is unknown. {suggest(value, known)}")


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
