import functools

import pytest

from native.parameters import PARAMETERS
from tests.rigs.hosts import host
from tests.rigs.sound import quiet


@pytest.fixture(scope="module")
def opened():
    """One instance a format, put back to its defaults at each call, which is quicker than a new one."""
    once = functools.cache(host)

    def again(kind):
        plugin = once(kind)
        plugin.set(**{symbol: each.default for symbol, each in PARAMETERS.items() if symbol != "status"})
        plugin.play(quiet(0.001))
        plugin.reset()
        plugin.notes, plugin.position = [], 0
        return plugin

    return again
