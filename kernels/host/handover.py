"""A change of source or voices: the host writes a new analysis and gives it back, and the last note holds meanwhile.

A plug-in or a page writes it between two blocks. Python runs beside the audio thread, so it first asks: the audio
thread agrees at its next hop, and leaves the analysis alone. Neither waits.
"""

from __future__ import annotations

import numpy as np

from rtsynth.kernels.analysis.analyser import Analysis
from rtsynth.kernels.arranging.hold import Hold
from rtsynth.kernels.arranging.register import Range
from rtsynth.kernels.base import entry, realtime
from rtsynth.kernels.frame import Frame, copy_frame, note_count
from rtsynth.kernels.lockfree.atomics import load_acquire, store_release
from rtsynth.kernels.records import Array, Bool, Int64, Record, sized
from rtsynth.kernels.sizes import HOP_RATE_HZ

HOLD_HOPS = round(0.15 * HOP_RATE_HZ)  # a new source or number of voices finds even a bass's chord by then
SETTLING_HOPS = round(0.04 * HOP_RATE_HZ)  # once it has a note, for its level and the rest of a chord
IN_USE, ASKED, LENT, RETURNED = range(4)  # Python moves it on from the even stages, and the audio thread from the odd


class Handover(Record):
    no_frame: Frame
    stage: Array[Int64] = sized(1)
    is_finding: Bool


@entry
def borrow(stage: np.ndarray) -> bool:
    """Python's side: ask, and call again until this is true. Then write the analysis, and `give_back`."""
    now = load_acquire(stage)
    if now == IN_USE:
        store_release(stage, ASKED)
    return now == LENT


@entry
def give_back(stage: np.ndarray) -> None:
    store_release(stage, RETURNED)


@realtime
def may_analyse(handover: Handover, analysis: Analysis, frame: Frame, hold: Hold, register: Range) -> bool:
    """Call at each hop, with the last hop's `frame`."""
    stage = load_acquire(handover.stage)
    if stage == ASKED:
        store_release(handover.stage, LENT)
    elif stage == RETURNED:
        copy_frame(handover.no_frame, frame)
        register.lowest_hz, register.is_known = analysis.lowest_hz, False
        hold.held_hops, handover.is_finding = HOLD_HOPS if note_count(hold.frame) else 0, True
        store_release(handover.stage, IN_USE)
    elif handover.is_finding and note_count(frame):
        hold.held_hops, handover.is_finding = min(hold.held_hops, SETTLING_HOPS), False
    return stage in (IN_USE, RETURNED)
