"""Two to four voices: which candidates sound, and which voice each belongs to from one look to the next."""

from __future__ import annotations

import math

import numpy as np

from rtsynth.kernels.analysis.chords import candidates
from rtsynth.kernels.analysis.chords.candidates import (
    MAX_CANDIDATES,
    ChordCandidates,
    add_candidate,
    add_winners,
    look,
)
from rtsynth.kernels.analysis.chords.judge import Judge, Workspace, log_odds
from rtsynth.kernels.base import realtime
from rtsynth.kernels.records import Array, Float32, Float64, Int64, Record, Samples, sized
from rtsynth.kernels.sizes import MAX_VOICES, MIDI_NOTES

EVERY_HOPS = 4  # at 3, with a quicker belief, a chord comes 2 ms sooner and half a point more of it is wrong
REACH = 0.045  # of the pitch, three quarters of a semitone: a voice follows a candidate this near
APART = 0.04  # two voices nearer than this are one
SUREST = 4.0  # log odds count up to this, so that one look cannot outweigh the next few
MISSING = -3.0  # the log odds of a voice that finds no candidate
BELIEF_STEP = 0.7  # of the way to each look's odds: less makes a chord later, and no surer
# By how many voices sound: in a full chord a faint note is likely real. Indexing a tuple could raise.
COMPANY_ODDS = np.array([0.0, 0.0, 1.0, 2.0, 2.0])
START_ODDS = 1.3
JOIN_ODDS = 2.2  # for a second voice beside a single line, where most are only a string that rings
OVERTONE_ODDS = 2.6  # a pitch on a sounding voice's partial is more often a ghost
LONE_OVERTONE_ODDS = 3.5  # beside a single line: the judge learned from ensembles, where octaves are common
OVERTONE_TOLERANCE = 0.015
STOP_ODDS = -0.5
TAKE_OVER_ODDS = 1.5  # how much surer a note must be to take the place of one that still sounds
LOOKS_AGREEING = 2.0  # a belief sums up about this many looks that do not depend on each other
UNHEARD = -2.0  # the belief that a pitch starts from
TRACKS = 3 * MAX_VOICES
NO_VOICE = -1
_A4_NOTE = 69


class Track(Record):
    """A track is a pitch that is believed in or about to be. It sounds while it holds one of the voices."""

    hz: Float64
    belief: Float64
    voice: Int64
    barred: Int64


class Voice(Record):
    hz: Float64
    last_hz: Float64
    belief: Float64
    notes: Int64
    looks: Int64


class Chords(Record):
    found: ChordCandidates
    workspace: Workspace
    odds: Array[Float32] = sized(MAX_CANDIDATES)
    tracks: Array[Track] = sized(TRACKS)
    voices: Array[Voice] = sized(MAX_VOICES)
    voice_count: Int64
    hops: Int64
    chord_hops: Int64  # above 0 while several voices sound, and a little longer
    lead_voice: Int64  # the one that the line steers, if any
    line_notes: Int64
    line_hz: Float64


class ChordKnowledge(Record):
    """The judge, and the log odds that a score adds to each MIDI note."""

    judge: Judge
    expected: Array[Float32] = sized(MIDI_NOTES)
    tuning_hz: Float32


def prepare(chords: Chords, rate_hz: float, lowest_hz: float, highest_hz: float, voice_count: int) -> None:
    candidates.prepare(chords.found, rate_hz, lowest_hz, highest_hz)
    chords.tracks["voice"], chords.voice_count = NO_VOICE, voice_count


@realtime
def hear_chord(chords: Chords, knowledge: ChordKnowledge, samples: Samples, loud_enough: bool) -> None:
    """Bring `chords.voices` up to date. Call every EVERY_HOPS hops."""
    found = chords.found
    look(found, samples)
    if loud_enough:
        _gather(chords, knowledge)
    company = COMPANY_ODDS[sounding_count(chords)]
    for index in range(found.count):
        odds = log_odds(knowledge.judge, chords.workspace, found, found.hz[index]) + company
        note = int(_A4_NOTE + 12.0 * math.log2(found.hz[index] / knowledge.tuning_hz) + 0.5)
        chords.odds[index] = min(max(odds + knowledge.expected[min(note, MIDI_NOTES - 1)], -SUREST), SUREST)
    for index in range(TRACKS):
        _follow(chords, chords.tracks[index])
    _start_tracks(chords)
    _give_out_voices(chords)


@realtime
def sounding_count(chords: Chords) -> int:
    count = 0
    for index in range(chords.voice_count):
        count += chords.voices[index].hz > 0.0
    return count


@realtime
def _gather(chords: Chords, knowledge: ChordKnowledge) -> None:
    for index in range(chords.voice_count):
        add_candidate(chords.found, chords.voices[index].hz)
    add_candidate(chords.found, chords.line_hz)
    add_winners(chords.found)
    for note in range(MIDI_NOTES):
        if knowledge.expected[note] > 0.0:
            add_candidate(chords.found, knowledge.tuning_hz * 2.0 ** ((note - _A4_NOTE) / 12.0))


@realtime
def _follow(chords: Chords, track: Track) -> None:
    """Move the track to the likeliest candidate within reach, and take all those out of the running."""
    if track.hz == 0.0:
        return
    odds, hz = MISSING, track.hz
    for index in range(chords.found.count):
        if abs(chords.found.hz[index] - track.hz) < REACH * track.hz:
            if chords.odds[index] > odds:
                odds, hz = chords.odds[index], chords.found.hz[index]
            chords.odds[index] = -math.inf
    if track.barred:
        track.barred -= 1
    elif track.voice == NO_VOICE or track.voice != chords.lead_voice:
        track.belief += BELIEF_STEP * (odds - track.belief)
        track.hz = hz if track.belief > UNHEARD else 0.0
    else:
        track.belief += BELIEF_STEP * (max(odds, START_ODDS) - track.belief)


@realtime
def _start_tracks(chords: Chords) -> None:
    """Each likely candidate that no track has claimed starts one, the likeliest first."""
    for slot in range(TRACKS):
        track, best = chords.tracks[slot], 0
        if track.hz > 0.0 or track.voice != NO_VOICE:
            continue
        for index in range(chords.found.count):
            best = index if chords.odds[index] > chords.odds[best] else best
        if chords.found.count == 0 or chords.odds[best] <= 0.0:
            return
        track.hz, track.belief, track.barred = chords.found.hz[best], UNHEARD, 0
        _follow(chords, track)


@realtime
def _give_out_voices(chords: Chords) -> None:
    """A track keeps its voice, and so its phase, for as long as it is believed."""
    for index in range(TRACKS):
        track = chords.tracks[index]
        if track.voice != NO_VOICE:
            voice = chords.voices[track.voice]
            if track.belief < STOP_ODDS or _is_doubled(chords, track):
                voice.hz, track.voice = 0.0, NO_VOICE
            else:
                voice.hz, voice.last_hz, voice.belief, voice.looks = track.hz, track.hz, track.belief, voice.looks + 1
    for index in range(TRACKS):
        track = chords.tracks[index]
        is_waiting = track.voice == NO_VOICE and track.hz > 0.0 and not _is_doubled(chords, track)
        if is_waiting and track.belief > _needed_odds(chords, track.hz):
            claim_voice(chords, track)


@realtime
def _needed_odds(chords: Chords, hz: float) -> float:
    if _is_overtone(chords, hz):
        return OVERTONE_ODDS if chords.chord_hops else LONE_OVERTONE_ODDS
    return START_ODDS if chords.chord_hops else JOIN_ODDS


@realtime
def is_near(hz: float, other_hz: float) -> bool:
    return abs(hz - other_hz) < APART * other_hz


@realtime
def _is_overtone(chords: Chords, hz: float) -> bool:
    for index in range(chords.voice_count):
        ratio = hz / chords.voices[index].hz if chords.voices[index].hz else 0.0
        if ratio > 1.5 and abs(ratio / int(ratio + 0.5) - 1.0) < OVERTONE_TOLERANCE:
            return True
    return False


@realtime
def _is_doubled(chords: Chords, track: Track) -> bool:
    for index in range(chords.voice_count):
        if index != track.voice and is_near(chords.voices[index].hz, track.hz):
            return True
    return False


@realtime
def claim_voice(chords: Chords, track: Track) -> None:
    """Take the free voice that was last nearest this pitch, or else the least believed one if this is far surer."""
    best, best_merit = NO_VOICE, -math.inf
    for index in range(chords.voice_count):
        voice = chords.voices[index]
        if voice.hz == 0.0:
            merit = 2.0 * SUREST + min(voice.last_hz, track.hz) / max(voice.last_hz, track.hz)
        else:
            merit = -voice.belief if voice.belief < track.belief - TAKE_OVER_ODDS else -math.inf
        if merit > best_merit:
            best, best_merit = index, merit
    if best == NO_VOICE:
        return
    for index in range(TRACKS):
        if chords.tracks[index].voice == best:
            chords.tracks[index].voice = NO_VOICE
    track.voice, voice = best, chords.voices[best]
    voice.hz = voice.last_hz = track.hz
    voice.belief, voice.notes, voice.looks = track.belief, voice.notes + 1, 0


@realtime
def surest(chords: Chords) -> tuple[float, float]:
    """For the gate: the pitch of the most believed voice (0 if none), and the chance that it is none."""
    hz, belief = 0.0, -SUREST
    for index in range(chords.voice_count):
        voice = chords.voices[index]
        if voice.hz > 0.0 and voice.belief > belief:
            hz, belief = voice.hz, voice.belief
    return hz, 1.0 / (1.0 + math.exp(LOOKS_AGREEING * belief))
