"""How real playing is labelled, and what each answer of the judge is then worth."""

import numpy as np
import pytest
import soundfile

from rtsynth.kernels.analysis.pitch.judge import REST, UNLISTED
from rtsynth.kernels.analysis.pitch.shortlist import PLACES
from tests.rigs.sound import RATE_HZ, level_db, partials_db, quiet, tone
from training.judge.examples import worth_of
from training.judge.labels import Labels
from training.material.places import narrowed, widened
from training.material.stems import HELD_OUT, overblown, recorded_stems, with_hindsight


def labelled(*pieces):
    """Each piece is what sounds (Hz), how loud, for how long, and what a model called it."""
    audio = np.concatenate([tone(hz, ms / 1000, peak=peak) for hz, peak, ms, _ in pieces])
    labels_hz = np.concatenate([np.full(ms // 10, float(label)) for *_, ms, label in pieces])
    return with_hindsight(audio, np.arange(labels_hz.size) / 100, labels_hz)


def test_a_stroke_that_starts_on_a_partial_is_the_note_that_it_becomes():
    played = labelled((440, 0.1, 400, 440), (440, 0.001, 20, 0), (660, 0.02, 70, 660), (330, 0.1, 400, 330))
    assert (played.f0_hz[425:870, 0] == 330).all()
    assert (played.either_hz[425:490] == 440).all()
    assert not played.unknown.any()
    assert played.starts_ms == [0, pytest.approx(410, abs=10)]


def test_a_quick_note_that_the_labels_missed_teaches_nothing():
    played = labelled((440, 0.1, 400, 440), (494, 0.1, 150, 0), (523, 0.1, 400, 523))
    assert played.unknown[400:550].all()
    assert not played.unknown[:380].any()


def test_a_flutes_label_on_the_register_under_the_note_is_raised_and_a_true_low_note_is_not():
    audio = np.r_[tone(330, 0.4, (-22, 0, -25, -10)), quiet(0.1), tone(330, 0.4, (-3, 0, -6, -10))]
    labels_hz = np.repeat([330.0, 0, 330], [40, 10, 40])
    assert overblown(audio, np.arange(90) / 100, labels_hz).tolist() == [660] * 40 + [0] * 10 + [330] * 40


def test_whole_stems_are_held_out_and_the_test_pieces_are_never_read(tmp_path):
    for name in (f"train/{HELD_OUT[0]}", "train/other/1_violin", "test/other/2_cello"):
        path = tmp_path / "close" / f"{name}.flac"
        path.parent.mkdir(parents=True, exist_ok=True)
        soundfile.write(path, np.r_[tone(440, 0.5), quiet(0.1)], RATE_HZ)
        path.with_suffix(".csv").write_text("time_s,f0_hz\n0,440\n0.5,440\n")
    assert [[stem.name for stem in stems] for stems in recorded_stems(tmp_path)] == [["other/1_violin"], [HELD_OUT[0]]]


def test_bandwidth_can_be_taken_away_and_given_back():
    full = tone(1000, 0.5, -20 * np.log10(np.arange(1, 15)))
    narrow = narrowed(full, 8000)
    restored = widened(narrow, 8000, np.random.default_rng(0))
    assert partials_db(narrow, 1000, 12)[9:].max() < level_db(full) - 70
    assert partials_db(restored, 1000, 12)[9:].max() > level_db(full) - 35


def worth(held_hz, age_ms):
    listed_hz = np.zeros((1, PLACES))
    listed_hz[0, :4] = held_hz, 660, 440, 220
    labels = Labels(np.array([[660.0, 440.0]]), np.array([False]), np.array([age_ms]), np.zeros(1), np.zeros(1, bool))
    return worth_of(listed_hz, labels)[0]


def test_a_chords_top_note_is_best_until_another_of_its_notes_has_been_held():
    held, top, lower, common = worth(0, 500)[:4]
    assert top > lower > held == common == 0
    assert np.flatnonzero(worth(440, 500)).tolist() == [0]
    assert worth(440, 20)[1] > worth(440, 20)[0] > 0
    assert not worth(0, 500)[[REST, UNLISTED]].any()
