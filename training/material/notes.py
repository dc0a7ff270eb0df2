"""Single notes with their pitches, by player, and which players are kept out of training."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import soundfile
from scipy.ndimage import uniform_filter1d

from benchmarks.rigs.scoring import runs

RATE_HZ = 48000
MS = RATE_HZ // 1000
ONSET_SHARE = 0.1  # of the note's loudest level: -20 dB
STEADY_SHARE = 0.3
LEAST_STEADY_MS = 450
LEAST_PLUCK_MS = 150

# Takes of one folder that another person played, by a word in the file's name.
OTHER_PLAYERS = ("second-player", "ixox")
# Never trained on. They choose the thresholds, and give the figures for players that the judges have not heard.
HELD_OUT = ("violin/second-player", "cello-iowa", "trumpet/second-player", "flute/ixox")
BOWED = ("violin", "viola", "cello", "bass", "erhu")
PLUCKED = ("violin-pizzicato", "bass-pickup")


@dataclass(frozen=True)
class Note:
    audio: np.ndarray  # from its onset, at unit RMS over its body
    f0_hz: np.ndarray  # for each millisecond; the usual pitch where there is no label
    body_ms: int  # where the attack is over
    hz: float


@dataclass(frozen=True)
class Player:
    name: str
    notes: list[Note]
    weight: float  # how often it is drawn
    plucks: bool = False


def envelope(audio: np.ndarray, width_ms: int) -> np.ndarray:
    """RMS at each millisecond."""
    power = np.square(audio[: audio.size // MS * MS]).reshape(-1, MS).mean(axis=1, dtype=float)
    return np.sqrt(np.maximum(uniform_filter1d(power, width_ms), 0))


def cut_note(audio: np.ndarray, f0_hz: np.ndarray, plucks: bool = False) -> Note | None:
    """From the onset to the end of the longest steady stretch. `f0_hz` is 0 where it is unknown."""
    level = envelope(audio, 20)
    f0_hz = f0_hz[: level.size]
    steady = (f0_hz > 0) & (level > (ONSET_SHARE / 3 if plucks else STEADY_SHARE) * level.max())
    body, end = max(runs(steady), key=lambda run: run[1] - run[0], default=(0, 0))
    if end - body < (LEAST_PLUCK_MS if plucks else LEAST_STEADY_MS):
        return None
    hz, usual = float(np.median(f0_hz[body:end])), np.median(level[body:end])
    quiet = np.flatnonzero(envelope(audio, 5)[:body] < ONSET_SHARE * (level.max() if plucks else usual))
    onset = quiet[-1] if quiet.size else 0
    labels = np.where(f0_hz > 0, f0_hz, hz)[onset:end]
    return Note(np.asarray(audio[onset * MS : end * MS] / usual, np.float32), labels, int(body - onset), hz)


def labels_per_ms(path: Path, column: str, length_ms: int) -> np.ndarray:
    table = np.genfromtxt(path, delimiter=",", names=True)
    nearest = np.rint(np.interp(np.arange(length_ms) / 1000, table["time_s"], np.arange(len(table)))).astype(int)
    return table[column][nearest]


def recorded_players(corpus: Path) -> tuple[list[Player], list[Player]]:
    """Those to train on, and those held out, from `corpus`/notes/INSTRUMENT/*.flac with a CSV of pitches each."""
    notes = defaultdict(list)
    for path in sorted((corpus / "notes").glob("*/*.flac")):
        audio, folder = soundfile.read(path)[0], path.parent.name
        f0_hz = labels_per_ms(path.with_suffix(".csv"), "f0_hz", audio.size // MS)
        if note := cut_note(audio, f0_hz, folder in PLUCKED):
            notes["/".join([folder, *(word for word in OTHER_PLAYERS if word in path.stem)])].append(note)
    players = [Player(name, found, _weight(name), name in PLUCKED) for name, found in notes.items()]
    return [p for p in players if p.name not in HELD_OUT], [p for p in players if p.name in HELD_OUT]


def _weight(name: str) -> float:
    """Bowed strings are what people plug in, and the violin most of all."""
    if name.startswith("violin") and name not in PLUCKED:
        return 22.0
    return 9.0 if name.startswith(BOWED) and name not in PLUCKED else 1.5
