"""Does the output move as the other instrument does? Close violin stems re-voiced, beside real players' own."""

from __future__ import annotations

from pathlib import Path

import numpy as np

from benchmarks.rigs.gestures import Span, held_notes, hiss_db, in_a_hall, level_db, ripple, slow_error_db
from benchmarks.rigs.material import Example, recording
from benchmarks.rigs.scoring import MS
from benchmarks.rigs.settings import Settings, UnavailableError
from benchmarks.rigs.signals import RATE_HZ, Samples
from benchmarks.rigs.table import table
from rtsynth.engine.processor import Processor
from rtsynth.learning.speech import measure_speech

DEFAULT_SECONDS = 60.0
PRESETS = (
    "trumpet",
    "horn",
    "trombone",
    "clarinet",
    "oboe",
    "bassoon",
    "saxophone",
    "flute",
    "violin",
    "cello",
    "erhu",
)
PLAYERS = {"violin": "violin", "viola": "viola", "cello": "cello"}  # and their sources
PUMP_HZ = (4, 20)
PLAYING_MS, REST_MS, FADE_MS = 5000, 1000, 60  # a stem is cut off this often, for a rest
TAIL_MS = slice(150, 500)  # of a rest


def run(settings: Settings) -> str:
    corpus, seconds = settings.corpus, settings.seconds or DEFAULT_SECONDS
    if not corpus or not (violins := _stems(corpus, "test", "violin", seconds)):
        raise UnavailableError("it needs --corpus FOLDER with a violin in close/test")
    return f"{_beside_real_players(corpus, violins[0], seconds)}\n\n{_by_player(corpus, seconds)}"


def _beside_real_players(corpus: Path, violin: Example, seconds: float) -> str:
    rows = []
    for name in PRESETS:
        ours = _figures(Example(_played(violin.sound, name, "violin"), violin.f0_hz))
        real = np.array([_figures(stem) for stem in _stems(corpus, "*", name, seconds)]).reshape(-1, len(ours))
        pairs = zip(map(_span, ours), map(_span, real.T), strict=True)
        rows.append([name, *(cell for pair in pairs for cell in pair)])
    measures = ("Pump (dB)", "Hiss (dB)", "Attack (ms)", "Dip (dB)")
    header = ["Preset", *(cell for measure in measures for cell in (measure, "Real"))]
    return table("A violinist who was set aside, on each preset, beside all its real players", header, rows)


def _figures(stem: Example) -> list[float]:
    spans, speech = held_notes(stem.f0_hz), measure_speech(stem.sound, RATE_HZ, [])
    steady = [ripple(level_db(stem.sound), spans, PUMP_HZ), hiss_db(stem, spans)] if spans else [np.nan] * 2
    return [
        *steady,
        *(float(np.median(values)) if values else np.nan for values in (speech.attacks_ms, speech.dips_db)),
    ]


def _span(values: float | np.ndarray) -> str:
    known = np.atleast_1d(values)[~np.isnan(values)]
    ends = [f"{value:.{1 if abs(value) < 7 else 0}f}" for value in (known.min(), known.max())] if known.size else ["-"]
    return " to ".join(dict.fromkeys(ends))


def _by_player(corpus: Path, seconds: float) -> str:
    rows = []
    for folder, role in (("train", "tuned on"), ("test", "set aside")):
        for instrument, source in PLAYERS.items():
            for stem in map(_with_rests, _stems(corpus, folder, instrument, seconds)):
                pairs = zip(*(_on_a_trumpet(stem, source, share) for share in (1, 0)), strict=True)
                rows.append([f"{instrument}, {role}", *(f"{figure:.1f}" for pair in pairs for figure in pair)])
    measures = ("Pump", "Swell error", "Pump in a hall", "A hall's rests")
    header = ["Player", *(cell for measure in measures for cell in (measure, "Without"))]
    return table("Each string player on `trumpet`, in dB, with its gesture and without", header, rows)


def _on_a_trumpet(stem: Example, source: str, articulation: float) -> list[float]:
    spans: list[Span] = held_notes(stem.f0_hz)
    dry, wet = (_played(sound, "trumpet", source, articulation) for sound in (stem.sound, in_a_hall(stem.sound)))
    rests = wet.reshape(-1, PLAYING_MS + REST_MS, MS)[:, PLAYING_MS:][:, TAIL_MS]
    return [
        ripple(level_db(dry), spans, PUMP_HZ),
        slow_error_db(dry, stem.sound, spans),
        ripple(level_db(wet), spans, PUMP_HZ),
        20 * np.log10(rests.std() / wet.std() + 1e-6),
    ]


def _with_rests(stem: Example) -> Example:
    count, position = max(stem.f0_hz.size // PLAYING_MS, 1), np.arange(PLAYING_MS * MS)
    fade = np.sin(np.pi / 2 * np.minimum(np.minimum(position, position[::-1]) / (FADE_MS * MS), 1))
    sound = np.pad(np.resize(stem.sound, (count, PLAYING_MS * MS)) * fade, ((0, 0), (0, REST_MS * MS)))
    f0_hz = np.pad(np.resize(stem.f0_hz, (count, PLAYING_MS)), ((0, 0), (0, REST_MS)))
    return Example(sound.ravel().astype(np.float32), f0_hz.ravel())


def _played(sound: Samples, preset: str, source: str, articulation: float = 1) -> Samples:
    return Processor(RATE_HZ, preset, source, settings={"articulation": articulation}).process(sound.copy())


def _stems(corpus: Path, folder: str, instrument: str, seconds: float) -> list[Example]:
    """From just before the first label, since a part may begin with a long rest."""
    paths = sorted(corpus.glob(f"close/{folder}/*/*_{instrument}.flac"))
    stems = [recording(path, path.with_suffix(".csv")) for path in paths]
    return [stem.cut(max(int(np.argmax(stem.f0_hz > 0)) - 300, 0), round(1000 * seconds)) for stem in stems]
