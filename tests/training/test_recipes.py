"""A tiny run of each recipe: it repeats exactly, learns, and gives the arrays that the shipped model has."""

import numpy as np
import pytest

from benchmarks.rigs.songs import Song
from rtsynth.engine.weights import CHORD_MODEL, PITCH_MODEL
from rtsynth.hindsight.network import MODEL_PATH as HINDSIGHT_MODEL
from rtsynth.instruments.notes import note_to_hz
from rtsynth.melody import grid
from rtsynth.melody.hmm import MODEL_PATH as MELODY_MODEL
from tests.rigs.sound import RATE_HZ, tone
from training.judge.examples import Mix
from training.judge.trial import cost, figures, trial_of
from training.material.ensembles import Orchestra
from training.material.notes import MS, Note, Player
from training.material.scenes import Cast

pytest.importorskip("torch", reason="needs `make .venv/.installed-train`")

from training import chords, melody
from training.hindsight import __main__ as hindsight
from training.judge import recipe


@pytest.fixture(scope="module", autouse=True)
def one_thread():
    """Two would wait for each other whenever another test has the second core."""
    import torch

    torch.set_num_threads(1)
    yield
    torch.set_flush_denormal(False)


@pytest.fixture(scope="module")
def cast():
    notes = [Note(tone(hz, 0.8, peak=1.2), np.full(800, hz), 0, hz) for hz in note_to_hz(range(24, 109, 6))]
    return Cast([Player("violin", notes, 1.0)], np.random.default_rng(0).standard_normal(RATE_HZ))


@pytest.fixture(scope="module")
def orchestra(cast):
    lines_hz = [np.repeat(note_to_hz(key + np.arange(20) % 5), 500) for key in (50, 62)]
    stems = [Note(tone(np.repeat(hz, MS), 10, peak=1.2), hz, 0, 1.0) for hz in lines_hz]
    return Orchestra(cast, [dict(zip(("1_cello", "2_violin"), stems, strict=True))])


def twice(make, shipped):
    first, second = make(), make()
    with np.load(shipped) as model:
        assert {name: first[name].shape for name in first if name != "credit"} == {
            name: model[name].shape for name in model if name != "credit"
        }
    for name, values in first.items():
        np.testing.assert_array_equal(values, second[name])
        assert name == "credit" or np.isfinite(values).all()
    return first


def losses(capsys):
    return [float(line.split()[1].rstrip(";")) for line in capsys.readouterr().out.splitlines() if line[:4] == "loss"]


def test_the_pitch_judge(cast):
    mix = Mix(real=0, chords=0.1, lines=0.4, quick=0.1, halved=0.1, distant=0.1, low=0.1, coloured=0.1)
    rounds, trial = (recipe.Round(5, mix, (), 6, 8e-3), recipe.Round(3, mix, (0,), 6, 8e-3)), trial_of(cast, 1)
    weights = twice(lambda: recipe.checkpoints(cast, rounds)["round 2"], PITCH_MODEL)
    deaf = weights | {"last": 0 * weights["last"]}
    assert recipe.best_of({"deaf": deaf, "taught": weights}, trial) is weights
    assert cost(figures(trial, deaf | recipe.PLAIN.arrays())) > cost(figures(trial, weights | recipe.PLAIN.arrays()))


def test_the_chord_judge(orchestra, capsys):
    twice(lambda: chords.made(orchestra, 4, 1), CHORD_MODEL)
    first, *_, last = losses(capsys)
    assert last < 0.7 * first


def test_the_hindsight_network(orchestra, capsys, monkeypatch):
    monkeypatch.setattr("training.hindsight.network.REPORT_STEPS", 5)
    twice(lambda: hindsight.made(orchestra, {}, 2, 10), HINDSIGHT_MODEL)
    first, *_, last = losses(capsys)
    assert last < first


def song(singer, key):
    time_s = np.arange(4 * grid.RATE_HZ) / grid.RATE_HZ
    notes = np.where(time_s < 2.8, key + time_s // 0.4, 0)
    phase = 2 * np.pi * np.cumsum(note_to_hz(notes)) / grid.RATE_HZ
    sung = (notes > 0) * sum(np.sin(k * phase) / k for k in range(1, 6))
    samples = np.float32(0.1 * sung + 0.01 * np.random.default_rng(key).standard_normal(time_s.size))
    return Song(singer, samples, notes[np.minimum(grid.centres(samples), time_s.size - 1)])


def test_the_melody_model(capsys):
    twice(lambda: melody.made([song("a", 55), song("b", 58), song("c", 52)], 1, 30), MELODY_MODEL)
    assert float(capsys.readouterr().out.split("raw pitch ")[-1].split("%")[0]) > 50
