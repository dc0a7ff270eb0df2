"""Aligning generated performances, whose onsets are known."""

import mido
import numpy as np
import pytest
import soundfile
from hypothesis import given, settings
from hypothesis import strategies as st

from rtsynth.errors import RtsynthError
from rtsynth.score import warp
from rtsynth.score.align import align
from rtsynth.score.reader import read_score
from rtsynth.score.semitones import unit

RATE_HZ = 22050
NOTE_S = 0.25
TUNE = np.random.default_rng(1).integers(55, 84, 120)


def play(notes, tempo=1.0, cents=0.0, rate_hz=RATE_HZ):
    """The sound of these notes, played unevenly, and their onsets."""
    lengths = (np.random.default_rng(2).uniform(0.8, 1.2, len(notes)) * NOTE_S / tempo * rate_hz).astype(int)
    tones = []
    for note, length in zip(notes, lengths, strict=True):
        phase = 2 * np.pi * 440 * 2 ** ((note - 69 + cents / 100) / 12) * np.arange(length) / rate_hz
        tones.append(sum(np.sin(k * phase) / k for k in range(1, 5)) * np.linspace(0.2, 0.05, length))
    return np.concatenate(tones), (np.cumsum(lengths) - lengths) / rate_hz


@pytest.fixture(scope="module")
def score(tmp_path_factory):
    path, track = tmp_path_factory.mktemp("align") / "score.mid", mido.MidiTrack()
    for note in TUNE.tolist():
        track += [mido.Message("note_on", note=note), mido.Message("note_off", note=note, time=240)]
    mido.MidiFile(tracks=[track]).save(path)
    return read_score(path)


def take(score, samples, rate_hz=RATE_HZ):
    soundfile.write(path := score.path.with_name("take.wav"), samples, rate_hz, "FLOAT")
    return path


@settings(max_examples=12)
@given(st.integers(0, 100), st.floats(0.5, 2), st.floats(-50, 50), st.sampled_from([8000, 44100, 96000]))
def test_any_stretch_at_any_tempo_tuning_and_rate(score, first, tempo, cents, rate_hz):
    samples, onsets_s = play(TUNE[first : first + 20], tempo, cents, rate_hz)
    found = align(take(score, samples, rate_hz), score)
    assert found.indices.tolist() == list(range(first, first + 20))
    assert found.audio_s == pytest.approx(onsets_s, abs=0.05)
    assert found.audio_end_s[:-1] == pytest.approx(onsets_s[1:], abs=0.05)
    assert 1200 * np.log2(found.tuning_hz / 440) == pytest.approx(cents, abs=5)


def test_noise_before_and_a_pause_within_move_nothing(score):
    samples, onsets_s = play(TUNE[10:50])
    noise, cut = np.random.default_rng(3).normal(0, 0.03, 3 * RATE_HZ), round(onsets_s[20] * RATE_HZ)
    found = align(take(score, np.concatenate([noise, samples[:cut], np.zeros(20 * RATE_HZ), samples[cut:]])), score)
    assert found.indices.tolist() == list(range(10, 50))
    assert found.audio_s == pytest.approx(onsets_s + np.repeat([3, 23], 20), abs=0.05)
    assert found.audio_end_s[19] < 3.2 + onsets_s[20]


def test_a_passage_that_is_not_in_the_score_is_named_and_left_out(score, cli, tmp_path):
    samples, onsets_s = play([*TUNE[:50], *[86, 87, 85, 88] * 5, *TUNE[70:]])
    found = align(take(score, samples), score)
    assert np.ravel(found.strayed_s) == pytest.approx(onsets_s[[50, 70]], abs=1)
    assert not set(found.indices) & set(range(50, 70))
    assert found.audio_s == pytest.approx(onsets_s[found.indices], abs=0.05)
    assert "Left out" in cli("align", take(score, samples), score.path, "-o", tmp_path / "out.csv").stdout


@pytest.mark.parametrize(("wrong", "held"), [(8, 3), (8, 7), (16, 5), (0, 5)])
def test_one_long_note_a_semitone_off_still_plays(cli, tmp_path, wrong, held):
    beats, track = np.where(np.arange(17) == wrong, held, 1), mido.MidiTrack()
    for note, length in zip(TUNE.tolist(), beats.tolist(), strict=False):
        track += [mido.Message("note_on", note=note), mido.Message("note_off", note=note, time=240 * length)]
    mido.MidiFile(tracks=[track]).save(written := tmp_path / "score.mid")
    notes = np.repeat(TUNE[:17] + (beats > 1), beats * RATE_HZ // 4)
    phase = 2 * np.pi * np.cumsum(440 * 2 ** ((notes - 69) / 12)) / RATE_HZ
    soundfile.write(played := tmp_path / "take.wav", sum(0.1 * np.sin(k * phase) / k for k in range(1, 5)), RATE_HZ)
    assert cli("render", played, tmp_path / "out.wav", "--studio", "--score", written).status == 0
    sound = soundfile.read(tmp_path / "out.wav")[0]
    assert sound[: sound.size // 1000 * 1000].reshape(-1, 1000).std(axis=1)[2:].min() > 0.01


@pytest.mark.parametrize(
    ("samples", "cause"),
    [
        (play(TUNE[::-1])[0], "does not match"),
        (play(TUNE[:40] + 2)[0], "does not match"),
        (np.random.default_rng(4).normal(0, 0.1, 5 * RATE_HZ), "does not match"),
        (np.ones(3), "does not match"),
        (np.zeros(RATE_HZ), "silent"),
        (np.full(RATE_HZ, np.nan), "silent"),
        (np.zeros(0), "silent"),
    ],
)
def test_other_sound_is_refused(score, samples, cause):
    with pytest.raises(RtsynthError, match=cause):
        align(take(score, samples), score)


def test_coarse_to_fine_finds_the_path_of_the_full_search(monkeypatch):
    written = unit(np.repeat(np.random.default_rng(5).normal(size=(400, 84)), 4, axis=0).astype(np.float32))
    heard = written[np.linspace(300, 1500, 900).astype(int)]
    full = warp.warp(heard, written)
    monkeypatch.setattr(warp, "MOST_CELLS", 1000)
    assert np.array_equal(written[full], heard)
    assert np.array_equal(written[warp.warp(heard, written)], heard)


def test_the_command_writes_a_table_and_a_plot(score, cli, tmp_path):
    samples, onsets_s = play(TUNE[8:24])
    table, plot = tmp_path / "out.csv", tmp_path / "out.png"
    assert "16 notes, bars 2 to 3" in cli("align", take(score, samples), score.path, "-o", table, "--plot", plot).stdout
    rows = np.genfromtxt(table, delimiter=",", names=True)
    assert rows["score_s"] == pytest.approx(score.start_s[8:24])
    assert rows["audio_s"] == pytest.approx(onsets_s, abs=0.05)
    assert rows["note"].tolist() == TUNE[8:24].tolist()
    assert rows.dtype.names == ("score_s", "audio_s", "note", "bar")
    assert rows["bar"].tolist() == [2] * 8 + [3] * 8
    assert plot.read_bytes().startswith(b"\x89PNG")


def test_the_command_never_overwrites_the_score(score, cli):
    outcome = cli("align", take(score, play(TUNE[:8])[0]), score.path, "-o", score.path)
    assert "overwrite the input" in outcome.stderr
    assert read_score(score.path).note.tolist() == TUNE.tolist()


def test_swapped_arguments_get_their_cure(score, cli, tmp_path):
    outcome = cli("align", score.path, take(score, np.zeros(9)), "-o", tmp_path / "out.csv")
    assert "recording first" in outcome.stderr
