"""How long work says where it stands, without knowing who listens."""

from collections.abc import Callable

Progress = Callable[[str, float, str], None]
"""Called with the task's name, the share done (1 ends the task) and a short status."""


def silent(task: str, done: float, status: str) -> None:
    """Ignore progress."""
