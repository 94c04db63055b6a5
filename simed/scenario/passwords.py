"""Keeps the password of a search's database out of all that is stored or printed."""

from typing import Any

from simed.errors import without_password
from simed.options import Options, keys_of


def without_passwords(scenario: dict[str, Any]) -> dict[str, Any]:
    """A scenario's data, with `***` for the password in any URL of its search."""
    search = scenario.get("search")
    if isinstance(search, Options):
        search = keys_of(search)
    if not isinstance(search, dict):
        return scenario
    masked = {k: without_password(v) if isinstance(v, str) else v for k, v in search.items()}
    return scenario | {"search": masked}
