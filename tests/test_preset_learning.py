"""From unlabelled files to a preset, through the real tracker."""

import numpy as np
import pytest
import soundfile

from rtsynth.errors import RtsynthError
from rtsynth.instruments.learn import learn_preset
from rtsynth.instruments.notes import note_to_hz

RATE = 44100
ROW_DB = np.array([0, -4, -15, -9])


def record(path, notes):
    phase = 2 * np.pi * np.cumsum(np.repeat(note_to_hz(notes), RATE * 6 // 10)) / RATE
    soundfile.write(path, 0.1 * np.sin(np.outer(phase, [1, 2, 3, 4])) @ 10 ** (ROW_DB / 20), RATE)
    return path


def test_phrases_and_single_notes_are_learned_and_the_rest_is_reported(tmp_path):
    (tmp_path / "notes.txt").write_text("not audio")
    paths = [record(tmp_path / "a.wav", [62, 66, 81]), record(tmp_path / "b.flac", [40]), tmp_path / "notes.txt"]
    preset, report = learn_preset(paths, "mine")
    assert report.notes == (40, 62, 66, 81)
    assert all(row == pytest.approx(ROW_DB, abs=1) for row in preset.partials.ordinary.values())
    covered, skipped = report.lines()
    assert "E2 to A5" in covered and "2 of 3" in covered and "notes.txt" in skipped


@pytest.mark.parametrize(("gain", "told"), [(0, "is silent"), (0.1, "no steady pitch")])
def test_silence_and_noise_are_named(tmp_path, gain, told):
    soundfile.write(tmp_path / "a.wav", gain * np.random.default_rng(1).standard_normal(RATE), RATE)
    with pytest.raises(RtsynthError, match=told):
        learn_preset([tmp_path / "a.wav"], "mine")
