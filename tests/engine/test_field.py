"""What goes wrong for players of other trackers, one situation a test."""

import numpy as np
import pytest

from rtsynth.demo.bowed import bow
from rtsynth.engine.processor import Processor
from rtsynth.instruments.library import find_preset, list_presets
from rtsynth.kernels.sizes import HOP_RATE_HZ
from tests.rigs.hearing import RICH, is_on, pitches, since
from tests.rigs.sound import RATE_HZ, hiss, level_db, part, quiet, ringing, times, tone


def wrong_ms(track, f0_hz):
    return 1000 * np.sum((track > 0) & ~is_on(track, f0_hz)) / HOP_RATE_HZ


def test_a_stroke_that_starts_on_its_second_partial_is_corrected_within_milliseconds():
    odd_db = np.interp(times(0.3), [0, 0.01], [-30, 0])
    track = pitches(quiet(0.1), tone(294, 0.3, (odd_db - 3, 0, odd_db - 8, -10, odd_db - 14)))
    assert wrong_ms(track, 294) < 10
    assert is_on(since(track, 0.125), 294).all()


@pytest.mark.parametrize("levels_db", [RICH, (0,)], ids=["rich", "pure"])
@pytest.mark.parametrize("before_hz, after_hz", [(330, 660), (660, 330), (294, 882), (882, 294)])
def test_a_real_leap_of_an_octave_or_twelfth_is_followed(before_hz, after_hz, levels_db):
    track = pitches(quiet(0.1), tone(before_hz, 0.4, levels_db), tone(after_hz, 0.2, levels_db))
    assert is_on(since(track, 0.15, 0.5), before_hz).all()
    assert is_on(since(track, 0.515), after_hz).all()


@pytest.mark.parametrize("levels_db", [RICH[:4], (0,)], ids=["rich", "pure"])
@pytest.mark.parametrize(
    "source, low_hz, partial", [("violin", 196, 13.45), ("violin", 196, 8), ("violin", 294, 6), ("cello", 65.4, 12)]
)
def test_a_leap_to_a_high_partial_of_the_last_note_is_followed(source, low_hz, partial, levels_db):
    low = tone(low_hz, 0.5, -20 * np.log10(np.arange(1, 21)))
    track = pitches(quiet(0.1), low, tone(partial * low_hz, 0.3, levels_db), source=source)
    assert is_on(since(track, 0.64), partial * low_hz).all()


@pytest.mark.parametrize("source, octave", [("violin", 1), ("cello", 0.5)])
def test_notes_that_ring_on_bring_no_common_subharmonic(source, octave):
    notes_hz = octave * np.array([440, 660, 550, 733, 587, 440, 330, 495, 660, 880])
    track = pitches(quiet(0.1), ringing(notes_hz, levels_db=RICH), source=source)
    assert np.sum((track > 0) & ~np.any([is_on(track, hz) for hz in notes_hz], axis=0)) < 0.01 * HOP_RATE_HZ
    for index, hz in enumerate(notes_hz):
        assert is_on(since(track, 0.15 + 0.15 * index, 0.25 + 0.15 * index), hz).all()


@pytest.mark.parametrize("f0_hz", [196, 294, 440, 659])
def test_a_swelling_entry_over_a_band_sounds_soon_after_it_stands_clear(f0_hz):
    band = sum(tone(hz, 4.6, RICH, peak=0.004) for hz in (98.5, 123, 146.2, 221, 311)) + hiss(4.6, 0.003)
    note = tone(f0_hz, 0.6, RICH, peak=1)
    swell_db = level_db(band) - level_db(note) + np.interp(times(0.6), [0, 0.4], [-5, 15])  # 8 dB clear at 0.26 s
    track = pitches(band + np.concatenate([quiet(4), note * 10 ** (swell_db / 20)]))
    assert not since(track, 3, 4).any()
    assert is_on(since(track, 4.31), f0_hz).all()


@pytest.mark.parametrize("rate_hz", [44100, 48000, 96000])
@pytest.mark.parametrize("source, voices", [("violin", 1), ("bass", 1), ("violin", 2)])
def test_a_converters_offset_is_silent_from_the_first_sample_and_through_a_change_of_gain(rate_hz, source, voices):
    processor, offset = Processor(rate_hz, "erhu", source, voices), np.float32(0.2) + hiss(0.5, 1e-4)
    assert not processor.process(offset).any()
    processor.set("input_gain", 6)
    assert not processor.process(offset).any()
    assert level_db(processor.process(offset + tone(392, 0.5, RICH))) > -30


def test_a_fundamental_that_fades_leaves_the_note_where_it_is():
    fading_db = np.interp(times(1), [0.2, 0.6], [0, -80])
    assert is_on(since(pitches(quiet(0.1), tone(262, 1, (fading_db, *RICH[1:]))), 0.13), 262).all()


def test_a_rough_bows_half_partials_do_not_drop_the_octave():
    rough = tone(440, 0.6, RICH) * (1 + 0.2 * np.cos(np.pi * 440 * times(0.6)))
    assert is_on(since(pitches(quiet(0.1), rough), 0.15), 440).all()


def test_the_long_windows_correction_is_not_undone_by_the_short_ones():
    """A foreign tone at 2.5 times the pitch gives the waveform twice the period."""
    sound = tone(440, 1, RICH) + tone(1100, 1, (-8,))
    assert is_on(since(pitches(quiet(0.1), sound), 0.2), 440).all()


def test_a_double_stop_in_one_voice_is_no_hole():
    track = since(pitches(quiet(0.1), tone(392, 1, RICH) + tone(554.4, 1, RICH, peak=0.08)), 0.25)
    assert (is_on(track, 392) | is_on(track, 554.4)).mean() > 0.9


@pytest.mark.parametrize("source, f0_hz", [("violin", 196), ("violin", 2637), ("cello", 65.4), ("bass", 41.2)])
def test_the_lowest_strings_and_the_highest_notes(source, f0_hz):
    sound = bow(np.full(RATE_HZ // 2, f0_hz), np.full(RATE_HZ // 2, 0.5), RATE_HZ)
    assert is_on(since(pitches(quiet(0.1), sound, source=source), 0.25), f0_hz).all()


@pytest.mark.parametrize("source", ["violin", "cello", "bass"])
def test_silence_hiss_hum_and_dc_get_no_pitch(source):
    hums = [tone(mains_hz, 1.5, (0, -6, -10, -80, -14), peak=0.002) for mains_hz in (50, 60)]
    track = pitches(quiet(1), hums[0], quiet(1), hums[1], hiss(2, 0.02), quiet(1) + 0.05, source=source)
    assert np.mean(track > 0) < 0.01


def test_a_note_that_hovers_at_the_gate_does_not_chatter():
    level_db = -72 + 2 * np.sin(2 * np.pi * 8 * times(2))
    track = pitches(quiet(2), tone(440, 2, (level_db + 3,), peak=1))
    assert np.count_nonzero(np.diff(track > 0)) == 1


def test_a_note_starts_and_ends_cleanly_with_its_slide():
    time_s = times(0.6)
    f0_hz = 392 * 2 ** (np.interp(time_s, [0.1, 0.2, 0.4, 0.5], [-2, 0, 0, -3]) / 12)
    track = pitches(bow(f0_hz, np.interp(time_s, [0.1, 0.11, 0.48, 0.5], [0, 0.5, 0.5, 0]), RATE_HZ), quiet(0.1))
    played_hz = np.interp((np.arange(len(track)) + 1) / HOP_RATE_HZ - 0.003, time_s, f0_hz)
    assert wrong_ms(since(track, 0, 0.5), since(played_hz, 0, 0.5)) == 0
    assert is_on(track[track > 0][-10:], f0_hz[-1]).all()
    assert since(track, 0.125, 0.49).all()
    assert not since(track, 0.6).any()


def test_a_quiet_pickup_needs_no_setting_up():
    track = pitches(hiss(1.5, 1e-5), tone(440, 0.5, RICH, peak=1e-3) + hiss(0.5, 1e-5))
    assert is_on(since(track, 1.53), 440).all()


def test_a_loud_room_needs_no_setting_up():
    track = pitches(hiss(3, 0.02), tone(440, 0.5, RICH, peak=0.15) + hiss(0.5, 0.02, seed=1), hiss(1, 0.02, seed=2))
    assert not since(track, 0, 3).any()
    assert is_on(since(track, 3.05, 3.5), 440).all()
    assert not since(track, 3.6).any()


def test_a_long_soft_note_is_never_taken_for_the_floor():
    track = pitches(hiss(1, 3e-4), tone(440, 20, RICH, peak=2e-3) + hiss(20, 3e-4))
    assert is_on(since(track, 1.2), 440).all()


@pytest.mark.parametrize("block", [1, 37, 128, 4096])
def test_a_note_change_is_heard_within_7_ms_at_any_block(block):
    sound = np.concatenate([tone(440, 0.1, RICH), tone(587.3, 0.05, RICH)])
    processor = Processor(RATE_HZ, "sine", "violin")
    out = np.concatenate([processor.process(sound[start : start + block]) for start in range(0, len(sound), block)])
    late = part(out, 0.107, 0.112).astype(float)
    cosine = np.sum(late[1:-1] * (late[2:] + late[:-2])) / (2 * np.sum(late[1:-1] ** 2))
    assert is_on(np.arccos(cosine) * RATE_HZ / (2 * np.pi), 587.3)


@pytest.mark.parametrize("preset", [preset.name for preset in list_presets()])
def test_every_preset_follows_the_players_level(preset):
    for peak in (0.01, 0.1):
        sound = tone(392, 0.4, RICH, peak)
        keeps_dynamics = find_preset(preset).family not in ("plucked", "designed")
        processor = Processor(RATE_HZ, preset, "violin", settings={"articulation": 1 * keeps_dynamics})
        out = processor.process(np.concatenate([quiet(0.2), sound]))
        assert level_db(part(out, 0.35)) == pytest.approx(level_db(sound), abs=1)


def test_gain_above_0_db_goes_into_the_limiter():
    sound = tone(392, 0.3, RICH, peak=0.2)
    plain, loud = (Processor(RATE_HZ, "oboe", "violin", settings={"volume": db}).process(sound) for db in (0, 12))
    assert level_db(loud) > level_db(plain) + 3
    assert np.abs(loud).max() < 1


def test_the_first_note_fades_in_and_never_blasts():
    sound = tone(392, 0.3, RICH, peak=0.05)
    out = Processor(RATE_HZ, "erhu", "violin").process(sound)
    assert np.abs(out[:70]).max() < 0.2 * np.abs(out).max()
    assert level_db(part(out, 0, 0.03)) < level_db(sound) + 2
