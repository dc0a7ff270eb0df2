"""The ringing body, the partials' own motion, how notes enter, and the stereo room."""

import numpy as np
import pytest
import soundfile
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx
from scipy import signal

from benchmarks.body import with_and_without_ms
from benchmarks.rigs.material import legato, notes
from rtsynth.engine.processor import Processor
from rtsynth.kernels.controls import USUAL_ROOM_S
from rtsynth.kernels.sizes import HOP_RATE_HZ
from tests.rigs.sound import (
    FIVE_PARTIALS,
    RATE_HZ,
    click_db,
    db,
    held,
    hiss,
    level_db,
    part,
    partials_db,
    preset_file,
    processor_with,
    quiet,
    times,
    tone,
)

RING = {"decay_ms": 12, "ripple_db": 3.5}
MOTION = {"drift_hz": 2, "drift_db": {1: 0.5, 5: 3}, "shimmer_db": {1: -30}}
ENTRY = {"ms": 50, "partials_db": {1: 0, 5: -15}}
NOISE = {"sustain_db": -30, "attack_db": -12, "shape": {200: 0, 6000: 0}}


def envelopes_db(sound, f0_hz):
    """[partial, moment] of the first five."""
    hz, _, spectra = signal.spectrogram(sound, RATE_HZ, "hann", 1024, 768)
    return 10 * np.log10([spectra[np.rint(hz / f0_hz) == k].sum(axis=0) for k in range(1, 6)])


@given(st.floats(80, 2000), st.sampled_from([44100, 48000, 96000]))
@settings(max_examples=12)
def test_a_held_note_sounds_as_its_row_says_through_the_body(tmp_path_factory, f0_hz, rate_hz):
    sound = processor_with(tmp_path_factory.mktemp("ring"), ring=RING, rate_hz=rate_hz).play(held(f0_hz, 0.6))
    sound = signal.resample_poly(sound, RATE_HZ, rate_hz)[RATE_HZ // 4 : -100]
    levels_db = partials_db(sound, f0_hz)
    assert levels_db - levels_db[0] == approx(FIVE_PARTIALS, abs=0.2)
    assert level_db(sound) == approx(-20, abs=0.2)


def test_under_vibrato_each_partial_swells_on_its_own_and_the_level_holds(tmp_path):
    frames = held(500 * 2 ** (30 / 1200 * np.sin(2 * np.pi * 6 * times(2, HOP_RATE_HZ))), 2)
    still, ringing = (part(processor_with(tmp_path, **keys).play(frames), 0.3) for keys in ({}, {"ring": RING}))
    assert envelopes_db(still, 500).std(axis=1).max() < 0.1
    assert envelopes_db(ringing, 500).std(axis=1).mean() > 1
    assert np.corrcoef(envelopes_db(ringing, 500)).min() < 0
    assert level_db(ringing) == approx(level_db(still), abs=0.3)
    assert envelopes_db(ringing, 500).mean(axis=1) == approx(envelopes_db(still, 500).mean(axis=1), abs=1.5)


def test_the_body_rings_on_and_then_falls_wholly_silent_without_denormals(tmp_path):
    frames = np.concatenate([held(440, 0.3), held(0, 1)])
    still, ringing = (processor_with(tmp_path, **keys).play(frames) for keys in ({}, {"ring": RING, "motion": MOTION}))
    assert level_db(part(ringing, 0.32, 0.34)) > level_db(part(still, 0.32, 0.34)) + 30
    assert np.abs(ringing[ringing != 0]).min() > np.finfo(np.float32).tiny
    assert not part(ringing, 0.8).any()


@pytest.mark.parametrize("name", ["erhu", "violin"])
def test_the_body_holds_a_change_of_note_back_by_4_ms_at_most(name):
    with_ms, without_ms = with_and_without_ms(name, legato(notes("violin", "violin", None), 8))
    assert 0 < np.median(with_ms - without_ms) <= 4


def test_partials_drift_without_vibrato_alike_on_every_run_and_keep_their_mean(tmp_path):
    sound, again = (processor_with(tmp_path, motion=MOTION).play(held(500, 20)) for _ in range(2))
    assert np.array_equal(sound, again)
    levels_db = envelopes_db(part(sound, 0.1), 500)
    assert levels_db[4].std() == approx(3, abs=0.6)
    mean_db = 10 * np.log10(np.mean(10 ** (levels_db / 10), axis=1))
    assert mean_db - mean_db[0] == approx(FIVE_PARTIALS, abs=1)


def test_shimmer_hugs_the_partials_and_the_noise_control_scales_it(tmp_path):
    noisy, clean = (
        processor_with(tmp_path, settings={"noise": gain}, motion={"shimmer_db": {1: -30}}).play(held(500, 3))
        for gain in (1, 0)
    )
    assert level_db(noisy - clean) - level_db(clean) == approx(-30, abs=1)
    hz, power = signal.welch(noisy - clean, RATE_HZ, nperseg=4800)
    assert power[np.abs((hz + 250) % 500 - 250) <= 100].sum() > 0.85 * power.sum()


@pytest.mark.parametrize(("kind", "enters_at_s"), [("attack", 0), ("change", 0.5)])
def test_partials_enter_as_the_preset_says(tmp_path, kind, enters_at_s):
    frames = np.concatenate([held(600, 0.5), held(800, 0.5)])
    frames["note"][len(frames) // 2 :] = 1
    sound = processor_with(tmp_path, **{kind: ENTRY}).play(frames)
    for start_s, f0_hz in ((0, 600), (0.5, 800)):
        early, late = (partials_db(part(sound, start_s + at, start_s + at + 0.015), f0_hz) for at in (0.004, 0.4))
        assert early[4] - early[0] - (late[4] - late[0]) == approx(-12 * (start_s == enters_at_s), abs=1)


def test_a_soft_attack_is_heard_as_soon_and_brings_no_burst_between_notes(tmp_path):
    keys = {"noise": NOISE, "attack": ENTRY, "change": ENTRY}
    first, later = held(0, 0.05), held(0, 0.05)
    first["stroke"], later["stroke"] = 0.01, 0.1
    sound = processor_with(tmp_path, **keys).play(np.concatenate([first, held(440, 0.2), later]))
    assert level_db(part(sound, 0.002, 0.05)) == approx(db(0.01), abs=1.5)
    assert level_db(part(sound, 0.27)) == approx(db(0.1) - 30, abs=2)


@pytest.mark.parametrize("between_s", [0.002, 0.024, 0.2])
def test_no_click_when_a_preset_with_a_body_comes_or_goes(tmp_path, between_s):
    one = preset_file(tmp_path, name="one", ring=RING, motion=MOTION, attack=ENTRY)
    other = preset_file(tmp_path, name="other", ring={"decay_ms": 3, "ripple_db": 8})
    processor = processor_with(tmp_path)
    pieces = [processor.play(held(220, 0.2))]
    for preset in (one, other, "sine", one, "sine"):
        processor.set_preset(preset)
        pieces.append(processor.play(held(220, between_s)))
    last = processor.play(held(220, 0.6))
    assert click_db(np.concatenate([*pieces, last])) < -60
    assert partials_db(part(last, 0.4), 220)[1:].max() < -100


@pytest.mark.parametrize("rate_hz", [8000, 48000, 192000])
def test_the_room_is_wide_and_even_and_decays_as_stated(rate_hz):
    burst = np.pad(signal.resample_poly(hiss(0.05, 0.05), rate_hz, 4000), (0, 2 * rate_hz)).astype(np.float32)
    stereo, mono = (
        Processor(rate_hz, "sine", "violin", 1, {"reverb": 1, "dry": 1}, wide).process(burst) for wide in (True, False)
    )
    np.testing.assert_allclose(stereo.mean(axis=1), mono, atol=1e-6)
    left, right = stereo[round(0.7 * rate_hz) :].T
    assert abs(np.corrcoef(left, right)[0, 1]) < 0.5
    assert level_db(left) == approx(level_db(right), abs=1.5)
    early_db, late_db = (level_db(left[round(at * rate_hz) :][: rate_hz // 4]) for at in (0.1, 0.1 + USUAL_ROOM_S / 2))
    assert early_db - late_db == approx(30, abs=4)
    assert level_db(mono) - level_db(burst) == approx(3, abs=1.5)


@pytest.mark.parametrize("options", [(), ("--studio",)])
def test_stereo_is_asked_for_and_differs_only_in_the_room(cli, tmp_path, monkeypatch, options):
    monkeypatch.chdir(tmp_path)
    soundfile.write("in.wav", np.concatenate([tone(440, 0.3), quiet(0.301)]), RATE_HZ)
    for name, more in (
        ("mono", ()),
        ("dry", ("--stereo",)),
        ("room", ("--stereo", "--set", "reverb=0.5", "--plot", "a.png")),
    ):
        assert cli("render", "in.wav", f"{name}.wav", *options, *more).status == 0
    mono, dry, room = (soundfile.read(f"{name}.wav")[0] for name in ("mono", "dry", "room"))
    assert np.array_equal(dry, np.column_stack([mono, mono]))
    assert level_db(room[:, 0] - room[:, 1]) > level_db(mono) - 15


def test_synth_writes_stereo(cli, tmp_path):
    (tmp_path / "a.csv").write_text("time_s,f0_hz\n0,440\n")
    assert cli("synth", tmp_path / "a.csv", tmp_path / "a.wav", "--stereo", "--set", "reverb=0.5").status == 0
    assert np.diff(soundfile.read(tmp_path / "a.wav")[0], axis=1).std() > 0.01
