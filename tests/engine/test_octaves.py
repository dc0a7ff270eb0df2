"""Notes whose octave the spectrum alone leaves in doubt, so that the line must decide."""

import numpy as np
import pytest

from rtsynth.instruments.notes import note_to_hz
from tests.rigs.hearing import RICH, frames_of, is_on, pitches, since
from tests.rigs.sound import hiss, quiet, times, tone

NOTE_S = 0.3
LOWEST_KEYS = {"violin": 55, "cello": 36}


def hollow(key, under_db):
    levels_db = [level - under_db * (k % 2) for k, level in enumerate((-4, -4, -7, -7, -12, -12, -17, -17), 1)]
    return tone(note_to_hz(key), NOTE_S, levels_db)


def plain(key):
    return tone(note_to_hz(key), NOTE_S, RICH)


def rough(key):
    return plain(key) * (1 + 0.2 * np.cos(np.pi * note_to_hz(key) * times(NOTE_S)))


def shares_right(notes, keys, source):
    """Of each note, once it has had 60 ms."""
    sound = np.concatenate(notes)
    track = pitches(quiet(0.1), sound + hiss(len(notes) * NOTE_S, 3e-4), source=source)
    starts_s = 0.1 + NOTE_S * np.arange(len(keys))
    return [
        is_on(since(track, s + 0.06, s + NOTE_S), note_to_hz(k)).mean() for s, k in zip(starts_s, keys, strict=True)
    ]


@pytest.mark.parametrize("source", LOWEST_KEYS)
@pytest.mark.parametrize("under_db", [20, 25])
@pytest.mark.parametrize("steps", [(7, 5, 4, 2, 0, 4, 0, 2), (4, 6, 1, 3, 5, 0, 2, 6), (9, 5, 2, 5, 1, 0, 3, 0)])
def test_a_line_on_the_lowest_string_with_weak_odd_partials_stays_there(source, under_db, steps):
    keys = LOWEST_KEYS[source] + np.array(steps)
    assert min(shares_right([plain(keys[0]), *(hollow(key, under_db) for key in keys[1:])], keys, source)) > 0.75


@pytest.mark.parametrize("source", LOWEST_KEYS)
@pytest.mark.parametrize("steps", [(21, 19, 17, 16, 14, 12, 16, 12), (24, 18, 13, 15, 17, 12, 14, 18)])
def test_a_rough_line_an_octave_above_that_stays_there_too(source, steps):
    keys = LOWEST_KEYS[source] + np.array(steps)
    shares = shares_right([plain(keys[0]), *map(rough, keys[1:])], keys, source)
    assert min(shares) > 0.5 and np.mean(shares) > 0.9


@pytest.mark.parametrize("source", LOWEST_KEYS)
def test_broken_octaves_from_the_lowest_string_are_followed(source):
    keys = LOWEST_KEYS[source] + np.array([0, 12, 2, 14, 4, 16, 5, 17])
    assert min(shares_right(list(map(plain, keys)), keys, source)) > 0.9


@pytest.mark.parametrize("key", [76, 79, 81])
def test_a_flutes_second_register_does_not_fall_to_its_first(key):
    """The pipe's lower register rings under it, unsteadily, and most at the tongue's stroke."""
    rng, time_s = np.random.default_rng(key), times(0.6)
    wandering = np.interp(time_s, np.linspace(0, 0.6, 30), rng.standard_normal(30))
    lower = 0.03 * (1 + 2 * np.exp(-time_s / 0.05)) * wandering * np.cos(np.pi * note_to_hz(key) * time_s)
    blown = tone(note_to_hz(key), 0.6, (0, -14, -22)) * (1 + 2 * lower) * np.minimum(time_s / 0.04, 1)
    assert is_on(since(pitches(quiet(0.1), blown + hiss(0.6, 1e-3)), 0.13), note_to_hz(key)).all()


@pytest.mark.parametrize("key", [79, 84, 91])
def test_an_artificial_harmonic_is_one_key(key):
    """The rest of the string, which is stopped two octaves lower, comes and goes."""
    stopped_db = -30 + 8 * np.sin(2 * np.pi * 3 * times(1))
    harmonic = tone(note_to_hz(key - 24), 1, (stopped_db, stopped_db + 2, stopped_db - 3, 0, -99, -99, -99, -18))
    assert is_on(since(pitches(quiet(0.1), harmonic + hiss(1, 3e-3)), 0.13), note_to_hz(key)).mean() > 0.99


@pytest.mark.parametrize("key", [57, 62, 69])
def test_a_double_stop_in_pure_fifths_is_not_its_common_fundamental(key):
    low_hz = note_to_hz(key + 12)
    track = since(pitches(quiet(0.1), tone(low_hz, 0.5, RICH) + tone(1.5 * low_hz, 0.5, RICH, peak=0.04)), 0.2)
    assert (is_on(track, low_hz) | is_on(track, 1.5 * low_hz)).all()


def test_a_stroke_that_growls_for_a_moment_keeps_its_octave():
    growl = 1 + 0.45 * (np.abs(times(NOTE_S) - 0.06) < 0.025) * np.cos(np.pi * note_to_hz(62) * times(NOTE_S))
    frames = since(frames_of(quiet(0.1), plain(64), plain(62) * growl, source="viola"), 0.12 + NOTE_S)
    assert (is_on(frames["rival_hz"], note_to_hz(50)) & (frames["rival_sureness"] > 0.9)).any()
    assert is_on(frames["f0_hz"][:, 0], note_to_hz(62)).all()
