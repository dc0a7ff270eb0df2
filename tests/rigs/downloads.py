"""What only `make dist` builds."""

import pytest

from tests.rigs.hosts import BUILT

PARTS = BUILT.parent / "plugin-parts"


def needs_dist(path):
    """`make test` rebuilds only Linux's plug-in, so the others may be of an earlier engine."""
    engine = PARTS / "generated.hpp"
    is_fresh = path.exists() and engine.exists() and path.stat().st_mtime >= engine.stat().st_mtime
    return pytest.mark.skipif(not is_fresh, reason="needs `make dist`")
