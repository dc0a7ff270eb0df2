import numpy as np
import pytest

from native import gauges
from native.wording import harmony_labels
from rtsynth.kernels.sizes import SCALES
from tests.rigs.kernels import call, new
from tests.rigs.sound import held


def tuner_keys(frames, reference_hz=440.0):
    shown, tuner, keys = new(gauges.Gauges), new(gauges.Tuner), []
    for frame in frames:
        call(gauges.follow, shown, tuner, frame, reference_hz)
        keys.append(float(shown.tuner_key))
    return np.array(keys)


def test_the_tuner_shows_the_centre_of_a_vibrato_from_the_players_a():
    frames = held(415.0, 1)
    frames["f0_hz"][:, 0] *= 2 ** (0.3 / 12 * np.sin(np.linspace(0, 2 * np.pi * 6, len(frames))))
    assert np.abs(tuner_keys(frames, 415.0)[300:] - 69).max() < 0.07


def test_the_tuner_takes_a_new_note_and_a_rest_at_once():
    keys = tuner_keys(np.concatenate([held(440.0, 0.4), held(880.0, 0.4), held(0.0, 0.4)]))
    assert keys[[0, 300, 600]] == pytest.approx([69, 81, 0], abs=1e-3)


@pytest.mark.parametrize(
    ("scale", "steps", "label"),
    [
        ("major", 2, "third above"),
        ("minor", -7, "octave below"),
        ("chromatic", 7, "fifth above"),
        ("chromatic", 11, "major seventh above"),
        ("pentatonic", 10, "2 octaves above"),
        ("blues", -1, "1 step below"),
        ("dorian", 0, "off"),
    ],
)
def test_a_harmony_is_named_by_its_scale(scale, steps, label):
    assert harmony_labels()[list(SCALES).index(scale)][steps + 24] == label
