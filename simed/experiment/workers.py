"""Where work runs: in this thread, in several, in several processes, or on a Dask cluster."""

import os
import threading
import time
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Mapping
from concurrent.futures import CancelledError, ThreadPoolExecutor, wait
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from itertools import islice
from typing import Any, TypeVar

from simed import cache
from simed.errors import InputError
from simed.jit import announcing_compilation
from simed.progress import Progress, silent

Result = TypeVar("Result")
_TASKS_AHEAD = 16  # for each worker; it bounds the results that wait to be read
_TASKS_AHEAD_OF_A_THREAD = 4
_CONNECT_SECONDS, _WORKER_SECONDS = 10, 60
_on_cluster = ContextVar("on_cluster", default=False)
_abandoned: ContextVar[threading.Event | None] = ContextVar("abandoned", default=None)
_generation = 0  # joblib keeps its workers for as long as their arguments stay the same


@contextmanager
def workers(
    jobs: int | None,
    scheduler: str | None = None,
    *,
    afresh: bool = False,
    progress: Progress = silent,
) -> Iterator[int]:
    """How many workers the block has: by default one for each core, here or in the cluster.

    With `afresh`, nothing is reused from earlier commands: neither this process's cache nor its
    workers, which hold their own caches and the modules as they first imported them.
    """
    from joblib import cpu_count

    global _generation
    if afresh:
        cache.forget()
        _generation += 1
    if jobs is not None and jobs < 1 and jobs != -1:
        raise InputError(f"--jobs must be 1 or more; found {jobs}. Leave it out to use every core.")
    wanted = None if jobs == -1 else jobs
    with announcing_compilation(progress):
        if scheduler is None:
            yield min(wanted or cpu_count(), 8 * cpu_count())
        else:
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
    tasks: Iterable[Callable[[], Result]],
    jobs: int,
    *,
    spread: bool = True,
    brief: bool = False,
    threads: bool = False,
    meanwhile: Callable[[], None] | None = None,
) -> Iterator[Result]:
    """The result of each task, in the order of the tasks. A cluster takes any that may spread.

    Args:
        tasks: Each takes no argument, and can be pickled.
        jobs: How many may run at once.
        spread: False keeps them in this thread.
        brief: They are too short to be worth starting other workers.
        threads: They spend their time in compiled code, so they need no processes.
        meanwhile: Called twice a second while threads work. Even one job then gets a thread.
    """
    is_alone = jobs == 1 and not (threads and meanwhile)
    if not spread or ((is_alone or brief) and not _on_cluster.get()):
        for task in tasks:
            if (abandoned := _abandoned.get()) and abandoned.is_set():
                raise CancelledError
            yield task()
    elif threads and not _on_cluster.get():
        yield from _in_threads(iter(tasks), jobs, meanwhile or (lambda: None))
    else:
        yield from _in_processes(iter(tasks), jobs)


def with_progress(
    task: str,
    parts: Mapping[str, Callable[[], Result]],
    jobs: int,
    progress: Progress,
    *,
    threads: bool,
) -> Iterator[Result]:
    """As `in_order`, for parts that each take many seconds. The status names the one awaited."""
    names, done, began = list(parts), 0, time.monotonic()

    def report() -> None:
        status = f"{names[done]}, {done + 1} of {len(names)}; {time.monotonic() - began:.0f} s"
        progress(task, done / len(names), status)

    if names:
        report()
    for result in in_order(parts.values(), jobs, threads=threads, meanwhile=report):
        yield result
        if (done := done + 1) < len(names):
            report()
    progress(task, 1, "")


def _in_threads(
    tasks: Iterator[Callable[[], Result]], jobs: int, meanwhile: Callable[[], None]
) -> Iterator[Result]:
    """A thread cannot be killed. One that is left behind, as by Ctrl-C, stops at its next batch."""
    abandoned = threading.Event()
    pool = ThreadPoolExecutor(jobs, initializer=_abandoned.set, initargs=(abandoned,))
    try:
        begun = deque(map(pool.submit, islice(tasks, _TASKS_AHEAD_OF_A_THREAD * jobs)))
        while begun:
            while not wait([begun[0]], timeout=0.5).done:
                meanwhile()
            begun.extend(map(pool.submit, islice(tasks, 1)))
            yield begun.popleft().result()
    finally:
        abandoned.set()
        pool.shutdown(wait=False, cancel_futures=True)


def _in_processes(tasks: Iterator[Callable[[], Result]], jobs: int) -> Iterator[Result]:
    from joblib import Parallel, delayed

    options: dict[str, Any] = {"return_as": "generator", "batch_size": 1, "max_nbytes": None}
    if not _on_cluster.get():
        options |= {"initializer": _die_with_parent, "initargs": (os.getpid(), _generation)}
    try:
        with Parallel(max(2, jobs), **options) as parallel:
            while wave := list(islice(tasks, _TASKS_AHEAD * jobs)):
                yield from parallel(delayed(task)() for task in wave)
    except Exception as error:
        if not _is_a_lost_worker(error):
            raise
        raise ChildProcessError(
            "a worker was killed, perhaps for lack of memory. Run the command again, with fewer "
            "--jobs. A sweep or a search goes on from where it stopped."
        ) from None


def _is_a_lost_worker(error: Exception) -> bool:
    from joblib.externals.loky.process_executor import TerminatedWorkerError

    if _on_cluster.get():
        from distributed import KilledWorker

        return isinstance(error, KilledWorker)
    return isinstance(error, TerminatedWorkerError)


def _die_with_parent(parent: int, generation: int) -> None:
    """Runs in each new worker. A parent that is killed has no chance to stop its workers."""
    import psutil

    def watch() -> None:
        with suppress(psutil.Error):
            process = psutil.Process(parent)
            while process.is_running() and process.status() != psutil.STATUS_ZOMBIE:
                time.sleep(0.5)
        os._exit(1)

    threading.Thread(target=watch, daemon=True).start()
