"""`rtsynth.melody.network` in PyTorch, so that it can be trained."""

from __future__ import annotations

import numpy as np
import torch
from torch import nn

from rtsynth.melody import features
from rtsynth.melody.network import REACHES, WIDTH

QUIET_START = 0.3  # each layer begins by adding little, which trains without normalising


class Network(nn.Module):
    def __init__(self) -> None:
        super().__init__()
        self.dense = nn.ModuleDict({f"rivals{layer}": nn.Linear(WIDTH, WIDTH) for layer in range(len(REACHES))})
        self.dense.update(
            {"entry": nn.Linear(features.COUNT, WIDTH), "note": nn.Linear(WIDTH, 1), "sung": nn.Linear(WIDTH, 1)}
        )
        self.taps = nn.ModuleDict()
        for layer, (frames, steps) in enumerate(REACHES):
            self.taps[f"time{layer}"] = nn.Conv2d(WIDTH, WIDTH, (3, 1), 1, (frames, 0), (frames, 1), bias=False)
            self.taps[f"pitch{layer}"] = last = nn.Conv2d(WIDTH, WIDTH, (1, 3), 1, (0, steps), (1, steps), bias=False)
            last.weight.data *= QUIET_START
        self._columns = torch.from_numpy(features.columns())

    def forward(self, bands: torch.Tensor) -> tuple[torch.Tensor, torch.Tensor]:
        """`bands` is [example, frame, column]."""
        cells = self.dense["entry"](bands[:, :, self._columns])
        for layer in range(len(REACHES)):
            rivals = self.dense[f"rivals{layer}"](_strongest(cells))
            hidden = (self._around(cells, f"time{layer}") + rivals).relu_()
            cells = cells + self._around(hidden, f"pitch{layer}")
        cells = cells.relu()
        return self.dense["note"](cells)[..., 0], self.dense["sung"](_strongest(cells))[..., 0, 0]

    def arrays(self) -> dict[str, np.ndarray]:
        found = {name: taps.get_parameter("weight").flatten(2).permute(2, 1, 0) for name, taps in self.taps.items()}
        for name, dense in self.dense.items():
            found |= {name: dense.get_parameter("weight").T, f"{name}_bias": dense.get_parameter("bias")}
        return {name: np.ascontiguousarray(weights.detach().numpy()) for name, weights in found.items()}

    def _around(self, cells: torch.Tensor, name: str) -> torch.Tensor:
        return self.taps[name](cells.permute(0, 3, 1, 2)).permute(0, 2, 3, 1)


def _strongest(cells: torch.Tensor) -> torch.Tensor:
    """Over pitch. As a pooling it is several times quicker than `max`."""
    return nn.functional.max_pool2d(cells.permute(0, 3, 1, 2), (1, cells.shape[2])).permute(0, 2, 3, 1)
