"""A MIDI or MusicXML file as parts for the keys, and the preset that each one asks for."""

from __future__ import annotations

import re
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from rtsynth.instruments.library import all_names
from rtsynth.kernels.notes.protocol import CONTROL, KIND_MASK, PEDAL_CC
from rtsynth.midi.file_reader import read_events
from rtsynth.midi.file_writer import plain_events
from rtsynth.midi.parts import Part, Timeline, parts_of
from rtsynth.score.notes import Score
from rtsynth.score.reader import MIDI_START, read_score

WRITTEN_VELOCITY = 96  # a score's dynamics are not read
BREATH_S = 0.03  # between two written notes of one pitch, so that both are heard
LONGEST_PEDAL_S = 20.0  # after the last note: a pedal that moves later than this is not holding it

# fmt: off
OTHER_NAMES = {
    "violino": "violin", "violins": "violin", "violas": "viola", "violoncello": "cello", "violoncellos": "cello",
    "cellos": "cello", "contrabass": "bass", "contrabasses": "bass", "basses": "bass", "sax": "saxophone",
    "soprano": "voice", "alto": "voice", "tenor": "voice", "choir": "voice", "piccolo": "flute",
    "bass guitar": "bass", "pizz": "pizzicato", "guitars": "guitar",
}
ROLES = ("lead", "pad")  # in a part's name these say what it does, as in "Lead Vocal", so only a program asks for them
GENERAL_MIDI = {
    "violin": (41, 49, 50, 111), "viola": (42,), "cello": (43,), "bass": (44,), "voice": (53, 54, 55),
    "trumpet": (57, 60), "trombone": (58, 59), "horn": (61,), "saxophone": (65, 66, 67, 68), "oboe": (69, 70),
    "bassoon": (71,), "clarinet": (72,), "flute": (73, 74, 75, 76),
    "pizzicato": (46,), "harp": (47,), "guitar": (25, 26, 27, 28), "koto": (108,), "organ": (17, 18, 19),
    "synth-bass": (39, 40), "lead": (81, 82), "pad": (89, 90),
}
# fmt: on


def read_parts(path: Path) -> tuple[list[Part], float]:
    """The parts that have notes, and the time when the last one is let go."""
    score = read_score(path)
    end_s = float(score.end_s.max())
    with path.open("rb") as file:
        if file.read(len(MIDI_START)) != MIDI_START:
            return [Part(score.part_names[part], _written(score, part)) for part in np.unique(score.part)], end_s
    ends_s = dict(zip(zip(score.start_s.tolist(), score.note.tolist(), strict=True), score.end_s.tolist(), strict=True))
    events = read_events(path)
    pedals_s = [at_s for at_s, *_, data in events if (data[0] & KIND_MASK, data[1:2]) == (CONTROL, bytes([PEDAL_CC]))]
    return parts_of(events, ends_s), next((at_s for at_s in pedals_s if 0 < at_s - end_s < LONGEST_PEDAL_S), end_s)


def preset_for(part: Part, otherwise: str) -> str:
    """By the last instrument in its name, as in "Bass Clarinet", or else by its General MIDI program."""
    names = OTHER_NAMES | {name.lower(): name for name in all_names() if name not in ROLES}
    words: Sequence[str] = [part.name.lower(), *reversed(re.findall(r"[^\W\d_]+", part.name.lower()))]
    by_program = (name for name, programs in GENERAL_MIDI.items() if part.program in programs)
    return next((names[word] for word in words if word in names), next(by_program, otherwise))


def _written(score: Score, part: int) -> Timeline:
    own = score.part == part
    return list(plain_events(score.note[own], score.start_s[own], score.end_s[own], WRITTEN_VELOCITY, BREATH_S))
