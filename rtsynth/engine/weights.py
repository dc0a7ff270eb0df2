"""The trained weights of the two judges, shipped as plain arrays with their credit."""

from __future__ import annotations

from collections.abc import Mapping
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

PITCH_MODEL = Path(__file__).with_name("pitch_model.npz")
CHORD_MODEL = Path(__file__).with_name("chord_model.npz")


@cache
def load(path: Path) -> Mapping[str, np.ndarray]:
    with np.load(path, allow_pickle=False) as model:
        return dict(model)


def fill(judge: Any, weights: Mapping[str, np.ndarray]) -> None:
    for name in judge.dtype.names:
        judge[name][:] = weights[name]
