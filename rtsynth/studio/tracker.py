"""From a recording to frames that describe their own moment: a line from the live tracker, or chords."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

import numpy as np
from scipy.ndimage import median_filter

from rtsynth.engine.compiling import announcing_compilation
from rtsynth.engine.controls import find_control
from rtsynth.engine.processor import Processor
from rtsynth.kernels.analysis.chords.levels import LEVEL_SPAN
from rtsynth.kernels.base import TINY
from rtsynth.kernels.frame import Frame
from rtsynth.kernels.sizes import HOP
from rtsynth.score.guide import Guide
from rtsynth.studio.chords import Voices, notes_in
from rtsynth.studio.line import agree, ahead, backdate, choose, nearest, notes, polish
from rtsynth.studio.passes import Stretch, stretches
from rtsynth.studio.sound import Sound

UNHEARD_PRESET = "sine"  # the cheapest
LISTENING_CONTROLS = ("input_gain", "gate")
PITCH_DELAY_HOPS = 2  # the least by which a pass is late. The rest varies, and `backdate` finds it note by note
SHARE_HOPS = 63  # a voice's share of the input moves slowly; quicker changes are a pass's own lag
LONGEST_SCRATCH_HOPS = 150  # 0.2 s: an earlier noise is no part of the note
LANDING_HOPS = 15  # a note's first pitches are rough
SLIPS = {0: 1.0, 7: 1.5, 12: 2.0, 19: 3.0}  # semitones by which a tracker errs, and their ratios
LOWER_BY = 0.02  # of misfit: how much better a lower written note must fit...
HIGHER_WITHIN = 0.15  # ...and how much worse a higher one may


def studio_frames(
    chunks: Iterable[np.ndarray], like: Processor, guide: Guide | None = None
) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    """Batches of frames (see `kernels.frame`), one a hop, each with the samples that it describes.

    `like` gives the rate, source, voices and input controls, as they are now. It is not run.
    """
    settings = {name: like.values[name] for name in LISTENING_CONTROLS}
    listener = Processor(like.rate_hz, UNHEARD_PRESET, like.source.name, like.voices, settings)
    gain = find_control("input_gain").to_kernel(settings["input_gain"])
    hops, notes_so_far, voices = 0, 0, Voices(like.voices)
    for stretch in stretches(chunks, listener):
        sound = Sound(stretch.samples, like.rate_hz, like.hop_samples, like.source)
        if like.voices > 1:
            level = gain * sound.rms(np.full(len(stretch.live), sound.rate_hz / LEVEL_SPAN))
            frames = voices.frames(
                notes_in(stretch, like.rate_hz, like.source, like.voices, guide), stretch.kept, level
            )
        else:
            with announcing_compilation():
                frames = _line(stretch, sound, gain, guide)[stretch.kept]
        has_pitch = frames["f0_hz"].any(axis=1)
        frames["stroke"] = frames["input_level"] * _playing(stretch.live)[stretch.kept] * ~has_pitch
        frames["foreseen_hz"] *= frames["stroke"] > 0
        frames["time_s"] = (hops + np.arange(1, len(frames) + 1)) * like.hop_samples / like.rate_hz
        frames["note"] = notes_so_far + np.cumsum(frames["note"], axis=0)
        hops, notes_so_far = hops + len(frames), frames["note"][-1].copy()
        yield frames, stretch.heard


def _line(stretch: Stretch, sound: Sound, gain: float, guide: Guide | None) -> np.ndarray:
    """Frames of one voice, whose `note` is 1 where a note begins, and 0 elsewhere."""
    frames = np.zeros(len(stretch.live), Frame)
    line_hz = backdate(choose(ahead(stretch.live, PITCH_DELAY_HOPS), sound.change()), sound.misfits)
    if guide:
        line_hz = _as_written(line_hz, sound, guide, stretch.start_s)
    frames["f0_hz"][:, 0] = polish(line_hz, sound)
    frames["misfit"] = sound.misfits(line_hz)
    for note in notes(line_hz):
        frames["note"][note.start, 0] = 1
    frames["input_level"] = gain * sound.rms(frames["f0_hz"][:, 0])
    frames["rest_chance"] = ahead(stretch.live["rest_chance"], PITCH_DELAY_HOPS)
    _foresee(frames, line_hz)
    _describe(frames, stretch.live, sound.window_hops // 2)
    return frames


def _foresee(frames: np.ndarray, line_hz: np.ndarray) -> None:
    """Tell each stroke the note that it will become, from where the level is lowest before that."""
    earliest = 0
    for note in notes(line_hz):
        before = slice(max(note.start - LONGEST_SCRATCH_HOPS, earliest), note.start)
        if before.start < before.stop:
            first = before.start + int(np.argmin(frames["input_level"][before]))
            frames["foreseen_hz"][first : note.start] = np.median(frames["f0_hz"][note, 0][:LANDING_HOPS])
        earliest = note.stop


def _as_written(line_hz: np.ndarray, sound: Sound, guide: Guide, start_s: float) -> np.ndarray:
    """Move a note that is an octave or a fifth from the written one there, if the sound bears that out."""
    moved_hz = line_hz.copy()
    for note in notes(line_hz):
        time_s = start_s + (note.start + note.stop) / 2 * HOP / sound.rate_hz
        steps = guide.semitones_to_written(float(np.median(line_hz[note])), time_s)
        if step := next((step for step in steps if abs(step) in SLIPS), 0):
            moved_hz[note] *= SLIPS[abs(step)] ** np.sign(step)
    worse_by = sound.misfits(moved_hz) - sound.misfits(line_hz)
    for note in notes(line_hz):
        is_lower = moved_hz[note.start] < line_hz[note.start]  # a longer period fits anyway, so it must fit better
        if worse_by[note].mean() > (-LOWER_BY if is_lower else HIGHER_WITHIN):
            moved_hz[note] = line_hz[note]
    return moved_hz


def _describe(frames: np.ndarray, live: np.ndarray, delay_hops: int) -> None:
    """Give the line the level and partials that the live tracker found in its notes, less its long window's delay."""
    line_hz, measured = frames["f0_hz"][:, 0], live["partials"][:, 0]
    valid = ahead(agree(line_hz, live["f0_hz"][:, 0]) & measured.any(axis=1), delay_hops)
    valid &= agree(line_hz, ahead(line_hz, delay_hops))
    later = ahead(np.arange(line_hz.size), delay_hops)
    shares = live["level"][:, 0] / (live["input_level"] + TINY)
    for note in notes(line_hz):
        share = 1.0
        if valid[note].any():
            known = later[note.start + nearest(valid[note])]
            frames["partials"][note, 0] = measured[known]
            share = np.minimum(median_filter(shares[known], min(SHARE_HOPS, known.size)), 1.0)
        frames["level"][note, 0] = share * frames["input_level"][note]


def _playing(live: np.ndarray) -> np.ndarray:
    """How much of the input is the player rather than the room, from 0 to 1."""
    share = np.where(live["f0_hz"].any(axis=1), 1.0, live["stroke"] / (live["input_level"] + TINY))
    return ahead(share, PITCH_DELAY_HOPS)
