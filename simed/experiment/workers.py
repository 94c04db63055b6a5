"""Where work runs: in this process, on several, or on a Dask cluster. joblib drives them all."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from itertools import islice
from typing import TypeVar

from simed.errors import InputError

Result = TypeVar("Result")
_TASKS_AHEAD = 16  # for each worker; it bounds the results that wait to be read
_CONNECT_SECONDS, _WORKER_SECONDS = 10, 60
_on_cluster = ContextVar("on_cluster", default=False)


@contextmanager
def workers(jobs: int | None, scheduler: str | None = None) -> Iterator[int]:
    """How many workers the block has: by default one for each core, here or in the cluster."""
    from joblib import cpu_count

    if jobs is not None and jobs < 1 and jobs != -1:
        raise InputError(f"--jobs must be 1 or more; found {jobs}. Leave it out to use every core.")
    wanted = None if jobs == -1 else jobs
    if scheduler is None:
        yield min(wanted or cpu_count(), 8 * cpu_count())
        return
    with _cluster(scheduler) as threads:
        yield wanted or threads


@contextmanager
def _cluster(address: str) -> Iterator[int]:
    from joblib import parallel_config

    try:
        from distributed import Client
    except ImportError:
        raise InputError('--scheduler needs Dask. Install it: pip install ".[dask]"') from None
    try:
        client = Client(address, timeout=_CONNECT_SECONDS)
    except (OSError, ValueError):
        raise InputError(
            f"no Dask scheduler answers at '{address}'. Start one with 'dask scheduler', and give "
            "the address that it prints."
        ) from None
    with client:
        try:
            client.wait_for_workers(1, timeout=_WORKER_SECONDS)
        except TimeoutError:
            raise InputError(f"{address} has no workers. Run: dask worker {address}") from None
        token = _on_cluster.set(True)
        try:
            with parallel_config(backend="dask", wait_for_workers_timeout=_WORKER_SECONDS):
                yield sum(client.nthreads().values())
        finally:
            _on_cluster.reset(token)


def in_order(
    tasks: Iterable[Callable[[], Result]], jobs: int, *, spread: bool = True, brief: bool = False
) -> Iterator[Result]:
    """The result of each task, in the order of the tasks.

    Tasks stay in this process if not to be `spread`, or too `brief` to be worth starting others.
    """
    if not spread or ((jobs == 1 or brief) and not _on_cluster.get()):
        yield from (task() for task in tasks)
        return
    from joblib import Parallel, delayed

    tasks = iter(tasks)
    with Parallel(max(2, jobs), return_as="generator", batch_size=1, max_nbytes=None) as parallel:
        while wave := list(islice(tasks, _TASKS_AHEAD * jobs)):
            yield from parallel(delayed(task)() for task in wave)
