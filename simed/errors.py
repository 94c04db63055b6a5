"""The error that a user can mend."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from difflib import get_close_matches

KeyPath = tuple[str | int, ...]


class InputError(ValueError):
    """Bad input. The command line prints the message and exits with status 2.

    `at` names the scenario key at fault, relative to whatever raises the error. The
    scenario turns it into a file and a line.
    """

    def __init__(self, message: str, *, at: KeyPath = ()) -> None:
        super().__init__(message)
        self.at = at


@contextmanager
def under(*keys: str | int) -> Iterator[None]:
    """Place any InputError raised in the block below these scenario keys."""
    try:
        yield
    except InputError as error:
        error.at = (*keys, *error.at)
        raise


def check_choice(what: str, value: object, choices: Iterable[str]) -> None:
    if value not in (known := list(choices)):
        raise InputError(f"{what}: '{value}' is unknown. {suggest(value, known)}")


def suggest(word: object, choices: Iterable[str]) -> str:
    """A sentence that offers the nearest choice, or else all of them."""
    names = list(choices)
    text = str(word).strip().lower()
    by_lowercase = {name.lower(): name for name in names}
    nearest = get_close_matches(text, by_lowercase, n=1) or [
        name for name in by_lowercase if text and name.startswith(text)
    ]
    if nearest:
        return f"Did you mean '{by_lowercase[nearest[0]]}'?"
    return f"Choose from: {', '.join(names)}." if names else "Remove it."
