"""`rtsynth.render` and `rtsynth.track`: the commands of those names, on arrays."""

from __future__ import annotations

import logging
from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from rtsynth.api import arguments
from rtsynth.api.results import Track, track_of
from rtsynth.api.revoicing import Orders
from rtsynth.engine.sources import PRESUMED_SOURCE
from rtsynth.instruments.lineup import Presets
from rtsynth.midi.metre import Metre
from rtsynth.studio.tracker import UNHEARD_PRESET


def render(
    audio: ArrayLike,
    rate: int,
    *,
    preset: Presets = "erhu",
    source: str = PRESUMED_SOURCE,
    voices: int | None = None,
    settings: Mapping[str, float | str] | None = None,
    channel: int | None = None,
    studio: bool = False,
    score: str | Path | None = None,
    score_track: int | Sequence[int] | None = None,
    reference: float | None = None,
    automation: str | Path | None = None,
    stereo: bool = False,
    tail: bool = False,
) -> np.ndarray:
    """Re-voice a recording, with the same samples as `rtsynth render` writes. Its advice is logged as a warning.

    Args:
        audio: floats with full scale at 1, shaped (samples,) or (samples, channels).
        rate: sample rate in Hz, 8,000 to 192,000.
        preset: a name from `rtsynth presets`, or the path of a preset file; or a list of up to three, as for `Engine`.
        source: the instrument played, which sets the pitch range. Without it, the violin's, if the playing fits
            that, and otherwise the range that it does fit.
        voices: how many notes may sound at once. Without it, 1, or as many as the score needs.
        settings: values by the names in `rtsynth controls`, as with `--set`.
        channel: the one to use, from 1, as with `--in`. Without it, they are mixed.
        studio: look ahead, for surer notes and no delay.
        score: the path of the music that is played, as MIDI or MusicXML.
        score_track: the part or parts of it to use, from 1.
        reference: the A that the player tuned to, in Hz. Without it, it is found for a score, and the scale takes 440.
        automation: the path of a MIDI file that moves the controls and plays the keys.
        stereo: give two channels, which differ only in the room, a section's sides and the `spread`.
        tail: go on after the input until the sound has died.

    Returns:
        As many float32 samples as went in, and then any tail, shaped (samples,), or (samples, 2) in stereo.

    Raises:
        RtsynthError: for a bad argument, with the cause and the cure.
    """
    recording, stereo = arguments.recording(audio, rate, channel), bool(stereo)
    values, written = arguments.settings(settings), arguments.score(score, score_track)
    reference_hz, timeline = arguments.reference_hz(reference), arguments.timeline(automation)
    orders = Orders(
        preset,
        arguments.source(source),
        voices,
        values,
        studio,
        written,
        reference_hz,
        timeline,
        stereo=stereo,
        tail=tail,
    )
    with arguments.revoiced(recording, orders) as revoicing:
        pieces = [played for _, played, _ in revoicing.batches()]
    for advice in revoicing.advice():
        logging.getLogger(__name__).warning(advice)
    return np.concatenate([np.zeros((0, 2) if stereo else 0, np.float32), *pieces])


def track(
    audio: ArrayLike,
    rate: int,
    *,
    source: str = PRESUMED_SOURCE,
    voices: int | None = None,
    settings: Mapping[str, float | str] | None = None,
    channel: int | None = None,
    studio: bool = False,
    score: str | Path | None = None,
    score_track: int | Sequence[int] | None = None,
    reference: float | None = None,
    partials: bool = False,
    tempo: float | None = None,
    quantise: int | None = None,
) -> Track:
    """Find the pitch, level and notes of a recording, as `rtsynth track` writes them to CSV and MIDI.

    Args:
        audio, rate, source, voices, settings, channel, studio, score, score_track, reference: as for `render`.
        partials: also measure the level of each partial.
        tempo: in quarter notes a minute, for `quantise`. Without it, 120.
        quantise: move the notes to this note value, such as 16. The arrays stay as played.

    Returns:
        Arrays `time_s`, `voice`, `f0_hz`, `level_db` and `partials_db`, with an entry for each sounding voice about
        every 4 ms; `notes`, each with `start_s`, `end_s`, `key`, `name`, `voice` and `level_db`; the `reference_hz`
        that their keys are counted from; and `warnings`, such as which range was used.

    Raises:
        RtsynthError: for a bad argument, with the cause and the cure.
    """
    recording, metre = arguments.recording(audio, rate, channel), Metre.of(tempo, quantise)
    values, written = arguments.settings(settings), arguments.score(score, score_track)
    named = arguments.source(source)
    orders = Orders(UNHEARD_PRESET, named, voices, values, studio, written, arguments.reference_hz(reference))
    with arguments.revoiced(recording, orders) as revoicing:
        return track_of(revoicing, metre, partials)
