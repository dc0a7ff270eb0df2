"""Processor time a block: the whole re-voicer beside aubio's pitch tracker alone, both called from Python."""

from __future__ import annotations

import time
from collections.abc import Callable

import numpy as np

import rtsynth
from benchmarks.peers import AUBIO_HOP, aubio_yin
from benchmarks.signals import BLOCK, RATE_HZ, Samples, Values, steps
from benchmarks.table import table

Process = Callable[[Samples], object]

PASSES = 3  # each block's least time of these leaves out interruptions, and keeps what the block itself costs
AUBIO_WINDOW = 1024
BLOCK_US = 1e6 * BLOCK / RATE_HZ


def run(seconds: float) -> str:
    blocks = steps("violin", seconds)[0].reshape(-1, BLOCK)
    passes = [[_times_us(make(), blocks) for make in (_rtsynth, _aubio)] for _ in range(PASSES)]
    ours, peer = np.min(passes, axis=0)
    rows = [
        ["rtsynth, violin to erhu", *_figures(ours, peer)],
        [f"aubio yinfast {AUBIO_WINDOW}", *_figures(peer, peer)],
    ]
    header = ["Program", "Median (us)", "99.9th percentile (us)", "Worst (% of a block)", "Total, times aubio's"]
    return table(f"Cost of a block of {BLOCK} samples at {RATE_HZ} Hz, least of {PASSES} passes", header, rows)


def _rtsynth() -> Process:
    return rtsynth.Engine(rate=RATE_HZ, preset="erhu", source="violin").process


def _aubio() -> Process:
    track = aubio_yin(AUBIO_WINDOW)
    return lambda block: (track(block[:AUBIO_HOP]), track(block[AUBIO_HOP:]))


def _times_us(process: Process, blocks: Samples) -> Values:
    times_ns = []
    for block in blocks:
        start = time.perf_counter_ns()
        process(block)
        times_ns.append(time.perf_counter_ns() - start)
    return np.array(times_ns) / 1000


def _figures(times_us: Values, peer_us: Values) -> list[str]:
    median, slow, worst = np.percentile(times_us, [50, 99.9, 100])
    return [f"{median:.1f}", f"{slow:.1f}", f"{100 * worst / BLOCK_US:.1f}", f"{times_us.sum() / peer_us.sum():.2f}"]
