import os

import pytest
from hypothesis import HealthCheck, settings

from simed import registry

# The tests already share the cores, and every process that they start would wake a thread for each.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
settings.register_profile(
    "simed", deadline=None, derandomize=True, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("simed")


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
