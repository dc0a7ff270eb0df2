"""The judge in PyTorch: the twin of `kernels/analysis/pitch/judge.py`."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import torch
from torch import nn
from torch.optim.lr_scheduler import OneCycleLR

from rtsynth.kernels.analysis.pitch.features import FEATURES, IS_HELD
from rtsynth.kernels.analysis.pitch.judge import CONTEXT_UNITS, FIRST_UNITS, SECOND_UNITS
from rtsynth.kernels.analysis.pitch.shortlist import HELD, PLACES
from training.judge.examples import Examples, joined

BATCH = 1024
WEIGHT_DECAY = 0.04
WARM_UP = 0.05  # of the steps
IMPOSSIBLE = -1e4
LEAST_SPREAD = 0.1
HAS_QUICK_HALVES = bool(torch.cpu.get_capabilities().get("avx512_bf16"))  # elsewhere 16-bit floats are slower


class Judge(nn.Module):
    def __init__(self, sample: np.ndarray) -> None:
        """Its inputs are scaled by the mean and spread of `sample`, which `arrays` folds into the first layer."""
        super().__init__()
        self.mean = torch.from_numpy(sample.mean(axis=0, dtype=np.float32))
        self.scale = 1 / torch.from_numpy(sample.astype(np.float32).std(axis=0)).clamp(min=LEAST_SPREAD)
        self.first = nn.Linear(FEATURES, FIRST_UNITS)
        self.context = nn.Linear(2 * FIRST_UNITS, CONTEXT_UNITS)
        self.second = nn.Linear(FIRST_UNITS + CONTEXT_UNITS, SECOND_UNITS)
        self.last = nn.Linear(SECOND_UNITS, 1, bias=False)
        self.others = nn.Linear(CONTEXT_UNITS, 2)

    def forward(self, rows: torch.Tensor) -> torch.Tensor:
        """Log probabilities [example, outcome] from rows [example, place, feature]."""
        hidden = torch.relu(nn.functional.linear(rows, *self._first()))
        context = torch.relu(self.context(torch.cat([hidden.max(dim=1).values, hidden[:, HELD]], dim=1)))
        own, shared = self.second.weight.split([FIRST_UNITS, CONTEXT_UNITS], dim=1)
        logits = self.last(torch.relu(hidden @ own.T + (context @ shared.T + self.second.bias)[:, None]))[..., 0]
        is_silent = (torch.arange(rows.shape[1]) == HELD) & (rows[..., IS_HELD] == 0)
        logits = nn.functional.pad(logits + IMPOSSIBLE * is_silent, (0, PLACES - rows.shape[1]), value=IMPOSSIBLE)
        return torch.log_softmax(torch.cat([logits, self.others(context)], dim=1).float(), dim=1)

    def arrays(self) -> dict[str, np.ndarray]:
        found = dict(zip(("first", "first_bias"), self._first(), strict=True)) | {"last": self.last.weight[0]}
        for name in ("context", "second", "others"):
            found |= {name: getattr(self, name).weight, f"{name}_bias": getattr(self, name).bias}
        return {name: values.detach().numpy().copy() for name, values in found.items()}

    def _first(self) -> tuple[torch.Tensor, torch.Tensor]:
        weight = self.first.weight * self.scale
        return weight, self.first.bias - weight @ self.mean


def fit(judge: Judge, gathered: Sequence[Examples], passes: int, rate: float, rng: np.random.Generator) -> None:
    steps = passes * len(_batches(gathered, rng))
    optimisers = _optimisers(judge, rate)
    schedules = [
        OneCycleLR(optimiser, rate, steps, pct_start=WARM_UP, anneal_strategy="linear", cycle_momentum=False)
        for optimiser in optimisers
    ]
    starts = [np.cumsum(examples.counts) - examples.counts for examples in gathered]
    for _ in range(passes):
        total = 0.0
        for batch in _batches(gathered, rng):
            loss = _loss(judge, _taken(gathered, starts, batch))
            judge.zero_grad()
            (loss / BATCH).backward()
            for optimiser, schedule in zip(optimisers, schedules, strict=True):
                optimiser.step()
                schedule.step()
            total += loss.item()
        print(f"loss {total / sum(examples.weights.sum() for examples in gathered):.4f}", flush=True)


def _optimisers(judge: Judge, rate: float) -> list[torch.optim.Optimizer]:
    """Muon fits the hidden layers in fewer passes than Adam does."""
    hidden = [judge.first.weight, judge.context.weight, judge.second.weight]
    rest = [values for values in judge.parameters() if not any(values is layer for layer in hidden)]
    return [
        torch.optim.Muon(hidden, rate, weight_decay=WEIGHT_DECAY, adjust_lr_fn="match_rms_adamw"),
        torch.optim.AdamW(rest, rate, fused=True),
    ]


def _batches(gathered: Sequence[Examples], rng: np.random.Generator) -> list[np.ndarray]:
    """Each is [example, its round or its index there]. They have equally many places, so nothing is padded."""
    counts = np.concatenate([examples.counts for examples in gathered])
    sizes = [examples.counts.size for examples in gathered]
    where = np.column_stack([np.repeat(range(len(sizes)), sizes), np.concatenate(list(map(np.arange, sizes)))])
    batches = []
    for count in np.unique(counts):
        alike = rng.permutation(np.flatnonzero(counts == count))
        batches += np.array_split(where[alike], -(-alike.size // BATCH))
    return [batches[index] for index in rng.permutation(len(batches))]


def _taken(gathered: Sequence[Examples], starts: Sequence[np.ndarray], batch: np.ndarray) -> Examples:
    """With rows [example, place, feature]. The rounds are never joined whole, which would take twice the memory."""
    places, parts = np.arange(gathered[batch[0, 0]].counts[batch[0, 1]]), []
    for number, (rows, *rest) in enumerate(gathered):
        own = batch[batch[:, 0] == number, 1]
        parts.append(Examples(rows.take(starts[number][own, None] + places, axis=0), *(column[own] for column in rest)))
    return joined(parts)


def _loss(judge: Judge, batch: Examples) -> torch.Tensor:
    """Cross-entropy, where several outcomes may be right."""
    worth = torch.from_numpy(batch.worth).float().log().clamp(min=IMPOSSIBLE)
    with torch.autocast("cpu", enabled=HAS_QUICK_HALVES):
        right = judge(torch.from_numpy(batch.rows).to(torch.bfloat16 if HAS_QUICK_HALVES else torch.float32)) + worth
    return -(torch.logsumexp(right, dim=1) * torch.from_numpy(batch.weights)).sum()
