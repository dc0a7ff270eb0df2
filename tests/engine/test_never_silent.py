"""While the bow moves something sounds, and while it rests the room does not."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import signal

from rtsynth.demo.bowed import bow
from rtsynth.engine.processor import Processor
from rtsynth.instruments.notes import note_to_hz
from tests.rigs.hearing import RICH, at_level, frames_of, is_on, pitches, since
from tests.rigs.sound import RATE_HZ, db, hiss, level_db, part, quiet, times, tone


def bowed(key, seconds, vibrato_hz=5.5):
    f0_hz = note_to_hz(key + 0.12 * np.sin(2 * np.pi * vibrato_hz * times(seconds)))
    return at_level(bow(f0_hz, np.full(f0_hz.size, 0.5), RATE_HZ), -26)


def chord(keys, seconds):
    return at_level(sum(bowed(key, seconds, 5 + 0.6 * n) for n, key in enumerate(keys)), -26)


def pitchless(kind, seconds, seed):
    rng, noise = np.random.default_rng(seed), hiss(seconds, 1, seed)
    if kind == "applause":
        return signal.fftconvolve(noise * (rng.random(noise.size) < 0.002), rng.standard_normal(150), "same")
    if kind == "drum":
        return signal.lfilter([1], [1, -0.97], noise) * np.exp(-(times(seconds) % 0.25) / 0.06)
    return signal.lfilter([1], [1, -0.99 if kind == "roar" else 0], noise)


def in_a_room(sound):
    tail = hiss(0.8, 1, seed=7) * np.exp(-times(0.8) / 0.15) * (times(0.8) > 0.005)
    return sound + 0.4 * signal.fftconvolve(sound, tail / np.linalg.norm(tail))[: sound.size]


@given(
    kind=st.sampled_from(["applause", "drum", "roar", "hiss"]),
    lead_s=st.sampled_from([0, 0.3]),
    loud_s=st.floats(0.3, 3),
    loud_db=st.floats(-30, -12),
    tone_db=st.floats(-60, -20),
    key=st.floats(55, 96),
    partials=st.integers(1, len(RICH)),
    seed=st.integers(0, 1000),
)
def test_a_clear_tone_sounds_after_any_loud_sound_with_no_pitch(
    kind, lead_s, loud_s, loud_db, tone_db, key, partials, seed
):
    noise, hz = at_level(pitchless(kind, loud_s, seed), loud_db), note_to_hz(key)
    track = pitches(quiet(lead_s), noise, at_level(tone(hz, 0.8, RICH[:partials]), tone_db))
    assert is_on(since(track, lead_s + loud_s + (0.12 if loud_db - tone_db < 24 else 0.25)), hz).all()


@pytest.mark.parametrize("before", [pitchless("applause", 2, 0), chord((55, 62, 70), 2), bowed(76, 2)])
def test_a_soft_note_in_a_room_sounds_after_something_loud(before):
    soft = in_a_room(at_level(bowed(69, 2), -42))
    assert is_on(since(pitches(quiet(0.2), at_level(before, -20), soft), 2.35), 440).all()


@pytest.mark.parametrize("kind", ["applause", "drum", "roar", "hiss"])
def test_a_loud_sound_with_no_pitch_is_no_note(kind):
    assert np.mean(pitches(quiet(0.3), at_level(pitchless(kind, 3, 1), -20)) > 0) < 0.03


@pytest.mark.parametrize("studio", [False, True], ids=["live", "studio"])
@pytest.mark.parametrize("keys", [(62, 66), (62, 69), (60, 64, 67), (57, 64, 73), (55, 62, 70, 79)], ids=str)
def test_a_chord_under_one_voice_gives_one_of_its_notes_steadily(keys, studio):
    track = since(pitches(quiet(0.2), in_a_room(chord(keys, 3)), studio=studio), 0.3, 3.15)
    assert track.all()
    assert max(is_on(track, note_to_hz(key)).mean() for key in keys) > 0.9


def test_a_soft_ensemble_that_starts_with_the_file_is_heard():
    frames = frames_of(at_level(chord((48, 55, 64), 3), -50), source="ensemble", voices=3)
    assert since(frames, 0.2)["f0_hz"].any(axis=1).all()


@pytest.mark.parametrize("source, key, from_s, most", [("violin", 76, 0, 0.05), ("cello", 50, 1.6, 0.08)])
def test_a_band_that_leaks_in_stays_out_of_the_rests(source, key, from_s, most):
    """A band's bass is much like a cello, so there the gate needs the first rest to learn it."""
    bars = [(43, 59, 62, 67), (48, 55, 64, 72), (45, 60, 64, 69), (50, 57, 66, 74)] * 3
    band = at_level(in_a_room(np.concatenate([chord(keys, 0.6) for keys in bars])), -42)
    entries = np.concatenate([quiet(1.6), bowed(key, 0.8)] * 3)
    track, into_s = pitches(band + entries, source=source), times(7.2, 750) % 2.4
    assert np.mean(track[(into_s > 0.1) & (into_s < 1.6) & (times(7.2, 750) > from_s)] > 0) < most
    assert is_on(track[into_s > 1.7], note_to_hz(key)).all()


def test_an_interfaces_whine_is_silent_before_and_after_a_note():
    track = pitches(at_level(tone(1000, 3, (0,)), -64) + np.concatenate([quiet(1), bowed(69, 0.5), quiet(1.5)]))
    assert not since(track, 0.06, 1).any()
    assert is_on(since(track, 1.1, 1.5), 440).all()
    assert not since(track, 1.7).any()


@pytest.mark.parametrize("studio", [False, True], ids=["live", "studio"])
@pytest.mark.parametrize("source, key, top_hz", [("cello", 69, 30), ("cello", 48, 30), ("violin", 62, 90)])
def test_rumble_under_the_range_leaves_the_level_steady(source, key, top_hz, studio):
    rumble = at_level(signal.sosfilt(signal.butter(6, top_hz, fs=RATE_HZ, output="sos"), hiss(3, 1)), -34)
    note = np.concatenate([quiet(0.5), at_level(tone(note_to_hz(key), 2.5, RICH), -34)])
    frames = since(frames_of(rumble + note, source=source, studio=studio), 0.7, 2.9)
    assert np.ptp(frames["note"][:, 0]) == 0
    assert np.abs(db(frames["level"][:, 0]) + 34).max() < 1


@pytest.mark.parametrize("key", [105, 107, 108, 110])
def test_a_violins_highest_harmonics_are_heard_at_their_pitch(key):
    harmonic = tone(note_to_hz(key), 0.5, (0, -20)) + hiss(0.5, 2e-3)
    assert is_on(since(pitches(quiet(0.1), harmonic), 0.13), note_to_hz(key)).all()


@pytest.mark.parametrize("key", [38, 45, 50, 57])
def test_a_cellos_tremolo_is_one_key(key):
    """At each turn of the bow the string scratches, and its odd partials are the last to return."""
    into_s = times(2) % 0.085
    odd_db, edge = np.interp(into_s, [0, 0.04], [-22, 0]), np.clip(np.minimum(into_s, 0.085 - into_s) / 0.01, 0.1, 1)
    strokes = tone(note_to_hz(key), 2, [level + odd_db * (k % 2) for k, level in enumerate(RICH, 1)]) * edge
    scratch = signal.lfilter([1], [1, -0.8], hiss(2, 0.02)) * np.exp(-into_s / 0.015)
    track = since(pitches(quiet(0.1), strokes + scratch, source="cello"), 0.33)  # the first turns may still slip
    assert track == pytest.approx(note_to_hz(key), rel=0.06)
    assert is_on(track, note_to_hz(key)).mean() > 0.99


@pytest.mark.parametrize("key", [55, 56, 57, 58, 60])
def test_strong_even_partials_do_not_raise_a_steady_note_an_octave(key):
    track = pitches(quiet(0.1), tone(note_to_hz(key), 0.8, (-6, 0, -25, -3, -15, -9)))
    assert is_on(since(track, 0.13), note_to_hz(key)).all()


@pytest.mark.parametrize("key", [55, 62, 69, 76])
def test_sul_ponticello_is_the_written_note(key):
    levels_db = (-24, -8, 0, -2, 0, -4, -3, -8, -10)
    wandering_db = [
        level + 6 * np.sin(2 * np.pi * (1.3 + 0.7 * k) * times(1.5) + k) for k, level in enumerate(levels_db)
    ]
    glassy = tone(note_to_hz(key), 1.5, wandering_db, peak=0.03) + hiss(1.5, 0.008)
    assert is_on(since(pitches(quiet(0.1), glassy), 0.16), note_to_hz(key)).all()


def test_a_stroke_that_swells_with_no_pitch_speaks_as_soon_as_it_leaves_the_floor():
    swell = hiss(0.3, 1, seed=1) * 10 ** (np.interp(times(0.3), [0, 0.3], [-75, -35]) / 20)
    out = Processor(RATE_HZ, "erhu", "violin").process(np.float32(np.concatenate([hiss(2, 10 ** (-75 / 20)), swell])))
    assert not part(out, 1, 2).any()
    assert level_db(part(out, 2.24, 2.26)) > level_db(part(swell, 0.24, 0.26)) - 20


def test_in_the_studio_a_dense_ensemble_is_not_taken_for_a_band_that_leaks_in():
    bars = [(43, 59, 62, 67), (48, 55, 64, 72), (45, 60, 64, 69), (50, 57, 66, 74)] * 2
    band = at_level(in_a_room(np.concatenate([chord(keys, 0.6) for keys in bars])), -36)
    assert frames_of(band, source="ensemble", voices=4, studio=True)["f0_hz"].any(axis=1).mean() > 0.9
