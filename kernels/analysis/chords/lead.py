"""Among several voices the newest note comes from the tracker of one line, which answers long before the chord's.

While one note is played at a time, it replaces the last at once. Another voice must then earn its place with the
chord judge, and so must the last note if it is really still there.
"""

from __future__ import annotations

from rtsynth.kernels.analysis.chords.voices import (
    NO_VOICE,
    START_ODDS,
    TRACKS,
    UNHEARD,
    Chords,
    claim_voice,
    is_near,
    sounding_count,
)
from rtsynth.kernels.analysis.pitch.line import Line
from rtsynth.kernels.base import realtime

CHORD_HOPS = 60  # a chord that has lost a voice is still a chord for this long: the voice is only changing its note
ALONE_MISFIT = 0.07  # a new note that fits this well is all there is
LEAD_SURENESS = 0.3
BARRED_LOOKS = 6  # until then the chord's windows still hold the last note


@realtime
def lead(chords: Chords, line: Line, hz: float) -> None:
    """Call every hop, with the pitch of `line` or 0."""
    sounding = sounding_count(chords)
    chords.chord_hops = CHORD_HOPS if sounding > 1 else max(chords.chord_hops - 1, 0)
    is_new, chords.line_notes, chords.line_hz = line.notes != chords.line_notes, line.notes, hz
    if hz and (sounding == 0 or (is_new and (chords.chord_hops == 0 or line.misfit < ALONE_MISFIT))):
        _take_over(chords, hz)
    chords.lead_voice = NO_VOICE
    if hz and chords.chord_hops == 0 and line.sureness > LEAD_SURENESS:
        _steer(chords, hz)


@realtime
def _take_over(chords: Chords, hz: float) -> None:
    chosen, chords.chord_hops = 0, 0
    for index in range(TRACKS):
        track = chords.tracks[index]
        if is_near(track.hz, hz):
            track.hz = 0.0
        if track.voice != NO_VOICE:
            voice = chords.voices[track.voice]
            if voice.looks > BARRED_LOOKS:  # a younger one may be the other note of a double stop
                track.belief, track.barred = UNHEARD, BARRED_LOOKS
            voice.hz, track.voice = 0.0, NO_VOICE
        chosen = index if track.hz == 0.0 else chosen
    track = chords.tracks[chosen]
    track.hz, track.belief, track.barred = hz, START_ODDS, 0
    claim_voice(chords, track)


@realtime
def _steer(chords: Chords, hz: float) -> None:
    """The lone voice has the line's finer and quicker pitch, and lasts as long as the line believes in it."""
    for index in range(TRACKS):
        track = chords.tracks[index]
        if track.voice != NO_VOICE and is_near(track.hz, hz):
            chords.lead_voice, chords.voices[track.voice].hz = track.voice, hz
            track.hz, track.belief = hz, max(track.belief, START_ODDS)
