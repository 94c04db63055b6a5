"""Numba's cache and its clock."""

import subprocess
import sys
import time

import pytest
from numba.core import caching, event

from simed.jit import announcing_compilation, compiled, working_time

KERNEL = """
from helper import STEP, twice
from simed.jit import compiled

@compiled()
def kernel(x):
    return twice(x) + STEP
"""
HELPER = """
from simed.jit import compiled
STEP = {step}

@compiled()
def twice(x):
    return {factor} * x
"""


@pytest.mark.slow
def test_a_change_in_another_file_or_a_damaged_cache_compiles_again(tmp_path):
    def run(step, factor):
        """The kernel's answer, and whether it came from the cache."""
        if not helper.exists() or helper.read_text() != HELPER.format(step=step, factor=factor):
            helper.write_text(HELPER.format(step=step, factor=factor))
        code = "from kernel import kernel; print(kernel(10), len(kernel.stats.cache_hits))"
        line = [sys.executable, "-B", "-c", code]
        return tuple(map(int, subprocess.check_output(line, cwd=tmp_path).split()))

    helper = tmp_path / "helper.py"
    (tmp_path / "kernel.py").write_text(KERNEL)
    assert [run(1, 2), run(1, 2), run(1, 3), run(2, 3)] == [(21, 0), (21, 1), (31, 0), (32, 0)]
    for pattern in ("*.nbc", "*.nbi"):
        for path in tmp_path.rglob(pattern):
            path.write_bytes(b"")
        assert run(2, 3) == (32, 0)
    assert run(2, 3) == (32, 1)


def test_the_clock_of_time_limits_stands_still_while_numba_compiles(monkeypatch):
    now = [time.monotonic()]
    monkeypatch.setattr(time, "monotonic", lambda: now[0])
    began = working_time()
    now[0] += 0.25
    with event.trigger_event("numba:compiler_lock"), event.trigger_event("numba:compiler_lock"):
        now[0] += 0.5
        during = working_time()
    now[0] += 0.125
    assert (round(during - began, 6), round(working_time() - began, 6)) == (0.25, 0.375)


def test_a_kernel_runs_where_no_cache_can_be_written(monkeypatch):
    def refuse(locator):
        raise PermissionError

    # Numba tests each cache folder by making a temporary file in it; permissions do not stop root.
    monkeypatch.setattr(caching._CacheLocator, "ensure_cache_path", refuse)
    kernel, said = compiled()(lambda x: 2 * x), []
    with announcing_compilation(lambda task, done, _: said.append((task[:9], done))):
        assert (kernel(4), kernel(5), type(kernel._cache)) == (8, 10, caching.NullCache)
    assert said == [("Compiling", 0), ("Compiling", 1)]
