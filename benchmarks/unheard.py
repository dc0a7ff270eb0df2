"""Chords, streams and the top part, on pieces that no network was trained on, beside Basic Pitch."""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path

import numpy as np

import rtsynth
from benchmarks.rigs import basic_pitch
from benchmarks.rigs.ensembles import RATE_HZ, STEP_S, Ensemble, Player, mixed, read_quartet, read_stems
from benchmarks.rigs.mix_scoring import accuracy_pct, overall_pct, raw_pct
from benchmarks.rigs.scoring import RIGHT_CENTS, cents
from benchmarks.rigs.settings import Settings, UnavailableError
from benchmarks.rigs.table import table
from rtsynth.instruments.notes import hz_to_note
from rtsynth.melody.leads import LEADS

DEFAULT_SECONDS = 40.0  # of each piece, from its start
TESTS = "close/test/*"
HELD_OUT = ("close/train/slavonic", "quartets/04", "quartets/05")  # not trained on, but thresholds were chosen on them
HOLD_S = 0.006  # a track's row stands until the next is overdue


def run(settings: Settings) -> str:
    pieces = dict(_pieces(settings.corpus)) if settings.corpus else {}
    if not pieces:
        raise UnavailableError("it needs --corpus FOLDER with close/test")
    if not basic_pitch.is_installed():
        print("Basic Pitch is left out: `make bench` installs it, with ai-edge-litert.")
    seconds = settings.seconds or DEFAULT_SECONDS
    columns = [dict(_scores([player.first(seconds) for player in players])) for players in pieces.values()]
    rows = [[name, *(f"{column[name]:.1f}" for column in columns)] for name in columns[0]]
    return table(f"Up to {seconds:g} s of each piece", ["Figure (%)", *pieces], rows)


def f_measure_pct(found_hz: np.ndarray, truth_hz: np.ndarray) -> float:
    """Both are [step, place], with 0 for none. Steps without a label are left out, and a unison counts once."""
    hits = total = 0
    for found, truth in zip(found_hz, np.sort(truth_hz), strict=True):
        if truth.any():
            left, played = list(found[found > 0]), truth[truth > 0]
            played = played[np.append(True, cents(played[1:], played[:-1]) > RIGHT_CENTS)]
            total += played.size + len(left)
            for hz in played:
                if left and (off := cents(np.array(left), hz)).min() < RIGHT_CENTS:
                    del left[off.argmin()]
                    hits += 1
    return 200 * hits / total


def _pieces(corpus: Path) -> Iterator[tuple[str, list[Player]]]:
    for folder in (*sorted(corpus.glob(TESTS)), *(corpus / name for name in HELD_OUT)):
        is_chorale = (folder / "pitches.csv").exists()
        if len(players := read_quartet(folder) if is_chorale else read_stems(folder)) > 1:
            name = f"Chorale {folder.name}" if is_chorale else folder.name.capitalize()
            yield name + ("" if folder.match(TESTS) else " (held out)"), players


def _scores(players: list[Player]) -> Iterator[tuple[str, float]]:
    if not players[0].f0_hz.any():
        raise UnavailableError("a top part has not begun by then, so it needs more --seconds")
    mono, stereo = (mixed(players, in_stereo, np.random.default_rng(0)) for in_stereo in (False, True))
    times_s = STEP_S * np.arange(len(mono.f0_hz))
    for name, studio in (("--studio", True), ("live", False)):
        yield f"Chords, F-measure: {name}", f_measure_pct(_tracked_hz(mono, times_s, studio), mono.f0_hz)
    if basic_pitch.is_installed():
        found_hz = basic_pitch.pitches_hz(mono.sound[:, 0], RATE_HZ, times_s, len(players))
        yield "Chords, F-measure: Basic Pitch", f_measure_pct(found_hz, mono.f0_hz)
    found = rtsynth.separate_streams(stereo.sound, RATE_HZ, len(players))
    yield "Streams from stereo, accuracy", accuracy_pct(found.time_s, found.f0_hz, found.source - 1, stereo.f0_hz)
    for lead in LEADS:
        yield from _top_part(mono, lead)


def _tracked_hz(ensemble: Ensemble, times_s: np.ndarray, studio: bool) -> np.ndarray:
    """[moment, voice]: the newest row of each voice, so the live tracker's delay counts against it."""
    found_hz = np.zeros(ensemble.f0_hz.shape)
    track = rtsynth.track(ensemble.sound, RATE_HZ, source="ensemble", voices=len(found_hz.T), studio=studio)
    for voice, column in enumerate(found_hz.T, 1):
        rows_s, hz = np.append(-np.inf, track.time_s[track.voice == voice]), track.f0_hz[track.voice == voice]
        newest = np.searchsorted(rows_s, times_s, "right") - 1
        column[:] = np.append(0, hz)[newest] * (times_s - rows_s[newest] < HOLD_S)
    return found_hz


def _top_part(ensemble: Ensemble, lead: str) -> Iterator[tuple[str, float]]:
    found = rtsynth.extract_melody(ensemble.sound, RATE_HZ, lead=lead)
    truth_hz = ensemble.f0_hz[:, 0].take(np.rint(found.time_s / STEP_S).astype(int), mode="clip")
    notes, played = hz_to_note(found.f0_hz), hz_to_note(truth_hz.clip(1)) * (truth_hz > 0)
    yield f"Top part, raw pitch: --lead {lead}", raw_pct(notes, played)
    yield f"Top part, overall: --lead {lead}", overall_pct(notes, found.voiced, played)
