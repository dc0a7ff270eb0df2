"""From unlabelled files to a preset, through the real tracker."""

import numpy as np
import pytest
import soundfile

from rtsynth.errors import RtsynthError
from rtsynth.instruments.library import find_preset
from rtsynth.instruments.notes import note_to_hz
from rtsynth.learning.learn import learn_preset
from training.presets import RECIPES

RATE = 44100
ROW_DB = np.array([0, -4, -15, -9])


def record(path, notes, row_db=ROW_DB):
    phase = 2 * np.pi * np.cumsum(np.repeat(note_to_hz(notes), RATE * 6 // 10)) / RATE
    soundfile.write(path, 0.1 * np.sin(np.outer(phase, [1, 2, 3, 4])) @ 10 ** (row_db / 20), RATE)
    return path


def test_phrases_and_single_notes_are_learned_and_the_rest_is_reported(tmp_path):
    (tmp_path / "notes.txt").write_text("not audio")
    paths = [record(tmp_path / "a.wav", [62, 66, 81]), record(tmp_path / "b.flac", [40]), tmp_path / "notes.txt"]
    preset, report = learn_preset(paths, "mine")
    assert report.notes == (40, 62, 66, 81)
    assert all(row == pytest.approx(ROW_DB, abs=1) for row in preset.partials.ordinary.values())
    covered, skipped = report.lines()
    assert "E2 to A5" in covered and "2 of 3" in covered and "notes.txt" in skipped


@pytest.mark.parametrize("has_ordinary", [True, False])
def test_soft_and_loud_takes_count_as_such_however_they_were_levelled(cli, tmp_path, has_ordinary):
    tilt_db = np.array([0, 2, 4, 6])
    takes = {sign: record(tmp_path / f"{sign}.wav", [62, 69], ROW_DB + sign * tilt_db) for sign in (-1, 0, 1)}
    options = ("--soft", takes[-1], "--loud", takes[1], "--source", "violin", "-o", tmp_path / "my.yaml")
    assert cli("learn", *[takes[0]] * has_ordinary, *options).status == 0
    rows = find_preset(tmp_path / "my.yaml").partials
    for sign, dynamic in ((-1, rows.soft), (0, rows.ordinary), (1, rows.loud)):
        assert dynamic[69] == pytest.approx(ROW_DB + sign * tilt_db, abs=1)


@pytest.mark.parametrize(("gain", "told"), [(0, "is silent"), (0.1, "no steady pitch")])
def test_silence_and_noise_are_named(tmp_path, gain, told):
    soundfile.write(tmp_path / "a.wav", gain * np.random.default_rng(1).standard_normal(RATE), RATE)
    with pytest.raises(RtsynthError, match=told):
        learn_preset([tmp_path / "a.wav"], "mine")


def test_the_command_learns_a_folder_once_and_says_what_it_skipped(cli, tmp_path):
    (tmp_path / "day 2").mkdir()
    take = record(tmp_path / "day 2" / "A.WAV", [62, 69])
    soundfile.write(tmp_path / "faint.wav", soundfile.read(record(tmp_path / "faint.wav", [76]))[0] / 300, RATE)
    for other in ("labels.csv", "._A.WAV", "phone.m4a"):
        (tmp_path / other).write_text("not audio")
    done = cli("learn", tmp_path, take, "-o", tmp_path / "my.yaml", "--credit", "Me: 2026", "--source", "violin")
    assert all(told in done.stdout for told in ("D4 to A4", "1 of 3", "phone.m4a", "too faint"))
    preset = find_preset(tmp_path / "my.yaml")
    assert (done.status, preset.name, preset.credit, [*preset.partials.ordinary]) == (0, "my", "Me: 2026", [62, 69])


@pytest.mark.parametrize(
    ("arguments", "told"),
    [
        ("silence.wav -o old.yaml", "is silent"),
        ("noise.wav silence.wav -o new.yaml", "any of the 2"),
        ("a.wav -o a.wav", "overwrite the input"),
        (". -o a.wav", "overwrite the input"),
        ("a.wav -o noise.wav", ".yaml"),
        ("a.wav b.wav -o new.yaml", "no file or folder"),
        ("-o new.yaml", "Name files or folders"),
        ("--soft a.wav -o a.wav", "overwrite the input"),
        ("empty -o new.yaml", "no recordings"),
        ("a.wav -o nowhere/new.yaml", "no folder"),
        ("a.wav -o new.yaml --source chello", "cello"),
        (f"a.wav -o new.yaml --name {'x' * 101}", "100"),
    ],
    ids=range(12),
)
def test_bad_input_gets_one_line_and_changes_no_file(cli, tmp_path, monkeypatch, arguments, told):
    monkeypatch.chdir(tmp_path)
    record("a.wav", [62])
    soundfile.write("silence.wav", np.zeros(RATE), RATE)
    soundfile.write("noise.wav", 0.1 * np.random.default_rng(1).standard_normal(RATE), RATE)
    (tmp_path / "old.yaml").write_text("kept")
    (tmp_path / "empty").mkdir()
    before = {file: file.is_file() and file.read_bytes() for file in tmp_path.iterdir()}
    done = cli("learn", *arguments.split())
    assert done.status == 1 and told in done.stderr and done.stderr.count("\n") == 1
    assert {file: file.is_file() and file.read_bytes() for file in tmp_path.iterdir()} == before


@pytest.mark.parametrize("name", RECIPES)
def test_a_measured_preset_has_credit_noise_and_dynamics(name):
    preset = find_preset(name)
    assert preset.credit and preset.noise and preset.body and preset.partials.loud
    rows = preset.partials
    if name == "viola":  # its recordings show no change of tone with level
        return
    assert np.mean([np.mean(np.subtract(rows.ordinary[note], row)) for note, row in rows.soft.items()]) > 1.5


def test_the_preset_may_be_named_after_the_recordings(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    record("a.wav", [62])
    record("b.wav", [64])
    before = (tmp_path / "b.wav").read_bytes()
    for arguments in (["a.wav", "b.wav"], []):
        forgotten = cli("learn", *arguments)
        assert (forgotten.status, ".yaml" in forgotten.stderr) == (2, True)
    assert (tmp_path / "b.wav").read_bytes() == before
    assert cli("learn", "a.wav", "b.wav", "mine.yaml", "--source", "violin").status == 0
    assert set(find_preset("mine.yaml").partials.ordinary) == {62, 64}
