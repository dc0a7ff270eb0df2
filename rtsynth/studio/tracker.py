"""From a recording to frames that describe their own moment: the two passes, reconciled voice by voice."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

import numpy as np
from scipy.ndimage import median_filter

from rtsynth.compiling import announcing_compilation
from rtsynth.controls import find_control
from rtsynth.core import Core
from rtsynth.kernels.base import TINY
from rtsynth.kernels.frame import FRAME
from rtsynth.studio.line import agree, ahead, choose, nearest, notes, polish
from rtsynth.studio.passes import Stretch, stretches
from rtsynth.studio.sound import Sound

UNHEARD_PRESET = "sine"  # the cheapest
LISTENING_CONTROLS = ("input_gain", "gate")
PITCH_DELAY_HOPS = 2  # the least by which a pass is late. The rest varies, and `choose` finds it note by note
SHARE_HOPS = 31  # a voice's share of the input moves slowly; quicker changes are a pass's own lag


def studio_frames(chunks: Iterable[np.ndarray], like: Core) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    """Batches of frames (see `kernels.frame`), one a hop, each with the samples that it describes.

    `like` gives the rate, source, voices and input controls, as they are now. It is not run.
    """
    settings = {name: like.values[name] for name in LISTENING_CONTROLS}
    forward, backward = (Core(like.rate_hz, UNHEARD_PRESET, like.source.name, like.voices, settings) for _ in range(2))
    hops, notes_so_far = 0, 0
    for stretch in stretches(chunks, forward, backward):
        with announcing_compilation():
            frames = _reconcile(stretch, forward)[stretch.kept]
        frames["time_s"] = (hops + np.arange(1, len(frames) + 1)) * like.hop_samples / like.rate_hz
        frames["note"] = notes_so_far + np.cumsum(frames["note"], axis=0)
        hops, notes_so_far = hops + len(frames), frames["note"][-1].copy()
        yield frames, stretch.heard


def _reconcile(stretch: Stretch, core: Core) -> np.ndarray:
    """Frames whose `note` is 1 where a note begins, and 0 elsewhere."""
    sound = Sound(stretch.samples, core.rate_hz, core.hop_samples, core.source)
    frames, change = np.zeros(len(stretch.forward), FRAME), sound.change()
    for voice in range(core.voices):
        forward_hz = ahead(stretch.forward["f0_hz"][:, voice], PITCH_DELAY_HOPS)
        backward_hz = ahead(stretch.backward["f0_hz"][:, voice], -PITCH_DELAY_HOPS)
        line_hz = choose(forward_hz, backward_hz, sound.misfits, change)
        frames["f0_hz"][:, voice] = polish(line_hz, sound)
        for note in notes(line_hz):
            frames["note"][note.start, voice] = 1
    gain = find_control("input_gain").to_kernel(core.values["input_gain"])
    frames["input_level"] = gain * sound.rms(frames["f0_hz"][:, 0])
    for voice in range(core.voices):
        _describe(frames, voice, stretch, sound.window_hops // 2)
    frames["stroke"] = frames["input_level"] * _playing(stretch.forward) * ~frames["f0_hz"].any(axis=1)
    return frames


def _describe(frames: np.ndarray, voice: int, stretch: Stretch, delay_hops: int) -> None:
    """Give a voice the level and partials of the passes that heard its note, each less its long window's delay."""
    line_hz = frames["f0_hz"][:, voice]
    votes, shares, partials = np.zeros(len(frames)), np.zeros(len(frames)), frames["partials"][:, voice]
    for found, hops in ((stretch.forward, delay_hops), (stretch.backward, -delay_hops)):
        measured = found["partials"][:, voice]
        valid = ahead(agree(line_hz, found["f0_hz"][:, voice]) & measured.any(axis=1), hops) & (line_hz > 0)
        valid &= agree(line_hz, ahead(line_hz, hops))
        votes += valid
        shares += valid * ahead(found["level"][:, voice] / (found["input_level"] + TINY), hops)
        partials += valid[:, None] * ahead(measured, hops)
    for note in notes(line_hz):
        share = 1.0
        if votes[note].any():
            known = note.start + nearest(votes[note])
            partials[note] = partials[known] / np.linalg.norm(partials[known], axis=1, keepdims=True)
            share = np.minimum(median_filter(shares[known] / votes[known], min(SHARE_HOPS, known.size)), 1.0)
        frames["level"][note, voice] = share * frames["input_level"][note]


def _playing(forward: np.ndarray) -> np.ndarray:
    """How much of the input is the player rather than the room, from 0 to 1."""
    share = np.where(forward["f0_hz"].any(axis=1), 1.0, forward["stroke"] / (forward["input_level"] + TINY))
    return ahead(share, PITCH_DELAY_HOPS)
