"""The engine's own tracker, run over a scene hop by hop so that what its judge saw can be kept."""

from __future__ import annotations

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from rtsynth.engine.weights import fill
from rtsynth.kernels.analysis import bands
from rtsynth.kernels.analysis.bands import Bands, take_in
from rtsynth.kernels.analysis.pitch import tracker
from rtsynth.kernels.analysis.pitch.features import FEATURES
from rtsynth.kernels.analysis.pitch.judge import OUTCOMES, Judge
from rtsynth.kernels.analysis.pitch.line import begin_note, end_note, in_range, same_note
from rtsynth.kernels.analysis.pitch.shortlist import PLACES
from rtsynth.kernels.analysis.pitch.tracker import Tracker, track
from rtsynth.kernels.base import offline
from rtsynth.kernels.records import Record, allocate
from rtsynth.kernels.sizes import HOP
from training.material.notes import RATE_HZ
from training.material.scenes import Scene

Weights = Mapping[str, np.ndarray]
END, ANY_RIVAL = -1.0, -2.0  # what a nudge may be, beside a pitch


class Listener(Record):
    judge: Judge
    tracker: Tracker
    bands: Bands


class Heard(NamedTuple):
    """An entry a hop."""

    f0_hz: np.ndarray
    listed_hz: np.ndarray  # [hop, place]
    counts: np.ndarray  # of places; 0 where the judge did not look
    chances: np.ndarray  # [hop, outcome]
    rows: np.ndarray  # of every hop's places, one after the other


def listen(scene: Scene, weights: Weights, nudges_hz: np.ndarray | None = None) -> Heard:
    """After each hop that has a nudge, the line is put on that pitch, whatever the judge said."""
    memory, hops = allocate(Listener), scene.audio.size // HOP
    fill(memory[0].judge, weights)
    bands.prepare(memory[0].bands, RATE_HZ, scene.source.lowest_hz)
    tracker.prepare(memory[0].tracker, RATE_HZ, scene.source.lowest_hz, scene.source.highest_hz)
    heard = Heard(
        np.zeros(hops),
        np.zeros((hops, PLACES)),
        np.zeros(hops, int),
        np.zeros((hops, OUTCOMES), np.float32),
        np.empty((hops * PLACES, FEATURES), np.float32),
    )
    _run(np.asarray(memory), scene.audio, np.zeros(hops) if nudges_hz is None else nudges_hz, *heard)
    return heard


@offline
def _run(
    memory: np.ndarray,
    audio: np.ndarray,
    nudges_hz: np.ndarray,
    f0_hz: np.ndarray,
    listed_hz: np.ndarray,
    counts: np.ndarray,
    chances: np.ndarray,
    rows: np.ndarray,
) -> None:
    state, row = memory[0], 0
    line, shortlist = state.tracker.line, state.tracker.shortlist
    for hop in range(f0_hz.size):
        take_in(state.bands, audio[hop * HOP :], 1.0)
        f0_hz[hop] = track(state.tracker, state.judge, state.bands, True)
        counts[hop] = shortlist.count * state.tracker.judged
        for outcome in range(OUTCOMES):
            chances[hop, outcome] = state.tracker.verdict.chance[outcome]
        for place in range(counts[hop]):
            listed_hz[hop, place] = line.rate_hz / shortlist.period[place] if shortlist.period[place] else 0.0
            for feature in range(FEATURES):
                rows[row, feature] = state.tracker.description.rows[place, feature]
            row += 1
        if nudges_hz[hop] == END:
            end_note(line)
        elif nudges_hz[hop]:
            period = line.rate_hz / nudges_hz[hop] if nudges_hz[hop] > 0 else shortlist.period[hop % shortlist.count]
            if in_range(line, period) and not same_note(period, line.period):
                begin_note(line, period)
