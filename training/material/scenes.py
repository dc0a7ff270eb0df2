"""Whole examples for the judges: a player, a source, a phrase and a place, from one seed."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np
import soundfile

from rtsynth.engine.sources import SOURCES, Source
from training.material.held_chords import held_chords
from training.material.invented import invented_players
from training.material.notes import MS, RATE_HZ, Player, envelope, recorded_players
from training.material.phrases import BOWINGS, Phrase, Style, phrase
from training.material.places import applause, heard_in, hiss, knocks, narrowed, widened
from training.material.soundfonts import soundfont_players
from training.material.stems import Stem, chorale_stems, excerpt, recorded_stems
from training.material.strokes import reach_hz

SOURCE_SHARES = {"violin": 45, "erhu": 10, "viola": 6, "cello": 21, "bass": 7, "voice": 4, "ensemble": 7}
LEAST_OCTAVES = 1.6  # that a player and a source must share
SPLICED_SHARE = 0.25
APPLAUDED_SHARE = 0.06
NARROW_SHARE = 0.25  # of made-up and of real playing alike, so that bandwidth says nothing of which it is
NARROW_HZ = (6500, 12000)
SHIFT_SEMITONES = (-3, 7)  # of real playing; upward more, since the stems hold little violin
REAL_ROOM_SHARE = 0.5
QUICK_MS = (80, 200)
VIOLIN_USUAL_TOP_HZ = 1600
STRINGS = ("violin", "viola", "cello", "bass")
LOW_OCTAVES = (1.0, 2.0)  # that a line on the lowest strings spans
LEVEL = 0.05
BAND_PLAYERS = 4
CREDIT = (
    "Trained on made-up phrases of single notes from the University of Iowa Musical Instrument Samples, Karoryfer "
    "Samples (CC0), sfzinstruments/aliexpress-erhu (CC0), MTG Solo Saxophones (CC BY 4.0), VSCO 2 Community Edition "
    "(CC0), SpectMorph (CC0), Frank Wen's FluidR3 (MIT) and S. Christian Collins's MuseScore General (MIT), with "
    "cafe noise by stephan (public domain), and on stems of URMP by Bochen Li, Xinzhao Liu, Karthik Dinesh, Zhiyao "
    "Duan and Gaurav Sharma (CC0)."
)


@dataclass(frozen=True)
class Scene:
    audio: np.ndarray
    phrase: Phrase  # as played, before the place
    source: Source
    clear_db: np.ndarray  # at each millisecond, how far the playing and its ring stand above the noise
    level_db: np.ndarray  # and above their own average
    spliced: bool


@dataclass(frozen=True)
class Cast:
    players: list[Player]
    crowd: np.ndarray
    stems: list[Stem] = field(default_factory=list)

    def scene(self, seed: int, double_stops: float = 0.0, source_name: str | None = None, band: bool = True) -> Scene:
        """A made-up line."""
        rng = np.random.default_rng(seed)
        source = SOURCES[source_name] if source_name else _any_of(list(SOURCES.values()), rng)
        style = Style.draw(rng, rng.random() < SPLICED_SHARE, double_stops)
        entry_ms, applauded = _entry(rng)
        played = phrase(self.player_for(source, rng), source.lowest_hz, source.highest_hz, style, rng, entry_ms)
        if style.spliced:
            wet_db = rng.uniform(-20, -6) if rng.random() < 0.25 else None
        else:
            wet_db = rng.triangular(-20, -1, 7) if rng.random() < 0.8 else None
        heard = heard_in(played.audio, wet_db, rng, rng.random() > 0.6 * style.spliced)
        return replace(self._staged(played, heard, source, rng, applauded, band=band), spliced=style.spliced)

    def quick_scene(self, seed: int) -> Scene:
        """A quick passage in a hall, where several notes ring at once."""
        rng = np.random.default_rng(seed)
        source = _any_of([SOURCES[name] for name in ("violin", "erhu", "viola")], rng)
        style = replace(Style.draw(rng, False, 0.0), note_ms=rng.uniform(*QUICK_MS), bowing="ordinary", drop_db=0)
        style = replace(style, rests=min(style.rests, 0.03), false_starts=style.false_starts / 3)
        played = phrase(self.player_for(source, rng), source.lowest_hz, source.highest_hz, style, rng)
        heard = heard_in(played.audio, rng.uniform(-8, 6), rng)
        return self._staged(played, heard, source, rng, quieter_db=10)

    def distant_scene(self, seed: int) -> Scene:
        """A violin from far back in a hall, where the room often cancels a fundamental that was weak to begin with."""
        rng, source = np.random.default_rng(seed), SOURCES["violin"]
        style = replace(Style.draw(rng, False, 0.0), note_ms=rng.uniform(*QUICK_MS), bowing="ordinary", drop_db=0)
        style = replace(style, rests=0.0, slides=0.0, rough=0.0, thin=rng.uniform(0, 0.35), false_starts=0.1)
        played = phrase(self.player_for(source, rng), source.lowest_hz, VIOLIN_USUAL_TOP_HZ, style, rng)
        return self._staged(played, heard_in(played.audio, rng.uniform(-4, 8), rng), source, rng, quieter_db=15)

    def halved_scene(self, seed: int) -> Scene:
        """Notes with sound between their partials, which tempts the judge an octave down."""
        rng = np.random.default_rng(seed)
        source, style = _any_of(list(SOURCES.values()), rng), Style.draw(rng, rng.random() < 0.5, 0.0)
        style = replace(style, bowing="ordinary", thin=0, false_starts=0, hollow=0, rough=1, airy=rng.choice([0, 0.9]))
        played = phrase(self.player_for(source, rng), source.lowest_hz, source.highest_hz, style, rng)
        return self._near(played, source, style, rng)

    def low_scene(self, seed: int, source_name: str | None = None) -> Scene:
        """Notes with weak odd partials, which tempt the judge an octave up."""
        rng = np.random.default_rng(seed)
        source = _any_of([SOURCES[name] for name in ([source_name] if source_name else STRINGS)], rng)
        style = replace(
            Style.draw(rng, rng.random() < 0.5, 0.0), bowing="ordinary", rough=0, hollow=rng.uniform(0.3, 2)
        )
        player = self.player_for(source, rng)
        top_hz = max(source.lowest_hz, reach_hz(player)[0]) * 2 ** rng.uniform(*LOW_OCTAVES)
        return self._near(phrase(player, source.lowest_hz, top_hz, style, rng), source, style, rng)

    def coloured_scene(self, seed: int, bowing: str | None = None) -> Scene:
        """Tremolo, sul ponticello or harmonics, in which the octave flickers."""
        rng = np.random.default_rng(seed)
        source = _any_of([SOURCES[name] for name in ("violin", "viola", "cello")], rng)
        bowing = bowing or str(rng.choice([name for name in BOWINGS if name != "ordinary"]))
        style = replace(Style.draw(rng, False, 0.0), bowing=bowing, note_ms=rng.uniform(250, 800), drop_db=0)
        played = phrase(self.player_for(source, rng), source.lowest_hz, source.highest_hz, style, rng)
        return self._near(played, source, style, rng)

    def chord_scene(self, seed: int) -> Scene:
        rng = np.random.default_rng(seed)
        source = _any_of([SOURCES[name] for name in ("violin", "viola", "cello")], rng)
        style, (entry_ms, applauded) = Style.draw(rng, False, 0.0), _entry(rng)
        played = held_chords(self.player_for(source, rng), source.lowest_hz, source.highest_hz, style, rng, entry_ms)
        heard = heard_in(played.audio, rng.uniform(-16, 5) if rng.random() < 0.7 else None, rng)
        return self._staged(played, heard, source, rng, applauded)

    def real_scene(self, seed: int, band: bool = True) -> Scene:
        rng, weights = np.random.default_rng(seed), np.array([stem.weight for stem in self.stems])
        stem = self.stems[rng.choice(weights.size, p=weights / weights.sum())]
        speed = 2 ** (rng.uniform(*SHIFT_SEMITONES) / 12)
        played = excerpt(stem, speed, rng)
        pitches_hz = played.f0_hz[played.f0_hz > 0]
        missed = {s: np.mean((pitches_hz < s.lowest_hz) | (pitches_hz > s.highest_hz)) for s in SOURCES.values()}
        source = _any_of([s for s in missed if missed[s] == min(missed.values())], rng)
        wet_db = rng.uniform(-18, 5) if rng.random() < REAL_ROOM_SHARE else None
        heard = heard_in(widened(played.audio, speed * stem.top_hz, rng), wet_db, rng, rng.random() < 0.7)
        return self._staged(played, heard, source, rng, quieter_db=rng.choice([0, 20]), band=band)

    def player_for(self, source: Source, rng: np.random.Generator) -> Player:
        low, high = np.array([reach_hz(player) for player in self.players]).T
        octaves = np.log2(np.minimum(high, source.highest_hz) / np.maximum(low, source.lowest_hz))
        weights = np.array([player.weight for player in self.players]) * np.maximum(octaves - LEAST_OCTAVES, 0) ** 0.5
        weights *= [1 + 2 * player.name.startswith(source.name) for player in self.players]
        return self.players[rng.choice(weights.size, p=weights / weights.sum())]

    def noise(self, size: int, rng: np.random.Generator, band: bool = True) -> np.ndarray:
        """Against playing at unit RMS."""
        noise = hiss(size, rng) * 10 ** (rng.uniform(-70, -18) / 20)
        kind = rng.random()
        if kind < 0.3:
            places = (rng.integers(self.crowd.size) + np.arange(size) * rng.uniform(0.7, 1.4)) % (self.crowd.size - 1)
            noise += np.interp(places, np.arange(self.crowd.size), self.crowd) * 10 ** (rng.uniform(-35, -10) / 20)
        elif kind < 0.42 and band:
            noise += self.band(rng)[:size] * 10 ** (rng.uniform(-30, -12) / 20)
        elif kind < 0.47:
            turns = 2 * np.pi * rng.choice([50, 60]) * np.arange(size) / RATE_HZ
            noise += sum(rng.random() * np.sin(k * turns) / k for k in range(1, 8)) * 10 ** (rng.uniform(-50, -28) / 20)
        return noise + knocks(size, rng) * 10 ** (rng.uniform(-25, -3) / 20) if rng.random() < 0.2 else noise

    def band(self, rng: np.random.Generator) -> np.ndarray:
        """Several players across the stage, at unit RMS."""
        if self.stems and rng.random() < 0.6:
            stems = [self.stems[index] for index in rng.integers(len(self.stems), size=BAND_PLAYERS)]
            lines = [excerpt(stem, rng.uniform(0.8, 1.2), rng).audio for stem in stems]
        else:
            source, style = SOURCES["ensemble"], Style(False, rng.uniform(300, 700), 0.3, 0.3, 0, 0, 0, 0, 0, 0.1)
            lines = [phrase(self.player_for(source, rng), 65, 900, style, rng).audio for _ in range(BAND_PLAYERS)]
        return heard_in(np.sum(lines, axis=0), rng.uniform(-12, 3), rng)

    def _near(self, played: Phrase, source: Source, style: Style, rng: np.random.Generator) -> Scene:
        """Near the microphone, in a quiet place."""
        heard = heard_in(played.audio, rng.uniform(-20, -6) if rng.random() < 0.25 else None, rng, rng.random() < 0.5)
        return replace(self._staged(played, heard, source, rng, quieter_db=10), spliced=style.spliced)

    def _staged(
        self,
        played: Phrase,
        heard: np.ndarray,
        source: Source,
        rng: np.random.Generator,
        applauded: bool = False,
        quieter_db: float = 0.0,
        band: bool = True,
    ) -> Scene:
        """Add the place's noise to what the microphone has `heard` of the playing."""
        noise = self.noise(heard.size, rng, band) * 10 ** (-quieter_db / 20)
        noise_level = np.gradient(noise).std()
        if applauded:
            end_ms = played.starts_ms[0] + rng.uniform(-100, 500)
            dying = np.clip((end_ms - np.arange(heard.size) / MS) / rng.uniform(20, 800), 0, 1)
            claps = heard_in(applause(heard.size, rng), rng.uniform(-20, 3), rng) * dying * 10 ** rng.uniform(-0.5, 1.2)
            noise, noise_level = noise + claps, noise_level + envelope(np.gradient(claps), 30)
        audio = narrowed(heard + noise, rng.uniform(*NARROW_HZ)) if rng.random() < NARROW_SHARE else heard + noise
        clear_db, level_db = (
            20 * np.log10(level + 1e-9)
            for level in (envelope(np.gradient(heard), 10) / noise_level, envelope(heard, 10))
        )
        return Scene(np.asarray(LEVEL * audio, np.float32), played, source, clear_db, level_db, False)


def casts(corpus: Path) -> tuple[Cast, Cast]:
    """To train on, and held out. Each has its own half of the crowd's noise."""
    (heard, unheard), (stems, unheard_stems) = recorded_players(corpus), recorded_stems(corpus)
    crowd = soundfile.read(corpus / "stage" / "noise.flac")[0]
    first, second = np.array_split(crowd / crowd.std(), 2)
    players = heard + soundfont_players() + invented_players(np.random.default_rng(0))
    return Cast(players, first, stems), Cast(unheard, second, unheard_stems + chorale_stems(corpus))


def _any_of(sources: list[Source], rng: np.random.Generator) -> Source:
    shares = np.array([SOURCE_SHARES[source.name] for source in sources])
    return sources[rng.choice(shares.size, p=shares / shares.sum())]


def _entry(rng: np.random.Generator) -> tuple[int, bool]:
    """When the playing begins, in ms, and whether applause comes first."""
    if rng.random() < APPLAUDED_SHARE:
        return int(rng.uniform(800, 2500)), True
    return int(rng.choice([0, 100, 300, 900]) * rng.random()), False
