"""A single line with an occasional double stop, in which earlier notes ring on as they do on a real instrument."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from scipy.signal import lfilter

from training.material import bowings
from training.material.bodies import Body
from training.material.notes import MS, Note, Player
from training.material.strokes import Stroke, pick, reach_hz, replay

LENGTH_MS = 6000
MOST_VOICES = 4
# How often a melody moves by 0, 1, 2... semitones: by steps more than by leaps.
MOVES = np.array([4, 17, 25, 10, 8, 8, 2, 6, 3, 3, 2, 1, 5, *[0.3] * 12])
EVEN_MOVES = np.array([0, *[1] * 12, *[0.1] * 12])
DOUBLE_STOPS = (3, 3, 4, 4, 5, 6, 7, 7, 8, 8, 9, 9, 10, 11, 2, 14, 15, 16)
RETURNS, WILD_LEAPS = 0.12, 0.025  # shares of the notes: back to the one before; to a partial or anywhere
FRESH_STARTS = 0.15  # of the notes after a rest lie anywhere
LOWEST_STRING = (9.0, 16.0)  # semitones above the range's start: notes may be hollow up to the one, and less so above
HIGHEST_HOLLOW_HZ = 305.0  # the top of a violin's G string. An octave above that, a flute's second register begins
NEAR_SEMITONES, FAR_HOLLOW = 5.5, 0.4  # a note that is reached from further is hollow only this share as often
HARMONIC_OCTAVES = 2.6  # down from the range's top: a violin's artificial harmonics start at G5
OFF_THE_SCALE, FADING = 0.1, 0.2
RING_TIME_CONSTANTS = 5
SPLICE_MS = 4
HARMONICS = 0.015  # of the notes are pure, as a string's harmonic nearly is
BOWINGS = {"ordinary": 0.88, "tremolo": 0.045, "ponticello": 0.04, "harmonics": 0.035}  # shares of the phrases
HARMONIC = Note(np.sin(2 * np.pi * np.arange(1000 * MS) / MS).astype(np.float32), np.full(1000, 1000.0), 0, 1000.0)


@dataclass(frozen=True)
class Style:
    """What stays the same through a phrase. Each share is of the notes."""

    spliced: bool
    note_ms: float
    bow_changes: float
    rings: float
    rests: float
    slides: float
    double_stops: float
    thin: float
    rough: float
    vibrato_semitones: float
    scrapes: float = 0.0
    false_starts: float = 0.0
    airy: float = 0.0
    hollow: float = 0.0
    bowing: str = "ordinary"
    drop_db: float = 0.0  # from somewhere in the phrase on: subito piano

    @classmethod
    def draw(cls, rng: np.random.Generator, spliced: bool, double_stops: float) -> Style:
        def sometimes(share: float, most: float) -> float:
            return rng.uniform(0, most) * (rng.random() < share)

        bowing = "ordinary" if spliced else str(rng.choice(list(BOWINGS), p=list(BOWINGS.values())))
        shortest_ms, longest_ms = (100 if spliced else 75, 420) if bowing == "ordinary" else (250, 800)
        return cls(
            spliced,
            note_ms=float(np.exp(rng.uniform(np.log(shortest_ms), np.log(longest_ms)))),
            bow_changes=0 if spliced else rng.choice([0.2, 0.6, 0.95]),
            rings=0 if spliced else rng.uniform(0.1, 0.7),
            rests=rng.choice([0, 0, 0.03, 0.03, 0.1, 0.7]),
            slides=sometimes(0.4, 0.5),
            double_stops=double_stops,
            thin=sometimes(0.2, 1.5),
            rough=sometimes(0.15, 1.5),
            vibrato_semitones=sometimes(0.7, 0.45) + sometimes(0.1, 0.5),
            scrapes=0 if spliced else sometimes(0.8, 1.3),
            false_starts=0 if spliced else sometimes(0.3, 0.4),
            hollow=sometimes(0.3, 1.2),
            bowing=bowing,
            drop_db=sometimes(0.12, 24),
        )


@dataclass(frozen=True)
class Phrase:
    audio: np.ndarray
    f0_hz: np.ndarray  # [millisecond, voice]: what is being played, the newest note first; 0 for none
    starts_ms: list[int]
    # Of real playing only, at each millisecond:
    either_hz: np.ndarray | None = None  # between two notes, the other one; else 0
    unknown: np.ndarray | None = None  # where nobody can say what is played

    @classmethod
    def silent(cls) -> Phrase:
        return cls(np.zeros(LENGTH_MS * MS, np.float32), np.zeros((LENGTH_MS, MOST_VOICES)), [])


def compass(player: Player, lowest_hz: float, highest_hz: float) -> tuple[float, float]:
    """The lowest and highest key to play, in semitones above 1 Hz."""
    reach = reach_hz(player)
    return 12 * np.log2(max(lowest_hz, reach[0])) + 1.0, 12 * np.log2(min(highest_hz, reach[1])) - 1.0


def phrase(
    player: Player, lowest_hz: float, highest_hz: float, style: Style, rng: np.random.Generator, now_ms: int = 0
) -> Phrase:
    """It begins at `now_ms`."""
    low, high = compass(player, lowest_hz, highest_hz)
    out, body, drop_ms = Phrase.silent(), Body(2 ** (low / 12), rng), rng.uniform(0.3, 0.8) * LENGTH_MS
    if style.bowing == "harmonics":
        low, high = 12 * np.log2([highest_hz / 2**HARMONIC_OCTAVES, highest_hz]) - 0.5
    keys, rested = [low + (high - low) * rng.beta(1, 1.6)], True
    while now_ms < LENGTH_MS - 100:
        length_ms = int(min(max(style.note_ms * rng.lognormal(0, 0.35), 45), 900, LENGTH_MS - now_ms))
        is_fresh = rested and rng.random() < FRESH_STARTS
        keys.append(low + (high - low) * rng.beta(1, 1.6) if is_fresh else _next_key(keys, low, high, style, rng))
        bend = gesture(length_ms, style, rng).clip(low - keys[-1] - 0.5, high - keys[-1] + 0.5)
        attacks = player.plucks or rng.random() < (0.8 if rested else style.bow_changes)
        level_db = -style.drop_db * (now_ms > drop_ms)
        is_hollow = style.bowing == "ordinary" and rng.random() < style.hollow * _hollowness(keys, lowest_hz)
        own_style = replace(style, bowing="hollow") if is_hollow else style
        play(out, 0, player, now_ms, keys[-1] + bend, attacks, own_style, rng, level_db)
        partner = keys[-1] + rng.choice(DOUBLE_STOPS) * rng.choice([-1, 1]) + rng.normal(0, 0.08)
        if rng.random() < style.double_stops and low < partner < high:
            play(out, 1, player, now_ms, partner + bend, attacks, style, rng, level_db)
        out.starts_ms.append(now_ms)
        if rng.random() < style.scrapes:
            body.scrape(out.audio, now_ms, rng, level_db)
        keys[-1] += round(bend[-1]) if abs(bend[-1]) > 1 else 0
        rested = rng.random() < style.rests
        now_ms += length_ms + rested * int(rng.choice([60, 200, 600]) * rng.uniform(0.3, 1.3))
    if not style.spliced:
        body.sympathise(out.audio, rng)
    return out


def _hollowness(keys: list[float], lowest_hz: float) -> float:
    """How likely the last of these notes is to have weak odd partials, from 0 to 1."""
    on_string = np.interp(keys[-1] - 12 * np.log2(lowest_hz), LOWEST_STRING, (1, 0))
    is_near = abs(keys[-1] - keys[-2]) < NEAR_SEMITONES
    return float(on_string * (2 ** (keys[-1] / 12) < HIGHEST_HOLLOW_HZ) * (1 if is_near else FAR_HOLLOW))


def _next_key(keys: list[float], low: float, high: float, style: Style, rng: np.random.Generator) -> float:
    """In semitones above 1 Hz."""
    if rng.random() < WILD_LEAPS:
        partial = keys[-1] + 12 * np.log2(rng.integers(2, 17))
        return partial if partial < high else rng.uniform(low, high)
    if len(keys) > 1 and rng.random() < RETURNS:
        return min(max(keys[-2], low), high)
    moves = EVEN_MOVES if style.spliced else MOVES
    move = rng.choice(moves.size, p=moves / moves.sum()) * rng.choice([-1, 1])
    move += rng.normal(0, 0.5 if rng.random() < OFF_THE_SCALE else 0.13)
    return min(max(keys[-1] + (move if low <= keys[-1] + move <= high else -move), low), high)


def gesture(length_ms: int, style: Style, rng: np.random.Generator) -> np.ndarray:
    """Semitones at each millisecond: vibrato, a finger that lands a little off, and sometimes a slide."""
    time_s = np.arange(length_ms) / 1000
    bend = style.vibrato_semitones * rng.random() * np.sin(2 * np.pi * (rng.uniform(5, 8) * time_s + rng.random()))
    if not style.spliced:
        bend += rng.normal(0, 0.25) * np.exp(-time_s / rng.uniform(0.005, 0.03))
        bend += rng.normal(-0.1, 0.2) * np.exp(-time_s[::-1] / rng.uniform(0.005, 0.02))  # a bow that stops drags
    if length_ms > 150 and rng.random() < style.slides:
        way = np.clip((time_s - rng.uniform(0.02, 0.6 * time_s[-1])) / rng.uniform(0.06, 0.25), 0, 1)
        bend += rng.uniform(-5, 5) * (1 - np.cos(np.pi * way)) / 2
    return bend


def play(
    out: Phrase,
    voice: int,
    player: Player,
    start_ms: int,
    keys: np.ndarray,
    attacks: bool,
    style: Style,
    rng: np.random.Generator,
    level_db: float = 0.0,
) -> None:
    """Add one note to `out`, with a key for each millisecond."""
    release, rings = _release(style, rng)
    hz = 2 ** (np.pad(keys, (0, release.size), "edge") / 12)
    note = HARMONIC if style.bowing == "harmonics" or rng.random() < HARMONICS else pick(player, hz[0], rng)
    spare_ms = max(note.f0_hz.size - note.body_ms - hz.sum() / note.hz, 1)
    skips = not player.plucks and rng.random() < 0.6  # a quick note has less of a slow attack
    from_ms = skips * rng.random() * note.body_ms if attacks else note.body_ms + rng.random() * spare_ms
    stroke = _marred(replay(note, hz, from_ms, loops=not player.plucks or note is HARMONIC), attacks, style, rng)
    held = slice(keys.size * MS)
    audio = (
        stroke.audio / (stroke.audio[held].std() + 1e-9) * 10 ** (rng.normal(level_db, 2 if style.spliced else 3) / 20)
    )
    if rings:  # the upper partials die first
        dull, way = lfilter([0.3], [1, -0.7], audio[held.stop :]), np.repeat(release / release[0], MS) ** 0.5
        audio[held.stop :] = dull + way * (audio[held.stop :] - dull)
    gain = _swell(keys.size, style, rng)
    gain = np.interp(np.arange(audio.size) / MS, np.arange(hz.size), np.r_[gain, gain[-1] * release])
    target = out.audio[start_ms * MS :][: audio.size]
    target += (audio * gain)[: target.size]
    out.f0_hz[start_ms : start_ms + keys.size, voice] = stroke.f0_hz[: keys.size]


def _marred(stroke: Stroke, attacks: bool, style: Style, rng: np.random.Generator) -> Stroke:
    if style.bowing == "harmonics":
        return bowings.breathy(stroke, rng)
    if style.bowing == "ponticello":
        return bowings.ponticello(stroke, rng)
    if style.bowing == "hollow":
        return bowings.hollowed(stroke, rng)
    if rng.random() < style.thin:
        stroke = bowings.thinned(stroke, rng)
    if style.bowing == "tremolo":
        return bowings.tremolo(stroke, rng)
    if attacks and rng.random() < style.false_starts:
        stroke = bowings.falsely_started(stroke, rng)
    elif not style.spliced and rng.random() < FADING:
        stroke = bowings.wavering(stroke, rng)
    if rng.random() < style.airy:
        return bowings.airy(stroke, rng)
    return bowings.roughened(stroke, rng) if rng.random() < style.rough else stroke


def _swell(length_ms: int, style: Style, rng: np.random.Generator) -> np.ndarray:
    """The gain at each millisecond while the note is played."""
    rise_ms = rng.uniform(1, SPLICE_MS + 1) if style.spliced else np.exp(rng.uniform(np.log(2), np.log(40)))
    gain = np.sin(np.pi / 2 * np.minimum(np.arange(length_ms) / rise_ms, 1))
    if style.spliced:
        return gain
    ends_db = rng.normal(0, 3), rng.normal(0, 2), rng.normal(-2, 4)
    return gain * 10 ** (np.interp(np.linspace(0, 2, length_ms), range(3), ends_db) / 20)


def _release(style: Style, rng: np.random.Generator) -> tuple[np.ndarray, bool]:
    """The gain at each millisecond after the note, and whether its string was left to ring."""
    if style.spliced:
        return np.cos(np.linspace(0, np.pi / 2, rng.integers(2, SPLICE_MS + 3))), False
    rings = rng.random() < style.rings
    decay_ms = np.exp(rng.uniform(*np.log((20, 220) if rings else (2, 15))))
    time_ms = np.arange(int(RING_TIME_CONSTANTS * decay_ms))
    overlap_ms = rings * rng.uniform(-10, 20)  # the bow may touch both strings as it crosses
    return np.exp(-np.maximum(time_ms - max(overlap_ms, 0), 0) / decay_ms) * np.minimum(time_ms[::-1] / 8, 1), rings
