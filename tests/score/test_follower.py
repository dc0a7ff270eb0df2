"""Score following: on frames made from a score, on audio, and in a show."""

from pathlib import Path

import numpy as np
import pytest
import soundfile
from hypothesis import given, settings
from hypothesis import strategies as st
from typer.testing import CliRunner

from rtsynth.cli.app import app
from rtsynth.engine.processor import Processor
from rtsynth.errors import RtsynthError
from rtsynth.kernels.frame import Frame
from rtsynth.live.following import Following
from rtsynth.live.performance import Performance
from rtsynth.score.follower import Follower, Guidance, follow_file
from rtsynth.score.notes import Score

RATE = 16000
NOTE_S, HOP_S = 0.25, 0.005
SCALE = np.array([60, 62, 64, 65, 67, 69, 71, 72, 74, 76, 77, 79])
REST = -1


def tune(seed, count=80):
    steps = np.random.default_rng(seed).integers(1, len(SCALE), count)
    starts = NOTE_S * np.arange(count)
    return Score(Path("tune.mid"), starts, starts + NOTE_S, SCALE[np.cumsum(steps) % len(SCALE)])


SCORE = tune(1)


def pitches_hz(order, score=SCORE, cents=0):
    order = np.array(order)
    return np.where(order == REST, 0, 440 * 2 ** ((score.note[order] - 69 + cents / 100) / 12))


def frames_of(order, score=SCORE, note_s=NOTE_S, cents=0):
    frames = np.zeros(round(len(order) * note_s / HOP_S), Frame)
    frames["time_s"] = HOP_S * (np.arange(len(frames)) + 0.5)
    frames["note"][:, 0] = playing = np.minimum(frames["time_s"] // note_s, len(order) - 1).astype(int)
    frames["f0_hz"][:, 0] = pitches_hz(order, score, cents)[playing]
    return frames


def on_time(reached, order, note_s=NOTE_S):
    """For each note played, whether it was reported within 100 ms of its start."""
    return [any(i == index and -0.01 < t - n * note_s < 0.1 for i, t in reached) for n, index in enumerate(order)]


def record(path, order, score=SCORE):
    phase = 2 * np.pi * np.cumsum(np.repeat(pitches_hz(order, score), int(NOTE_S * RATE))) / RATE
    soundfile.write(path, sum(0.1 * np.sin(k * phase) / k for k in range(1, 9)), RATE)
    return path


@settings(max_examples=12, deadline=None, derandomize=True)
@given(st.integers(0, 60), st.floats(0.5, 2), st.floats(-50, 50), st.integers(1, 4))
def test_it_follows_from_anywhere_at_any_tempo_and_tuning(first, tempo, cents, voices):
    order, follower = range(first, first + 20), Follower(SCORE, voices)
    reached = follower.hear(frames_of(order, note_s=NOTE_S / tempo, cents=cents))
    assert all(on_time(reached, order, NOTE_S / tempo)[8:])
    assert 1200 * np.log2(follower.tuning_hz / 440) == pytest.approx(cents, abs=2)


def test_it_waits_through_a_pause():
    order = [*range(20), *[REST] * 60, *range(20, 30)]
    reached = Follower(SCORE, 1).hear(frames_of(order))
    assert [index for index, _ in reached] == list(range(30))
    assert all(on_time(reached, order)[-10:])


def test_it_waits_on_a_held_note():
    frames = frames_of([*range(20), *[19] * 16, *range(20, 30)])
    frames["note"] = 0
    reached = dict(Follower(SCORE, 1).hear(frames))
    assert reached[20] == pytest.approx(36 * NOTE_S, abs=0.1)


@pytest.mark.parametrize("resumed", [60, 5], ids=["skip", "repeat"])
def test_it_finds_its_place_after_a_jump(resumed):
    order = [*range(30), *range(resumed, resumed + 16)]
    reached = Follower(SCORE, 1).hear(frames_of(order))
    assert all(on_time(reached, order)[-10:])
    assert not {index for index, _ in reached} & set(range(35, 60))


def test_it_settles_on_the_first_of_two_equal_passages_until_the_music_says_otherwise():
    notes = np.r_[SCORE.note[:40], SCORE.note]
    starts = NOTE_S * np.arange(len(notes))
    score, order = Score(SCORE.path, starts, starts + NOTE_S, notes), range(50, 100)
    reached = Follower(score, 1).hear(frames_of(order, score))
    assert all(on_time(reached, range(10, 40))[10:])
    assert all(on_time(reached, order)[-12:])


def test_it_plays_on_through_a_wrong_note():
    order = [*range(20), 50, *range(21, 30)]
    reached = Follower(SCORE, 1).hear(frames_of(order))
    assert [index for index, _ in reached] == list(range(30))


def test_batches_of_any_size_give_the_same_reports():
    frames, follower = frames_of(range(12)), Follower(SCORE, 1)
    pieces = [row for batch in np.array_split(frames, len(frames) + 7) for row in follower.hear(batch)]
    assert pieces == Follower(SCORE, 1).hear(frames) != []


def test_audio_cut_short_gives_the_same_early_rows(tmp_path):
    indices, audio_s = follow_file(record(tmp_path / "whole.wav", range(20)), SCORE, None)
    early_indices, early_s = follow_file(record(tmp_path / "cut.wav", range(11)), SCORE, None)
    assert indices.tolist() == list(range(20))
    assert np.median(audio_s - SCORE.start_s[:20]) == pytest.approx(0.05, abs=0.05)
    assert early_indices.tolist() == list(range(11))
    assert early_s.tolist() == audio_s[:11].tolist()


@pytest.mark.parametrize(("order", "words"), [(range(40), "does not match"), ([REST] * 2, "No notes were heard")])
def test_another_piece_or_silence_gets_a_message(tmp_path, order, words):
    with pytest.raises(RtsynthError, match=words):
        follow_file(record(tmp_path / "take.wav", order, tune(2)), SCORE, None)


def test_it_guides_only_while_sure(monkeypatch):
    processor, expected = Processor(RATE, "sine", "violin", 2), []
    monkeypatch.setattr(processor, "expect", lambda odds, *_: expected.append(odds))
    guidance = Guidance(processor, SCORE)
    guidance.hear(frames_of(range(10)))
    assert set(expected[-1]) == set(SCORE.note[9:11])
    guidance.hear(frames_of(range(8), cents=1800))
    assert expected[-1] == {}


def test_a_show_gets_the_bar_and_one_warning_of_a_wrong_score():
    performance = Performance(Processor(RATE, "sine", "violin"))
    following = Following(performance, SCORE)
    assert performance.status().place == "tune.mid: listening for the place"
    following.hear(frames_of(range(20)))
    assert performance.status().place == "tune.mid: Bar 3 of 10"
    assert not performance.messages
    for batch in np.array_split(frames_of(range(60), cents=1800), 30):
        following.hear(batch)
    assert ["does not match" in message for message in performance.messages] == [True]
    assert "listening" in performance.status().place


def test_parts_without_a_score_get_a_message():
    assert "Add --score FILE" in str(CliRunner().invoke(app, ["--score-track", "1"]).exception)
