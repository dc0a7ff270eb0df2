"""Compiles, or loads, all that any show can need beside the engine, so that nothing is compiled while one runs."""

from __future__ import annotations

import numpy as np

from rtsynth.engine.adviser import survey
from rtsynth.engine.compiling import SHOW, announcing_compilation
from rtsynth.engine.hearing_switch import load_handover
from rtsynth.midi.decoder import Decoder
from rtsynth.midi.mpe import Encoder
from rtsynth.score.follower_belief import Belief


def ready_for_a_show() -> None:
    """MIDI in and out, following a score, and a change of source or voices, and the advice to make one."""
    with announcing_compilation(SHOW):
        Encoder()
        Decoder({})
        Belief(np.ones(2), np.zeros((0, 2), np.int64))
        load_handover()
        survey((), 48_000)
