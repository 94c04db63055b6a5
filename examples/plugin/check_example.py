"""Run with: pytest examples/plugin/check_example.py"""

import pytest
from simed_example import Lognormal, LongestWait

import simed


@pytest.mark.parametrize("plugin", [Lognormal(), LongestWait(minutes=60)])
def test_it_keeps_the_contract(plugin):
    simed.check_plugin(plugin)
