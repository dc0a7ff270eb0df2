"""An instrumental tune: the path through odds that are made up, and then the whole on made-up players."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import rtsynth
from rtsynth.hindsight.features import HOP, NOTES
from rtsynth.hindsight.network import Odds
from rtsynth.melody import extract
from rtsynth.melody.top_part import follow
from tests.rigs.mixes import BRASSY, HOLLOW, PURE, RATE_HZ, cents_off, held, player

TUNE = np.array([72, 74, 79, 77, 76, 72, 71, 72])
BELOW = {(64, 65, 64, 62): HOLLOW, (48, 50, 45, 43): PURE}  # a bright bass's 7th partial can pass for a note
NOTE_S = 0.4


def trio(tune=TUNE, rate_hz=RATE_HZ):
    f0_hz = held(tune, NOTE_S, rate_hz)
    below = sum(
        player(np.resize(held(part, 2 * NOTE_S, rate_hz), f0_hz.size), tone, rate_hz) for part, tone in BELOW.items()
    )
    return player(f0_hz, BRASSY, rate_hz) + below, f0_hz


def played(sound, rate_hz=RATE_HZ):
    return rtsynth.extract_melody(sound, rate_hz, lead="instrument")


def odds_of(notes):
    leading = np.where(np.equal.outer(notes, NOTES), 3.0, -9.0)
    return Odds(leading, leading, leading)


def test_the_path_ignores_one_stray_frame_but_takes_a_short_note():
    notes = np.repeat([72, 60, 72, 76, 72], [10, 1, 10, 4, 10])
    assert follow(odds_of(notes))[0] == pytest.approx(np.where(notes == 60, 72, notes), abs=0.01)


def test_a_part_with_another_played_above_it_is_not_the_top():
    low, high = (odds_of(np.full(10, note)).played for note in (65, 84))
    leading = np.maximum(low - 3, high - 4)  # unsure, and leaning to the lower
    assert follow(Odds(np.maximum(low, high), low, leading))[0] == pytest.approx(84, abs=0.01)


def test_a_rest_keeps_a_neighbours_pitch_and_has_low_odds():
    notes, odds = follow(odds_of(np.repeat([72, 0, 72], 10)))
    assert notes == pytest.approx(72, abs=0.01)
    assert list(odds > 0) == list(np.repeat([True, False, True], 10))


@pytest.mark.parametrize(("rate_hz", "semitones"), [(16000, 0), (44100, 0.17), (48001, 12)])
def test_the_top_part_is_found_at_its_own_tuning(rate_hz, semitones):
    mix, f0_hz = trio(TUNE + semitones, rate_hz)
    found = played(mix, rate_hz)
    off = cents_off(found.f0_hz, f0_hz[np.rint(found.time_s * rate_hz).astype(int)])
    assert np.allclose(found.time_s, 0.02 * np.arange(160))
    assert np.mean((off < 50) & found.voiced) > 0.85
    assert np.median(off) < 3


def test_a_rest_over_drums_is_unvoiced():
    f0_hz = held((72, 74, 0, 0, 76, 72), NOTE_S)
    drum = np.random.default_rng(0).normal(0, 0.1, f0_hz.size) * np.exp(-40 * (np.arange(f0_hz.size) / RATE_HZ % 0.3))
    assert np.mean(played(player(f0_hz, BRASSY) + drum).voiced == (f0_hz[::HOP] > 0)) > 0.9


def test_stretches_join_without_a_trace(monkeypatch):
    mix, _ = trio(np.tile(TUNE, 2))
    whole = played(mix)
    monkeypatch.setattr(extract, "STRETCH_S", 2)
    pieces = played(mix)
    assert np.mean((whole.voiced == pieces.voiced) & (cents_off(whole.f0_hz, pieces.f0_hz) < 10)) > 0.98


@pytest.mark.parametrize("kind", ["silence", "offset", "faults", "hiss"])
def test_no_music_is_unvoiced(kind):
    sounds = {"silence": 0, "offset": 0.3, "faults": np.nan, "hiss": np.random.default_rng(0).normal(0, 0.1, RATE_HZ)}
    assert list(played(np.zeros(RATE_HZ) + sounds[kind]).voiced) == [False] * 50


@settings(max_examples=12)
@given(st.integers(0, 5000), st.sampled_from([0.0, 1e-30, 1.0, 1e30]))
def test_any_short_sound_gets_a_finite_guess_in_every_frame(length, scale):
    found = played(scale * np.random.default_rng(length).standard_normal(length))
    assert found.f0_hz.size == -(-length // HOP)
    assert np.all((found.f0_hz > 25) & (found.f0_hz < 5500))


@pytest.mark.parametrize("lead", ["violin", "", None, 1, ["instrument"]])
def test_a_bad_lead_is_explained(lead):
    with pytest.raises(rtsynth.RtsynthError, match="Choose singing or instrument"):
        rtsynth.extract_melody(np.zeros(9), RATE_HZ, lead=lead)


def test_mains_hum_in_a_long_rest_is_no_tune():
    sound = np.concatenate([player(held([69], 1, RATE_HZ), BRASSY, RATE_HZ), np.zeros(5 * RATE_HZ)])
    turns = 60 * np.arange(sound.size) / RATE_HZ
    found = played(sound + sum(0.001 / k * np.sin(2 * np.pi * k * turns) for k in range(1, 8)))
    assert found.voiced[found.time_s < 1].mean() > 0.9 and not found.voiced[found.time_s > 1.2].any()
