import gc
import os
import shutil

import pytest
from hypothesis import HealthCheck, settings

from simed import registry

# The tests already share the cores, and every process that they start would wake a thread for each.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
gc.set_threshold(100_000)  # as the command line does; the collector otherwise takes a tenth
settings.register_profile(
    "simed", deadline=None, derandomize=True, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("simed")


@pytest.hookimpl(tryfirst=True)  # before `-m` chooses
def pytest_collection_modifyitems(items):
    for item in items:
        if "browser" in item.fixturenames:
            item.add_marker(pytest.mark.slow)
    # In a new install, one worker then compiles Benders' kernels while another compiles the engine.
    items.sort(key=lambda item: item.path.name != "test_benders.py")


@pytest.fixture
def install(monkeypatch):
    """Registers a class as a plugin, as a package's entry point would."""

    class Point:
        dist = None

        def __init__(self, plugin):
            self.module = self.value = plugin.__module__
            self.load = lambda: plugin

    def install(kind, method, plugin):
        monkeypatch.setitem(registry.installed(kind), method, [Point(plugin)])

    return install


@pytest.fixture(scope="session")
def browser():
    names = ("chromium", "chromium-browser", "google-chrome")
    path = os.environ.get("SIMED_BROWSER") or next(filter(None, map(shutil.which, names)), None)
    if path is None:
        stop = pytest.fail if os.environ.get("SIMED_REQUIRE_BROWSER") else pytest.skip
        stop("no Chromium was found. Install it, or set SIMED_BROWSER to its path.")
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path)
