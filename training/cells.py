"""`rtsynth.offline.cells` in PyTorch, so that networks made of it can be trained."""

from __future__ import annotations

import numpy as np
import torch
from torch import nn

from rtsynth.offline.cells import WIDTH, Reaches

QUIET_START = 0.3  # each layer begins by adding little, which trains without normalising


class CellNetwork(nn.Module):
    """`others` are the inputs and outputs of the dense layers that come before and after."""

    def __init__(self, reaches: Reaches, others: dict[str, tuple[int, int]]) -> None:
        super().__init__()
        sizes = {f"rivals{layer}": (WIDTH, WIDTH) for layer in range(len(reaches))} | others
        self.dense = nn.ModuleDict({name: nn.Linear(*size) for name, size in sizes.items()})
        self.taps, self._depth = nn.ModuleDict(), len(reaches)
        for layer, (frames, steps) in enumerate(reaches):
            self.taps[f"time{layer}"] = nn.Conv2d(WIDTH, WIDTH, (3, 1), 1, (frames, 0), (frames, 1), bias=False)
            self.taps[f"pitch{layer}"] = last = nn.Conv2d(WIDTH, WIDTH, (1, 3), 1, (0, steps), (1, steps), bias=False)
            last.weight.data *= QUIET_START

    def layers(self, cells: torch.Tensor) -> torch.Tensor:
        """`cells` is [example, frame, pitch, WIDTH]."""
        for layer in range(self._depth):
            rivals = self.dense[f"rivals{layer}"](strongest(cells))
            hidden = (self._around(cells, f"time{layer}") + rivals).relu_()
            cells = cells + self._around(hidden, f"pitch{layer}")
        return cells.relu()

    def arrays(self) -> dict[str, np.ndarray]:
        found = {name: taps.get_parameter("weight").flatten(2).permute(2, 1, 0) for name, taps in self.taps.items()}
        for name, dense in self.dense.items():
            found |= {name: dense.get_parameter("weight").T, f"{name}_bias": dense.get_parameter("bias")}
        return {name: np.ascontiguousarray(weights.detach().numpy()) for name, weights in found.items()}

    def _around(self, cells: torch.Tensor, name: str) -> torch.Tensor:
        return self.taps[name](cells.permute(0, 3, 1, 2)).permute(0, 2, 3, 1)


def strongest(cells: torch.Tensor) -> torch.Tensor:
    """Over pitch. As a pooling it is several times quicker than `max`."""
    return nn.functional.max_pool2d(cells.permute(0, 3, 1, 2), (1, cells.shape[2])).permute(0, 2, 3, 1)
