"""Where work runs: in this process, or on several."""

from collections.abc import Callable, Iterable, Iterator
from itertools import islice
from typing import TypeVar

from simed.errors import InputError

Result = TypeVar("Result")
_TASKS_AHEAD = 16  # for each worker; it bounds the results that wait to be read


def count_jobs(jobs: int | None) -> int:
    """The number of workers: one for each core unless `jobs` says otherwise."""
    from joblib import cpu_count

    if jobs is not None and jobs < 1 and jobs != -1:
        raise InputError(f"--jobs must be 1 or more; found {jobs}. Leave it out to use every core.")
    return int(cpu_count()) if jobs in (None, -1) else min(jobs or 1, 8 * int(cpu_count()))


def in_order(tasks: Iterable[Callable[[], Result]], jobs: int) -> Iterator[Result]:
    """The result of each task, in the order of the tasks."""
    if jobs == 1:
        yield from (task() for task in tasks)
        return
    from joblib import Parallel, delayed

    tasks = iter(tasks)
    with Parallel(jobs, return_as="generator", batch_size=1, max_nbytes=None) as parallel:
        while wave := list(islice(tasks, _TASKS_AHEAD * jobs)):
            yield from parallel(delayed(task)() for task in wave)
