"""Several players at once, with their pitches: recorded pieces mixed anew, strangers' stems, and made-up harmony."""

from __future__ import annotations

from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from rtsynth.engine.sources import SOURCES, Source
from training.material import scenes, soundfonts
from training.material.harmony import arranged, struck_chords
from training.material.notes import MS, Note, labels_per_ms
from training.material.phrases import LENGTH_MS, Phrase
from training.material.places import heard_in, narrowed
from training.material.stems import CHORALE_PARTS, WEIGHTS, at_unit_level, labelled, meant
from training.material.strokes import Stroke, replay

TRAINING_CHORALES = 3  # the rest are held out, as is this piece, whole
HELD_OUT_PIECES = ("slavonic",)
KINDS = {"piece": 0.27, "strangers": 0.15, "arranged": 0.38, "struck": 0.08, "solo": 0.12}  # shares of the mixtures
PART_COUNTS = (1, 2, 2, 3, 3, 4, 4, 4, 4, 4)
SHIFT_SEMITONES = (-7, 7)
BALANCE_DB, BURIED_DB, BURIED_SHARE = 2.5, -12.0, 0.2
DRY_SHARE, NARROW_SHARE, NARROW_HZ = 0.45, 0.3, (5500, 9000)
DOUBLE_STOPS = (0, 0.3, 0.7)  # each solo takes one of these shares
STRINGS_WEIGHT = 2.5  # only one recorded piece has any
CREDIT = f"{scenes.CREDIT} Also on three Bach10 chorales by Zhiyao Duan and Bryan Pardo."

Piece = dict[str, Note]  # its stems by name, in step. Each is a note of 1 Hz, so that `replay` takes a speed for it


@dataclass(frozen=True)
class Mixture:
    audio: np.ndarray
    f0_hz: np.ndarray  # [millisecond, part]: 0 for a rest
    source: Source
    kind: str


@dataclass(frozen=True)
class Orchestra:
    cast: scenes.Cast
    pieces: list[Piece]

    def mixture(self, seed: int, kind: str | None = None) -> Mixture:
        """LENGTH_MS, as a microphone hears it."""
        rng = np.random.default_rng((seed, 2))
        kind = kind or str(rng.choice(list(KINDS), p=list(KINDS.values())))
        if kind == "solo":
            scene = self.cast.scene(seed, rng.choice(DOUBLE_STOPS))
            return Mixture(scene.audio, scene.phrase.f0_hz, scene.source, kind)
        name = rng.choice(["violin", "violin", "violin", "cello", "ensemble"]) if kind == "struck" else "ensemble"
        played = self._played(kind, SOURCES[name], rng)
        wet_db = None if rng.random() < DRY_SHARE else rng.triangular(-20, -10, 2)
        audio = heard_in(played.audio, wet_db, rng, rng.random() < 0.5)
        audio += self.cast.noise(audio.size, rng, band=False) * rng.choice([0.05, 0.5])
        audio = narrowed(audio, rng.uniform(*NARROW_HZ)) if rng.random() < NARROW_SHARE else audio
        return Mixture(np.asarray(scenes.LEVEL * audio, np.float32), played.f0_hz, SOURCES[name], kind)

    def _played(self, kind: str, source: Source, rng: np.random.Generator) -> Phrase:
        if kind == "struck":
            return struck_chords(self.cast.player_for(source, rng), source, rng)
        count = int(rng.choice(PART_COUNTS))
        if kind == "arranged":
            return _together(arranged(self.cast.players, max(count, 2), rng), rng)
        return _together(self._piece(count, rng) if kind == "piece" else self._strangers(count, rng), rng)

    def _piece(self, count: int, rng: np.random.Generator) -> list[Stroke]:
        """Some of its stems, transposed together. With too few of them, a stranger joins in."""
        weights = np.array(
            [len(p) * (STRINGS_WEIGHT if any("cello" in name for name in p) else 1) for p in self.pieces]
        )
        stems = list(self.pieces[rng.choice(weights.size, p=weights / weights.sum())].values())
        semitones, way = rng.uniform(*SHIFT_SEMITONES), rng.random()
        shortest_ms = min(stem.f0_hz.size for stem in stems)
        own = [_excerpt(stems[index], semitones, way, shortest_ms) for index in rng.permutation(len(stems))[:count]]
        return own + self._strangers(min(count - len(own), 1), rng, semitones % 1)

    def _strangers(self, count: int, rng: np.random.Generator, tuning: float | None = None) -> list[Stroke]:
        """Stems from anywhere, in one tuning."""
        names, stems = zip(*(stem for piece in self.pieces for stem in piece.items()), strict=True)
        weights = np.sqrt([WEIGHTS.get(name.rpartition("_")[2], 1.0) for name in names])
        tuning = rng.random() if tuning is None else tuning
        return [
            _excerpt(stems[index], rng.integers(*SHIFT_SEMITONES) + tuning, rng.random(), stems[index].f0_hz.size)
            for index in rng.choice(weights.size, count, p=weights / weights.sum())
        ]


def orchestras(corpus: Path) -> tuple[Orchestra, Orchestra]:
    """To train on, and held out: no player of single notes and no piece is in both."""
    heard, unheard = scenes.casts(corpus)
    heard = replace(heard, players=heard.players + soundfonts.soundfont_players(soundfonts.WINDS), stems=[])
    taught, held_out = recorded_pieces(corpus)
    return Orchestra(heard, taught), Orchestra(replace(unheard, stems=[]), held_out)


def recorded_pieces(corpus: Path) -> tuple[list[Piece], list[Piece]]:
    """To train on, and held out. Never those of close/test."""
    chorales = [_chorale(folder) for folder in sorted((corpus / "quartets").iterdir())]
    close = {folder.name: _close_piece(folder) for folder in sorted((corpus / "close" / "train").iterdir())}
    held_out = [close.pop(name) for name in HELD_OUT_PIECES]
    return [*close.values(), *chorales[:TRAINING_CHORALES]], held_out + chorales[TRAINING_CHORALES:]


def _excerpt(stem: Note, semitones: float, way: float, length_ms: int) -> Stroke:
    """From this share of the way through its first `length_ms`."""
    speed = np.full(LENGTH_MS, 2 ** (semitones / 12))
    return replay(stem, speed, way * (length_ms - speed.sum() - 4))


def _together(parts: list[Stroke], rng: np.random.Generator) -> Phrase:
    gains_db = rng.normal(0, BALANCE_DB, len(parts))
    if len(parts) > 1 and rng.random() < BURIED_SHARE:
        gains_db[rng.integers(len(parts))] = BURIED_DB
    audio = sum(part.audio * np.float32(10 ** (db / 20)) for part, db in zip(parts, gains_db, strict=True))
    return Phrase(np.asarray(audio), np.column_stack([part.f0_hz for part in parts]), [])


def _chorale(folder: Path) -> Piece:
    stems = {part: at_unit_level(folder / f"{part}.flac") for part in CHORALE_PARTS}
    return {
        f"chorale {part}": Note(audio, labels_per_ms(folder / "pitches.csv", part, audio.size // MS), 0, 1.0)
        for part, audio in stems.items()
    }


def _close_piece(folder: Path) -> Piece:
    """Labels that slipped onto a partial are left out."""
    piece = {}
    for path in sorted(folder.glob("*.flac")):
        audio, time_s, labels_hz = labelled(path)
        f0_hz, half_step_s = np.zeros(audio.size // MS), np.median(np.diff(time_s)) / 2
        for run in meant(time_s, labels_hz):
            at = np.arange(round(1000 * (time_s[run][0] - half_step_s)), round(1000 * (time_s[run][-1] + half_step_s)))
            at = at[(at >= 0) & (at < f0_hz.size)]
            f0_hz[at] = np.interp(at / 1000, time_s[run], labels_hz[run])
        piece[path.stem] = Note(audio, f0_hz, 0, 1.0)
    return piece
