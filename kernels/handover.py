"""Lend the analysis to Python, which sets it up for a new source or number of voices while the sound goes on.

It is megabytes, too much to copy within a period. So Python asks, the audio thread agrees at its next hop and leaves
the analysis alone, and Python writes it in place and gives it back. Neither waits, and the last note holds meanwhile.
"""

from __future__ import annotations

from numpy import bool_, int64

from rtsynth.kernels.base import State, entry, realtime, record
from rtsynth.kernels.frame import FRAME, copy_frame, note_count
from rtsynth.kernels.lockfree.atomics import load_acquire, store_release
from rtsynth.kernels.sizes import HOP_RATE_HZ

HOLD_HOPS = round(0.15 * HOP_RATE_HZ)  # a new source or number of voices finds even a bass's chord by then
SETTLING_HOPS = round(0.04 * HOP_RATE_HZ)  # once it has a note, for its level and the rest of a chord
IN_USE, ASKED, LENT, RETURNED = range(4)  # Python moves it on from the even stages, and the audio thread from the odd

HANDOVER = record(no_frame=FRAME, stage=(int64, 1), is_finding=bool_)


@entry
def borrow(stage: State) -> bool:
    """Python's side: ask, and call again until this is true. Then write the analysis, and `give_back`."""
    now = load_acquire(stage)
    if now == IN_USE:
        store_release(stage, ASKED)
    return now == LENT


@entry
def give_back(stage: State) -> None:
    store_release(stage, RETURNED)


@realtime
def may_analyse(handover: State, frame: State, hold: State) -> bool:
    """Call at each hop, with the last hop's `frame`."""
    stage = load_acquire(handover.stage)
    if stage == ASKED:
        store_release(handover.stage, LENT)
    elif stage == RETURNED:
        copy_frame(handover.no_frame, frame)
        hold.held_hops, handover.is_finding = HOLD_HOPS if note_count(hold.frame) else 0, True
        store_release(handover.stage, IN_USE)
    elif handover.is_finding and note_count(frame):
        hold.held_hops, handover.is_finding = min(hold.held_hops, SETTLING_HOPS), False
    return stage in (IN_USE, RETURNED)
