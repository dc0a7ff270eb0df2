"""How much of the time each tracker is right, and how much it is wrong rather than late."""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path

from benchmarks.rigs import colours
from benchmarks.rigs.material import Example, excerpts, legato, notes, phrases, solos, stems
from benchmarks.rigs.peers import Tracks
from benchmarks.rigs.scoring import right_pct, wrong_pct
from benchmarks.rigs.settings import Settings, UnavailableError
from benchmarks.rigs.table import table
from benchmarks.rigs.trackers import track_all

Case = tuple[str, str, Example]  # its name, the source to track it as, and the take

DEFAULT_SECONDS = 10.0
ALLOWANCE_MS = {"violin": 10, "erhu": 10, "viola": 15, "cello": 20, "ensemble": 20, "bass": 40}
COLOURS = (colours.rough, colours.stage, colours.dull, colours.bright, colours.quiet, colours.clipped)
OTHER_NOTES = {"erhu": "erhu", "bass": "bass", "trumpet": "viola"}
LATE_QUARTETS = "0[45]"
STEM_SOURCES = {"violin": "violin", "saxophone": "cello", "bassoon": "ensemble"}


def run(settings: Settings) -> str:
    seconds = settings.seconds or DEFAULT_SECONDS
    cases = [*_strings(settings.corpus, seconds), *(_others(settings.corpus, seconds) if settings.corpus else ())]
    if not cases:
        raise UnavailableError("the corpus has no labelled recordings")
    heard = track_all([take.sound for _, _, take in cases], [source for _, source, _ in cases])
    rows = [
        [name, *(_best(tracks, take, source) for tracks in by_tracker.values())]
        for (name, source, take), by_tracker in zip(cases, heard, strict=True)
    ]
    return table("Time right / time wrong (%), each tracker at its best for the row", ["Material", *heard[0]], rows)


def _strings(corpus: Path | None, seconds: float) -> Iterator[Case]:
    for source in ("violin", "cello"):
        if choices := notes(source, source, corpus):
            plain = legato(choices, seconds)
            yield f"{source} notes", source, plain
            yield f"{source}, thin", source, legato([colours.thin(note) for note in choices], seconds)
            for colour in COLOURS:
                yield f"{source}, {colour.__name__}", source, colour(plain)


def _others(corpus: Path, seconds: float) -> Iterator[Case]:
    for instrument, source in OTHER_NOTES.items():
        if choices := notes(instrument, source, corpus):
            yield f"{instrument} notes", source, legato(choices, seconds)
    played = [(f"{source} phrases", source, phrases(corpus, source)) for source in ("violin", "cello")]
    played.append(("clarinet stems", "viola", stems(corpus, "clarinet", "*")))
    played.append(("violin solos, single lines", "violin", solos(corpus)))
    for instrument, source in STEM_SOURCES.items():
        played.append((f"{instrument}, quartets 04 and 05", source, stems(corpus, instrument, LATE_QUARTETS)))
    for name, source, takes in played:
        if takes and (take := excerpts(takes, 2 * seconds)).f0_hz.any():
            yield name, source, take


def _best(tracks: Tracks, take: Example, source: str) -> str:
    scores = [(right_pct(hz, take.f0_hz, ALLOWANCE_MS[source]), wrong_pct(hz, take.f0_hz)) for hz in tracks.values()]
    right, wrong = max(scores, key=lambda score: score[0] - score[1])
    return f"{right:.1f} / {wrong:.1f}"
