"""How much evidence FBC wants for a new note. More of it means fewer wrong notes, and later ones."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np


class Evidence(NamedTuple):
    """In log odds."""

    drift: float  # is taken off what a rival earns in each hop
    needed: float


class Thresholds(NamedTuple):
    dry_step: Evidence
    dry_leap: Evidence
    room: Evidence
    lean: tuple[float, float]  # toward lower pitches, in log odds for two octaves: dry, and in a room

    def arrays(self) -> dict[str, np.ndarray]:
        """The judge's fields of these names."""
        return {"thresholds": np.array(self[:-1], np.float32), "lean": np.array(self.lean, np.float32)}


# For the shipped weights. docs/internals/training.md says how they were chosen.
THRESHOLDS = Thresholds(Evidence(0.4, 0.45), Evidence(1.5, 4.2), Evidence(2.8, 1.2), lean=(0.3, 0.3))
