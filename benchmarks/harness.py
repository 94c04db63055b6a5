"""Timing, memory and printing for the benchmarks."""

import multiprocessing
import os
import platform
import resource
import statistics
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any

SCENARIOS = Path(__file__).parent.parent / "scenarios"


def heading(title: str) -> None:
    machine = f"{os.cpu_count()} cores, {platform.machine()}, Python {platform.python_version()}"
    print(f"\n## {title} ({machine})\n\n| measure | result | target |\n|---|---|---|", flush=True)


def row(measure: str, result: str, target: str = "", met: bool = True) -> None:
    print(f"| {measure} | {result} | {target}{'' if met else ' (MISSED)'} |", flush=True)


def timed(work: Callable[[], Any]) -> tuple[float, Any]:
    began = time.perf_counter()
    result = work()
    return time.perf_counter() - began, result


def side_by_side(works: list[Callable[[], Any]], repeats: int = 3) -> list[float]:
    """Median seconds, taking turns so that a busy machine slows all alike.

    The first round, which loads or compiles whatever is needed, does not count.
    """
    rounds = [[timed(work)[0] for work in works] for _ in range(repeats + 1)]
    return [statistics.median(seconds) for seconds in zip(*rounds[1:], strict=True)]


def median_seconds(work: Callable[[], Any], repeats: int = 3) -> float:
    return side_by_side([work], repeats)[0]


def in_new_process(work: Callable[..., Any], *arguments: Any) -> tuple[Any, float]:
    """The result, and the process's peak memory in MB."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(_with_peak_memory, work, *arguments).result()


def _with_peak_memory(work: Callable[..., Any], *arguments: Any) -> tuple[Any, float]:
    result = work(*arguments)
    status = Path("/proc/self/status")
    if status.exists():  # on Linux, getrusage includes the peak of the parent process
        return result, int(status.read_text().partition("VmHWM:")[2].split()[0]) / 1024
    return result, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**20
