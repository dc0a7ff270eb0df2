"""`rtsynth.melody.network` in PyTorch, so that it can be trained."""

from __future__ import annotations

import torch

from rtsynth.melody import features
from rtsynth.melody.network import REACHES
from rtsynth.offline.cells import WIDTH
from training.cells import CellNetwork, strongest


class Network(CellNetwork):
    def __init__(self) -> None:
        super().__init__(REACHES, {"entry": (features.COUNT, WIDTH), "note": (WIDTH, 1), "sung": (WIDTH, 1)})
        self._columns = torch.from_numpy(features.columns())

    def forward(self, bands: torch.Tensor) -> tuple[torch.Tensor, torch.Tensor]:
        """`bands` is [example, frame, column]."""
        cells = self.layers(self.dense["entry"](bands[:, :, self._columns]))
        return self.dense["note"](cells)[..., 0], self.dense["sung"](strongest(cells))[..., 0, 0]
