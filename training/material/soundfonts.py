"""More players: the sampled instruments of two open SoundFonts, played by FluidSynth."""

from __future__ import annotations

import shutil
import subprocess
import tempfile
from pathlib import Path

import mido
import numpy as np
import soundfile

from rtsynth.errors import RtsynthError
from rtsynth.instruments.notes import note_to_hz
from training.manifest import FONTS
from training.material.notes import MS, RATE_HZ, Player, cut_note

# General MIDI program from 0: its lowest and highest key, how often it is drawn, and whether it is plucked.
PROGRAMS = {
    40: (55, 100, 4.0, False),  # violin
    110: (55, 91, 2.0, False),  # fiddle
    41: (48, 86, 2.5, False),  # viola
    42: (36, 79, 2.5, False),  # cello
    43: (28, 60, 2.0, False),  # double bass
    24: (40, 83, 0.5, True),  # nylon guitar
    26: (40, 83, 0.5, True),  # guitar through a pickup
    32: (28, 60, 1.0, True),  # plucked double bass
    35: (28, 60, 0.5, True),  # fretless bass
    46: (48, 96, 0.5, True),  # harp
    53: (43, 79, 1.0, False),  # voice
    66: (44, 75, 0.4, False),  # tenor saxophone
    69: (52, 81, 0.4, False),  # cor anglais
    72: (74, 105, 0.4, False),  # piccolo
    77: (55, 84, 0.4, False),  # shakuhachi
}
WINDS = {  # which only ensembles need
    56: (54, 84, 1.0, False),  # trumpet
    57: (36, 72, 1.0, False),  # trombone
    58: (26, 60, 2.0, False),  # tuba
    60: (41, 77, 1.0, False),  # horn
    64: (56, 86, 0.7, False),  # soprano saxophone
    67: (36, 69, 0.7, False),  # baritone saxophone
    68: (58, 91, 1.5, False),  # oboe
    70: (34, 72, 1.5, False),  # bassoon
    71: (50, 89, 1.0, False),  # clarinet
    73: (60, 96, 1.5, False),  # flute
}
Programs = dict[int, tuple[int, int, float, bool]]
KEY_STEP = 3
NOTE_MS, GAP_MS = 1300, 200
TUNINGS = 2 ** (np.arange(-60, 61, 4) / 1200)
JUDGED_PARTIALS = 6
_ALL_SOUND_OFF = 120


def soundfont_players(programs: Programs = PROGRAMS) -> list[Player]:
    return [player for font in FONTS for player in _players(font, programs)]


def _players(font: Path, programs: Programs) -> list[Player]:
    keys = {program: range(low, high + 1, KEY_STEP) for program, (low, high, *_) in programs.items()}
    notes = [(program, key, 60 + key * 17 % 60) for program in keys for key in keys[program]]
    sounds = iter(played_notes(font, notes))
    players = []
    for program, (*_, weight, plucks) in programs.items():
        played = [(key, next(sounds)) for key in keys[program]]
        cut = (cut_note(audio, np.full(NOTE_MS, _tuned_hz(audio, key)), plucks) for key, audio in played)
        players.append(Player(f"{font.stem}/{program}", list(filter(None, cut)), weight, plucks))
    return [player for player in players if player.notes]


def played_notes(font: Path, notes: list[tuple[int, int, int]]) -> np.ndarray:
    """[note, sample], dry, for each program, key and velocity."""
    if not shutil.which("fluidsynth") or not font.exists():
        raise RtsynthError(
            "Training needs the packages fluidsynth, fluid-soundfont-gm and musescore-general-soundfont."
        )
    score = mido.MidiFile(ticks_per_beat=500)  # a tick is a millisecond
    track = score.add_track()
    for program, key, velocity in notes:
        track.append(mido.Message("program_change", program=program))
        track.append(mido.Message("note_on", note=key, velocity=velocity, time=GAP_MS // 2))
        track.append(mido.Message("control_change", control=_ALL_SOUND_OFF, time=NOTE_MS))
        track.append(mido.Message("note_off", note=key, time=GAP_MS // 2))
    with tempfile.TemporaryDirectory() as folder:
        score.save(midi := Path(folder, "notes.mid"))
        options = ["-niq", "-R0", "-C0", "-O", "float", "-r", str(RATE_HZ), "-o", "synth.dynamic-sample-loading=1"]
        subprocess.run(["fluidsynth", *options, "-F", wav := Path(folder, "notes.wav"), font, midi], check=True)
        audio = soundfile.read(wav, dtype="float32")[0][:, 0]
    slots = np.resize(audio, (len(notes), (NOTE_MS + GAP_MS) * MS))
    return slots[:, GAP_MS // 2 * MS :][:, : (NOTE_MS - 20) * MS]


def _tuned_hz(audio: np.ndarray, key: int) -> float:
    """Samples are not always in tune."""
    magnitude = np.abs(np.fft.rfft(audio * np.hanning(audio.size)))
    places_hz = note_to_hz(key) * TUNINGS[:, None] * np.arange(1, JUDGED_PARTIALS + 1)
    found = np.interp(places_hz * audio.size / RATE_HZ, np.arange(magnitude.size), magnitude).sum(axis=1) ** 2
    return float(note_to_hz(key) * np.average(TUNINGS, weights=found + 1e-20))
