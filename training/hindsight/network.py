"""`rtsynth.hindsight.network` in PyTorch, and how it is fitted."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np
import torch
from torch.nn.functional import binary_cross_entropy_with_logits

from rtsynth.hindsight import features
from rtsynth.hindsight.network import REACHES, Odds
from rtsynth.offline.bands import STEPS
from rtsynth.offline.cells import WIDTH
from training.cells import CellNetwork
from training.hindsight.examples import Example, shown

BATCH, FRAMES = 6, 80
RATE, WEIGHT_DECAY, STEEPEST, WARM_UP, COOL_DOWN = 5e-3, 0.02, 2.0, 0.04, 0.5
ANSWER_WEIGHTS = (1.0, 0.3, 0.25)  # of each of the Odds in the loss
FIRST_ODDS = -4.0  # most pitches are silent
REPORT_STEPS = 1000
HAS_QUICK_HALVES = torch.ops.mkldnn._is_mkldnn_bf16_supported()


class Network(CellNetwork):
    def __init__(self) -> None:
        others = {"entry": (features.COUNT, WIDTH), "fold": (STEPS * WIDTH, WIDTH), "register": (1, WIDTH)}
        super().__init__(REACHES, others | {"answer": (WIDTH, STEPS * len(Odds._fields))})
        torch.nn.init.constant_(self.dense["answer"].get_parameter("bias"), FIRST_ODDS)

    def forward(self, heights: torch.Tensor) -> torch.Tensor:
        """From [example, frame, column] to [example, frame, note, answer]."""
        seen = torch.from_numpy(features.columns()).flatten()
        gathered = heights.flatten(0, 1).T.contiguous().index_select(0, seen).T
        steps = self.dense["entry"](gathered.reshape(*heights.shape[:2], -1, features.COUNT)).relu_()
        cells = self.dense["fold"](steps.reshape(*heights.shape[:2], -1, STEPS * WIDTH))
        cells = self.layers(cells + self.dense["register"](torch.from_numpy(features.registers())))
        return self.dense["answer"](cells).reshape(*heights.shape[:2], -1, len(Odds._fields))


def fitting(network: Network, examples: Sequence[Example], steps: int, rng: np.random.Generator) -> Iterator[float]:
    """Yields the mean loss every REPORT_STEPS. Muon takes only matrices, so it steps flat copies of the layers."""
    hidden = [values for name, values in network.named_parameters() if values.numel() >= WIDTH**2]
    flat = [torch.nn.Parameter(values.detach().view(WIDTH, -1)) for values in hidden]
    rest = [values for values in network.parameters() if values.numel() < WIDTH**2]
    muon = torch.optim.Muon(flat, RATE, weight_decay=WEIGHT_DECAY, adjust_lr_fn="match_rms_adamw")
    optimisers, losses = (muon, torch.optim.AdamW(rest, RATE, weight_decay=0, fused=True)), []
    for step in range(1, steps + 1):
        network.zero_grad()
        (loss := _loss(network, [examples[index] for index in rng.integers(len(examples), size=BATCH)], rng)).backward()
        torch.nn.utils.clip_grad_norm_(network.parameters(), STEEPEST)
        for copy, values in zip(flat, hidden, strict=True):
            assert values.grad is not None
            copy.grad = values.grad.reshape(WIDTH, -1)
        for optimiser in optimisers:
            optimiser.param_groups[0]["lr"] = RATE * min(step / steps / WARM_UP, 1, (1 - step / steps) / COOL_DOWN)
            optimiser.step()
        losses.append(loss.item())
        if step % REPORT_STEPS == 0 or step == steps:
            yield float(np.mean(losses[-REPORT_STEPS:]))


def _loss(network: Network, batch: list[Example], rng: np.random.Generator) -> torch.Tensor:
    cuts = [shown(one, FRAMES, rng) for one in batch]
    heights, targets, weights = (torch.from_numpy(np.stack(column)) for column in zip(*cuts, strict=True))
    with torch.autocast("cpu", enabled=HAS_QUICK_HALVES):
        odds = network(heights.bfloat16() if HAS_QUICK_HALVES else heights)
    weights *= torch.tensor(ANSWER_WEIGHTS)
    return binary_cross_entropy_with_logits(odds.float(), targets, weights, reduction="sum") / (BATCH * FRAMES)
