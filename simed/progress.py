"""How long work says where it stands, without knowing who listens."""

from collections.abc import Callable

Progress = Callable[[str, float, str], None]
"""Called with the task's name, the share done (1 ends the task) and a short status."""

COMPILING = "Compiling, once for this install (about half a minute)"
"""The task that is not worth interrupting, since the next call would only begin it again."""

ROSTER_READ = "The roster, as it was read"
"""A task that is done at once. Its status is the week as a table, with a line for each shift."""


def silent(task: str, done: float, status: str) -> None:
    """Ignore progress."""
