"""Numba's cache and its clock."""

import runpy
import subprocess
import sys
import time
from collections import namedtuple
from types import ModuleType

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


def kernel_from(path, source):
    """As a new process would load it."""
    path.write_text(f"from simed.jit import compiled\n{source}")
    module = sys.modules[path.stem] = ModuleType(path.stem)
    exec(compile(path.read_text(), path, "exec"), vars(module))
    return module.kernel


def test_a_failed_write_never_leaves_the_old_kernel_to_be_loaded(tmp_path, monkeypatch):
    def full(*_):
        raise OSError("No space left on device")

    path, source = tmp_path / "scaled.py", "@compiled()\ndef kernel(x): return {} * x"
    assert kernel_from(path, source.format(2))(1) == 2
    with monkeypatch.context() as patch:
        patch.setattr(caching.IndexDataCacheFile, "_save_data", full)
        assert kernel_from(path, source.format(30))(1) == 30
    assert kernel_from(path, source.format(30))(1) == 30


def test_an_unchanged_kernel_is_loaded_from_the_cache(tmp_path):
    (tmp_path / "cached.py").write_text("def double(x): return 2 * x")
    function = runpy.run_path(str(tmp_path / "cached.py"), run_name=__name__)["double"]
    kernels = [compiled()(function) for _ in range(2)]
    assert [(each(2), len(each.stats.cache_hits)) for each in kernels] == [(4, 0), (4, 1)]


def test_a_tuple_whose_fields_change_places_compiles_again(tmp_path, monkeypatch):
    def answer(fields):
        pair = namedtuple("Pair", fields, module=__name__)
        monkeypatch.setitem(globals(), "Pair", pair)  # where the cache's pickles look for it
        return compiled()(function)((pair(1, 2), 0.5))

    (tmp_path / "fields.py").write_text("def first(outer): return outer[0].a")
    function = runpy.run_path(str(tmp_path / "fields.py"), run_name=__name__)["first"]
    assert [answer("a b"), answer("b a")] == [1, 2]


@pytest.mark.parametrize("part", ["load", "save", "flush"])
def test_a_kernel_runs_uncached_if_a_private_part_of_numba_has_gone(monkeypatch, part):
    monkeypatch.delattr(caching.IndexDataCacheFile, part)
    kernel = compiled()(lambda x: 2 * x)
    assert (kernel(4), type(kernel._cache)) == (8, caching.NullCache)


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
