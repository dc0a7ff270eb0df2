"""Made-up harmony from single notes: parts that move through chords, and chords that one player strikes together."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from rtsynth.engine.sources import Source
from rtsynth.instruments.notes import hz_to_note, note_to_hz
from training.material.notes import MS, Player
from training.material.phrases import LENGTH_MS, MOST_VOICES, Phrase, Style, gesture, play
from training.material.strokes import Stroke, pick, reach_hz, replay

SCALE = np.array([0, 2, 4, 5, 7, 9, 11])
LOWEST_KEY, HIGHEST_KEY = 26, 98
TOP_KEYS, BASS_KEYS = (60, 88), (30, 58)  # where the outer parts are centred
BEAT_MS = (280, 1100)
DOUBLING_SHARE = 0.15  # of the lower parts play the part above, in unison or an octave down
HELD, PASSING, RESTING = 0.5, 0.3, 0.06  # shares of the notes: tied over; with a quick neighbour; silent
INTONATION, LATENESS_MS = 0.09, 22  # semitones, and ms: how far players differ
FADE_MS = 4
WIDEST_SEMITONES = 19
_ONE_HZ = float(hz_to_note(1.0))

Tune = list[tuple[float, float]]  # each note's start in ms, and its key; NaN is a rest


def arranged(players: list[Player], count: int, rng: np.random.Generator) -> list[Stroke]:
    """The top part first. They share chord tones, so octaves, fifths and unisons are as common as in real harmony."""
    top = rng.uniform(*TOP_KEYS)
    bass = min(rng.uniform(*BASS_KEYS), top - 3 * count) if rng.random() < 0.75 else top - rng.uniform(1, 5) * count
    beats_ms = np.arange(-rng.uniform(0, 300), LENGTH_MS, np.exp(rng.uniform(*np.log(BEAT_MS))))
    roots, tonic = np.repeat(rng.integers(7, size=beats_ms.size), rng.integers(1, 3)), rng.uniform(0, 12)
    parts: list[Stroke] = []
    tune: Tune = []
    for centre in top + (bass - top) * np.linspace(0, 1, count) ** 1.3:
        if tune and rng.random() < DOUBLING_SHARE:
            down = 12 * rng.integers(2) * (np.nanmin([key for _, key in tune]) > LOWEST_KEY + 12)
            tune = [(start_ms, key - down) for start_ms, key in tune]
        else:
            tune = _tune(centre, beats_ms, roots, tonic, rng)
        parts.append(_performed(tune, _player_for(tune, players, rng), rng))
    return parts


def _tune(centre: float, beats_ms: np.ndarray, roots: np.ndarray, tonic: float, rng: np.random.Generator) -> Tune:
    degrees = np.arange(-7, 70)
    keys = tonic + 12 * (degrees // 7) + SCALE[degrees % 7]
    usable = (keys > LOWEST_KEY) & (keys < HIGHEST_KEY)
    degrees, keys, last, tune = degrees[usable], keys[usable], centre, Tune()
    beat_ms, busy = beats_ms[1] - beats_ms[0], rng.choice([0, 1, 1, 3])
    for start_ms, root in zip(beats_ms, roots, strict=False):
        in_chord = np.isin((degrees - root) % 7, (0, 2, 4, 6) if rng.random() < 0.2 else (0, 2, 4))
        at = int(np.argmin(np.abs(keys - (last + centre) / 2) + rng.exponential(3, keys.size) + 100 * ~in_chord))
        if tune and rng.random() < RESTING:
            tune.append((start_ms, np.nan))
        elif not tune or keys[at] != tune[-1][1] or rng.random() > HELD:
            tune.append((start_ms, keys[at]))
        if rng.random() < PASSING * busy:
            for share in np.linspace(0, 1, rng.choice([2, 2, 3, 4]), endpoint=False)[1:]:
                at = int(np.clip(at + rng.choice([-2, -1, -1, 1, 1, 2]), 0, keys.size - 1))
                tune.append((start_ms + share * beat_ms, keys[at]))
        last = keys[at]
    return tune


def _player_for(tune: Tune, players: list[Player], rng: np.random.Generator) -> Player:
    """Evenly enough that winds are drawn too."""
    pitches_hz, (low, high) = note_to_hz([key for _, key in tune]), np.array([reach_hz(each) for each in players]).T
    outside = np.log2(np.maximum(low / np.nanmin(pitches_hz), 1) * np.maximum(np.nanmax(pitches_hz) / high, 1))
    weights = np.array([each.weight**0.7 for each in players]) * (outside == outside.min())
    return players[rng.choice(weights.size, p=weights / weights.sum())]


def _performed(tune: Tune, player: Player, rng: np.random.Generator) -> Stroke:
    style = Style.draw(rng, False, 0.0)
    style = replace(style, bowing="ordinary", slides=style.slides / 5, rings=style.rings / 2, rough=style.rough / 3)
    out, held = Phrase.silent(), 1.0 if rng.random() < 0.75 else rng.uniform(0.4, 0.9)
    starts_ms = np.clip([start_ms + rng.normal(0, LATENESS_MS) for start_ms, _ in tune], 0, LENGTH_MS).astype(int)
    for start_ms, end_ms, (_, key) in zip(starts_ms, [*starts_ms[1:], LENGTH_MS], tune, strict=True):
        if (length_ms := int(held * (end_ms - start_ms))) > 40 and np.isfinite(key):
            keys = key - _ONE_HZ + rng.normal(0, INTONATION) + gesture(length_ms, style, rng)
            play(out, 0, player, start_ms, keys, player.plucks or rng.random() < style.bow_changes, style, rng)
    return Stroke(out.audio, out.f0_hz[:, 0])


def struck_chords(player: Player, source: Source, rng: np.random.Generator) -> Phrase:
    """Any intervals, cut from one chord to the next with no ring."""
    reach, most = reach_hz(player), rng.choice([2, 2, 2, 3, MOST_VOICES])
    low, high = 12 * np.log2([max(source.lowest_hz, reach[0]), min(source.highest_hz, reach[1])]) + (1.0, -1.0)
    out, now_ms = Phrase.silent(), 0
    while now_ms + (length_ms := int(rng.integers(120, 600))) <= LENGTH_MS:
        first = low + (high - low) * rng.beta(1, 2)
        others = first + np.arange(-WIDEST_SEMITONES, WIDEST_SEMITONES + 1)
        others = others[(others > low) & (others < high) & (np.abs(others - first) > 1.5)]
        for voice, key in enumerate([first, *rng.choice(others, rng.integers(most - 2, most), replace=False)]):
            stroke = _stroke(player, key, length_ms, rng)
            out.audio[now_ms * MS :][: length_ms * MS] += stroke.audio * 10 ** (rng.uniform(-5, 5) / 20)
            out.f0_hz[now_ms : now_ms + length_ms, voice] = stroke.f0_hz
        now_ms += length_ms + rng.choice([0, 0, 0, 0, 100])
    return out


def _stroke(player: Player, key: float, length_ms: int, rng: np.random.Generator) -> Stroke:
    turns = rng.uniform(5, 8) * np.arange(length_ms) / 1000 + rng.random()
    hz = 2 ** ((key + rng.normal(0, 0.1) + rng.uniform(0, 0.35) * rng.integers(2) * np.sin(2 * np.pi * turns)) / 12)
    note = pick(player, hz[0], rng)
    spare_ms = 0 if player.plucks else max(note.f0_hz.size - note.body_ms - hz.sum() / note.hz, 0)
    played = replay(note, hz, note.body_ms + rng.random() * spare_ms, loops=not player.plucks)
    time_ms = np.arange(played.audio.size) / MS
    fade = np.minimum(np.minimum(time_ms, time_ms[::-1]) / FADE_MS, 1)
    return Stroke(played.audio * fade / (played.audio.std() + 1e-9), played.f0_hz)
