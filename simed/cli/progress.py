"""Progress on stderr: bars on a terminal, and a line now and then in a log."""

import math
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from simed.progress import ROSTER_READ, Progress

_LOG_EVERY_SECONDS = 5


@contextmanager
def showing_progress() -> Iterator[Progress]:
    if not sys.stderr.isatty():
        yield _Log()
        return
    from rich import progress as rich
    from rich.console import Console

    columns = (
        rich.TextColumn("{task.description}", markup=False),
        rich.BarColumn(bar_width=20),
        rich.TimeElapsedColumn(),
        rich.TextColumn("{task.fields[status]}", markup=False),
    )
    with rich.Progress(*columns, console=Console(stderr=True), transient=True) as bars:
        tasks: dict[str, Any] = {}

        def show(task: str, done: float, status: str) -> None:
            if task == ROSTER_READ:
                bars.console.print(f"{task}:\n{status}\n", markup=False, highlight=False)
                return
            if task not in tasks:
                tasks[task] = bars.add_task(task, total=1, status=status)
            bars.update(tasks[task], completed=done, status=status)
            if done >= 1:
                bars.remove_task(tasks.pop(task))

        yield show


class _Log:
    """A task's first line, then one every few seconds, however often the task is repeated."""

    def __init__(self) -> None:
        self._last: dict[str, float] = {}

    def __call__(self, task: str, done: float, status: str) -> None:
        now = time.monotonic()
        if task == ROSTER_READ:
            print(f"{task}:\n{status}\n", file=sys.stderr, flush=True)
        elif now - self._last.get(task, now if done >= 1 else -math.inf) > _LOG_EVERY_SECONDS:
            self._last[task] = now
            print(f"{task}: {done:.0%} {status}".rstrip(), file=sys.stderr, flush=True)
