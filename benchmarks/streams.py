"""The streaming paper's table on the corpus's quartets, as written and with their parts made to cross."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from importlib.util import find_spec

import numpy as np

import rtsynth
from benchmarks.rigs.ensembles import RATE_HZ, Ensemble, Player, mixed, read_quartet
from benchmarks.rigs.mix_scoring import accuracy_pct
from benchmarks.rigs.settings import Settings, UnavailableError
from benchmarks.rigs.table import table
from rtsynth.files.recording import ArrayRecording
from rtsynth.streams.chords import find_chords
from rtsynth.streams.features import cepstrum, features_of, side
from rtsynth.streams.harmonics import measure
from rtsynth.streams.pitches import Pitches, given
from rtsynth.streams.players import problem_of
from rtsynth.streams.swarm import search

CASTS: dict[str, Callable[[Sequence[Player]], Sequence[Player]]] = {
    "Chorales": lambda parts: parts,
    "Two cross": lambda parts: [parts[1], parts[2].faster(5, 4)],
    "Four cross": lambda parts: [parts[0], parts[1], parts[2].faster(3, 2), parts[3].faster(2, 1)],
}


def run(settings: Settings) -> str:
    folders = sorted(settings.corpus.glob("quartets/*/")) if settings.corpus else []
    if not folders:
        raise UnavailableError("it needs --corpus FOLDER with quartets")
    if not find_spec("sklearn"):
        raise UnavailableError("it needs scikit-learn, which `make bench` installs")
    quartets, random = [read_quartet(folder) for folder in folders], np.random.default_rng(0)
    columns = {
        f"{name}, {'stereo' if stereo else 'mono'}": [
            dict(_scores(mixed(cast(parts), stereo, random))) for parts in quartets
        ]
        for name, cast in CASTS.items()
        for stereo in (True, False)
    }
    rows = [
        [method, *(f"{np.mean([piece[method] for piece in pieces]):.1f}" for pieces in columns.values())]
        for method in next(iter(columns.values()))[0]
    ]
    return table(f"Accuracy (%), the mean of {len(quartets)} pieces", ["Method", *columns], rows)


def _scores(ensemble: Ensemble) -> Iterator[tuple[str, float]]:
    from sklearn.cluster import KMeans

    count, pitches = ensemble.f0_hz.shape[1], given(ensemble.rows())
    found = features_of(measure(ArrayRecording(ensemble.sound, RATE_HZ), pitches), ensemble.sound.shape[1])
    pitches = pitches.pick(slice(len(found.level)))
    chords, answers = find_chords(pitches, count), {"Sorting by pitch": _by_pitch(pitches)}
    kinds = {"cepstrum": cepstrum(found), "cepstrum and side": np.hstack([cepstrum(found), side(found)])}
    for name, features in kinds.items():
        answers[f"K-means: {name}"] = KMeans(count, n_init=5, random_state=0).fit_predict(features)
    for name, features in kinds.items():
        answers[f"Swarm: {name}"] = search(problem_of(pitches, chords, features), 0).players.ravel()[chords.cell]
    for name, players in answers.items():
        yield name, accuracy_pct(pitches.time_s, pitches.f0_hz, players, ensemble.f0_hz)
    ours = rtsynth.separate_streams(ensemble.sound, RATE_HZ, count, pitches=ensemble.rows())
    yield "Swarm: those and shape (rtsynth)", accuracy_pct(ours.time_s, ours.f0_hz, ours.source - 1, ensemble.f0_hz)


def _by_pitch(pitches: Pitches) -> np.ndarray:
    return np.arange(pitches.time_s.size) - np.searchsorted(pitches.time_s, pitches.time_s)
